"""A result's column of blanks is hidden, and comes back with its figures, in file and live."""

import pytest
from books import save, set_cells, small_toy
from held_books import HeldSession, place_engine, run
from topic_views import View

import prepshot_xl


def hidden_on_summary(path):
    runs = View(path).book["Summary"].column_dimensions.values()
    return [at for each in runs if each.hidden for at in range(each.min, each.max + 1)]


def test_the_caps_columns_come_with_a_cap(tmp_path):
    book = save(small_toy(), tmp_path / "book.xlsx")
    assert hidden_on_summary(prepshot_xl.solve_workbook(book).workbook) == [6, 7]
    set_cells(book, "Carbon", C5=1)
    assert hidden_on_summary(prepshot_xl.solve_workbook(book).workbook) == []


@pytest.mark.long
def test_so_they_do_in_excel_as_does_one_that_its_table_lacks(tmp_path):
    place_engine(tmp_path)
    excel = run(HeldSession(save(small_toy(), tmp_path / "book.xlsm"), tmp_path / "user"))
    assert hidden_on_summary(excel.save_copy(tmp_path / "without.xlsm")) == [6, 7]
    excel.cells("Carbon", "C5").Value = 1
    excel.book.Worksheets("Capacity").ListObjects(1).ListColumns(5).Delete()
    run(excel)
    assert excel.value("Capacity", "E4:F5") == [["Built (MW)", "Committed (MW)"], [0, 0]]
    assert hidden_on_summary(excel.save_copy(tmp_path / "with.xlsm")) == []
    assert (excel.said, excel.value("Summary", "F47")) == ([], 1)
