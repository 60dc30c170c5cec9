"""The report of a plan: every result tab."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd

from .._model.tables import Field, ResultTable
from .._study.study import Study
from . import layout
from .by_step import MOST_ROWS, add_notice, chosen_rows, goes_to_a_file, years_left_out
from .charts import DATA_TAB, ChartMaker, arrange
from .columns import fit_heading, number_width
from .drawings import drawings_of, has_drawings
from .drawings.tab import fill_drawings
from .layout import HIDDEN, Cell, Tab, widest
from .long_column import LongColumn
from .overview import finish_tabs, overview_charts
from .result import Result
from .summary import fill_summary
from .tabs import (
    DRAWINGS,
    MESSAGES,
    Verdict,
    add_table,
    headed_tab,
    plan_tables,
    solved_stamp,
    tabs_of_every_plan,
)

# Zeros in these say only that the study has no such thing. Others, as of unserved demand, are news.
_HIDDEN_IF_ZERO = ("committed_mw", "charged_gwh", "net_import_gwh")
_NOISE = 1e-6
_LONG_ROWS = 2000


def filled_tables(result: Result) -> list[ResultTable]:
    def is_shown(field: Field, frame: pd.DataFrame) -> bool:
        return not field.optional or bool(frame[field.key].dropna().astype(bool).any())

    return [
        replace(table, fields=tuple(each for each in table.fields if is_shown(each, frame)))
        for table in plan_tables()
        if len(frame := result.tables[table.key]) or not table.optional
    ]


def plan_tabs(
    study: Study, result: Result, now: datetime, overflow_name: str, tested: Verdict | None = None
) -> tuple[list[Tab], list[Tab]]:
    """The tabs, and those for the file `overflow_name` of tables that go there or are too long."""
    stamp, currency = solved_stamp(now, study.fingerprint, result), study.settings["currency"]
    tables = filled_tables(result)
    names = [
        *(name for name in tabs_of_every_plan() if name != MESSAGES),
        *(table.tab for table in tables),
        *[DRAWINGS] * has_drawings(study),
    ]
    tabs = {name: headed_tab(name, stamp, currency) for name in names}
    for tab in tabs.values() if study.scenario else ():
        tab.cells[0] = replace(tab.cells[0], value=f"{tab.name}: {study.scenario}")
    overflow = []
    for table in tables:
        frame, tab = result.tables[table.key], tabs[table.tab]
        if "rank" in frame:
            frame = frame.sort_values("rank", kind="stable")
        if table.caution:  # it shares the row of the help, as the Table's place is fixed
            tab.cells[1] = replace(tab.cells[1], value=f"{tab.cells[1].value}\n{table.caution}")
        if alert := table.alert and table.alert(study, result.tables):
            tab.cells[1] = replace(tab.cells[1], value=f"{alert}\n{tab.cells[1].value}")
        overflow += _fill_or_send_away(tab, study, table, frame, overflow_name)
    finish_tabs(tabs, study, result.tables)
    for tab in (*(tabs[table.tab] for table in tables), *overflow):
        fit_heading(tab)
    charts = ChartMaker(study, result.tables, tabs[DATA_TAB])
    end = study.years[-1] + study.time.span_years[-1] - 1
    horizon = f"{study.years[0]} to {end}" if end > study.years[0] else f"{end}"
    tabs["Summary"].cells[:2] = [
        Cell(
            1, 1, f"{study.name} ({study.scenario})" if study.scenario else study.name, layout.TITLE
        ),
        Cell(
            layout.HELP_ROW,
            1,
            f"The power system's least-cost plan for {horizon}, in {currency}.",
            layout.HELP,
        ),
    ]
    if tested:  # the verdict goes out of date with the record, though the plan may not
        tabs["Summary"].cells[2] = solved_stamp(now, tested.fingerprint, result)
    fill_summary(tabs["Summary"], study, result, charts, tested.text if tested else "")
    details = [*overview_charts(charts), *charts.details()]
    tabs["Charts"].charts, tabs["Charts"].gridlines = arrange(details, 5), False
    if DRAWINGS in tabs:
        fill_drawings(tabs[DRAWINGS], tabs[DATA_TAB], drawings_of(study, result.tables))
    return list(tabs.values()), overflow


def _fill_or_send_away(
    tab: Tab, study: Study, table: ResultTable, frame: pd.DataFrame, file_name: str
) -> list[Tab]:
    """Returns the tabs for the file, if the rows go there."""
    notice = years_left_out(study, table) if len(frame) else ""
    frame = chosen_rows(study, table, frame)
    tab.is_empty, parts = frame.empty, []
    if goes_to_a_file(study, table) or len(frame) > MOST_ROWS:
        for number, first in enumerate(range(0, len(frame), MOST_ROWS), 1):
            name = f"{table.tab} {number}" if len(frame) > MOST_ROWS else table.tab
            parts.append(Tab(name, cells=[*tab.cells], heights_pt={**tab.heights_pt}))
            _fill(parts[-1], table, frame.iloc[first : first + MOST_ROWS])
            if notice:
                add_notice(parts[-1], notice)
    if parts:
        why = " too many for one sheet: they are" * (len(parts) > 1)
        notice = f'{len(frame):,} rows are{why} in "{file_name}". {notice}'.strip()
    _fill(tab, table, frame.iloc[:0] if parts else frame)
    if notice:
        add_notice(tab, notice)
    return parts


def _fill(tab: Tab, table: ResultTable, frame: pd.DataFrame) -> None:
    values = [_column(frame[field.key]) for field in table.fields]
    add_table(tab, table, values, [_width(field, frame[field.key]) for field in table.fields])
    tab.widths = [
        HIDDEN if key in _HIDDEN_IF_ZERO and frame[key].abs().max() < _NOISE else width
        for key, width in zip((field.key for field in table.fields), tab.widths, strict=True)
    ]


def _column(series: pd.Series) -> Sequence[object]:
    if len(series) < _LONG_ROWS:
        return list(series.tolist())
    codes, distinct = series.factorize(use_na_sentinel=False)
    return LongColumn(distinct.to_numpy(), codes.astype(np.min_scalar_type(len(distinct))))


def _width(field: Field, column: pd.Series) -> float:
    if not field.number_format:
        return widest(column.unique())
    return number_width([column.abs().max()], field.number_format)
