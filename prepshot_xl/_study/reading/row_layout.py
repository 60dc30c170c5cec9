"""Warnings about rows laid out as in a report: names written once, totals, and empty rows."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ..core_sheets import SCENARIOS
from ..messages import Message, finding
from ..schema import Column, Shape
from .cells import fold, is_blank
from .headers import header_text
from .parse import Rows

_TOTAL = re.compile(
    r"((grand|sub)[ -]?)?totals?\b.*|.*\btotals?|sum|all|all (zones|periods|technologies|others)"
    r"|average|mean|totale|totaal|gesamt|summe|\u5408\u8ba1|\u603b\u8ba1|\u5408\u8a08"
    r"|\u0438\u0442\u043e\u0433\u043e"
)


def row_layout_warnings(rows: Rows, member_counts: dict[str, int]) -> Iterator[Message]:
    if rows.sheet.defines:
        yield from names_are_not_totals(rows)
    if rows.sheet.name == SCENARIOS.name:
        yield from rows_have_values(rows, rows.sheet.columns[:1], _is_filled(rows, ["scenario"]))
    keys = _keys_of(rows)
    if keys and rows.kept:
        yield from rows_have_values(rows, keys, _is_filled(rows, [key.key for key in keys]))
        yield from keys_are_on_every_row(rows, keys, member_counts)


def _keys_of(rows: Rows) -> Sequence[Column]:
    if rows.sheet.shape in (Shape.KEYED, Shape.SERIES):
        return rows.sheet.keys
    return rows.sheet.columns[: rows.sheet.key_count]


def _is_filled(rows: Rows, keys: Sequence[str]) -> np.ndarray:
    """[row, column]."""
    filled = [[cell is not None and not is_blank(cell) for cell in rows.cells(key)] for key in keys]
    return np.array(filled, bool).reshape(len(keys), len(rows.kept)).T


def _value_keys(rows: Rows, keys: Sequence[Column]) -> list[str]:
    return [key for key in rows.positions if key not in {column.key for column in keys}]


def names_are_not_totals(rows: Rows) -> Iterator[Message]:
    key, member = rows.sheet.columns[0].key, rows.sheet.defines
    for number, name in zip(rows.numbers, map(header_text, rows.cells(key)), strict=True):
        if len(rows.kept) > 1 and _TOTAL.fullmatch(fold(name)):
            text = (
                f'"{name}" is read as one more {member}, on top of the others. If it only sums '
                "them up, delete it."
            )
            yield finding("total", text, rows.place(key, number), name)


def rows_have_values(rows: Rows, keys: Sequence[Column], is_named: np.ndarray) -> Iterator[Message]:
    has_value = np.zeros(len(rows.kept), bool)
    for key in _value_keys(rows, keys):
        if not has_value.all():  # on a wide sheet, the first column mostly settles it
            has_value |= _is_filled(rows, [key])[:, 0]
    for at in np.flatnonzero(~has_value & is_named.any(axis=1)).tolist():
        key = keys[is_named[at].argmax()].key
        name = header_text(rows.table.rows[rows.kept[at]][rows.positions[key]])
        text = "This row gives no value, so it has no effect. A blank is never read as 0."
        yield finding("no value", text, rows.place(key, rows.numbers[at]), name)


def keys_are_on_every_row(
    rows: Rows, keys: Sequence[Column], member_counts: dict[str, int]
) -> Iterator[Message]:
    """A key is blank on rows that seem to go on from the row above, which names it."""
    names = [key.key for key in keys]
    is_named = _is_filled(rows, names)
    # A row can only go on from one that names a key which it leaves blank.
    starts = np.argwhere(is_named[:-1] & ~is_named[1:]).tolist()
    if not starts:
        return
    outline = _Outline(rows, keys, is_named)
    reported: set[int] = set()
    for head, axis in starts:
        key = keys[axis]
        if head + 1 in reported or member_counts.get(key.refers) == 1:
            continue
        name = header_text(rows.table.rows[rows.kept[head]][rows.positions[key.key]])
        for at in outline.going_on_from(head, axis):
            reported.add(at)
            text = (
                f"{key.label} is blank here, which means {key.blank}, not {name} as in row "
                f"{rows.numbers[head]}. If {name} is meant, name it on each of its rows; if not, "
                "move this row to the top."
            )
            yield finding(f"blank {key.key}", text, rows.place(key.key, rows.numbers[at]), name)


class _Outline:
    """A sheet's keys, read as an outline whose left columns are headings for those on the right."""

    def __init__(self, rows: Rows, keys: Sequence[Column], is_named: np.ndarray) -> None:
        texts = [[fold(header_text(cell)) for cell in rows.cells(key.key)] for key in keys]
        self._keys = np.array(texts, object).T
        self._is_named, self._is_filled = is_named, _is_filled(rows, _value_keys(rows, keys))
        self._is_list = rows.sheet.shape is Shape.LIST

    def going_on_from(self, head: int, axis: int) -> list[int]:
        """The rows below `head`, blank at `axis`, that look like more of the same."""
        # On a list any key may serve as the heading.
        others = np.arange(self._keys.shape[1]) != axis
        inner = others if self._is_list else np.arange(len(others)) > axis
        end = head + 1
        while end < len(self._keys) and self._is_under(end, head, axis, others & ~inner):
            end += 1
        below = [at for at in range(head + 1, end) if self._is_named[at, inner].any()]
        if any((self._keys[at, inner] == self._keys[head, inner]).all() for at in below):
            return []  # they cover the head's case again, so they are a rule for the rest
        # Rows for all rarely lie between named ones, whichever columns they fill.
        is_between = axis == 0 and not self._is_list and end < len(self._keys)
        return [
            at
            for at in below
            if (is_between or (self._is_filled[at] & self._is_filled[head]).any())
            and not self._has_precedent(at, axis)
        ]

    def _is_under(self, at: int, head: int, axis: int, outer: np.ndarray) -> bool:
        is_same = ~self._is_named[at] | (self._keys[at] == self._keys[head])
        return not self._is_named[at, axis] and bool(is_same[outer].all())

    def _has_precedent(self, at: int, axis: int) -> bool:
        """A row of this form stands above all that name the key, so the blank is deliberate."""
        top = slice(int(self._is_named[:, axis].argmax()))
        same_form = (self._is_named[top] == self._is_named[at]).all(axis=1)
        same_owner = (self._keys[top, :axis] == self._keys[at, :axis]).all(axis=1) | self._is_list
        same_column = (self._is_filled[top] & self._is_filled[at]).any(axis=1)
        return bool((same_form & same_owner & same_column).any())
