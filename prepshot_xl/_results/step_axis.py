"""The axis of a chart by step: labels that say where in the year a bar is."""

from typing import NamedTuple

import numpy as np

from .._study.study import Study
from .axes import divisors, label_every
from .step_widths import bars_per_step

_LEAST_DAYS = 3  # a shorter period is told by its steps


class StepAxis(NamedTuple):
    title: str
    bars: np.ndarray  # how many each step gets
    labels: list[str]  # of each bar
    label_every: int


def step_axis(study: Study, shown: np.ndarray) -> StepAxis:
    """`shown` are positions among the steps of a year, period after period."""
    count, every_length_h = study.step_count, study.step_length_h.ravel()
    length_h = every_length_h[shown]
    own_bars = bars_per_step(length_h)
    bars = np.ones(len(shown), int) if own_bars is None else own_bars
    steps = shown.repeat(bars)
    if len(study.periods) > 1:
        period_bars = np.unique(steps // count, return_counts=True)[1]
        names, most = [study.periods[k // count] for k in steps], int(period_bars.max(initial=1))
        if len(period_bars) > 2 and not np.ptp(period_bars):
            # Only the first bar of each is named, as LibreOffice would pack in all that fit.
            labels = [name * (at % most == 0) for at, name in enumerate(names)]
            title, rhythm = "Period" + ", step by step" * (count > 1), [most]
        else:
            labels = [f"{name}: {k % count + 1}" for name, k in zip(names, steps, strict=True)]
            title, rhythm = "Period and step", divisors(most)
    elif length_h.sum() >= 24 * _LEAST_DAYS:
        start_h = (every_length_h.cumsum() - every_length_h)[steps]
        title, labels = "Day of the period", [_day_and_time(hours) for hours in start_h]
        rhythm = [max(1, round(24 * len(steps) / (start_h[-1] - start_h[0] + length_h[-1])))]
    else:
        title, labels, rhythm = "Step", [str(k + 1) for k in steps], [1, 2, 3, 6, 12]
    if own_bars is None:
        title += f" (of {length_h.min():.3g} to {length_h.max():.3g} hours, all drawn alike)"
    elif bars.max(initial=1) > 1:
        title += " (as wide as it is long)"
    elif title == "Step" and len(shown) and length_h[0] != 1:
        title += f" (of {length_h[0]:.3g} hours)"
    return StepAxis(title, bars, labels, label_every(labels, rhythm))


def _day_and_time(hours: float) -> str:
    day, minutes = divmod(round(60 * hours), 24 * 60)
    return f"Day {day + 1}" + (f", {minutes // 60:02}:{minutes % 60:02}" if minutes else "")
