"""Kenya's raw figures against the two workbooks that hold them converted."""

from math import isclose
from pathlib import Path

from kenya import kenya_tables, table_of, write_workbook
from osemosys import read_data_file

import prepshot_xl
from prepshot_xl._features import build_study, catalogue
from prepshot_xl._features.tables import blank_tables, make_series, make_settings
from prepshot_xl._model.model import declared_model
from prepshot_xl._study.reading.tables import Table, Tables
from prepshot_xl._study.study import Study

SLICES_MILLION, HOURS_MILLION = 21_972.22, 14_047.22  # as the release of format 4 gives them
RAW_MILLION = 21_972.25  # by a separate program
SLICE_HOURS, FIRST_HOURS = (6, 3, 6, 4, 2, 3), (0, 6, 9, 15, 19, 21)
_OF_DEMAND = ("Sector", "Network losses", "Time slices")


def check_slices(case: Path, folder: Path) -> str:
    tables = kenya_tables(read_data_file(case / "osemosys_data.txt"))
    raw = _million(prepshot_xl.load(write_workbook(tables, folder / "kenya.xlsx")))
    converted = _million(prepshot_xl.load(case / "slices.xlsm"), may_warn=True)
    assert (round(raw, 2), round(converted, 2)) == (RAW_MILLION, SLICES_MILLION), (raw, converted)
    return f"{raw:,.2f} million, and {converted:,.2f} from slices.xlsm"


def check_storage(case: Path, folder: Path) -> str:
    tables = kenya_tables(read_data_file(case / "osemosys_data.txt"), with_storage=True)
    study = prepshot_xl.load(write_workbook(tables, folder / "kenya.xlsx"))
    hourly = prepshot_xl.load(case / "hours.xlsm")
    few, many = _variable_count(study), _variable_count(hourly)
    assert 3 * few <= many, (few, many)
    alike, converted = _million(_assuming_as(hourly, tables)), _million(hourly, may_warn=True)
    assert round(converted, 2) == HOURS_MILLION, converted
    assert isclose(alike, converted, rel_tol=1e-6), (alike, converted)
    return (
        f"{_million(study):,.2f} million with {few:,} variables; {alike:,.2f} on the assumptions "
        f"of hours.xlsm, which gives {converted:,.2f} with {many:,}"
    )


def _million(study: Study, may_warn: bool = False) -> float:
    result = prepshot_xl.solve(study)
    assert result.status == "optimal" and result.total_cost, result.messages  # and so audited
    warnings = [each for each in result.messages if each.level != "note"]
    # The data price this last resort at 99,999 per kW, which is rightly called unusual.
    assert may_warn or all("BACKSTOP" in each.text for each in warnings), warnings
    return result.total_cost / 1e6


def _variable_count(study: Study) -> int:
    return sum(int(each.exists.sum()) for each in declared_model(study).variables.values())


def _assuming_as(hourly: Study, tables: Tables) -> Study:
    """With running costs from the start of the year, and stores half full at midnight.

    Its slices last whole hours, where the raw shares are rounded. So its demand is taken in MW.
    """
    periods = [str(row[0]) for row in tables["Periods"].rows]
    days = (hourly.weight_h.reshape(len(periods), -1)[:, 0]).tolist()
    demand_mw = [
        [year, period, step, hourly["demand_mw"].item(0, y, p, hour)]
        for y, year in enumerate(hourly.years)
        for p, period in enumerate(periods)
        for step, hour in enumerate(FIRST_HOURS, 1)
    ]
    across, stores = tables["By year"], tables["Storage"]
    level = catalogue().column_of["initial_level"].header
    half_full = [
        [0.5 if header == level else cell for header, cell in zip(stores.headers, row, strict=True)]
        for row in stores.rows
    ]
    changed = {
        "Settings": make_settings(steps_per_period=len(SLICE_HOURS)),
        "Periods": table_of(
            "Periods",
            [{"period_name": p, "period_days": d} for p, d in zip(periods, days, strict=True)],
        ),
        "Time slices": table_of(
            "Time slices", [{"step": s, "slice_hours": h} for s, h in enumerate(SLICE_HOURS, 1)]
        ),
        "Demand": make_series(catalogue().sheet_named["Demand"], hourly.zones, demand_mw),
        "Sectors": blank_tables()["Sectors"],
        "By year": Table(
            across.headers, [row for row in across.rows if not str(row[0]).startswith(_OF_DEMAND)]
        ),
        "Storage": Table(stores.headers, half_full),
    }
    return build_study(tables | changed)
