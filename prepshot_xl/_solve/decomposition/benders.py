"""Benders decomposition: a master proposes capacities and links, and blocks price them.

Each proposal lies halfway between the best so far and the master's optimum within a box around
that. Blocks may miss demand at a penalty, so every proposal has a cost; the answer misses none.
"""

import logging
import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from ..._model.components import MayMiss
from ..._model.program import ABSENT, NoPlanError, Program, Solution, SolverFailedError, cost_unit
from ..cores import usable_cores
from .blocks import Block, Outcome
from .box import Box
from .guides import Lessons
from .master import MONEY, Master, Proposal
from .split import Split, split
from .start import generous_point, shared_by_use, without_share_limits

log = logging.getLogger(__name__)
EXACT_GAP = 1e-8
_MOST_ROUNDS, _MOST_PENALTY_RISES = 500, 3
_NOTHING_MISSED = 1e-7
_ROUNDS_A_BOUND = 4
# Guides lead to this gap at most. The proof then starts in a small box, where rounds are cheap.
_GUIDED_GAP, _RADIUS_AFTER_GUIDES = 1e-5, 0.002
_CLEARLY = 10  # penalties this many times the open gap will not go away
_FIRM = 1e-3  # of what is still to be gained
# With thousands of links the last digit comes very slowly. The audit asks for 1e-6.
_ROUNDS_TO_BE_EXACT, _GAP_AFTER_THOSE = 60, 1e-7
# The half-width of the box, and the bound on capacity, in multiples of peak demand.
_FIRST_RADIUS, _GUESSED_RADIUS, _WARM_RADIUS, _FARTHEST = 1.0, 0.2, 0.03, 1e4


@dataclass(frozen=True)
class _Point:
    x: np.ndarray
    cost: float
    outcomes: list[Outcome]

    @property
    def penalties(self) -> float:
        return sum(outcome.penalties for outcome in self.outcomes)

    @property
    def is_feasible(self) -> bool:
        return max(outcome.missed for outcome in self.outcomes) <= _NOTHING_MISSED


@dataclass(frozen=True)
class Trial:
    x: np.ndarray  # of the master
    cost: float  # in the study's money; infinite if it misses limits

    @property
    def misses_limits(self) -> bool:
        return math.isinf(self.cost)


