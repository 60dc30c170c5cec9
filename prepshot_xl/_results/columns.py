"""Fitting a tab's columns to its tables: widths, the heights of headers, and which are hidden.

A header is the name by which formulas know its column, so it can hold no line break or hard space.
Only the column's width decides where it wraps.
"""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

from .layout import (
    HIDDEN,
    ROW_HEIGHT_PT,
    Block,
    Tab,
    is_number,
    text_width,
    widest,
    wrapped_height_pt,
)
from .long_column import LongColumn

_MOST_WIDTH, _MOST_LINES = 40, 2
_HELP_WIDTH, _SMALL_PRINT = 110, 0.75  # a line that is easy to read; a stamp's letter, in digits
# Text is this much narrower or wider than reckoned, by program, zoom and screen.
_STRETCHES = (0.92, 1.0, 1.12)
_LETTERS = {" ijlI.,:;'": 0.48, "frtJ()/-": 0.67, "cszEFLS": 0.86, "mwMW%": 1.62}  # in digits
_UNIT = re.compile(r"\([^()]*\)|\bper \S+")
_PIECE = re.compile(r"[^ /-]*[ /-]+|[^ /-]+")  # a line may end after any of these


def fit_headers(tab: Tab) -> None:
    """Widen columns until no header breaks inside a word or a unit, and give headers their room."""
    widths = list(tab.widths)
    for column, width in enumerate(widths, 1):
        headers = tuple(block.headers[at] for block, at in _under(tab, column))
        widths[column - 1] = width if width == HIDDEN else _header_width(headers, width)
    tab.widths, lines = widths, dict[int, int]()
    for block in tab.blocks:
        in_sight = zip(block.headers, widths[block.column - 1 :], strict=False)
        most = max(len(_lines(text, width / _STRETCHES[-1])) for text, width in in_sight if width)
        has_buttons = bool(block.name and block.filters)  # they would cover the last line
        lines[block.row] = max(lines.get(block.row, 1), most + has_buttons)
    tab.heights_pt |= {row: ROW_HEIGHT_PT * count + 2 for row, count in lines.items()}


def fit_heading(tab: Tab) -> None:
    """Keep the help and the stamp above the tab's columns, beyond which print may cut them off."""
    _, help_cell, stamp = tab.cells[:3]
    if (lacking := _SMALL_PRINT * text_width(str(stamp.value)) - sum(tab.widths)) > 0:
        more = math.ceil(lacking / sum(map(bool, tab.widths)))
        tab.widths = [width and width + more for width in tab.widths]
        fit_headers(tab)
    text, widths = str(help_cell.value), tab.widths
    spans = (count for count in range(1, len(widths)) if sum(widths[:count]) >= _HELP_WIDTH)
    span = next(spans, len(widths))
    if "\n" in text or text_width(text) > sum(widths[:span]):
        style = replace(help_cell.style, wrap=True, top=True)
        tab.cells[1] = replace(help_cell, style=style, span=span)
        tab.heights_pt[help_cell.row] = wrapped_height_pt(text, sum(widths[:span]))


def hide_blank_columns(tab: Tab) -> None:
    """They stay in their Tables, for the planner's formulas. The first holds the tab's title."""
    widths = list(tab.widths)
    for column in range(2, len(widths) + 1):
        under = _under(tab, column)
        if under and all(block.length and is_blank(block.values[at]) for block, at in under):
            widths[column - 1] = HIDDEN
    tab.widths = widths


def is_blank(values: Iterable[object]) -> bool:
    values = values.distinct() if isinstance(values, LongColumn) else values
    return not any(
        value.strip() if isinstance(value, str) else is_number(value) for value in values
    )


def number_width(values: Iterable[object], number_format: str) -> float:
    """Enough that none shows as ####."""
    largest = max((abs(value) for value in values if is_number(value)), default=0.0)
    largest *= 1000 if "%" in number_format else 1  # the sign takes a digit's room
    return widest([f"-{largest:,.{decimals_of(number_format)}f}"])


def decimals_of(number_format: str) -> int:
    found = re.search(r"\.(0+)", number_format)
    return len(found[1]) if found else 0


def telling_format(number_format: str, values: Iterable[object]) -> str:
    """With up to three more decimals, if a small system's figures would otherwise read as 0."""
    largest = max((abs(value) for value in values if is_number(value)), default=0.0)
    if not largest or "#,##0" not in number_format or "[" in number_format:
        return number_format
    has, needs = decimals_of(number_format), 1 - math.floor(math.log10(largest))
    if not has < needs <= has + 3:
        return number_format
    return re.sub(r"0(\.0+)?(?=;|$)", f"0.{'0' * needs}", number_format)


def _under(tab: Tab, column: int) -> list[tuple[Block, int]]:
    return [(b, column - b.column) for b in tab.blocks if b.column <= column <= b.last_column]


@lru_cache(maxsize=1024)
def _header_width(headers: Sequence[str], least: float) -> float:
    width = least
    while width < _MOST_WIDTH and not all(_wraps_well(header, width) for header in headers):
        width += 0.5
    return width


def _wraps_well(header: str, width: float) -> bool:
    """In the same places whatever the stretch, which also keeps it clear of its neighbours."""
    lines, *others = (_lines(header, width / stretch) for stretch in _STRETCHES)
    if len(lines) > _MOST_LINES or any(other != lines for other in others):
        return False
    end = len(lines[0])
    is_in_unit = any(unit.start() < end < unit.end() for unit in _UNIT.finditer(header))
    return len(lines) == 1 or (lines[0].endswith(" ") and not is_in_unit)


def _lines(text: str, room: float) -> list[str]:
    lines = [""]
    for piece in _PIECE.findall(text):
        for part in [piece] if _bold_width(piece) <= room else piece:
            if lines[-1] and _bold_width(lines[-1] + part) > room:
                lines.append("")
            lines[-1] += part
    return lines


@lru_cache(maxsize=4096)
def _bold_width(text: str) -> float:
    return sum(map(_letter_width, text.rstrip()))


@lru_cache(maxsize=1024)
def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF":
        return 2
    usual = 1.2 if letter.isupper() else 1.02
    return next((width for letters, width in _LETTERS.items() if letter in letters), usual)
