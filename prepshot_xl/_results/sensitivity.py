"""The Sensitivity results tab: a tornado chart, and a curve for each range."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from .._features import catalogue
from .._model.tables import CENTS, WHOLE
from .._study.checking.faults import shown
from .._study.scenarios.changes import BASE, Change, Sensitivity
from .._study.schema import Column
from .._study.study import Study
from .colours import BLUE, ORANGE
from .comparison import over_horizon, status_words
from .counted import remark
from .layout import Cell, Chart, Tab
from .result import Result
from .sections import SIGNED, Sections, money_scale
from .tabs import SENSITIVITY, headed_tab


def _column(change: Change) -> Column:
    return catalogue().column_of[change.key].in_unit(change.unit)


def _typed(change: Change) -> float:
    return float(_column(change).to_typed(change.value))


def _label(change: Change) -> str:
    if change.operation == "set":
        return shown(_column(change), change.value)
    if change.operation == "multiply":
        return f"x {change.value:.12g}"
    return f"{_typed(change):+.12g} {change.unit}".strip()


def run_name(sensitivity: Sensitivity, change: Change) -> str:
    return (
        f"{sensitivity.name} "
        f"{f'= {_typed(change):.12g}' if change.operation == 'set' else _label(change)}"
    )


def sensitivity_tab(
    base: Study, sensitivities: Sequence[Sensitivity], results: Mapping[str, Result], stamp: Cell
) -> Tab:
    tab = headed_tab(SENSITIVITY, stamp)
    sections = Sections(tab)
    solved = {name: result for name, result in results.items() if result.status == "optimal"}
    cost = pd.Series({name: r.total_cost for name, r in solved.items()}, list(results), float)
    size, unit = money_scale(np.nan_to_num(cost.abs().max()), base.settings["currency"])
    cost /= size
    emitted = {name: over_horizon(base, pd.Series(r.emissions)) / 1e6 for name, r in solved.items()}
    runs = pd.DataFrame(
        {
            "Status": {name: status_words(r) for name, r in results.items()},
            "Total cost": cost,
            "Change in cost": cost - cost[BASE],
            "Emissions (Mt)": pd.Series(emitted, list(results), float),
        },
        index=list(results),
    ).rename_axis("Run")
    title = f"Every run, over the whole horizon. Costs are present values in {unit}."
    title += remark(result.tables for result in solved.values())
    sections.table(title, runs, ["", WHOLE, SIGNED, CENTS], "Result_Sensitivity")
    bars = [each for each in sensitivities if not each.is_curve]
    curves = [each for each in sensitivities if each.is_curve]
    first_row, charts = sections.leave_room(bool(bars) + len(curves)), list[Chart]()
    if bars:
        charts.append(_tornado(sections, bars, cost - cost[BASE], unit))
    for curve in curves:
        points = {
            f"{_typed(change):.6g}": cost[run_name(curve, change)] for change in curve.changes
        }
        first = curve.changes[0]
        axis = {
            "set": shown(_column(first), 0).removeprefix("0").strip(),
            "multiply": "times the base",
            "add": f"{first.unit} added".strip(),
        }[first.operation]
        frame = pd.Series(points).to_frame("Total cost").rename_axis(curve.name)
        block = sections.table(f"{curve.name}: total cost ({unit})", frame, WHOLE)
        chart = sections.chart(f"Total cost against {curve.name}", unit, block, as_lines=True)
        charts.append(replace(chart, x_title=f"{curve.name} ({axis})" if axis else curve.name))
    sections.place(charts, first_row)
    return tab


def _tornado(
    sections: Sections, bars: Sequence[Sensitivity], change: pd.Series, unit: str
) -> Chart:
    ends = {
        f"{bar.name} ({' to '.join(map(_label, bar.changes))})": [
            change[run_name(bar, c)] for c in bar.changes
        ]
        for bar in bars
    }
    frame = pd.DataFrame(ends, index=["Low", "High"]).T.rename_axis("Input")
    frame = frame.loc[frame.abs().sum(axis=1).sort_values(ascending=False, kind="stable").index]
    block = sections.table(f"Change in total cost ({unit})", frame, SIGNED)
    colours = {"Low": BLUE, "High": ORANGE}
    chart = sections.chart("What moves the total cost", f"Change ({unit})", block, None, colours)
    # Two bars on the same side would hide each other, so then they lie side by side.
    return replace(chart, bar_overlap=0 if (frame["Low"] * frame["High"] > 0).any() else 100)
