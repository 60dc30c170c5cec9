"""Writing results into a workbook without harming anything else in it."""

import io

import openpyxl
import pytest
import render
import xlsxwriter
from books import edit, package_faults, parts, rewrite, rows, save, set_cells, small_toy, text_of
from studies import Toy

import prepshot_xl
from prepshot_xl._results.tabs import tabs_of_every_plan
from prepshot_xl._workbook.package import Package, relations_part

SHARED_PARTS = {
    "[Content_Types].xml",
    "xl/workbook.xml",
    "xl/styles.xml",
    "xl/_rels/workbook.xml.rels",
}


def add_planners_sheet(path):
    """A sheet with a formula and its value, a chart, a text box, a sparkline and a comment."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet("Mine")
        sheet.write_column(0, 0, [1, 2, 3])
        sheet.write_formula("B1", "=Summary!A8*2", None, 123)
        chart = book.add_chart({"type": "pie"})
        chart.add_series({"values": "=Mine!$A$1:$A$3"})
        sheet.insert_chart("D2", chart)
        sheet.insert_textbox("D20", "My note")
        sheet.add_sparkline("C1", {"range": "Mine!A1:A3"})
    theirs, package = parts(stream), Package(path.read_bytes())
    kinds = {
        "worksheets/sheet1": "spreadsheetml.worksheet",
        "drawings/drawing1": "drawing",
        "charts/chart1": "drawingml.chart",
    }
    for name, kind in kinds.items():
        part, new = f"xl/{name}.xml", f"xl/{name}00.xml"
        package.put(
            new, [theirs[part]], f"application/vnd.openxmlformats-officedocument.{kind}+xml"
        )
        if links := theirs.get(relations_part(part)):
            package.put(relations_part(new), [links.replace(b"1.xml", b"100.xml")])
    link = package.relate("xl/workbook.xml", "xl/worksheets/sheet100.xml", "worksheet")
    path.write_bytes(package.to_bytes())
    entry = f'<sheet name="Mine" sheetId="900" r:id="{link}"/></sheets>'.encode()
    rewrite(path, {"xl/workbook.xml": lambda xml: xml.replace(b"</sheets>", entry)})


def test_everything_else_survives_byte_for_byte(tmp_path):
    book = save(small_toy(), tmp_path / "book.xlsm")
    add_planners_sheet(book)
    before = parts(book)
    package = Package(book.read_bytes())
    ours = {package.sheets()[name] for name in (*tabs_of_every_plan(), "Start")}
    ours |= {table for sheet in ours for table in package.related(sheet, "table")}
    ours |= {relations_part(part) for part in ours} | SHARED_PARTS
    assert prepshot_xl.solve_workbook(book).status == "optimal"
    after = parts(book)
    assert {name for name in before if after.get(name) != before[name]} <= ours
    assert "xl/charts/chart100.xml" in after
    assert rows(book, "Mine")[0][1] == 123
    assert package_faults(book) == []


def test_a_second_solve_replaces_the_first(tmp_path):
    book = save(small_toy(), tmp_path / "book.xlsm")
    prepshot_xl.solve_workbook(book)
    first = parts(book)
    prepshot_xl.solve_workbook(book)
    assert set(parts(book)) == set(first)
    assert parts(book)["xl/styles.xml"] == first["xl/styles.xml"]
    set_cells(book, "Years", A6=2035)
    assert prepshot_xl.solve_workbook(book).total_cost == pytest.approx(6 * 330)
    assert [row[0] for row in rows(book, "Capacity", 5)] == [2030, 2030, 2035, 2035]
    assert openpyxl.load_workbook(book)["Capacity"].tables["Result_Capacity"].ref == "A4:G8"
    assert "least-cost plan was found" in text_of(book, "Start")


def test_new_and_solved_workbooks_are_valid_packages(tmp_path, solved_example):
    assert package_faults(prepshot_xl.new(tmp_path / "blank.xlsm")) == []
    assert package_faults(prepshot_xl.new(tmp_path / "plain.xlsx", example=True)) == []
    assert package_faults(solved_example.workbook) == []


def test_a_deleted_result_tab_comes_back(tmp_path):
    book = save(small_toy(), tmp_path / "book.xlsx")
    prepshot_xl.solve_workbook(book)

    def change(opened):
        del opened["Summary"]

    prepshot_xl.solve_workbook(edit(book, change))
    opened = openpyxl.load_workbook(book)
    names = [name for sheet in opened for name in sheet.tables]
    assert len(names) == len(set(names))
    assert opened["Summary"]["A8"].value == pytest.approx(330)


def test_a_planners_sheet_with_a_results_name_is_not_overwritten(tmp_path):
    def change(opened):
        del opened["Summary"]
        opened.create_sheet("summary")["A1"] = "Mine"

    book = edit(save(small_toy(), tmp_path / "book.xlsx"), change)
    result = prepshot_xl.solve_workbook(book)
    assert (result.status, result.messages[0].sheet) == ("invalid", "Summary")
    assert rows(book, "summary") == [("Mine",)]


def test_formulas_on_results_follow_a_solve(tmp_path, libreoffice):
    def change(opened):
        opened.create_sheet("Mine").append(["=Summary!A8", "=SUM(Result_Capacity[Capacity (MW)])"])

    book = edit(save(small_toy(), tmp_path / "book.xlsx"), change)
    prepshot_xl.solve_workbook(book)
    recalculated = render.convert(book, "xlsx", tmp_path / "again")
    assert rows(recalculated, "Mine")[0] == pytest.approx((330, 108))


def test_no_rendered_cell_is_too_narrow(solved_example, tmp_path, libreoffice):
    pages = render.page_texts(render.convert(solved_example.workbook, "pdf", tmp_path))
    assert "Emissions and offsets against the cap" in " ".join(pages)
    assert [page[:60] for page in pages if "###" in page] == []


def test_a_study_with_nothing_optional_is_written(tmp_path):
    result = prepshot_xl.solve_workbook(save(Toy([0]).plant("Idle", 1), tmp_path / "book.xlsm"))
    assert (result.status, result.total_cost) == ("optimal", 0)
    assert package_faults(result.workbook) == []
