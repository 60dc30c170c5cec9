"""Our charts, drawn in live Excel. One copied from a file would stay linked to that file."""

from typing import Any

from xlwings.constants import (
    AxisType,
    CategoryType,
    ChartType,
    Constants,
    DataLabelPosition,
    DisplayBlanksAs,
    LegendPosition,
    MarkerStyle,
    TickLabelOrientation,
    TickMark,
)

from .._results.layout import GREY, NAVY, Chart, Scatter, Series, Trace
from .._study.messages import Place, column_letters
from .chart_style import (
    AXIS_COLOUR,
    BORDER_PT,
    GRID_COLOUR,
    LINE_PT,
    MARKER_PT,
    TEXT_PT,
    TITLE_PT,
    WHITE,
)
from .live_formats import Formatter, colour_number
from .sheet_xml import quoted_place

_POINTS_PER_PX = 0.75
_CHART_MARGIN_PT = 4  # places in a chart count from this far inside its frame
_MSO_TRUE, _MSO_FALSE, _MSO_LINE_DASH = -1, 0, 4
_MARKERS = {
    "circle": MarkerStyle.xlMarkerStyleCircle,
    "diamond": MarkerStyle.xlMarkerStyleDiamond,
    "square": MarkerStyle.xlMarkerStyleSquare,
    "triangle": MarkerStyle.xlMarkerStyleTriangle,
    "dash": MarkerStyle.xlMarkerStyleDash,
}


def draw_chart(sheet: Any, data_sheet: Any, chart: Chart, name: str, formatter: Formatter) -> None:
    """All of it or none: half a chart could mislead."""
    left, width, height = (
        _POINTS_PER_PX * px for px in (chart.left_px, chart.width_px, chart.height_px)
    )
    frame = sheet.api.ChartObjects().Add(left, sheet.range((chart.row, 1)).top, width, height)
    try:
        frame.Name = name
        drawn = frame.Chart
        for guessed in list(drawn.SeriesCollection()):  # Excel may plot the selection
            guessed.Delete()
        if isinstance(chart, Scatter):
            _fill_scatter(drawn, data_sheet, chart)
        else:
            _fill(drawn, data_sheet, chart, formatter)
    except Exception:
        frame.Delete()
        raise


def _fill(drawn: Any, data_sheet: Any, chart: Chart, formatter: Formatter) -> None:
    has_columns = not all(series.as_line for series in chart.series)
    drawn.ChartType = _column_type(chart) if has_columns else ChartType.xlLine
    for series in sorted(chart.series, key=lambda series: series.as_line):
        _add_series(drawn.SeriesCollection().NewSeries(), data_sheet, chart, series)
    if has_columns:
        columns = drawn.ChartGroups(1)
        columns.GapWidth, columns.Overlap = chart.gap, chart.overlap
    _frame(drawn, chart.title, chart.has_legend)
    _category_axis(drawn.Axes(AxisType.xlCategory), chart)
    _value_axis(drawn.Axes(AxisType.xlValue), chart, formatter)


def _column_type(chart: Chart) -> int:
    upright = ChartType.xlColumnStacked if chart.is_stacked else ChartType.xlColumnClustered
    return int(ChartType.xlBarClustered if chart.is_flat else upright)


def _frame(drawn: Any, title: str, has_legend: bool) -> None:
    drawn.PlotVisibleOnly = False  # a filter on the numbers must not change the chart
    drawn.DisplayBlanksAs = DisplayBlanksAs.xlNotPlotted
    drawn.HasTitle = True
    drawn.ChartTitle.Text = title
    _set_font(drawn.ChartTitle.Font, TITLE_PT, NAVY, bold=True)
    drawn.HasLegend = has_legend
    if has_legend:
        drawn.Legend.Position = LegendPosition.xlLegendPositionBottom
        _set_font(drawn.Legend.Font)


def _label_axis(axis: Any, title: str) -> None:
    axis.HasTitle = bool(title)
    if title:
        axis.AxisTitle.Text = f" {title}"  # one that starts with = would be a formula
        _set_font(axis.AxisTitle.Font)
    axis.MajorTickMark = TickMark.xlTickMarkNone
    _set_font(axis.TickLabels.Font)


def _category_axis(axis: Any, chart: Chart) -> None:
    _label_axis(axis, "" if chart.is_flat else chart.x_title)
    axis.CategoryType = CategoryType.xlCategoryScale  # never a scale of dates
    axis.TickLabelPosition = Constants.xlLow
    axis.Border.Color = colour_number(AXIS_COLOUR)
    if chart.is_flat:
        axis.ReversePlotOrder = True
    if chart.label_every > 1:
        axis.TickLabelSpacing = chart.label_every
        axis.TickLabels.Orientation = TickLabelOrientation.xlTickLabelOrientationHorizontal


