"""Where new workbooks and results go, and what happens when they cannot go there."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import IO, TYPE_CHECKING, NamedTuple

from ._example import example_tables
from ._features.tables import blank_tables
from ._results.layout import Report, Tab
from ._results.result import Result
from ._results.tabs import DRAWINGS, messages_report, placeholder_tab, plan_tables
from ._runs.finished import Finished
from ._study.messages import InputError, Message, error, refusal, tidy, warning
from ._study.reading.tables import Tables
from ._study.topics import Topic
from ._tiny_example import tiny_example_tables
from ._workbook.files import (
    NotReplacedError,
    must_be_free,
    must_be_new,
    unused_path,
    write_atomically,
)
from ._workbook.fitting import fitted
from ._workbook.macros import TEMPLATES, shipped_project
from ._workbook.package import Package
from ._workbook.reader import Book
from ._workbook.steps_file import StepsFiles

if TYPE_CHECKING:
    from ._model.program import Program


def new_workbook_path(path: Path, overwrite: bool) -> Path:
    if path.suffix.lower() not in (".xlsm", ".xlsx"):
        raise refusal(f"End the name {path.name} with .xlsm, or with .xlsx for no macros.")
    _require_room(path, overwrite)
    return path


def result_path(source: Path, target: Path, overwrite: bool) -> Path:
    """Faults are found now, not after a long solve."""
    if target.resolve() == source.resolve():
        return source
    if target.suffix.lower() != source.suffix.lower():
        raise refusal(f"End the copy's name with {source.suffix} too, or Excel will not open it.")
    _require_room(target, overwrite)
    return target


def _require_room(path: Path, overwrite: bool) -> None:
    if not path.parent.is_dir():
        raise refusal(f"The folder {path.parent} does not exist.")
    if path.is_dir() or (path.exists() and not overwrite):
        raise refusal(f"{path} already exists. Choose another name.")


def save_template(path: Path, example: bool, topics: Collection[Topic], overwrite: bool) -> None:
    if path.suffix.lower() == ".xlsm" and not topics:
        template = TEMPLATES / ("example.xlsm" if example else "blank.xlsm")
        _save_new(path, Package(template.read_bytes()).save, overwrite)
    else:
        save_tables(
            path, example_tables() if example else blank_tables(), (), overwrite, topics=topics
        )


def save_tiny_example(path: Path, topics: Collection[Topic], overwrite: bool) -> None:
    save_tables(path, tiny_example_tables(), (), overwrite, topics=topics)


def save_tables(
    path: Path,
    tables: Tables,
    notes: Sequence[Message],
    overwrite: bool,
    tabs: Sequence[Tab] = (),
    topics: Collection[Topic] = (),
) -> None:
    from ._workbook.template import build_workbook

    project = shipped_project() if path.suffix.lower() == ".xlsm" else None
    _save_new(path, build_workbook(tables, project, notes, tabs, topics).save, overwrite)


def save_copy(path: Path, data: bytes, overwrite: bool) -> None:
    _save_new(path, lambda stream: stream.write(data), overwrite)


def _save_new(path: Path, write: Callable[[IO[bytes]], object], overwrite: bool) -> None:
    try:
        write_atomically(path, write, must_be_free if overwrite else must_be_new)
    except (NotReplacedError, OSError) as fault:
        raise refusal(f"{path} {_reason(fault)}.") from None


def mps_writer(path: Path, source: Path, overwrite: bool) -> Callable[["Program"], None]:
    if path.resolve() == source.resolve():
        raise refusal("The MPS file needs a name other than the workbook's.")
    _require_room(path, overwrite)

    def write(program: "Program") -> None:
        from ._solve.export import as_mps

        nonlocal overwrite
        _save_new(path, lambda stream: stream.write(as_mps(program)), overwrite)
        overwrite = True  # a later round's program takes the place of this one

    return write


class _Prepared(NamedTuple):
    report: Report
    result: Result  # with the notes on results by step
    steps_path: Path | None = None


def make_report(
    book: Book, current: frozenset[str], finished: Finished, beside: Path, is_home: bool = True
) -> Report:
    """Results that go to a file are written beside `beside`, the workbook's place if `is_home`."""
    prepared = _prepare(book, current, finished, beside, is_home)
    if finished.shown:
        StepsFiles(beside).remove_all_but(prepared.steps_path)
    return prepared.report


