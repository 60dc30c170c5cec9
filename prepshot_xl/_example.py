"""The example study: an invented country, with invented numbers."""

import math
from datetime import datetime, timedelta
from statistics import fmean
from typing import Any

from ._features import catalogue
from ._features.carbon import CARBON
from ._features.demand import DEMAND, DEMAND_GROWTH
from ._features.dispatch import OPERATION
from ._features.lines.inputs import EXISTING_LINES, LINE_COSTS, LINE_LIMITS, LINES
from ._features.plants.inputs import BUILD_LIMITS, COSTS, EXISTING_PLANTS, TECHNOLOGIES
from ._features.projects.inputs import PROJECTS
from ._features.reservoirs.inputs import (
    FOREBAY_CURVES,
    INFLOW,
    RESERVOIRS,
    STATIONS,
    TAILRACE_CURVES,
    WATER_RULES,
)
from ._features.storage import STORAGE
from ._features.tables import (
    Block,
    blank_tables,
    make_full_year,
    make_series,
    make_settings,
    make_table,
)
from ._features.targets.inputs import TARGETS
from ._study.core_sheets import (
    ECONOMICS,
    FULL_YEAR,
    PERIODS,
    PROFILES,
    SCENARIOS,
    SENSITIVITIES,
    SETTINGS,
    WEATHER_YEARS,
    YEARS,
    ZONES,
)
from ._study.reading.tables import Table, Tables
from ._study.schema import NOTES, Sheet

_: Any = None  # a blank cell
_SEASONS = ("Winter", "Spring", "Summer", "Autumn")
_HOURS = range(24)
_STATIONS = ("High Lake", "Larch Falls", "Confluence", "Gorge")
_INFLOW_M3S = ((110, 45, 20, 70), (270, 120, 45, 120), (170, 50, 10, 60), (130, 65, 25, 80))
# The record. Its rivers and winds average what the typed seasons have.
_WETNESS = {2021: 1.05, 2022: 0.7, 2023: 1.25}
_MONTH_OVER_SEASON = (0.95, 0.95, 0.7, 1.05, 1.25, 1.25, 0.95, 0.8, 0.9, 1.0, 1.1, 1.1)
_CALM_DAYS = range(15, 22)  # in January, when demand is highest


_FORMAT_OF_ROWS = 4


def table_of_rows(sheet: Sheet, *rows: tuple[Any, ...]) -> Table:
    """Rows give the sheet's first columns in order; a last item that ends in "." is the note."""
    columns = catalogue().sheet_named[sheet.name].fixed_columns
    # Newer columns, which it leaves blank, may stand among these.
    keys = [column.key for column in columns if column.since <= _FORMAT_OF_ROWS]
    records = []
    for row in rows:
        has_note = isinstance(row[-1], str) and row[-1].endswith(".")
        values = row[:-1] if has_note else row
        records.append(dict(zip(keys, values, strict=False)) | {NOTES: row[-1] if has_note else _})
    return make_table(sheet, records)


def _bump(hour: int, centre: float, width: float) -> float:
    distance = min(abs(hour - centre), 24 - abs(hour - centre))
    return math.exp(-((distance / width) ** 2))


def _demand_mw(season: int, hour: int) -> list[float]:
    homes = 0.58 + 0.18 * _bump(hour, 8, 2.5) + 0.42 * _bump(hour, 19, 3)
    work = 0.68 + 0.3 * _bump(hour, 13, 5.5)
    cooling = (0, 0.03, 0.2, 0.05)[season] * _bump(hour, 15, 4)
    heating = (1.15, 0.95, 0.88, 1.0)[season]
    return [
        round(600 * homes * heating),
        round(2300 * (0.6 * homes * heating + 0.4 * work + cooling)),
        round(1100 * (0.3 * homes * heating + 0.7 * work + cooling)),
    ]


