"""From a study to its least-cost plan, or to the reasons why it has none."""

import gc
import logging
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from .._model.compile import program_of
from .._model.feature import passes_of
from .._model.limits import with_limits_priced
from .._model.passes import LastPass, NoPlanInPassesError, Solver
from .._model.plan import Plan
from .._model.program import NoPlanError, Program, Solution, SolverFailedError
from .._study.messages import InputError, Message, amount, error
from .._study.study import Investments, Study
from .._study.weather import TimeChoice
from . import diagnosis
from .highs import watched
from .investments import investments_by_column, investments_of, with_investments_fixed
from .merging import Merged, merged
from .methods import DRAFT_GAP, Methods
from .progress import Watch
from .proof import Proof, prove
from .repair import repaired
from .rough import rough_plan, rough_plan_of
from .rounds import first_round, next_round, to_diagnose, with_all_rows
from .whole_numbers import WholeNumbers, solve_once

log = logging.getLogger(__name__)
_WORTH_COLLECTING = 10_000  # variables
_DAYS_FOR_A_START = 8
_ADDING_ROWS = "Adding the limits that the plan broke"


@dataclass(frozen=True)
class Search:
    """How a plan was found."""

    passes: int
    is_settled: bool  # more passes would not change its cost or prices
    method: str
    allowed_gap: float  # above 0 for a draft
    proof: Proof
    fallbacks: tuple[str, ...]
    whole_gap: float  # what any other plan might save; the proof is with whole numbers fixed
    ran_out_of_time: bool  # the plan is the best that was found by then

    @property
    def gap(self) -> float:
        return max(self.proof.gap, self.whole_gap)


@dataclass(frozen=True)
class _Again:
    """A round's plan will not do, and this study, which has more rows, is to be solved."""

    study: Study
    investments: Investments | None = None  # to start near


def find_plans(
    study: Study, watch: Watch, on_program: Callable[[Program], None] | None = None
) -> Iterator[tuple[Plan, Search]]:
    """A plan, and for as long as the caller finds fault, more: repaired, then by another method.

    Raises `NoPlanError` when there is none, or the run is stopped. `on_program` is given the
    program of each round.
    """
    watch.limit_time(study.settings["time_limit_s"])
    stop = threading.Event()
    study, rounds = first_round(study), 1

    def build(title: str) -> Program:
        with watch.phase("build", title):
            program = watched(watch, stop, lambda: _program_of(study))
            if len(program.cost) > _WORTH_COLLECTING:
                gc.collect()  # the Pyomo model's cycles would keep it through the solve
            if on_program:
                on_program(program)
        return program

    def merge() -> Merged:
        if passes_of(study):  # they change the program by the positions of its rows and columns
            return Merged(program)
        with watch.phase("build", "Building the model"):
            return watched(watch, stop, partial(merged, program))

    try:
        program = build("Building the model")
        # Where a round is dear, quick plans find most of the lazy rows first.
        while study.watched is not None and (program.has_whole_choices or passes_of(study)):
            with watch.phase("solve", f"Looking for the limits that bind, round {rounds}"):
                stricter = watched(watch, stop, partial(_scouted, study, program, stop, rounds))
            if stricter is None:
                break
            study, rounds = stricter, rounds + 1
            program = build(_ADDING_ROWS)
        lean = merge()
        methods = Methods(study, lean.program, stop, watch.set_gap)
        if methods.wants_a_start(program):
            with watch.phase("solve", "Planning on representative days first"):
                watched(watch, stop, lambda: _start_from_days(study, lean.program, methods, stop))
        solver = WholeNumbers(methods, _whole_gap(study), stop, watch)

        def plan_of(last: LastPass, solution: Solution) -> tuple[Plan, Search]:
            search = Search(
                passes=last.number,
                is_settled=last.is_settled,
                method=methods.method,
                allowed_gap=methods.allowed_gap,
                proof=prove(last.program, solution),
                fallbacks=tuple(methods.fallbacks),
                whole_gap=solver.gap_of(solution),
                ran_out_of_time=solver.ran_out_of_time,
            )
            return Plan(study, program, solution), search

        while True:
            with watch.phase("solve", "Solving" if rounds == 1 else f"Solving, round {rounds}"):
                work = partial(_round, study, program, lean, solver, watch, rounds)
                last = watched(watch, stop, work)
            if isinstance(last, _Again):
                study, rounds = last.study, rounds + 1
                program = build(_ADDING_ROWS)
                lean = merge()
                methods.start_afresh(lean.program)
                if last.investments is not None and methods.wants_a_start(program):
                    methods.start_near(investments_by_column(study, lean.program, last.investments))
                solver = WholeNumbers(methods, _whole_gap(study), stop, watch)
                continue
            yield plan_of(last, last.solution)
            with watch.phase("solve", "Repairing the plan"):
                solution = watched(
                    watch, stop, partial(repaired, last.program, last.solution, stop)
                )
            if solution:
                yield plan_of(last, solution)
            if not methods.give_way("its plan missed the audit"):
                return
    except NoPlanError as no_plan:
        raise NoPlanError(no_plan.status, _causes(study, no_plan, watch)) from None


