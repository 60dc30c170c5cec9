"""A program in which an average day stands for each fortnight. Its plan is only ever a guide."""

import numpy as np

from .._model.components import Role
from .._model.matrix import Matrix
from .._model.program import ABSENT, Program, cost_unit
from .._study.time import Time
from .alike import numbered_by_span

_DAYS_AS_ONE = 14


def average_steps(time: Time) -> np.ndarray:
    """For each step, the step of an average day that stands for it."""
    steps_a_day = 24 / time.length_h[0]
    if np.ptp(time.length_h) or steps_a_day % 1:
        return np.arange(time.count)
    day, of_day = np.divmod(np.arange(time.count) - time.first, int(steps_a_day))
    fortnight_starts = time.first + day // _DAYS_AS_ONE * _DAYS_AS_ONE * int(steps_a_day)
    return np.unique(fortnight_starts + of_day, return_inverse=True)[1]


def on_average_steps(program: Program, average_step: np.ndarray) -> tuple[Program, np.ndarray]:
    """Also gives the column that stands for each column.

    A variable has the same value on each day, and the rows of those days are averaged. A store's
    limits are those of the last day, which has its level at the end.
    """
    row_of = numbered_by_span(program.rows, program.row_steps(), average_step)
    column_of = numbered_by_span(program.columns, program.step, average_step)

    def mean(merged: np.ndarray, values: np.ndarray) -> np.ndarray:
        return np.bincount(merged, values) / np.bincount(merged)

    step = np.full(column_of.max() + 1, ABSENT)
    np.maximum.at(step, column_of, program.step)
    low, high = mean(column_of, program.low), mean(column_of, program.high)
    is_carried = program.in_columns(program.outline.names(role=Role.CARRIED))
    ends = np.flatnonzero(is_carried & (program.step == step[column_of]))
    low[column_of[ends]], high[column_of[ends]] = program.low[ends], program.high[ends]

    rows, columns, values = program.matrix.entries
    rows_as_one = np.bincount(row_of)
    entries = row_of[rows], column_of[columns], values / rows_as_one[row_of[rows]]
    average = Program(
        cost=np.bincount(column_of, program.cost),
        offset=program.offset,
        matrix=Matrix.of([entries], (len(rows_as_one), len(step))),
        row_low=mean(row_of, program.row_low),
        row_high=mean(row_of, program.row_high),
        low=low,
        high=high,
        rows={},
        columns={},
        step=np.where(step == ABSENT, ABSENT, average_step[step]),
        cost_unit=cost_unit(program) * len(average_step) / (average_step.max() + 1),
    )
    return average, column_of
