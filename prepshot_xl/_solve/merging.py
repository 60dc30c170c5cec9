"""Merging plant that dispatches alike.

Columns of one step that cost the same and stand in the same rows, but for a ceiling of their own,
become one, under the sum of those ceilings. The optimum is the same. Each then takes a part of the
total in proportion to what it had available.
"""

import logging
from dataclasses import dataclass, replace

import numpy as np

from .._model.components import MayMiss, Role
from .._model.matrix import Matrix
from .._model.program import ABSENT, Program, Solution, cost_unit, families_among
from .alike import first_alike

log = logging.getLogger(__name__)
_LEAST_SAVING = 0.1  # of the columns


@dataclass(frozen=True)
class _Sharing:
    """How the merged program's solution gives that of the original."""

    original: Program
    column: np.ndarray  # for each of the original's, the one that stands for it
    row: np.ndarray
    members: np.ndarray  # the columns that were merged
    ceilings: np.ndarray  # the row of each of those; ABSENT if its ceiling is a bound

    def shared_out(self, solution: Solution) -> Solution:
        program, members, group = self.original, self.members, self.column[self.members]
        x = solution.x[self.column]
        x[members] = 0
        room = (program.row_high - program.matrix.times(x))[self.ceilings]
        available = np.where(self.ceilings == ABSENT, program.high[members], room).clip(min=0)
        total = np.bincount(group, available)[group]
        evenly = 1 / np.bincount(group)[group]
        x[members] = solution.x[group] * np.divide(available, total, out=evenly, where=total > 0)
        return replace(solution, x=x, duals=solution.duals[self.row])


@dataclass(frozen=True)
class Merged:
    program: Program  # the original itself, if there was little to merge
    _sharing: _Sharing | None = None

    def shared_out(self, solution: Solution) -> Solution:
        """The solution of the original program."""
        return self._sharing.shared_out(solution) if self._sharing else solution


def merged(program: Program) -> Merged:
    most_merged = (1 - _LEAST_SAVING) * len(program.cost)
    may_merge, family = _operation(program)
    ceiling = _own_ceilings(program, may_merge)
    may_merge &= (ceiling != ABSENT) | (np.isfinite(program.high) & (program.high >= 0))
    is_ceiling = np.zeros(len(program.row_low), bool)
    is_ceiling[ceiling[ceiling != ABSENT]] = True
    matrix = program.matrix
    others = replace(matrix, values=np.where(is_ceiling[matrix.rows], 0, matrix.values))
    first = first_alike(
        others, may_merge, program.cost, program.step * len(program.columns) + family
    )
    if (first == np.arange(len(first))).sum() >= most_merged:
        return Merged(program)
    result = _merge(program, first, ceiling)
    log.info("Merging what is alike leaves %d of %d columns", len(result.program.cost), len(first))
    return result


def _operation(program: Program) -> tuple[np.ndarray, np.ndarray]:
    """The columns that may be merged as far as their role goes, and the number of their family."""
    outline = program.outline
    may_merge = program.in_columns(outline.names(role=Role.OPERATION))
    may_merge &= (program.step != ABSENT) & (program.low == 0)
    may_merge[program.whole] = False
    for loop in outline.loops:  # they are looked for owner by owner
        for name, owners in ((loop.first, loop.first_owners), (loop.second, loop.second_owners)):
            flows = program.columns[name]
            may_merge[flows.positions[np.isin(flows.index[:, 0], owners)]] = False
    family = np.zeros(len(program.cost), int)
    for number, each in enumerate(program.columns.values()):
        family[each.positions] = number
    return may_merge, family


def _own_ceilings(program: Program, may_merge: np.ndarray) -> np.ndarray:
    """For each column with no upper bound, a row `column <= capacities`, or else ABSENT."""
    rows, columns, values = program.matrix.entries
    # A ceiling that could fall below 0 limits the capacities too, and a sum would lose that.
    is_capacity = ((program.step == ABSENT) & (program.low >= 0))[columns] & (values < 0)
    is_ceiling = np.bincount(rows[~is_capacity], minlength=len(program.row_low)) == 1
    is_ceiling &= np.isneginf(program.row_low) & np.isfinite(program.row_high)
    is_ceiling &= program.row_high >= 0
    is_ceiling &= program.in_rows(program.outline.names(may_miss=MayMiss.NEVER, is_by_step=True))
    is_under = is_ceiling[rows] & (values == 1) & (may_merge & np.isinf(program.high))[columns]
    ceiling = np.full(len(program.cost), ABSENT)
    ceiling[columns[is_under]] = rows[is_under]
    return ceiling


def _merge(program: Program, first: np.ndarray, ceiling: np.ndarray) -> Merged:
    """The first column of each group stands for it, and so does the first of its ceilings."""
    row_count, column_count = program.matrix.shape
    members = np.flatnonzero(np.bincount(first, minlength=column_count)[first] > 1)
    with_row, with_bound = (members[(ceiling[members] == ABSENT) == each] for each in (False, True))
    groups, at = np.unique(first[with_row], return_index=True)
    row_of_group = np.full(column_count, ABSENT)
    row_of_group[groups] = ceiling[with_row[at]]
    into = np.arange(row_count)
    into[ceiling[with_row]] = row_of_group[first[with_row]]

    high = np.bincount(first, program.high, column_count)
    row_high = np.bincount(into, program.row_high, row_count)
    of_bounds = np.bincount(first[with_bound], program.high[with_bound], column_count)
    row_high[row_of_group[groups]] += of_bounds[groups]

    in_columns, in_rows = first == np.arange(column_count), into == np.arange(row_count)
    column, row = (np.cumsum(in_columns) - 1)[first], (np.cumsum(in_rows) - 1)[into]
    rows, columns, values = program.matrix.entries
    is_kept = in_columns[columns] & (rows != ceiling[columns])
    # Each column that is left enters its ceiling once, whichever member that row came from.
    under = np.where(row_of_group == ABSENT, ceiling, row_of_group)
    capped = np.flatnonzero(in_columns & (under != ABSENT))
    entries = [
        (row[rows[is_kept]], column[columns[is_kept]], values[is_kept]),
        (row[under[capped]], column[capped], np.ones(len(capped))),
    ]
    smaller = replace(
        program,
        cost=program.cost[in_columns],
        matrix=Matrix.of(entries, (int(in_rows.sum()), int(in_columns.sum()))),
        row_low=program.row_low[in_rows],
        row_high=row_high[in_rows],
        low=program.low[in_columns],
        high=high[in_columns],
        rows=families_among(program.rows, in_rows),
        columns=families_among(program.columns, in_columns),
        step=program.step[in_columns],
        cost_unit=cost_unit(program),
        whole=column[program.whole],
    )
    return Merged(smaller, _Sharing(program, column, row, members, ceiling[members]))
