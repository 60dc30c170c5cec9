"""Variable head, by successive linear programming.

Each pass replaces the stations' output rows by their tangent at the last plan, in turbine flow,
release and volume, and keeps release within a band around that plan. The band halves each pass.
"""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Protocol

import numpy as np

from .._model.reservoirs import m3_per_volume_unit
from .._study import river
from .._study.study import Study
from .matrix import Matrix
from .plan import Water, read_water
from .program import Program, Solution
from .progress import NoPlanError, Watch

log = logging.getLogger(__name__)
_FIRST_BAND = 0.5  # a share of the station's flow at full output
_WIDEST_BAND = 8.0
# A pass need be no more exact than its heads are, until it may be the last.
_FIRST_GAP, _GAP_PER_ERROR = 0.02, 0.3


class Solve(Protocol):
    def __call__(self, program: Program, rough_gap: float | None) -> Solution:
        """With a `rough_gap`, a plan that far from optimal will do."""


class InfeasibleAtHeadError(NoPlanError):
    """The study is feasible at design head, but not at the heads of this water."""

    def __init__(self, water: Water) -> None:
        super().__init__("infeasible")
        self.water = water


def output_error(study: Study, water: Water) -> float:
    """sum |planned output - output of the planned flows at their true head| / sum planned output"""
    wrong_mw = 0.0
    for station in river.variable_head_stations(study):
        per_m3s = _mw_per_m_m3s(study, station) * _head_m(study, water, station)
        wrong_mw += np.abs(water.output_mw[station] - per_m3s * water.turbine_m3s[station]).sum()
    return float(wrong_mw / max(water.output_mw.sum(), 1e-6))


def follow_curves(
    study: Study, program: Program, solve: Solve, watch: Watch
) -> tuple[Solution, int]:
    """Solve at design head, then again until the plan agrees with the curves. Counts the passes."""
    passes, band, rough_gap = 1, _FIRST_BAND, _FIRST_GAP
    if not river.variable_head_stations(study):
        return solve(program, None), passes
    watch.head_pass, current = passes, program
    solution = solve(current, rough_gap)

    def error_of(solution: Solution) -> float:
        return output_error(study, read_water(study, program, solution.x))

    while True:
        is_last = passes >= study.settings["max_head_passes"]
        error = error_of(solution)
        if is_last or error <= study.settings["head_tolerance"]:
            solution = solve(current, None)
            error = error_of(solution)
        log.info("Head pass %d: cost %.8g, output error %.3g", passes, solution.cost, error)
        if is_last or error <= study.settings["head_tolerance"]:
            return solution, passes
        watch.head_pass = passes = passes + 1
        rough_gap = min(rough_gap, _GAP_PER_ERROR * error)
        water = read_water(study, program, solution.x)
        current, solution, band = _solve_near(
            study,
            tangent_at(study, program, water),
            water,
            band,
            partial(solve, rough_gap=rough_gap),
        )
        band /= 2


def _solve_near(
    study: Study, tangent: Program, water: Water, band: float, solve: Callable[[Program], Solution]
) -> tuple[Program, Solution, float]:
    """The band is ours, not the planner's: it is widened before the study is called infeasible."""
    while True:
        is_free = band >= _WIDEST_BAND
        program = tangent if is_free else _within_band(study, tangent, water, band)
        try:
            return program, solve(program), 2 * _FIRST_BAND if is_free else band
        except NoPlanError as stop:
            if stop.status != "infeasible":
                raise
            if is_free:
                raise InfeasibleAtHeadError(water) from None
            band *= 4


def _mw_per_m_m3s(study: Study, station: int) -> float:
    return float(river.MW_PER_M_M3S * study["station_efficiency"][station])


def _head_m(study: Study, water: Water, station: int) -> np.ndarray:
    after_m3 = water.volume_m3[station]
    before_m3 = water.before_m3[station]
    flows = (water.turbine_m3s[station], water.turbine_m3s[station] + water.spill_m3s[station])
    return river.true_head_m(study, station, before_m3, after_m3, *flows)


def tangent_at(study: Study, program: Program, water: Water) -> Program:
    """output = c * (head0 * turbine + turbine0 * (change of head, to first order))"""
    shape = (len(study.stations), study.total_steps)
    rows = program.rows["station_output"].grid(shape)
    output, turbine, spill, volume, first = (
        program.columns[name].grid(shape)
        for name in ("station_mw", "turbine_m3s", "spill_m3s", "volume_change", "volume_before")
    )
    unit_m3 = m3_per_volume_unit(study)
    rhs = program.row_low.copy()
    entries = []
    for station in river.variable_head_stations(study):
        head_m, turbine_m3s = _head_m(study, water, station), water.turbine_m3s[station]
        per_m_m3s = _mw_per_m_m3s(study, station)
        mw_per_m = per_m_m3s * turbine_m3s * (head_m > 0)
        forebay, after_m3 = river.forebay_curve(study, station), water.volume_m3[station]
        before_m3 = water.before_m3[station]
        release_m3s = turbine_m3s + water.spill_m3s[station]
        by_release = -mw_per_m * river.tailrace_curve(study, station).slope(release_m3s)
        by_loss = -mw_per_m * 2 * study["head_loss_m_per_m3s2"][station] * turbine_m3s
        by_after, by_before = (mw_per_m * forebay.slope(v) / 2 for v in (after_m3, before_m3))
        earlier = np.roll(volume[station], 1)
        if study.says_yes("station_seasonal")[station]:
            earlier[:: study.step_count] = first[station, :: study.step_count]
        else:
            by_before[..., 0] = 0  # the start volume is given
        start_m3 = river.reference_m3(study)[station][..., None]
        rhs[rows[station]] = -(
            by_release * release_m3s
            + by_loss * turbine_m3s
            + by_after * (after_m3 - start_m3)
            + by_before * (before_m3 - start_m3)
        ).ravel()
        entries += [
            (rows[station], columns, -slope.ravel())
            for columns, slope in (
                (output[station], -np.ones(shape[1])),
                (turbine[station], per_m_m3s * head_m + by_release + by_loss),
                (spill[station], by_release),
                (volume[station], by_after * unit_m3),
                (earlier, by_before * unit_m3),
            )
        ]
    is_replaced = np.isin(np.arange(len(rhs)), program.rows["station_output"].positions)
    at_rows, at_columns, values = program.matrix.entries
    kept = (at_rows, at_columns, np.where(is_replaced[at_rows], 0, values))
    matrix = Matrix.of([kept, *entries], program.matrix.shape)
    return replace(
        program, matrix=matrix, row_low=rhs, row_high=np.where(is_replaced, rhs, program.row_high)
    )


def _within_band(study: Study, program: Program, water: Water, band: float) -> Program:
    rows = program.rows["release_limits"].grid((len(study.stations), study.total_steps))
    low, high = program.row_low.copy(), program.row_high.copy()
    full_m3s = np.minimum(
        study["nameplate_mw"] / river.design_mw_per_m3s(study), study["max_turbine_m3s"]
    )
    release_m3s = water.release_m3s
    for station in river.variable_head_stations(study):
        own = rows[station]
        centre_m3s = release_m3s[station].ravel().clip(low[own], high[own])
        width_m3s = band * max(full_m3s[station], centre_m3s.mean())
        low[own] = np.maximum(low[own], centre_m3s - width_m3s)
        high[own] = np.minimum(high[own], centre_m3s + width_m3s)
    return replace(program, row_low=low, row_high=high)
