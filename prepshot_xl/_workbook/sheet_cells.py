"""The values of a sheet's cells, read by openpyxl from only the rows that hold any."""

import io
import re
import warnings
from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple
from xml.etree.ElementTree import ParseError

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import FORMULA_TAG, INLINE_STRING, VALUE_TAG, WorkSheetParser

from .._study.messages import Place, refusal
from .._study.reading.cells import BrokenCell
from .package import MAIN, Package, damaged
from .plain_rows import take_plain_rows
from .rich_text import shifted_styles, text_of

MOST_CELLS = 5_000_000
_MOST_SHEET_BYTES = 250_000_000  # of rows that hold values
_MOST_ROW_BYTES = 30_000_000
_LOCAL_DATE_FORMATS = (*range(27, 37), *range(50, 59))  # built in, for East Asian calendars
_WORTH_READING_IN_BULK = 2**12  # bytes
_NO_VALUE = BrokenCell(
    "This formula has no stored value. Open the workbook in Excel, let it calculate, and save it."
)
_DATE = (
    "Excel has turned this entry into a date or time. Set the cell's format to General (or to "
    "Text, for a name) and type it again."
)
Cells = dict[int, dict[int, object]]  # by row, then column, from 1


class Formula(NamedTuple):
    """As written for the cell at `row` and `column`, from which it may be filled to others."""

    text: str
    row: int
    column: int


Formulas = dict[int, dict[int, Formula]]  # by column, then row


class _Parser(WorkSheetParser):
    def _keep_formula(self, element: Any, row: int, column: int) -> None:
        formula = Formula(element.text or "", row, column)
        if element.get("t") == "shared":
            formula = self.shared_formulae.setdefault(element.get("si"), formula)
        self.formulas.setdefault(column, {})[row] = formula

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = super().parse_cell(element)
        if element.get("t") == "inlineStr" and cell["value"]:
            cell["value"] = text_of(element.find(INLINE_STRING), self.shifts.get(cell["style_id"]))
        elif cell["style_id"] in self.shifts and element.get("t") == "s" and cell["value"]:
            item = self.string_items[int(element.findtext(VALUE_TAG))]
            cell["value"] = text_of(item, self.shifts[cell["style_id"]])
        if (formula := element.find(FORMULA_TAG)) is not None:
            self._keep_formula(formula, cell["row"], cell["column"])
        value = cell["value"]
        if value is None:
            is_empty_text = element.get("t") == "str" and element.find(VALUE_TAG) is not None
            if formula is not None and not is_empty_text:
                cell["value"] = _NO_VALUE
        elif cell["data_type"] == "e":
            cell["value"] = BrokenCell(f"The cell shows the error {value}.")
        elif cell["data_type"] == "n":
            is_date = cell["style_id"] in self.date_styles
            cell["value"] = BrokenCell(_DATE, float(value)) if is_date else float(value)
        elif isinstance(value, str) and "_x" in value:
            cell["value"] = unescape(value)
        return cell


