"""Writing a report into a workbook that is open in Excel, through xlwings.

Tabs and Tables are kept and refilled, never replaced: a planner's references to them then survive.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from importlib import import_module
from itertools import accumulate, chain, groupby, repeat
from numbers import Real
from typing import Any

import xlwings

from .._results.layout import ALERT, ROW_HEIGHT_PT, Block, Cell, Chart, Part, Report, Style, Tab
from .._results.tabs import is_stamp, stale_stamp
from .._study.messages import column_letters
from .live_charts import draw_chart
from .live_formats import Formatter, colour_number
from .result_tabs import START
from .sheet_xml import RESULT_TAB_COLOUR, quoted_place
from .splice import STATUS_NAME, in_order, stale_tabs

_ALL_ROWS = "1:1048576"
_MOST_COM_ATTEMPTS = 20_000
_CELLS_AT_ONCE = 100_000
# Until its last cell is written, a tab must not look like a whole result.
_UNFINISHED = stale_stamp("this tab was not written to the end.")
_VISIBLE, _HIDDEN = -1, 0  # xlwings's `visible` is true for a very hidden sheet too


class CannotWriteError(Exception):
    """The workbook is not as we need it. The text says what to do."""


@dataclass(frozen=True)
class RefusedChart:
    tab: str
    title: str
    failure: Exception


def open_book(window: int, name: str) -> Any:
    """The xlwings Book in the Excel that called us. `Book.caller()` fails on a name with "="."""
    _xlwindows: Any = import_module("xlwings._xlwindows")
    _xlwindows.N_COM_ATTEMPTS = _MOST_COM_ATTEMPTS  # by default it waits on a busy Excel for ever
    return xlwings.App(impl=_xlwindows.App(xl=window)).books[name]


def show_tab(book: Any, name: str, only_from: Collection[str] | None = None) -> bool:
    active = book.app.api.ActiveWorkbook
    if active is None or active.Name != book.name or name not in book.sheet_names:
        return False
    if book.sheets[name].api.Visible != _VISIBLE:
        return False
    if only_from and book.api.ActiveSheet.Name not in only_from:
        return False
    book.sheets[name].api.Activate()
    return True


def write_live(
    book: Any, report: Report, stamps: Mapping[str, str], formatter: Formatter
) -> list[RefusedChart]:
    """`report` is fitted to the workbook, and `stamps` are those of the result tabs now in it."""
    sheets = {sheet.name.casefold(): sheet for sheet in book.sheets}
    tabs, stale = report.tabs, stale_tabs(report, stamps)
    for name in [*(tab.name for tab in tabs), *stale]:
        if name.casefold() in sheets and sheets[name.casefold()].api.ProtectContents:
            raise CannotWriteError(f"The {name} tab is protected: unprotect it.")
    shown = report.shown
    if book.api.ProtectStructure:
        for tab in (tab for tab in tabs if shown.get(Part(tab.name))):
            raise CannotWriteError(f"The {tab.name} tab is hidden, and the workbook is protected.")
        shown = {}
    with _quietly(book.app):
        writer = _Writer(book, formatter)
        _set_shown(sheets, [part for part, is_shown in shown.items() if is_shown], True)
        for tab in in_order(tabs):
            if tab.name.casefold() not in sheets:
                before = sheets.get(report.before.get(tab.name, "").casefold())
                sheets[tab.name.casefold()] = writer.add_sheet(tab, before)
            writer.cell(sheets[tab.name.casefold()], _UNFINISHED)
        for tab in tabs:
            cells = [cell for cell in tab.cells if not is_stamp(cell)]
            writer.tab(sheets[tab.name.casefold()], replace(tab, cells=cells))
        for tab in tabs:
            for chart in tab.charts:
                data_sheet = sheets[chart.data_tab.casefold()]
                writer.chart(sheets[tab.name.casefold()], data_sheet, tab, chart)
        for tab in tabs:
            writer.replace_cell(sheets[tab.name.casefold()], next(filter(is_stamp, tab.cells)))
        for name in stale:
            writer.replace_cell(sheets[name.casefold()], report.stale_stamps[name])
        writer.status(report.status)
        for cell, place in report.start_links.items():
            if not (start := sheets[START.casefold()]).api.ProtectContents:
                start.range(cell).api.Hyperlinks(1).SubAddress = quoted_place(place)
        _set_shown(sheets, [part for part, is_shown in shown.items() if not is_shown], False)
    return writer.refused_charts


def _set_shown(sheets: Mapping[str, Any], parts: Sequence[Part], is_shown: bool) -> None:
    for part in parts:
        sheet = sheets[part.sheet.casefold()].api
        if not (part.row or part.column):
            sheet.Visible = _VISIBLE if is_shown else _HIDDEN
        elif not sheet.ProtectContents:
            line = part.row or column_letters(part.column)
            cells = sheet.Range(f"{line}:{line}")
            (cells.EntireRow if part.row else cells.EntireColumn).Hidden = not is_shown


@contextmanager
def _quietly(app: Any) -> Iterator[None]:
    with ExitStack() as restore:
        for name, value in (
            ("screen_updating", False),
            ("enable_events", False),
            ("calculation", "manual"),
        ):
            restore.callback(setattr, app, name, getattr(app, name))
            setattr(app, name, value)
        yield


def _for_excel(value: object) -> object:
    """Excel would make a formula of =1+1 and a date of 1-2; an apostrophe keeps text as text."""
    if isinstance(value, str):
        return f"'{value[:32_000]}" if value else None
    return float(value) if isinstance(value, Real) and math.isfinite(value) else None


class _Writer:
    def __init__(self, book: Any, formatter: Formatter) -> None:
        self.book, self.formatter = book, formatter
        self.refused_charts: list[RefusedChart] = []

    def add_sheet(self, tab: Tab, before: Any) -> Any:
        """Before that sheet, which is shown meanwhile, or else before the last visible one.

        To put a sheet last, xlwings would move the last one, which may be hidden.
        """
        if self.book.api.ProtectStructure:
            raise CannotWriteError(f"The {tab.name} tab is missing, and the workbook is protected.")
        active_book, active_sheet = self.book.app.api.ActiveWorkbook, self.book.api.ActiveSheet
        if before is None:
            before = next(s for s in reversed(list(self.book.sheets)) if s.api.Visible == _VISIBLE)
        state = before.api.Visible
        before.api.Visible = _VISIBLE
        try:
            sheet = self.book.sheets.add(tab.name, before=before)
        finally:
            before.api.Visible = state
        sheet.api.Tab.Color = colour_number(RESULT_TAB_COLOUR)
        with suppress(Exception):  # a minimised window refuses, and the numbers matter more
            self._set_view(sheet, tab)
        active_sheet.Activate()
        if active_book is not None:
            active_book.Activate()
        return sheet

    def _set_view(self, sheet: Any, tab: Tab) -> None:
        """Excel keeps these for each sheet, but takes them only through the active window."""
        self.book.api.Activate()
        sheet.api.Activate()
        window = self.book.app.api.ActiveWindow
        window.DisplayGridlines = tab.gridlines
        if tab.frozen_rows:
            window.SplitColumn, window.SplitRow = tab.frozen_columns, tab.frozen_rows
            window.FreezePanes = True

    def chart(self, sheet: Any, data_sheet: Any, tab: Tab, chart: Chart) -> None:
        """One that Excel refuses leaves a line in its place."""
        try:
            name = f"Result chart {tab.charts.index(chart) + 1}"  # a title may be too long for one
            draw_chart(sheet, data_sheet, chart, name, self.formatter)
        except Exception as failure:  # pywin32 and xlwings raise several kinds for one refusal
            self.refused_charts.append(RefusedChart(tab.name, chart.title, failure))
            text = f'Excel would not draw the chart "{chart.title}".'
            self.cell(sheet, Cell(chart.row, _column_at(chart.left_px, tab.widths), text, ALERT))

    def tab(self, sheet: Any, tab: Tab) -> None:
        tables = self._clear(sheet, tab)
        self.cell(sheet, _UNFINISHED)
        for column, width in enumerate(tab.widths, 1):
            sheet.range((1, column)).column_width = min(width, 255)
        for block in tab.blocks:
            self._block(sheet, block, tables.get(block.name or ""))
        for cell in tab.cells:
            self.cell(sheet, cell)
        for row, height_pt in tab.heights_pt.items():
            sheet.range((row, 1)).row_height = height_pt
        if tab.print_titles:
            with suppress(Exception):  # Excel refuses on a computer that has no printer
                if not (setup := sheet.api.PageSetup).PrintTitleRows:
                    setup.PrintTitleRows = tab.print_titles

    def cell(self, sheet: Any, cell: Cell) -> None:
        first = sheet.range((cell.row, cell.column))
        area = first.resize(1, cell.span) if cell.span > 1 else first
        if cell.span > 1:
            area.api.Merge()
        if cell.link:
            sheet.api.Hyperlinks.Add(first.api, "", quoted_place(cell.link))
        first.value = _for_excel(cell.value)
        self.formatter.apply(area.api, cell.style)

    def replace_cell(self, sheet: Any, cell: Cell) -> None:
        sheet.range((cell.row, cell.column)).api.ClearFormats()
        self.cell(sheet, cell)

    def status(self, status: Cell) -> None:
        for name in self.book.api.Names:
            if name.Name == STATUS_NAME and "#REF" not in name.RefersTo:
                place = name.RefersToRange
                sheet = self.book.sheets[place.Worksheet.Name]
                if not sheet.api.ProtectContents:
                    self.replace_cell(sheet, replace(status, row=place.Row, column=place.Column))

    def _clear(self, sheet: Any, tab: Tab) -> dict[str, Any]:
        """Empty the tab, but for the header rows of the Tables to keep, which are returned."""
        for chart in list(sheet.api.ChartObjects()):
            chart.Delete()
        sheet.api.Hyperlinks.Delete()
        _clear_filters(sheet)
        sheet.api.Range(_ALL_ROWS).UnMerge()  # or a Table's columns might not move
        kept = {}
        for table in list(sheet.api.ListObjects):
            block = next((b for b in tab.blocks if b.name == table.Name), None)
            if block and block.name:
                _put_back(sheet, table, block)
                kept[block.name] = table
            else:
                table.Unlist()
        # Clearing a Table's header would rename its columns, and the planner's formulas with them.
        header_row = next((block.row for block in tab.blocks if block.name in kept), 0)
        used = sheet.api.UsedRange
        last_row = used.Row + used.Rows.Count - 1
        for first, last in ((header_row + 1, last_row), (1, header_row - 1)):  # the stamp last
            if first <= last:
                rows = sheet.api.Range(f"{first}:{last}")
                rows.Clear()
                rows.RowHeight = ROW_HEIGHT_PT
        return kept

    def _block(self, sheet: Any, block: Block, table: Any) -> None:
        def area(first_row: int, last_row: int, first: int = 0, last: int = -1) -> Any:
            positions = range(block.column, block.last_column + 1)
            return sheet.range((first_row, positions[first]), (last_row, positions[last]))

        whole = area(block.row, block.last_row)
        if table is None:
            area(block.row, block.row).value = [list(map(_for_excel, block.headers))]
        else:
            table.Resize(whole.api)
        if block.length:
            rows = [list(map(_for_excel, row)) for row in zip(*block.values, strict=True)]
            chunk_rows = max(1, _CELLS_AT_ONCE // len(block.headers))
            area(block.row + 1, block.last_row).options(chunksize=chunk_rows).value = rows
        if block.name and table is None:
            self._add_table(sheet, whole, block, block.name)
        headers = [block.header_style(at) for at in range(len(block.headers))]
        for first_row, last_row, styles in (
            (block.row, block.row, headers),
            (block.row + 1, block.last_row, list(block.styles)),
        ):
            for style, first, last in _runs(styles):
                self.formatter.apply(area(first_row, last_row, first, last).api, style)

    def _add_table(self, sheet: Any, area: Any, block: Block, name: str) -> None:
        taken = {t.Name.casefold() for each in self.book.sheets for t in each.api.ListObjects}
        while name.casefold() in taken:  # a Table on one of the planner's sheets has it
            name += "_"
        table = sheet.tables.add(area, name=name, table_style_name="TableStyleLight1")
        table.show_autofilter = block.filters


def _column_at(left_px: int, widths: Sequence[float]) -> int:
    """The first column that starts there or further right."""
    starts = accumulate(chain((int(7 * width + 5) for width in widths), repeat(64)), initial=0)
    return next(column for column, start in enumerate(starts, 1) if start >= left_px)


def _runs(styles: list[Style]) -> Iterator[tuple[Style, int, int]]:
    for style, run in groupby(range(len(styles)), key=styles.__getitem__):
        positions = list(run)
        yield style, positions[0], positions[-1]


def _clear_filters(sheet: Any) -> None:
    """While one is on, Excel's edits skip hidden rows, and hidden columns too."""
    for table in list(sheet.api.ListObjects):
        if table.ShowAutoFilter and table.AutoFilter.FilterMode:
            table.AutoFilter.ShowAllData()
    if sheet.api.FilterMode:  # the sheet's own, outside any Table
        sheet.api.ShowAllData()


def _put_back(sheet: Any, table: Any, block: Block) -> None:
    """Undo what a planner may have done to one of our Tables."""
    if table.ShowTotals:
        table.ShowTotals = False
    for column in reversed(list(table.ListColumns)):
        if column.Name not in block.headers:
            column.Delete()
    kept = [column.Name for column in table.ListColumns]
    if kept != [header for header in block.headers if header in kept]:
        text = f"The columns on the {sheet.name} tab have been changed: delete that tab."
        raise CannotWriteError(text)
    # A column may be new in this version, or depend on the plan, as the years of Schedule do.
    for position, header in enumerate(block.headers, 1):
        if header not in kept:
            is_last = position > table.ListColumns.Count
            added = table.ListColumns.Add() if is_last else table.ListColumns.Add(position)
            added.Name = header
    # A Table cannot be resized to another row, but moves with the rows and columns around it.
    for now, wanted, name in (
        (table.Range.Row, block.row, str),
        (table.Range.Column, block.column, column_letters),
    ):
        if now > wanted:
            sheet.api.Range(f"{name(wanted)}:{name(now - 1)}").Delete()
        elif now < wanted:
            sheet.api.Range(f"{name(now)}:{name(wanted - 1)}").Insert()
