"""A report as cells, tables and charts, for a writer to put into a file or into live Excel.

Rows and columns count from 1.
"""

import math
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import ClassVar, Literal, NamedTuple, TypeGuard

from .._study.messages import Place

NAVY, GREY, RED, GREEN, AMBER, PALE = "1F3864", "595959", "C00000", "2E7D32", "9C5700", "EAF0F8"
HELP_ROW, STAMP_ROW, HEADER_ROW = 2, 3, 4
ROW_HEIGHT_PT = 15
HIDDEN = 0  # as a column's width
MarkerShape = Literal["circle", "diamond", "square", "triangle", "dash"]
_NOISE = 1e-6  # of a chart's largest value
_ROWS_ON_A_PAGE = 25


@dataclass(frozen=True)
class Style:
    number_format: str = "General"
    size: int = 11
    bold: bool = False
    colour: str = "000000"
    fill: str | None = None
    align: str = "left"
    top: bool = False  # else centred vertically
    wrap: bool = False
    underline: bool = False
    indent: int = 0


TEXT = Style()
TITLE = Style(size=16, bold=True, colour=NAVY)
HEADING = Style(size=12, bold=True, colour=NAVY)
HELP = Style(colour=GREY)
STAMP = Style(size=9, colour=GREY)
ALERT = Style(bold=True, colour=RED)
LINK = Style(colour="0563C1", underline=True, top=True)
HEADER = Style(bold=True, colour="FFFFFF", fill=NAVY, wrap=True, top=True)


@dataclass(frozen=True)
class Cell:
    row: int
    column: int
    value: str | float | None
    style: Style = TEXT
    span: int = 1  # columns merged
    link: Place | None = None


@dataclass(frozen=True)
class Block:
    """Columns of values under headers; an Excel Table if it has a name. NaN is a blank."""

    row: int  # of the headers
    column: int
    headers: Sequence[str]
    styles: Sequence[Style]
    values: Sequence[Sequence[object]]  # by column
    name: str | None = None
    filters: bool = True

    @property
    def length(self) -> int:
        return len(self.values[0])

    @property
    def last_row(self) -> int:
        return self.row + max(self.length, 1)  # a Table has at least one row

    @property
    def last_column(self) -> int:
        return self.column + len(self.headers) - 1

    def header_style(self, position: int) -> Style:
        style = self.styles[position]
        return replace(HEADER, align=style.align, indent=style.indent)


@dataclass(frozen=True)
class Series:
    position: int  # of its column in the chart's block; column 0 holds the categories
    colour: str
    as_line: bool = False
    markers: bool = False
    marker_shape: MarkerShape = "circle"
    dashed: bool = False
    joined: bool = True  # else a line's markers stand alone


@dataclass(frozen=True)
class Chart:
    """Columns, lines, or both."""

    title: str
    x_title: str
    y_title: str
    data_tab: str
    data: Block
    series: Sequence[Series]
    number_format: str = "#,##0"
    gap: int = 60  # between columns, in % of their width
    label_every: int = 1
    bar_overlap: int | None = None  # in %; if given, the columns lie flat and are not stacked
    row: int = 1
    left_px: int = 0
    width_px: int = 620
    height_px: int = 310
    clustered: bool = False  # the columns stand side by side, and are not stacked
    borders: bool = False  # a white edge to each column, which parts the colours of a stack
    y_min: float | None = None  # with y_max, for a scale that charts share
    y_max: float | None = None
    has_legend: bool = True

    @property
    def is_flat(self) -> bool:
        return self.bar_overlap is not None

    @property
    def is_stacked(self) -> bool:
        return not (self.clustered or self.is_flat)

    @property
    def overlap(self) -> int:
        """Of the columns of one category, in % of their width."""
        return 100 if self.is_stacked else self.bar_overlap or 0

    @property
    def y_limits(self) -> tuple[float | None, float | None]:
        """None is left to Excel, which would cut the foot off columns that are much alike.

        Values on both sides of zero keep it on the axis by themselves.
        """
        if self.y_min is not None:
            return self.y_min, self.y_max
        values = [0.0, *self.drawn_numbers()]
        lowest, highest = min(values), max(values)
        if all(each.as_line for each in self.series):  # rounding must not take the axis below zero
            return 0 if -_NOISE * highest <= lowest < 0 else None, self.y_max
        if lowest >= -_NOISE * highest:
            return 0, self.y_max
        if self.y_max is None and highest <= -_NOISE * lowest:
            return None, 0
        return None, self.y_max

    @property
    def starts_at_zero(self) -> bool:
        return self.y_limits[0] == 0

    @property
    def axis_format(self) -> str:
        """General has another name in each language, so it becomes as many decimals as needed."""
        if self.number_format != "General":
            return self.number_format
        numbers = self.drawn_numbers() or [0.0]
        largest, spread = max(map(abs, numbers)), max(numbers) - min(numbers)
        is_zoomed = all(each.as_line for each in self.series) and spread > _NOISE * largest
        step = (min(spread, largest) if is_zoomed else largest or 1) / 10
        return f"#,##0.{'0' * min(math.ceil(-math.log10(step)), 6)}".rstrip(".")

    def drawn_numbers(self) -> list[float]:
        values = (value for each in self.series for value in self.data.values[each.position])
        return [float(value) for value in values if is_number(value)]