class SheetReader:
    def __init__(self, package: Package) -> None:
        self._package = package
        self._cells_left = MOST_CELLS
        self._string_items = [
            item
            for part in package.related(package.workbook_part, "sharedStrings")
            for item in package.xml(part).iterfind(f"{{{MAIN}}}si")
        ]
        self._strings = [text_of(item) for item in self._string_items]
        self._date_styles = _date_styles(package)
        self._shifts = shifted_styles(package)

    def cells(self, name: str, part: str, last_row: int | None = None) -> Cells:
        """The cells that hold anything. A merged range has its value in each row, as it looks."""
        return self.content(name, part, last_row)[0]

    def content(self, name: str, part: str, last_row: int | None = None) -> tuple[Cells, Formulas]:
        data = self._rows_with_values(name, part, last_row)
        cells: Cells = {}
        try:
            if len(data) > _WORTH_READING_IN_BULK and not last_row:
                special_styles = {*self._date_styles, *self._shifts}
                cells, data = take_plain_rows(data, self._strings, special_styles)
            parser = _Parser(io.BytesIO(data), self._strings, data_only=True)
            parser.date_styles = self._date_styles
            parser.shifts, parser.string_items = self._shifts, self._string_items
            parser.formulas = {}
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                for number, row in parser.parse():
                    if last_row and number > last_row:
                        break
                    if found := {c["column"]: c["value"] for c in row if c["value"] is not None}:
                        cells[number] = found
            cells = dict(sorted(cells.items()))
            for merged in parser.merged_cells.mergeCell if parser.merged_cells else ():
                _fill_down(cells, merged.ref)
        except (ParseError, SyntaxError, ValueError, IndexError, TypeError, OverflowError):
            raise damaged() from None
        return cells, parser.formulas

    def _rows_with_values(self, name: str, part: str, last_row: int | None) -> bytes:
        """The sheet's XML without its runs of rows that are merely formatted."""
        chunks = self._package.chunks(part)
        first = next(chunks, b"")
        root = re.search(rb"<(\w+:|)worksheet[\s>]", first)
        if not root or b"<!" in first[: root.start()].replace(b"<!--", b""):
            raise damaged()
        opening, closing = b"<" + root[1], b"</" + root[1]
        ending = b"%ssheetData>%%s%sworksheet>" % (closing, closing)
        if last_row:
            rows = first.split(closing + b"row>", last_row)[:-1]
            return (closing + b"row>").join([*rows, ending % b""]) if rows else b"<worksheet/>"
        kept = bytearray()
        for piece in _whole_rows(chain([first], chunks), opening + b"row"):
            body, is_last, tail = piece.partition(closing + b"sheetData>")
            body = _trimmed(body, opening)
            self._cells_left -= body.count(opening + b"c") + body.count(opening + b"row")
            kept += body
            if self._cells_left < 0 or len(kept) > _MOST_SHEET_BYTES:
                text = f"The input sheets hold more than the limit of {MOST_CELLS:,} cells."
                raise refusal(text, Place(name))
            if is_last:
                # Of the rest, only merged ranges matter, and openpyxl may stumble over it.
                merges = re.search(
                    rb"%smergeCells[\s>].*%smergeCells>" % (opening, closing), tail, re.S
                )
                kept += ending % (merges[0] if merges else b"")
        return bytes(kept)


def _whole_rows(chunks: Iterator[bytes], row_tag: bytes) -> Iterator[bytes]:
    """The same bytes, cut only where a row starts."""
    rest = b""
    for chunk in chunks:
        rest += chunk
        cut = max(rest.rfind(row_tag + b" "), rest.rfind(row_tag + b">"))
        if cut > 0:
            yield rest[:cut]
            rest = rest[cut:]
        if len(rest) > _MOST_ROW_BYTES:
            raise damaged()
    yield rest


def _trimmed(piece: bytes, opening: bytes) -> bytes:
    """Without the valueless rows at either end, if the rows say their numbers."""
    numbered_row = opening + b'row r="'
    first_row = piece.find(numbered_row)
    if first_row < 0:
        return piece
    tags = (opening + b"v", opening + b"is", opening + b"f")
    starts = [at for tag in tags if (at := piece.find(tag, first_row)) >= 0]
    if not starts:
        return piece[:first_row]
    start = piece.rfind(numbered_row, 0, min(starts))
    end = piece.find(numbered_row, max(piece.rfind(tag) for tag in tags))
    return piece[:first_row] + piece[start : end if end >= 0 else None]


def _fill_down(cells: Cells, reference: str) -> None:
    column, first_row, _, last_row = range_boundaries(reference)
    if column in cells.get(first_row, {}):
        for row in range(first_row + 1, min(last_row, first_row + len(cells)) + 1):
            if row in cells:
                cells[row][column] = cells[first_row][column]


def _date_styles(package: Package) -> set[int]:
    found: set[int] = set()
    for part in package.related(package.workbook_part, "styles"):
        styles = package.xml(part)
        codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
        codes |= {str(number): "yyyy" for number in _LOCAL_DATE_FORMATS}
        for custom in styles.iterfind(f"{{{MAIN}}}numFmts/{{{MAIN}}}numFmt"):
            codes[custom.get("numFmtId")] = custom.get("formatCode")
        formats = styles.iterfind(f"{{{MAIN}}}cellXfs/{{{MAIN}}}xf")
        found |= {
            at for at, xf in enumerate(formats) if is_date_format(codes.get(xf.get("numFmtId")))
        }
    return found
