"""Annual availability: how much maintenance each plant needs, and when the plan places it."""

from calendar import month_abbr
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._model.components import Blame, Shortfall
from .._model.feature import Feature
from .._model.model import Model
from .._model.plan import Columns, Plan
from .._model.tables import SHARE, TENTHS, TIME_FIELDS, Field, ResultTable, ratio
from .._model.varying import param
from .._study.checking.effects import Idle
from .._study.checking.odd_values import odd_below
from .._study.columns import choice_column, share_column
from .._study.messages import Message, amount, error, finding
from .._study.schema import MoreColumns
from .._study.study import Study
from .._study.topics import Topic
from .._study.weather import EVERY_HOUR
from .dispatch import OPERATION
from .plants.capacity import PLANT_FIELDS, Capacity, capacity_in_service_mw
from .plants.checks import idle_when_absent
from .plants.fleet import may_stand, plants_of
from .plants.inputs import TECHNOLOGIES
from .windows import rows_where, same_all_year
from .working import (
    PLACED,
    SPREAD_EVENLY,
    has_one_window,
    is_placed,
    maintenance_windows,
    placed_maintenance_mw,
)

ANNUAL_AVAILABILITY = share_column(
    "annual_availability",
    "Annual availability",
    "The share of the year that capacity is not in maintenance. Availability and Minimum output "
    "are shares of what is left. Leave Period blank.",
    default=1.0,
    blank="no maintenance",
    interpolated=True,
    since=5,
    shown_with=Topic.NATIONAL_DATA,
)
MAINTENANCE = choice_column(
    "maintenance",
    "Maintenance",
    "With an Annual availability on Operation: the plan chooses the periods of maintenance, or "
    "the same share of capacity is out all year.",
    (PLACED, SPREAD_EVENLY),
    default=PLACED,
    blank=PLACED,
    since=5,
    shown_with=Topic.NATIONAL_DATA,
)
MAINTENANCE_TABLE = ResultTable(
    "maintenance",
    "Maintenance",
    "When the plan takes capacity out for maintenance. What is spread evenly is not listed.",
    (
        *TIME_FIELDS[:2],
        Field("when", "When", "", "All of the period, or a month of a long one."),
        Field("step", "From step", "0"),
        *PLANT_FIELDS,
        Field("maintenance_mw", "In maintenance (MW)", TENTHS),
        Field("share", "Share of capacity", SHARE),
    ),
    optional=True,
    rank=175,
)
_NOTHING_MW = 1e-9


def availability_is_annual(study: Study) -> Iterator[Message]:
    advice = "For a limit in one period, use Availability."
    everywhere = np.ones(study["annual_availability"].shape[:2], bool)
    yield from same_all_year(study, "annual_availability", everywhere, advice)


def _needs_maintenance(study: Study) -> np.ndarray:
    """[technology, zone, year]."""
    return (study["annual_availability"][..., 0] < 1) & may_stand(study)


def maintenance_can_be_placed(study: Study) -> Iterator[Message]:
    to_place = _needs_maintenance(study) & (study["maintenance"] == PLACED)[:, None, None]
    if to_place.any() and has_one_window(study):
        index = np.argwhere(to_place)[0].tolist()
        text = "The year has only one period, so maintenance is spread evenly over it."
        yield finding(text, text, study.place("annual_availability", *index, 0), level="note")


def idle_inputs(study: Study) -> Iterator[Idle]:
    yield from idle_when_absent(study, ["annual_availability"], ["maintenance"])
    needs_none = ~_needs_maintenance(study).any(axis=(1, 2))
    yield Idle(["maintenance"], needs_none, "{name} has no Annual availability below 100%")
    if not needs_none.all():
        yield Idle(["maintenance"], np.array(has_one_window(study)), "a year has only one period")


