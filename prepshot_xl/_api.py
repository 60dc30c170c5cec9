"""The Python API, which the command line and the buttons call too.

The solver's packages are imported inside the functions that need them: `check` has no use for them.
"""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from . import _saving
from ._features import build_study
from ._results.result import Result
from ._runs.book import FORCE, RUNS, checked, explained, run_book
from ._runs.forced_choice import Forcing
from ._solve.progress import Progress, Watch
from ._study.messages import InputError, Message, has_errors, refusal, tidy
from ._study.study import Study
from ._study.weather import time_settings
from ._upgrade.offer import with_offer
from ._workbook.hideable import topics_named
from ._workbook.package import read_file
from ._workbook.reader import Book

__all__ = [
    "InputError",
    "Message",
    "Progress",
    "Result",
    "Study",
    "check",
    "import_case",
    "load",
    "new",
    "reduce",
    "report",
    "solve",
    "solve_workbook",
    "upgrade",
]
PathLike = str | os.PathLike[str]


def new(
    path: PathLike,
    *,
    example: bool = False,
    tiny: bool = False,
    topics: Iterable[str] | str = (),
    overwrite: bool = False,
) -> Path:
    """Write a blank workbook, or the example. Raises `InputError` if it cannot be written.

    `tiny` gives the tiny example: one zone and five technologies.
    `topics` are shown from the start, such as ["grid", "real years"], or "all".
    """
    target = _saving.new_workbook_path(Path(path), overwrite)
    if tiny:
        _saving.save_tiny_example(target, topics_named(topics), overwrite)
    else:
        _saving.save_template(target, example, topics_named(topics), overwrite)
    return target


def import_case(
    folder: PathLike,
    path: PathLike,
    *,
    overwrite: bool = False,
    encoding: str | None = None,
    base_model: bool = False,
) -> Result:
    """Turn a PREP-SHOT case into a workbook, and check that. `encoding` is for non-UTF-8 files.

    `base_model` leaves out the operating features and caps on debt, whatever config.json says.
    """
    from ._importers.prepshot import read_case

    try:
        target = _saving.new_workbook_path(Path(path), overwrite)
        tables, notes = read_case(Path(folder), encoding, base_model)
        _saving.save_tables(target, tables, notes, overwrite)
    except InputError as fault:
        return Result("invalid", fault.messages)
    try:
        return Result("valid", tidy(notes + build_study(tables).messages), workbook=target)
    except InputError as fault:
        return Result("invalid", tidy(notes + fault.messages), workbook=target)


def reduce(
    path: PathLike, output: PathLike, *, days: int | None = None, overwrite: bool = False
) -> Result:
    """Write a new workbook in which so many representative days stand for a full year."""
    from ._reduce.copy import reduce_tables
    from ._reduce.report import reduction_tab

    try:
        if Path(output).resolve() == Path(path).resolve():
            raise refusal("Give the reduced workbook another name, or the full year would be lost.")
        target = _saving.new_workbook_path(Path(output), overwrite)
        book = Book(read_file(Path(path)))
        tables, messages = book.tables()
        if has_errors(messages):
            raise InputError(messages)
        try:
            reduced = reduce_tables(tables, book.full_year(), days)
        except InputError as fault:
            raise InputError(book.sight.explained(fault.messages)) from None
        _saving.save_tables(target, reduced.tables, (), overwrite, [reduction_tab(reduced)])
    except InputError as fault:
        return Result("invalid", tidy(fault.messages))
    return Result("valid", tidy([*messages, *reduced.messages]), workbook=target)


def upgrade(book: PathLike, output: PathLike, *, overwrite: bool = False) -> Result:
    """Write a copy of a workbook that has today's macros, help, sheets and columns.

    The status is valid if the copy was written, even with errors in its inputs, else invalid.
    """
    from ._upgrade.upgrade import upgraded

    source, target = Path(book), Path(output)
    try:
        data = read_file(source)
        if target.exists() and target.samefile(source):
            raise refusal("Give the upgraded copy another name, so that the original is kept.")
        _saving.new_workbook_path(target, overwrite)
        copy, messages = upgraded(data, has_macros=target.suffix.lower() == ".xlsm")
        _saving.save_copy(target, copy, overwrite)
    except InputError as fault:
        return Result("invalid", tidy(fault.messages))
    return Result("valid", tidy(messages), workbook=target)


def report(book: PathLike, output: PathLike, *, overwrite: bool = False) -> Result:
    """Write slides (.pptx) on the results that are in a workbook. It never solves.

    The status is valid if they were written, and `workbook` is then their file. Results that are
    missing, out of date or not verified give the status invalid.
    """
    from ._briefing.briefing import write_briefing

    try:
        messages = write_briefing(Path(book), Path(output), overwrite)
    except InputError as fault:
        return Result("invalid", fault.messages)
    return Result("valid", tuple(messages), workbook=Path(output))