def _prepare(
    book: Book, current: frozenset[str], finished: Finished, beside: Path, is_home: bool = True
) -> _Prepared:
    now, result, tabs, steps_path = datetime.now(), finished.result, list(finished.tabs), None
    if finished.shown:
        from ._results import by_step
        from ._results.report import plan_tabs

        files = StepsFiles(beside)
        for path in files.free_paths():
            name = path.name if is_home else str(path)
            details, for_file = plan_tabs(*finished.shown, now, name, finished.verdict)
            if not for_file or files.write(path, for_file):
                break
        steps_path = path if for_file else None
        notes = by_step.notes(*finished.shown, name if for_file else "")
        result = replace(result, messages=(*result.messages, *notes))
        # A table that this plan has no rows for must not keep those of an earlier one.
        unused = {DRAWINGS, *(t.tab for t in plan_tables())} - {tab.name for tab in details}
        emptied = [
            placeholder_tab(tab) for tab in sorted(unused) if book.result_tabs.is_filled(tab)
        ]
        tabs = details + emptied + tabs
    report = messages_report(result, current, book.sheet_parts, now)
    return _Prepared(replace(report, tabs=[*tabs, *report.tabs]), result, steps_path)


def write_report(
    book: Book, report: Report, path: Path, may_replace: Callable[[Path], None]
) -> None:
    from ._workbook.splice import splice_report

    package = Package(book.data)
    splice_report(package, fitted(report, book), book.result_tabs.stamps)
    write_atomically(path, package.save, may_replace)


def save_results(
    book: Book,
    current: frozenset[str],
    finished: Finished,
    source: Path,
    target: Path,
    overwrite: bool,
) -> Result:
    """Write to `target`. If that would lose anything, a plan goes to a copy beside it.

    Results in the workbook whose fingerprint is not `current` are marked as out of date.
    """
    from ._workbook.splice import stale_tabs

    result = finished.result

    def must_be_unchanged(path: Path) -> None:
        must_be_free(path)
        if not path.exists() or path.read_bytes() != book.data:
            raise NotReplacedError("was changed during the solve")

    may_replace = (
        must_be_unchanged if target == source else must_be_free if overwrite else must_be_new
    )

    def save(path: Path, may_replace: Callable[[Path], None]) -> Result:
        may_replace(path)  # first, as a workbook that stays as it is needs its old file of steps
        prepared = _prepare(book, current, finished, path)
        write_report(book, prepared.report, path, may_replace)
        if finished.shown:
            StepsFiles(path).remove_all_but(prepared.steps_path)
        return replace(prepared.result, workbook=path)

    try:
        if result.status in ("invalid", "cancelled") and not finished.has_results:
            tabs, report = book.result_tabs, make_report(book, current, finished, target)
            if not (target == source and stale_tabs(tabs.fitted(report), tabs.stamps)):
                return result
        try:
            return save(target, may_replace)
        except (NotReplacedError, PermissionError) as fault:
            if not finished.has_results:
                text = (
                    f"{target.name} {_reason(fault)}, so any results in it are not marked as old."
                )
                return replace(result, messages=(*result.messages, warning(text)))
            copy = unused_path(target.with_stem(f"{target.stem} results"))
            saved = save(copy, must_be_new)
            text = f"{target.name} {_reason(fault)}, so the results are in {copy.name} beside it."
            return replace(saved, messages=tidy([warning(text), *saved.messages]))
    except (NotReplacedError, OSError, InputError) as fault:
        if not finished.has_results:
            return result
        text = f"No results were saved: {target} {_reason(fault)}. The workbook is as it was."
        return replace(result, status="not_saved", messages=tidy([error(text), *result.messages]))


def _reason(fault: Exception) -> str:
    if isinstance(fault, OSError):
        return f"cannot be written ({fault.strerror or fault})"
    return "is damaged" if isinstance(fault, InputError) else str(fault)
