"""A program with its rows added up over spans of steps, such as days.

Every plan meets the sums, so the coarse program's duals, given to each row of a sum, prove a cost
that no plan can beat.
"""

from dataclasses import dataclass

import numpy as np

from .._model.matrix import Matrix
from .._model.program import ABSENT, Program, Solution, cost_unit
from .alike import first_alike, numbered_by_span


@dataclass(frozen=True)
class Coarse:
    program: Program
    _original: Program
    _column: np.ndarray  # for each of the original's, the total that it is part of
    _row: np.ndarray

    def spread(self, solution: Solution) -> Solution:
        """Over the original's columns, within their bounds. It meets only the sums of rows."""
        original, total = self._original, self._column
        x = np.zeros(len(total)).clip(original.low, original.high)
        rest = (solution.x - np.bincount(total, x))[total]
        room = np.where(rest > 0, original.high - x, x - original.low)
        is_endless = np.isinf(room)
        room = np.where(np.bincount(total, is_endless)[total] > 0, is_endless, room)
        all_room = np.bincount(total, room)[total]
        x += rest * np.divide(room, all_room, out=np.zeros(len(x)), where=all_room > 0)
        x = x.clip(original.low, original.high)
        return Solution(x, solution.duals[self._row], solution.cost)


def coarse(program: Program, span_of_step: np.ndarray) -> Coarse:
    row = numbered_by_span(program.rows, program.row_steps(), span_of_step)
    rows, columns, values = program.matrix.entries
    summed = Matrix.of([(row[rows], columns, values)], (int(row.max()) + 1, len(program.cost)))
    first = first_alike(summed, program.step != ABSENT, program.cost, span_of_step[program.step])
    is_first = first == np.arange(len(first))
    column = (np.cumsum(is_first) - 1)[first]
    totals = Program(
        cost=program.cost[is_first],
        offset=program.offset,
        matrix=summed.part(np.ones(summed.shape[0], bool), is_first),
        row_low=np.bincount(row, program.row_low),
        row_high=np.bincount(row, program.row_high),
        low=np.bincount(column, program.low),
        high=np.bincount(column, program.high),
        rows={},
        columns={},
        step=program.step[is_first],
        cost_unit=cost_unit(program),
    )
    return Coarse(totals, program, column, row)
