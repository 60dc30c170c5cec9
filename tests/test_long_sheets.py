"""Long sheets are read and written by quicker ways, which must give what the usual ones do."""

import datetime
import io
import math
import re

import openpyxl
import pandas as pd
import pytest
from books import edit
from conftest import ROOT
from prepshot_case import write_case
from xlsxwriter.worksheet import Worksheet

from prepshot_xl._features import catalogue
from prepshot_xl._features.demand import DEMAND
from prepshot_xl._features.tables import blank_tables, make_series
from prepshot_xl._importers import long_csv
from prepshot_xl._importers.prepshot import read_case
from prepshot_xl._results import report
from prepshot_xl._results.layout import Block, Cell, Style, Tab
from prepshot_xl._results.long_column import LongColumn
from prepshot_xl._study.reading import parse
from prepshot_xl._study.reading.cells import CellError, to_number
from prepshot_xl._study.reading.tables import Table
from prepshot_xl._study.schema import Column, Kind
from prepshot_xl._workbook import long_inputs, plain_rows, sheet_cells, sheet_xml
from prepshot_xl._workbook.package import Package
from prepshot_xl._workbook.template import build_workbook, plain_workbook


def contents(path):
    package = Package(path.read_bytes())
    reader = sheet_cells.SheetReader(package)
    found = {name: reader.content(name, part) for name, part in package.sheets().items()}
    return {name: (list(cells.items()), formulas) for name, (cells, formulas) in found.items()}


def with_odd_cells(book):
    odd = [1.5e-7, -3, "=1+1", "#N/A", True, datetime.date(2030, 1, 2), "a_x000A_b", "plain", 7]
    for row, value in enumerate(odd, 30):
        book["Costs"].cell(row, 1, row)
        book["Costs"].cell(row, 28, value)
    book["Costs"].merge_cells("A38:A40")


@pytest.mark.parametrize("change", [None, with_odd_cells])
def test_rows_read_in_bulk_are_those_that_the_parser_gives(tmp_path, monkeypatch, change):
    book = tmp_path / "a.xlsm"
    book.write_bytes((ROOT / "tests" / "frozen" / "format-3.xlsm").read_bytes())
    book = edit(book, change) if change else book
    monkeypatch.setattr(sheet_cells, "_WORTH_READING_IN_BULK", 10**12)
    parsed, taken = contents(book), []

    def counted(*arguments):
        cells, rest = plain_rows.take_plain_rows(*arguments)
        taken.append(len(cells))
        return cells, rest

    monkeypatch.setattr(sheet_cells, "_WORTH_READING_IN_BULK", 0)
    monkeypatch.setattr(sheet_cells, "take_plain_rows", counted)
    assert contents(book) == parsed
    assert sum(taken) > (2 if change else 300)


def test_rows_of_one_form_keep_their_own_styles_names_and_columns():
    def row(number, style, cell="><v>2.5</v></c>", letter="B"):
        first = f'<c r="A{number}" t="s"><v>{number % 2}</v></c>'
        return f'<row r="{number}">{first}<c r="{letter}{number}" s="{style}"{cell}</row>'

    inline = ' t="inlineStr"><is><t>{}</t></is></c>'.format
    for_parser = [row(6, 6), row(10, 5, inline("a &amp; b")), row(11, 5, inline("a_x000A_"))]
    plain = [
        row(5, 5),
        row(7, 5),
        row(8, 5, letter="C"),
        row(9, 5, inline(" Peak 1")),
        row(12, 5, "/>"),
    ]
    xml = "".join(sorted(plain + for_parser, key=lambda text: int(text.split('"')[1])))
    cells, rest = plain_rows.take_plain_rows(xml.encode(), ["even", "odd"], special_styles=[6])
    assert cells == {
        5: {1: "odd", 2: 2.5},
        7: {1: "odd", 2: 2.5},
        8: {1: "even", 3: 2.5},
        9: {1: "odd", 2: " Peak 1"},
        12: {1: "even"},
    }
    assert rest.decode() == "".join(for_parser)