class Trace(NamedTuple):
    """Points that are joined by a line, which a blank row breaks; or else a label on each."""

    rows: range  # of the chart's block, from 0
    colour: str
    width_pt: float = 0
    dashed: bool = False
    labels: Sequence[str] = ()
    bold: bool = False


@dataclass(frozen=True)
class Scatter(Chart):
    """A drawing. It has traces in place of series, and no axes to be seen.

    Its block starts with x and y, in pixels from the bottom left corner of the plot.
    """

    EDGE_PX: ClassVar[int] = 8
    TITLE_PX: ClassVar[int] = 36
    traces: Sequence[Trace] = ()

    @property
    def plot_px(self) -> tuple[int, int, int, int]:
        """Left, top, width and height."""
        height_px = self.height_px - self.TITLE_PX - self.EDGE_PX
        return self.EDGE_PX, self.TITLE_PX, self.width_px - 2 * self.EDGE_PX, height_px


class Part(NamedTuple):
    """A sheet, or one whole row or column of it."""

    sheet: str
    row: int = 0
    column: int = 0


@dataclass
class Tab:
    name: str
    widths: Sequence[float] = ()
    cells: list[Cell] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    heights_pt: dict[int, float] = field(default_factory=dict)
    frozen_rows: int = 0
    frozen_columns: int = 0  # only with frozen rows
    gridlines: bool = True
    is_empty: bool = False  # it is hidden, and is there only for formulas to point at

    @property
    def print_titles(self) -> str:
        """The row of headers to repeat on each page, if its table may take more than one."""
        is_long = any(b.row == self.frozen_rows and b.length > _ROWS_ON_A_PAGE for b in self.blocks)
        return f"${self.frozen_rows}:${self.frozen_rows}" if is_long else ""


@dataclass(frozen=True)
class Report:
    tabs: Sequence[Tab]
    status: Cell  # for the Start sheet, which knows the place
    stale_stamp: Cell | None = None  # for the result tabs that are not replaced
    fingerprints: frozenset[str] = frozenset()  # results from these inputs are not stale
    start_links: Mapping[str, Place] = field(default_factory=dict)  # to mend on Start, by cell
    stale_stamps: Mapping[str, Cell] = field(default_factory=dict)  # worded for each of those tabs
    before: Mapping[str, str] = field(default_factory=dict)  # the sheet that a new tab precedes
    shown: Mapping[Part, bool] = field(default_factory=dict)  # to show, or to hide


def is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, (float, Real)) and math.isfinite(value)


def width_px(width: float) -> int:
    """Of a column."""
    return 0 if width == HIDDEN else round(7 * width + 5)


def number_style(number_format: str) -> Style:
    return Style(number_format, align="right") if number_format else TEXT


def text_width(text: str) -> float:
    """In Excel's unit, the width of a digit."""
    if text.isascii():
        return len(text) + 0.25 * sum(map(str.isupper, text))
    return sum(
        2 if unicodedata.east_asian_width(letter) in "WF" else 1.25 if letter.isupper() else 1
        for letter in text
    )


def widest(texts: Iterable[object], least: float = 0) -> float:
    return max([least, *(text_width(str(text)) + 2 for text in texts)])


def wrapped_height_pt(text: str, width: float) -> float:
    lines = sum(max(1, math.ceil(text_width(line) / (width * 0.98))) for line in text.split("\n"))
    return min(409, ROW_HEIGHT_PT * lines + 2)
