"""What each button asks of the worker."""

import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from .. import _api, _saving
from .._results.layout import Report
from .._results.result import Result
from .._results.tabs import MESSAGES, outcome_text
from .._runs.book import FORCE, RUNS, TAB_OF_RUN, run_book
from .._runs.finished import Finished
from .._runs.forced_choice import Forcing
from .._solve.progress import Watch
from .._study.messages import InputError
from .._upgrade.offer import can_be_upgraded
from .._workbook.files import NotReplacedError, must_be_new, unused_path
from .._workbook.package import read_file
from .._workbook.reader import Book
from . import cloud
from .job import Job, Outcome
from .spares import note_spare, spares_folder

_MOST_ERRORS_SAID = 2
_MOST_WARNINGS_SAID = 3


def import_case(job: Job, watch: Watch) -> Outcome:
    with watch.phase("read", "Importing the case"):
        source = cloud.local_folder(job.request["source"])
        result = _api.import_case(source, cloud.local_file(job.request["target"]))
    if result.workbook is None:
        return Outcome("invalid", _with_errors("The case was not imported.", result))
    say = "The case is imported. Read its Import notes sheet, then click Check."
    return Outcome(result.status, say, open=str(result.workbook))


def reduce(job: Job, watch: Watch) -> Outcome:
    with watch.phase("read", "Picking representative days"):
        result = _api.reduce(job.folder / "before.xlsm", cloud.local_file(job.request["target"]))
    if result.workbook is None:
        return Outcome(result.status, _with_errors("The year could not be reduced.", result))
    say = _with_warnings("The reduced study opens next. See its Reduction tab.", result)
    return Outcome(result.status, say, open=str(result.workbook))


def upgrade(job: Job, watch: Watch) -> Outcome:
    with watch.phase("write", "Making the upgraded copy"):
        result = _api.upgrade(job.folder / "before.xlsm", cloud.local_file(job.request["target"]))
    if result.workbook is None:
        return Outcome(result.status, _with_errors("The workbook was not upgraded.", result))
    say = _with_warnings("The upgraded copy opens next. This workbook is not changed.", result)
    return Outcome(result.status, say, open=str(result.workbook))


def briefing(job: Job, watch: Watch) -> Outcome:
    """The slides go beside the workbook, or else to the first folder that takes them."""
    from .._briefing.briefing import make_briefing

    with watch.phase("write", "Making the briefing"):
        try:
            slides, messages = make_briefing(Book(read_file(job.folder / "before.xlsm")))
        except InputError as fault:
            refused = Result("invalid", fault.messages)
            return Outcome("invalid", _with_errors("No briefing was made.", refused))
    name = f"{Path(job.request['book']).stem[:80]} briefing.pptx"
    for folder in _book_folder(job) + _other_folders():
        with suppress(OSError, InputError):
            path = unused_path(folder / name)
            _saving.save_copy(path, slides, overwrite=False)
            say = f"The briefing opens next. It is saved in {path}"
            return Outcome("valid", _with_warnings(say, Result("valid", messages)), open=str(path))
    return Outcome("not_saved", "The briefing could not be saved: no folder would take it.")


def force(job: Job, watch: Watch) -> Outcome:
    """The request has the cells of the selected row, with tabs between them."""
    return _run(FORCE, job, watch, Forcing(job.request.get("cells", "").split("\t")))


def _run(run: str, job: Job, watch: Watch, forcing: Forcing | None = None) -> Outcome:
    with watch.phase("read", "Reading the workbook"):
        book = Book(read_file(job.folder / "before.xlsm"))
    finished, current = run_book(book, run, watch, forcing=forcing)
    result = finished.result
    with watch.phase("write", "Preparing the results"):
        name, home, elsewhere = job.request["book"], _book_folder(job), _other_folders()
        report = _report(book, current, finished, [each / name for each in home + elsewhere], home)
        spare_copy = _save_spare(book, report, name, elsewhere) if finished.has_results else ""
        is_older = finished.has_results and can_be_upgraded(job.folder / "before.xlsm")
    outcome = outcome_text(result)
    say = _with_errors(outcome[0].upper() + outcome[1:], result)
    tab = TAB_OF_RUN[run] if finished.has_results else MESSAGES
    return Outcome(result.status, say, report, spare_copy, tab=tab, can_be_upgraded=is_older)


def _book_folder(job: Job) -> list[Path]:
    """One folder, or none if the workbook is only in the cloud."""
    if job.request["folder"]:
        return [Path(job.request["folder"])]
    synced = cloud.synced_folder(job.request.get("address", "").rpartition("/")[0])
    return [synced] if synced else []


def _other_folders() -> list[Path]:
    with suppress(OSError):  # a locked profile
        spares_folder().mkdir(parents=True, exist_ok=True)
    return [spares_folder(), Path(tempfile.gettempdir())]


def _report(
    book: Book,
    current: frozenset[str],
    finished: Finished,
    places: Sequence[Path],
    home: Sequence[Path],
) -> Report:
    """Results that go to a file are beside the first of the `places` that takes one."""
    for place in places[:-1]:
        with suppress(OSError, NotReplacedError):
            return _saving.make_report(book, current, finished, place, place.parent in home)
    return _saving.make_report(book, current, finished, places[-1], is_home=False)


def _save_spare(book: Book, report: Report, name: str, folders: Sequence[Path]) -> str:
    """Nothing, if no folder takes it: the plan can still reach the open workbook."""
    file_name = f"{Path(name).stem[:80]} {datetime.now():%Y-%m-%d %H%M%S}.xlsm"
    for folder in folders:
        with suppress(OSError, NotReplacedError):
            path = unused_path(folder / file_name)
            _saving.write_report(book, report, path, must_be_new)
            note_spare(path, name)
            return str(path)
    return ""


def _with_errors(text: str, result: Result) -> str:
    errors = [str(message) for message in result.messages if message.level == "error"]
    return "\n\n".join([text, *errors[:_MOST_ERRORS_SAID]])


def _with_warnings(text: str, result: Result) -> str:
    warnings = [str(message) for message in result.messages if message.level == "warning"]
    if (more := len(warnings) - _MOST_WARNINGS_SAID) > 0:
        warnings[_MOST_WARNINGS_SAID:] = [f"{more} more: the same command in a console lists them."]
    return "\n\n".join([text, *warnings])


ACTIONS: dict[str, Callable[[Job, Watch], Outcome]] = {
    "solve": partial(_run, "one"),
    **{run: partial(_run, run) for run in ("check", *RUNS)},
    FORCE: force,
    "import": import_case,
    "reduce": reduce,
    "upgrade": upgrade,
    "briefing": briefing,
}
