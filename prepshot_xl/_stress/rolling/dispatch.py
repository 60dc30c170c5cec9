"""A study's dispatch by windows, audited, beside its dispatch with perfect foresight."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..._model.compile import compile_model
from ..._model.components import Role
from ..._model.feature import passes_of
from ..._model.limits import priced_limits, with_limits_priced
from ..._model.model import Model, declared_model
from ..._model.plan import Plan
from ..._model.program import NoPlanError, Program, Solution
from ..._runs.audited_solve import Found, find
from ..._solve.highs import watched
from ..._solve.investments import with_investments_fixed
from ..._solve.loops import without_loops
from ..._solve.progress import Watch
from ..._solve.proof import Proof, prove
from ..._solve.rounds import first_round, next_round
from ..._solve.run import Search, find_plans
from ..._study.study import Study
from .linked import Roll
from .unlinked import solve_unlinked
from .windows import windows_of

OnProgram = Callable[[Program], None] | None
BY_WINDOWS = "windows"  # the method of a plan whose windows nothing links


@dataclass(frozen=True)
class Dispatched:
    kept: Found  # window by window, if the study rolls
    foresight: Found
    stuck: int = 0  # windows that had no plan from the state that they were handed


def is_by_windows(found: Found) -> bool:
    return bool(found.audited and found.audited.search.method == BY_WINDOWS)


def find_with_foresight(study: Study, watch: Watch) -> Found:
    """As `find`, but window by window where that is the same."""
    return find(study, watch, plans=_plans)


def find_rolling(study: Study, watch: Watch, on_program: OnProgram = None) -> Dispatched:
    """Of a study in which nothing can be built."""
    tried: list[tuple[Plan, Search]] = []
    stuck = 0

    def foresight_plans(*arguments: object) -> Iterator[tuple[Plan, Search]]:
        for each in _plans(study, watch, on_program):
            tried[:] = [each]
            yield each

    def rolled_plans(*arguments: object) -> Iterator[tuple[Plan, Search]]:
        nonlocal stuck
        (foreseen, search), stop = tried[0], threading.Event()
        watch.limit_time(study.settings["time_limit_s"])
        with watch.phase("solve", "Rolling through the year"):
            plan, stuck = watched(watch, stop, lambda: _rolled(foreseen, stop, watch))
        # It is audited like any plan, but does not claim to be the cheapest.
        yield plan, replace(search, proof=Proof(0.0, 0.0), whole_gap=0.0)

    foresight = find(study, watch, plans=foresight_plans)
    if foresight.status != "optimal" or is_by_windows(foresight):
        return Dispatched(foresight, foresight)
    kept = find(study, watch, plans=rolled_plans)
    return Dispatched(kept, foresight, stuck)


def _plans(study: Study, watch: Watch, on_program: OnProgram) -> Iterator[tuple[Plan, Search]]:
    watch.limit_time(study.settings["time_limit_s"])
    try:
        plan = _unlinked_plan(study, watch, on_program)
    except NoPlanError as no_plan:
        if no_plan.status not in ("infeasible", "unbounded"):
            raise
        plan = None  # a solve of the whole says why
    if plan:
        yield plan, Search(1, True, BY_WINDOWS, 0.0, prove(*plan.solved), (), 0.0, False)
    yield from find_plans(study, watch, on_program)


def _unlinked_plan(study: Study, watch: Watch, on_program: OnProgram) -> Plan | None:
    if passes_of(study) or priced_limits(study):
        return None
    stop, windows, rounds = threading.Event(), windows_of(study), 0
    stricter: Study | None = first_round(study)
    while stricter:
        study, rounds = stricter, rounds + 1
        with watch.phase("build", "Building the model"):
            if _is_plainly_linked(model := declared_model(study)):
                return None
            program = watched(watch, stop, partial(_program_of, model))
            if on_program:
                on_program(program)
        with watch.phase("solve", "Solving window by window"):
            solution = watched(watch, stop, partial(solve_unlinked, program, windows, stop))
            if solution is None:
                return None
            work = partial(without_loops, program, solution, study.time, stop)
            plan = Plan(study, program, watched(watch, stop, work))
            stricter = next_round(plan, rounds)
    return plan


def _is_plainly_linked(model: Model) -> bool:
    """By a store, or by something to build. That is known without building it."""
    return any(
        (each.low < each.high)[each.exists].any()
        for each in model.variables.values()
        if each.component.role in (Role.CARRIED, Role.INVESTMENT)
    )


def _program_of(model: Model) -> Program:
    program = with_investments_fixed(model.study, compile_model(model))
    return with_limits_priced(model.study, program)


def _rolled(foreseen: Plan, stop: threading.Event, watch: Watch) -> tuple[Plan, int]:
    """Rows that are added only when violated join in rounds, each through the whole year."""
    study, (program, foresight) = foreseen.study, foreseen.solved
    windows, rounds = windows_of(study), 1

    def report(done: int) -> None:
        watch.retitle(f"Rolling through the year: {done} of {len(windows)} windows done")

    while True:
        rolled = Roll(study, program, foresight, windows).run(stop, report)
        plan = Plan(study, program, rolled.solution)
        if not (stricter := next_round(plan, rounds)):
            return plan, rolled.stuck
        study, rounds, before = stricter, rounds + 1, program
        program = _program_of(declared_model(study))
        foresight = _with_more_rows(foresight, before, program)


def _with_more_rows(foresight: Solution, before: Program, after: Program) -> Solution:
    """It keeps the new rows already. They are each about one step, so need no worth."""
    duals = np.zeros(len(after.row_low))
    for name, family in before.rows.items():
        if np.array_equal(family.index, after.rows[name].index):
            duals[after.rows[name].positions] = foresight.duals[family.positions]
    return replace(foresight, duals=duals)