class BendersMethod:
    """Solves one program after another of the same shape, from the last capacities and bases."""

    def __init__(
        self, stop: threading.Event, block_of_step: np.ndarray, report: Callable[[float], None]
    ) -> None:
        self._stop, self._block_of_step, self._report = stop, block_of_step, report
        self._blocks = [Block(number, stop) for number in range(block_of_step.max() + 1)]
        self._start: np.ndarray | None = None
        self._guess: np.ndarray | None = None
        self._penalty = 0.0
        self._lessons: Lessons | None = None
        self._loaded: tuple[Program, Master] | None = None  # its cuts hold for a tighter gap

    def start_near(self, investments: np.ndarray) -> None:
        """By column of the program; NaN for those that are no investment."""
        self._guess = investments

    def solve(self, program: Program, gap: float, is_rough: bool = False) -> Solution:
        """A rough plan, which only guides the next head pass, may still miss a little demand."""
        with self.undone_on_failure():
            return self._solve(program, gap, is_rough)

    def try_out(self, program: Program, gap: float, is_in_vain: Callable[[float], bool]) -> Trial:
        """One choice of whole numbers, given up if a bound on its cost shows that to be in vain."""
        master = self.master_of(program)[0]
        answer, proof = self._searched(
            master,
            gap,
            is_in_vain=lambda bound: is_in_vain(self._unit * (bound + self._offset)),
        )
        master.keep_cuts_of(proof)
        cost = self._unit * (answer.cost + self._offset)
        return Trial(answer.x, cost if answer.is_feasible else math.inf)

    def start_at(self, trial: Trial) -> None:
        self._start = trial.x

    @contextmanager
    def undone_on_failure(self) -> Iterator[None]:
        penalty = self._penalty
        try:
            yield
        except SolverFailedError:
            self._penalty, self._loaded = penalty, None  # raised in vain, it would spoil the next
            self._lessons = None
            raise

    def master_of(self, program: Program) -> tuple[Master, float]:
        """And its unit of cost. It keeps its cuts while only the bounds of whole numbers change."""
        self._unit = cost_unit(program)
        self._penalty = self._penalty or _first_penalty(program)
        self._offset = program.offset / self._unit
        whole = program.whole[program.step[program.whole] == ABSENT]
        if self._loaded is None or not _are_alike(self._loaded[0], program, but_for=whole):
            self._loaded = program, self._load(program)
        master = self._loaded[1]
        master.set_bounds(whole, program.low[whole], program.high[whole])
        return master, MONEY * self._unit

    def raise_penalty(self) -> None:
        self._penalty *= 10
        for block in self._blocks:
            block.set_penalty(self._penalty / self._unit)

    def _solve(self, program: Program, gap: float, is_rough: bool) -> Solution:
        master = self.master_of(program)[0]
        answer, proof = self._searched(master, gap, is_rough)
        if program.has_whole_choices:
            master.keep_cuts_of(proof)
        if np.abs(answer.x[~master.is_link]).max(initial=0) > _FARTHEST * self._peak_mw / 2:
            raise SolverFailedError("capacity grows without end")
        self._start = answer.x
        x = np.zeros(len(master.in_columns))
        x[master.in_columns] = answer.x
        for block, outcome in zip(self._blocks, answer.outcomes, strict=True):
            x[block.columns] = outcome.x
        self._lessons = None if master.has_links else Lessons(program, x, master.recent_cuts())
        x, duals = x[: len(program.cost)], master.all_duals(proof)[: len(program.row_low)]
        total = float(program.cost @ x) + program.offset
        return Solution(x, duals * self._unit, total, max(0.0, self._gap(answer.cost, proof.cost)))

    def _load(self, program: Program) -> Master:
        is_balance = program.in_rows(program.outline.names(may_miss=MayMiss.BALANCE))
        self._peak_mw = float(np.abs(program.row_low[is_balance]).max(initial=1))
        self._parts: Split = split(program, self._block_of_step)
        cost = self._parts.program.cost / self._unit
        for block in self._blocks:
            block.load(self._parts, cost, self._penalty / self._unit)
        return Master(self._parts, cost, _FARTHEST * self._peak_mw, self._stop)

    def _gap(self, high: float, low: float) -> float:
        return (high - low) / max(abs(high + self._offset), 1.0)

    def _searched(
        self,
        master: Master,
        gap: float,
        is_rough: bool = False,
        is_in_vain: Callable[[float], bool] | None = None,
    ) -> tuple[_Point, Proposal]:
        try:
            with ThreadPoolExecutor(usable_cores()) as pool:
                return self._search(master, pool, max(gap, EXACT_GAP), is_rough, is_in_vain)
        except NoPlanError as stop:
            if stop.status == "cancelled":
                raise
            raise SolverFailedError(f"a part of the program is {stop.status}") from None

    def _search(
        self,
        master: Master,
        pool: ThreadPoolExecutor,
        gap: float,
        is_rough: bool,
        is_in_vain: Callable[[float], bool] | None,
    ) -> tuple[_Point, Proposal]:
        """A feasible point, and the master's solution that proves it within `gap` of optimal.

        A trial, which has `is_in_vain`, may end sooner, and at a point that misses limits.
        """
        cold_radius = _FIRST_RADIUS if self._guess is None else _GUESSED_RADIUS
        box = Box(
            self._parts, master, self._peak_mw, cold_radius if self._start is None else _WARM_RADIUS
        )
        # A trial may end on the master's bound at any round, so it can have no guides.
        last = best = self._first_point(master, pool, is_guided=is_in_vain is None)
        feasible = best if best.is_feasible else None
        rises, rounds, may_be_done = 0, 0, True
        aim = math.inf  # the cost that the last step made for
        while (rounds := rounds + 1) <= _MOST_ROUNDS:
            if master.has_links and rounds > _ROUNDS_TO_BE_EXACT:
                gap = max(gap, _GAP_AFTER_THOSE)
            # A plan that pays much in penalties is not the study's, however low its cost.
            is_near_enough = is_rough and self._gap(best.cost, best.cost - best.penalties) <= gap
            answer = best if is_near_enough else feasible
            # With links the master is slow, and an earlier bound does until the end is near.
            if may_be_done or not master.has_links or rounds % _ROUNDS_A_BOUND == 0:
                proof = master.solve()
            is_current = proof.round == master.round
            if master.has_guides and self._gap(best.cost, proof.cost) <= max(gap, _GUIDED_GAP):
                master.drop_guides()
                proof, box.radius = master.solve(), min(box.radius, _RADIUS_AFTER_GUIDES)
            is_proof = is_current and not master.has_guides
            if answer and is_proof and self._gap(answer.cost, proof.cost) <= gap:
                proof = proof if is_rough or is_in_vain else master.sharpened(proof)
                if self._gap(answer.cost, proof.cost) <= gap:
                    log.info("Decomposition took %d rounds of %d blocks", rounds, len(self._blocks))
                    return answer, proof
            open_gap = self._gap(best.cost, proof.cost)
            is_stuck = open_gap <= EXACT_GAP / 10 and is_current  # the optimum still misses demand
            if not is_in_vain:
                self._report(open_gap)
            elif is_current:
                is_short = self._gap(best.cost, best.cost - best.penalties) > _CLEARLY * open_gap
                if is_stuck or (is_short and open_gap <= gap) or is_in_vain(proof.cost):
                    return best, proof
            if is_stuck:
                if (rises := rises + 1) > _MOST_PENALTY_RISES:
                    raise SolverFailedError("no capacities were found that meet every limit")
                self.raise_penalty()
                last = best = self._evaluate(master, pool, best.x)
                box.radius, may_be_done = _WARM_RADIUS, True
            else:
                near = box.optimum(best.x, best.cost, proof, open_gap)
                # Halving never arrives, so the last steps are whole ones.
                is_last = self._gap(best.cost, near.cost) <= max(gap, 1e-6)
                # So is one to an optimum that the last round's cuts have hardly changed.
                is_firm = abs(near.cost - aim) < _FIRM * (best.cost - near.cost)
                share, aim = 1.0 if is_last or is_firm else 0.5, near.cost
                last = self._evaluate(master, pool, best.x + share * (near.x - best.x))
                gained = best.cost - last.cost
                box.resize(near.x - best.x, share * (best.cost - near.cost), gained)
                best = last if gained > 0 else best
                may_be_done = self._gap(best.cost, near.cost) <= gap
            if last.is_feasible and (feasible is None or last.cost < feasible.cost):
                feasible = last
        raise SolverFailedError(f"it has not converged in {_MOST_ROUNDS} rounds")

    def _first_point(self, master: Master, pool: ThreadPoolExecutor, is_guided: bool) -> _Point:
        if self._start is not None and master.admits(self._start):
            lessons, is_new = self._lessons, not master.round and is_guided
            point = self._evaluate(master, pool, self._start)
            if is_new and lessons and lessons.apply_to(self._parts.program):
                costs = [each.cost for each in point.outcomes]
                master.add(lessons.guides_for(self._parts.program, point.x, costs))
            return point
        if master.round:  # other whole numbers are fixed now, but the cuts still hold
            return self._evaluate(master, pool, master.solve().x)
        first, *others = self._blocks
        x = generous_point(master, self._guessed(master)) if master.has_links else master.solve().x
        unshared = without_share_limits(self._parts, x)
        first.solve(unshared)
        for block in others:  # one year is much like another
            block.start_from(first.basis())
        if self._parts.share_count:
            list(pool.map(lambda block: block.solve(unshared), others))
            by_use = shared_by_use(self._parts, x, self._blocks)
            x = by_use if master.admits(by_use) else x
        return self._evaluate(master, pool, x)

    def _guessed(self, master: Master) -> np.ndarray | None:
        if self._guess is None:
            return None
        added = len(master.in_columns) - len(self._guess)
        return np.pad(self._guess, (0, added), constant_values=np.nan)[master.in_columns]

    def _evaluate(self, master: Master, pool: ThreadPoolExecutor, x: np.ndarray) -> _Point:
        outcomes = list(pool.map(lambda block: block.solve(x), self._blocks))
        master.add_cuts(list(zip(self._blocks, outcomes, strict=True)))
        if master.has_guides:
            master.lower_guides(x, [each.cost for each in outcomes])
        return _Point(x, float(master.cost @ x) + sum(each.cost for each in outcomes), outcomes)


def _are_alike(one: Program, other: Program, but_for: np.ndarray) -> bool:
    """Whether they are one program, but for the bounds of these columns."""
    shared = ("matrix", "cost", "row_low", "row_high")
    if any(getattr(one, name) is not getattr(other, name) for name in shared):
        return False
    differs = (one.low != other.low) | (one.high != other.high)
    return not np.delete(differs, but_for).any()


def _first_penalty(program: Program) -> float:
    """For one MW in one step. It must exceed any true price, which may pay for a MW of plant."""
    is_by_mw = program.is_investment
    is_by_mw[program.whole] = False
    capital = program.cost[is_by_mw]
    typical = float(np.median(capital[capital > 0])) if (capital > 0).any() else 0.0
    return max(4 * typical, 2000 * cost_unit(program))