def test_a_long_result_table_has_each_value_in_its_place(monkeypatch):
    monkeypatch.setattr(sheet_xml, "_CELLS_AT_ONCE", 50)
    monkeypatch.setattr(report, "_LONG_ROWS", 10)
    names = ["=1+1", "a<b", "100%", "Z\u00fcrich", None] * 60
    numbers = [at / 7 if at % 9 else math.nan for at in range(300)]
    frame = pd.DataFrame({"a": pd.Categorical(names), "b": numbers, "c": range(-5, 295)})
    columns = [report._column(frame[key]) for key in frame]
    assert all(isinstance(each, LongColumn) for each in columns)
    assert list(columns[2]) == columns[2][:] == list(range(-5, 295))
    block = Block(4, 2, list(frame), [Style()] * 3, columns, "Long")
    package = plain_workbook([Tab("Long", cells=[Cell(7, 9, "beside")], blocks=[block])])
    sheet = openpyxl.load_workbook(io.BytesIO(package.to_bytes()))["Long"]
    rounded = [None if math.isnan(each) else float(f"{each:.15g}") for each in numbers]
    found = list(sheet.iter_rows(min_row=5, min_col=2, max_col=4, values_only=True))
    assert found == list(zip(names, rounded, range(-5, 295), strict=True))


def test_a_long_input_table_is_written_as_xlsxwriter_would(monkeypatch):
    values = [[None, None, step, step / 3e7 if step % 50 else None] for step in range(1, 301)]
    values[120][3] = "unlimited"
    tables = blank_tables() | {"Demand": make_series(DEMAND, ["North"], values)}

    def written():
        package = build_workbook(tables, None)
        sheet = package.sheets()["Demand"]
        parts = [package.read(part) for part in (sheet, *package.related(sheet, "table"))]
        return [re.sub(rb' spans="[^"]*"|<\?xml.*?>\s*', b"", xml).lower() for xml in parts]

    numbers, write = [], Worksheet.write_number
    monkeypatch.setattr(Worksheet, "write_number", lambda *a: numbers.append(a) or write(*a))
    in_bulk = written()
    assert max(row for page, row, *_ in numbers if page.name == "Demand") == 124
    monkeypatch.setattr(long_inputs, "_ROWS_ALWAYS_DRAWN", 10**6)
    assert in_bulk == written()


@pytest.mark.parametrize("odd", [None, 0, -1.0, 2.5, 1e16, math.nan, math.inf, True, "3"])
@pytest.mark.parametrize("kind", [Kind.NUMBER, Kind.WHOLE])
def test_a_column_read_at_once_is_as_read_cell_by_cell(monkeypatch, kind, odd):
    column = Column("x", "X", "", kind=kind, minimum=0, positive=True)
    table = Table(["X"], [[1.0], [2], [odd], [7.0]])

    def read():
        messages = []
        rows = parse.Rows(DEMAND, table, {"x": 0})
        return repr(parse.Parser(catalogue(), messages).column(rows, column)), messages

    at_once = read()
    monkeypatch.setattr(parse, "_sound_numbers", lambda *_: None)
    assert at_once == read()
    if odd is None:
        monkeypatch.undo()
        monkeypatch.setattr(parse, "decimal_mark_of", None)  # which reading by cell would call
        assert at_once == read()


def test_a_sound_file_of_a_case_is_read_by_column_to_the_same_tables(tmp_path, monkeypatch):
    folder, by_row, read = write_case(tmp_path / "case"), [], long_csv._Reader._read_row_by_row
    monkeypatch.setattr(
        long_csv._Reader,
        "_read_row_by_row",
        lambda own, *a: by_row.append(own.name) or read(own, *a),
    )
    by_column = read_case(folder)
    assert not {"demand", "inflow"} & set(by_row)
    monkeypatch.setattr(long_csv._Reader, "_read_at_once", lambda *_: False)
    assert read_case(folder) == by_column
    assert {"demand", "inflow"} <= set(by_row)


@pytest.mark.parametrize("mark", [None, ".", ","])
def test_plain_numbers_in_text_read_as_they_do_with_a_space_after_them(mark):
    def read(text):
        try:
            return repr(to_number(text, mark))
        except CellError:
            return "refused"

    for text in ("1.234", "0.1", "-0", "007", "12e-3", "1.500e3", "1e999", "-4.25"):
        assert read(text) == read(f"{text} ")