def _value_axis(axis: Any, chart: Chart, formatter: Formatter) -> None:
    _label_axis(axis, chart.y_title)
    if chart.is_flat:
        axis.TickLabelPosition = Constants.xlHigh
    lowest, highest = chart.y_limits
    if lowest is not None:
        axis.MinimumScale = lowest
    if highest is not None:
        axis.MaximumScale = float(highest)
    axis.Format.Line.Visible = _MSO_FALSE
    axis.HasMajorGridlines = True
    axis.MajorGridlines.Border.Color = colour_number(GRID_COLOUR)
    formatter.number_format(axis.TickLabels, chart.axis_format)


def _add_series(added: Any, data_sheet: Any, chart: Chart, series: Series) -> None:
    block, colour = chart.data, colour_number(series.colour)
    column = block.column + series.position

    def cells(at: int) -> Any:
        return data_sheet.range((block.row + 1, at), (block.last_row, at)).api

    added.Values, added.XValues = cells(column), cells(block.column)
    added.Name = "=" + quoted_place(Place(chart.data_tab, f"${column_letters(column)}${block.row}"))
    if not series.as_line:
        added.Format.Fill.ForeColor.RGB = colour
        added.InvertIfNegative = False
        if chart.borders:
            _set_line(added, WHITE, BORDER_PT)
        return
    added.ChartType = ChartType.xlLineMarkers if series.markers else ChartType.xlLine
    added.Smooth = False
    # The line comes first: Excel gives its look to the markers' edges too.
    _set_line(added, series.colour if series.joined else None, LINE_PT, series.dashed)
    if series.markers:
        added.MarkerStyle = _MARKERS[series.marker_shape]
        added.MarkerSize = MARKER_PT
        added.MarkerBackgroundColor = added.MarkerForegroundColor = colour


def _fill_scatter(drawn: Any, data_sheet: Any, chart: Scatter) -> None:
    drawn.ChartType = ChartType.xlXYScatterLinesNoMarkers
    block, cells = chart.data, data_sheet.api
    for trace in chart.traces:
        first, last = (block.row + 1 + at for at in (trace.rows[0], trace.rows[-1]))
        x, y = (column_letters(block.column + at) for at in (0, 1))
        added = drawn.SeriesCollection().NewSeries()
        added.Values = cells.Range(f"{y}{first}:{y}{last}")
        added.XValues = cells.Range(f"{x}{first}:{x}{last}")
        added.Smooth = False
        _set_line(added, None if trace.labels else trace.colour, trace.width_pt, trace.dashed)
        if trace.labels:
            _add_labels(added, trace)
    _frame(drawn, chart.title, has_legend=False)
    for kind, length_px in zip(
        (AxisType.xlCategory, AxisType.xlValue), chart.plot_px[2:], strict=True
    ):
        axis = drawn.Axes(kind)
        axis.MinimumScale, axis.MaximumScale = 0, length_px
        axis.HasMajorGridlines = False
        axis.TickLabelPosition = Constants.xlNone
        axis.MajorTickMark = TickMark.xlTickMarkNone
        axis.Format.Line.Visible = _MSO_FALSE
    title = drawn.ChartTitle
    title.Left = title.Top = _POINTS_PER_PX * chart.EDGE_PX - _CHART_MARGIN_PT
    left, top, width, height = (_POINTS_PER_PX * px for px in chart.plot_px)
    plot = drawn.PlotArea
    # Excel keeps the plot inside the chart, so it must be moved before it can grow.
    plot.InsideLeft, plot.InsideTop = left - _CHART_MARGIN_PT, top - _CHART_MARGIN_PT
    plot.InsideWidth, plot.InsideHeight = width, height


def _add_labels(series: Any, trace: Trace) -> None:
    series.HasDataLabels = True
    labels = series.DataLabels()
    labels.Position = DataLabelPosition.xlLabelPositionCenter
    _set_font(labels.Font, colour=trace.colour, bold=trace.bold)
    for number, text in enumerate(trace.labels, 1):
        # Text that starts with = would be taken for a formula.
        series.DataLabels(number).Text = f" {text}" if text.startswith("=") else text


def _set_line(series: Any, colour: str | None, width_pt: float, dashed: bool = False) -> None:
    line = series.Format.Line
    line.Visible = _MSO_TRUE if colour else _MSO_FALSE
    if colour:
        line.ForeColor.RGB, line.Weight = colour_number(colour), width_pt
        if dashed:
            line.DashStyle = _MSO_LINE_DASH


def _set_font(font: Any, size: int = TEXT_PT, colour: str = GREY, bold: bool = False) -> None:
    font.Size, font.Color, font.Bold = size, colour_number(colour), bold
