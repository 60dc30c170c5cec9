"""What each button asks of the worker."""

import os
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from .. import _api, _saving
from .._registration import user_folder
from .._results.result import Result
from .._results.tabs import OUTCOMES
from .._solve.progress import Watch
from .._study.messages import InputError
from .._study.study import Study
from .._workbook.files import must_be_new, unused_path
from .._workbook.package import read_file
from .._workbook.reader import Book
from .job import Job, Outcome

_MOST_ERRORS_SAID = 2


def check(job: Job, watch: Watch) -> Outcome:
    return _run(job, watch, _api.checked)


def solve(job: Job, watch: Watch) -> Outcome:
    def solved(study: Study) -> Result:
        from .._results.conclude import solve_study

        return solve_study(study, watch)

    return _run(job, watch, solved)


def import_case(job: Job, watch: Watch) -> Outcome:
    with watch.phase("read", "Importing the case"):
        result = _api.import_case(job.request["source"], job.request["target"])
    if result.workbook is None:
        return Outcome("invalid", _with_errors("The case was not imported.", result))
    say = "The case is imported. Read its Import notes sheet, then click Check."
    return Outcome(result.status, say, open=str(result.workbook))


def _run(job: Job, watch: Watch, use: Callable[[Study], Result]) -> Outcome:
    study = None
    with watch.phase("read", "Reading the workbook"):
        book = Book(read_file(job.folder / "before.xlsm"))
        try:
            study = book.study()
        except InputError as fault:
            result = Result("invalid", fault.messages)
    if study:
        result = use(study)
    with watch.phase("write", "Preparing the results"):
        name = Path(job.request["book"])
        spares = user_folder() / "results"
        spares.mkdir(parents=True, exist_ok=True)
        folder = Path(job.request["folder"] or spares)
        report = _saving.make_report(
            book, study, result, (folder if os.access(folder, os.W_OK) else spares) / name.name
        )
        spare_copy = ""
        if result.tables:
            path = unused_path(spares / f"{name.stem[:80]} {datetime.now():%Y-%m-%d %H%M%S}.xlsm")
            _saving.write_report(book, report, path, must_be_new)
            spare_copy = str(path)
    outcome = OUTCOMES[result.status]
    say = _with_errors(outcome[0].upper() + outcome[1:], result)
    return Outcome(result.status, say, report, study.fingerprint if study else None, spare_copy)


def _with_errors(text: str, result: Result) -> str:
    errors = [str(message) for message in result.messages if message.level == "error"]
    return "\n\n".join([text, *errors[:_MOST_ERRORS_SAID]])


ACTIONS: dict[str, Callable[[Job, Watch], Outcome]] = {
    "check": check,
    "solve": solve,
    "import": import_case,
}
