"""The tabs whose columns depend on the plan, written into an open workbook more than once."""

import openpyxl
import pytest
from studies import Toy
from test_buttons import open_book, run  # noqa: F401

import prepshot_xl
from prepshot_xl._selftest.compare import cell_differences

TABS = ("Schedule", "Capital spending", "Peak and margin", "Levelised cost", "Fuel use")


@pytest.mark.long
def test_years_and_columns_come_and_go_as_in_a_file(open_book, tmp_path):  # noqa: F811
    toy = Toy([10], years=(2030, 2031)).add("Economics", zone="A", carbon_tax_per_t=0)
    toy.add("Fuels", fuel_name="LNG", fuel_t_per_gj=0.05)
    toy.add("Fuel prices", fuel="LNG", fuel_price_per_gj=2)
    by_fuel = {"technology_fuel": "LNG", "fuel_cost_per_mwh": None, "emission_t_per_mwh": None}
    excel = run(open_book(toy.plant("Gas", capital=1e6, heat_rate_gj_per_mwh=8, **by_fuel)))
    assert excel.value("Schedule", "A4:E4") == [["Name", "Change", "2030", "2031", "Total"]]
    excel.cells("Years", "A6").Value = 2035
    excel.cells("Economics", "D6").Value = 10
    live = run(excel).save_copy(tmp_path / "live.xlsm")
    filed = prepshot_xl.solve_workbook(live, output=tmp_path / "filed.xlsm").workbook
    books = [openpyxl.load_workbook(path) for path in (live, filed)]
    assert list(cell_differences(*({name: book[name] for name in TABS} for book in books))) == []
    assert [cell.value for cell in books[0]["Schedule"][4]][2:5] == ["2030", "2035", "Total"]
    table = books[0]["Levelised cost"]
    figures = {header.value: cell.value for header, cell in zip(table[4], table[5], strict=True)}
    assert figures["Carbon (per MWh)"] == pytest.approx(4)
    assert [book["Schedule"].sheet_view.pane.xSplit for book in books] == [1, 1]
