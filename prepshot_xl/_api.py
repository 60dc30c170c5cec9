"""The Python API, which the command line and the buttons call too.

The solver's packages are imported inside the functions that need them: `check` has no use for them.
"""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from . import _saving
from ._results.result import Result
from ._solve.progress import Progress, Watch
from ._study.build import build_study
from ._study.messages import InputError, Message, tidy
from ._study.size import size_note
from ._study.study import Study
from ._workbook.package import read_file
from ._workbook.reader import Book

__all__ = [
    "InputError", "Message", "Progress", "Result", "Study", "check", "import_case", "load", "new",
    "solve", "solve_workbook",
]  # fmt: skip
PathLike = str | os.PathLike[str]


def new(path: PathLike, *, example: bool = False, overwrite: bool = False) -> Path:
    """Write a blank workbook, or the example. Raises `InputError` if it cannot be written."""
    target = _saving.new_workbook_path(Path(path), overwrite)
    _saving.save_template(target, example, overwrite)
    return target


def import_case(
    folder: PathLike, path: PathLike, *, overwrite: bool = False, encoding: str | None = None
) -> Result:
    """Turn a PREP-SHOT case into a workbook, and check that. `encoding` is for non-UTF-8 files."""
    from ._importers.prepshot import read_case

    try:
        target = _saving.new_workbook_path(Path(path), overwrite)
        tables, notes = read_case(Path(folder), encoding)
        _saving.save_tables(target, tables, notes, overwrite)
    except InputError as fault:
        return Result("invalid", fault.messages)
    try:
        return Result("valid", tidy(notes + build_study(tables).messages), workbook=target)
    except InputError as fault:
        return Result("invalid", tidy(notes + fault.messages), workbook=target)


def load(path: PathLike) -> Study:
    """Read and check a workbook. Raises `InputError`, whose `messages` hold every fault."""
    return Book(read_file(Path(path))).study()


def check(path: PathLike) -> Result:
    """Check a workbook without changing it. The status is valid or invalid."""
    watch = Watch()
    try:
        with watch.phase("read", "Reading the workbook"):
            study = load(path)
    except InputError as fault:
        return Result("invalid", fault.messages, seconds=watch.seconds)
    return replace(checked(study), seconds=watch.seconds)


def checked(study: Study) -> Result:
    return Result("valid", (*study.messages, size_note(study)))


def solve(
    study: Study | PathLike,
    *,
    head: str | None = None,
    time_limit: float | None = None,
    method: str | None = None,
    accuracy: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Result:
    """Solve a study, or a workbook's, and write nothing.

    `head` ("fixed" or "variable"), `time_limit` (seconds), `method` and `accuracy` override
    Settings. `progress` is called a few times a second. The solve stops when `cancelled` is true.
    """
    from ._results.conclude import solve_study

    study = study if isinstance(study, Study) else load(study)
    study = study.with_settings(
        head=head, time_limit_s=time_limit, method=method, accuracy=accuracy
    )
    return solve_study(study, Watch(progress, cancelled))


def solve_workbook(
    path: PathLike,
    output: PathLike | None = None,
    *,
    head: str | None = None,
    time_limit: float | None = None,
    method: str | None = None,
    accuracy: str | None = None,
    overwrite: bool = False,
    export_mps: PathLike | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Result:
    """Solve a workbook and write the result tabs into it, or into the copy `output`.

    Bad input gives the status invalid, not an exception. `Result.workbook` is the file written.
    """
    watch, source, study = Watch(progress, cancelled), Path(path), None
    try:
        with watch.phase("read", "Reading the workbook"):
            book = Book(read_file(source))
            target = _saving.result_path(source, Path(output or source), overwrite)
            on_program = (
                _saving.mps_writer(Path(export_mps), source, overwrite) if export_mps else None
            )
    except InputError as fault:
        return Result("invalid", fault.messages, seconds=watch.seconds)
    try:
        with watch.phase("read", "Reading the workbook"):
            study = book.study().with_settings(
                head=head, time_limit_s=time_limit, method=method, accuracy=accuracy
            )
    except InputError as fault:
        result = Result("invalid", fault.messages)
    else:
        from ._results.conclude import solve_study

        result = solve_study(study, watch, on_program)
    with watch.phase("write", "Writing the results"):
        result = _saving.save_results(book, study, result, source, target, overwrite)
    return replace(result, seconds=watch.seconds)