def load(path: PathLike) -> Study:
    """Read and check a workbook. Raises `InputError`, whose `messages` hold every fault."""
    return _study_in(Book(read_file(Path(path))))


def _study_in(book: Book, overrides: Mapping[str, object] | None = None) -> Study:
    try:
        study = book.study(overrides)
    except InputError as fault:
        raise InputError(book.sight.explained(fault.messages)) from None
    return replace(study, messages=book.sight.explained(study.messages))


def check(path: PathLike) -> Result:
    """Check a workbook without changing it. The status is valid or invalid."""
    watch = Watch()
    try:
        with watch.phase("read", "Reading the workbook"):
            book = Book(read_file(Path(path)))
            study = _study_in(book)
    except InputError as fault:
        return Result("invalid", fault.messages, seconds=watch.seconds)
    return replace(explained(checked(study), book), seconds=watch.seconds)


def solve(
    study: Study | PathLike,
    *,
    scenario: str | None = None,
    head: str | None = None,
    time_limit: float | None = None,
    method: str | None = None,
    accuracy: str | None = None,
    days: int | None = None,
    full_year: bool = False,
    force_in: str | None = None,
    force_out: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Result:
    """Solve a study, or a workbook's, and write nothing.

    `scenario`, `head`, `time_limit` (seconds), `method` and `accuracy` override Settings.
    So do `days` and `full_year`: so many representative days, or every hour, of the real years.
    `force_in` or `force_out` names a project to solve again with, or without: see `Result.forced`.
    `progress` is called a few times a second. The solve stops when `cancelled` returns True.
    """
    from ._runs.better_days import run_on_better_days
    from ._runs.forcing import force_project
    from ._runs.tasks import solve_one

    forcing = Forcing.asked(force_in, force_out)
    of_time = time_settings(days, full_year)
    book = None
    if not isinstance(study, Study):
        book = Book(read_file(Path(study)))
        study = _study_in(book, of_time)
    study = study.with_settings(
        shown_scenario=scenario,
        head=head,
        time_limit_s=time_limit,
        method=method,
        accuracy=accuracy,
        **of_time,
    )
    watch = Watch(progress, cancelled)
    finished = run_on_better_days(
        lambda base: force_project(base, watch, forcing) if forcing else solve_one(base, watch),
        study,
        watch,
    )
    return with_offer(explained(finished.result, book) if book else finished.result, study)


def solve_workbook(
    path: PathLike,
    output: PathLike | None = None,
    *,
    run: str = "one",
    scenario: str | None = None,
    head: str | None = None,
    time_limit: float | None = None,
    method: str | None = None,
    accuracy: str | None = None,
    days: int | None = None,
    full_year: bool = False,
    years: Iterable[int] | str | None = None,
    force_in: str | None = None,
    force_out: str | None = None,
    cluster: str | None = None,
    overwrite: bool = False,
    export_mps: PathLike | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Result:
    """Solve a workbook and write the result tabs into it, or into the copy `output`.

    `run` is "one", "scenarios", "sensitivities", "hydro-value" or "stress-test"; all but the first
    may go to the Dask scheduler at `cluster`. `years` are the modelled years of a stress test.
    With "one", `force_in` or `force_out` names a project to solve again with, or without. Bad
    input gives the status invalid, not an exception.
    """
    watch, source = Watch(progress, cancelled), Path(path)
    try:
        if (forcing := Forcing.asked(force_in, force_out)) and run != "one":
            raise refusal("A project can be forced only in a single solve, not in a batch.")
        is_single = run == "one" and not forcing
        if run not in RUNS or (cluster if is_single else export_mps):
            raise refusal(
                "A cluster is for a batch of runs, and an MPS file for a single one."
                if run in RUNS
                else f"run must be one of: {', '.join(RUNS)}."
            )
        of_time = time_settings(days, full_year)
        if years is not None and run != "stress-test":
            raise refusal("Years to test are only for a stress test.")
        with watch.phase("read", "Reading the workbook"):
            book = Book(read_file(source))
            target = _saving.result_path(source, Path(output or source), overwrite)
            on_program = (
                _saving.mps_writer(Path(export_mps), source, overwrite) if export_mps else None
            )
    except InputError as fault:
        return Result("invalid", fault.messages, seconds=watch.seconds)
    overrides = {
        "shown_scenario": scenario,
        "head": head,
        "time_limit_s": time_limit,
        "method": method,
        "accuracy": accuracy,
        "tested_head": head if (run, head) == ("stress-test", "variable") else None,
        "tested_years": years if isinstance(years, str | None) else ", ".join(map(str, years)),
        **of_time,
    }
    run = FORCE if forcing else run
    finished, current = run_book(book, run, watch, overrides, cluster, on_program, forcing)
    with watch.phase("write", "Writing the results"):
        result = _saving.save_results(book, current, finished, source, target, overwrite)
    return replace(result, seconds=watch.seconds)
