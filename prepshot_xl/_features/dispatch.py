"""Running plants: availability, minimum output, ramping, and what each MWh costs."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .._model.components import Blame, CostKind
from .._model.feature import Feature
from .._model.model import Model
from .._model.plan import Columns, Plan
from .._model.quantities import Total
from .._model.tables import SHARE, TENTHS, TIME_FIELDS, YEAR_FIELD, Field, ResultTable, ratio
from .._model.varying import param
from .._study.checking.effects import Idle
from .._study.checking.faults import missing, out_of_order
from .._study.checking.odd_values import PERCENT_SIGN, odd_from, odd_shares
from .._study.columns import PERIOD, TECHNOLOGY, YEAR, ZONE, share_column
from .._study.core_sheets import PROFILES
from .._study.messages import Message, amount, finding, warning
from .._study.money import annual_unit_h
from .._study.schema import InDays, Kind, MoreColumns, Shape, Sheet
from .._study.study import Study
from .._study.time import Time
from .demand import supply
from .plants.capacity import PLANT_FIELDS, capacity_in_service_mw
from .plants.checks import idle_when_absent
from .plants.fleet import Plants, buildable, existing_mw, plants_of
from .plants.inputs import TECHNOLOGIES
from .weather_cases import hours_in_case
from .working import RAMP, WorkingCapacity, pledged_mw, working_mw

OPERATION = Sheet(
    "Operation",
    "Plants",
    "How much of its capacity a technology can and must run. Type a percentage, or the name of a "
    "column on Profiles.",
    Shape.KEYED,
    (
        share_column(
            "availability",
            "Availability",
            "The most output, as a share of capacity. Needed for variable plant.",
            "% or profile",
            kind=Kind.NUMBER_OR_PROFILE,
            default=1.0,
            blank="100% for other types",
            in_days=InDays.SPREAD,
        ),
        share_column(
            "min_output",
            "Minimum output",
            "The least output in every step, as a share of capacity.",
            "% or profile",
            kind=Kind.NUMBER_OR_PROFILE,
            default=0.0,
            blank="no minimum",
        ),
    ),
    keys=(TECHNOLOGY, ZONE, YEAR, PERIOD),
)
RAMP_RATES = (
    share_column(
        "ramp_up_per_h",
        "Ramp up",
        "The fastest rise of output, as a share of capacity.",
        "% an hour",
        maximum=math.inf,
        unlimited=True,
        default=math.inf,
        blank="no limit",
    ),
    share_column(
        "ramp_down_per_h",
        "Ramp down",
        "The fastest fall of output, as a share of capacity.",
        "% an hour",
        maximum=math.inf,
        unlimited=True,
        default=math.inf,
        blank="no limit",
    ),
)
_RAMPS = ("ramp_up_per_h", "ramp_down_per_h")
VARIABLE = CostKind("Variable", "variable", chart_group="Operation")
FUEL = CostKind("Fuel", "variable")
OUTPUT_FIELD = Field("output_mw", "Output (MW)", TENTHS)
GENERATION_TABLE = ResultTable(
    "generation",
    "Generation",
    "Energy in each modelled year.",
    (
        YEAR_FIELD,
        *PLANT_FIELDS,
        Field("generation_gwh", "Generation (GWh)", TENTHS, "For storage, what it gives back."),
        Field(
            "curtailed_gwh",
            "Curtailed (GWh)",
            TENTHS,
            "Variable plant's available energy that went unused.",
        ),
        Field("capacity_factor", "Capacity factor", SHARE),
    ),
    rank=20,
)
DISPATCH_TABLE = ResultTable(
    "dispatch",
    "Dispatch",
    "Output in every step.",
    (*TIME_FIELDS, *PLANT_FIELDS, OUTPUT_FIELD, Field("curtailed_mw", "Curtailed (MW)", TENTHS)),
    rank=80,
)


def limits_are_usable(study: Study) -> Iterator[Message]:
    plants, exists = plants_of(study), np.zeros(study["max_new_mw"].shape[:2], bool)
    exists[plants.technology, plants.zone] = True
    advice = "Name a profile, or set Maximum new to 0 on Build limits where it cannot be built."
    yield from missing(study, "availability", exists & study.is_type("variable")[:, None], advice)
    yield from out_of_order(study, ("min_output", "availability"))


def technologies_can_be_used(study: Study) -> Iterator[Message]:
    by_others_mw = study["by_projects_mw"] + study["by_stations_mw"]
    has_capacity = buildable(study) | (existing_mw(study) + by_others_mw > 0)
    can_run = has_capacity & (study["availability"].max(axis=(3, 4)) > 0)
    for technology in np.flatnonzero(~can_run.any(axis=(1, 2))).tolist():
        reason = "it stands nowhere in the modelled years, and cannot be built"
        if has_capacity[technology].any():
            reason = "its availability is always 0"
        name, place = study.technologies[technology], study.place("technology_name", technology)
        yield finding(reason, f"{name} can never be used: {reason}.", place, name)


def idle_inputs(study: Study) -> Iterator[Idle]:
    reason = "{name} is variable, and follows the weather with no ramp limit"
    yield Idle(_RAMPS, study.is_type("variable"), reason, "warning", harmless=())
    shortest_h = since_previous_h(study.time)[~study.time.starts_stretch].min(initial=np.inf)
    for key, limits_reserves in zip(_RAMPS, study["ramp_limits_reserves"], strict=True):
        has_no_use = ~limits_reserves & (study.step_count == 1)
        yield Idle([key], has_no_use, "a period has only one step", harmless=())
        is_slack = ~limits_reserves & np.isfinite(study[key]) & (study[key] >= 1 / shortest_h)
        was_limited = np.zeros(is_slack.shape, bool)  # a scenario may lift a limit this way
        for edit in study.ledger.edits_of(key):
            was_limited |= edit.before < 1 / shortest_h
        reason = "at this rate {name} can cross its whole range in one step"
        yield Idle([key], is_slack & ~was_limited, reason)
    yield from idle_when_absent(study, ("availability", "min_output"), _RAMPS)


def add_components(model: Model) -> None:
    study, working = model.study, WorkingCapacity(model)
    plants, over = working.capacity.plants, (working.capacity.plants.axis, model.steps)
    availability, min_output = map(working.capacity.input, ("availability", "min_output"))
    most_mw, least_mw = working.times(availability), working.times(min_output)
    # The output of hydro that has stations is theirs, and they add themselves to the total.
    has_stations = plants.are(study, "hydro") & ~plants.pick(study["has_hydro_budget"])
    must_run = Blame("min_output", is_minimum=True, rank=30, free_to=0)
    own_mw = model.variable(
        "output_mw",
        over,
        "MW",
        only=~has_stations[:, None] & working.capacity.may_stand,
        blame=must_run,
        **working.bounds(min_output, availability),
    )
    output_mw, supply_mw = model.total("plant_output_mw", over, "MW"), supply(model)
    for plant, zone in enumerate(plants.zone):
        fuelled_output(model).add(plant, output_mw, plant)
        supply_mw.add(zone, output_mw, plant)
        if not has_stations[plant]:
            output_mw.add(plant, own_mw, plant)

    # A sum of stations has no bounds of its own, so it needs rows even where capacity is known.
    is_sum = has_stations[:, None]
    nameplates_mw = plants.pick(study["station_nameplates_mw"])[:, None]
    known_mw = availability * working.steady_share * model.time.by_step(plants.existing_mw)
    is_cut = (known_mw < nameplates_mw) | working.is_placed
    needs_ceiling = np.where(is_sum, is_cut, working.is_open & (availability > 0))
    needs_ceiling &= ~working.is_committed  # that is held to what is on line

    @model.constraint(over, "MW", only=needs_ceiling)
    def output_ceiling(plant: int, k: int) -> Any:
        """output <= availability * working capacity"""
        return output_mw[plant, k] <= most_mw(plant, k)

    @model.constraint(
        over,
        "MW",
        only=(is_sum | working.is_open) & (min_output > 0),
        blame=replace(must_run, free_to=None),
    )
    def output_floor(plant: int, k: int) -> Any:
        """output >= minimum output * working capacity"""
        return output_mw[plant, k] >= least_mw(plant, k)

    _add_ramp_limit(model, working, "up", 1)
    _add_ramp_limit(model, working, "down", -1)
    model.cost("variable_cost", VARIABLE, output_mw, plants.pick(study["variable_cost_per_mwh"]))
    model.cost("fuel_cost", FUEL, fuelled_output(model), plants.pick(study["fuel_cost_per_mwh"]))


def fuelled_output(model: Model) -> Total:
    """What Fuel cost and Heat rate apply to: output, and what a heat-rate curve adds to it."""
    return model.total("fuelled_output_mw", model["plant_output_mw"].component.axes, "MW")


def annual_output(model: Model, weights: np.ndarray, case: int | None = None) -> Any:
    """Its weighted sum, in units of `annual_unit_h` MWh. `weights` is [plant, year].

    It is that of the average year, unless a limit names its case.
    """
    hours = model.time.weight_h if case is None else hours_in_case(model.study, case)
    per_mw = model.time.by_step(weights) * hours / annual_unit_h(model.study)
    return model["plant_output_mw"].weighted(per_mw)


def since_previous_h(time: Time) -> np.ndarray:
    """From the midpoint of the step before to each step's own."""
    return (time.length_h + time.length_h[time.previous]) / 2


