"""The tiny example: one island and five technologies, with invented numbers.

Its plan can be checked on the back of an envelope. The notes on its sheets say how.
"""

from ._example import _, table_of_rows
from ._features.demand import DEMAND, DEMAND_GROWTH
from ._features.dispatch import OPERATION
from ._features.plants.inputs import COSTS, EXISTING_PLANTS, TECHNOLOGIES
from ._features.tables import blank_tables, make_settings
from ._study.core_sheets import ECONOMICS, PERIODS, PROFILES, SETTINGS, YEARS, ZONES
from ._study.reading.tables import Table, Tables
from ._study.schema import NOTES, Sheet

# fmt: off
_ROWS = (
    (YEARS, [(2030, "Stands for 2030 to 2034."), (2035,), (2040, "Its span is on Settings.")]),
    (PERIODS, [("Typical day", 365, "One day stands for the year, so a step for 2,190 hours.")]),
    (ZONES, [("Island", "An invented place, with invented numbers.")]),
    (ECONOMICS, [(_, _, 0.08, 0, "Try a carbon tax of 50: wind takes the place of coal.")]),
    (DEMAND_GROWTH, [
        ("Island", 2030, _, 876, "An average of 100 MW, as on Demand."),
        ("Island", 2040, _, 1314, "Half as much again. 2035 lies halfway.")]),
    (TECHNOLOGIES, [
        ("Hydro", "dispatchable", "no", "Its river never fails. No site is left."),
        ("Coal", "dispatchable", "yes", "Dear to build and cheap to run: for all day."),
        ("Gas", "dispatchable", "yes", "Cheap to build and dear to run: for the evening."),
        ("Solar", "variable", "yes", "By day it is cheaper than gas."),
        ("Wind", "variable", "yes", "A little too dear, until carbon has a price.")]),
    (COSTS, [
        ("Hydro", _, _, _, 30_000, 0, 0, 0, "It stands already, so it needs no capital cost."),
        ("Coal", _, _, 2_000_000, 40_000, 5, 30, 0.9, 25,
         "At 8%, a MW costs 227,000 a year, and 35 a MWh to run."),
        ("Gas", _, _, 900_000, 20_000, 5, 65, 0.4, 25,
         "104,000 a year and 70 a MWh: beats coal below 3,500 hours."),
        ("Solar", _, _, 800_000, 10_000, 0, _, _, 25, "85,000 a year for 2,190 MWh: under 40."),
        ("Wind", _, _, 1_500_000, 40_000, 0, _, _, 25, "181,000 a year for 2,628 MWh: over 60.")]),
    (EXISTING_PLANTS, [
        ("Hydro", "Island", 1990, 40, 80, "It outlasts the study."),
        ("Coal", "Island", 2005, 30, 30, "It retires in 2035.")]),
    (OPERATION, [
        ("Hydro", _, _, _, 0.5, "The river gives 20 MW, day and night."),
        ("Solar", _, _, _, "Sun", "The name of a column on Profiles."),
        ("Wind", _, _, _, "Breeze")]),
)
# fmt: on
_PARTS_OF_DAY = (
    "Night, 0 to 6.",
    "Morning, 6 to 12.",
    "Afternoon, 12 to 18.",
    "Evening, 18 to 24.",
)


def _by_step(sheet: Sheet, series: dict[str, list[float]]) -> Table:
    headers = [*(key.header for key in sheet.keys), *series, NOTES]
    steps = enumerate(zip(*series.values(), _PARTS_OF_DAY, strict=True), 1)
    return Table(headers, [[_, _, step, *cells] for step, cells in steps])


def tiny_example_tables() -> Tables:
    settings = make_settings(
        study_name="Tiny example: one island", step_hours=6, steps_per_period=4, last_span_years=5
    )
    weather = {"Sun": [0, 0.5, 0.5, 0], "Breeze": [0.4, 0.3, 0.3, 0.2]}
    return blank_tables() | {
        SETTINGS.name: settings,
        DEMAND.name: _by_step(DEMAND, {"Island": [60, 100, 100, 140]}),
        PROFILES.name: _by_step(PROFILES, weather),
        **{sheet.name: table_of_rows(sheet, *rows) for sheet, rows in _ROWS},
    }
