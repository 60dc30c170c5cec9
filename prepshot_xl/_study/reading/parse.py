"""Turning a raw table's cells into typed values, with a message for each that will not do."""

import math
import re
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from ..catalogue import Catalogue
from ..groups import GROUP, Group, Members
from ..messages import Message, Place, amount, cell_name, error
from ..origin import ON_BY_YEAR, by_year_cell, place_of
from ..schema import BY_YEAR_NAME, FORMAT_VERSION, Column, Kind, Sheet
from ..typed_units import TypedUnits
from ..units import OR_PROFILE
from .cells import CellError, decimal_mark_of, fold, is_blank, suggestion, to_number, to_text
from .tables import Table

LARGEST_NUMBER = 1e15  # beyond this the solver's arithmetic means nothing
LONGEST_NAME = 100
_MOST_FAULTS_IN_COLUMN = 10_000
_SYNONYMS = {
    "true": "yes",
    "y": "yes",
    "1": "yes",
    "false": "no",
    "n": "no",
    "0": "no",
    "non-dispatchable": "variable",
    "nondispatchable": "variable",
    "hydropower": "hydro",
}


class Faulty:
    """Stands for a cell whose fault is already reported, so that it causes no further ones."""


FAULTY = Faulty()


class Names:
    """The members of a set, found whatever their case and spacing."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = tuple(names)
        self._positions = {fold(name): position for position, name in enumerate(names)}
        self._suggestions: dict[str, str] = {}

    def find(self, text: str) -> int | None:
        return self._positions.get(fold(text))

    def suggest(self, text: str) -> str:
        if text not in self._suggestions and len(self._suggestions) < 200:
            self._suggestions[text] = suggestion(text, self.names)
        return self._suggestions.get(text, "")


@dataclass(frozen=True)
class Added:
    """The rows that a sheet gains from the cells of By year. Its dicts are by column position."""

    cells: dict[int, list[object]]
    units: list[str]
    key_columns: dict[int, int]  # the column of By year in which each key is typed, from 1


@dataclass
class Rows:
    """The rows of one sheet that hold anything, and their cells by column position."""

    sheet: Sheet
    table: Table
    positions: dict[str, int]
    units: dict[int, str] = field(default_factory=dict)  # by position, of changed headers
    added: Added | None = None  # `kept` counts them on from the table's last row
    kept: list[int] = field(init=False)
    numbers: list[int] = field(init=False)

    def __post_init__(self) -> None:
        self._columns = list(zip_longest(*self.table.rows))
        blank: Sequence[int] = range(len(self.table.rows))
        for cells in (
            self._columns[at] for at in self.positions.values() if at < len(self._columns)
        ):
            blank = [at for at in blank if cells[at] is None or is_blank(cells[at])]
        self.kept = sorted(set(range(len(self.table.rows))).difference(blank))
        self.numbers = [self.table.row_number(at) for at in self.kept]

    def cells(self, key: str) -> list[object]:
        position = self.positions[key]
        is_there = position < len(self._columns)
        blanks: list[object] = [None] * len(self.table.rows)
        cells = list(self._columns[position]) if is_there else blanks
        if self.added:
            cells += self.added.cells.get(position) or [None] * len(self.added.units)
        return [cells[at] for at in self.kept]

    def units_of(self, key: str) -> list[str]:
        """Of each cell; empty where it is the column's own."""
        own = self.units.get(self.positions[key], "")
        if not self.added:
            return [own] * len(self.kept)
        # The unit of an added row is that of the one input that it gives.
        is_given = self.added.cells.get(self.positions[key]) or [None] * len(self.added.units)
        pairs = zip(self.added.units, is_given, strict=True)
        units = [own] * len(self.table.rows) + ["" if c is None else unit for unit, c in pairs]
        return [units[at] for at in self.kept]

    def with_added(self, added: Added, numbers: Sequence[int]) -> "Rows":
        more, first = copy(self), len(self.table.rows)
        more.added, more.numbers = added, [*self.numbers, *numbers]
        more.kept = [*self.kept, *range(first, first + len(numbers))]
        return more

    def own(self) -> "Rows":
        """Those that are on the sheet itself."""
        own = self.only([at for at, number in enumerate(self.numbers) if number < ON_BY_YEAR])
        own.added = None
        return own

    def only(self, positions: Sequence[int]) -> "Rows":
        """Just these of its rows, in this order."""
        some = copy(self)
        some.kept = [self.kept[at] for at in positions]
        some.numbers = [self.numbers[at] for at in positions]
        return some

    def place(self, key: str, row_number: int) -> Place:
        position = self.positions[key]
        if self.added and row_number >= ON_BY_YEAR and position in self.added.key_columns:
            cell = cell_name(by_year_cell(row_number)[0], self.added.key_columns[position])
            return Place(BY_YEAR_NAME, cell)
        return place_of(self.sheet.name, row_number, position + 1)

    def called(self, key: str, row_number: int, beside: int) -> str:
        """Such as "Row 7", in a message at the row `beside`; with its sheet, if that may differ."""
        is_plain = max(row_number, beside) < ON_BY_YEAR
        return f"Row {row_number}" if is_plain else str(self.place(key, row_number))


