"""The XML of a result tab and of its Tables. Text is always written as text, never a formula."""

import math
import re
from collections.abc import Iterator, Sequence
from numbers import Real
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from .._results.layout import HIDDEN, ROW_HEIGHT_PT, Block, Cell, Tab
from .._results.long_column import LongColumn
from .._study.messages import Place, cell_name, column_letters
from .package import DECLARATION, MAIN, RELATION, Package
from .styles import StyleSheet

RESULT_TAB_COLOUR = "2E7D32"
_MOST_ROWS_ON_ONE_PAGE = 160  # more would print too small to read
_CELLS_AT_ONCE = 60_000  # few enough for their memory to be used again
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def _content(value: object) -> str:
    """What follows a cell's attributes."""
    if isinstance(value, str) and value:
        text = escape(_NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", value[:32_000]))
        return f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
    if isinstance(value, (float, Real)) and math.isfinite(value):
        return f"><v>{float(value):.15g}</v></c>"
    return "/>"


def cell_xml(cell: Cell, styles: StyleSheet) -> str:
    reference = cell_name(cell.row, cell.column)
    return f'<c r="{reference}" s="{styles.index(cell.style)}"{_content(cell.value)}'


def code_name_for(sheet: str) -> str:
    """The name in VBA that a new workbook gives this sheet."""
    return "Sheet_" + sheet.replace(" ", "_")


def code_name_in(package: Package, part: str) -> str | None:
    found = re.search(rb'sheetPr [^>]*codeName="([^"&]+)"', next(package.chunks(part), b""))
    return found[1].decode(errors="replace") if found else None


def block_reference(block: Block) -> str:
    return f"{cell_name(block.row, block.column)}:{cell_name(block.last_row, block.last_column)}"


def quoted_place(place: Place) -> str:
    return "'{}'!{}".format((place.sheet or "").replace("'", "''"), place.cell or "A1")


def table_xml(block: Block, name: str, identifier: int) -> bytes:
    reference = block_reference(block)
    columns = "".join(
        f'<tableColumn id="{number}" name={quoteattr(header)}/>'
        for number, header in enumerate(block.headers, 1)
    )
    filters = f'<autoFilter ref="{reference}"/>' if block.filters else ""
    return (
        f'{DECLARATION}<table xmlns="{MAIN}" id="{identifier}" name={quoteattr(name)} '
        f'displayName={quoteattr(name)} ref="{reference}" totalsRowShown="0">{filters}'
        f'<tableColumns count="{len(block.headers)}">{columns}</tableColumns>'
        '<tableStyleInfo name="TableStyleLight1" showFirstColumn="0" showLastColumn="0" '
        'showRowStripes="1" showColumnStripes="0"/></table>'
    ).encode()


def sheet_xml(
    tab: Tab, styles: StyleSheet, code_name: str | None, drawing: str | None, tables: Sequence[str]
) -> Iterator[bytes]:
    """Styles are added at once; the rows are made as they are asked for."""
    # The longest block is streamed, beyond the rows that it shares with anything else.
    longest = max(tab.blocks, key=lambda block: block.last_row, default=None)
    others = [block.last_row for block in tab.blocks if block is not longest]
    shared_rows = max(
        [*others, *(c.row for c in tab.cells), *tab.heights_pt, longest.row if longest else 1]
    )
    head = _head(tab, code_name, shared_rows) + _shared_rows(tab, styles, shared_rows)
    indices = [styles.index(style) for style in longest.styles] if longest else []

    def pieces() -> Iterator[bytes]:
        yield head.encode()
        if longest:
            skipped = shared_rows - longest.row
            yield from table_rows(longest.row + 1, longest.column, longest.values, indices, skipped)
        yield _tail(tab, drawing, tables).encode()

    return pieces()


def _shared_rows(tab: Tab, styles: StyleSheet, last_row: int) -> str:
    cells: list[Cell] = []
    for block in tab.blocks:
        for at, header in enumerate(block.headers):
            cells.append(Cell(block.row, block.column + at, header, block.header_style(at)))
            for row, value in enumerate(block.values[at][: last_row - block.row], block.row + 1):
                cells.append(Cell(row, block.column + at, value, block.styles[at]))  # type: ignore[arg-type]
    for cell in tab.cells:
        cells += [
            cell,
            *(Cell(cell.row, cell.column + n, None, cell.style) for n in range(1, cell.span)),
        ]
    rows: dict[int, dict[int, str]] = {row: {} for row in tab.heights_pt}
    for cell in cells:
        rows.setdefault(cell.row, {})[cell.column] = cell_xml(cell, styles)
    heights = {row: f' ht="{points}" customHeight="1"' for row, points in tab.heights_pt.items()}
    ordered = {row: "".join(rows[row][at] for at in sorted(rows[row])) for row in sorted(rows)}
    return "".join(f'<row r="{n}"{heights.get(n, "")}>{xml}</row>' for n, xml in ordered.items())


def table_rows(
    first_row: int,
    first_column: int,
    values: Sequence[Sequence[object]],
    style_indices: Sequence[int],
    skipped: int = 0,
    digits: int = 15,
) -> Iterator[bytes]:
    """The rows of these columns, but for the first few that are `skipped`.

    A row is its number, again and again, with the rest of its text between. That text is made
    once for each different value of a column.
    """
    if skipped >= len(values[0]):
        return
    columns = [LongColumn.of(each) for each in values]
    opens = [f'<c r="{column_letters(first_column + at)}' for at in range(len(columns))]
    texts = [
        _texts(column.distinct(), f'" s="{index}"', then, digits)
        for column, index, then in zip(columns, style_indices, [*opens[1:], "</row>"], strict=True)
    ]
    rows_at_once = max(1, _CELLS_AT_ONCE // len(columns))
    for first in range(skipped, len(columns[0]), rows_at_once):
        last = min(first + rows_at_once, len(columns[0]))
        numbers = np.array(list(map(str, range(first_row + first, first_row + last))), object)
        pieces = np.empty((last - first, 3 + 2 * len(columns)), object)
        pieces[:, 0], pieces[:, 1::2], pieces[:, 2] = '<row r="', numbers[:, None], f'">{opens[0]}'
        for at, column in enumerate(columns):
            pieces[:, 4 + 2 * at] = texts[at][column.codes[first:last]]
        yield "".join(pieces.ravel().tolist()).encode()


def _texts(values: Sequence[object], before: str, after: str, digits: int) -> np.ndarray:
    number = f"{before}><v>%.{digits}g</v></c>{after}"
    texts = [
        number % value
        if isinstance(value, (float, int)) and math.isfinite(value)
        else f"{before}{_content(value)}{after}"
        for value in values
    ]
    return np.array(texts, object)


def _head(tab: Tab, code_name: str | None, shared_rows: int) -> str:
    last_row = max([shared_rows, *(block.last_row for block in tab.blocks)])
    last_column = max(
        [1, *(b.last_column for b in tab.blocks), *(c.column + c.span - 1 for c in tab.cells)]
    )
    named = f" codeName={quoteattr(code_name)}" if code_name else ""
    across = f'xSplit="{tab.frozen_columns}" ' if tab.frozen_columns else ""
    first_free = cell_name(tab.frozen_rows + 1, tab.frozen_columns + 1)
    pane = (
        f'<pane {across}ySplit="{tab.frozen_rows}" topLeftCell="{first_free}" '
        f'activePane="{"bottomRight" if across else "bottomLeft"}" state="frozen"/>'
    )
    columns = "".join(
        f'<col min="{number}" max="{number}" {_size(width)} customWidth="1"/>'
        for number, width in enumerate(tab.widths, 1)
    )
    return (
        f'{DECLARATION}<worksheet xmlns="{MAIN}" xmlns:r="{RELATION}"><sheetPr{named}>'
        f'<tabColor rgb="FF{RESULT_TAB_COLOUR}"/><pageSetUpPr fitToPage="1"/></sheetPr>'
        f'<dimension ref="A1:{cell_name(last_row, last_column)}"/>'
        f'<sheetViews><sheetView showGridLines="{int(tab.gridlines)}" workbookViewId="0">'
        f"{pane if tab.frozen_rows else ''}</sheetView></sheetViews>"
        f'<sheetFormatPr defaultRowHeight="{ROW_HEIGHT_PT}" customHeight="1"/>'
        f"{f'<cols>{columns}</cols>' if columns else ''}<sheetData>"
    )


def _size(width: float) -> str:
    """A hidden column keeps a width, for when it is unhidden."""
    return 'width="18" hidden="1"' if width == HIDDEN else f'width="{width + 0.71:.2f}"'


def _tail(tab: Tab, drawing: str | None, tables: Sequence[str]) -> str:
    def group(tag: str, members: Sequence[str]) -> str:
        return f"<{tag}>{''.join(members)}</{tag}>" if members else ""

    merges = [
        f'<mergeCell ref="{cell_name(c.row, c.column)}:{cell_name(c.row, c.column + c.span - 1)}"/>'
        for c in tab.cells
        if c.span > 1
    ]
    links = [
        f'<hyperlink ref="{cell_name(c.row, c.column)}" '
        f"location={quoteattr(quoted_place(c.link))}/>"
        for c in tab.cells
        if c.link
    ]
    is_short = all(block.last_row <= _MOST_ROWS_ON_ONE_PAGE for block in tab.blocks)
    one_page, orientation = (int(is_short), "portrait") if tab.charts else (0, "landscape")
    return (
        f"</sheetData>{group('mergeCells', merges)}{group('hyperlinks', links)}"
        '<pageMargins left="0.4" right="0.4" top="0.5" bottom="0.5" header="0.3" footer="0.3"/>'
        f'<pageSetup paperSize="9" fitToHeight="{one_page}" orientation="{orientation}"/>'
        + (f'<drawing r:id="{drawing}"/>' if drawing else "")
        + group("tableParts", [f'<tablePart r:id="{table}"/>' for table in tables])
        + "</worksheet>"
    )