def ramp_share(study: Study, plants: Plants, way: str) -> np.ndarray:
    """[plant, k]: how far output can go up, or down, from the step before. From 1, it is free."""
    per_h = np.where(
        plants.are(study, "variable"), np.inf, study[f"ramp_{way}_per_h"][plants.technology]
    )
    return np.outer(per_h, since_previous_h(study.time))


def ramp_blame(way: str) -> Blame:
    return Blame(f"ramp_{way}_per_h", rank=60, group="ramping")


def _add_ramp_limit(model: Model, working: WorkingCapacity, way: str, sign: int) -> None:
    plants = working.capacity.plants
    share = ramp_share(model.study, plants, way)
    output_mw, is_limited = model["plant_output_mw"], (share < 1) & ~model.time.starts_stretch
    working_mw = working.times()

    @model.constraint(
        (plants.axis, model.steps),
        "MW",
        name=f"ramp_{way}",
        only=is_limited & working.capacity.may_stand & ~working.is_committed,
        blame=ramp_blame(way),
    )
    def ramp(plant: int, k: int) -> Any:
        """the rise, or fall, of output <= rate * hours between midpoints * working capacity"""
        higher, lower = (k, model.previous[k])[::sign]
        change_mw = output_mw[plant, higher] - output_mw[plant, lower]
        most_mw = param(share, plant, k) * working_mw(plant, higher)
        return change_mw + pledged_mw(model, RAMP[way], plant, k) <= most_mw