class Parser:
    """Reads columns against the sets known so far, and collects the faults."""

    def __init__(
        self, catalogue: Catalogue, messages: list[Message], version: int = FORMAT_VERSION
    ) -> None:
        self.catalogue, self.messages, self.version = catalogue, messages, version
        self.units = TypedUnits()
        self.sets: dict[str, Names] = {}
        self.groups: tuple[Group, ...] = ()
        self.rows_of_named_groups: set[int] = set()  # on the sheet that lists them
        self.named_groups: set[str] = set()

    def column(self, rows: Rows, column: Column, key: str | None = None) -> list[Any]:
        """A value in the column's own unit, None (blank) or FAULTY for each row."""
        key = key or column.key
        cells = rows.cells(key)
        if not cells or (not column.required and cells.count(None) == len(cells)):
            return cells  # as with most columns of most studies
        units = rows.units_of(key) if column.unit else [""] * len(cells)
        as_typed = {unit: column.in_unit(unit) if unit else column for unit in set(units)}
        is_converted = {unit: each.is_converted for unit, each in as_typed.items()}
        if not any(is_converted.values()) and (numbers := _sound_numbers(cells, column)):
            return numbers
        decimal_mark = decimal_mark_of(cells)
        plain = column.kind in (Kind.NUMBER, Kind.NUMBER_OR_PROFILE)
        low, high = max(column.minimum, -LARGEST_NUMBER), min(column.maximum, LARGEST_NUMBER)
        known: dict[tuple[type, object, str], Any] = {}
        values: list[Any] = []
        faults = 0
        for row_number, cell, unit in zip(rows.numbers, cells, units, strict=True):
            if cell is None and not column.required:
                values.append(None)
                continue
            if plain and type(cell) is float:
                number = as_typed[unit].from_typed(cell) if is_converted[unit] else cell
                if low < number < high:
                    values.append(number)
                    continue
            try:
                if (typed := (type(cell), cell, unit)) not in known:
                    known[typed] = self.value(cell, as_typed[unit], decimal_mark)
                values.append(known[typed])
            except CellError as fault:
                values.append(FAULTY)
                if (faults := faults + 1) <= _MOST_FAULTS_IN_COLUMN:
                    self.messages.append(error(str(fault), rows.place(key, row_number)))
        return values

    def value(self, cell: object, column: Column, decimal_mark: str | None = None) -> Any:
        if is_blank(cell):
            if column.required:
                raise CellError(f"{column.label} is blank, but a value is needed.")
            return None
        if column.kind in (Kind.NUMBER, Kind.WHOLE):
            return _in_range(to_number(cell, decimal_mark), column)
        if column.kind is Kind.NUMBER_OR_PROFILE:
            return self._number_or_profile(cell, column, decimal_mark)
        text = to_text(cell)
        if column.kind is Kind.REFERENCE:
            return self._member(text, column)
        if column.kind is Kind.MEMBER_LIST:
            return self._members(text, column)
        if column.kind is Kind.CHOICE:
            return _choice(text, column.choices)
        if len(text) > LONGEST_NAME:
            raise CellError(f"This name is too long: keep it to {LONGEST_NAME} characters.")
        return text

    def group(self, text: str, set_name: str) -> Group | None:
        """The group of that name, unless a member of the set has the name."""
        at = self.sets[GROUP].find(text) if self.groups else None
        if at is None or self.sets[set_name].find(text) is not None:
            return None
        self.rows_of_named_groups |= self.groups[at].rows
        self.named_groups.add(self.groups[at].name)
        return self.groups[at]

    def _member(self, text: str, column: Column) -> int | Group | Faulty:
        set_name = column.refers
        if set_name not in self.sets:  # its own sheet could not be read
            return FAULTY
        names = self.sets[set_name]
        position = names.find(text)
        if position is None:
            sheet, hint = self.catalogue.set_sheets[set_name], names.suggest(text)
            group = self.group(text, set_name) if sheet.groups_in else None
            if group and column.takes_groups:
                return group
            if group:
                raise CellError(f'"{text}" is a group, and this must be one {set_name}.')
            if column.takes_groups and not hint:
                hint = self.sets[GROUP].suggest(text)
            raise CellError(f'"{text}" is not on the {sheet.name} sheet.{hint}')
        return position

    def _members(self, text: str, column: Column) -> tuple[int, ...] | Faulty:
        set_name = column.refers
        if set_name not in self.sets:
            return FAULTY
        whole = self.sets[set_name].find(text) is not None
        whole |= column.takes_groups and self.group(text, set_name) is not None
        members = [self._member(part, column) for part in ([text] if whole else split_names(text))]
        if not members:
            raise CellError(f'"{text}" names no {set_name}.')
        singles = sorted({member for member in members if isinstance(member, int)})
        if not (groups := [member for member in members if isinstance(member, Group)]):
            return tuple(singles)
        found = Members(sorted({*singles, *(at for group in groups for at in group.members)}))
        names = [self.sets[set_name].names[at] for at in singles]
        found.label = ", ".join([*(group.name for group in groups), *names])
        return found

    def _number_or_profile(
        self, cell: object, column: Column, decimal_mark: str | None
    ) -> float | str | Faulty:
        profiles = self.sets.get("profile")
        text = to_text(cell)
        if profiles and (position := profiles.find(text)) is not None:
            return profiles.names[position]
        try:
            number = to_number(cell, decimal_mark)
        except CellError:
            if not any(character.isalpha() for character in text):
                raise
            if profiles is None:
                return FAULTY
            raise CellError(
                f'"{text}" is neither a number nor a column on Profiles.{profiles.suggest(text)}'
            ) from None
        return _in_range(number, column)


