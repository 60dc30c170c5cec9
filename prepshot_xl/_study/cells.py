"""Reading one cell as a name or a number, however it was typed."""

import datetime
import difflib
import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))
_DASHES = {"-", "--", "\u2013", "\u2014", "\u2212"}
_UNLIMITED = {"inf", "+inf", "infinity", "infinite", "unlimited", "no limit", "\u221e"}
_NUMBER = re.compile(r"([+-]?) ?([\d.,' ]*\d[.,]?|\d)(e[+-]?\d+)? ?(%?)")
_EITHER_MARK = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DATES = (datetime.date, datetime.time, datetime.timedelta)


@dataclass(frozen=True)
class BrokenCell:
    """A cell that holds no usable value, such as #DIV/0!, and why."""

    reason: str
    serial: float | None = None  # of a date, in days


class CellError(ValueError):
    """The cell cannot be read as asked; the text says why, in the planner's words."""


def clean(text: str) -> str:
    """Text without stray, doubled, non-breaking or invisible spaces."""
    return " ".join(text.translate(_INVISIBLE).split())


def fold(text: str) -> str:
    """The form in which two spellings of one name are equal."""
    return clean(unicodedata.normalize("NFKC", text)).casefold()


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
    _refuse_broken(value)
    if isinstance(value, bool):
        raise CellError(f"{to_text(value)} is not a number.")
    text = fold(repr(value) if isinstance(value, int | float) else str(value))
    if text in _UNLIMITED:
        return math.inf
    if isinstance(value, int | float):
        decimal_mark = "."
    match = _NUMBER.fullmatch(text.replace("\u2212", "-").replace("\u2019", "'"))
    if not match:
        raise CellError(f'"{to_text(value)}" is not a number. Type it without a unit or symbol.')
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
        match = _NUMBER.fullmatch(fold(text))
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
    return f"0{re.sub(r'[^0-9]', '', _ascii_digits(whole))}.{_ascii_digits(fraction)}0"


def _ascii_digits(text: str) -> str:
    return "".join(str(unicodedata.decimal(character, character)) for character in text)
