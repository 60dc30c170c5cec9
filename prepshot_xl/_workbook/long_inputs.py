"""Writing the rows of long input tables in bulk: XlsxWriter takes ten times as long for a cell."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from .package import Package
from .sheet_xml import table_rows

_ROWS_ALWAYS_DRAWN = 100  # they give the table its styles, and tell that it is filled
_DIGITS = 16  # as XlsxWriter writes them


class PlainRows(NamedTuple):
    """The last rows of a table, which hold only numbers and blanks."""

    first_row: int  # from 1
    columns: Sequence[Sequence[object]]
    formats: Sequence[Any]  # XlsxWriter's, which have an index once its workbook is closed


def rows_to_draw(columns: Sequence[Sequence[object]]) -> int:
    """How many rows are left to XlsxWriter: down to the last text, which it shares among cells."""
    count = min(_ROWS_ALWAYS_DRAWN, len(columns[0]))
    for cells in columns:
        if not set(map(type, cells)) <= {float, int, type(None)}:
            texts = (at for at, cell in enumerate(cells, 1) if isinstance(cell, str))
            count = max(count, max(texts, default=0))
    return count


def add_plain_rows(package: Package, sheet: str, rows: PlainRows) -> None:
    """They go above the spare rows, and the Table grows by as many."""
    if not (count := len(rows.columns[0])):
        return
    part = package.sheets()[sheet]
    above, spare, below = b"".join(package.chunks(part)).partition(
        b'<row r="%d"' % (rows.first_row + count)
    )
    styles = [each.xf_index for each in rows.formats]
    xml = table_rows(rows.first_row, 1, rows.columns, styles, digits=_DIGITS)
    package.put(part, [above, *xml, spare + below])
    (table,) = package.related(part, "table")
    for each in package.xml(table).xpath("//*[@ref]"):  # the Table and its filter
        start, last_row = re.split(r"(?<=[A-Z])(?=\d+$)", each.get("ref"))
        each.set("ref", f"{start}{int(last_row) + count}")
    package.touch(table)