def _profiles(season: int, hour: int) -> list[float]:
    daylight_h, noon_share = ((9.5, 0.45), (12.5, 0.7), (14.5, 0.82), (11.5, 0.58))[season]
    sun = noon_share * max(0.0, math.cos(math.pi * min(1.0, abs(hour - 12) / daylight_h)))
    sea = (0.46, 0.38, 0.22, 0.4)[season] + 0.16 * math.cos((hour - 16 - 3 * season) * math.pi / 12)
    land = (0.36, 0.34, 0.2, 0.24)[season] + 0.13 * math.cos((hour - 2 + season) * math.pi / 12)
    return [round(share, 3) for share in (sun, sea, land)]


def _day_by_day(values: Any) -> list[list[Any]]:
    return [
        [_, name, hour + 1, *values(season, hour)]
        for season, name in enumerate(_SEASONS)
        for hour in _HOURS
    ]


def _season_of(month: int) -> int:
    return month % 12 // 3


def _rivers_by_month() -> Block:
    months = [(year, month) for year in _WETNESS for month in range(1, 13)]
    block: dict[str, list[Any]] = {"Year": [y for y, _ in months], "Month": [m for _, m in months]}
    for at, station in enumerate(_STATIONS):
        block[station] = [
            round(_INFLOW_M3S[_season_of(m)][at] * _MONTH_OVER_SEASON[m - 1] * _WETNESS[year])
            for year, m in months
        ]
    return block


def _windiness(day: int, lag_days: float) -> float:
    """Fronts pass every few days."""
    fronts = (math.sin(2 * math.pi * (day - lag_days) / cycle) for cycle in (3.7, 6.1, 14.3))
    return 0.12 if day in _CALM_DAYS else 1 + 0.27 * sum(fronts)


def _wind_by_day() -> Block:
    dates = [datetime(2023, 1, 1) + timedelta(days=day) for day in range(365)]
    block: dict[str, list[Any]] = {"Date": dates}
    seasons = [_season_of(date.month) for date in dates]
    for at, name in ((1, "Sea wind"), (2, "Inland wind")):
        winds = [_windiness(day, lag_days=at / 2) for day in range(len(dates))]
        scales = [
            fmean(_profiles(season, hour)[at] for hour in _HOURS)
            / fmean(wind for wind, own in zip(winds, seasons, strict=True) if own == season)
            for season in range(len(_SEASONS))
        ]
        block[name] = [round(wind * scales[s], 2) for wind, s in zip(winds, seasons, strict=True)]
    return block


def _real_years() -> list[tuple[Sheet, Table]]:
    notes = {
        0: "One year of wind by day serves all three years of rivers by month.",
        12: "For the rivers, 2022 is a dry year.",
        _CALM_DAYS[0]: "For the wind, a calm week starts.",
    }
    return [
        (WEATHER_YEARS, make_table(WEATHER_YEARS)),
        (FULL_YEAR, make_full_year([_wind_by_day(), _rivers_by_month()], notes)),
    ]


_table = table_of_rows  # short, for the many uses below


