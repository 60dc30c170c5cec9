"""Reading rows of plain numbers and names in bulk, many times as fast as a parser of XML.

Without its values and its number, a row of a long table is nearly always the row above it again.
So its cells' columns, styles and types are worked out only when that changes.
"""

import re
from collections.abc import Collection, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from openpyxl.utils import column_index_from_string

_START, _END, _HOLE = b'<row r="', b"</row>", b"<v/>"
_VALUE = re.compile(rb"<v>([-+.\deE]+)</v>")
_INLINE = re.compile(  # printable ASCII with nothing to unescape
    rb""" t="inlineStr"><is><t(?: xml:space="preserve")?>([ -%'-;=?-~]+)</t></is>"""
)
_CELL = rb'<c r="[A-Z]{1,3}\d+"(?: s="\d+")?(?: t="[ns]")?(?:/>|><v/></c>)'
_PLAIN_ROW = re.compile(rb'\d+"[^>]*>(?:%s)+' % _CELL)
_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)\d+"(?: s="(\d+)")?(?: t="([ns])")?>')

_ROW_NUMBER = re.compile(rb'(?:^|(?<=[A-Z]))\d+(?=")')  # at its start, and in each address


class _Form(NamedTuple):
    """What rows that differ only in their number and values have in common."""

    around_number: list[bytes]
    columns: list[int]  # of the filled cells
    names: list[int]  # the positions among them of shared strings


def take_plain_rows(
    xml: bytes, strings: Sequence[str], special_styles: Collection[int]
) -> tuple[dict[int, dict[int, object]], bytes]:
    """Their cells by row and column, and the sheet without them, for the parser to read.

    A row is left to it for a formula, an error, an escape or one of the `special_styles`.
    """
    first, *pieces = xml.split(_START)
    if xml.count(b"<row") != len(pieces) or b"<!" in xml:
        return {}, xml  # a row with no number counts on from the one before
    special = {b"%d" % style for style in special_styles}
    special |= {b""} if 0 in special_styles else set()
    rows: dict[int, dict[int, object]] = {}
    left, form, names = [first], None, list(strings)
    has_inline_text = b"<is>" in xml

    @cache
    def as_shared(text: bytes) -> bytes:
        names.append(text.decode())
        return b' t="s"><v>%d</v>' % (len(names) - 1)

    for piece in pieces:
        row, is_closed, after = piece.partition(_END)
        if has_inline_text:
            row = _INLINE.sub(lambda found: as_shared(found[1]), row)
        number, parts = row[: row.find(b'"')], _VALUE.split(row)
        bare, texts = _HOLE.join(parts[::2]), parts[1::2]
        if not form or number.join(form.around_number) != bare:
            form = _form_of(bare, special)
        cells = _cells(form, texts, names) if form and is_closed else None
        if cells:
            rows[int(number)] = cells
        left.append(_START + piece if cells is None else after)
    return rows, b"".join(left)


def _form_of(bare: bytes, special: Collection[bytes]) -> _Form | None:
    """None unless the row is plain."""
    if not _PLAIN_ROW.fullmatch(bare):
        return None
    filled = _FILLED_CELL.findall(bare)
    if any(style in special for _, style, _ in filled):
        return None
    return _Form(
        _ROW_NUMBER.split(bare),
        [_column(letters) for letters, _, _ in filled],
        [at for at, (_, _, kind) in enumerate(filled) if kind == b"s"],
    )


def _cells(form: _Form, texts: list[bytes], strings: Sequence[str]) -> dict[int, object] | None:
    if len(texts) != len(form.columns):
        return None
    cells: dict[int, object] = dict(zip(form.columns, map(float, texts), strict=True))
    for at in form.names:
        cells[form.columns[at]] = name = strings[int(texts[at])]
        if "_x" in name:
            return None
    return cells


@lru_cache(maxsize=4096)
def _column(letters: bytes) -> int:
    return int(column_index_from_string(letters.decode()))
