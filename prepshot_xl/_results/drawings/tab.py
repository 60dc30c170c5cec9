"""The Drawings tab: each drawing as an XY scatter chart, with its points on Chart data."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from .. import layout
from ..layout import Block, Cell, Scatter, Tab, Trace, number_style
from .shapes import Drawing, Drawn, Pen, moved, text_size

_PAGE_PX, _LEAST_WIDTH_PX, _GAP_PX, _ROW_PX = 1248, 620, 8, 20
_LABELS_ABREAST = 5  # Excel wraps a label that is wider than a fifth of its chart
_TITLE_ROOM = 1.75  # a title is in larger letters, and wraps well short of the edge
_Row = tuple[float, float, str | None]
_BREAK: _Row = (math.nan, math.nan, None)  # a blank row lifts the pen


def fill_drawings(tab: Tab, data_tab: Tab, drawn: Drawn) -> None:
    tab.gridlines = False
    for row, note in enumerate(drawn.notes, layout.HEADER_ROW):
        tab.cells.append(Cell(row, 1, note, layout.HELP))
    charts = [_scatter(drawing, data_tab) for drawing in drawn.drawings]
    row = layout.HEADER_ROW + len(drawn.notes) + 1
    while charts:
        left_px, rows = 0, 0
        while charts and (not left_px or left_px + charts[0].width_px <= _PAGE_PX):
            tab.charts.append(chart := replace(charts.pop(0), row=row, left_px=left_px))
            left_px += chart.width_px + _GAP_PX
            rows = max(rows, math.ceil((chart.height_px + _GAP_PX) / _ROW_PX))
        row += rows


def _scatter(drawing: Drawing, data_tab: Tab) -> Scatter:
    widest_px = max(text_size(label.lines)[0] for label in drawing.labels)
    for_texts_px = _LABELS_ABREAST * widest_px, _TITLE_ROOM * text_size([drawing.title])[0]
    filled_px = drawing.width_px + 2 * Scatter.EDGE_PX
    width_px = math.ceil(max(_LEAST_WIDTH_PX, filled_px, *for_texts_px))
    drawing = moved(drawing, (width_px - filled_px) / 2, 0)
    rows, traces = _traced(drawing)
    xs, ys, texts = zip(*rows, strict=True)
    block = Block(
        data_tab.blocks[-1].last_row + 3 if data_tab.blocks else layout.HEADER_ROW + 2,
        1,
        ["Across", "Up", "Label"],
        [number_style("0.0"), number_style("0.0"), replace(layout.TEXT, indent=1)],
        [[round(x, 1) for x in xs], [round(drawing.height_px - y, 1) for y in ys], texts],
    )
    data_tab.cells.append(Cell(block.row - 1, 1, f"{drawing.title} (drawing)", layout.HEADING))
    data_tab.blocks.append(block)
    height_px = drawing.height_px + Scatter.TITLE_PX + Scatter.EDGE_PX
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
