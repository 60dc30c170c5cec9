"""Reading the wide sheets: time down the side, a column for each zone, station or profile."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..messages import Message, Place, cell_name, error, finding
from ..origin import ON_BY_YEAR, Origin, by_year_cell
from ..scenarios.editor import Editor
from ..schema import BY_YEAR_NAME, NOTES, Column
from .by_year import ByYear, YearRow
from .cells import CellError, fold, is_blank, to_number
from .headers import header_text
from .keyed import KeyedSheet
from .parse import Parser, Rows, range_fault
from .resolve import Resolved
from .series_units import SINCE, headed_in, in_own_unit, name_and_unit, unit_is_said

_ALTERNATIVE = re.compile(r"(.+?) ?\[(.+)\]")
NUMBER_AS_NAME = 'A profile cannot be called "{}": it would be taken for the number.'


@dataclass(frozen=True)
class TypedColumn:
    values: np.ndarray  # [year, period, step], NaN in any gaps
    rows: np.ndarray
    number: int  # of the column, from 1
    place: Place  # of its header


def alternative_parts(header: str) -> tuple[str, str] | None:
    """From "North [Dry]", the name and the label."""
    parts = _ALTERNATIVE.fullmatch(header)
    return (parts[1], parts[2]) if parts else None


def unused_column(name: str, label: str, place: Place) -> Message:
    users = "Scenarios" if label else "Operation, Reservoirs, Water rules or Scenarios"
    what = "series" if place.sheet == BY_YEAR_NAME else "column"
    text = f'The {what} "{name}" has no effect: no cell of {users} names it.'
    return finding(users, text, place, name)


def taken_as_none(name: str, column: Column, place: Place) -> Message:
    text = f"{name} has no column here, so its {column.label.lower()} is only that of its sectors."
    return finding("no column", text, place, name, level="note")


def within_range(
    values: np.ndarray,
    origin: Origin,
    used_as: Column,
    used_when: np.ndarray,
    messages: list[Message],
) -> np.ndarray:
    """A profile in its user's own unit, with NaN and an error for each value it cannot take."""
    values = in_own_unit(values, used_as)
    too_high = (values > used_as.maximum) | (np.isinf(values) & (not used_as.unlimited))
    outside = used_when[..., None] & (too_high | (values < used_as.minimum))
    for index in np.argwhere(outside)[:1000].tolist():
        fault = range_fault(float(values[tuple(index)]), used_as)
        messages.append(error(str(fault), origin.place(index)))
    return np.where(outside, np.nan, values)


