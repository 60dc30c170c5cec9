"""The headers of a long result table repeat on each printed page."""

import pytest
import xlsxwriter
from books import package_faults, save
from held_books import HeldSession, place_engine, run
from studies import Toy

from prepshot_xl._results.layout import TEXT, Block, Cell, Report, Tab
from prepshot_xl._workbook.package import Package
from prepshot_xl._workbook.splice import splice_report


def test_in_a_file_once_and_not_over_the_planners_choice(tmp_path):
    def tab(name, rows):
        return Tab(name, blocks=[Block(4, 1, ["Year"], [TEXT], [[2030] * rows])], frozen_rows=4)

    path = tmp_path / "book.xlsx"
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Start").write(0, 0, "Text")
        book.add_worksheet("Dispatch").repeat_rows(0, 3)
    package = Package(path.read_bytes())
    tabs = [tab("Dispatch", 60), tab("Capacity", 5), tab("Bob's prices", 60)]
    for _ in range(2):
        splice_report(package, Report(tabs, Cell(1, 1, "")), {})
    path.write_bytes(package.to_bytes())
    names = Package(path.read_bytes()).xml("xl/workbook.xml").xpath("//*[@localSheetId]")
    sheets = list(package.sheets())
    assert [(sheets[int(n.get("localSheetId"))], n.get("name"), n.text) for n in names] == [
        ("Dispatch", "_xlnm.Print_Titles", "Dispatch!$1:$4"),
        ("Bob's prices", "_xlnm.Print_Titles", "'Bob''s prices'!$4:$4"),
    ]
    assert package_faults(path) == []


@pytest.mark.long
def test_in_excel(tmp_path):
    place_engine(tmp_path)
    book = save(Toy([3, 6] * 15).plant("Coal", 20), tmp_path / "book.xlsm")
    excel = run(HeldSession(book, tmp_path / "user"))
    sheets = map(excel.book.Worksheets, ("Dispatch", "Prices", "Capacity"))
    assert [sheet.PageSetup.PrintTitleRows for sheet in sheets] == ["$4:$4", "$4:$4", None]
