"""Solving a large program with only the investments that might pay, and proving the rest do not.

Most candidates are never built, yet each brings rows for every step. A plan on average days draws
up the shortlist. The prices of the real plan then show whether anything was wrongly left off it.
"""

import logging
import threading

import numpy as np

from .._model.program import NoPlanError, Program, Solution, SolverFailedError
from .._study.time import Time
from .average_days import average_steps, on_average_steps
from .interior_point import InteriorPointMethod
from .narrowing import Narrowed
from .proof import prove

log = logging.getLogger(__name__)
_LEAST_ROWS = 20_000
_MOST_AVERAGE_STEPS = 1 / 4  # of the real ones; with more, the guide costs what it saves
_MOST_ROWS_LEFT = 0.8  # with more, the saving is not worth the risk of a second round
_MOST_ROUNDS = 3
_NEXT_TO_NOTHING = 1e-4  # of all costs
_NEARLY_PAYS = 0.2  # the share of its cost that a candidate may lose, and be shortlisted
_PROVEN_WITHIN = 1e-7


class Shortlist:
    """Interior point on the shortlist, or on the whole program if that does not help."""

    def __init__(self, time: Time, stop: threading.Event, method: InteriorPointMethod) -> None:
        self._average_step, self._stop, self._method = average_steps(time), stop, method
        self._is_useful = self._average_step.max() + 1 <= _MOST_AVERAGE_STEPS * time.count
        self._is_listed: np.ndarray | None = None  # by investment; kept from pass to pass

    def solve(self, program: Program) -> Solution:
        if self._is_useful and len(program.row_low) >= _LEAST_ROWS and _candidates(program).any():
            try:
                return self._solve_in_rounds(program)
            except (NoPlanError, SolverFailedError) as fault:
                if self._stop.is_set():
                    raise
                log.info("The shortlist is given up: %s", fault)
                self._is_useful = False
        return self._method.solve(program)

    def _solve_in_rounds(self, program: Program) -> Solution:
        investments, is_candidate = program.is_investment, _candidates(program)
        if self._is_listed is None:
            self._is_listed = self._first_list(program)[investments]
        for _ in range(_MOST_ROUNDS):
            is_left_out = is_candidate.copy()
            is_left_out[investments] &= ~self._is_listed
            narrowed = Narrowed(program, is_left_out)
            if len(narrowed.program.row_low) > _MOST_ROWS_LEFT * len(program.row_low):
                raise SolverFailedError("it leaves out too little")
            log.info("Shortlist: %d of %d left out", is_left_out.sum(), is_candidate.sum())
            solution = narrowed.widened(self._method.try_solving(narrowed.program), self._stop)
            would_pay = is_left_out & _loses_under(-_PROVEN_WITHIN, program, solution)
            if not would_pay.any():
                if prove(program, solution).gross_gap > _PROVEN_WITHIN:
                    raise SolverFailedError("its prices do not prove its plan")
                return solution
            self._is_listed |= _loses_under(_NEARLY_PAYS, program, solution)[investments]
        raise SolverFailedError("it keeps growing")

    def _first_list(self, program: Program) -> np.ndarray:
        """By column: what is built on average days, or nearly pays there."""
        guide, column_of = on_average_steps(program, self._average_step)
        rough = self._method.solve_roughly(guide)
        spent = np.abs(guide.cost * rough.x)
        is_unbuilt = np.zeros(len(spent), bool)
        is_unbuilt[column_of[_candidates(program)]] = True
        is_unbuilt &= spent < _NEXT_TO_NOTHING * spent.sum()
        narrowed = Narrowed(guide, is_unbuilt)
        priced = narrowed.widened(narrowed.share_of(rough), self._stop)
        return (~is_unbuilt | _loses_under(_NEARLY_PAYS, guide, priced))[column_of]


def _candidates(program: Program) -> np.ndarray:
    """Investments that cost something, and need not be made."""
    return program.is_investment & (program.cost > 0) & (program.low == 0) & (program.high > 0)


def _loses_under(share: float, program: Program, solution: Solution) -> np.ndarray:
    """By column: whether, at these prices, it would lose less than this share of its cost."""
    return program.cost - program.matrix.transposed_times(solution.duals) < share * program.cost
