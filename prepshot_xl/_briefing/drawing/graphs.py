"""A native chart, with its numbers in a workbook of its own."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from pptx.chart.data import CategoryChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LABEL_POSITION,
    XL_LEGEND_POSITION,
    XL_TICK_LABEL_POSITION,
    XL_TICK_MARK,
)
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Pt
from xlsxwriter import Workbook

from ..._results.layout import GREY, NAVY
from ..slides import Graph
from ..words import short
from .master import INK
from .text import Box, clean, width_pt

_SIZE, _YEAR_PT, _FAINT, _UPRIGHT = 12, 32, "E3E3E3", "-5400000"
_KEY_PT, _MOST_LEGEND_ROWS = 24, 3
_LONGEST_SERIES, _LONGEST_CATEGORY, _SLIVER = 24, 48, 0.005


class _Numbers(CategoryChartData):
    @property
    def xlsx_blob(self) -> bytes:
        """python-pptx's own would make a formula of a name such as =1+1, and a link of a URL."""
        stream = io.BytesIO()
        with Workbook(stream, {"in_memory": True}) as book:
            sheet = book.add_worksheet()
            sheet.set_column(0, len(self), 16)
            for row, category in enumerate(self.categories, 1):
                sheet.write_string(row, 0, category.label)
            for column, series in enumerate(self, 1):
                sheet.write_string(0, column, series.name)
                for row, value in enumerate(series.values, 1):
                    if value is not None:
                        sheet.write_number(row, column, value)
        return stream.getvalue()


def add_graph(page: Any, graph: Graph, box: Box, finding: str) -> None:
    frame, numbers = graph.frame, _Numbers()
    frame = frame[[*(name for name in frame if name not in graph.lines), *graph.lines]]
    numbers.categories = _labels(frame.index, _LONGEST_CATEGORY)
    names = _labels(frame.columns, _LONGEST_SERIES)
    for name, (_, values) in zip(names, frame.items(), strict=True):
        numbers.add_series(name, [None if np.isnan(v) else round(float(v), 9) for v in values])
    kind = XL_CHART_TYPE.BAR_CLUSTERED if graph.is_flat else XL_CHART_TYPE.COLUMN_STACKED
    shape = page.shapes.add_chart(kind, *box.emu, numbers)
    heading, chart = clean(f"{graph.heading} ({graph.unit})"), shape.chart
    shape.name = graph.heading
    about = f"Bar chart of {heading}, showing {', '.join(names)}. {finding}."
    shape.element.nvGraphicFramePr.cNvPr.set("descr", clean(about))
    _letter(chart.font, _SIZE, INK)
    run = chart.chart_title.text_frame.paragraphs[0].add_run()
    run.text, run.font.bold = heading, True
    _letter(run.font, 14, NAVY)
    chart.has_legend = len(names) > 1
    if chart.has_legend:
        _place_legend(chart.legend, names, box)
    _set_axes(chart, graph, box)
    plot = chart.plots[0]
    plot.gap_width, plot.vary_by_categories = 60 if len(frame) > 2 or graph.is_flat else 200, False
    for series, name in zip(list(plot.series), frame.columns, strict=True):
        if name in graph.lines:
            _make_line(series._element, graph.colours[name])
            continue
        series.format.fill.solid()
        series.format.fill.fore_color.rgb = RGBColor.from_string(graph.colours[name])
        series.invert_if_negative = False
    if graph.is_flat:
        plot.has_data_labels = True
        labels = plot.data_labels
        labels.show_value, labels.position = True, XL_LABEL_POSITION.OUTSIDE_END
        labels.number_format, labels.number_format_is_linked = _label_format(graph), False
    # python-pptx numbers its axes below zero, which the schema does not allow.
    for reference in chart._chartSpace.xpath("//c:axId | //c:crossAx"):
        reference.set("val", reference.get("val").lstrip("-"))


def _labels(names: Iterable[object], most: int) -> list[str]:
    """Shortened, unless two would then read alike."""
    whole = [clean(name) for name in names]
    cut = [short(name, most) for name in whole]
    return [own if cut.count(own) == 1 else name for own, name in zip(cut, whole, strict=True)]


def _place_legend(legend: Any, names: Sequence[str], box: Box) -> None:
    """Beneath the bars, unless it would take so many rows that it squashes them."""
    abreast = max(1, box.width // (max(width_pt(name, _SIZE) for name in names) + _KEY_PT))
    legend.position, legend.include_in_layout = XL_LEGEND_POSITION.BOTTOM, False
    if len(names) > _MOST_LEGEND_ROWS * abreast:
        legend.position, legend.font.size = XL_LEGEND_POSITION.RIGHT, Pt(10)


def _letter(font: Any, size: int, colour: str) -> None:
    font.size, font.color.rgb = Pt(size), RGBColor.from_string(colour)


def _label_format(graph: Graph) -> str:
    largest = np.nan_to_num(graph.frame.abs().max().max())
    code = "#,##0" if largest >= 100 else "0.0" if largest >= 10 else "0.00"
    return f"+{code};-{code};0" if graph.is_signed else code


def _set_axes(chart: Any, graph: Graph, box: Box) -> None:
    across, up, values = chart.category_axis, chart.value_axis, graph.frame.fillna(0.0)
    across.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    across.major_tick_mark = up.major_tick_mark = XL_TICK_MARK.NONE
    across.format.line.color.rgb = RGBColor.from_string(GREY)
    # A sliver below zero cannot be seen, but would cost the chart a whole interval.
    if values.min().min() >= -(0 if graph.is_flat else _SLIVER) * values.max().max():
        up.minimum_scale = 0
    elif values.max().max() <= 0:
        up.maximum_scale = 0
    if graph.is_flat:  # each bar has its value
        across.reverse_order, up.visible, up.has_major_gridlines = True, False, False
        return
    up.format.line.fill.background()
    up.major_gridlines.format.line.color.rgb = RGBColor.from_string(_FAINT)
    tallest = values.abs().drop(columns=list(graph.lines)).sum(axis=1).max()
    up.tick_labels.number_format = "#,##0" if tallest >= 10 else "General"
    up.tick_labels.number_format_is_linked = False
    if len(values) * _YEAR_PT > box.width - 60:  # no room for the years side by side
        across.tick_labels.font.size = Pt(10)
        across._element.find(qn("c:txPr")).find(qn("a:bodyPr")).set("rot", _UPRIGHT)


def _make_line(series: Any, colour: str) -> None:
    """python-pptx cannot mix bars and lines, so a series of bars is moved to a plot of lines."""
    bars, paint = series.getparent(), f'<a:solidFill><a:srgbClr val="{colour}"/></a:solidFill>'
    plot = parse_xml(
        f'<c:lineChart {nsdecls("c", "a")}><c:grouping val="standard"/><c:varyColors val="0"/>'
        f'<c:ser><c:spPr><a:ln w="{Pt(2)}">{paint}</a:ln></c:spPr><c:marker>'
        f'<c:symbol val="circle"/><c:size val="7"/><c:spPr>{paint}<a:ln>{paint}</a:ln></c:spPr>'
        '</c:marker><c:smooth val="0"/></c:ser><c:marker val="1"/>'
        + "".join(f'<c:axId val="{each.get("val")}"/>' for each in bars.findall(qn("c:axId")))
        + "</c:lineChart>"
    )
    line = plot.find(qn("c:ser"))
    line[:0] = [series.find(qn(f"c:{tag}")) for tag in ("idx", "order", "tx")]
    line[-1:-1] = [series.find(qn(f"c:{tag}")) for tag in ("cat", "val")]
    bars.remove(series)
    bars.addnext(plot)
