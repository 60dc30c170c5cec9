"""Results by step: the rows that Settings asks for, and what is said of the others."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from .._model.tables import TIME_FIELDS, ResultTable
from .._study.chosen_years import step_years
from .._study.core_sheets import IN_A_FILE, STEP_PLACE, STEP_YEARS
from .._study.messages import NOWHERE, Message, note
from .._study.study import Study
from . import layout
from .layout import Cell, Tab
from .result import Result
from .tabs import plan_tables

MOST_ROWS = 1_048_576 - layout.HEADER_ROW
_MANY_CELLS = 500_000  # some 2 MB of the file
_NOTICE_WIDTH = 110


def is_by_step(table: ResultTable) -> bool:
    return [field.key for field in table.fields[:3]] == [field.key for field in TIME_FIELDS]


def chosen_rows(study: Study, table: ResultTable, frame: pd.DataFrame) -> pd.DataFrame:
    return frame[frame["year"].isin(step_years(study))] if _is_cut(study, table) else frame


def goes_to_a_file(study: Study, table: ResultTable) -> bool:
    return is_by_step(table) and study.settings[STEP_PLACE.key] == IN_A_FILE


def years_left_out(study: Study, table: ResultTable) -> str:
    """For the table's tab. Empty if it has all years."""
    if not _is_cut(study, table):
        return ""
    if not step_years(study):
        return f"No year is written. To see some, set {STEP_YEARS.label} on Settings, and solve."
    return (
        f"Only for {_in_words(study)}. To see other years, set {STEP_YEARS.label} on Settings, "
        "and solve."
    )


def add_notice(tab: Tab, text: str) -> None:
    """It shares the row of the help, as the Table's place is fixed. The tab has its widths."""
    text, widths = f"{text}\n{tab.cells[1].value}", tab.widths
    spans = (count for count in range(1, len(widths)) if sum(widths[:count]) >= _NOTICE_WIDTH)
    span = next(spans, len(widths))
    style = replace(layout.HELP, colour=layout.AMBER, wrap=True, top=True)
    tab.cells[1] = Cell(layout.HELP_ROW, 1, text, style, span)
    tab.heights_pt[layout.HELP_ROW] = layout.wrapped_height_pt(text, sum(widths[:span]))


def notes(study: Study, result: Result, file_name: str) -> Iterator[Message]:
    """`file_name` is that of the file of steps, if one was written."""
    years, has_settings = step_years(study), study.settings["format_version"] >= STEP_YEARS.since
    place = study.place(STEP_YEARS.key) if has_settings else NOWHERE
    if years != study.years:
        which = f"only for {_in_words(study)}" if years else "for no year"
        text = f"Results by step are written {which}. Charts and yearly tables have all years."
        yield note(text, place)
    if study.settings[STEP_PLACE.key] == IN_A_FILE:
        if file_name:
            yield note(f'Results by step are in "{file_name}".', study.place(STEP_PLACE.key))
        return
    if file_name:
        yield note(f'Tables that are too long for one sheet are in "{file_name}".')
    tables = filter(is_by_step, plan_tables())
    frames = [chosen_rows(study, table, result.tables[table.key]) for table in tables]
    frames = [frame for frame in frames if len(frame) <= MOST_ROWS]
    if sum(frame.size for frame in frames) > _MANY_CELLS:
        start = "On Settings" if has_settings else "Upgrade it. Then, on Settings"
        text = (
            f"Results by step take {sum(map(len, frames)):,} rows, which makes this workbook "
            f'large. {start}, "{STEP_YEARS.label}" chooses their years, and "{STEP_PLACE.label}" '
            "can send them to a file beside it."
        )
        yield note(text, place)


def _is_cut(study: Study, table: ResultTable) -> bool:
    return is_by_step(table) and step_years(study) != study.years


def _in_words(study: Study) -> str:
    """Every year is named, however many they are."""
    *others, last = map(str, step_years(study))
    return f"{', '.join(others)} and {last}" if others else last