def _sound_numbers(cells: list[Any], column: Column) -> list[Any] | None:
    """The whole column at once, if it holds only numbers and none of them needs a message."""
    is_numeric = column.kind in (Kind.NUMBER, Kind.NUMBER_OR_PROFILE, Kind.WHOLE)
    if not is_numeric or not set(map(type, cells)) <= {float, int}:
        return None
    if not sum(map(abs, cells)) < 1e300:  # NaN would hide from min and max
        return None
    cells = list(map(float, cells))
    if range_fault(min(cells), column) or range_fault(max(cells), column):
        return None
    if column.kind is not Kind.WHOLE:
        return cells
    return list(map(int, cells)) if all(map(float.is_integer, cells)) else None


def split_names(text: str) -> list[str]:
    """At semicolons, if there are any, so that a name may hold a comma."""
    parts = re.split(";" if ";" in text else "[,\uff0c\u3001]", text)
    return [part.strip() for part in parts if part.strip()]


def _choice(text: str, choices: Sequence[str], synonyms: Mapping[str, str] = _SYNONYMS) -> str:
    for spelling in (fold(text), synonyms.get(fold(text), "")):
        if spelling in choices:
            return spelling
    raise CellError(f'"{text}" is not one of: {", ".join(choices)}.{suggestion(text, choices)}')


def column_amount(column: Column, value: float) -> str:
    """A value that is in the column's own unit, written in the unit in which it is typed."""
    value = column.to_typed(value)
    if column.is_share:
        per = column.typed_unit.removeprefix("%") if column.is_converted else ""
        return f"{amount(value * 100)}%{per}"
    return f"{amount(value)} {column.typed_unit or column.unit.removesuffix(OR_PROFILE)}".strip()


def range_fault(number: float, column: Column) -> str | None:
    """Why this column cannot hold this number of its own unit, if it cannot."""

    def shown(value: float) -> str:
        if column.is_converted:
            return column_amount(column, value)
        if column.is_share:
            return f"{amount(value * 100)}%"
        return f"{value:g}" if column.kind is Kind.WHOLE else amount(value)

    if number == math.inf:
        return None if column.unlimited else f"{column.label} cannot be unlimited."
    if abs(number) > LARGEST_NUMBER:
        hint = " For no limit, type unlimited." if column.unlimited else ""
        return f"{number / column.factor:g} is too large to calculate with.{hint}"
    if column.kind is Kind.WHOLE and not number.is_integer():
        of_what = f" of {column.unit}" if column.factor != 1 else ""
        return f"{column.label} must be a whole number{of_what}, not {number}."
    if number < column.minimum or (column.positive and number == column.minimum):
        relation = "above" if column.positive else "at least"
        return f"{column.label} must be {relation} {shown(column.minimum)}, not {shown(number)}."
    if number > column.maximum:
        typed = column.to_typed(number)
        hint = f" For {typed:g}%, type the % sign too." if column.is_share and typed > 2 else ""
        return f"{column.label} must be at most {shown(column.maximum)}, not {shown(number)}.{hint}"
    return None


def _in_range(typed: float, column: Column) -> float:
    number = column.from_typed(typed)
    if fault := range_fault(number, column):
        raise CellError(fault)
    return int(number) if column.kind is Kind.WHOLE else number
