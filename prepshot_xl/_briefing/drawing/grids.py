"""A table that fits its box."""

from collections.abc import Sequence
from typing import Any

from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Pt

from ..._results.layout import NAVY, PALE
from ..slides import Grid
from .master import INK, WHITE
from .text import LINE, Box, clean, line_count, width_pt

_SIZES, _SIDE_PT, _PAD_PT, _MOST_SPARE_PT = (15, 14, 13, 12, 11, 10), 6, 3, 10
_LEAST_FOR_SENTENCES = 12


def add_grid(page: Any, grid: Grid, box: Box, finding: str) -> None:
    widths = [box.width * each / sum(grid.widths) for each in grid.widths]
    rows, size = _fitted(grid, widths, box.height)
    heights = [_height_pt(row, size, widths) for row in rows]
    spare_pt = min(_MOST_SPARE_PT, (box.height - sum(heights)) / len(rows))
    shape = page.shapes.add_table(len(rows), len(widths), *box.emu)
    shape.name = "Table"
    about = f"Table with the columns {', '.join(filter(None, grid.headers))}. {finding}."
    shape.element.nvGraphicFramePr.cNvPr.set("descr", clean(about))
    for column, width in zip(shape.table.columns, widths, strict=True):
        column.width = Pt(width)
    if rows[-1] != [clean(text) for text in grid.rows[-1]]:  # it counts the rest
        shape.table.cell(len(rows) - 1, 0).merge(shape.table.cell(len(rows) - 1, len(widths) - 1))
    for at, (row, texts) in enumerate(zip(shape.table.rows, rows, strict=True)):
        row.height = Pt(heights[at] + spare_pt)
        for position, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
            cell.fill.solid()
            cell.fill.fore_color.rgb = RGBColor.from_string((PALE, WHITE)[at % 2] if at else NAVY)
            cell.margin_left = cell.margin_right = Pt(_SIDE_PT)
            cell.margin_top = cell.margin_bottom = Pt(_PAD_PT)
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            paragraph = cell.text_frame.paragraphs[0]
            paragraph.alignment = PP_ALIGN.LEFT if position < grid.text_columns else PP_ALIGN.RIGHT
            run = paragraph.add_run()
            run.text = text or " "  # an empty cell would take the default size
            run.font.size, run.font.bold = Pt(size), not at or at - 1 in grid.bold_rows
            run.font.color.rgb = RGBColor.from_string(INK if at else WHITE)


def _fitted(grid: Grid, widths: Sequence[float], room_pt: float) -> tuple[list[list[str]], int]:
    """With the headers, in the largest size in which all fit and no figure is broken."""
    rows = [[clean(text) for text in row] for row in (grid.headers, *grid.rows)]
    figures = [
        (word, width)
        for row in rows
        for text, width in list(zip(row, widths, strict=True))[grid.text_columns :]
        for word in text.split()
    ]
    least = _LEAST_FOR_SENTENCES if grid.text_columns > 1 else 0
    for size in (size for size in _SIZES if size >= least):
        heights = [_height_pt(row, size, widths) for row in rows]
        is_whole = all(width_pt(word, size) <= width - 2 * _SIDE_PT for word, width in figures)
        if is_whole and sum(heights) <= room_pt:
            return rows, size
    if sum(heights) <= room_pt:
        return rows, size
    while sum(heights) + size * LINE + 2 * _PAD_PT > room_pt:
        heights.pop()
    rest = f"{len(rows) - len(heights)} more: {grid.rest}."
    return [*rows[: len(heights)], [rest, *[""] * (len(widths) - 1)]], size


def _height_pt(row: Sequence[str], size: int, widths: Sequence[float]) -> float:
    cells = zip(row, widths, strict=True)
    lines = max(line_count(text, size, width - 2 * _SIDE_PT) for text, width in cells)
    return lines * size * LINE + 2 * _PAD_PT
