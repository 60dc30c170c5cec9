"""Cutting a program's long columns into short ones, for interior point.

A capacity is in a row of every step. In the normal equations that would tie each of those rows to
all the others. So each few rows get a copy of it, and each copy must equal the one before.
"""

import numpy as np

from .._model.matrix import Matrix
from .._model.program import ABSENT, Program, cost_unit

_MOST_ENTRIES, _ENTRIES_A_COPY = 50, 12


def with_short_columns(program: Program) -> Program:
    """The copies and their rows come last, so the first values and duals are those of `program`."""
    (rows, columns, values), (row_count, column_count) = (
        program.matrix.entries,
        program.matrix.shape,
    )
    lengths = np.bincount(columns, minlength=column_count)
    is_long = (lengths > _MOST_ENTRIES) & (program.low < program.high)
    row_step = np.full(row_count, ABSENT)
    np.maximum.at(row_step, rows, program.step[columns])

    moved = np.flatnonzero(is_long[columns])
    moved = moved[np.lexsort((row_step[rows[moved]], columns[moved]))]
    place_in_column = np.arange(len(moved)) - np.searchsorted(columns[moved], columns[moved])
    starts_copy = place_in_column % _ENTRIES_A_COPY == 0
    original = columns[moved[starts_copy]]
    copies, ties = column_count + np.arange(len(original)), row_count + np.arange(len(original))
    before = np.where(place_in_column[starts_copy] == 0, original, copies - 1)
    columns = columns.copy()
    columns[moved] = copies[np.cumsum(starts_copy) - 1]

    zeros = np.zeros(len(copies))
    entries = [(rows, columns, values), (ties, copies, zeros + 1), (ties, before, zeros - 1)]
    return Program(
        cost=np.append(program.cost, zeros),
        offset=program.offset,
        matrix=Matrix.of(entries, (row_count + len(ties), column_count + len(copies))),
        row_low=np.append(program.row_low, zeros),
        row_high=np.append(program.row_high, zeros),
        low=np.append(program.low, program.low[original]),
        high=np.append(program.high, program.high[original]),
        rows={},
        columns={},
        step=np.append(program.step, program.step[original]),
        cost_unit=cost_unit(program),
    )
