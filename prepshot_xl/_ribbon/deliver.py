"""Putting a finished job's outcome into the open workbook."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from .._fields import read_fields
from .._log import log_failure
from .._results import tabs
from .._results.layout import Report
from .._results.result import Result
from .._runs.book import is_tested
from .._runs.finished import current_fingerprints
from .._study.messages import InputError, error
from .._workbook.fitting import fitted
from .._workbook.live import CannotWriteError, RefusedChart, open_book, show_tab, write_live
from .._workbook.live_formats import Formatter
from .._workbook.live_retry import until_it_fails_alike
from .._workbook.package import read_file
from .._workbook.reader import Book
from .._workbook.result_tabs import START, ResultTabs
from .job import NEW_FILE_ACTIONS, Job, Outcome
from .worker import undelivered_message

_CHANGED = "the inputs were changed during the run."


def deliver(job: Job, outcome: Outcome) -> tuple[str, bool]:
    """What is left to tell the planner, and whether the outcome is all in the workbook."""
    if job.request["action"] in NEW_FILE_ACTIONS:
        return outcome.say, True
    if outcome.status == "invalid" and not outcome.report:
        return outcome.say, True
    try:
        say, refusals = _write(job, outcome)
    except CannotWriteError as fault:
        return undelivered_message(outcome, str(fault)), False
    if refusals:
        return f"{say}\n\n{_charts_message(refusals, outcome)}".lstrip(), False
    if outcome.spare_copy:
        with suppress(OSError):
            Path(outcome.spare_copy).unlink()
    return say, True


def _charts_message(refusals: list[RefusedChart], outcome: Outcome) -> str:
    first, more = refusals[0], len(refusals) - 1
    text = f'Excel would not draw the chart "{first.title}" on the {first.tab} tab'
    text += f", or {more} more." if more else "."
    text += f" All the numbers are in this workbook. {log_failure(first.failure)}"
    if outcome.spare_copy:
        text += f"\n\nThe results with every chart are saved in {outcome.spare_copy}"
    return text


def _write(job: Job, outcome: Outcome) -> tuple[str, list[RefusedChart]]:
    now = Book(read_file(job.folder / "after.xlsm"))
    current: frozenset[str] = frozenset()
    with suppress(InputError):
        current = current_fingerprints(now.study(), is_tested(now, job.request["action"]))
    report, say = outcome.report, outcome.say
    if report is None:
        result = Result(outcome.status, (error(say),) if say else ())
        report = tabs.messages_report(result, current, now.sheet_parts, datetime.now())
    elif current != report.fingerprints:
        report = _out_of_date(report, current)
        say += f"\n\nBut {_CHANGED} What the tabs show is marked as out of date."
    if outcome.spare_copy and (
        clashes := list(now.name_clashes([tab.name for tab in report.tabs]))
    ):
        raise CannotWriteError(clashes[0].text)
    excel = read_fields(job.folder / "excel.txt")
    book = until_it_fails_alike(partial(open_book, int(excel["window"]), excel["book"]))
    found = now.result_tabs
    formatter = Formatter(excel["decimal"], excel["thousands"])
    write = partial(write_live, book, fitted(report, now), found.stamps, formatter)
    refusals = until_it_fails_alike(write)
    return until_it_fails_alike(partial(_show, book, found, outcome, say)), refusals


def _show(book: Any, found: ResultTabs, outcome: Outcome, say: str) -> str:
    """Go to the outcome's tab. Returns what must still be said."""
    if outcome.status == "cancelled":
        return ""
    if outcome.status != "optimal":
        show_tab(book, found.name_of(outcome.tab))
        return found.reworded(say)
    # A planner who is typing on another sheet must not be carried off to the results.
    is_shown = show_tab(book, found.name_of(outcome.tab), only_from=(START, *found.stamps))
    return "" if is_shown and say == outcome.say else found.reworded(say)


def _out_of_date(report: Report, current: frozenset[str]) -> Report:
    stale = tabs.stale_stamp(_CHANGED)
    marked = [
        replace(tab, cells=[stale if tabs.is_stamp(cell) else cell for cell in tab.cells])
        for tab in report.tabs
    ]
    status = replace(stale, value=f"{tabs.OUT_OF_DATE}: {_CHANGED} Run it again.")
    return replace(report, tabs=marked, status=status, fingerprints=current)
