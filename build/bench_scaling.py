"""An invented study of the usual size, which can grow in years, periods, zones or technologies.

It has a cascade in each zone, storage, a ring of lines and a falling cap, at fixed head. No two
technologies, zones or days are alike, so nothing merges.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np

from prepshot_xl._study.reading.tables import Tables

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))
USUAL = {"years": 5, "periods": 4, "zones": 3, "technologies": 6}
_FIRST_YEAR, _HORIZON_YEARS, _PEAK_MW = 2025, 50, 2000
_HOURS = np.arange(24)
# Type, capital cost per MW, running cost per MWh, t CO2 per MWh, lifetime, MW standing in a zone.
_KINDS = {
    "Coal": ("dispatchable", 1.9e6, 28, 0.9, 40, 600),
    "Gas": ("dispatchable", 0.9e6, 48, 0.38, 30, 600),
    "Turbine": ("dispatchable", 0.5e6, 85, 0.58, 25, 200),
    "Wind": ("variable", 1.4e6, 1, 0, 25, 100),
    "Solar": ("variable", 0.7e6, 0.5, 0, 25, 100),
    "Battery": ("storage", 0.9e6, 0.5, 0, 15, 0),
}


def scaled_tables(years: int, periods: int, zones: int, technologies: int) -> Tables:
    """More years cover the same horizon more finely, and more periods the same year."""
    from studies import Toy

    span = _HORIZON_YEARS // years
    modelled = range(_FIRST_YEAR, _FIRST_YEAR + span * years, span)
    days = [(f"Day {at + 1}", 365 / periods) for at in range(periods)]
    names = [f"Zone {at + 1}" for at in range(zones)]
    demand = dict.fromkeys(names, _HOURS.tolist())  # the series are replaced below
    toy = Toy(demand, modelled, days, rate=0.06, last_span_years=span, head="fixed")
    toy.add("Economics", unserved_cost_per_mwh=5000).add("Demand growth", demand_growth=0.01)
    for year in modelled:
        left = 1 - 0.9 * (year - _FIRST_YEAR) / _HORIZON_YEARS
        toy.add("Carbon", cap_year=year, cap_mt=4 * zones * left)
    weather = _Weather(periods)
    series = {
        "Demand": {zone: weather.demand_mw() for zone in names},
        "Profiles": _add_plants(toy, names, technologies, weather),
        "Inflow": _add_rivers(toy, names, weather),
    }
    _add_lines(toy, names)
    for sheet, columns in series.items():
        rows = (
            [None, day, hour + 1, *(round(float(v[at, hour]), 3) for v in columns.values())]
            for at, (day, _) in enumerate(days)
            for hour in _HOURS.tolist()
        )
        toy.series_rows(sheet, list(columns), rows)
    return toy.tables()


class _Weather:
    """Each call draws a new series, by period and hour."""

    def __init__(self, periods: int) -> None:
        self._rng = np.random.default_rng(0)
        self._winter = np.cos(2 * np.pi * np.arange(periods) / periods)[:, None]

    def _by_day(self, low: float, high: float) -> np.ndarray:
        return self._rng.uniform(low, high, self._winter.shape)

    def demand_mw(self) -> np.ndarray:
        daily = 0.75 + 0.2 * np.cos((_HOURS - self._rng.uniform(15, 20)) * np.pi / 12)
        return _PEAK_MW * daily * (0.9 + 0.1 * self._winter) * self._by_day(0.9, 1.05)

    def wind(self) -> np.ndarray:
        daily = 1 + 0.4 * np.cos((_HOURS - self._by_day(0, 24)) * np.pi / 12)
        return daily * (0.33 + 0.08 * self._winter) * self._by_day(0.5, 1.5)

    def sun(self) -> np.ndarray:
        daily = np.maximum(0, np.cos((_HOURS - self._rng.uniform(11, 13)) * np.pi / 12))
        return daily * (0.7 - 0.15 * self._winter) * self._by_day(0.7, 1.1)

    def inflow_m3s(self, mean: float) -> np.ndarray:
        return mean * (1 - 0.4 * self._winter) * self._by_day(0.8, 1.2) * np.ones(len(_HOURS))


def _add_plants(toy: Any, zones: list[str], count: int, weather: _Weather) -> dict[str, np.ndarray]:
    """Each can be built in every zone. Returns their profiles."""
    rng, profiles, of_a_kind = np.random.default_rng(1), {}, count / len(_KINDS)
    for number in range(count):
        kind = list(_KINDS)[number % len(_KINDS)]
        name = f"{kind} {number // len(_KINDS) + 1}"
        type_, capital, running, emission, life, standing_mw = _KINDS[kind]
        dearer = rng.uniform(0.85, 1.15)  # what costs more to build costs less to run
        values = {"fixed_cost_per_mw_year": 0.02 * capital, "emission_t_per_mwh": emission / dearer}
        if type_ == "storage":
            values |= {"storage_hours": 4 * dearer**3, "initial_level": 0.3}
            values |= {"charge_efficiency": 0.93, "discharge_efficiency": 0.93}
        toy.plant(name, kind=type_, cost=running / dearer, lifetime_years=life, **values)
        toy.records["Technologies"][-1]["technology_buildable"] = "yes"
        toy.records["Costs"][-1]["capital_cost_per_mw"] = capital * dearer
        for zone in zones:
            if standing_mw:
                toy.add(
                    "Existing plants",
                    existing_technology=name,
                    existing_zone=zone,
                    existing_mw=standing_mw / of_a_kind * rng.uniform(0.5, 1.5),
                    existing_year=int(rng.integers(2005, 2022)),
                )
            if type_ == "variable":
                profile = f"{name} in {zone}"
                profiles[profile] = weather.wind() if kind == "Wind" else weather.sun()
                toy.add("Operation", technology=name, zone=zone, availability=profile)
    return profiles


def _add_rivers(toy: Any, zones: list[str], weather: _Weather) -> dict[str, np.ndarray]:
    """Returns their inflows."""
    inflows: dict[str, np.ndarray] = {}
    for zone in zones:
        upper, lower = f"Upper {zone}", f"Lower {zone}"
        below = {"downstream": lower, "travel_hours": 2, "min_release_m3s": 10}
        toy.station(upper, [], room=1500, station_zone=zone, nameplate_mw=250, **below)
        toy.station(lower, [], room=200, station_zone=zone, nameplate_mw=220)
        inflows |= {upper: weather.inflow_m3s(100), lower: weather.inflow_m3s(25)}
    return inflows


def _add_lines(toy: Any, zones: list[str]) -> None:
    rng = np.random.default_rng(2)
    for start, end in zip(zones, [*zones[1:], zones[0]], strict=True):
        mw, capital = rng.uniform(200, 500), rng.uniform(2e5, 5e5)
        name = f"{start} to {end}"
        toy.line(mw, capital, name, efficiency=0.97, lifetime_years=50, variable_cost_per_mwh=0.2)
        toy.records["Lines"][-1] |= {"line_from": start, "line_to": end}
