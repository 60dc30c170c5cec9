"""Solving a long period with nothing to build from a coarse solve, refined only where it must be.

The program by days gives prices, and the levels that each stretch starts and ends at. Stretches
are then dispatched step by step, side by side. If the prices prove that dispatch the cheapest, it
is the answer. Stretches in which they do not are put into the coarse program step by step, and it
is solved again. This suits a system whose price seldom changes within a day. A sample of the
stretches soon tells if it is not one.
"""

import logging
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np

from .._model.program import (
    ABSENT,
    NoPlanError,
    Program,
    Solution,
    SolverFailedError,
    cost_unit,
)
from .coarse import coarse
from .cores import usable_cores
from .decomposition.blocks import Block
from .decomposition.split import MASTER, split
from .highs import Highs
from .proof import prove
from .simplex import SimplexMethod

log = logging.getLogger(__name__)
LEAST_STRETCHES = 8  # simplex is as quick with fewer
_STEPS_IN_A_SPAN = 24
_STRETCHES_IN_A_RUN = 7  # each starts from the basis of the one before
_MOST_ROUNDS, _MOST_REFINED = 4, 0.15  # with a larger share, simplex is quicker on the whole
_GAP, _NOTHING_MISSED, _NO_PRICE = 1e-9, 1e-7, 1e-7
_PENALTY = 100  # times the highest cost or price
_MOST_INTERIOR_STEPS = 100


def solve_by_refining(
    program: Program, block_of_step: np.ndarray, stop: threading.Event
) -> Solution | None:
    """None if the program is better solved in one piece, or seems to have no plan."""
    try:
        with ThreadPoolExecutor(usable_cores()) as pool:
            return _Refining(program, block_of_step, stop, pool).solve()
    except (NoPlanError, SolverFailedError) as fault:
        if stop.is_set():
            raise NoPlanError("cancelled") from None
        log.info("The coarse solve is set aside: %s", fault)
        return None


