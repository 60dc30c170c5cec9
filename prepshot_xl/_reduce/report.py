"""The Reduction tab: each series before and after."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._results import layout
from .._results.layout import Cell, Tab
from .._results.schema import CENTS, SHARE
from .._results.sections import Sections
from .copy import Reduced

_MOST_CHARTS, _POINTS = 12, 101


def reduction_tab(reduced: Reduced) -> Tab:
    text = (
        f"{reduced.year.days} days became {len(reduced.lengths)}. A series that differs by year is "
        "shown for the first. Later changes to the inputs do not show here."
    )
    cells = [Cell(1, 1, "Reduction", layout.TITLE), Cell(layout.HELP_ROW, 1, text, layout.HELP)]
    tab = Tab("Reduction", cells=cells, heights_pt={1: 26})
    sections, figures, curves = Sections(tab, first_row=4), {}, {}
    for (sheet, name), by_year in reduced.year.series.items():
        for full, days in zip(by_year, reduced.series[sheet, name], strict=True):
            if np.isfinite(full).all():
                before, after = (
                    np.sort(each, axis=None)[::-1]
                    for each in (full, days.repeat(reduced.lengths, 0))
                )
                off = np.abs(after - before).mean() / (np.abs(before).mean() or 1)
                title = f"{sheet.columns[0].label}: {name}"
                figures[title] = [before.mean(), after.mean(), before[0], after[0], off]
                if before[0] > before[-1]:
                    curves[title] = (sheet.columns[0].unit, before, after)
                break
    headers = ["Mean before", "Mean after", "Peak before", "Peak after", "Duration curve error"]
    table = pd.DataFrame(figures, index=headers).T.rename_axis("Series")
    sections.table("What was kept", table, [*[CENTS] * 4, SHARE])
    shown = list(curves.items())[:_MOST_CHARTS]
    first_row, charts = sections.leave_room(len(shown)), []
    for title, (unit, before, after) in shown:
        at = np.linspace(0, len(before) - 1, _POINTS).astype(int)
        frame = pd.DataFrame({"Full year": before[at], "Representative days": after[at]})
        block = sections.table(title, frame.rename_axis("Time exceeded (%)"), CENTS)
        chart = sections.chart(title, unit or "Value", block, as_lines=True)
        plain = [replace(series, markers=False) for series in chart.series]
        charts.append(replace(chart, series=plain, label_every=10))
    sections.place(charts, first_row)
    return tab
