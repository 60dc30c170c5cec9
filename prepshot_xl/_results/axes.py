"""The axes of charts: which labels fit, and scales that several charts share."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from .layout import Chart, text_width

_PLOT_PX, _DIGIT_PX, _GAP_PX = 520, 6, 12
_MOST_GRIDLINES, _SPIKE = 8, 10
ROUND_STEPS = (1, 2, 5, 10, 20, 50)


def label_every(labels: Sequence[str], steps: Iterable[int] = ROUND_STEPS) -> int:
    """The first of `steps`, or else of the last one's multiples, at which labels stand apart."""

    def fits(step: int) -> bool:
        widest_px = _DIGIT_PX * max(map(text_width, labels[::step]), default=0)
        return step >= len(labels) or step * _PLOT_PX / len(labels) >= widest_px + _GAP_PX

    *first, last = steps
    return next(filter(fits, itertools.chain(first, itertools.count(last, last))))


def divisors(cycle: int) -> list[int]:
    """The steps at which labels fall on the same places in each day or period."""
    return [step for step in range(1, cycle + 1) if cycle % step == 0]


def on_one_scale(charts: Sequence[Chart]) -> list[Chart]:
    """For charts in one unit, so that equal heights are equal amounts."""
    if len(charts) < 2:
        return list(charts)
    reach = np.array([_reach(chart) for chart in charts])
    lowest, highest = _rounded_out(reach.min(), reach.max())
    code = axis_format(highest - lowest)
    return [replace(each, y_min=lowest, y_max=highest, number_format=code) for each in charts]


def without_spikes(chart: Chart) -> Chart:
    """A few prices of scarcity would flatten all the others. The title tells of them."""
    numbers = np.array(chart.drawn_numbers() or [0.0])
    usual = np.quantile(numbers, 0.85, method="higher")
    if not 0 < _SPIKE * usual < numbers.max():
        return chart
    _, top = _rounded_out(0, 1.1 * numbers[numbers <= _SPIKE * usual].max())
    if top >= numbers.max():
        return chart
    title = f"{chart.title} (peaks of up to {numbers.max():,.0f} are cut off)"
    return replace(chart, title=title, y_max=top, number_format=axis_format(top))


def axis_format(tallest: float) -> str:
    return "#,##0" if tallest >= 8 else "0.0" if tallest >= 0.8 else "General"


def _reach(chart: Chart) -> tuple[float, float]:
    values = np.nan_to_num(np.array([chart.data.values[s.position] for s in chart.series], float))
    bars = values[[chart.is_stacked and not series.as_line for series in chart.series]]
    ends = np.vstack([values, bars.clip(max=0).sum(axis=0), bars.clip(min=0).sum(axis=0)])
    return ends.min(), ends.max()


def _rounded_out(lowest: float, highest: float) -> tuple[float, float]:
    least_step = (highest - lowest or 1) / _MOST_GRIDLINES
    power = 10.0 ** math.floor(math.log10(least_step))
    step = next(each * power for each in ROUND_STEPS if each * power >= least_step)
    ends = math.floor(round(lowest / step, 4)), math.ceil(round(highest / step, 4))
    return round(ends[0] * step, 12), round(ends[1] * step, 12)
