"""The program as sparse matrices, with a record of what each row and column is."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from .._study.messages import Message
from .components import Outline, Role
from .matrix import Matrix

ABSENT = -1


@dataclass(frozen=True)
class Family:
    """The rows or columns of one Pyomo component: `index[i]` is at `positions[i]`."""

    index: np.ndarray  # [member, part of the index]
    positions: np.ndarray

    def spread(self, values: np.ndarray, shape: tuple[int, ...], fill: float = 0) -> np.ndarray:
        """The members' share of `values`, in an array that their index addresses."""
        array = np.full(shape, fill, dtype=values.dtype)
        if len(self.positions):
            array[tuple(self.index.T)] = values[self.positions]
        return array

    def grid(self, shape: tuple[int, ...]) -> np.ndarray:
        """The members' positions, in an array that their index addresses."""
        return self.spread(np.arange(self.positions.max(initial=0) + 1), shape, ABSENT)


@dataclass(frozen=True)
class Program:
    """Minimise cost @ x + offset with row_low <= matrix @ x <= row_high and low <= x <= high."""

    cost: np.ndarray
    offset: float
    matrix: Matrix
    row_low: np.ndarray
    row_high: np.ndarray
    low: np.ndarray
    high: np.ndarray
    rows: dict[str, Family]
    columns: dict[str, Family]
    step: np.ndarray  # of each column; ABSENT for those, such as capacity, that have none
    cost_unit: float | None = None  # set where added columns would distort the typical cost
    whole: np.ndarray = field(default_factory=lambda: np.zeros(0, int))  # columns of whole numbers
    outline: Outline = field(default_factory=Outline)

    def in_rows(self, names: Iterable[str]) -> np.ndarray:
        """Which rows belong to these components. Variables among them have none."""
        return _in_families(self.rows, names, len(self.row_low))

    def in_columns(self, names: Iterable[str]) -> np.ndarray:
        return _in_families(self.columns, names, len(self.cost))

    def row_steps(self) -> np.ndarray:
        """The step that each row is about; ABSENT for a sum over steps, or a row of a pass."""
        steps = np.full(len(self.row_low), ABSENT)
        for name in self.rows.keys() & self.outline.names(is_by_step=True):
            steps[self.rows[name].positions] = self.rows[name].index[:, -1]
        return steps

    @property
    def has_whole_choices(self) -> bool:
        return bool((self.low < self.high)[self.whole].any())

    def with_wholes_fixed(self, x: np.ndarray) -> "Program":
        low, high = self.low.copy(), self.high.copy()
        low[self.whole] = high[self.whole] = x[self.whole].round()
        return replace(self, low=low, high=high)

    @property
    def can_build(self) -> bool:
        return bool((self.high > self.low)[self.is_investment].any())

    @property
    def is_investment(self) -> np.ndarray:
        return self.in_columns(self.outline.names(role=Role.INVESTMENT))


def families_among(families: Mapping[str, Family], is_kept: np.ndarray) -> dict[str, Family]:
    """Those of a program that has only these rows, or columns."""
    position = np.cumsum(is_kept) - 1

    def kept_of(family: Family) -> Family:
        stays = is_kept[family.positions]
        return Family(family.index[stays], position[family.positions[stays]])

    return {name: kept_of(family) for name, family in families.items()}


def _in_families(families: Mapping[str, Family], names: Iterable[str], count: int) -> np.ndarray:
    is_member = np.zeros(count, bool)
    for name in families.keys() & names:
        is_member[families[name].positions] = True
    return is_member


@dataclass(frozen=True)
class Solution:
    x: np.ndarray
    duals: np.ndarray  # the change of cost for one more unit on a row's right-hand side
    cost: float
    gap: float = 0.0  # how far above the optimum the cost may be, as a share of it
    whole_gap: float = 0.0  # the same, if other whole numbers might be chosen


Solve = Callable[[Program], Solution]


def cost_unit(program: Program) -> float:
    """A power of two near a sixteenth of the typical cost; the solver counts money in this unit."""
    if program.cost_unit:
        return program.cost_unit
    costs = np.abs(program.cost[program.cost != 0])
    return float(2 ** np.round(np.log2(np.median(costs)))) / 16 if len(costs) else 1.0


def unscaled(program: Program, x: np.ndarray, duals: np.ndarray) -> Solution:
    """From duals in that unit."""
    return Solution(x, duals * cost_unit(program), float(program.cost @ x) + program.offset)


class SolverFailedError(Exception):
    """A method ended without an answer either way."""


class NoPlanError(Exception):
    """There is no optimal plan: `status` is infeasible, unbounded, time_limit or cancelled."""

    def __init__(self, status: str, causes: Sequence[Message] = ()) -> None:
        super().__init__(status)
        self.status, self.causes = status, causes


def x_if_feasible(solve: Solve, program: Program) -> np.ndarray | None:
    try:
        return solve(program).x
    except NoPlanError as stop:
        if stop.status != "infeasible":
            raise
        return None
