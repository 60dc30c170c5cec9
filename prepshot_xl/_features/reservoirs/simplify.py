"""Leaving out water limits that cannot bind, or hardly can, which speeds up interior point."""

from dataclasses import dataclass, replace

import numpy as np

from ..._model.matrix import Matrix
from ..._model.program import Program, Solution, Solve, families_among
from ..._study.study import Study
from . import river

_FAR_ABOVE = 5  # times the peak natural flow, or the turbines' flow
_ROUNDING = 1e-12


@dataclass(frozen=True)
class _Reduction:
    balances: np.ndarray  # [roomy reservoir and period, step]: rows to add up into the last
    volumes: np.ndarray  # their volumes; all but the last drop out
    lengths: np.ndarray  # of their steps, in usual steps: a balance is in m3/s
    loose_rows: np.ndarray


def solve_simplified(study: Study, program: Program, solve: Solve) -> Solution:
    """If a loose limit is broken after all, the program is solved again with those limits in."""
    reduction = _find(study, program)
    solution = _solve_reduced(program, reduction, solve)
    rows = reduction.loose_rows
    if (program.matrix.times(solution.x)[rows] > program.row_high[rows]).any():
        return _solve_reduced(program, replace(reduction, loose_rows=rows[:0]), solve)
    return solution


def _find(study: Study, program: Program) -> _Reduction:
    """A reservoir is roomy if all the water of a period could neither fill nor empty it."""
    count = len(study.stations)
    inflow_m3s = study["inflow_m3s"]
    start_m3 = study["start_volume_m3"]
    end_m3 = study["end_volume_m3"]
    spare_m3 = river.period_m3(study, inflow_m3s) + start_m3 - end_m3
    most_in_m3, natural_m3s = river.period_m3(study, inflow_m3s.clip(min=0)), np.zeros(count)
    for station in range(count):
        course = river.course(study, station)
        most_in_m3[course[1:]] += spare_m3[station]
        natural_m3s[course] += inflow_m3s[station].max()
    is_roomy = start_m3 + most_in_m3 <= study["max_volume_m3"].min(axis=-1)
    is_roomy &= end_m3 - most_in_m3 >= study["min_volume_m3"].max(axis=-1)
    is_roomy[river.variable_head_stations(study)] = False  # their output depends on each volume
    is_roomy[river.has_free_volume(study)] = False
    if of_reserves := program.rows.get("reserve_in_reservoir"):  # they count on each volume too
        is_roomy[of_reserves.index[:, -2]] = False
    shape = (count, study.time.count)
    balances, volumes = (
        family.grid(shape).reshape(inflow_m3s.shape)[is_roomy]
        for family in (program.rows["water_balance"], program.columns["volume_change"])
    )
    limits = program.rows["release_limits"]
    usual_m3s = np.maximum(natural_m3s, study["nameplate_mw"] / river.design_mw_per_m3s(study))
    is_loose = program.row_low[limits.positions] <= 0
    is_loose &= program.row_high[limits.positions] > _FAR_ABOVE * usual_m3s[limits.index[:, 0]]
    lengths = np.broadcast_to(study.relative_length, inflow_m3s.shape)[is_roomy]
    return _Reduction(balances, volumes, lengths, limits.positions[is_loose])


def _solve_reduced(program: Program, reduction: _Reduction, solve: Solve) -> Solution:
    row_count, column_count = program.matrix.shape
    into = np.arange(row_count)
    into[reduction.balances] = reduction.balances[:, -1:]
    weights = np.ones(row_count)
    weights[reduction.balances] = reduction.lengths
    in_rows, in_columns = into == np.arange(row_count), np.ones(column_count, bool)
    in_rows[reduction.loose_rows] = in_columns[reduction.volumes[:, :-1]] = False
    rows, columns, values = program.matrix.entries
    summed = Matrix.of([(into[rows], columns, weights[rows] * values)], program.matrix.shape)
    reduced = Program(
        cost=program.cost[in_columns],
        offset=program.offset,
        matrix=summed.part(in_rows, in_columns),
        row_low=np.bincount(into, weights * program.row_low, row_count)[in_rows],
        row_high=np.bincount(into, weights * program.row_high, row_count)[in_rows],
        low=program.low[in_columns],
        high=program.high[in_columns],
        rows=families_among(program.rows, in_rows),
        columns=families_among(program.columns, in_columns),
        step=program.step[in_columns],
        cost_unit=program.cost_unit,
        outline=program.outline,
    )
    solution = solve(_without_needless_outlets(reduced))
    x, duals = np.zeros(column_count), np.zeros(row_count)
    x[in_columns], duals[in_rows] = solution.x, solution.duals
    gains = (weights * (program.row_low - program.matrix.times(x)))[reduction.balances[:, :-1]]
    x[reduction.volumes[:, :-1]] = gains.cumsum(axis=1)
    return replace(solution, x=x, duals=weights * duals[into])


def _without_needless_outlets(program: Program) -> Program:
    """Close each outlet of a reservoir that its other outlet can stand in for, at no more cost.

    Water need not be withdrawn if it can be spilled and withdrawn as well downstream, and need not
    be spilled from the last reservoir if it can be withdrawn. Only unlimited outlets stand in.
    """
    rows, columns, values = program.matrix.entries
    row_count, column_count = program.matrix.shape
    is_outlet = program.in_columns(["spill_m3s", "withdrawal_m3s"]) & np.isinf(program.high)
    leaves, arrives = (is_outlet[columns] & side for side in (values > 0, values < 0))
    source, amount = np.zeros(column_count, int), np.ones(column_count)
    source[columns[leaves]], amount[columns[leaves]] = rows[leaves], values[leaves]
    # One that a release limit or any other row holds back is not unlimited.
    is_outlet &= np.bincount(columns[leaves], minlength=column_count) == 1
    is_passed_on = np.bincount(columns[arrives], minlength=column_count) > 0

    def least_by_balance(cost: np.ndarray, among: np.ndarray) -> np.ndarray:
        least = np.full(row_count, np.inf)
        np.minimum.at(least, source[among], cost[among])
        return least

    # What it costs to be rid of a unit of water: at once, or at the next reservoir.
    own_cost = program.cost / amount
    at_once = least_by_balance(own_cost, is_outlet & ~is_passed_on)
    later = np.bincount(columns[arrives], -values[arrives] * at_once[rows[arrives]], column_count)
    downstream = least_by_balance(own_cost + later / amount, is_outlet & is_passed_on)
    rounding = _ROUNDING * np.abs(own_cost)
    is_needless = (own_cost > at_once[source] + rounding) | (
        own_cost >= downstream[source] - rounding
    )
    is_needless &= is_outlet & ~is_passed_on
    return replace(program, high=np.where(is_needless, program.low, program.high))
