"""The self-test's steps in Excel. docs/validation.md lists them, and those that need a person."""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from .._features import catalogue
from .._results.tabs import OUT_OF_DATE
from .._workbook.hideable import hideables, pick_name
from .._workbook.macros import TEMPLATES
from . import compare
from .engine import EngineSteps, require_close
from .open_book import OpenBook
from .own_excel import OwnExcel
from .sample import Sample
from .steps import named_log, require

AWKWARD_NAME = "Côte d'Ivoire & 100% a=b.xlsm"
_SPARE_CELL = "H1"  # on Start
_SECONDS_FOR_A_TIMER = 5
_MOST_DIFFERENCES = 3


@dataclass(frozen=True)
class Item:
    title: str
    action: Callable[["Checklist"], None]
    needs: Callable[["Checklist"], None] | None = None  # an earlier action that must have passed


class Checklist:
    """One copy is solved and kept open from step to step. Other steps open copies of their own."""

    def __init__(self, excel: OwnExcel, sample: Sample, engine: EngineSteps) -> None:
        self._excel, self._sample, self._engine = excel, sample, engine
        self._numbers = itertools.count(1)
        self._kept: OpenBook | None = None

    def tidy(self) -> None:
        """A step that has failed must not leave a run going into the next."""
        if self._kept and self._kept.is_running():
            self._kept = None
        self._excel.close_books(keep=self._kept.name if self._kept else "")
        self._excel.end_workers()

    def opens(self) -> None:
        self._kept = self._open(self._sample.book)
        self._kept.run("ShowHelp")
        self._require_shown(self._kept, "Help")

    def solves(self) -> None:
        book = self._book
        book.api.Worksheets("Start").Activate()
        settings = self._settings()
        book.start_solving()
        book.cells("Start", _SPARE_CELL).Value2 = "typed meanwhile"
        said = book.finish()
        require(not said, f"It said: {said}")
        require_close(book.total_cost(), self._engine.total_cost, "Summary shows")
        self._require_shown(book, "Summary")
        require(book.value("Start", _SPARE_CELL), "What was typed meanwhile is gone.")
        require(self._settings() == settings, f"{settings} became {self._settings()}.")
        self._require_no_trace(book)

    def has_the_files_cells(self) -> None:
        live = compare.result_sheets(self._book.save_copy("Solved in Excel.xlsm"))
        _require_none(compare.cell_differences(live, self._filed))

    def has_the_files_charts(self) -> None:
        _require_none(compare.chart_differences(self._book.api, self._filed))

    def shows_every_number(self) -> None:
        _require_none(compare.too_narrow(self._book.api, self._filed))

    def keeps_references(self) -> None:
        book, year = self._book, self._sample.spare_year
        formula = book.api.Worksheets.Add().Range("A1")
        formula.Formula = "=SUM(Result_Capacity[Built (MW)])"
        self._clear_spare_year(book)
        book.api.Worksheets("Capacity").ListObjects(1).Range.AutoFilter(1, str(year))
        book.start("SolveStudy")
        said = book.finish()
        capacity = book.table("Capacity")
        require(year not in capacity["Year"], f"Capacity still has {year}. {said}")
        require_close(formula.Value2, sum(capacity["Built (MW)"]), "The formula gives")

    def goes_to_the_command_line_and_back(self) -> None:
        saved = self._book.save_copy("Saved by Excel.xlsm")
        solved = saved.with_name("Saved by Excel and solved.xlsm")
        cost = self._engine.solve(saved, solved)
        require_close(self._open(solved).total_cost(), cost, "Summary shows")
        live, filed = map(compare.result_sheets, (saved, solved))
        _require_none(compare.cell_differences(live, filed))

    def finds_rearranged_tabs(self) -> None:
        book, year = self._open(self._engine.solved), self._sample.spare_year
        sheets = book.api.Worksheets
        sheets("Summary").Name = "Renamed"
        book.delete_sheet("Generation")
        self._clear_spare_year(book)
        book.start("SolveStudy")
        said = book.finish()
        for sheet in ("Renamed", "Generation"):
            require(year not in book.table(sheet)["Year"], f"{sheet} still has {year}. {said}")
        require(not sheets("Lists").Visible, "Lists is no longer hidden.")
        book.run("ShowResults")
        self._require_shown(book, "Renamed")

    def links_to_a_fault(self) -> None:
        book = self._open(self._engine.solved)
        header = next(text for text in book.table("Costs") if text.startswith("Fixed cost"))
        cell = book.table_cell("Costs", header, 0)
        cell.Value2 = "abc"
        book.start("CheckStudy")
        said = book.finish()
        require("Error" in book.table("Messages")["Level"], f"Messages has no error. {said}")
        links = [link.SubAddress for link in book.api.Worksheets("Messages").Hyperlinks]
        place = f"Costs!{cell.Address.replace('$', '')}"
        require(place in [link.replace("'", "") for link in links], f"No link goes to {place}.")
        stamp = str(book.value("Summary", "A3"))
        require(stamp.startswith(OUT_OF_DATE), f"Summary is marked: {stamp}")

    def follows_topics(self) -> None:
        book = self._open(TEMPLATES / "blank.xlsm")
        sheet = next(each for each in hideables() if each.kind == "sheet")
        pick = book.api.Names(pick_name(sheet.topic)).RefersToRange
        for answer in ("yes", "no"):
            pick.Value2 = answer
            is_shown = bool(book.api.Worksheets(sheet.sheet).Visible)
            fault = f"{sheet.sheet} does not follow a {answer} for {sheet.topic.value}."
            require(is_shown == (answer == "yes"), f"{fault} {book.said()}")
        header = catalogue().column_of["capacity_credit"].header
        cell = book.table_cell("Technologies", header, 0)
        require(cell.EntireColumn.Hidden, f"{header} is not hidden at first.")
        cell.Value2 = 0.5
        require(not cell.EntireColumn.Hidden, f"{header} holds data, and is still hidden.")

    def cancels(self) -> None:
        book = self._open(self._sample.book)
        book.start_solving()
        require(self._excel.workers(), "The worker is not among Excel's processes.")
        book.run("CancelRun")
        said = book.finish()
        require("cancelled" in book.last_run(), f"Start says: {book.last_run()} {said}")
        self._require_no_trace(book)

    def notices_a_dead_worker(self) -> None:
        book = self._open(self._sample.book)
        book.start_solving()
        self._excel.end_workers()
        said = book.finish()
        log = named_log(said)
        require(log and log.is_file(), f"No log was named. It said: {said or 'nothing.'}")
        self._require_no_trace(book)

    def stays_closed(self) -> None:
        book = self._open(self._sample.book)
        book.start_solving()
        book.api.Close(False)
        self._excel.rest(_SECONDS_FOR_A_TIMER)
        require(book.name not in self._excel.open_books(), "The workbook opened again.")
        self._require_no_trace(book)

    def solves_two_and_saves_as(self) -> None:
        other, renamed = self._open(self._sample.book), self._open(self._sample.book)
        old_name = renamed.name
        other.start("SolveStudy")
        renamed.start("SolveStudy")
        renamed.save_as(AWKWARD_NAME)
        for book, which in ((other, "The first Summary"), (renamed, "After Save As, Summary")):
            said = book.finish()
            require_close(book.total_cost(), self._engine.total_cost, f"{said}\n{which} shows")
        require(old_name not in self._excel.open_books(), "The old workbook opened again.")

    @property
    def _book(self) -> OpenBook:
        require(self._kept, "The workbook was closed, as an earlier step left its run going.")
        assert self._kept
        return self._kept

    @cached_property
    def _filed(self) -> dict[str, Any]:
        sheets = compare.result_sheets(self._engine.solved)
        require("Summary" in sheets, "The file writer's workbook has no results.")
        return sheets

    def _open(self, source: Path) -> OpenBook:
        name = f"Self-test copy {next(self._numbers)}.xlsm"
        return OpenBook(self._excel, source, self._engine.solved.with_name(name))

    def _clear_spare_year(self, book: OpenBook) -> None:
        position = book.table("Years")["Year"].index(self._sample.spare_year)
        book.table_cell("Years", "Year", position).ClearContents()

    def _settings(self) -> dict[str, object]:
        names = ("Calculation", "ScreenUpdating", "EnableEvents", "Interactive")
        return {name: getattr(self._excel.api, name) for name in names}

    def _require_shown(self, book: OpenBook, sheet: str) -> None:
        shown = book.api.ActiveSheet.Name
        require(shown == sheet, f"{shown} is shown, not {sheet}.")

    def _require_no_trace(self, book: OpenBook) -> None:
        self._excel.wait_until(lambda: not self._excel.workers(), "the worker to end")
        bar = self._excel.status_bar()
        require(book.name not in bar, f"The status bar still says: {bar}")


