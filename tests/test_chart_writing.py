"""What a chart says about itself: the same in a file and in live Excel."""

import math
import sys
from dataclasses import replace

import openpyxl
import pytest
import xlsxwriter
from books import package_faults, rewrite
from lxml import etree
from studies import Toy

from prepshot_xl._results.drawings import drawings_of
from prepshot_xl._results.drawings.tab import fill_drawings
from prepshot_xl._results.layout import TEXT, Block, Chart, Series, Tab
from prepshot_xl._selftest.compare import chart_differences
from prepshot_xl._workbook.chart_xml import chart_parts

DATA = "Chart data"
SPACES = {
    "c": "http://schemas.openxmlformats.org/drawingml/2006/chart",
    "a": "http://schemas.openxmlformats.org/drawingml/2006/main",
}


def chart_of(*columns, series=None, row=5, **choices):
    names = [f"<S{at}> & \x07" for at in range(len(columns))]
    labels = [f"c{at}" for at in range(len(columns[0]))]
    block = Block(row, 1, ["x", *names], [TEXT] * (len(names) + 1), [labels, *columns])
    series = series or [Series(at + 1, "112233") for at in range(len(columns))]
    return Chart("Sheet!A1 & <b>", "x", "y", DATA, block, series, **choices)


def xml_of(chart):
    return etree.fromstring(chart_parts([chart])[0])


def find(element, path):
    return element.xpath(path, namespaces=SPACES)


def number(element, path):
    return next(map(float, find(element, f"{path}/@val")), None)


@pytest.mark.parametrize("kind", [{}, {"clustered": True}, {"bar_overlap": 100}])
@pytest.mark.parametrize(
    ("columns", "limits"),
    [
        ([[14600.0, 15900.0], [100.0, math.nan]], (0, None)),
        ([[14600.0, 15900.0], [-1e-9, 0.0]], (0, None)),
        ([[-14600.0, -15900.0], [1e-9, 0.0]], (None, 0)),
        ([[14600, 15900], [-300, 0]], (None, None)),
    ],
)
def test_the_axis_of_bars_holds_zero(kind, columns, limits):
    (scaling,) = find(xml_of(chart_of(*columns, **kind)), "//c:valAx/c:scaling")
    assert (number(scaling, "c:min"), number(scaling, "c:max")) == limits


@pytest.mark.parametrize(
    ("values", "as_line", "code"),
    [
        ([0.004, 0.03], False, "#,##0.000"),
        ([5.0, 5.04], False, "#,##0.0"),
        ([5.0, 5.04], True, "#,##0.000"),
        ([0.0, math.nan], True, "#,##0.0"),
        ([10.0, 4000.0], False, "#,##0"),
    ],
)
def test_an_axis_has_the_decimals_that_tell_its_ticks_apart(values, as_line, code):
    chart = chart_of(values, series=[Series(1, "112233", as_line)], number_format="General")
    assert find(xml_of(chart), "//c:valAx/c:numFmt/@formatCode") == [code]


@pytest.mark.parametrize(("bars", "turn"), [(32, []), (96, ["1"])])
def test_labels_are_turned_off_their_bars_only_where_bars_are_too_thin_to_tell(bars, turn):
    xml = xml_of(chart_of([1.0] * bars, label_every=2))
    assert find(xml, "//c:catAx/c:txPr/a:bodyPr/@rot") == turn


@pytest.fixture(scope="module")
def charts():
    """One of each kind. The last two are drawings."""
    line = Series(2, "445566", as_line=True)
    both = [Series(1, "112233"), replace(line, dashed=True)]
    dots = [replace(line, markers=True, marker_shape="diamond", joined=False), Series(1, "778899")]
    kinds = [
        {"series": both, "borders": True, "label_every": 2, "gap": 0},
        {"series": dots, "clustered": True, "y_max": 9, "has_legend": False},
        {"series": [replace(line, markers=True)]},
        {"bar_overlap": 100},
    ]
    plain = [chart_of([1.0, 2.0], [3.0, 4.0], row=1, **kind) for kind in kinds]
    plain.append(chart_of([-1.0, -2.0], row=5))
    toy = Toy({"=1+1": [3], "水": [6]}).plant("Coal", 20, zone="=1+1")
    toy.line(9, ends="AB", **{"from": "=1+1", "to": "水"})
    toy.station("<b>&", [0], room=0, station_zone="水", downstream="TRUE", travel_hours=0)
    toy.station("TRUE", [1], room=0, station_zone="水")
    tab, data = Tab("Drawings"), Tab(DATA, blocks=[plain[-1].data])
    fill_drawings(tab, data, drawings_of(toy.study(), toy.solve().tables))
    return [*plain, *tab.charts]


@pytest.fixture(scope="module")
def filed(charts, tmp_path_factory):
    """A bare workbook that holds them, and their numbers."""
    path = tmp_path_factory.mktemp("charts") / "charts.xlsx"
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False}) as book:
        sheet = book.add_worksheet(DATA)
        for chart in charts:
            for column, cells in enumerate(chart.data.values):
                sheet.write_column(chart.data.row, column, [v if v == v else None for v in cells])
            stand_in = book.add_chart({"type": "line"})
            stand_in.add_series({"values": [DATA, 0, 0, 1, 0]})
            sheet.insert_chart(0, 0, stand_in)
    ours = {f"xl/charts/chart{n}.xml": part for n, part in enumerate(chart_parts(charts), 1)}
    rewrite(path, ours)
    return path


def test_every_kind_of_chart_fits_the_schema(filed):
    assert package_faults(filed) == []


