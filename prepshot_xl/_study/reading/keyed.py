"""Reading a sheet whose rows are keyed by zone, year and the like."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..groups import Group
from ..messages import Message, Place, error, finding
from ..origin import ON_BY_YEAR, Origin
from ..schema import Column
from .entries import Entries, Entry
from .groups import for_each_member
from .parse import FAULTY, Parser, Rows
from .resolve import ALL, Resolved, resolve
from .series_units import name_suggests_other_unit

UNMODELLED_YEAR = "unmodelled year"  # a kind of finding
_UNUSABLE = -2
# Profiles pass through `resolve` as numbers below any that a cell may hold.
_PROFILE_CODE = -1e16


def unmodelled_year(year: int, place: Place) -> Message:
    text = f"{year} is not on the Years sheet, so what is given for it here has no effect."
    return finding(UNMODELLED_YEAR, text, place, str(year))


@dataclass(frozen=True)
class NamedProfiles:
    column: Column
    constant: np.ndarray  # [..., year, period]: a value, or the code of a profile
    codes: dict[tuple[str, str], float]  # by its name, and the unit of the cells that name it
    origin: Origin
    # Where the column is interpolated: each profile's share, with the rest in `constant`.
    shares: dict[float, np.ndarray] = field(default_factory=dict)

    def in_periods(self, periods: np.ndarray) -> "NamedProfiles":
        shares = {code: share[..., periods] for code, share in self.shares.items()}
        return replace(self, constant=self.constant[..., periods], shares=shares)

    def by_step(
        self, steps: int, profile: Callable[[str, Column, np.ndarray], np.ndarray]
    ) -> np.ndarray:
        values = np.broadcast_to(self.constant[..., None], (*self.constant.shape, steps))
        if self.codes:
            values = values.copy()
        for (name, unit), code in self.codes.items():
            used = self.shares[code] > 0 if self.shares else self.constant == code
            used_when = np.asarray(used.reshape(-1, *used.shape[-2:]).any(axis=0))
            by_step = profile(name, self.column.in_unit(unit), used_when)
            if self.shares:
                by_step = values + self.shares[code][..., None] * by_step
            np.copyto(values, by_step, where=used[..., None])
        return values


class KeyedSheet:
    def __init__(
        self, rows: Rows, parser: Parser, sizes: dict[str, int], years: Sequence[int]
    ) -> None:
        self.rows, self.parser, self.sizes, self.years = rows, parser, sizes, years
        self._axes = [key.key for key in rows.sheet.keys]
        self._year_axis = self._axes.index("year")
        self._group_axis = next((n for n, k in enumerate(rows.sheet.keys) if k.takes_groups), None)
        self._numbers = np.array(rows.numbers, dtype=int)
        self._codes = np.array([self._key_codes(key) for key in rows.sheet.keys], dtype=int).T
        self._has_usable_keys = (self._codes != _UNUSABLE).all(axis=1)
        self._is_reported = np.zeros(len(self._numbers), bool)  # for its year
        self.entries: dict[str, Entries] = {}

    def numbers(
        self, column: Column, years: Sequence[int] | None = None
    ) -> tuple[np.ndarray, Origin]:
        """A column's value for every choice of keys, in the modelled years or those given."""
        cells = self.parser.column(self.rows, column)
        resolved = self.resolved(cells, column, column.key, years)
        values = np.where(resolved.rows > 0, resolved.values, column.default)
        origin = replace(self.origin(resolved.rows, column.key), blended=resolved.blended)
        if years is None:
            self._record(column, cells, origin)
        return values, origin

    def named_profiles(self, column: Column) -> NamedProfiles:
        """The same for a column whose cells may name profiles."""
        cells = self.parser.column(self.rows, column)
        in_units = list(zip(cells, self.rows.units_of(column.key), strict=True))
        names: dict[tuple[str, str], int] = {}  # with the first row of each
        for each, number in zip(in_units, self.rows.numbers, strict=True):
            if isinstance(each[0], str):
                names.setdefault(each, number)
        for (name, unit), number in names.items():
            place = self.rows.place(column.key, number)
            self.parser.messages += name_suggests_other_unit(name, column.in_unit(unit), place)
        codes = {each: _PROFILE_CODE * (at + 1) for at, each in enumerate(sorted(names))}
        values = [codes.get(each, each[0]) for each in in_units]
        resolved = self.resolved(values, column, column.key)
        numbers, shares = resolved.values, dict[float, np.ndarray]()
        if column.interpolated and codes:
            numbers, shares = self._blended(values, list(codes.values()), column)
        constant = np.where(resolved.rows > 0, numbers, column.default)
        origin = replace(self.origin(resolved.rows, column.key), blended=resolved.blended)
        self._record(column, cells, origin)
        return NamedProfiles(column, constant, codes, origin, shares)

    def _blended(
        self, values: list[Any], codes: list[float], column: Column
    ) -> tuple[np.ndarray, dict[float, np.ndarray]]:
        """The numbers, and the share of each profile, each interpolated on its own."""
        numbers = [0.0 if value in codes else value for value in values]
        shares = {}
        for code in codes:
            is_named = [None if value is None else float(value == code) for value in values]
            shares[code] = self.resolved(is_named, column, column.key).values
        return self.resolved(numbers, column, column.key).values, shares

    def usable_rows(self, cells: list[Any]) -> np.ndarray:
        """The numbers of the rows that give a value for a modelled year."""
        return self._numbers[self._is_usable(cells, interpolated=False)]

    def _is_usable(self, cells: list[Any], interpolated: bool) -> np.ndarray:
        blanks = cells.count(None)
        if blanks == len(cells):
            return np.zeros(len(cells), bool)
        given = self._has_usable_keys.copy()
        if blanks:
            given &= [cell is not None for cell in cells]
        return given if interpolated else given & self._in_modelled_years(given)

    def _record(self, column: Column, cells: list[Any], origin: Origin) -> None:
        filled = np.flatnonzero(self._is_usable(cells, column.interpolated))
        if not len(filled):
            self.entries[column.key] = Entries([], origin)
            return
        years = self._codes[filled, self._year_axis].tolist()
        series = list(map(tuple, np.delete(self._codes[filled], self._year_axis, axis=1).tolist()))
        undated = {keys for keys, year in zip(series, years, strict=True) if year == ALL}
        names = self.parser.sets[self._axes[0]].names + tuple(g.name for g in self.parser.groups)
        entries = [
            Entry(
                self.rows.numbers[at],
                cells[at],
                "" if keys[0] == ALL else names[keys[0]],
                None if year == ALL else year,
                keys in undated,
            )
            for at, keys, year in zip(filled.tolist(), series, years, strict=True)
        ]
        self.entries[column.key] = Entries(entries, origin)

    def row_for(self, codes: Sequence[int]) -> int:
        """The most specific row whose keys cover these, or 0. A row of By year has every year."""
        fits = (self._codes == codes) | (self._codes == ALL)
        fits[:, self._year_axis] |= self._numbers >= ON_BY_YEAR
        covers = fits.all(axis=1)
        named = np.where(covers, (self._codes != ALL).sum(axis=1), -1)
        return int(self._numbers[named.argmax()]) if covers.any() else 0

    def origin(self, row_numbers: np.ndarray, key: str) -> Origin:
        position = np.array(self.rows.positions[key] + 1)
        return Origin(self.rows.sheet.name, row_numbers, position, self.rows.table.header_row)

    def resolved(
        self, values: list[Any], column: Column, key: str, years: Sequence[int] | None = None
    ) -> Resolved:
        years = years or self.years
        given = self._is_usable(values, column.interpolated)
        shape = [len(years) if axis == "year" else self.sizes[axis] for axis in self._axes]
        if not given.any():  # as with most columns of most studies
            return Resolved(np.full(shape, np.nan), np.zeros(shape, np.int32), [], [])
        numbers = np.array([math.nan if value is FAULTY else value for value in values], float)
        codes, at, tags = for_each_member(self._codes[given], self._group_axis, self.parser.groups)
        resolved = resolve(
            codes,
            numbers[given][at],
            self._numbers[given][at],
            shape,
            self._year_axis,
            years,
            column.interpolated,
            tags,
        )
        self._report_clashes(resolved, key)
        return resolved

    def _in_modelled_years(self, given: np.ndarray) -> np.ndarray:
        named = self._codes[:, self._year_axis]
        modelled = (named[:, None] == [ALL, *self.years]).any(axis=1)
        unreported = given & ~modelled & ~self._is_reported
        self._is_reported |= unreported
        for at in np.flatnonzero(unreported).tolist():
            place = self.rows.place("year", self.rows.numbers[at])
            self.parser.messages.append(unmodelled_year(int(named[at]), place))
        return modelled

    def _key_codes(self, key: Column) -> list[int]:
        is_step = key.key == "step"
        if is_step:
            key = replace(key, maximum=self.sizes["step"], label="Step (see Settings)")
        values = self.parser.column(self.rows, key)
        return [
            ALL if value is None else _UNUSABLE if value is FAULTY else value - is_step
            for value in (each.code if isinstance(each, Group) else each for each in values)
        ]

    def _report_clashes(self, resolved: Resolved, key: str) -> None:
        keys = ", ".join(self._axes[:-1]) + " and " + self._axes[-1]
        for first, second in resolved.duplicates[:1000]:
            other = self.rows.called(key, first, second)
            text = f"{other} has the same {keys} and gives this value too. Keep one of the two."
            self.parser.messages.append(error(text, self.rows.place(key, second)))
        for first, second in resolved.ties[:1000]:
            other = self.rows.called(key, first, second).replace("Row ", "row ")
            text = (
                f"This row and {other} overlap and differ, and neither is more specific. Fill "
                "in the blank keys of one, or add a row that names all the keys of both."
            )
            self.parser.messages.append(error(text, self.rows.place(key, second)))
