"""The tiny example's plan is the one on the back of the envelope."""

import openpyxl
import pytest

import prepshot_xl
from prepshot_xl._features import build_study
from prepshot_xl._tiny_example import tiny_example_tables
from prepshot_xl.cli import main

ANNUITY = 0.08 / (1 - 1.08**-25)
SCALES = {2030: 1, 2035: 1.25, 2040: 1.5}


def capacity_mw(result, year):
    rows = result.tables["capacity"].query(f"year == {year}")
    return {row.technology: row.capacity_mw for row in rows.itertuples() if row.capacity_mw > 1e-6}


def test_coal_serves_the_night_solar_the_rest_of_the_day_and_gas_the_evening(tmp_path):
    book = tmp_path / "tiny.xlsm"
    assert main(["new", str(book), "--tiny"]) == 0
    result = prepshot_xl.solve(book)
    assert result.status == "optimal"
    assert [each.text for each in result.messages if each.level != "note"] == []
    total = 0
    for year, scale in SCALES.items():
        coal, solar, gas = 60 * scale - 20, (100 - 60) * scale / 0.5, (140 - 60) * scale
        assert capacity_mw(result, year) == pytest.approx(
            {"Hydro": 40, "Coal": coal, "Solar": solar, "Gas": gas}
        )
        new_coal = coal - 30 * (year < 2035)
        capital = (2e6 * new_coal + 8e5 * solar + 9e5 * gas) * ANNUITY
        fixed = 30e3 * 40 + 40e3 * coal + 10e3 * solar + 20e3 * gas
        running = 35 * 8760 * coal + 70 * 2190 * gas
        for since_start in range(year - 2030, year - 2025):
            total += (capital / 1.08 + fixed + running) / 1.08**since_start
    assert result.total_cost == pytest.approx(total)
    sheets = openpyxl.load_workbook(book, read_only=True).worksheets
    assert sum(sheet.sheet_state == "visible" for sheet in sheets) <= 16


def test_with_the_carbon_tax_that_its_note_suggests_wind_serves_the_night():
    tables = tiny_example_tables()
    economics = tables["Economics"]
    economics.rows[0][economics.headers.index("Carbon tax (per t CO2)")] = 50
    wind = (90 - 20) / 0.4
    solar, gas = (150 - 20 - 0.3 * wind) / 0.5, 210 - 20 - 0.2 * wind
    assert capacity_mw(prepshot_xl.solve(build_study(tables)), 2040) == pytest.approx(
        {"Hydro": 40, "Wind": wind, "Solar": solar, "Gas": gas}
    )
