"""The things that can be run: one scenario, all of them, sensitivities, and hydropower's value."""

import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from functools import partial

from .._features.reservoirs.inputs import STATIONS
from .._features.reservoirs.schedule import (
    held_to_own_schedule,
    held_to_peak_shaving,
    needs_working_out,
)
from .._model.compile import program_of
from .._model.program import NoPlanError, Program
from .._results import tabs
from .._results.comparison import comparison_tab, hydro_value_tab
from .._results.result import Result
from .._results.sensitivity import run_name, sensitivity_tab
from .._solve.highs import watched
from .._solve.progress import Watch
from .._solve.simplex import BySimplex
from .._study.core_sheets import SENSITIVITIES
from .._study.messages import Place, error, refusal, warning
from .._study.scenarios.changes import BASE
from .._study.study import Study
from . import cache
from .audited_solve import find, result_of, solve_study
from .batch import solve_all
from .batch_messages import batch_messages
from .finished import Finished, scenarios_fingerprint, sensitivities_fingerprint
from .mean_year import with_mean_year

_WORST_FIRST = (
    "cancelled",
    "error",
    "unverified",
    "invalid",
    "infeasible",
    "unbounded",
    "time_limit",
)


def shown_study(base: Study) -> Study:
    if base.variants is None:
        return base
    name = base.variants.name_of(base.settings["shown_scenario"])
    return base if name == BASE else base.variant(name)


def solve_one(
    base: Study,
    watch: Watch,
    on_program: Callable[[Program], None] | None = None,
    is_kept: bool = False,
) -> Finished:
    """A plan that `is_kept` is the very one that a stress test of the same inputs then takes."""
    study = shown_study(base)
    found = with_mean_year(study, find(study, watch, on_program), watch)
    if is_kept:
        cache.forget_old()
        cache.remember(study, found)
    result = result_of(study, found)
    return Finished(result, (study, result) if result.tables else None)


def solve_scenarios(base: Study, watch: Watch, cluster: str | None = None) -> Finished:
    assert base.variants
    shown = base.variants.name_of(base.settings["shown_scenario"])
    runs = {BASE: lambda: base} | {name: partial(base.variant, name) for name in base.scenarios}
    results = solve_all(base, runs, watch, cluster)
    result = replace(_combined(base, results, shown), scenarios=results)
    if result.status == "cancelled":
        return Finished(result)
    planned = {
        name: (runs[name](), each) for name, each in results.items() if each.status == "optimal"
    }
    stamp = tabs.solved_stamp(datetime.now(), scenarios_fingerprint(base), result)
    return Finished(result, planned.get(shown), [comparison_tab(base, results, planned, stamp)])


def solve_sensitivities(base: Study, watch: Watch, cluster: str | None = None) -> Finished:
    assert base.variants
    if not base.variants.sensitivities:
        raise refusal("List the inputs to vary here first.", Place(SENSITIVITIES.name, "A5"))
    runs: dict[str, Callable[[], Study]] = {BASE: lambda: base}
    for sensitivity in base.variants.sensitivities:
        for change in sensitivity.changes:
            name = run_name(sensitivity, change)
            runs[name] = partial(base.variant, name, [change])
    results = solve_all(base, runs, watch, cluster)
    result = replace(_combined(base, results, BASE), sensitivities=results)
    if result.status == "cancelled":
        return Finished(result)
    stamp = tabs.solved_stamp(datetime.now(), sensitivities_fingerprint(base), result)
    return Finished(
        result, None, [sensitivity_tab(base, base.variants.sensitivities, results, stamp)]
    )


def scheduled_study(study: Study, watch: Watch) -> Study:
    """The study with every release held to the schedule. Raises `NoPlanError` if there is none."""
    study, stop = held_to_own_schedule(study), threading.Event()
    if not needs_working_out(study):
        return study

    def work_out() -> Study:
        program = program_of(study)
        return held_to_peak_shaving(study, program, BySimplex(stop), watch.set_pass)

    with watch.phase("solve", "Working out the conventional schedule"):
        return watched(watch, stop, work_out)


def value_hydropower(base: Study, watch: Watch, cluster: str | None = None) -> Finished:
    flexible = shown_study(base)
    if not flexible.stations:
        raise refusal("The study has no hydropower station to value.", Place(STATIONS.name, "A5"))
    try:
        scheduled = scheduled_study(flexible, watch)
    except NoPlanError as stop:
        return Finished(_without_schedule(flexible, stop, watch))
    studies = {"Scheduled": scheduled, "Flexible": flexible}
    results = solve_all(
        flexible, {"Scheduled": lambda: scheduled, "Flexible": lambda: flexible}, watch, cluster
    )
    fixed, adaptive = results.values()
    result = replace(_combined(flexible, results, "Flexible"), fixed=fixed, adaptive=adaptive)
    if result.status != "optimal":
        return Finished(result)
    if (adaptive.total_cost or 0) > (fixed.total_cost or 0) + 1e-6 * abs(fixed.total_cost or 0):
        text = (
            "The flexible plan came out dearer, as only a draft or variable head allows: the "
            "value is about 0."
        )
        result = replace(result, messages=(warning(text), *result.messages))
    stamp = tabs.solved_stamp(datetime.now(), flexible.fingerprint, result)
    planned = {name: (studies[name], each) for name, each in results.items()}
    return Finished(result, planned["Flexible"], [hydro_value_tab(planned, stamp)])


def _without_schedule(study: Study, stop: NoPlanError, watch: Watch) -> Result:
    """The rivers' own limits, or the planner's schedule, cannot be met: a solve says which."""
    if stop.status != "infeasible":
        return Result(stop.status, (error("The run was stopped."),))
    return solve_study(held_to_own_schedule(study), watch)


def _combined(base: Study, results: Mapping[str, Result], shown: str) -> Result:
    """The shown run's figures, the worst status, and the messages of all the runs."""
    messages = batch_messages(base, {name: result.messages for name, result in results.items()})
    status = worst_status(result.status for result in results.values())
    return replace(results[shown], status=status, messages=messages)


def worst_status(statuses: Iterable[str]) -> str:
    found = set(statuses)
    return next((status for status in _WORST_FIRST if status in found), "optimal")
