"""The Drawings tab: each drawing as an XY scatter chart, with its points on Chart data."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from .. import layout
from ..layout import Block, Cell, Scatter, Tab, Trace, number_style
from .shapes import Drawing, Drawn, Pen, moved, text_size

_PAGE_PX, _LEAST_WIDTH_PX, _GAP_PX, _ROW_PX = 1248, 620, 8, 20
_AROUND_PX = Scatter.TITLE_PX + Scatter.EDGE_PX  # above and below the plot
_LABELS_ABREAST = 5  # Excel wraps a label that is wider than a fifth of its chart
_TITLE_ROOM = 1.75  # a title is in larger letters, and wraps well short of the edge
_Row = tuple[float, float, str | None]
_BREAK: _Row = (math.nan, math.nan, None)  # a blank row lifts the pen


def fill_drawings(tab: Tab, data_tab: Tab, drawn: Drawn) -> None:
    tab.gridlines = False
    for row, note in enumerate(drawn.notes, layout.HEADER_ROW):
        tab.cells.append(Cell(row, 1, note, layout.HELP))
    row = layout.HEADER_ROW + len(drawn.notes) + 1
    for abreast in _in_rows(drawn.drawings):
        tallest_px, left_px = max(drawing.height_px for drawing in abreast), 0
        rows = math.ceil((tallest_px + _AROUND_PX + _GAP_PX) / _ROW_PX)
        for drawing in abreast:
            chart = _scatter(drawing, rows * _ROW_PX - _GAP_PX, data_tab)
            tab.charts.append(replace(chart, row=row, left_px=left_px))
            left_px += chart.width_px + _GAP_PX
        row += rows


def _in_rows(drawings: Sequence[Drawing]) -> list[list[Drawing]]:
    rows: list[list[Drawing]] = []
    for drawing in drawings:
        if rows and sum(map(_width_px, [*rows[-1], drawing])) + _GAP_PX <= _PAGE_PX:
            rows[-1].append(drawing)
        else:
            rows.append([drawing])
    return rows


def _width_px(drawing: Drawing) -> int:
    label_px = max(text_size(label.lines)[0] for label in drawing.labels)
    for_texts_px = _LABELS_ABREAST * label_px, _TITLE_ROOM * text_size([drawing.title])[0]
    return math.ceil(max(_LEAST_WIDTH_PX, drawing.width_px + 2 * Scatter.EDGE_PX, *for_texts_px))


def _scatter(drawing: Drawing, height_px: int, data_tab: Tab) -> Scatter:
    width_px, top_px = _width_px(drawing), height_px - _AROUND_PX
    drawing = moved(drawing, (width_px - drawing.width_px) / 2 - Scatter.EDGE_PX, 0)
    rows, traces = _traced(drawing)
    xs, ys, texts = zip(*rows, strict=True)
    block = Block(
        data_tab.blocks[-1].last_row + 3 if data_tab.blocks else layout.HEADER_ROW + 2,
        1,
        ["Across", "Up", "Label"],
        [number_style("0.0"), number_style("0.0"), replace(layout.TEXT, indent=1)],
        [[round(x, 1) for x in xs], [round(top_px - y, 1) for y in ys], texts],
    )
    data_tab.cells.append(Cell(block.row - 1, 1, f"{drawing.title} (drawing)", layout.HEADING))
    data_tab.blocks.append(block)
    chart = Scatter(drawing.title, "", "", data_tab.name, block, (), traces=traces)
    return replace(chart, width_px=width_px, height_px=height_px, has_legend=False)


def _traced(drawing: Drawing) -> tuple[list[_Row], Sequence[Trace]]:
    """A series for each pen and each font, which keeps far below Excel's 255."""
    by_pen: dict[Pen, list[_Row]] = defaultdict(list)
    for points, pen in drawing.strokes:
        by_pen[pen] += [*((x, y, None) for x, y in points), _BREAK]
    rows: list[_Row] = []
    traces = []
    for pen, own in by_pen.items():
        traces.append(Trace(range(len(rows), len(rows) + len(own) - 1), *pen))
        rows += own
    for bold in (True, False):
        labels = [label for label in drawing.labels if label.bold == bold]
        texts = ["\n".join(label.lines) for label in labels]
        own_rows = range(len(rows), len(rows) + len(labels))
        colour = layout.NAVY if bold else "404040"
        traces.append(Trace(own_rows, colour, labels=texts, bold=bold))
        rows += [(label.x, label.y, " | ".join(label.lines)) for label in labels]
    return rows, traces
