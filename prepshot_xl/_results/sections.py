"""Laying out a report tab from top to bottom: tables under headings, and charts of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from . import layout
from .axes import axis_format
from .charts import arrange, has_something, tidied
from .colours import PALETTE, colours_in_turn
from .columns import decimals_of, fit_headers, hide_blank_columns, number_width, telling_format
from .layout import HIDDEN, TEXT, Block, Cell, Chart, Series, Tab, is_number, number_style, widest

_COLUMNS, _WIDTH, _MOST_WIDTH = 12, 13, 70
_CHART_ROWS = 16
SIGNED = "+#,##0;-#,##0;0"


class Sections:
    def __init__(self, tab: Tab, first_row: int = 5) -> None:
        self.tab, self.row = tab, first_row
        tab.gridlines, tab.widths = False, [18, *[_WIDTH] * _COLUMNS]
        self._rows_left = 0  # for charts

    def table(
        self, title: str, frame: pd.DataFrame, formats: str | Sequence[str], name: str | None = None
    ) -> Block:
        """The frame's index is the first column; a format of "" marks text.

        A Table, which has a name, keeps its blank columns, hidden. Later tables step over those.
        """
        columns = [frame.iloc[:, at].tolist() for at in range(len(frame.columns))]
        if isinstance(formats, str):
            formats = [telling_format(formats, chain(*columns))] * len(columns)
        else:
            formats = list(map(telling_format, formats, columns))
        headers = [str(frame.index.name), *map(str, frame.columns)]
        styles = [TEXT, *map(number_style, formats)]
        values: list[Sequence[object]] = [[str(label) for label in frame.index], *columns]
        for at, width in enumerate(self.tab.widths):
            if width == HIDDEN and at < len(headers) and not name:
                headers.insert(at, "")
                styles.insert(at, TEXT)
                values.insert(at, [""] * len(frame))
        block = Block(self.row + 1, 1, headers, styles, values, name, filters=False)
        self.tab.cells += [Cell(self.row, 1, title, layout.HEADING), *_unsigned_zeros(block)]
        self.tab.blocks.append(block)
        self._widen_for(block)
        self.row = block.last_row + 2
        return block

    def _widen_for(self, block: Block) -> None:
        widths = [*self.tab.widths, *[_WIDTH] * (block.last_column - len(self.tab.widths))]
        widths[0] = widest(block.values[0], widths[0])
        for at in (at for at in range(1, block.last_column) if block.headers[at]):
            style, values = block.styles[at], block.values[at]
            need = widest(values) if style == TEXT else number_width(values, style.number_format)
            widths[at] = max(widths[at], _WIDTH, min(need, _MOST_WIDTH))
        self.tab.widths = widths
        if block.name:
            hide_blank_columns(self.tab)
        fit_headers(self.tab)

    def leave_room(self, chart_count: int) -> int:
        """Returns the row at which the charts will start."""
        self._rows_left = _rows_for(chart_count)
        first, self.row = self.row, self.row + self._rows_left
        return first

    def place(self, charts: Sequence[Chart], first_row: int) -> None:
        """Those of nothing but zeros are left out, and what follows moves up into their room."""
        charts = list(filter(has_something, charts))
        tab, spare_rows = self.tab, self._rows_left - _rows_for(len(charts))

        def moved(row: int) -> int:
            return row - spare_rows * (row >= first_row)

        tab.cells = [replace(cell, row=moved(cell.row)) for cell in tab.cells]
        tab.blocks = [replace(block, row=moved(block.row)) for block in tab.blocks]
        tab.heights_pt = {moved(row): height_pt for row, height_pt in tab.heights_pt.items()}
        charts = [replace(c, data=replace(c.data, row=moved(c.data.row))) for c in charts]
        tab.charts += arrange(charts, first_row)
        self.row -= spare_rows

    def chart(
        self,
        title: str,
        unit: str,
        block: Block,
        positions: Sequence[int] | None = None,
        colours: Mapping[str, str] | None = None,
        as_lines: bool = False,
    ) -> Chart:
        """Of the columns at `positions`; else of all, but for bars of nothing."""
        if not positions:
            positions = [at for at in range(1, block.last_column) if block.headers[at]]
            positions = [at for at in positions if as_lines or _shows_anything(block, at)]
        if not colours and len(positions) > len(PALETTE):
            positions, title = positions[: len(PALETTE)], f"{title} (the first {len(PALETTE)})"
        names = [block.headers[at] for at in positions]
        colours = colours or colours_in_turn(names)
        series = [Series(at, colours[block.headers[at]], as_lines, as_lines) for at in positions]
        chart = Chart(title, block.headers[0], unit, self.tab.name, block, series)
        tallest = max(map(abs, chart.drawn_numbers()), default=0)
        is_zoomed = as_lines and np.ptp(chart.drawn_numbers() or [0]) < 8
        code = "General" if is_zoomed else axis_format(tallest)
        return tidied(replace(chart, number_format=code))


def _rows_for(chart_count: int) -> int:
    return _CHART_ROWS * ((chart_count + 1) // 2) + bool(chart_count)


def _reads_as_zero(value: float, number_format: str) -> bool:
    return not round(value * (100 if "%" in number_format else 1), decimals_of(number_format))


def _shows_anything(block: Block, position: int) -> bool:
    code = block.styles[position].number_format
    return any(
        is_number(each) and not _reads_as_zero(each, code) for each in block.values[position]
    )


def _unsigned_zeros(block: Block) -> Iterator[Cell]:
    """A change too small to show would read as +0 or -0. It keeps its value, and loses its sign."""
    for column, (style, values) in enumerate(zip(block.styles, block.values, strict=True), 1):
        if style.number_format.startswith("+"):
            zero = style.number_format.rpartition(";")[2]
            unsigned = replace(style, number_format=f"{zero};{zero}")
            for row, value in enumerate(values, block.row + 1):
                if is_number(value) and value and _reads_as_zero(value, zero):
                    yield Cell(row, column, value, unsigned)


def money_scale(largest: float, currency: str) -> tuple[float, str]:
    """A unit in which a total has four to seven digits."""
    sizes = ((1e12, "trillion "), (1e9, "billion "), (1e6, "million "), (1e3, "thousand "))
    size, word = next((each for each in sizes if abs(largest) >= 1000 * each[0]), (1.0, ""))
    return size, f"{word}{currency}"
