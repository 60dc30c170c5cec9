"""The master problem of the decomposition: capacity, links, and what is known of blocks' costs."""

import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress

import highspy
import numpy as np

from ..._model.matrix import Matrix
from ..._model.program import SolverFailedError
from ..highs import Highs, checked
from .blocks import Block, Outcome
from .cuts import Cut, new_cuts
from .split import MASTER, Split
from .totals import Totals, totals_of

MONEY = 1024.0  # its unit of cost, so that a MW of capacity costs about 1
_BASIC = highspy.HighsBasisStatus.kBasic
_MOST_IDLE_ROUNDS, _MOST_IDLE_ROUNDS_OF_A_GUIDE = 10, 30
_EXACT_WEIGHTS = 1e-10
_FOR_MANY_CUTS = {
    "simplex_scale_strategy": 4,  # by the largest value: the smallest slopes would throw it
    "simplex_dual_edge_weight_strategy": 1,  # Devex, whose weights need no setting up
    "dual_feasibility_tolerance": 1e-8,  # links are large, so their prices must be exact
}


@dataclass(frozen=True)
class Proposal:
    x: np.ndarray
    cost: float  # as far as the cuts tell
    duals: np.ndarray
    round: int  # how often cuts had been added


class Master:
    """Its columns are the split program's, then any totals, then the cost of each block."""

    def __init__(
        self, parts: Split, cost: np.ndarray, farthest: float, stop: threading.Event
    ) -> None:
        """`farthest` bounds capacities, or the first few cuts would leave them unbounded."""
        program = parts.program
        self.in_rows, self.in_columns = parts.row_block == MASTER, parts.column_block == MASTER
        self.cost, self.is_link = cost[self.in_columns], parts.is_link[self.in_columns]
        self._farthest, reach = farthest, np.where(self.is_link, np.inf, farthest)
        self._low = np.maximum(program.low[self.in_columns], -reach)
        self._high = np.minimum(program.high[self.in_columns], reach)
        self._position = np.cumsum(self.in_columns) - 1  # of the program's columns that it has
        self._columns = np.arange(len(self.cost), dtype=np.int32)
        self._cuts: list[Cut] = []
        self._idle_rounds = np.zeros(0, int)  # of each cut, since it last had a price
        self._is_kept = np.zeros(0, bool)
        self.round = 0
        self._block_count = int(parts.column_block.max()) + 1
        self._highs = Highs(stop, interruptible=False, solver="simplex", presolve="off")
        self.has_links = bool(self.is_link.any())
        if self.has_links:
            self._highs.set(**_FOR_MANY_CUTS)
        self._matrix = program.matrix.part(self.in_rows, self.in_columns)
        self._row_bounds = program.row_low[self.in_rows], program.row_high[self.in_rows]
        bounds = self._low, self._high
        self._highs.load(self.cost / MONEY, self._matrix, self._row_bounds, bounds)
        self._totals = totals_of(parts, cost) if self.has_links else None
        self._first_block = len(self.cost)
        if self._totals:
            self._add_totals(self._totals)

    def _add_totals(self, totals: Totals) -> None:
        count, blocks = len(totals.cost), np.arange(self._block_count)
        self._highs.add_columns(np.zeros(count), totals.bounds)
        self._highs.add_rows(totals.matrix, totals.row_bounds)
        self._first_block += count
        self._add_block_costs()
        # block's cost >= the cost of its totals
        of_totals = totals.block, len(self.cost) + np.arange(count), -totals.cost / MONEY
        of_blocks = blocks, self._first_block + blocks, np.ones(len(blocks))
        floors = Matrix.of([of_totals, of_blocks], (len(blocks), self._first_block + len(blocks)))
        self._highs.add_rows(floors, (np.zeros(len(blocks)), np.full(len(blocks), np.inf)))

    def _add_block_costs(self) -> None:
        ones = np.ones(self._block_count)
        self._highs.add_columns(ones, (-np.inf * ones, np.inf * ones))

    def set_bounds(self, columns: np.ndarray, low: np.ndarray, high: np.ndarray) -> None:
        """Of these columns of the program. Every cut still holds."""
        self._low[self._position[columns]] = np.maximum(low, -self._farthest)
        self._high[self._position[columns]] = np.minimum(high, self._farthest)

    def copy_to(
        self, highs: Highs, columns: np.ndarray, bounds: tuple[np.ndarray, np.ndarray] | None
    ) -> np.ndarray:
        """With no box, and any tighter bounds on these columns. Returns where they are in it."""
        low, high, at = self._low.copy(), self._high.copy(), self._position[columns]
        if bounds:
            low[at], high[at] = (side.clip(low[at], high[at]) for side in bounds)
        checked(highs.core.passModel(self._highs.core.getLp()), "copy the master")
        checked(highs.core.changeColsBounds(len(low), self._columns, low, high), "change bounds")
        return at

    def keep_cuts_of(self, optimum: Proposal) -> None:
        """For good: without them, whole numbers that were tried would look cheap again."""
        self._is_kept |= optimum.duals[len(optimum.duals) - len(self._cuts) :] != 0

    def within_bounds(self, x: np.ndarray) -> np.ndarray:
        return x.clip(self._low, self._high)

    def admits(self, x: np.ndarray) -> bool:
        """A point from the pass before does not do if other whole numbers are fixed now."""
        if len(x) != len(self.cost):
            return False
        rows = self._matrix.times(x)
        meets_rows = np.allclose(rows, rows.clip(*self._row_bounds), rtol=1e-9, atol=1e-6)
        return meets_rows and np.allclose(x, self.within_bounds(x), rtol=1e-9, atol=1e-9)

    def add_cuts(self, outcomes: list[tuple[Block, Outcome]]) -> None:
        """The first call has every block."""
        if self._totals:
            self._drop_idle_cuts()
        elif not self.round:
            self._add_block_costs()
        self.round += 1
        self._idle_rounds += 1
        self.add(new_cuts(self._cuts, outcomes))

    @property
    def has_guides(self) -> bool:
        return any(cut.is_guide for cut in self._cuts)

    def recent_cuts(self) -> list[Cut]:
        return list(compress(self._cuts, self._idle_rounds <= _MOST_IDLE_ROUNDS_OF_A_GUIDE))

    def lower_guides(self, x: np.ndarray, costs: list[float]) -> None:
        """Until none is above what its block has been found to cost at `x`."""
        over = np.array(
            [cut.at(x) - costs[cut.block.number] if cut.is_guide else 0 for cut in self._cuts]
        )
        too_high = np.flatnonzero(over > 0)
        for at in too_high:
            self._cuts[at] = replace(self._cuts[at], floor=self._cuts[at].floor - over[at])
        floors = np.array([self._cuts[at].floor for at in too_high]) / MONEY
        rows = (self._first_cut + too_high).astype(np.int32)
        status = self._highs.core.changeRowsBounds(
            len(rows), rows, floors, np.full(len(rows), np.inf)
        )
        checked(status, "change rows")

    def drop_guides(self) -> None:
        self._drop(np.array([cut.is_guide for cut in self._cuts], bool))
        self.round += 1  # no earlier proposal is current

    @property
    def _first_cut(self) -> int:
        return int(self._highs.core.getNumRow()) - len(self._cuts)

    def _drop(self, is_dropped: np.ndarray) -> None:
        rows = (self._first_cut + np.flatnonzero(is_dropped)).astype(np.int32)
        checked(self._highs.core.deleteRows(len(rows), rows), "drop cuts")
        self._cuts = list(compress(self._cuts, ~is_dropped))
        self._idle_rounds, self._is_kept = (
            self._idle_rounds[~is_dropped],
            self._is_kept[~is_dropped],
        )

    def add(self, cuts: list[Cut]) -> None:
        self._cuts += cuts
        self._idle_rounds = np.pad(self._idle_rounds, (0, len(cuts)))
        self._is_kept = np.pad(self._is_kept, (0, len(cuts)))
        entries = []
        for row, cut in enumerate(cuts):
            columns = np.append(cut.columns, self._first_block + cut.block.number)
            entries.append((np.full(len(columns), row), columns, np.append(-cut.slope / MONEY, 1)))
        if cuts:
            matrix = Matrix.of(entries, (len(cuts), self._first_block + self._block_count))
            floors = np.array([cut.floor for cut in cuts]) / MONEY
            self._highs.add_rows(matrix, (floors, np.full(len(cuts), np.inf)))

    def _drop_idle_cuts(self) -> None:
        """With hundreds of blocks, the master would soon take longer than they do."""
        core, is_idle = self._highs.core, (self._idle_rounds > _MOST_IDLE_ROUNDS) & ~self._is_kept
        if is_idle.any():  # a cut that the basis rests on stays, with or without a price
            statuses = core.getBasis().row_status[self._first_cut :]
            self._drop(is_idle & np.array([each == _BASIC for each in statuses]))

    def solve(
        self, centre: np.ndarray | float = 0.0, radius: np.ndarray | float = np.inf
    ) -> Proposal:
        low, high = np.maximum(self._low, centre - radius), np.minimum(self._high, centre + radius)
        count = len(self.cost)
        checked(self._highs.core.changeColsBounds(count, self._columns, low, high), "change bounds")
        x, duals = self._run()
        self._idle_rounds[duals[len(duals) - len(self._cuts) :] != 0] = 0
        cost = float(self.cost @ x[:count] + MONEY * x[self._first_block :].sum())
        return Proposal(x[:count].clip(self._low, self._high), cost, duals, self.round)

    def sharpened(self, optimum: Proposal) -> Proposal:
        """After many warm solves the duals may be 1e-4 off, which is too much for a proof."""
        core, found = self._highs.core, [optimum]
        for afresh in (lambda: self._highs.start_from(core.getBasis()), core.clearSolver):
            if self._error_of_weights(found[-1]) <= _EXACT_WEIGHTS:
                break
            afresh()
            with suppress(SolverFailedError):
                found.append(self.solve())
        return min(found, key=self._error_of_weights)

    def _error_of_weights(self, optimum: Proposal) -> float:
        """Those of each block's cuts, and of the cost of its totals, must add up to 1."""
        first = len(optimum.duals) - len(self._cuts)
        blocks = [cut.block.number for cut in self._cuts]
        sums = np.bincount(blocks, optimum.duals[first:], self._block_count)
        if self._totals:
            sums += optimum.duals[first - self._block_count : first]
        return float(np.abs(sums - 1).max())

    def _run(self) -> tuple[np.ndarray, np.ndarray]:
        try:
            return self._highs.run()
        except SolverFailedError:  # near the end, cuts are all but parallel
            self._highs.core.clearSolver()
            self._highs.set(solver="ipx", run_crossover="on")
            try:
                return self._highs.run()
            finally:
                self._highs.set(solver="simplex")

    def amid(
        self, centre: np.ndarray | float = 0.0, radius: np.ndarray | float = np.inf
    ) -> np.ndarray:
        """An optimum in the midst of all such, where stores are neither full nor empty."""
        self._highs.set(solver="ipx", run_crossover="off")
        try:
            return self.solve(centre, radius).x
        finally:
            self._highs.set(solver="simplex")

    def all_duals(self, unbounded_radius: Proposal) -> np.ndarray:
        """Of every row of the split program.

        A block's own last duals will not do: at the optimum, capacity is just enough, and they
        may give it any scarcity value. Weighted as the master weights their cuts, they pay for it.
        """
        duals, own_count = np.zeros(len(self.in_rows)), int(self.in_rows.sum())
        duals[self.in_rows] = MONEY * unbounded_radius.duals[:own_count]
        if self._totals:
            is_added = self._totals.of_row >= 0
            of_totals = unbounded_radius.duals[own_count + self._totals.of_row[is_added]]
            duals[is_added] += MONEY * of_totals
        weights = unbounded_radius.duals[-len(self._cuts) :]
        for weight, cut in zip(weights, self._cuts, strict=True):
            duals[cut.rows] += weight * cut.duals
        return duals