# fmt: off
def _study() -> list[tuple[Sheet, Table]]:
    return [
        (SETTINGS, make_settings(
            study_name="Example: a path to clean power", last_span_years=5, tested_years="2050")),
        (YEARS, _table(
            YEARS, (2025, "Stands for 2025 to 2029."), (2030,), (2035,), (2040,), (2045,),
            (2050, "Its span is on Settings."))),
        (PERIODS, _table(
            PERIODS, ("Winter", 90, "Dec-Feb", "One day stands for each season."),
            ("Spring", 92, "Mar-May", "Months place the seasons in the years of Full year."),
            ("Summer", 92, "Jun-Aug"), ("Autumn", 91, "Sep-Nov", "The weights add up to 365."))),
        (ZONES, _table(
            ZONES, ("Highlands", "Rivers, and little demand."),
            ("Coast", "The cities, and the best wind."), ("Plains", "Industry, coal and sun."))),
        (ECONOMICS, _table(
            ECONOMICS, (_, _, 0.06, _, 5000, "No zone or year: this holds everywhere."),
            (_, 2025, _, 5, _, "The tax rises in a straight line..."),
            (_, 2040, _, 15, _, "...and stays at 15 after 2040."),
            (_, 2050, _, _, _, 60, 0.1, "In 2050, a tenth of emissions may be offset."))),
        (DEMAND, make_series(
            DEMAND, ("Highlands", "Coast", "Plains"), _day_by_day(_demand_mw))),
        (DEMAND_GROWTH, _table(
            DEMAND_GROWTH, ("Highlands", _, 0.01, "One rate for all years."),
            ("Coast", 2025, 0.025, "Growth slows..."), ("Coast", 2050, 0.012, "...to this."),
            ("Plains", 2025, _, 8000, "Or give the annual energy from a forecast."),
            ("Plains", 2050, _, 13000))),
        (CARBON, _table(
            CARBON, (2030, _, 10, "No row for 2025, so no cap then."), (2035, _, 7),
            (2040, _, 4.5), (2045, _, 2), (2050, _, 0.5, "Try 0.2, and watch the carbon price."),
            (2035, "Coast", 1.5, "A cap may cover only some zones."))),
        (TARGETS, _table(
            TARGETS, (_, _, _, 0.05, "Firm capacity, in every year."),
            (2030, _, "Wind, Solar, Hydro", _, 0.55, "A renewable target."),
            (2030, _, "Gas", _, _, 1000, 9000, "A gas contract."),
            (2045, _, _, _, _, _, _, 1200, "What the country can finance."),
            (_, _, _, _, _, _, _, _, math.inf, "A budget for 2025 to 2054: try 160."))),
    ]


def _plants() -> list[tuple[Sheet, Table]]:
    return [
        (TECHNOLOGIES, _table(
            TECHNOLOGIES,
            ("Coal", "dispatchable", "yes", 0.15, 0.15, _, 0.88, "Slow to ramp."),
            ("Gas", "dispatchable", "yes", _, _, _, 0.93, "Credits serve the reserve margin."),
            ("Hydro", "hydro", "no", _, _, _, 0.8, "Its capacity is that of the Stations."),
            ("Wind", "variable", "yes", _, _, _, 0.2), ("Solar", "variable", "yes", _, _, _, 0),
            ("Battery", "storage", "yes", _, _, _, 0.8, "Its size and losses are on Storage."))),
        (COSTS, _table(
            COSTS,
            ("Coal", _, _, 1_900_000, 45_000, 4, 24, 0.92, 40, 0.1, "Lenders ask more of coal."),
            ("Gas", _, _, 900_000, 20_000, 3, _, 0.38, 30),
            ("Gas", _, 2025, _, _, _, 42, "A cell left blank is taken from another row."),
            ("Gas", _, 2050, _, _, _, 48),
            ("Hydro", _, _, _, 30_000, 1, "Not built, so no capital cost or lifetime."),
            ("Wind", _, _, _, 38_000, 0, _, _, 25),
            ("Wind", _, 2025, 1_500_000, "Years between are interpolated."),
            ("Wind", _, 2050, 1_150_000),
            ("Wind", "Coast", _, _, 52_000, "More specific, so it wins on the Coast."),
            ("Solar", _, _, _, 13_000, 0, _, _, 25),
            ("Solar", _, 2025, 850_000), ("Solar", _, 2040, 500_000, "Held at this after 2040."),
            ("Battery", _, _, _, 15_000, 0.5, _, _, 15),
            ("Battery", _, 2025, 1_300_000, "Per MW, with all its hours of storage."),
            ("Battery", _, 2050, 750_000))),
        (EXISTING_PLANTS, _table(
            EXISTING_PLANTS,
            ("Coal", "Plains", 1994, 900, _, "40 years, from Costs: gone by 2035."),
            ("Coal", "Plains", 2010, 800, 33, "Its own lifetime: it closes early."),
            ("Gas", "Coast", 2008, 900), ("Gas", "Coast", 2019, 700), ("Wind", "Coast", 2018, 300),
            ("Solar", "Plains", 2022, 200),
            ("Wind", "Plains", 2028, 250, _, "A future year: a committed project."))),
        (BUILD_LIMITS, _table(
            BUILD_LIMITS,
            ("Coal", _, _, _, 0, "No new coal anywhere..."),
            ("Coal", "Plains", _, _, 600, "...except by the mines."),
            ("Gas", "Highlands", _, _, 0, "No pipeline."), ("Solar", "Highlands", _, _, 0),
            ("Battery", "Highlands", _, _, 0),
            ("Wind", _, _, _, 1200, "In each zone, in each modelled year."),
            ("Wind", "Coast", _, _, _, _, 3000, "The coast has room for no more."),
            ("Wind", "Highlands", _, _, _, _, 1000),
            ("Battery", "Coast", 2030, 100, "A pilot that must be built."))),
        (OPERATION, _table(
            OPERATION,
            ("Coal", _, _, _, 0.88, _, "Outages."),
            ("Coal", _, 2025, _, _, 0.3, "Fuel contracts keep coal running in 2025."),
            ("Coal", _, _, "Spring", 0.7, "Maintenance season."), ("Gas", _, _, _, 0.93),
            ("Solar", _, _, _, "Sun", "The name of a column on Profiles."),
            ("Wind", _, _, _, "Inland wind"), ("Wind", "Coast", _, _, "Sea wind"))),
        (PROFILES, make_series(
            PROFILES, ("Sun", "Sea wind", "Inland wind"), _day_by_day(_profiles))),
        (STORAGE, _table(
            STORAGE, ("Battery", _, _, _, 4, 0.94, 0.94, 0.3, "88% for the round trip."))),
    ]