class _Refining:
    def __init__(
        self,
        program: Program,
        block_of_step: np.ndarray,
        stop: threading.Event,
        pool: ThreadPoolExecutor,
    ) -> None:
        self._program, self._block_of_step = program, block_of_step
        self._stop, self._pool = stop, pool
        self._count = int(block_of_step.max()) + 1
        self._parts = split(program, block_of_step)
        self._parts.part(0)  # sorts them here: a worker could not reuse the memory just freed
        self._cost = self._parts.program.cost / cost_unit(program)
        self._bases: dict[int, Any] = {}

    def solve(self) -> Solution:
        program, is_refined = self._program, np.zeros(self._count, bool)
        for rounds in range(1, _MOST_ROUNDS + 1):
            solution = self._dispatched(self._coarse_plan(is_refined), is_sampled=rounds == 1)
            is_unproven = self._unproven(solution)
            is_feasible = self._missed(solution.x).max() <= _NOTHING_MISSED
            if is_feasible and prove(program, solution).gap <= _GAP:
                log.info("Refining took %d rounds and %d stretches", rounds, is_refined.sum())
                return solution
            if not (is_unproven & ~is_refined).any():
                break
            is_refined |= is_unproven
            if is_refined.mean() > _MOST_REFINED:
                break
        raise SolverFailedError(f"its prices fail in {is_refined.sum()} stretches")

    def _coarse_plan(self, is_refined: np.ndarray) -> Solution:
        """Simplex gives exact prices. But its levels are extremes, which stretches cannot meet."""
        by_spans = coarse(self._program, self._spans(is_refined))
        extreme = SimplexMethod(self._stop).solve(by_spans.program)
        x = _amid(_optima(by_spans.program, extreme), self._stop)
        return by_spans.spread(replace(extreme, x=x))

    def _spans(self, is_refined: np.ndarray) -> np.ndarray:
        """A stretch's first step stands alone, lest it be handed a level that it cannot keep."""
        block = self._block_of_step
        steps = np.arange(len(block))
        since_start = steps - np.searchsorted(block, block)
        starts_span = (since_start % _STEPS_IN_A_SPAN == 0) | (since_start == 1)
        return np.cumsum(starts_span | is_refined[block]) - 1

    def _dispatched(self, plan: Solution, is_sampled: bool) -> Solution:
        """Every stretch, between the levels of that plan."""
        program, x = self._program, self._with_shares(plan.x)
        links = x[self._parts.column_block == MASTER]
        by_step = program.cost[program.step != ABSENT]
        dearest = max(np.abs(plan.duals).max(), np.abs(by_step).max()) / cost_unit(program)

        def dispatch(numbers: range) -> None:
            for number in numbers:
                block = Block(number, self._stop)  # not kept: HiGHS's memory would add up
                block.load(self._parts, self._cost, _PENALTY * max(dearest, 1))
                before = self._bases[number - 1] if number % _STRETCHES_IN_A_RUN else None
                block.start_from(self._bases.get(number, before))
                x[block.columns] = block.solve(links).x
                self._bases[number] = block.basis()

        def solution() -> Solution:
            own = x[: len(program.cost)]
            return Solution(own, plan.duals, float(program.cost @ own) + program.offset)

        firsts = range(0, self._count, _STRETCHES_IN_A_RUN)
        runs = [range(first, self._count)[:_STRETCHES_IN_A_RUN] for first in firsts]
        list(self._pool.map(dispatch, [run[:1] for run in runs]))
        if is_sampled and self._unproven(solution())[firsts].mean() > 0.5:
            raise SolverFailedError("its prices fail in most of a sample of the stretches")
        list(self._pool.map(dispatch, [run[1:] for run in runs]))
        return solution()

    def _with_shares(self, x: np.ndarray) -> np.ndarray:
        """A stretch gets what it takes of a limit in this plan, and an equal part of the rest."""
        parts, (row_count, column_count) = self._parts, self._program.matrix.shape
        spare = (self._program.row_high - self._program.matrix.times(x))[parts.shared_rows]
        x = np.pad(x, (0, parts.share_count))
        taken = parts.program.matrix.times(x)[row_count:]
        x[column_count:] = taken + spare / np.bincount(parts.shared_rows)[parts.shared_rows]
        return x

    def _missed(self, x: np.ndarray) -> np.ndarray:
        activity = self._program.matrix.times(x)
        return np.maximum(activity - self._program.row_high, self._program.row_low - activity)

    def _unproven(self, solution: Solution) -> np.ndarray:
        """The stretches that miss a row, or that could be run for less at these prices."""
        program, x, duals = self._program, solution.x, solution.duals
        reduced_cost = program.cost - program.matrix.transposed_times(duals)
        row_steps, activity = program.row_steps(), program.matrix.times(x)
        saving = self._by_stretch(
            program.step, _saving(reduced_cost, x, program.low, program.high)
        ) + self._by_stretch(row_steps, _saving(duals, activity, program.row_low, program.row_high))
        misses = self._by_stretch(row_steps, self._missed(x) > _NOTHING_MISSED)
        return (misses > 0) | (saving > _GAP * abs(solution.cost) / self._count)

    def _by_stretch(self, steps: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        return np.bincount(self._block_of_step[steps], amounts * (steps != ABSENT), self._count)


def _saving(price: np.ndarray, value: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """From moving each value to the limit that its price favours."""
    limit = np.where(price > 0, low, high)
    return np.abs(price * (value - np.where(np.isfinite(limit), limit, value)))


def _optima(program: Program, optimum: Solution) -> Program:
    """Whatever has a price is held at its limit, which leaves just the cheapest plans."""
    least = _NO_PRICE * cost_unit(program)
    reduced_cost = program.cost - program.matrix.transposed_times(optimum.duals)

    def held(price: np.ndarray, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        at_low, at_high = (price > least) & np.isfinite(low), (price < -least) & np.isfinite(high)
        return np.where(at_high, high, low), np.where(at_low, low, high)

    low, high = held(reduced_cost, program.low, program.high)
    row_low, row_high = held(optimum.duals, program.row_low, program.row_high)
    return replace(program, low=low, high=high, row_low=row_low, row_high=row_high)


def _amid(program: Program, stop: threading.Event) -> np.ndarray:
    """Interior point ends as far from every limit as it can."""
    highs = Highs(
        stop,
        solver="ipx",
        run_crossover="off",
        ipm_optimality_tolerance=_GAP / 10,
        ipm_iteration_limit=_MOST_INTERIOR_STEPS,
    )
    highs.load_scaled(program)
    x = highs.run()[0]
    x = np.where(x - program.low < _NOTHING_MISSED / 10, program.low, x)
    return np.where(program.high - x < _NOTHING_MISSED / 10, program.high, x)
