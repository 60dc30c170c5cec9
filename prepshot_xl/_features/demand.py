"""Demand, and meeting it in every zone and step. Other features add to `supply`."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .._model.components import Blame, CostKind, MayMiss, Shortfall
from .._model.feature import Feature, Frames
from .._model.model import Model
from .._model.one_year import OneYear
from .._model.plan import Columns, Plan
from .._model.quantities import Total
from .._model.tables import (
    CENTS,
    TENTHS,
    TIME_FIELDS,
    YEAR_FIELD,
    ZONE_FIELD,
    Field,
    ResultTable,
    ratio,
)
from .._model.varying import param
from .._study.checking.effects import Idle
from .._study.checking.faults import as_typed, first_per_cell
from .._study.checking.odd_values import FRACTION, PERCENT_SIGN, OddRange, odd_below, odd_from
from .._study.columns import TIME_KEYS, YEAR, ZONE, cost_column, share_column
from .._study.core_sheets import ECONOMICS
from .._study.messages import Message, amount, error, finding, warning
from .._study.reading.assemble import Assembly
from .._study.record.real_assembly import RealAssembly
from .._study.schema import Column, InDays, MoreColumns, Shape, Sheet
from .._study.study import Study

DEMAND = Sheet(
    "Demand",
    "Demand",
    "Average load in MW in each step. Head a column with each zone's name.",
    Shape.SERIES,
    (
        Column(
            "load_mw",
            "Demand",
            "Average load in the step, before Demand growth is applied.",
            "MW",
            refers="zone",
            minimum=-math.inf,
            required=True,
            in_days=InDays.PEAK,
            optional_with="sector_demand_gwh",
        ),
    ),
    keys=TIME_KEYS,
)
DEMAND_GROWTH = Sheet(
    "Demand growth",
    "Demand",
    "Scales the Demand sheet by a growth rate or to an annual energy: one or the other for a zone.",
    Shape.KEYED,
    (
        share_column(
            "demand_growth",
            "Growth",
            "Growth over the calendar year before, compounded from the first modelled year.",
            "% a year",
            minimum=-1,
            positive=True,
            maximum=100,
            interpolated=True,
            blank="no growth",
        ),
        Column(
            "annual_demand_gwh",
            "Annual energy",
            "The zone's demand is scaled to this total.",
            "GWh",
            is_annual=True,
            interpolated=True,
            blank="as on the Demand sheet",
        ),
    ),
    keys=(ZONE, YEAR),
)
UNSERVED_COST = cost_column(
    "unserved_cost_per_mwh",
    "Unserved energy cost",
    "The value of lost load.",
    "per MWh",
    blank="demand must be met in full",
)
UNSERVED = CostKind("Unserved energy", "unserved")
ZONES_TABLE = ResultTable(
    "zones",
    "Zone totals",
    "Demand, trade and mean price. Prices are in undiscounted {currency}.",
    (
        YEAR_FIELD,
        ZONE_FIELD,
        Field("demand_gwh", "Demand (GWh)", TENTHS, "With any network losses."),
        Field("unserved_gwh", "Unserved (GWh)", TENTHS),
        Field("price_per_mwh", "Mean price (per MWh)", CENTS, "Weighted by demand."),
    ),
    rank=60,
)
PRICES_TABLE = ResultTable(
    "prices",
    "Prices",
    "Demand, and the cost of one more MWh, in every step. In undiscounted {currency}.",
    (
        *TIME_FIELDS,
        ZONE_FIELD,
        Field(
            "weight_h",
            "Weight (hours)",
            CENTS,
            "The hours of an average year that the step stands for.",
        ),
        Field("demand_mw", "Demand (MW)", TENTHS, "With any network losses."),
        Field("unserved_mw", "Unserved (MW)", TENTHS),
        Field(
            "price_per_mwh",
            "Price (per MWh)",
            CENTS,
            "In steps that force new capacity, it includes that capacity's cost.",
        ),
    ),
    rank=120,
)
_LEAST_UNSERVED_COST = 20


def fill_in_growth(assembly: Assembly) -> None:
    """Growth compounds through every calendar year, modelled or not."""
    years, arrays = assembly.years, assembly.arrays
    calendar = range(years[0], years[-1] + 1)
    grows = np.outer(arrays["load_mw"].any(axis=(1, 2, 3)), np.array(calendar) > years[0])
    factors = 1 + np.nan_to_num(assembly.in_years("demand_growth", calendar, grows)[0])
    factors[:, 0] = 1
    with np.errstate(over="ignore"):
        growth = factors.cumprod(axis=1).clip(max=1e30)
    arrays["growth_factor"] = growth[:, np.subtract(years, years[0])]


def keep_hard_years_hard(assembly: RealAssembly) -> None:
    """Annual energy is that of the mean year planned for. Other weather has more, or less."""
    arrays = assembly.arrays
    arrays["annual_demand_gwh"] = arrays["annual_demand_gwh"] * assembly.share_of_mean("load_mw")


def demand_mw(study: Study) -> np.ndarray:
    """[zone, year, period, step] at the grid: after growth, with sectors and network losses."""
    typed_mwh, wanted_mwh = study.annual(study["load_mw"]), study["annual_demand_gwh"] * 1000
    scalable = ~np.isnan(wanted_mwh) & (typed_mwh > 0)
    scale = np.divide(wanted_mwh, typed_mwh, out=study["growth_factor"].copy(), where=scalable)
    load_mw = study["load_mw"] * scale[:, :, None, None]
    if study.sets["sector"]:
        load_mw += study["sector_load_mw"]
    efficiency = study["network_efficiency"][:, :, None, None]
    return np.divide(load_mw, efficiency, out=load_mw, where=load_mw > 0)


def mean_factor(study: Study, factor: np.ndarray, zones: tuple[int, ...], year: int) -> float:
    """Where zones discount differently, their factors are weighted by demand."""
    weights = study.annual(study["demand_mw"][list(zones), year]).clip(min=1e-9)
    return float(np.average(factor[list(zones), year], weights=weights))


def demand_is_scaled_one_way(study: Study) -> Iterator[Message]:
    by_energy = study.given("annual_demand_gwh")
    both = by_energy & study.given("demand_growth")
    for index in first_per_cell(study, "annual_demand_gwh", both):
        text = (
            f"{study.zones[index[0]]} has both an annual energy and a growth rate "
            f"({study.place('demand_growth', *index)}). Keep one of the two."
        )
        yield error(text, study.place("annual_demand_gwh", *index))
    shapeless = (study["annual_demand_gwh"] > 0) & (study.annual(study["load_mw"]) <= 0)
    for index in first_per_cell(study, "annual_demand_gwh", shapeless):
        text = f"{study.zones[index[0]]} has no load on the Demand sheet to scale to this energy."
        yield error(text, study.place("annual_demand_gwh", *index))


def unserved_energy_is_dear(study: Study) -> Iterator[Message]:
    key = "unserved_cost_per_mwh"
    for index in first_per_cell(study, key, study[key] < _LEAST_UNSERVED_COST):
        typed = as_typed(study, key, index)
        text = (
            f"{UNSERVED_COST.label} is {typed}. Load will be shed rather than served. "
            "Is it per kWh?"
        )
        yield finding(key, text, study.place(key, *index), study.zones[index[0]])


def annual_energy_leaves_demand_its_say(study: Study) -> Iterator[Message]:
    """Annual energy rescales whatever the Demand sheet, or a change of it, gives."""
    is_scaled = study.given("annual_demand_gwh")
    is_held = is_scaled.copy()
    for edit in study.ledger.edits_of("annual_demand_gwh"):
        is_held &= ~edit.altered
    for edit in study.ledger.edits_of("load_mw"):
        is_resized = ~np.isclose(study.annual(edit.before), study.annual(edit.after))
        for zone, year in np.argwhere(is_held & is_resized).tolist():
            text = (
                f"This change does not alter how much {study.zones[zone]} uses: its demand is "
                f"scaled back to its annual energy ({study.place('annual_demand_gwh', zone, year)})"
                ". Change Demand growth: Annual energy for that zone."
            )
            yield finding("scaled back", text, edit.change.place, study.zones[zone])
    if study.ledger.edits_of("load_mw"):
        return
    for zone, typed_mwh in enumerate(study.annual(study["load_mw"])):
        if is_scaled[zone].any() and not np.allclose(typed_mwh, typed_mwh[0]):
            text = (
                f"The Demand sheet gives {study.zones[zone]} another total in each year, but only "
                "its shape counts: this annual energy overrides the totals."
            )
            place = study.place("annual_demand_gwh", zone, int(is_scaled[zone].argmax()))
            yield finding("totals overridden", text, place, study.zones[zone], level="note")


def demand_is_not_negative(study: Study) -> Iterator[Message]:
    for zone, load_mw in enumerate(study["load_mw"]):
        if (load_mw < 0).any():
            text = f"The demand of {study.zones[zone]} is negative here: that power must be used."
            place = study.place("load_mw", zone, *np.argwhere(load_mw < 0)[0])
            yield finding("negative demand", text, place, study.zones[zone])


def idle_inputs(study: Study) -> Iterator[Idle]:
    is_first = np.arange(len(study.years))[None] == 0
    yield Idle(["demand_growth"], is_first, "demand grows only after the first modelled year")
    has_none = ~(study["demand_mw"] > 0).any(axis=(2, 3))
    yield Idle(["unserved_cost_per_mwh"], has_none, "{name} has no demand")
    has_no_load = ~study["load_mw"].any(axis=(2, 3))
    reason = "it scales only the Demand sheet, and not the sectors of {name}"
    yield Idle(["demand_growth"], has_no_load & ~has_none, reason, "warning")
    yield Idle(["demand_growth"], has_no_load, "{name} has no demand")


def supply(model: Model) -> Total:
    """What each zone is given in each step, less what it gives up."""
    return model.total("supply_mw", (model.axis("zone"), model.steps), "MW")


def add_components(model: Model) -> None:
    study, over = model.study, (model.axis("zone"), model.steps)
    wanted_mw, cost_per_mwh = model.time.by_step(study["demand_mw"]), study["unserved_cost_per_mwh"]
    # Every zone has the variable, so that one with no plant or line still has a balance.
    most_mw = np.where(model.time.by_step(np.isnan(cost_per_mwh)), 0, wanted_mw.clip(min=0))
    unserved_mw, supply_mw = model.variable("unserved_mw", over, "MW", high=most_mw), supply(model)
    for zone in range(len(study.zones)):
        supply_mw.add(zone, unserved_mw, zone)
    # A shortfall or a surplus always mends a study, so they are tried last.
    short = Blame(
        "load_mw",
        is_minimum=True,
        rank=100,
        words=_demand_words,
        by_member=True,
        said_once_for=2,
        goes_first=_is_a_spike,
    )

    @model.constraint(
        over,
        "MW",
        may_miss=MayMiss.BALANCE,
        blame=(short, replace(short, is_minimum=False, rank=101)),
    )
    def power_balance(zone: int, k: int) -> Any:
        """output + imports after losses + unserved - exports - charging = demand"""
        return supply_mw[zone, k] == param(wanted_mw, zone, k)

    model.cost("unserved_cost", UNSERVED, unserved_mw, np.nan_to_num(cost_per_mwh), item="Demand")


def _demand_words(short: Shortfall) -> Message:
    fault = "is short by" if short.blame.is_minimum else "cannot take a surplus of"
    text = f"Demand cannot be met: {short.where} {fault} {short.quoted(short.amount, 'MW')}"
    text += f" (as are {short.count - 1:,} more steps of that year)" if short.count > 1 else ""
    wanted_mw = short.study["demand_mw"][short.input_index]
    text += f". It is {short.quoted(wanted_mw, 'MW')} there"
    study, (zone, year, period, step) = short.study, short.input_index
    if (efficiency := study["network_efficiency"][zone, year]) < 1:
        text += f", with {1 - efficiency:.1%} lost on the way (see Network losses)"
    shapes = study["sector_mw_per_gwh"][:, year, period, step]
    sector_mw, place = study["sector_demand_gwh"][:, zone, year] * shapes, short.place
    if sector_mw.sum() > abs(wanted_mw * efficiency - sector_mw.sum()):  # most of the demand
        place = study.place("sector_demand_gwh", int(sector_mw.argmax()), zone, year)
    return error(f"{text}. This is with every cap and other limit kept.", place)


def _is_a_spike(missed_mw: np.ndarray, wanted_mw: np.ndarray) -> bool:
    """Whether most of the demand is missed in just a few steps, as after a slip of the hand."""
    return bool(
        (missed_mw > np.maximum(0.5 * wanted_mw, 0)).any() and (missed_mw > 0).mean() <= 0.25
    )


def price_per_mwh(plan: Plan) -> np.ndarray:
    """[zone, k]. One more MWh of demand can always be left unserved, where that has a price."""
    most = plan.study.time.by_step(plan.study["unserved_cost_per_mwh"])
    return np.fmin(plan.price("power_balance"), most)


def read_plan(plan: Plan) -> dict[str, Columns]:
    study, time, zones = plan.study, plan.study.time, plan.axis("power_balance")
    wanted_mw, unserved_mw = time.by_step(study["demand_mw"]), plan.value("unserved_mw")
    price, wanted_mwh = price_per_mwh(plan), time.annual(wanted_mw)
    return {
        "zones": plan.by_year(
            zones,
            demand_gwh=wanted_mwh / 1000,
            unserved_gwh=time.annual(unserved_mw) / 1000,
            price_per_mwh=ratio(time.annual(price * wanted_mw), wanted_mwh),
        ),
        "prices": plan.by_step(
            zones,
            weight_h=time.weight_h,
            demand_mw=wanted_mw,
            unserved_mw=unserved_mw,
            price_per_mwh=price,
        ),
    }


def remarks(study: Study, tables: Frames) -> Iterator[Message]:
    zones = tables["zones"]
    worst = zones.loc[zones["unserved_gwh"].idxmax()]
    if worst["unserved_gwh"] > 1e-3:
        text = (
            "The plan leaves demand unserved where that is cheaper than meeting it; most in "
            f"{worst['zone']} in {worst['year']}: {amount(worst['unserved_gwh'])} GWh."
        )
        at = (study.zones.index(worst["zone"]), study.years.index(worst["year"]))
        yield warning(text, study.place("unserved_cost_per_mwh", *at))


def hold(draft: OneYear) -> None:
    draft.cut("growth_factor", axis=1)


FEATURE = Feature(
    "demand",
    sheets=(DEMAND, DEMAND_GROWTH),
    columns=(MoreColumns(ECONOMICS.name, (UNSERVED_COST,)),),
    fill_in=fill_in_growth,
    in_real_years=keep_hard_years_hard,
    arrays={"demand_mw": demand_mw},
    checks=(demand_is_scaled_one_way,),
    warnings=(unserved_energy_is_dear, annual_energy_leaves_demand_its_say, demand_is_not_negative),
    odd_ranges=(
        odd_from(0.2, PERCENT_SIGN, "demand_growth"),
        OddRange(("demand_growth",), -1, -0.2, PERCENT_SIGN),
        odd_below(0.001, FRACTION, "demand_growth"),
    ),
    idle=(idle_inputs,),
    add_components=add_components,
    cost_kinds=(UNSERVED,),
    tables=(ZONES_TABLE, PRICES_TABLE),
    read_plan=read_plan,
    remarks=remarks,
    hold=hold,
)