def _grid() -> list[tuple[Sheet, Table]]:
    return [
        (LINES, _table(
            LINES, ("Mountain line", "Highlands", "Coast", 320, 0.96),
            ("Main line", "Plains", "Coast", 240, 0.97),
            ("Northern link", "Highlands", "Plains", 280, 0.965, "Not there yet; may be built."))),
        (LINE_COSTS, _table(
            LINE_COSTS, (_, _, 60_000, 900, 4000, 0.2, 50, "Substations, and the line."),
            ("Mountain line", _, _, 1400, "Dearer through the mountains."))),
        (EXISTING_LINES, _table(
            EXISTING_LINES, ("Mountain line", 1992, 500, 400, "Retires in 2042."),
            ("Main line", 2005, 700))),
        (LINE_LIMITS, _table(
            LINE_LIMITS, (_, 2025, _, 0, "No line can be ready in 2025."),
            ("Mountain line", _, _, _, _, 1200, "The pass has room for no more."))),
    ]


def _rivers() -> list[tuple[Sheet, Table]]:
    return [
        (STATIONS, _table(
            STATIONS,
            ("High Lake", "Highlands", "Hydro", "Confluence", 3, 480, _, 0.9, 118, 470, _, _, 1e-5,
             "no", "The main reservoir. Try yes: the plan then chooses what to store."),
            ("Larch Falls", "Highlands", "Hydro", "Confluence", 1.5, 110, _, 0.88, 78, 165, _, 0.5,
             "On a side river."),
            ("Confluence", "Highlands", "Hydro", _, _, 300, 40, 0.91, 52, 660, 2500,
             "Takes the water of both."),
            ("Gorge", "Highlands", "Hydro", _, _, 60, _, 0.9, 70, _, _, _, _, _, 2035, "yes",
             1_500_000, 60, "On another river. The plan may build it from 2035."))),
        (PROJECTS, make_table(PROJECTS, [{
            "project_name": "Gorge dam", "project_station": "Gorge",
            NOTES: "Built whole or not at all. Its size, cost and year are on Stations."}])),
        (RESERVOIRS, _table(
            RESERVOIRS,
            ("High Lake", _, _, 900e6, _, 400e6, 1200e6, "Each day ends where it began, unless..."),
            ("High Lake", _, "Winter", _, 896e6, "...winter days draw the lake down..."),
            ("High Lake", _, "Spring", _, 903.92e6, "...and the thaw fills it again."),
            ("Gorge", _, _, 2e6, _, 0, 4e6),
            ("Larch Falls", _, _, 3e6, _, 1e6, 5e6, "A pond of a few hours."),
            ("Confluence", _, _, 30e6, _, 24e6, 36e6))),
        (WATER_RULES, _table(
            WATER_RULES, (_, _, _, 15, "Every river keeps some flow."),
            ("Confluence", _, _, 90, 1500, "For fish, and against floods."),
            ("Confluence", _, "Summer", _, _, 10, 30, 0.02, "Irrigation, sold by the m3."))),
        (INFLOW, make_series(
            INFLOW, _STATIONS,
            ([_, season, _, *flows] for season, flows in zip(_SEASONS, _INFLOW_M3S, strict=True)))),
        (FOREBAY_CURVES, _table(
            FOREBAY_CURVES, ("High Lake", 400e6, 905, "A row for each point."),
            ("High Lake", 800e6, 920), ("High Lake", 1200e6, 929), ("Larch Falls", 1e6, 757),
            ("Larch Falls", 5e6, 762), ("Confluence", 24e6, 452), ("Confluence", 36e6, 456))),
        (TAILRACE_CURVES, _table(
            TAILRACE_CURVES, ("High Lake", 0, 800, "Peaking raises the river below."),
            ("High Lake", 250, 802), ("High Lake", 600, 804),
            ("Larch Falls", 0, 681, "One point: a constant level."), ("Confluence", 0, 400),
            ("Confluence", 700, 403), ("Confluence", 2000, 406))),
    ]


