"""Solving the program in one piece."""

import threading
from typing import Any

import numpy as np

from .highs import Highs, checked
from .program import Program, Solution, SolverFailedError


def cost_unit(program: Program) -> float:
    """A power of two near the typical cost coefficient; the solver counts money in this unit."""
    costs = np.abs(program.cost[program.cost != 0])
    return float(2 ** np.round(np.log2(np.median(costs)))) / 16 if len(costs) else 1.0


class WholeMethod:
    """Solves one program after another of the same shape, each from the last one's basis."""

    def __init__(self, stop: threading.Event, **options: Any) -> None:
        self._highs = Highs(stop, logged=True, **options)
        self._basis: Any = None

    def solve(self, program: Program) -> Solution:
        highs, unit = self._highs, cost_unit(program)
        rows, columns = (program.row_low, program.row_high), (program.low, program.high)
        highs.load(program.cost / unit, program.matrix, rows, columns)
        if self._basis is not None and self._basis.valid:
            checked(highs.core.setBasis(self._basis), "take the last basis")
        try:
            x, duals = highs.run()
        except SolverFailedError:
            # New heads can make the last basis all but singular.
            highs.core.clearSolver()
            x, duals = highs.run()
        self._basis = highs.core.getBasis()
        return Solution(x, duals * unit, float(program.cost @ x) + program.offset)
