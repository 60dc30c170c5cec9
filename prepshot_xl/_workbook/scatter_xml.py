"""A drawing as an XY scatter chart, in a file."""

from .._results.layout import Scatter, Trace
from . import chart_elements as xml
from .chart_elements import element, values

_SHOWN = ("showLegendKey", "showVal", "showCatName", "showSerName", "showPercent", "showBubbleSize")


def scatter_part(chart: Scatter) -> bytes:
    left, top, width, height = chart.plot_px
    size = values(w=width / chart.width_px, h=height / chart.height_px)
    series = (_series(chart, trace, number) for number, trace in enumerate(chart.traces))
    kind = values(scatterStyle="lineMarker", varyColors=0)
    plot = (
        _place(values(layoutTarget="inner"), _corner(chart, left, top), size),
        element("scatterChart", kind, *series, xml.BOTH_AXES),
        _unseen_axis(xml.X_AXIS, xml.Y_AXIS, "b", width),
        _unseen_axis(xml.Y_AXIS, xml.X_AXIS, "l", height),
    )
    # Left to itself, the title of a tall chart sinks into the drawing.
    title_place = _place(_corner(chart, chart.EDGE_PX, chart.EDGE_PX))
    return xml.chart_space(chart.title, "".join(plot), has_legend=False, title_place=title_place)


def _corner(chart: Scatter, left_px: int, top_px: int) -> str:
    x, y = left_px / chart.width_px, top_px / chart.height_px
    return values(xMode="edge", yMode="edge", x=x, y=y)


def _place(*parts: str) -> str:
    return element("layout", element("manualLayout", *parts))


def _series(chart: Scatter, trace: Trace, number: int) -> str:
    cells = xml.Cells(chart.data_tab, chart.data)
    stroke = xml.line(None if trace.labels else trace.colour, trace.width_pt, trace.dashed)
    return element(
        "ser",
        values(idx=number, order=number),
        element("spPr", stroke),
        xml.marker(None),
        _labels(trace) if trace.labels else "",
        element("xVal", cells.numbers(0, trace.rows)),
        element("yVal", cells.numbers(1, trace.rows)),
        values(smooth=0),
    )


def _labels(trace: Trace) -> str:
    """A label shows its own text in place of the value."""
    shown = values(dLblPos="ctr", **{name: int(name == "showVal") for name in _SHOWN})
    each = (
        element("dLbl", values(idx=at), xml.label_text(text, trace.colour, trace.bold), shown)
        for at, text in enumerate(trace.labels)
    )
    return element("dLbls", *each, xml.text_look(trace.colour, trace.bold), shown)


def _unseen_axis(number: int, other: int, side: str, length_px: int) -> str:
    return element(
        "valAx",
        values(axId=number),
        xml.scaling(0, length_px),
        values(delete=0, axPos=side),
        xml.number_format("General"),
        values(majorTickMark="none", minorTickMark="none", tickLblPos="none"),
        element("spPr", xml.line(None)),
        values(crossAx=other, crosses="autoZero", crossBetween="midCat"),
    )
