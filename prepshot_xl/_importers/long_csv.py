"""Reading PREP-SHOT's long-CSV layout: a file for each parameter, a row for each value."""

import math
from collections.abc import Callable
from operator import itemgetter
from pathlib import Path
from typing import Any

from .._study.messages import InputError, Message, error, warning
from .._study.reading.cells import CellError, fold, is_blank, to_number, to_text
from .._study.reading.parse import Names
from .case import Case, Key, Parameter, columns_are_missing
from .grid import Grid, read_csv
from .switches import OPTIONS

_TIME = "year month hour"
_LINK = "zone1 zone2"
# The parameter's name in params.json, and its columns: keys, then values. "a/b" takes either name.
FILES = {
    "technologies": "tech : name carrier is_storage",
    "demand": f"zone {_TIME} : value",
    "discount_factor": "zone year : value",
    "existing_fleet": "tech zone commission_year : capacity/value",
    "expansion_candidates": "zone tech year : capacity_min capacity_max",
    "technology_capacity_max": "zone tech year : value",
    "technology_capacity_min": "zone tech year : value",
    "max_gen_profile": f"tech zone {_TIME} : value",
    "min_gen_profile": f"tech zone {_TIME} : value",
    "carbon_emission_limit": "limit_id year : value zones",
    "initial_energy_storage_level": "tech zone : value",
    "inflow": f"tech {_TIME} : value",
    "water_delay_time": "upstream_tech downstream_tech : delay",
    "reservoir_zone": "tech : zone/value",
    "reservoir_storage_max": "tech month hour : value",
    "reservoir_storage_min": "tech month hour : value",
    "reservoir_forebay_level_volume_function": "tech forebay_level volume :",
    "reservoir_tailrace_level_discharge_function": "tech tailrace_level discharge :",
    "transmission_existing": f"{_LINK} commission_year : value/capacity",
    "transmission_candidates": f"{_LINK} year : capacity_min capacity_max",
    "distance": f"{_LINK} : value",
    "transmission_line_efficiency": f"{_LINK} : value",
    "public_debt_max_system": "year : value",
    **dict.fromkeys(
        ("carbon_tax", "carbon_offset_price", "carbon_offset_limit", "public_debt_max_zone"),
        "zone year : value",
    ),
    **dict.fromkeys(
        (
            "emission_factor",
            "fuel_price",
            "lifetime",
            "charge_efficiency",
            "discharge_efficiency",
            "technology_fixed_OM_cost",
            "technology_investment_cost",
            "technology_variable_OM_cost",
        ),
        "tech year : value",
    ),
    **dict.fromkeys(
        (
            "ramp_up",
            "ramp_down",
            "energy_to_power_ratio",
            "public_debt_ratio",
            "private_debt_ratio",
            "initial_reservoir_storage_level",
            "final_reservoir_storage_level",
        ),
        "tech : value",
    ),
    **dict.fromkeys(
        ("cost_of_public_debt", "cost_of_private_debt", "cost_of_private_equity"),
        "tech zone : value",
    ),
    **{
        f"reservoir_{name}": f"tech : {name}/value"
        for name in (
            "coefficient",
            "outflow_min",
            "outflow_max",
            "generation_flow_max",
            "capacity_min",
            "capacity_max",
            "head",
        )
    },
    **{
        f"transmission_line_{name}": f"{_LINK} year : value"
        for name in ("investment_cost", "fixed_OM_cost", "variable_OM_cost", "lifetime")
    },
    **{name: columns for option in OPTIONS for name, columns in option.files.items()},
    "cap_source": "zone tech year : capacity/value",
}
_TEXT = ("name", "carrier", "limit_id", "zones", "product")
_TRUE_OR_FALSE = ("is_storage", "eligible")
_WHOLE = ("year", "month", "hour", "commission_year")
_NO_VALUE = ("nan", "na", "n/a", "null")
_CANDIDATES = ("expansion_candidates", "transmission_candidates")
# Leaving a row of these out would change the study, not just tidy it.
_EVERY_ROW_COUNTS = (
    *_CANDIDATES,
    "existing_fleet",
    "cap_source",
    "transmission_susceptance",
    "transmission_existing",
    "reservoir_zone",
    "water_delay_time",
    "max_gen_profile",
    "min_gen_profile",
    "carbon_tax",
)
_LISTS = {"technologies": "tech", "demand": "zone"}  # the files that say which names there are
_UNREAD = object()  # a faulty cell
_Read = Callable[[object], Any]  # of a column's cells


class _UnknownNameError(CellError):
    pass


