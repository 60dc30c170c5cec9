"""What we tell the planner, and the cell it is about."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

Level = Literal["error", "warning", "note"]
_MOST_PER_COLUMN = 25


class Place(NamedTuple):
    """A cell of a sheet, or the sheet as a whole where `cell` is None."""

    sheet: str | None = None
    cell: str | None = None

    def __str__(self) -> str:
        return "!".join(part for part in self if part)


NOWHERE = Place()


def column_letters(column: int) -> str:
    """Excel's name for a column counted from 1."""
    letters = ""
    while column:
        column, remainder = divmod(column - 1, 26)
        letters = chr(ord("A") + remainder) + letters
    return letters


def cell_name(row: int, column: int) -> str:
    return f"{column_letters(column)}{row}"


@dataclass(frozen=True)
class Message:
    """An error, warning or note, with the sheet and cell it concerns where there is one."""

    level: Level
    text: str
    sheet: str | None = None
    cell: str | None = None

    def __str__(self) -> str:
        place = str(Place(self.sheet, self.cell))
        return f"{self.level.capitalize()}: {place + ': ' if place else ''}{self.text}"


def error(text: str, place: Place = NOWHERE) -> Message:
    return Message("error", text, *place)


def warning(text: str, place: Place = NOWHERE) -> Message:
    return Message("warning", text, *place)


def note(text: str, place: Place = NOWHERE) -> Message:
    return Message("note", text, *place)


class InputError(Exception):
    """The input cannot be used. `messages` holds every fault that was found."""

    def __init__(self, messages: Iterable[Message]) -> None:
        self.messages = tuple(messages)
        super().__init__("\n".join(str(message) for message in self.messages))


def refusal(text: str, place: Place = NOWHERE) -> InputError:
    return InputError([error(text, place)])


def has_errors(messages: Iterable[Message]) -> bool:
    return any(message.level == "error" for message in messages)


def tidy(messages: Iterable[Message]) -> tuple[Message, ...]:
    """Errors first, no repeats, and a count in place of a flood from one pasted column."""
    by_column: dict[tuple[str, str | None, str], list[Message]] = {}
    kept = []
    for message in dict.fromkeys(messages):
        column = (message.level, message.sheet, (message.cell or "").rstrip("0123456789"))
        same_column = by_column.setdefault(column, [])
        same_column.append(message)
        if len(same_column) <= _MOST_PER_COLUMN or not message.cell:
            kept.append(message)
    for same_column in by_column.values():
        rest = same_column[_MOST_PER_COLUMN:]
        if rest and rest[0].cell:
            text = f"{len(rest):,} more in this column, from here on. First: {rest[0].text}"
            kept.append(Message(rest[0].level, text, rest[0].sheet, rest[0].cell))
    order = ("error", "warning", "note")
    return tuple(sorted(kept, key=lambda message: order.index(message.level)))


def amount(value: float) -> str:
    """A number as a person would write it in a sentence."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