def read_plan(plan: Plan) -> dict[str, Columns]:
    study, time, plants = plan.study, plan.study.time, plants_of(plan.study)
    output_mw, capacity_mw = plan.value("plant_output_mw"), capacity_in_service_mw(plan, plants)
    available_mw = time.by_step(plants.pick(study["availability"])) * working_mw(plan)
    curtailed_mw = plants.are(study, "variable")[:, None] * (available_mw - output_mw).clip(min=0)
    generation_mwh = time.annual(output_mw)
    return {
        "generation": plan.by_year(
            plants.axis,
            generation_gwh=generation_mwh / 1000,
            curtailed_gwh=time.annual(curtailed_mw) / 1000,
            capacity_factor=ratio(generation_mwh, capacity_mw * study.year_hours),
        ),
        "dispatch": plan.by_step(plants.axis, output_mw=output_mw, curtailed_mw=curtailed_mw),
    }


def loop_warning(study: Study, looped_mwh: np.ndarray, how: str) -> Iterator[Message]:
    """Loops that are left are the model's only way to be rid of power that it must or will make."""
    if looped_mwh.max() > 1e-6 * abs(study.annual(study["demand_mw"])).sum(axis=0).max():
        text = (
            f"In {study.years[looped_mwh.argmax()]}, {amount(looped_mwh.max() / 1000)} GWh are "
            f"{how}, to lose a surplus that cannot be curtailed. Look at minimum outputs, ramp "
            "limits and negative costs."
        )
        yield warning(text)


FEATURE = Feature(
    "dispatch",
    sheets=(OPERATION, PROFILES),
    columns=(MoreColumns(TECHNOLOGIES.name, RAMP_RATES, after="technology_buildable"),),
    checks=(limits_are_usable,),
    warnings=(technologies_can_be_used,),
    odd_ranges=(
        odd_from(5, PERCENT_SIGN, *_RAMPS),
        odd_shares("availability", "min_output", *_RAMPS),
    ),
    idle=(idle_inputs,),
    add_components=add_components,
    cost_kinds=(VARIABLE, FUEL),
    tables=(GENERATION_TABLE, DISPATCH_TABLE),
    read_plan=read_plan,
)
