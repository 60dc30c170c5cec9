"""What each button asks of the worker."""

import os
from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path

from .. import _api, _saving
from .._registration import user_folder
from .._results.result import Result
from .._results.tabs import MESSAGES, outcome_text
from .._runs.book import RUNS, run_book
from .._solve.progress import Watch
from .._workbook.files import must_be_new, unused_path
from .._workbook.package import read_file
from .._workbook.reader import Book
from .job import Job, Outcome

_MOST_ERRORS_SAID = 2


def import_case(job: Job, watch: Watch) -> Outcome:
    with watch.phase("read", "Importing the case"):
        result = _api.import_case(job.request["source"], job.request["target"])
    if result.workbook is None:
        return Outcome("invalid", _with_errors("The case was not imported.", result))
    say = "The case is imported. Read its Import notes sheet, then click Check."
    return Outcome(result.status, say, open=str(result.workbook))


def reduce(job: Job, watch: Watch) -> Outcome:
    with watch.phase("read", "Picking representative days"):
        result = _api.reduce(job.folder / "before.xlsm", job.request["target"])
    if result.workbook is None:
        return Outcome(result.status, _with_errors("The year could not be reduced.", result))
    warnings = [str(message) for message in result.messages if message.level == "warning"]
    say = "\n\n".join(["The reduced study opens next. See its Reduction tab.", *warnings[:3]])
    return Outcome(result.status, say, open=str(result.workbook))


def _run(run: str, job: Job, watch: Watch) -> Outcome:
    with watch.phase("read", "Reading the workbook"):
        book = Book(read_file(job.folder / "before.xlsm"))
    finished, current = run_book(book, run, watch)
    result = finished.result
    with watch.phase("write", "Preparing the results"):
        name = Path(job.request["book"])
        spares = user_folder() / "results"
        spares.mkdir(parents=True, exist_ok=True)
        folder = Path(job.request["folder"] or spares)
        report = _saving.make_report(
            book, current, finished, (folder if os.access(folder, os.W_OK) else spares) / name.name
        )
        spare_copy = ""
        if finished.has_results:
            path = unused_path(spares / f"{name.stem[:80]} {datetime.now():%Y-%m-%d %H%M%S}.xlsm")
            _saving.write_report(book, report, path, must_be_new)
            spare_copy = str(path)
    outcome = outcome_text(result)
    say = _with_errors(outcome[0].upper() + outcome[1:], result)
    tab = RUNS[run] if finished.has_results else MESSAGES
    return Outcome(result.status, say, report, spare_copy, tab=tab)


def _with_errors(text: str, result: Result) -> str:
    errors = [str(message) for message in result.messages if message.level == "error"]
    return "\n\n".join([text, *errors[:_MOST_ERRORS_SAID]])


ACTIONS: dict[str, Callable[[Job, Watch], Outcome]] = {
    "solve": partial(_run, "one"),
    **{run: partial(_run, run) for run in ("check", *RUNS)},
    "import": import_case,
    "reduce": reduce,
}
