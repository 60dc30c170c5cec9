"""Solving a program in one piece, by interior point."""

import logging
import re
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .._model.program import NoPlanError, Program, Solution, SolverFailedError, unscaled
from .highs import Highs
from .long_columns import with_short_columns

log = logging.getLogger(__name__)
_MOST_INTERIOR_STEPS = 300  # beyond this, it has stalled
_LEAST_WIDE_ROWS, _LEAST_COLUMNS_A_ROW = 5000, 1.5
_ROUGH_TOLERANCE = 1e-4
# Presolve's three ways of substituting a column would join the copies of a long one up again.
_NO_SUBSTITUTION = 1 << 8 | 1 << 9 | 1 << 12
_NEAR_A_BOUND = 1e-7
_FAR_BEYOND = 1e4  # a seasonal store may hold thousands of hours of the peak
_OnLog = Callable[[str], None]
_LOG_NUMBER = re.compile(r"-?\d\.\d+e[+-]\d+")


def _boxed(program: Program) -> Program:
    """HiPO stalls on columns with no bound at all, so each gets two, far beyond any other limit."""
    limits = np.abs(np.concatenate([program.low, program.high, program.row_low, program.row_high]))
    far = _FAR_BEYOND * limits[np.isfinite(limits)].max(initial=1)
    is_free = np.isinf(program.low) & np.isinf(program.high)
    low, high = np.where(is_free, -far, program.low), np.where(is_free, far, program.high)
    return replace(program, low=low, high=high)


def _is_wide(program: Program) -> bool:
    """As rivers make it. The normal equations have a row for each row, and none for a column."""
    rows, columns = len(program.row_low), (program.low < program.high).sum()
    return rows >= _LEAST_WIDE_ROWS and columns >= _LEAST_COLUMNS_A_ROW * rows


def _solution(program: Program, x: np.ndarray, duals: np.ndarray) -> Solution:
    return unscaled(program, np.where(x - program.low < _NEAR_A_BOUND, program.low, x), duals)


class InteriorPointMethod:
    """HiPO, without crossover. It follows HiGHS's log, which alone tells how the solve is going."""

    def __init__(
        self,
        stop: threading.Event,
        report: Callable[[float], None],
        note_fallback: Callable[[str], None],
    ) -> None:
        self._stop, self._report, self._note_fallback = stop, report, note_fallback

    def solve(self, program: Program) -> Solution:
        if _is_wide(program):
            try:
                return self.try_solving(program)
            except SolverFailedError as fault:  # they round off more than the augmented system
                log.info("The normal equations are given up: %s", fault)
        try:
            return self._by_hipo(program, False, self._read_log)
        except SolverFailedError:
            self._note_fallback("HiPO stalled, and IPX, the other interior point, started afresh.")
            return _solution(program, *self._run(program, self._read_log, solver="ipx"))

    def try_solving(self, program: Program) -> Solution:
        """One attempt, which may fail without a word to the planner."""
        return self._by_hipo(program, _is_wide(program), self._read_gap)

    def solve_roughly(self, program: Program) -> Solution:
        """Likewise, for a guide, whose gap is not the plan's."""
        return self._by_hipo(program, _is_wide(program), None, kkt_tolerance=_ROUGH_TOLERANCE)

    def _by_hipo(
        self, program: Program, by_normal_equations: bool, on_log: _OnLog | None, **options: Any
    ) -> Solution:
        given = boxed = _boxed(program)
        if by_normal_equations:
            given = with_short_columns(boxed)
            options |= {"hipo_system": "normaleq", "presolve_rule_off": _NO_SUBSTITUTION}
        else:  # left to choose, HiPO would spend seconds on trying both
            options |= {"hipo_system": "augmented"}
        x, duals = self._run(given, on_log, solver="hipo", hipo_ordering="metis", **options)
        x, duals = x[: len(program.cost)], duals[: len(program.row_low)]
        if (np.abs(x) > boxed.high / 2)[boxed.high < program.high].any():
            raise SolverFailedError("a quantity without limits has come near those it was given")
        return _solution(program, x, duals)

    def _run(
        self, program: Program, on_log: _OnLog | None, **options: Any
    ) -> tuple[np.ndarray, np.ndarray]:
        highs = Highs(
            self._stop,
            logged=True,
            on_log=on_log,
            run_crossover="off",
            ipm_iteration_limit=_MOST_INTERIOR_STEPS,
            **options,
        )
        highs.load_scaled(program)
        try:
            return highs.run()
        except NoPlanError as stop:
            if stop.status == "cancelled":
                raise
            raise SolverFailedError(f"the program seems {stop.status}") from None

    def _read_log(self, text: str) -> None:
        if "with IPX" in text:
            self._note_fallback(
                "HiPO stalled, and HiGHS went on with IPX, its other interior point."
            )
        self._read_gap(text)

    def _read_gap(self, text: str) -> None:
        if len(numbers := _LOG_NUMBER.findall(text)) == 5:
            self._report(float(numbers[-1]))
