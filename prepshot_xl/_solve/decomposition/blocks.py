"""One block of the decomposition."""

import threading
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._model.matrix import Matrix
from ..._model.program import NoPlanError
from ..highs import FOR_SMALL_COSTS, Highs, checked
from .split import Split

_DEVEX = 1  # steepest-edge weights cost more to set up than a short warm solve saves
_MOST_PIVOTS_A_ROW = 10  # beyond this, simplex has stalled
_MOST_UNINTERRUPTIBLE_ROWS = 10_000


@dataclass(frozen=True)
class Outcome:
    """A block at one choice of the master's columns."""

    at: np.ndarray  # the values of those that it depends on
    cost: float
    slope: np.ndarray  # of the cost, by each of those
    x: np.ndarray
    duals: np.ndarray
    missed: float  # the largest use of a penalised slack
    penalties: float  # its part of the cost


@dataclass(frozen=True)
class _BoundRows:
    """Rows with a single variable of the block. They are quicker as that variable's bounds."""

    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray

    def limits(self, row_low: np.ndarray, row_high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The floor and the ceiling that each puts on its variable."""
        ends = row_low[self.rows] / self.values, row_high[self.rows] / self.values
        return np.minimum(*ends), np.maximum(*ends)


class Block:
    """Some periods' operation at given capacities."""

    def __init__(self, number: int, stop: threading.Event) -> None:
        self.number, self._stop = number, stop
        self._highs: Highs | None = None
        self._last: Outcome | None = None
        self._is_lenient = False

    def load(self, parts: Split, cost: np.ndarray, penalty: float) -> None:
        """Take this block of a program. The basis of the one before is kept."""
        program, self._loaded, self._penalty = parts.program, (parts, cost), penalty
        part = parts.part(self.number)
        rows, columns = self.rows, self.columns = part.rows, part.columns
        self._row_bounds = program.row_low[rows], program.row_high[rows]
        self._bounds = program.low[columns], program.high[columns]
        is_linked = self._link_to_master(part.links)

        is_excused = is_linked & self._is_lenient
        may_fall_short = parts.may_fall_short[rows] | is_excused
        may_exceed = parts.may_exceed[rows] | is_excused
        self._set_bound_rows_aside(part.own, is_linked & ~may_fall_short & ~may_exceed)
        self._moving = np.flatnonzero(is_linked[self._kept]).astype(np.int32)

        matrix = self._with_slacks(may_fall_short[self._kept], may_exceed[self._kept])
        self._cost = np.append(cost[columns], np.full(len(self._slacks), penalty))
        self._pass_to_highs(matrix)

    def _link_to_master(self, links: Matrix) -> np.ndarray:
        """Returns which of the block's rows the master has a part in."""
        self.depends_on, columns = np.unique(links.columns, return_inverse=True)
        shape = (len(self.rows), len(self.depends_on))
        self._links = Matrix(links.rows, columns, links.values, shape)
        return np.isin(np.arange(len(self.rows)), links.rows)

    def _set_bound_rows_aside(self, own: Matrix, is_eligible: np.ndarray) -> None:
        is_bound = is_eligible & (np.bincount(own.rows, minlength=len(self.rows)) == 1)
        self._bound_rows = _BoundRows(*(part[is_bound[own.rows]] for part in own.entries))
        self._kept = np.flatnonzero(~is_bound)
        self._own = own.part(~is_bound, np.ones(len(self.columns), bool))

    def _with_slacks(self, may_fall_short: np.ndarray, may_exceed: np.ndarray) -> Matrix:
        short, over = np.flatnonzero(may_fall_short), np.flatnonzero(may_exceed)
        rows, signs = np.append(short, over), np.append(np.ones(len(short)), -np.ones(len(over)))
        self._slacks = (len(self.columns) + np.arange(len(rows))).astype(np.int32)
        shape = (len(self._kept), len(self.columns) + len(rows))
        return Matrix.of([self._own.entries, (rows, self._slacks, signs)], shape)

    def _pass_to_highs(self, matrix: Matrix) -> None:
        basis = self.basis()
        if self._highs is None:
            # The callback that can stop HiGHS takes Python's lock, which stalls the other blocks.
            is_large = len(self._kept) > _MOST_UNINTERRUPTIBLE_ROWS
            self._highs = Highs(
                self._stop,
                interruptible=is_large,
                solver="simplex",
                simplex_dual_edge_weight_strategy=_DEVEX,
                simplex_iteration_limit=_MOST_PIVOTS_A_ROW * len(self._kept) + 1000,
                **FOR_SMALL_COSTS,
            )
        row_low, row_high = (side[self._kept] for side in self._row_bounds)
        low = np.append(self._bounds[0], np.zeros(len(self._slacks)))
        high = np.append(self._bounds[1], np.full(len(self._slacks), np.inf))
        self._highs.load(self._cost, matrix, (row_low, row_high), (low, high))
        self._last, self._limits = None, self._bounds  # as HiGHS has them
        self.start_from(basis)

    @property
    def operation(self) -> np.ndarray:
        """Its columns, as last solved."""
        assert self._last
        return self._last.x

    def basis(self) -> Any:
        return self._highs.core.getBasis() if self._highs else None

    def start_from(self, basis: Any) -> None:
        assert self._highs
        self._highs.start_from(basis)

    def set_penalty(self, penalty: float) -> None:
        assert self._highs
        self._cost[self._slacks], self._penalty, self._last = penalty, penalty, None
        status = self._highs.core.changeColsCost(
            len(self._slacks), self._slacks, self._cost[self._slacks]
        )
        checked(status, "change a cost")

    def solve(self, master_x: np.ndarray) -> Outcome:
        try:
            return self._solve(master_x)
        except NoPlanError as stop:
            if stop.status != "infeasible" or self._is_lenient:
                raise
        # The master has asked too much, as of a dam too large for its river. From here on, any row
        # that the master has a part in may be missed. That is slower, so it is not the rule.
        self._is_lenient = True
        self.load(*self._loaded, self._penalty)
        return self._solve(master_x)

    def _solve(self, master_x: np.ndarray) -> Outcome:
        assert self._highs
        if self._stop.is_set():
            raise NoPlanError("cancelled")
        at = master_x[self.depends_on]
        if self._last and np.array_equal(at, self._last.at):
            return self._last
        shift = self._links.times(at)
        row_low, row_high = self._row_bounds[0] - shift, self._row_bounds[1] - shift
        floors, ceilings = self._bound_rows.limits(row_low, row_high)
        low, high = self._bounds[0].copy(), self._bounds[1].copy()
        np.maximum.at(low, self._bound_rows.columns, floors)
        np.minimum.at(high, self._bound_rows.columns, ceilings)
        self._move_limits((row_low, row_high), low, high)
        x, kept_duals = self._highs.run()

        columns = self._bound_rows.columns
        duals = self._all_duals(kept_duals, floors >= low[columns], ceilings <= high[columns])
        self._last = Outcome(
            at=at,
            cost=float((self._cost * x).sum()),  # `@` would wake threads that spin
            slope=-self._links.transposed_times(duals),
            x=x[: len(self.columns)],
            duals=duals,
            missed=float(x[self._slacks].max(initial=0)),
            penalties=self._penalty * float(x[self._slacks].sum()),
        )
        return self._last

    def _move_limits(
        self, row_bounds: tuple[np.ndarray, np.ndarray], low: np.ndarray, high: np.ndarray
    ) -> None:
        assert self._highs
        core, moving = self._highs.core, self._moving
        # The master's rounding can cross two bounds by a hair.
        high = np.where(low - high < 1e-6, np.maximum(low, high), high)
        moved = np.flatnonzero((low != self._limits[0]) | (high != self._limits[1])).astype(
            np.int32
        )
        self._limits = low, high
        status = core.changeColsBounds(len(moved), moved, low[moved], high[moved])
        checked(status, "change bounds")
        row_low, row_high = (side[self._kept[moving]] for side in row_bounds)
        checked(core.changeRowsBounds(len(moving), moving, row_low, row_high), "change rows")

    def _all_duals(
        self, kept_duals: np.ndarray, sets_floor: np.ndarray, sets_ceiling: np.ndarray
    ) -> np.ndarray:
        """A variable held at a bound passes its reduced cost to one row that set that bound."""
        bounds, duals = self._bound_rows, np.zeros(len(self.rows))
        duals[self._kept] = kept_duals
        reduced_costs = self._cost[: len(self.columns)] - self._own.transposed_times(kept_duals)
        reduced_cost = reduced_costs[bounds.columns]
        holding = np.flatnonzero(np.where(reduced_cost > 0, sets_floor, sets_ceiling))
        _, first_of_its_column = np.unique(bounds.columns[holding], return_index=True)
        chosen = holding[first_of_its_column]
        duals[bounds.rows[chosen]] = reduced_cost[chosen] / bounds.values[chosen]
        return duals
