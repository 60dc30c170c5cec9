"""The terms in which each input is declared, once."""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

from . import units
from .topics import Topic

FORMAT_VERSION = 6
HEADER_ROW = 4
NOTES = "Notes"
BY_YEAR_NAME = "By year"


class Kind(Enum):
    NAME = auto()  # adds a member to a set
    REFERENCE = auto()  # names a member of the set `refers`
    MEMBER_LIST = auto()  # names several
    NUMBER = auto()
    WHOLE = auto()
    NUMBER_OR_PROFILE = auto()
    CHOICE = auto()
    TEXT = auto()
    INPUT = auto()  # names a column of another sheet
    ANY = auto()  # read like the input that it changes


class Shape(Enum):
    SETTINGS = auto()  # a row for each setting
    LIST = auto()  # a row for each thing
    KEYED = auto()  # a blank key means all; the more specific row wins
    SERIES = auto()  # keyed by time, with a column for each zone, station or profile
    CHANGES = auto()  # a row for each change to other sheets
    YEARS_ACROSS = auto()  # a row for an input of another sheet, and a column for each year


class InDays(Enum):
    """What an input that goes by period becomes, when days of a real year make one period."""

    MEAN = auto()  # for a whole year, one that is not by step must be the same in all periods
    SPREAD = auto()  # the run's duration curve, in the order of its mean day
    PEAK = auto()  # the same, with the year's peak
    LOWEST = auto()
    HIGHEST = auto()
    START = auto()  # that of the first day
    BY_STEP = auto()  # as MEAN, but for a whole year its array may gain an axis for the step
    OWN = auto()  # its feature settles it, in `in_real_years`


@dataclass(frozen=True)
class Column:
    """One input: its header, help, type, range and the meaning of a blank."""

    key: str
    label: str
    help: str
    unit: str = ""
    kind: Kind = Kind.NUMBER
    refers: str = ""
    choices: tuple[str, ...] = ()
    suggested: tuple[str, ...] = ()  # for the dropdown of a text, which takes others too
    minimum: float = 0.0
    maximum: float = math.inf
    positive: bool = False  # the minimum itself is not allowed
    unlimited: bool = False  # "unlimited" may be typed
    required: bool = False  # in every row; other needs are among its feature's checks
    default: float | str = math.nan
    blank: str = ""  # what a blank means, in words
    interpolated: bool = False
    number_format: str = "General"
    since: int = 1  # the format that brought it in; older workbooks may lack it
    earlier_default: float | str | None = None  # of a setting, in workbooks from before `since`
    fallback: str = ""  # the key of the column whose value a blank takes
    is_changeable: bool = True  # by a scenario
    is_sparse: bool = False  # a row that leaves it blank is about something else
    takes_groups: bool = False  # a group may be named in place of a technology
    is_row_name: bool = False  # on a list: messages call the row by it, and scenarios pick by it
    is_listed: bool = True  # a setting that is not is read if typed, but has no row at first
    in_days: InDays = InDays.MEAN
    adds_up: bool = False  # a typed step holds its share of the year's total, and not a rate
    is_annual: bool = False  # a year's amount whose unit does not say so; "a year" may be added
    goes_by_year: bool = True  # where its sheet has a Year
    gross_unit: str = ""  # of a margin: the unit in which 9% is typed as 109%
    optional_with: str = ""  # of a series: the input that lets a member do without a column
    shown_with: Topic | None = None  # without one, whenever its sheet is
    also_shown_with: tuple[Topic, ...] = ()  # other topics that need it
    typed_unit: str = ""  # the planner's choice; all the figures above stay in `unit`

    @property
    def header(self) -> str:
        or_profile = units.OR_PROFILE * self.unit.endswith(units.OR_PROFILE)
        unit = self.typed_unit + or_profile if self.typed_unit else self.unit
        return f"{self.label} ({unit})" if unit else self.label

    @property
    def factor(self) -> float:
        """From a number as it is typed to the same in `unit`."""
        return 1.0 if self.is_gross else units.factor(self.typed_unit, self.unit)

    @property
    def is_gross(self) -> bool:
        """Whether a number as it is typed is 1 more than the same in `unit`."""
        return bool(self.gross_unit) and self.typed_unit == self.gross_unit

    @property
    def is_converted(self) -> bool:
        return self.is_gross or self.factor != 1

    @property
    def offered_units(self) -> tuple[str, ...]:
        return (*units.offered(self.unit), *filter(None, [self.gross_unit]))

    def from_typed(self, number: float) -> float:
        return round(number - 1, 14) if self.is_gross else units.converted(number, self.factor)

    def to_typed(self, number: float) -> float:
        return number + 1 if self.is_gross else number / self.factor

    def in_unit(self, unit: str) -> "Column":
        """As typed in that unit; in its own, if that is empty. Raises `UnitError`."""
        if unit != self.gross_unit:
            unit = units.without_year(unit) if self.is_annual else unit
            units.factor(unit, self.unit)
        return self if unit == self.typed_unit else replace(self, typed_unit=unit)

    @property
    def is_share(self) -> bool:
        return self.unit.startswith("%")

    def default_in(self, version: int) -> float | str:
        """What the lack of a setting's row means in a workbook of that format."""
        if version < self.since and self.earlier_default is not None:
            return self.earlier_default
        return self.default


@dataclass(frozen=True)
class Sheet:
    """One input sheet. The arrays of a keyed or series sheet have an axis for each key."""

    name: str
    topic: str
    help: str
    shape: Shape
    columns: tuple[Column, ...]
    keys: tuple[Column, ...] = ()
    defines: str = ""  # the set that the first column lists
    since: int = 1  # the format that brought it in; older workbooks may lack it
    key_count: int = 0  # on a list, how many of its first columns work as keys
    groups_in: tuple[str, ...] = ()  # the columns that name one group of a member, and several
    sums_groups: bool = False  # a group's row is on its sum, and not for each of its members
    has_own_reader: bool = False  # its feature turns its rows into records, and it has no arrays
    shown_with: Topic | None = None  # without one, always

    def __post_init__(self) -> None:
        if self.shape is Shape.KEYED and "year" not in (key.key for key in self.keys):
            raise ValueError(f"{self.name} is keyed, so it needs the year among its keys")

    @property
    def fixed_columns(self) -> tuple[Column, ...]:
        """The columns whose headers are ours, not the planner's."""
        if self.shape is Shape.CHANGES:
            return self.columns + self.keys
        return self.keys if self.shape is Shape.SERIES else self.keys + self.columns

    @property
    def table_name(self) -> str:
        return "Input_" + self.name.replace(" ", "_").replace("-", "_")

    def full_help(self, column: Column) -> str:
        """A column's help, with the meaning of a blank and of the years between those given."""
        parts = [column.help]
        if column.required:
            parts.append("Required.")
        elif column.blank:
            parts.append(f"Blank: {column.blank}.")
        if self.shape is Shape.KEYED and column in self.columns:
            parts.append(
                "Interpolated between the years given, and held beyond them."
                if column.interpolated
                else "Applies only to the years named."
            )
        return " ".join(parts)


@dataclass(frozen=True)
class MoreColumns:
    """Columns that a feature puts on a sheet which is not its own."""

    sheet: str
    columns: tuple[Column, ...]
    after: str = ""  # the key of the column that they follow; else they go last
