"""Reading one cell as a name or a number, however it was typed."""

import datetime
import difflib
import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))
_DASHES = {"-", "--", "\u2013", "\u2014", "\u2212"}
_UNLIMITED = {"inf", "+inf", "infinity", "infinite", "unlimited", "no limit", "\u221e"}
_NUMBER = re.compile(r"([+-]?) ?([\d.,' ]*\d[.,]?|\d)(e[+-]?\d+)? ?(%?)", re.ASCII)
_PLAIN = re.compile(r"-?\d+(\.\d+)?(e[+-]?\d{1,3})?", re.ASCII)  # as programs write numbers
# Full-width and small forms of ASCII, as East Asian keyboards type them.
_NARROWED = {
    code: unicodedata.normalize("NFKC", chr(code))
    for code in (*range(0xFF01, 0xFF5F), *range(0xFE50, 0xFE6C))
} | {0x2212: "-", 0x2019: "'"}
# Digits that are part of a word and no footnote: the 2 of CO2, the 3 of m3 or km3.
_SPELLING_DIGITS = re.compile(
    r"(?<=[a-z])[\u2080-\u2089]+(?!\d)|(?:\b[khm]?m|\^)[\u00b2\u00b3](?!\d)", re.IGNORECASE
)
_EITHER_MARK = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DATES = (datetime.date, datetime.time, datetime.timedelta)


@dataclass(frozen=True)
class BrokenCell:
    """A cell that holds no usable value, such as #DIV/0!, and why."""

    reason: str
    serial: float | None = None  # of a date, in days


class CellError(ValueError):
    """The cell cannot be read as asked; the text says why, in the planner's words."""


@lru_cache(maxsize=4096)  # headers and names come again in every row and scenario
def clean(text: str) -> str:
    """Text without stray, doubled, non-breaking or invisible spaces."""
    return " ".join(text.translate(_INVISIBLE).split())


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """The form in which two spellings of one name are equal.

    A footnote mark stays a mark, or Unit 1 with footnote 2 would be taken for Unit 12.
    """
    if not text.isascii():
        text = _SPELLING_DIGITS.sub(lambda word: unicodedata.normalize("NFKC", word[0]), text)
        text = "".join(
            unicodedata.normalize("NFC" if is_mark else "NFKC", "".join(run))
            for is_mark, run in groupby(text, _is_mark)
        )
    return clean(text).casefold()


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and clean(value) in {"", *_DASHES})


def to_text(value: object) -> str:
    """A name as Excel shows it: it stores the names 1 and TRUE as a number and a Boolean."""
    _refuse_broken(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return clean(str(value))


def to_number(value: object, decimal_mark: str | None = None) -> float:
    """The number in a cell. `decimal_mark` settles text such as 1,234, else it is refused."""
    if (type(value) is float or type(value) is int) and abs(value) < 1e300:
        return float(value)
    if type(value) is str and _PLAIN.fullmatch(value) and (decimal_mark == "." or "." not in value):
        return float(value)
    _refuse_broken(value)
    if isinstance(value, bool):
        raise CellError(f"{to_text(value)} is not a number.")
    text = _number_text(repr(value) if isinstance(value, int | float) else str(value))
    if text in _UNLIMITED:
        return math.inf
    if isinstance(value, int | float):
        decimal_mark = "."
    match = _NUMBER.fullmatch(text)
    if not match:
        raise CellError(f'"{to_text(value)}" is not a number. {_how_to_type(text)}')
    sign, digits, exponent, percent = match.groups()
    digits = digits.strip()
    if _EITHER_MARK.fullmatch(digits) and not exponent:
        if decimal_mark is None:
            whole, rest = re.split("[.,]", digits)
            raise CellError(
                f'The text "{to_text(value)}" could mean {whole}{rest} or {whole} and {rest} '
                "thousandths. Type it again as a number."
            )
    else:
        decimal_mark = _decimal_mark(digits)
    plain = _without_grouping(digits, decimal_mark)
    if plain is None:
        raise CellError(f'"{to_text(value)}" is not a number: its digits are grouped oddly.')
    # Shifting the exponent keeps 7% exactly equal to 0.07.
    power = (int(exponent[1:12]) if exponent else 0) - (2 if percent else 0)
    return float(f"{sign}{plain}e{power}")


def decimal_mark_of(values: Iterable[object]) -> str | None:
    """The decimal mark that all the unambiguous numbers typed as text agree on, if any."""
    marks = set()
    for text in {value for value in values if isinstance(value, str)}:
        match = _NUMBER.fullmatch(_number_text(text))
        digits = match.group(2).strip() if match else ""
        if re.search("[.,]", digits) and not _EITHER_MARK.fullmatch(digits):
            mark = _decimal_mark(digits)
            if _without_grouping(digits, mark) is not None:
                marks.add(mark)
    return marks.pop() if len(marks) == 1 else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or nothing."""
    found = nearest(name, known)
    return f' Did you mean "{found}"?' if found else ""


def nearest(name: str, known: Iterable[str]) -> str | None:
    spellings = {fold(other): other for other in known}
    close = difflib.get_close_matches(fold(name)[:100], spellings, n=1, cutoff=0.6)
    return spellings[close[0]] if close else None


def _is_mark(character: str) -> bool:
    """Whether it is a raised, lowered or circled digit, or a fraction."""
    return unicodedata.category(character) == "No"


def _number_text(text: str) -> str:
    return clean(text.translate(_NARROWED)).casefold()


def _how_to_type(text: str) -> str:
    if mark := next(filter(_is_mark, text), None):
        return (
            f'"{mark}" could be a footnote mark, a power or a fraction. Type the value in plain '
            "digits, and put any footnote under Notes."
        )
    if any(character.isnumeric() and not character.isascii() for character in text):
        return "Type it with the digits 0 to 9."
    return "Type it without a unit or symbol."


def _refuse_broken(value: object) -> None:
    if isinstance(value, BrokenCell):
        raise CellError(value.reason)
    if isinstance(value, _DATES):
        raise CellError(
            "Excel has turned this entry into a date or time. Set the cell's format to General "
            "(or to Text, for a name) and type it again."
        )


def _decimal_mark(digits: str) -> str:
    """The last mark is the decimal one, unless it repeats and so groups thousands."""
    marks = re.findall("[.,]", digits)
    if not marks:
        return "."
    if marks.count(marks[-1]) == 1:
        return marks[-1]
    return "," if marks[-1] == "." else "."


def _without_grouping(digits: str, decimal_mark: str) -> str | None:
    whole, _, fraction = digits.partition(decimal_mark)
    # Groups of two are India's lakhs and crores.
    grouped = re.fullmatch(r"\d*|[1-9]\d{0,2}(?:([.,' ])\d{3})(?:\1\d{3})*", whole) or re.fullmatch(
        r"[1-9]\d?(?:,\d\d)+,\d{3}", whole
    )
    if not grouped or not re.fullmatch(r"\d*", fraction):
        return None
    return f"0{re.sub(r'[^0-9]', '', whole)}.{fraction}0"