def _whole_gap(study: Study) -> float:
    is_draft = study.settings["accuracy"] == "draft"
    return max(study.settings["whole_gap"], DRAFT_GAP if is_draft else 0.0)


def _program_of(study: Study) -> Program:
    program = with_investments_fixed(study, program_of(study))
    return with_limits_priced(study, program)


def _start_from_days(
    study: Study, program: Program, methods: Methods, stop: threading.Event
) -> None:
    """Long periods that are no full year have no such days, and start cold."""
    try:
        on_days = study.in_time(TimeChoice(days=_DAYS_FOR_A_START))
        plan = rough_plan(on_days, stop)
    except InputError:
        return
    if plan:
        methods.start_near(investments_by_column(study, program, investments_of(plan)))


def _scouted(study: Study, program: Program, stop: threading.Event, number: int) -> Study | None:
    plan = rough_plan_of(study, program, stop)
    stricter = next_round(plan, number) if plan else None
    return replace(study, watched=stricter.watched) if stricter else None


def _round(
    study: Study, program: Program, lean: Merged, solver: Solver, watch: Watch, number: int
) -> LastPass | _Again:
    """Passes and the search for whole numbers run to their end within each round."""
    try:
        last = _last_pass(study, program, lean, solver, watch)
    except NoPlanError as no_plan:
        if no_plan.status != "unbounded" or study.watched is None:
            raise
        return _Again(with_all_rows(study))  # a row that was left out may put a floor to the cost
    if study.watched is None:
        return last
    plan = Plan(study, program, last.solution)
    stricter = next_round(plan, number)
    return _Again(stricter, investments_of(plan)) if stricter else last


def _last_pass(
    study: Study, program: Program, lean: Merged, solver: Solver, watch: Watch
) -> LastPass:
    """Its program is the linear one that gave the prices."""
    if passes := passes_of(study):
        last = passes.run(study, program, solver, watch.set_pass)
    else:
        last = LastPass(program, lean.shared_out(solver.solve(lean.program)))
    return replace(last, program=last.program.with_wholes_fixed(last.solution.x))


def _causes(study: Study, no_plan: NoPlanError, watch: Watch) -> list[Message]:
    if no_plan.status == "unbounded":
        return diagnosis.explain_unbounded(study)
    if no_plan.status == "time_limit":
        return [_out_of_time(study, watch)]
    if no_plan.status != "infeasible":
        return []
    stop = threading.Event()
    try:
        with watch.phase("solve", "No plan exists; looking for the cause"):
            return watched(watch, stop, lambda: _why_infeasible(study, no_plan, stop))
    except (NoPlanError, SolverFailedError) as fault:
        log.info("The search for the cause stopped: %s", fault)
        return []


def _why_infeasible(study: Study, no_plan: NoPlanError, stop: threading.Event) -> list[Message]:
    if not isinstance(no_plan, NoPlanInPassesError):  # which knows its rows by their positions
        study = to_diagnose(study)
    study = diagnosis.with_bans_as_limits(study)
    program, notes = _program_of(study), []

    solve = partial(solve_once, stop=stop)
    if isinstance(no_plan, NoPlanInPassesError):
        if diagnosis.is_feasible(program, solve):
            notes.append(no_plan.blame(study))
        program = no_plan.closest(study, program)
    return diagnosis.explain_infeasible(study, program, solve) + notes


def _out_of_time(study: Study, watch: Watch) -> Message:
    seconds = amount(study.settings["time_limit_s"])
    text = (
        f"The time limit of {seconds} second{'s' * (seconds != '1')} ran out at: "
        f"{watch.now()}. Raise it, or use fewer years, periods or steps"
    )
    advice = ", or fixed head." if watch.head_pass else "."
    return error(text + advice, study.setting_place("time_limit_s"))
