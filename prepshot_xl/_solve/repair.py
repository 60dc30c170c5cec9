"""Moving a plan that misses its limits by a hair onto them.

Interior point stops near its limits and not on them. The smallest move that meets them all takes
simplex a step for each limit that is missed, where solving afresh could take hours.
"""

import logging
import threading
from dataclasses import replace

import numpy as np

from .._model.matrix import Matrix
from .._model.program import NoPlanError, Program, Solution, SolverFailedError, cost_unit
from .highs import Highs

log = logging.getLogger(__name__)
_FEASIBLE_WITHIN = 1e-9  # a seasonal store repeats a miss hundreds of times
_MOST_PIVOTS = 200_000


def repaired(program: Program, solution: Solution, stop: threading.Event) -> Solution | None:
    """The duals stay: a move this small leaves the prices as they are."""
    x = solution.x.clip(program.low, program.high)
    activity = program.matrix.times(x)
    # Each column may rise or fall. What the prices say a move loses makes it dearer.
    reduced_cost = program.cost - program.matrix.transposed_times(solution.duals)
    cost = 1 + np.abs(reduced_cost) / cost_unit(program)
    rows, columns, values = program.matrix.entries
    shape = (len(activity), 2 * len(x))
    highs = Highs(
        stop,
        solver="simplex",
        presolve="off",
        primal_feasibility_tolerance=_FEASIBLE_WITHIN,
        simplex_iteration_limit=_MOST_PIVOTS,
    )
    highs.load(
        np.tile(cost, 2),
        Matrix.of([(rows, columns, values), (rows, columns + len(x), -values)], shape),
        (program.row_low - activity, program.row_high - activity),
        (np.zeros(shape[1]), np.append(program.high - x, x - program.low)),
    )
    try:
        rise, fall = np.split(highs.run()[0], 2)
    except (NoPlanError, SolverFailedError) as fault:
        log.warning("The plan could not be repaired: %s", fault)
        return None
    x = x + rise - fall
    return replace(solution, x=x, cost=float(program.cost @ x) + program.offset)
