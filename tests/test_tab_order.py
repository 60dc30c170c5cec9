"""Result tabs stand in one order, in workbooks of earlier formats too."""

import openpyxl
import pytest
from planner import BLANK, frozen, worked_on
from topic_views import View

import prepshot_xl
from prepshot_xl._results.layout import Cell, Report
from prepshot_xl._results.tabs import placeholder_tab, tab_help
from prepshot_xl._workbook.package import Package
from prepshot_xl._workbook.reader import Book
from prepshot_xl._workbook.splice import splice_report


def result_tabs(names):
    return [name for name in names if name in tab_help()]


@pytest.mark.parametrize("version", [1, 5])
def test_new_tabs_join_an_older_workbook_before_capacity(version):
    book = Book(frozen(version).read_bytes())
    new = ["Schedule", "Peak and margin", "Levelised cost", "Water balance"]
    report = Report([placeholder_tab(name) for name in reversed(new)], Cell(1, 1, ""))
    package = Package(book.data)
    splice_report(package, book.result_tabs.fitted(report), book.result_tabs.stamps)
    order = list(package.sheets())
    assert order[order.index("Schedule") :][:5] == [*new, "Capacity"]
    assert [name for name in order if name not in new] == list(book.sheet_parts)


@pytest.mark.long
def test_an_upgrade_puts_the_tabs_and_the_index_in_todays_order(tmp_path):
    def change(opened):
        opened["Fuel use"].sheet_state = "visible"
        opened["Fuel use"].print_area, opened["Capacity"].print_area = "A1:B7", "A1:C9"
        opened.active = opened["Fuel use"]

    old = worked_on(5, tmp_path / "old.xlsm", change)
    copy = View(prepshot_xl.upgrade(old, tmp_path / "copy.xlsm").workbook).book
    assert copy.sheetnames == openpyxl.load_workbook(BLANK, read_only=True).sheetnames
    assert result_tabs(cell.value for cell in copy["Start"]["B"]) == list(tab_help())
    assert copy.active.title == "Fuel use"
    assert "$B$7" in copy["Fuel use"].print_area and "$C$9" in copy["Capacity"].print_area
