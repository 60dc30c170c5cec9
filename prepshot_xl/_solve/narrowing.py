"""A program without some of its investments, and what they would be worth at its prices.

A capacity that cannot grow turns its rows into bounds, and one of 0 takes its dispatch with it.
"""

import threading
from dataclasses import replace

import numpy as np

from .._model.program import ABSENT, NoPlanError, Program, Solution, cost_unit
from .simplex import SimplexMethod

_A_LITTLE = 0.01  # MW or MWh
_ROUNDING = 1e-9


class Narrowed:
    """`program` is what remains to be solved. Raises `NoPlanError` if plainly nothing can be."""

    def __init__(self, whole: Program, is_left_out: np.ndarray) -> None:
        self._whole, self._is_left_out = whole, is_left_out
        low, high = _settled(whole, whole.low, np.where(is_left_out, 0, whole.high))
        self._is_open = is_open = low < high
        self._settled_x = np.where(is_open, 0, low)
        self._is_kept = _open_entries(whole, is_open) > 1
        self.program = _part(
            replace(whole, low=low, high=high), self._is_kept, is_open, self._settled_x
        )

    def share_of(self, solution: Solution) -> Solution:
        """Of a solution of the whole program."""
        return replace(solution, x=solution.x[self._is_open], duals=solution.duals[self._is_kept])

    def widened(self, solution: Solution, stop: threading.Event) -> Solution:
        """The same plan, with values and duals for the whole program."""
        whole = self._whole
        x, duals = self._settled_x.copy(), np.zeros(len(whole.row_low))
        x[self._is_open], duals[self._is_kept] = solution.x, solution.duals
        duals[~self._is_kept] = self._other_duals(x, duals, stop)
        return Solution(x, duals, float(whole.cost @ x) + whole.offset)

    def _other_duals(self, x: np.ndarray, duals: np.ndarray, stop: threading.Event) -> np.ndarray:
        """A little of each left-out investment is built, and run for profit at the plan's prices.

        With none of it, any duals large enough would do, and say nothing of its worth.
        """
        whole, is_dropped = self._whole, ~self._is_kept
        is_used = self._is_left_out.copy()
        is_used[whole.matrix.columns[is_dropped[whole.matrix.rows]]] = True
        reach = 1 + np.abs(x)  # rounding leaves some gain on things that have no limit
        at_prices = replace(
            whole,
            cost=whole.cost - whole.matrix.transposed_times(duals),
            low=np.maximum(whole.low, x - reach),
            high=np.minimum(whole.high, x + np.where(self._is_left_out, _A_LITTLE, reach)),
            cost_unit=cost_unit(whole),
        )
        program = _part(at_prices, is_dropped, is_used, np.zeros(len(x)))
        program = _with_a_little_built(program, self._is_left_out[is_used], stop)
        return SimplexMethod(stop).solve(program).duals


def _with_a_little_built(program: Program, is_new: np.ndarray, stop: threading.Event) -> Program:
    """Where the limits on building allow it."""
    is_by_step = program.step != ABSENT
    on_building = _open_entries(program, is_by_step) == 0
    most = replace(program, cost=np.where(is_new, -1.0, 0), cost_unit=1)
    built = np.zeros(len(is_new))
    built[~is_by_step] = SimplexMethod(stop).solve(_part(most, on_building, ~is_by_step, built)).x
    is_built = is_new & (built > _ROUNDING)
    low, high = (np.where(is_built, built, bound) for bound in (program.low, program.high))
    return replace(program, low=low, high=high)


def _open_entries(program: Program, is_open: np.ndarray) -> np.ndarray:
    """How many of these columns each row has."""
    rows, columns, _ = program.matrix.entries
    return np.bincount(rows[is_open[columns]], minlength=len(program.row_low))


def _settled(program: Program, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A row with one open column is a bound on it, which may close that column in turn."""
    rows, columns, values = program.matrix.entries
    low, high = low.copy(), high.copy()
    while True:
        is_open = low < high
        count, taken = (
            _open_entries(program, is_open),
            program.matrix.times(np.where(is_open, 0, low)),
        )
        row_low, row_high = program.row_low - taken, program.row_high - taken
        lone = np.flatnonzero(is_open[columns] & (count[rows] == 1))
        ends = row_low[rows[lone]] / values[lone], row_high[rows[lone]] / values[lone]
        np.maximum.at(low, columns[lone], np.minimum(*ends))
        np.minimum.at(high, columns[lone], np.maximum(*ends))
        is_broken = (count == 0) & (
            np.maximum(row_low, -row_high) > _ROUNDING * (1 + np.abs(taken))
        )
        if is_broken.any() or (low - high > _ROUNDING * (1 + np.abs(low))).any():
            raise NoPlanError("infeasible")
        if np.array_equal(low < high, is_open):
            return low, high


def _part(program: Program, in_rows: np.ndarray, in_columns: np.ndarray, x: np.ndarray) -> Program:
    """These rows and columns. `x` has the values of the other columns, and 0 for these."""
    taken = program.matrix.times(x)
    return Program(
        cost=program.cost[in_columns],
        offset=program.offset + float(program.cost @ x),
        matrix=program.matrix.part(in_rows, in_columns),
        row_low=(program.row_low - taken)[in_rows],
        row_high=(program.row_high - taken)[in_rows],
        low=program.low[in_columns],
        high=program.high[in_columns],
        rows={},
        columns={},
        step=program.step[in_columns],
        cost_unit=cost_unit(program),
    )
