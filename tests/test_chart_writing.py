"""What any chart says about itself, in the file."""

import math

import pytest
from openpyxl.chart.chartspace import ChartSpace
from openpyxl.xml.functions import fromstring

from prepshot_xl._results.layout import TEXT, Block, Chart, Series
from prepshot_xl._workbook.chart_xml import chart_parts


def chart_of(*columns, lines=(), **choices):
    names = [f"S{at}" for at in range(len(columns))]
    labels = [f"c{at}" for at in range(len(columns[0]))]
    block = Block(5, 1, ["x", *names], [TEXT] * (len(names) + 1), [labels, *columns])
    series = [Series(at + 1, "112233", at in lines) for at in range(len(columns))]
    return Chart("Title", "x", "y", "Chart data", block, series, **choices)


def plot_of(chart):
    return ChartSpace.from_tree(fromstring(chart_parts([chart])[0])).chart.plotArea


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
    scaling = plot_of(chart_of(*columns, **kind))._axes[1].scaling
    assert (scaling.min, scaling.max) == limits
