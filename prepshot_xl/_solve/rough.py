"""A quick plan that only guides another solve: with no passes, rounds, whole numbers or audit."""

import logging
import threading

from .._model.compile import program_of
from .._model.plan import Plan
from .._model.program import NoPlanError, Program, SolverFailedError
from .._study.study import Study
from .merging import merged
from .methods import Methods
from .rounds import first_round

log = logging.getLogger(__name__)
_GAP = 0.003


def rough_plan(study: Study, stop: threading.Event) -> Plan | None:
    study = first_round(study)
    return rough_plan_of(study, program_of(study), stop)


def rough_plan_of(study: Study, program: Program, stop: threading.Event) -> Plan | None:
    study = study.with_settings(method="automatic")
    lean = merged(program)
    try:
        solution = Methods(study, lean.program, stop, _ignore).solve(lean.program, _GAP)
        return Plan(study, program, lean.shared_out(solution))
    except (NoPlanError, SolverFailedError) as fault:
        if stop.is_set():
            raise
        log.info("There is no rough plan: %s", fault)
        return None


def _ignore(_gap: float) -> None:
    """Its gap is not that of the plan that the planner waits for."""
