"""Native Excel charts, as the parts of a file."""

from collections.abc import Sequence
from xml.sax.saxutils import quoteattr

from .._results.layout import Chart, Scatter, Series, width_px
from . import chart_elements as xml
from .chart_elements import DRAWING as _DRAWING
from .chart_elements import element, values
from .chart_style import AXIS_COLOUR, BORDER_PT, GRID_COLOUR, LINE_PT, MARKER_PT, WHITE
from .package import DECLARATION, RELATION
from .scatter_xml import scatter_part

_EMU_PER_PX = 9525
_MOST_BARS_TOLD_APART = 50


def chart_parts(charts: Sequence[Chart]) -> list[bytes]:
    return [
        scatter_part(each) if isinstance(each, Scatter) else _chart_part(each) for each in charts
    ]


def _chart_part(chart: Chart) -> bytes:
    ordered = sorted(chart.series, key=lambda series: series.as_line)
    bars = [_series(chart, each, at) for at, each in enumerate(ordered) if not each.as_line]
    lines = [_series(chart, each, at) for at, each in enumerate(ordered) if each.as_line]
    plot = "<c:layout/>"
    if bars:
        grouping = "stacked" if chart.is_stacked else "clustered"
        plot += element(
            "barChart",
            values(barDir="bar" if chart.is_flat else "col", grouping=grouping, varyColors=0),
            *bars,
            values(gapWidth=chart.gap, overlap=chart.overlap),
            xml.BOTH_AXES,
        )
    if lines:
        kind = values(grouping="standard", varyColors=0)
        plot += element("lineChart", kind, *lines, values(marker=1), xml.BOTH_AXES)
    plot += _category_axis(chart) + _value_axis(chart)
    return xml.chart_space(chart.title, plot, chart.has_legend)


def _series(chart: Chart, series: Series, number: int) -> str:
    if series.as_line:
        stroke = xml.line(series.colour if series.joined else None, LINE_PT, series.dashed)
        shape = series.marker_shape if series.markers else None
        look = element("spPr", stroke) + xml.marker(shape, MARKER_PT, series.colour, series.colour)
    else:
        edge = xml.line(WHITE if chart.borders else None, BORDER_PT)
        look = element("spPr", xml.fill(series.colour), edge) + values(invertIfNegative=0)
    cells = xml.Cells(chart.data_tab, chart.data)
    return element(
        "ser",
        values(idx=number, order=number),
        element("tx", cells.header(series.position)),
        look,
        element("cat", cells.categories(0)),
        element("val", cells.numbers(series.position)),
        values(smooth=0) if series.as_line else "",
    )


def _category_axis(chart: Chart) -> str:
    every = chart.label_every
    return element(
        "catAx",
        values(axId=xml.X_AXIS),
        xml.scaling(is_reversed=chart.is_flat),
        values(delete=0, axPos="l" if chart.is_flat else "b"),
        "" if chart.is_flat else xml.axis_title(chart.x_title),
        xml.number_format("General"),
        values(majorTickMark="none", minorTickMark="none", tickLblPos="low"),
        element("spPr", xml.line(AXIS_COLOUR)),
        xml.text_look(is_level=_needs_level_labels(chart)),
        values(crossAx=xml.Y_AXIS, crosses="autoZero", auto=0, lblAlgn="ctr", lblOffset=100),
        values(tickLblSkip=every, tickMarkSkip=every) if every > 1 else "",
        values(noMultiLvlLbl=1),
    )


def _needs_level_labels(chart: Chart) -> bool:
    """LibreOffice starts such a label at its bar, so that it stands under the next ones.

    That suits the name of a day or a period, but would give a year's bar to the year before.
    Labels that are thinned until they fit stay level in Excel without being told to.
    """
    labels = chart.data.values[0]
    return chart.label_every > 1 and (len(labels) > _MOST_BARS_TOLD_APART or "" in labels)


def _value_axis(chart: Chart) -> str:
    side = "high" if chart.is_flat else "nextTo"
    return element(
        "valAx",
        values(axId=xml.Y_AXIS),
        xml.scaling(*chart.y_limits),
        values(delete=0, axPos="t" if chart.is_flat else "l"),
        element("majorGridlines", element("spPr", xml.line(GRID_COLOUR))),
        xml.axis_title(chart.y_title, is_upright=not chart.is_flat),
        xml.number_format(chart.axis_format),
        values(majorTickMark="none", minorTickMark="none", tickLblPos=side),
        element("spPr", xml.line(None)),
        xml.text_look(),
        values(crossAx=xml.X_AXIS, crosses="autoZero", crossBetween="between"),
    )


def drawing_xml(
    charts: Sequence[Chart], relation_ids: Sequence[str], widths: Sequence[float]
) -> bytes:
    anchors = "".join(
        _anchor(number, chart, identifier, widths)
        for number, (chart, identifier) in enumerate(zip(charts, relation_ids, strict=True), 2)
    )
    return (
        f'{DECLARATION}<xdr:wsDr xmlns:xdr="{_DRAWING}/spreadsheetDrawing" '
        f'xmlns:a="{_DRAWING}/main">{anchors}</xdr:wsDr>'
    ).encode()


def _anchor(number: int, chart: Chart, relation_id: str, widths: Sequence[float]) -> str:
    column, offset_px = 0, chart.left_px
    while offset_px >= (px := width_px(widths[column]) if column < len(widths) else 64):
        column, offset_px = column + 1, offset_px - px
    title = quoteattr(chart.title)
    return (
        f"<xdr:oneCellAnchor><xdr:from><xdr:col>{column}</xdr:col>"
        f"<xdr:colOff>{offset_px * _EMU_PER_PX}</xdr:colOff><xdr:row>{chart.row - 1}</xdr:row>"
        "<xdr:rowOff>0</xdr:rowOff></xdr:from>"
        f'<xdr:ext cx="{chart.width_px * _EMU_PER_PX}" cy="{chart.height_px * _EMU_PER_PX}"/>'
        f'<xdr:graphicFrame macro=""><xdr:nvGraphicFramePr><xdr:cNvPr id="{number}" name={title} '
        f"descr={title}/><xdr:cNvGraphicFramePr/></xdr:nvGraphicFramePr>"
        '<xdr:xfrm><a:off x="0" y="0"/><a:ext cx="0" cy="0"/></xdr:xfrm>'
        f'<a:graphic><a:graphicData uri="{_DRAWING}/chart"><c:chart xmlns:c="{_DRAWING}/chart" '
        f'xmlns:r="{RELATION}" r:id="{relation_id}"/></a:graphicData></a:graphic>'
        "</xdr:graphicFrame><xdr:clientData/></xdr:oneCellAnchor>"
    )
