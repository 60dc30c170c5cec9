"""From a workbook to a finished run: the one path that commands, buttons and the API share."""

import gc
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from .._features.stress import can_be_tested
from .._model.size import size_note
from .._results import tabs
from .._results.result import Result
from .._solve.progress import Watch
from .._study.messages import InputError, tidy
from .._study.study import Study
from .._upgrade.offer import with_offer
from .._workbook.reader import Book
from .finished import Finished, current_fingerprints, stress_fingerprint
from .forced_choice import Forcing

if TYPE_CHECKING:
    from .._model.program import Program

# Each kind of run, and the tab to look at afterwards.
RUNS = {
    "one": "Summary",
    "scenarios": tabs.COMPARISON,
    "sensitivities": tabs.SENSITIVITY,
    "hydro-value": tabs.HYDRO_VALUE,
    "stress-test": tabs.STRESS_TEST,
}
FORCE = "force"  # a run that also needs to be told its project
TAB_OF_RUN = {**RUNS, FORCE: tabs.FORCED}


def checked(study: Study) -> Result:
    """Typed periods are solved without a look at Full year, so Check looks."""
    of_record = study.source.review() if study.source and not study.has_real_years else ()
    return Result("valid", (*tidy([*study.messages, *of_record]), size_note(study)))


def explained(result: Result, book: Book) -> Result:
    """Messages that point at a hidden place say which topic shows it."""
    return replace(result, messages=book.sight.explained(result.messages))


def is_tested(book: Book, run: str) -> bool:
    """Whether it has the results of a stress test, or this run will give it some."""
    return run == "stress-test" or book.result_tabs.is_filled(tabs.STRESS_TEST)


def run_book(
    book: Book,
    run: str,
    watch: Watch,
    overrides: Mapping[str, object] | None = None,
    cluster: str | None = None,
    on_program: Callable[["Program"], None] | None = None,
    forcing: Forcing | None = None,
) -> tuple[Finished, frozenset[str]]:
    """Also returns the fingerprints of the workbook's inputs. `run` may be "check" too."""
    current: frozenset[str] = frozenset()
    try:
        with watch.phase("read", "Reading the workbook"):
            study = book.study(overrides)
            current = current_fingerprints(study, is_tested(book, run))
            study = study.with_settings(**overrides or {})
            current |= current_fingerprints(study, is_tested(book, run))
        gc.collect(1)  # the models that checking declared hold large arrays in cycles
        if run == "check":
            return Finished(explained(checked(study), book)), current
        if clashes := list(book.name_clashes([TAB_OF_RUN[run]])):
            raise InputError(clashes)
        from .._results.drawings import has_drawings
        from .._results.report import filled_tables
        from . import tasks
        from .better_days import run_on_better_days
        from .forcing import force_project
        from .stress_test import stress_test

        batches = {
            "scenarios": tasks.solve_scenarios,
            "sensitivities": tasks.solve_sensitivities,
            "hydro-value": tasks.value_hydropower,
            "stress-test": stress_test,
        }
        task: Callable[[Study], Finished]
        if forcing:
            task = partial(force_project, watch=watch, forcing=forcing, cluster=cluster)
        elif run == "one":
            is_kept = can_be_tested(study)
            task = partial(tasks.solve_one, watch=watch, on_program=on_program, is_kept=is_kept)
        else:
            task = partial(batches[run], watch=watch, cluster=cluster)
        finished = run_on_better_days(task, study, watch)
        needed = [table.tab for table in filled_tables(finished.shown[1])] if finished.shown else []
        needed += [tabs.DRAWINGS] if finished.shown and has_drawings(finished.shown[0]) else []
        if clashes := list(book.name_clashes(needed)):
            raise InputError(clashes)
        result, verdict = with_offer(finished.result, study), _verdict(book, run, study, finished)
        return replace(finished, result=explained(result, book), verdict=verdict), current
    except InputError as fault:
        return Finished(explained(Result("invalid", fault.messages), book)), current


def _verdict(book: Book, run: str, base: Study, finished: Finished) -> tabs.Verdict | None:
    """This run's, or else the one in the workbook, if that is of the same inputs."""
    if not (is_tested(book, run) and finished.shown and finished.shown[1].status == "optimal"):
        return None
    fingerprint = stress_fingerprint(base, finished.shown[0].fingerprint)
    if finished.result.stress_test:
        text = finished.result._verdict
    else:
        texts = book.result_tabs.texts_if_current(tabs.STRESS_TEST, fingerprint)
        text = next((each for each in texts if each.startswith((tabs.HELD, tabs.DID_NOT_HOLD))), "")
    return tabs.Verdict(text, fingerprint) if text else None