def read_long_csv(case: Case, files: dict[str, Path], encoding: str | None) -> None:
    sets: dict[str, Names] = {}
    for name in FILES:
        if name in files:
            case.parameters[name] = Parameter(files[name].name)
            try:
                _Reader(case, name, read_csv(files[name], case.messages, encoding), sets).read()
            except InputError as fault:
                case.spoil(name, *fault.messages)
        if name in _LISTS and (members := case.members(name)):
            sets[_LISTS[name]] = Names(members)
    if not case.has_outline:
        return
    case.zones = list(sets["zone"].names)
    case.years = sorted({key[1] for key in case["demand"]})
    _classify_technologies(case)
    for name in ("initial_reservoir_storage_level", "final_reservoir_storage_level"):
        by_station = case[name].items()
        by_period = {(*key, month): m3 for key, m3 in by_station for month in case.periods}
        case.parameter(name).values = by_period


def _classify_technologies(case: Case) -> None:
    if case.switch("isinflow", default=True):
        case.station_technology = {station: station for (station,) in case["reservoir_zone"]}
    with_profile = {key[0] for key in case["max_gen_profile"]}
    for (technology,), (_, carrier, is_storage) in case["technologies"].items():
        ramps = (case[name].get((technology,), 1) for name in ("ramp_up", "ramp_down"))
        if is_storage:
            case.types[technology] = "storage"
        elif technology in case.station_technology:
            case.types[technology] = "hydro"
        elif technology in with_profile and min(ramps) >= 1:
            case.types[technology] = "variable"
        else:
            case.types[technology] = "dispatchable"
        if fold(carrier or "") == "hydro" or case.types[technology] == "hydro":
            case.groups[technology] = "Hydro"