def _what_if() -> list[tuple[Sheet, Table]]:
    return [
        (SCENARIOS, _table(
            SCENARIOS,
            ("Dry", _, "Inflow", "multiply", 0.7, "A drought in every year."),
            ("Dear gas", _, "Costs: Fuel cost", "multiply", 1.6, _, "Gas", "One technology."),
            ("No cap", _, "Carbon: Cap", "set", math.inf, "The cap on all zones together..."),
            ("No cap", _, "Carbon: Cap", "set", math.inf, "Coast", "...and the one on the Coast."),
            ("Dry and busy", "Dry", "Demand", "multiply", 1.15, _, _, _, _, _, 2035, 2050,
             "All that Dry changes, and this too."),
            ("Dry and busy", _, "Demand growth: Annual energy", "multiply", 1.15, _, _, _, _, _,
             2035, 2050, "Plains is scaled to its annual energy, so that must rise too."))),
        (SENSITIVITIES, _table(
            SENSITIVITIES,
            ("Coast demand", "Demand", "multiply", 0.9, 1.1, _, "Coast",
             "Two runs make a bar of the tornado."),
            ("Wind cost", "Costs: Capital cost", "multiply", 0.8, 1.2, _, _, "Wind"),
            ("Gas price", "Costs: Fuel cost", "multiply", 0.7, 1.5, _, _, "Gas"),
            ("Cap in 2050", "Carbon: Cap", "set", 0, 2, 5, _, _, _, _, _, 2050,
             "Five runs make a curve of cost against the cap."))),
    ]
# fmt: on


def example_tables() -> Tables:
    topics = (_study, _plants, _grid, _rivers, _what_if, _real_years)
    return blank_tables() | {sheet.name: table for topic in topics for sheet, table in topic()}