def _require_none(faults: Iterable[str]) -> None:
    found = list(faults)
    require(not found, f"{len(found)} found: {'; '.join(found[:_MOST_DIFFERENCES])}.")


ITEMS = (
    Item("The example opens with no repair, and its macros run", Checklist.opens),
    Item("Solve counts in the status bar, then shows the plan", Checklist.solves, Checklist.opens),
    Item(
        "The tabs have the file writer's values, formats and Tables",
        Checklist.has_the_files_cells,
        Checklist.solves,
    ),
    Item("The charts are the file writer's", Checklist.has_the_files_charts, Checklist.solves),
    Item("No number shows as ####", Checklist.shows_every_number, Checklist.solves),
    Item(
        "A formula on the results survives a filter and a smaller plan",
        Checklist.keeps_references,
        Checklist.solves,
    ),
    Item(
        "Saved by Excel and solved without it, it opens with the same tabs",
        Checklist.goes_to_the_command_line_and_back,
        Checklist.solves,
    ),
    Item(
        "Results find a renamed tab, and bring back a deleted one",
        Checklist.finds_rearranged_tabs,
        Checklist.solves,
    ),
    Item(
        "Check links to a bad cell, and marks the results as old",
        Checklist.links_to_a_fault,
        Checklist.opens,
    ),
    Item("Topics are shown when picked, and so is data", Checklist.follows_topics, Checklist.opens),
    Item("Cancel stops a run", Checklist.cancels, Checklist.solves),
    Item("A solver that dies is noticed", Checklist.notices_a_dead_worker, Checklist.solves),
    Item("A workbook closed in a run stays closed", Checklist.stays_closed, Checklist.solves),
    Item(
        "Two workbooks solve at once, and one is saved under an awkward name meanwhile",
        Checklist.solves_two_and_saves_as,
        Checklist.solves,
    ),
)
