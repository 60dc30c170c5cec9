"""The Summary tab. Each figure and table keeps its place from run to run."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._features.stress import has_record, needs_testing
from .._model.feature import features_of, passes_of
from .._model.tables import CENTS, WHOLE
from .._study.money import operating_factor
from .._study.study import Study
from . import layout
from .charts import ChartMaker, arrange
from .columns import decimals_of, telling_format
from .counted import counted_emissions, for_figure
from .layout import Cell, Chart, Style, Tab, wrapped_height_pt
from .result import Result, within_least_cost
from .summary_tables import add_tables
from .tabs import HELD, STRESS_TEST

_COLUMNS, _FIGURE_SPANS = 13, (3, 2, 3, 2, 3)
_VERDICT_ROW, _FIGURE_ROW, _NOTES_ROW, _CHART_ROW = 5, 7, 10, 13
_MOST_WARNINGS, _GAP_PX = 4, 8
_LABEL = Style(size=10, colour=layout.GREY, fill=layout.PALE, align="center", wrap=True)
_FIGURE = Style(size=18, bold=True, colour=layout.NAVY, fill=layout.PALE, align="center")
_CAPTION = replace(_LABEL, bold=True, colour=layout.NAVY, top=True)


def fill_summary(tab: Tab, study: Study, result: Result, charts: ChartMaker, tested: str) -> None:
    """`tested` is the verdict of a stress test, if there is one."""
    tonnes = counted_emissions(study, result.tables)
    add_tables(tab, result, charts, tonnes)
    widths, tab.gridlines = tab.widths, False
    failed = result.status != "optimal" or not result.is_converged
    verdict_style = replace(layout.HEADING, colour=layout.RED if failed else layout.GREEN)
    headline = verdict(result)
    if result.mean_year and not failed:
        saving = result.mean_year.in_words(study.settings["currency"])
        headline = f"{headline[:-1]} for {len(study.weather)} weather years. {saving}"
    tab.cells.append(Cell(_VERDICT_ROW, 1, headline, replace(verdict_style, wrap=True), _COLUMNS))
    tab.heights_pt[_VERDICT_ROW] = wrapped_height_pt(headline, 0.9 * sum(widths)) + 2
    tab.heights_pt |= {4: 6, 6: 6, 12: 6}
    _add_figures(tab, _figures(study, result, tonnes.iloc[-1]))
    if line := _test_line(study, tested):
        tab.cells.append(line)
        tab.heights_pt[line.row] = wrapped_height_pt(str(line.value), 0.9 * sum(widths)) + 4
    warnings, has_warnings = _warnings(result)
    for row, text, colour in (
        (_NOTES_ROW, _assurance(study, result), layout.GREY),
        (_NOTES_ROW + 1, warnings, layout.AMBER if has_warnings else layout.GREY),
    ):
        tab.cells.append(Cell(row, 1, text, Style(colour=colour, wrap=True, top=True), _COLUMNS))
        tab.heights_pt[row] = wrapped_height_pt(text, sum(widths))
    tab.charts += _across(arrange(charts.headline(), _CHART_ROW), sum(map(layout.width_px, widths)))


def _across(charts: Sequence[Chart], page_px: int) -> list[Chart]:
    """Stretched to the width of the tables. One with no neighbour takes its whole row."""
    half_px = (page_px - _GAP_PX) // 2
    charts = [
        replace(each, width_px=half_px, left_px=(half_px + _GAP_PX) * bool(each.left_px))
        for each in charts
    ]
    if len(charts) % 2:
        charts[-1] = replace(charts[-1], width_px=page_px)
    return charts


class _Figure(NamedTuple):
    label: str
    value: float
    number_format: str
    caption: str = ""


def _add_figures(tab: Tab, figures: Sequence[_Figure]) -> None:
    column, caption_pt = 1, 6.0
    for figure, span in zip(figures, _FIGURE_SPANS, strict=True):
        style = replace(_FIGURE, number_format=figure.number_format)
        tab.cells.append(Cell(_FIGURE_ROW, column, figure.label, _LABEL, span))
        tab.cells.append(Cell(_FIGURE_ROW + 1, column, figure.value, style, span))
        tab.cells.append(Cell(_FIGURE_ROW + 2, column, figure.caption, _CAPTION, span))
        if figure.caption:
            room = 1.1 * sum(tab.widths[column - 1 :][:span])  # its letters are small
            caption_pt = max(caption_pt, wrapped_height_pt(figure.caption, room))
        column += span
    tab.heights_pt |= {_FIGURE_ROW: 30, _FIGURE_ROW + 1: 32, _FIGURE_ROW + 2: caption_pt}


def verdict(result: Result) -> str:
    if result._is_best_so_far and result.solver:
        return f"OUT OF TIME: the best plan so far, {within_least_cost(result.solver.gap)}."
    if result.status != "optimal":
        return "NOT VERIFIED: this plan failed its audit and must not be used."
    if not result.is_converged:
        return "NOT CONVERGED: hydropower has not settled on its curves. Do not rely on this plan."
    if result.solver and result.solver.draft:
        return f"DRAFT plan, {within_least_cost(result.solver.gap)}."
    if result._gap_to_tell:
        return f"Plan found, {result._gap_to_tell}."
    return "Least-cost plan found."


def _test_line(study: Study, tested: str) -> Cell | None:
    if tested:
        text = f"{tested} See the {STRESS_TEST} tab."
        colour = layout.GREEN if tested.startswith(HELD) else layout.RED
    elif not needs_testing(study):
        return None
    elif has_record(study):
        text = "This plan is not tested on the full year. Click Stress test to see if it holds."
        colour = layout.AMBER
    else:
        text = (
            "This plan is not tested on the full year. "
            "To test it, paste a year of demand or weather on the Full year sheet."
        )
        colour = layout.GREY
    style = Style(bold=colour != layout.GREY, colour=colour, wrap=True, top=True)
    return Cell(_VERDICT_ROW + 1, 1, text, style, _COLUMNS)


def cost_per_mwh(study: Study, result: Result) -> float:
    zones = result.tables["zones"]
    served_mwh = 1000 * (zones["demand_gwh"] - zones["unserved_gwh"]).to_numpy()
    present_mwh = served_mwh @ operating_factor(study).T.ravel()
    return (result.total_cost or 0.0) / present_mwh if present_mwh > 0 else np.nan


def _figures(study: Study, result: Result, last_tonnes: pd.Series) -> list[_Figure]:
    currency, tables, total = study.settings["currency"], result.tables, result.total_cost or 0.0
    per_mwh = cost_per_mwh(study, result)
    unserved_gwh = tables["zones"].groupby("year")["unserved_gwh"].sum().max()
    return [
        _Figure(f"Total cost\n(present value, {currency})", total, _in_words(total)),
        _Figure(
            f"Cost per MWh\n({currency})", per_mwh, CENTS if abs(per_mwh) < 1e6 else "0.00E+00"
        ),
        _new_plant_figure(tables["capacity"]),
        _emissions_figure(study, last_tonnes),
        _Figure(
            "Demand left unserved in the worst year\n(GWh)",
            unserved_gwh,
            telling_format("#,##0.0", [unserved_gwh]),
        ),
    ]


def _new_plant_figure(capacity: pd.DataFrame) -> _Figure:
    """Its caption leads to the total of Schedule, which adds what was committed."""
    built_mw, committed_mw = capacity["built_mw"].sum(), capacity["committed_mw"].sum()
    code = telling_format(WHOLE, [built_mw])
    shown_mw = round(committed_mw, decimals_of(code))
    caption = f"and {shown_mw:,.{decimals_of(code)}f} already committed" if shown_mw else ""
    return _Figure("New plant over the horizon\n(MW)", built_mw, code, caption)


def _emissions_figure(study: Study, tonnes: pd.Series) -> _Figure:
    """Its caption leads from what is emitted to what the cap counts."""
    in_millions = abs(tonnes["emitted"]) >= 1e5
    label, caption = for_figure(study, tonnes, in_millions)
    code = '#,##0.00,," million"' if in_millions else WHOLE
    return _Figure(label, tonnes["emitted"], code, caption)


def _in_words(value: float) -> str:
    """A number format that shortens what is shown and leaves the value whole."""
    for commas, word in ((4, "trillion"), (3, "billion"), (2, "million")):
        if abs(value) >= 1000**commas:
            return f'#,##0.00{"," * commas}" {word}"'
    return WHOLE


def _assurance(study: Study, result: Result) -> str:
    text = (
        "Audit: every balance, limit and cost was worked out again from the result tables; "
        f"{largest_miss(result.max_violation or 0.0)}."
    )
    passes = passes_of(study)
    if result.status == "optimal" and result.is_converged and result.solver:
        rivals = passes.rivals if passes else "plan"
        rivals += "" if study.investments is None else " that builds the same"
        text += f" Proven: no {rivals} is cheaper by more than {_at_most(result.solver.gap)}"
        if result._investments and result.price_mismatch is not None:
            text += (
                ", and the prices pay for what is built, to within "
                f"{_at_most(result.price_mismatch)} of all costs"
            )
        text += "."
    sentences = [text]
    if result.head and passes:
        sentences.append(
            passes.assurance.format(passes=result.head.passes, error=result.head.output_error)
        )
    sentences += [
        each.summary_note(study, result.tables) for each in features_of(study) if each.summary_note
    ]
    return " ".join(filter(None, sentences))


def largest_miss(share: float) -> str:
    """What an audit found, in words."""
    if share <= 1e-6:
        return "none is out by more than one part in a million"
    return f"the worst is out by {_at_most(share) if math.isfinite(share) else 'too much to say'}"


def _at_most(share: float) -> str:
    """Rounded up, and no finer than the audit's tolerance."""
    return f"{max(1, math.ceil(share * 1e6)) / 1e4:g}%"


def _warnings(result: Result) -> tuple[str, bool]:
    lines = [str(message) for message in result.messages if message.level != "note"]
    if len(lines) > _MOST_WARNINGS:
        lines[_MOST_WARNINGS:] = [f"{len(lines) - _MOST_WARNINGS} more are on the Messages tab."]
    return "\n".join(lines) or "No warnings.", bool(lines)
