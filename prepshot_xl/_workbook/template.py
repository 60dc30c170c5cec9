"""Making a workbook from study tables."""

import io
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

import xlsxwriter

from .._features import catalogue
from .._features.tables import make_series, make_table
from .._results import layout
from .._results.layout import Cell, Part, Report, Tab, widest, wrapped_height_pt
from .._results.tabs import placeholder_report, standing_tabs
from .._study.core_sheets import FULL_YEAR
from .._study.messages import Message, Place
from .._study.reading.tables import Tables
from .._study.topics import Topic
from .help_sheet import HELP, draw_help_sheet
from .hideable import topics_in
from .input_sheets import Formats, define_lists, draw_input_sheet, draw_list_of_inputs, prepare_page
from .long_inputs import add_plain_rows
from .macros import add_macros
from .package import Package
from .result_tabs import START
from .sheet_cells import SheetReader
from .sheet_xml import code_name_for
from .sight import Sight
from .splice import splice_report
from .start_sheet import draw_start_sheet
from .topic_list import draw_list_of_topics

_CREATED = datetime(2026, 1, 1)  # fixed, so that the same tables give the same parts


def build_workbook(
    tables: Tables,
    project: bytes | None,
    import_notes: Sequence[Message] = (),
    more_tabs: Sequence[Tab] = (),
    topics: Collection[Topic] = (),
) -> Package:
    """With the VBA `project` and its buttons, or without macros if that is None.

    It shows the `topics`, and those that the tables use.
    """
    tables = {sheet.name: make_table(sheet) for sheet in catalogue().sheets} | tables
    picked = {*topics, *topics_in(tables)}
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        book.set_tab_ratio(85)
        book.set_size(2000, 1200)
        book.set_vba_name("ThisWorkbook")
        formats = Formats(book)

        def add(name: str) -> Any:
            page = book.add_worksheet(name)
            page.set_vba_name(code_name_for(name))
            return page

        draw_start_sheet(book, add(START), formats, project is not None, picked)
        draw_help_sheet(add(HELP), formats)
        if import_notes:
            _draw_import_notes(add("Import notes"), formats, import_notes)
        for tab in more_tabs:
            add(tab.name)
        inputs = {FULL_YEAR.name: make_series(FULL_YEAR, [], [])} | tables
        plain_rows = {
            sheet.name: draw_input_sheet(add(sheet.name), formats, sheet, inputs[sheet.name])
            for sheet in (*catalogue().sheets, FULL_YEAR)
        }
        define_lists(book)
        for name in standing_tabs():
            add(name)
        lists = add("Lists")
        draw_list_of_inputs(book, lists)
        draw_list_of_topics(book, lists)
    package = Package(stream.getvalue())
    for name, rows in plain_rows.items():
        if rows:
            add_plain_rows(package, name, rows)
    report = placeholder_report()
    hidden = _hidden_at_first(Sight(package, SheetReader(package), tables), picked)
    splice_report(package, replace(report, tabs=[*report.tabs, *more_tabs], shown=hidden), {})
    if project is not None:
        add_macros(package, project)
    return package


def _hidden_at_first(sight: Sight, picked: set[Topic]) -> dict[Part, bool]:
    shown = {Part(name): False for name in standing_tabs()}
    for each in sight.inputs:
        shown[each.part] = each.what.is_picked(picked) or bool(each.first_filled)
    shown |= sight.help_rows(picked) | sight.index_rows(str, shown)
    return {part: False for part, is_shown in shown.items() if not is_shown}


def plain_workbook(tabs: Sequence[Tab]) -> Package:
    """A workbook of just these tabs."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        for tab in tabs:  # with a text, it gets the part for shared strings that Excel expects
            book.add_worksheet(tab.name).write_string(0, 0, tab.name)
    package = Package(stream.getvalue())
    splice_report(package, Report(tabs, Cell(1, 1, None)), {})
    return package


def _draw_import_notes(page: Any, formats: Formats, notes: Sequence[Message]) -> None:
    prepare_page(page, layout.RED)
    page.write_string(0, 0, "Import notes", formats.title())
    text = "What was changed or left out when this study was imported from PREP-SHOT."
    page.write_string(1, 0, text, formats(font_color=f"#{layout.GREY}"))
    places = [str(Place(note.sheet, note.cell)) for note in notes]
    for at, (header, width) in enumerate(
        (("Level", 11), ("File", widest(places, 14)), ("Note", 100))
    ):
        page.set_column(at, at, width)
        page.write_string(
            3, at, header, formats(bold=True, font_color="#FFFFFF", bg_color=f"#{layout.NAVY}")
        )
    for row, (note, place) in enumerate(zip(notes, places, strict=True), 4):
        page.set_row(row, wrapped_height_pt(note.text, 100))
        for at, text in enumerate((note.level.capitalize(), place, note.text)):
            page.write_string(row, at, text, formats(text_wrap=True, valign="top"))
