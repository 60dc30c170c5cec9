"""From PREP-SHOT's parameters and conventions to our sheets."""

import math
from itertools import product
from typing import Any

import numpy as np

from .._features.carbon import CARBON
from .._features.demand import DEMAND
from .._features.tables import blank_tables, make_settings, make_table
from .._study.core_sheets import ECONOMICS, PERIODS, YEARS, ZONES
from .._study.messages import error, note, warning
from .._study.money import ITS_LIFETIME
from .._study.reading.parse import Names
from .._study.reading.tables import Tables
from .case import Case, Key
from .folding import folded_series, folded_table

Profiles = dict[str, np.ndarray]


def general_tables(case: Case) -> Tables:
    """Blank tables, with time, zones, demand and economics filled in."""
    fixed_head = case.number("iteration_number", 1) <= 1
    settings = make_settings(
        study_name=case.name[:100],
        step_hours=case.number("dt"),
        steps_per_period=len(case.steps),
        hours_in_year=case.number("hours_in_year", 8760),
        head="fixed" if fixed_head else "variable",
        capacity_pays_for=ITS_LIFETIME,
    )
    zone_years = list(product(case.zones, case.years))
    unserved = case.number("voll") if case.switch("allow_load_shedding") else math.nan
    economics = {
        "discount_rate": {key: case.need("discount_factor", *key) for key in zone_years},
        "carbon_tax_per_t": {key: case["carbon_tax"].get(key, 0.0) for key in zone_years},
        "unserved_cost_per_mwh": dict.fromkeys(zone_years, unserved),
    }
    if offsets := {k: share for k in zone_years if (share := case["carbon_offset_limit"].get(k))}:
        economics["offset_share"] = {key: offsets.get(key, 0.0) for key in zone_years}
        economics["offset_price_per_t"] = {
            key: case.need("carbon_offset_price", *key) if key in offsets else 0.0
            for key in zone_years
        }
    demand = {zone: series(case, "demand", (zone,)) for zone in case.zones}
    return blank_tables() | {
        "Settings": settings,
        "Years": make_table(YEARS, ({"modelled_year": year} for year in case.years)),
        "Periods": make_table(PERIODS, ({"period_name": m} for m in case.periods)),
        "Zones": make_table(ZONES, ({"zone_name": zone} for zone in case.zones)),
        "Economics": folded_table(ECONOMICS, economics),
        "Demand": folded_series(DEMAND, case, demand),
        "Carbon": make_table(CARBON, _caps(case)),
    }


def series(
    case: Case, name: str, owner: Key, default: float | None = None, by_year: bool = True
) -> np.ndarray:
    """[year, period, step]. Without a default, every value must be in the file."""
    values = case[name]
    keys = product(*zip(owner), *[case.years] * by_year, case.periods, case.steps)
    found = [
        values[key] if key in values else case.need(name, *key) if default is None else default
        for key in keys
    ]
    shape = (len(case.periods), len(case.steps))
    return np.broadcast_to(np.reshape(found, (-1, *shape)), (len(case.years), *shape))


def numbers_or_profile(
    case: Case, owner: Key, values: np.ndarray, name: str, profiles: Profiles
) -> dict[Key, Any]:
    """A cell for each year and period: a number if the steps are all alike, else a new profile."""
    is_steady = bool((values == values[..., :1]).all())
    if not is_steady:
        while name in profiles:
            name += "+"
        profiles[name] = values
    return {
        (*owner, year, period): values.item(y, m, 0) if is_steady else name
        for (y, year), (m, period) in product(enumerate(case.years), enumerate(case.periods))
    }


def lifetime_when_built(case: Case, name: str, owner: Key, year: int) -> float:
    """Plant older than the table takes the lifetime of the nearest year in it."""
    years = [key[-1] for key in case[name] if key[:-1] == owner] or [year]
    return float(case.need(name, *owner, min(years, key=lambda other: abs(other - year))))


def _caps(case: Case) -> list[dict[str, Any]]:
    zones = Names(case.zones)
    tightest_t: dict[tuple[int, str | None], float] = {}
    for (_, year), (cap_t, listed) in case["carbon_emission_limit"].items():
        names = [name.strip() for name in (listed or "").replace(";", ",").split(",")]
        found = {zones.find(name) for name in names if name}
        if None in found or not found:
            text = f'The {year} cap must list zones that have demand, not "{listed or ""}".'
            case.messages.append(error(text, case.place("carbon_emission_limit")))
        elif cap_t is not None and cap_t < math.inf:
            members = [zone for at, zone in enumerate(case.zones) if at in found]
            key = (year, None if members == case.zones else ", ".join(members))
            tightest_t[key] = min(cap_t, tightest_t.get(key, math.inf))
    return [
        {"cap_year": year, "cap_zones": members, "cap_mt": cap_t / 1e6}
        for (year, members), cap_t in tightest_t.items()
    ]


def mention_conventions(case: Case) -> None:
    """Say where the workbook's numbers, or its results, differ from PREP-SHOT's on purpose."""
    if case.number("dt") != 1:
        text = (
            "With steps other than one hour, PREP-SHOT scales storage size and ramping by the step "
            "length once too often or too seldom. Here they follow their units, so results differ."
        )
        case.messages.append(warning(text))
    for name in ("demand", "inflow", "max_gen_profile", "min_gen_profile"):
        periods, steps = ({key[at] for key in case[name]} for at in (-2, -1))
        if periods.difference(case.periods) or steps.difference(case.steps):
            text = "Months and hours beyond those that config.json counts are left out."
            case.messages.append(note(text, case.place(name)))