class _Reader:
    def __init__(self, case: Case, name: str, grid: Grid, sets: dict[str, Names]) -> None:
        self.case, self.name, self.grid, self.sets = case, name, grid, sets
        keys, values = (part.split() for part in FILES[name].split(":"))
        self.key_count = len(keys)
        self.columns = [column.split("/") for column in keys + values]
        self.skipped: set[str] = set()

    def read(self) -> None:
        header, positions = self._header()
        width, body = len(self.grid.rows[header]), self.grid.rows[header + 1 :]
        mark = self._decimal_mark(body, positions)
        readers = [_remembered(self._cell_reader(names[0], mark)) for names in self.columns]
        if not self._read_at_once(body, width, positions, readers):
            self._read_row_by_row(header, positions, readers)

    def _read_at_once(
        self, body: list[list[object]], width: int, positions: list[int], readers: list[_Read]
    ) -> bool:
        """Column by column, if the file has one value for each key and nothing to report."""
        is_one_value = len(self.columns) == self.key_count + 1 and "existing" not in self.name
        if not is_one_value or set(map(len, body)) != {width}:
            return False
        columns = []
        for position, read in zip(positions, readers, strict=True):
            cells = list(map(itemgetter(position), body))
            try:
                known = {cell: read(cell) for cell in dict.fromkeys(cells)}
            except CellError:
                return False
            if None in known.values():
                return False
            columns.append(map(known.__getitem__, cells))
        values = dict(zip(zip(*columns[:-1], strict=True), columns[-1], strict=True))
        if len(values) == len(body):
            self.case.parameters[self.name].values = values
        return len(values) == len(body)

    def _read_row_by_row(self, header: int, positions: list[int], readers: list[_Read]) -> None:
        grid, parameter = self.grid, self.case.parameters[self.name]
        width, body = len(grid.rows[header]), grid.rows[header + 1 :]
        first_rows: dict[Key, int] = {}
        unnamed: list[int] = []
        blank: list[int] = []
        for at, row in enumerate(body, header + 1):
            if all(map(is_blank, row)):
                continue
            if len(row) > width and not all(map(is_blank, row[width:])):
                text = "This row has more cells than the header. Is a comma part of a number?"
                self.case.spoil(self.name, error(text, grid.place(at, width)))
                continue
            if (cells := self._cells(at, positions, readers)) is None:
                continue
            key, values = tuple(cells[: self.key_count]), cells[self.key_count :]
            if None in key:
                unnamed.append(at)
            elif values and first_rows.setdefault(key, at) != at and "existing" not in self.name:
                text = f"Row {first_rows[key] + 1} is for {', '.join(map(str, key))} too."
                self.case.messages.append(error(text, grid.place(at, 0)))
            elif "existing" in self.name and values[0] is not None:
                parameter.values[key] = parameter.values.get(key, 0) + values[0]
            elif values[:1] == [None] and self.name not in ("technologies", *_CANDIDATES):
                blank.append(at)
            else:
                parameter.values[key] = values[0] if len(values) == 1 else tuple(values)
        if blank:
            report = error if self.name in _EVERY_ROW_COUNTS else warning
            text = f"This row has no value ({len(blank):,} in all), so it cannot be carried over."
            self.case.messages.append(report(text, grid.place(blank[0], positions[self.key_count])))
        if unnamed:
            text = f"This row has a blank key ({len(unnamed):,} in all), so it cannot be used."
            if self.name.endswith("_function"):
                self.case.messages.append(warning(text, grid.place(unnamed[0], 0)))
            else:
                self.case.spoil(self.name, error(text, grid.place(unnamed[0], 0)))

    def _decimal_mark(self, body: list[list[object]], positions: list[int]) -> str | None:
        columns = zip(positions, self.columns, strict=True)
        numeric = [position for position, names in columns if _holds_numbers(names[0])]
        cells = [row[at] for row in body for at in numeric if at < len(row)]
        return self.case.marks.of_file(self.grid.file_name, cells, self.grid.delimiter)

    def _cells(self, at: int, positions: list[int], readers: list[_Read]) -> list[Any] | None:
        """None if the row is left out. Every faulty cell in it is reported."""
        row, cells = self.grid.rows[at], list[Any]()
        for position, read in zip(positions, readers, strict=True):
            try:
                cells.append(read(row[position] if position < len(row) else None))
            except CellError as fault:
                place = self.grid.place(at, position)
                if isinstance(fault, _UnknownNameError) and self.name not in _EVERY_ROW_COUNTS:
                    if str(fault) not in self.skipped:
                        self.skipped.add(str(fault))
                        self.case.messages.append(warning(f"{fault} Its rows are left out.", place))
                    return None
                if len(cells) >= self.key_count and _holds_numbers(self.columns[len(cells)][0]):
                    self.case.messages.append(error(str(fault), place))
                    cells.append(math.nan)
                else:
                    self.case.spoil(self.name, error(str(fault), place))
                    cells.append(_UNREAD)
        return None if _UNREAD in cells else cells

    def _header(self) -> tuple[int, list[int]]:
        """The header's row, below any title, and where each column is."""
        wanted = {name for names in self.columns for name in names}
        nearest: tuple[int, list[list[int]]] = 0, []  # the row with the most of them
        for at, row in enumerate(self.grid.rows[:50]):
            headers = [fold(str(cell or "")).replace(" ", "_") for cell in row]
            if "month" in wanted and "year" not in wanted and "hour" not in headers:
                # The storage bounds' columns are headed year and month, and hold month and hour.
                headers = [{"year": "month", "month": "hour"}.get(h, h) for h in headers]
            used = [n for n, h in enumerate(headers) if h and h.split("_")[-1] != "unit"]
            if len(used) < 2 or not wanted & set(headers):
                continue
            by_name = [[n for n in used if headers[n] in names] for names in self.columns]
            if all(len(found) == 1 for found in by_name):
                return at, [found[0] for found in by_name]
            in_order = all(not found or n in found for n, found in zip(used, by_name, strict=False))
            if len(used) == len(self.columns) and in_order:
                return at, used
            if sum(map(bool, by_name)) > sum(map(bool, nearest[1])):
                nearest = at, by_name
        raise InputError(self._header_faults(*nearest))

    def _header_faults(self, at: int, by_name: list[list[int]]) -> list[Message]:
        names = [names[0] for names in self.columns]
        if not by_name:
            text = f"No header row has the columns {', '.join(names)}."
            return [error(text, self.grid.place(0, 0))]
        found = dict(zip(names, by_name, strict=True))
        missing = [name for name in names if not found[name]]
        faults = [error(columns_are_missing(missing), self.grid.place(at, 0))] if missing else []
        return faults + [
            error(f'This is a second column for "{name}".', self.grid.place(at, found[name][1]))
            for name in names
            if found[name][1:]
        ]

    def _cell_reader(self, column: str, decimal_mark: str | None) -> Callable[[object], Any]:
        set_name = _set_name(column)
        spellings: dict[str, str] = {}

        def read(cell: object) -> Any:
            if is_blank(cell):
                return None
            text = to_text(cell)
            if set_name in self.sets:
                names = self.sets[set_name]
                if (position := names.find(text)) is None:
                    kind = "zone with demand" if set_name == "zone" else "registered technology"
                    raise _UnknownNameError(f'"{text}" is not a {kind}.{names.suggest(text)}')
                return names.names[position]
            if set_name in ("zone", "tech") or column in _TEXT:
                return spellings.setdefault(fold(text), text)
            if column in _TRUE_OR_FALSE:
                return _true_or_false(text)
            if fold(text) in _NO_VALUE:
                return None
            number = to_number(cell, decimal_mark)
            if column in _WHOLE and not (math.isfinite(number) and number.is_integer()):
                raise CellError(f"The {column} must be a whole number, not {text}.")
            return int(number) if column in _WHOLE else number

        return read


def _set_name(column: str) -> str:
    """Such as zone for zone1, and tech for upstream_tech."""
    return column.rstrip("12").split("_")[-1]


def _holds_numbers(column: str) -> bool:
    return _set_name(column) not in ("zone", "tech") and column not in (*_TEXT, *_TRUE_OR_FALSE)


def _true_or_false(text: str) -> bool:
    if fold(text) not in ("true", "yes", "y", "1", "1.0", "false", "no", "n", "0", "0.0"):
        raise CellError(f'"{text}" is neither True nor False.')
    return fold(text)[0] in "ty1"


def _remembered(read: Callable[[object], Any]) -> Callable[[object], Any]:
    known: dict[object, Any] = {}
    return lambda cell: known[cell] if cell in known else known.setdefault(cell, read(cell))