def test_nothing_is_left_to_the_defaults_of_the_program_that_opens_it(charts):
    for xml in map(xml_of, charts):
        for owners, choice in (
            ("//c:lineChart/c:ser | //c:scatterChart/c:ser", "smooth"),
            ("//c:barChart/c:ser", "invertIfNegative"),
            ("//c:barChart | //c:lineChart | //c:scatterChart", "varyColors"),
            ("//c:catAx | //c:valAx", "delete"),
            ("//c:title | //c:legend", "overlay"),
            ("/c:chartSpace", "roundedCorners"),
            ("//c:chartSpace/c:chart", "plotVisOnly"),
        ):
            assert {number(each, f"c:{choice}") for each in find(xml, owners)} <= {0}, choice
        assert find(xml, "//c:dispBlanksAs/@val") == ["gap"]


# Excel's numbers, from XlChartType and XlMarkerStyle.
KINDS = {52: "stacked", 51: "clustered", 57: "flat", 4: "line", 65: "line", 75: "scatter"}
MARKERS = {8: "circle", 2: "diamond", None: "none"}


def as_filed(xml):
    def series(each):
        layer, (line,) = each.getparent(), find(each, "c:spPr/a:ln")
        kind = etree.QName(layer).localname.removesuffix("Chart")
        if kind == "bar":
            is_flat = find(layer, "c:barDir/@val") == ["bar"]
            kind = "flat" if is_flat else find(layer, "c:grouping/@val")[0]
        colour = find(line, "a:solidFill/a:srgbClr/@val")
        return {
            "kind": kind,
            "cells": find(each, "c:cat//c:f/text() | c:xVal//c:f/text()")
            + find(each, "c:val//c:f/text() | c:yVal//c:f/text()"),
            "fill": find(each, "c:spPr/a:solidFill/a:srgbClr/@val"),
            "line": colour and [*colour, int(line.get("w")) / 12700],
            "dashed": find(line, "a:prstDash/@val") == ["dash"],
            "smooth": number(each, "c:smooth"),
            "marker": [*find(each, "c:marker/c:symbol/@val"), "none"][0],
            "labels": ["\n".join(find(one, ".//a:t/text()")) for one in find(each, ".//c:dLbl")],
        }

    return {
        "series": [series(each) for each in find(xml, "//c:ser")],
        "limits": [(number(s, "c:min"), number(s, "c:max")) for s in find(xml, "//c:scaling")],
        "columns": (number(xml, "//c:gapWidth"), number(xml, "//c:overlap")),
        "legend": bool(find(xml, "//c:legend")),
    }


def as_live(chart):
    def colour(part):
        rgb = part.ForeColor.RGB
        return [] if rgb is None else [rgb.to_bytes(3, "little").hex().upper()]

    def series(each):
        line = each.Format.Line
        labels = each.DataLabels().numbered if each.HasDataLabels else {}
        return {
            "kind": KINDS[each.ChartType or chart.ChartType],
            "cells": [f"'{DATA}'!{cells.Address}" for cells in (each.XValues, each.Values)],
            "fill": colour(each.Format.Fill),
            "line": [*colour(line), line.Weight] if line.Visible else [],
            "dashed": line.DashStyle == 4,
            "smooth": each.Smooth,
            "marker": MARKERS[each.MarkerStyle],
            "labels": [label.Text.strip() for label in labels.values()],
        }

    return {
        "series": [series(each) for each in chart.SeriesCollection()],
        "limits": [(axis.MinimumScale, axis.MaximumScale) for axis in map(chart.Axes, (1, 2))],
        "columns": (chart.ChartGroups(1).GapWidth, chart.ChartGroups(1).Overlap),
        "legend": chart.HasLegend,
    }


@pytest.fixture
def live(charts, filed):
    """The stand-in for Excel, with the same charts drawn in it."""
    if sys.platform == "win32":
        pytest.skip("the stand-in for Excel needs POSIX paths")
    import xlwings
    from excel_double import com
    from pyopenvba.apps.excel import ExcelApplication

    from prepshot_xl._workbook.live_charts import draw_chart
    from prepshot_xl._workbook.live_formats import Formatter

    book = com.Dispatch(ExcelApplication.open(filed, with_vba=False).application).ActiveWorkbook
    sheet = xlwings.Sheet(impl=com.windows_engine().Sheet(xl=book.Worksheets(DATA)))
    for chart in charts:
        draw_chart(sheet, sheet, chart, "Chart", Formatter(".", ","))
    return book


def test_live_excel_is_given_the_charts_of_the_file(charts, live):
    drawn = [as_live(frame.Chart) for frame in live.Worksheets(DATA).ChartObjects()]
    assert drawn == [as_filed(xml_of(chart)) for chart in charts]
    assert {"=1+1", "水", "<b>&", "TRUE"} <= {
        text for chart in drawn for series in chart["series"] for text in series["labels"]
    }


def test_the_self_test_sees_a_chart_that_differs_in_more_than_its_numbers(filed, live):
    from excel_double import com

    sheets = {DATA: openpyxl.load_workbook(filed)[DATA]}
    drawn = [frame.Chart for frame in live.Worksheets(DATA).ChartObjects()]
    for series in (series for chart in drawn for series in chart.SeriesCollection()):
        com.read_its_ranges(series)
    assert list(chart_differences(live, sheets)) == []
    list(drawn[0].SeriesCollection())[1].Smooth = True
    drawn[3].Axes(2).MinimumScale = 0.5
    wire, *_, names, _ = drawn[5].SeriesCollection()
    wire.values["XValues"] = wire.Values
    names.DataLabels(2).Text = "Fire"
    assert [text.partition(f"on {DATA} ")[2] for text in chart_differences(live, sheets)] == [
        "has a smoothed line",
        "has an axis whose minimum is not 0",
        "has points in other places",
        'lacks the label "水"',
    ]