def add_components(model: Model) -> None:
    study, time, capacity = model.study, model.time, Capacity(model)
    plants, over = capacity.plants, (capacity.plants.axis, model.steps)
    placed = time.by_step(is_placed(study, plants))
    if not placed.any():
        return
    windows = maintenance_windows(study)
    starts_window = np.isin(np.arange(time.count), windows.first)
    maintenance_mw = model.variable(
        "maintenance_mw", over, "MW", only=placed & starts_window, **capacity.bounds(0.0, 1.0)
    )
    total_mw = placed_maintenance_mw(model)
    for plant in np.flatnonzero(placed.any(axis=1)).tolist():
        total_mw.add(plant, maintenance_mw, plant)

    @model.constraint(over, "MW", only=maintenance_mw.exists & capacity.is_open)
    def maintenance_ceiling(plant: int, k: int) -> Any:
        """maintenance <= capacity"""
        return maintenance_mw[plant, k] <= capacity.mw(plant, k)

    year, hours = np.cumsum(time.starts_year) - 1, np.bincount(windows.of_step, time.own_weight_h)
    share_of_year = hours / np.bincount(year, time.own_weight_h)[year[windows.first]]
    needed_share = 1 - capacity.input("annual_availability")
    blame = Blame("annual_availability", is_minimum=True, rank=40, words=_words, by_member=True)

    # As a row of the year's last step, it has decomposition hand the earlier windows on to it.
    @model.constraint(over, "MW", only=placed & time.ends_year, blame=blame)
    def maintenance_done(plant: int, k: int) -> Any:
        """the year's mean maintenance = (1 - annual availability) * capacity"""
        mean_mw = sum(
            share_of_year.item(window) * maintenance_mw[plant, windows.first.item(window)]
            for window in np.flatnonzero(year[windows.first] == year[k]).tolist()
        )
        return mean_mw - param(needed_share, plant, k) * capacity.mw(plant, k) == 0


def _words(short: Shortfall) -> Message:
    study = short.study
    where = study.describe(study.axes("annual_availability")[:3], short.input_index)
    why = f"the year has no room for {amount(short.amount)} MW of its mean maintenance"
    text = f"Annual availability is too low for {where}: {why} ({short.place} says "
    return error(f"{text}{short.shown(short.typed)}).", short.place)


def read_plan(plan: Plan) -> dict[str, Columns]:
    study, time, plants = plan.study, plan.study.time, plants_of(plan.study)
    placed = is_placed(study, plants).any(axis=1)
    out_mw, when = np.zeros((len(plants), 1)), np.full(time.count, "", object)
    share = out_mw
    if placed.any():
        out_mw = plan.value("maintenance_mw")
        share = ratio(out_mw, time.by_step(capacity_in_service_mw(plan, plants)))
        for steps in maintenance_windows(study).steps:
            when[steps[0]] = _name(study, steps[0], steps[-1])
    starts = when != ""
    columns = {
        **plan.by_step(plants.axis, placed, starts, maintenance_mw=out_mw, share=share),
        "when": when[starts].repeat(placed.sum()),
    }
    return {"maintenance": rows_where(columns, columns["maintenance_mw"] > _NOTHING_MW)}


def _name(study: Study, first: int, last: int) -> str:
    time = study.time
    if time.starts_stretch[first] and time.ends_stretch[last]:
        return "Whole period"
    if study.time_basis == EVERY_HOUR:
        return month_abbr[study.months[time.period[first], time.step[first]]]
    return f"Steps {time.step[first] + 1} to {time.step[last] + 1}"


FEATURE = Feature(
    "maintenance",
    columns=(
        MoreColumns(OPERATION.name, (ANNUAL_AVAILABILITY,)),
        MoreColumns(TECHNOLOGIES.name, (MAINTENANCE,)),
    ),
    checks=(availability_is_annual,),
    warnings=(maintenance_can_be_placed,),
    odd_ranges=(
        odd_below(
            0.3,
            "It is the share of the year in service, not in maintenance, nor a capacity factor.",
            "annual_availability",
        ),
    ),
    idle=(idle_inputs,),
    add_components=add_components,
    tables=(MAINTENANCE_TABLE,),
    read_plan=read_plan,
)
