"""Choosing how to solve a program, and what to try when that fails."""

import logging
import threading
from collections.abc import Callable
from functools import partial

import numpy as np

from .._model.feature import Simplify, features_of, passes_of
from .._model.program import NoPlanError, Program, Solution, Solve, SolverFailedError
from .._study.study import Study
from .decomposition.benders import BendersMethod
from .decomposition.split import handed_on
from .decomposition.stretches import MOST_ROWS_IN_A_BLOCK, blocks_of_steps, cuts_periods
from .highs import FOR_SMALL_COSTS
from .interior_point import InteriorPointMethod
from .loops import without_loops
from .refining import LEAST_STRETCHES, solve_by_refining
from .shortlist import Shortlist
from .simplex import SimplexMethod

log = logging.getLogger(__name__)
DRAFT_GAP = 0.005
_MOST_ROWS_FOR_SIMPLEX = 6000
_MOST_LINKS_A_BLOCK = 100
# Only simplex is trusted to say that there is no plan, so it is in every chain.
_CHAINS = {
    "simplex": ("simplex", "interior point"),
    "interior point": ("interior point", "simplex"),
    "decomposition": ("decomposition", "interior point", "simplex"),
}


def choose_method(program: Program, block_of_step: np.ndarray) -> str:
    rows, blocks = len(program.row_low), int(block_of_step.max()) + 1
    can_build = program.can_build
    if rows <= _MOST_ROWS_FOR_SIMPLEX:
        return "simplex"
    links_a_block = int(handed_on(program, block_of_step).sum()) / blocks
    # With nothing to build, simplex gets through a long period as fast as its pieces agree.
    suits_blocks = not links_a_block or (can_build and links_a_block <= _MOST_LINKS_A_BLOCK)
    if suits_blocks and blocks > 1 and rows / blocks <= MOST_ROWS_IN_A_BLOCK:
        return "decomposition"
    # Capacities tie all steps together, which slows simplex far more than interior point.
    return "interior point" if can_build else "simplex"


def _may_refine(study: Study, program: Program, block_of_step: np.ndarray) -> bool:
    """Passes and whole numbers solve many times, and gain more from simplex's last basis."""
    is_solved_once = not passes_of(study) and not program.has_whole_choices
    is_long = cuts_periods(study.time) and block_of_step.max() + 1 >= LEAST_STRETCHES
    is_left_to_us = study.settings["method"] == "automatic"
    return bool(is_left_to_us and is_solved_once and is_long and not program.can_build)


def _simplified(simplify: Simplify, study: Study, solve: Solve, program: Program) -> Solution:
    return simplify(study, program, solve)


class Methods:
    """Solves a study's programs, pass after pass, by the first method that does not fail."""

    def __init__(
        self, study: Study, program: Program, stop: threading.Event, report: Callable[[float], None]
    ) -> None:
        self._study, self._stop, self._report = study, stop, report
        self.fallbacks: list[str] = []
        self._chain: list[str] = []
        self.start_afresh(program)

    def start_afresh(self, program: Program) -> None:
        """For a program of another shape. A method that has given way is not tried again."""
        study, stop, report = self._study, self._stop, self._report
        method, block_of_step = study.settings["method"], blocks_of_steps(study.time, program)
        self._refined_in = block_of_step if _may_refine(study, program, block_of_step) else None
        if method == "automatic":
            method = choose_method(program, block_of_step)
        if not (self._chain and self.fallbacks):
            self._chain = list(_CHAINS[method])
        self._simplex = SimplexMethod(stop, **(FOR_SMALL_COSTS if passes_of(study) else {}))
        interior = InteriorPointMethod(stop, report, self.note_fallback)
        self._interior = Shortlist(study.time, stop, interior)
        self._benders = BendersMethod(stop, block_of_step, report)
        self._exact: tuple[Program, Solution] | None = None
        log.info("Method: %s", self.method)

    @property
    def method(self) -> str:
        return self._chain[0]

    @property
    def decomposition(self) -> BendersMethod | None:
        return self._benders if self.method == "decomposition" else None

    @property
    def allowed_gap(self) -> float:
        is_draft = self._study.settings["accuracy"] == "draft"
        return DRAFT_GAP if is_draft and self.method == "decomposition" else 0.0

    def wants_a_start(self, program: Program) -> bool:
        is_decomposed = self.method == "decomposition" and cuts_periods(self._study.time)
        return is_decomposed and program.can_build

    def start_near(self, investments: np.ndarray) -> None:
        self._benders.start_near(investments)

    def solve(self, program: Program, rough_gap: float | None = None) -> Solution:
        if self._exact and self._exact[0] is program:
            solution = self._exact[1]
        else:
            solution = self._solve_by_any(program, rough_gap)
            self._exact = None if self.method == "decomposition" else (program, solution)
        if rough_gap is not None:
            return solution
        return without_loops(program, solution, self._study.time, self._stop)

    def _solve_by_any(self, program: Program, rough_gap: float | None) -> Solution:
        chain, fallbacks = list(self._chain), list(self.fallbacks)
        while True:
            try:
                return self._solve(program, rough_gap)
            except SolverFailedError as fault:
                if not self.give_way(str(fault)):
                    raise
            except NoPlanError:
                # A method that finds no plan where there is none has not failed.
                self._chain, self.fallbacks = chain, fallbacks
                raise

    def give_way(self, reason: str) -> bool:
        """Leave all further solves to the next method, if there is one."""
        if len(self._chain) == 1:
            return False
        failed, self._exact = self._chain.pop(0), None
        self.note_fallback(f"{failed.capitalize()} gave way to {self.method}: {reason}.")
        return True

    def solve_aside(self, program: Program) -> Solution:
        return SimplexMethod(self._stop).solve(program)

    def _solve(self, program: Program, rough_gap: float | None) -> Solution:
        if self.method == "simplex":
            return self._by_simplex(program)
        if self.method == "interior point":
            solve: Solve = self._interior.solve
            for feature in features_of(self._study):
                if feature.simplify:
                    solve = partial(_simplified, feature.simplify, self._study, solve)
            return solve(program)
        gap = max(self.allowed_gap, rough_gap or 0)
        return self._benders.solve(program, gap, rough_gap is not None)

    def _by_simplex(self, program: Program) -> Solution:
        blocks, self._refined_in = self._refined_in, None  # it gets one try
        solution = None if blocks is None else solve_by_refining(program, blocks, self._stop)
        return solution or self._simplex.solve(program)

    def note_fallback(self, text: str) -> None:
        log.warning("%s", text)
        self.fallbacks.append(text)