class SeriesSheet:
    def __init__(
        self,
        rows: Rows,
        parser: Parser,
        sizes: dict[str, int],
        years: Sequence[int],
        editor: Editor,
        by_year: ByYear | None = None,
    ) -> None:
        self._sheet, self._table, self._parser = rows.sheet, rows.table, parser
        self._column = replace(rows.sheet.columns[0], required=False)
        self._years, self._editor = years, editor
        self._shape = (len(years), sizes["period"], sizes["step"])
        self._profiles: dict[str, Resolved] = {}
        self._used_when: dict[str, np.ndarray] = {}  # by profile: [year, period]
        self._filled: dict[str, tuple[np.ndarray, np.ndarray]] = {}  # rows typed, and rows read
        self._units: dict[int, str] = {}  # by position, of the headers that say theirs
        self._by_year, self._sizes = by_year, sizes
        across = by_year.by_sheet.get(rows.sheet.name, []) if by_year else []
        typed = {*map(header_text, rows.table.headers), *map(self._subject, across)}
        self._typed_names = set(map(fold, typed))
        self._year_rows: dict[str, list[YearRow]] = {}  # by series
        self._keyed_with: dict[str, KeyedSheet] = {}  # those rows too
        self._named_at: dict[int, Place] = {}  # by position, for a series that has no column here
        self._has_unread_column = False  # which may be a member's, misspelt
        headed = self._find_columns(set(rows.positions.values()))
        found = headed | self._find_on_by_year(across, headed)
        self.names = {name: at for name, at in found.items() if not self._split(name)[1]}
        self._alternatives = {name: at for name, at in found.items() if name not in self.names}
        positions = rows.positions | {self._key(name): at for name, at in found.items()}
        units = {at: self._unit_at(at) for at in headed.values()}
        self._rows = Rows(rows.sheet, rows.table, positions, units)
        for name, at in headed.items():
            if at not in self._units:
                parser.messages += unit_is_said(self._column, name, self._header(at), parser.units)
        self._keyed = KeyedSheet(self._rows, parser, sizes, years)

    @property
    def rows(self) -> Rows:
        """With the columns that the planner has headed."""
        return self._rows

    def for_each_member(self, optional: Collection[str] = ()) -> tuple[np.ndarray, Origin]:
        """[zone or station, year, period, step]. It is 0 for an `optional` one with no column."""
        members = self._parser.sets[self._column.refers].names
        values = np.full((len(members), *self._shape), np.nan)
        row_numbers = np.zeros(values.shape, np.int32)
        for at, name in enumerate(members):
            if name in self.names:
                resolved = self._resolved(name)
                self._report_gaps(name, resolved, np.ones(self._shape[:2], bool))
                values[at], row_numbers[at] = resolved.values, resolved.rows
            elif name in optional and not self._has_unread_column:
                values[at] = 0
                self._parser.messages.append(taken_as_none(name, self._column, self._header(0)))
            else:
                text = (
                    f'No column is headed "{name}". Add one; if it has no '
                    f"{self._column.label.lower()}, type 0 in a row with no year, period or step."
                )
                self._parser.messages.append(error(text, self._header(0)))
        columns = np.array([self.names.get(name, 0) + 1 for name in members], dtype=int)
        return values, Origin(self._sheet.name, row_numbers, columns, self._table.header_row)

    def profile(self, name: str, used_as: Column, used_when: np.ndarray) -> np.ndarray:
        """[year, period, step], checked for the years and periods in which it is used."""
        if name not in self._profiles:
            self._profiles[name] = self._resolved(name)
        resolved = self._profiles[name]
        self._report_gaps(name, resolved, used_when)
        self._used_when[name] = used_when | self._used_when.get(name, False)
        origin = self._keyed.origin(resolved.rows, self._key(name))
        values = self._editor.edit("profile", resolved.values, origin, self._years, name)[0]
        return within_range(values, origin, used_as, used_when, self._parser.messages)

    def alternative(self, name: str, label: str) -> np.ndarray | None:
        """[year, period, step] from the column headed "name [label]", if there is one."""
        for header in self._alternatives:
            if tuple(map(fold, self._split(header))) == (fold(name), fold(label)):
                resolved = self._resolved(header)
                self._report_gaps(header, resolved, np.ones(self._shape[:2], bool))
                return resolved.values
        return None

    def all_columns(self) -> dict[str, TypedColumn]:
        columns = {}
        for name, at in (self.names | self._alternatives).items():
            resolved = self._resolved(name)
            columns[name] = TypedColumn(resolved.values, resolved.rows, at + 1, self._header(at))
        return columns

    def warn_of_unused(self, named_by_scenarios: set[str]) -> None:
        for name, position in (self.names | self._alternatives).items():
            label = self._split(name)[1]
            is_used = not label and (self._column.refers or name in self._profiles)
            if not is_used and fold(label or name) not in named_by_scenarios:
                self._parser.messages.append(unused_column(name, label, self._header(position)))

    def idle_cells(self, named_by_scenarios: set[str]) -> Iterator[Message]:
        """Of the columns that were read."""
        for name, (typed, read) in self._filled.items():
            key, rows = self._key(name), self._keyed_of(name).rows
            for row in np.unique(typed[~np.isin(typed, read)]).tolist():
                text = (
                    "This value has no effect: wherever its row applies, another row overrides it."
                )
                yield finding("overridden", text, rows.place(key, row), name)
            when = self._used_when.get(name)
            if when is None or when.all() or not when.any() or fold(name) in named_by_scenarios:
                continue
            for row in np.setdiff1d(read, np.append(read[when], 0)).tolist():
                text = f"This value has no effect: nothing uses {name} in its year and period."
                yield finding("not used then", text, rows.place(key, row), name, level="note")

    def _split(self, header: str) -> tuple[str, str]:
        """The name and the label of an alternative series; for any other column, no label."""
        members, parts = self._parser.sets.get(self._column.refers), _ALTERNATIVE.fullmatch(header)
        if not parts or (
            members and (members.find(header) is not None or members.find(parts[1]) is None)
        ):
            return header, ""
        if not members and fold(parts[1]) not in self._typed_names:
            return header, ""
        return parts[1], parts[2]

    @staticmethod
    def _key(name: str) -> str:
        return f"series {name}"  # a zone may be called "year"

    def _header(self, position: int) -> Place:
        own = Place(self._sheet.name, cell_name(self._table.header_row, position + 1))
        return self._named_at.get(position, own)

    def _subject(self, row: YearRow) -> str:
        return str(row.keys[self._column.key])

    def _find_on_by_year(self, rows: Sequence[YearRow], headed: dict[str, int]) -> dict[str, int]:
        """The series that are only there, each as if it had an empty column beyond the others."""
        if not (rows and self._by_year):
            return {}
        members, found = self._parser.sets.get(self._column.refers), dict[str, int]()
        names = {tuple(map(fold, self._split(name))): name for name in headed}
        width = max(map(len, [self._table.headers, *self._table.rows]))
        for row in (row for row in rows if row.cells):
            name, place = self._subject(row), self._by_year.subject_place(row)
            if members and (member := members.find(name)) is not None:
                name = members.names[member]
            elif members and not self._split(name)[1]:
                sheet = self._parser.catalogue.set_sheets[self._column.refers].name
                text = f'"{name}" is not on the {sheet} sheet.{members.suggest(name)}'
                self._parser.messages.append(error(text, place))
                continue
            elif is_number(name):
                self._parser.messages.append(error(NUMBER_AS_NAME.format(name), place))
                continue
            name = names.setdefault(tuple(map(fold, self._split(name))), name)
            if name not in headed:
                self._named_at.setdefault(found.setdefault(name, width + len(found)), place)
            self._year_rows.setdefault(name, []).append(row)
        return found

    def _keyed_of(self, name: str) -> KeyedSheet:
        if not (self._by_year and name in self._year_rows):
            return self._keyed
        if name not in self._keyed_with:
            key = self._key(name)
            own = self._rows.only([]) if self._rows.positions[key] in self._named_at else self._rows
            rows = self._by_year.added_to(own, self._year_rows[name], key)
            self._keyed_with[name] = KeyedSheet(rows, self._parser, self._sizes, self._years)
        return self._keyed_with[name]

    def _resolved(self, name: str) -> Resolved:
        keyed = self._keyed_of(name)
        cells = self._parser.column(keyed.rows, self._column, self._key(name))
        resolved = keyed.resolved(cells, self._column, self._key(name))
        self._filled[name] = keyed.usable_rows(cells), resolved.rows
        return resolved

    def _unit_at(self, position: int) -> str:
        unit, parser = self._units.get(position, ""), self._parser
        place = self._header(position)
        return headed_in(self._column, unit, place, parser.units, parser.messages).typed_unit

    def _names(self) -> list[str]:
        """The headers without their units. In a profile's, brackets are part of the name."""
        headers = [header_text(header) for header in self._table.headers]
        if not (members := self._parser.sets.get(self._column.refers)):
            return headers
        plain = {fold(header).replace(" [", "[") for header in headers}
        for at, header in enumerate(headers):
            name, unit = name_and_unit(header, lambda text: members.find(text) is not None)
            is_label = bool(self._split(name)[1])
            is_series = members.find(name) is not None or is_label
            # Beside "North", "North (GW)" is the planner's own working.
            is_working = fold(name).replace(" [", "[") in plain
            was_unread = is_label and self._parser.version < SINCE and not self._units
            if unit and is_series and not is_working and not was_unread:
                headers[at], self._units[at] = name, unit
        return headers

    def _find_columns(self, key_positions: set[int]) -> dict[str, int]:
        members = self._parser.sets.get(self._column.refers)
        found: dict[str, tuple[str, int]] = {}
        for position, name in enumerate(self._names()):
            member = members.find(name) if members else None
            if position in key_positions or (member is None and fold(name) == fold(NOTES)):
                continue
            place = self._header(position)
            if members and member is not None:
                name = members.names[member]
            elif not self._holds_values(position):
                continue
            elif (members and not self._split(name)[1]) or not name:
                self._has_unread_column = True
                kind = "unknown header" if name else "no header"
                self._parser.messages.append(finding(kind, self._why_unread(name), place, name))
                continue
            elif is_number(name):
                self._parser.messages.append(error(NUMBER_AS_NAME.format(name), place))
                continue
            if found.setdefault(fold(name), (name, position))[1] != position:
                text = f'Two columns are headed "{name}". Rename or delete one.'
                self._parser.messages.append(error(text, place))
        return dict(found.values())

    def _holds_values(self, position: int) -> bool:
        return any(position < len(row) and not is_blank(row[position]) for row in self._table.rows)

    def _why_unread(self, name: str) -> str:
        if not name:
            return "This column has no header, so it is not read."
        members = self._parser.sets[self._column.refers]
        bare = name_and_unit(name, lambda _: False)[0]
        if members.find(bare) is not None:
            return f'"{name}" is not read, since another column is headed "{bare}".'
        hint = members.suggest(name)
        sheet = self._parser.catalogue.set_sheets[self._column.refers].name
        return f'"{name}" is not on the {sheet} sheet, so this column is not read.{hint}'

    def _report_gaps(self, name: str, resolved: Resolved, used_when: np.ndarray) -> None:
        gaps = np.argwhere((resolved.rows == 0) & used_when[..., None])
        if not len(gaps):
            return
        year, period, step = gaps[0].tolist()
        period_name = self._parser.sets["period"].names[period]
        more = f", and {len(gaps) - 1:,} more steps" if len(gaps) > 1 else ""
        text = (
            f"{name} has no value for {self._years[year]}, period {period_name}, step {step + 1}"
            f"{more}. A blank is never read as 0."
        )
        # The row that covers this step is where the value belongs, if there is such a row.
        row = self._keyed_of(name).row_for((self._years[year], period, step))
        place = self._header(self._rows.positions[self._key(name)])
        if self._by_year and row >= ON_BY_YEAR:
            place = self._by_year.place_under(self._years[year], by_year_cell(row)[0])
        elif row:
            place = self._rows.place(self._key(name), row)
        self._parser.messages.append(error(text, place))


def is_number(text: str) -> bool:
    try:
        to_number(text, ".")
    except CellError:
        return False
    return True
