"""Reservoirs, the rivers between them, and the output of their stations.

Volume is counted from the period's start volume, in m3/s x steps: it is then of the size of the
flows, where cubic metres would strain the solver's arithmetic.
"""

from functools import partial
from typing import Any

import numpy as np
from pyomo.core import Var

from .._study import river
from .._study.study import Study
from .frame import Frame, Model, bounds, where


def m3_per_volume_unit(study: Study) -> float:
    return 3600 * study.step_hours


def add_hydro(frame: Frame) -> None:
    _add_flows(frame)
    _add_water_balance(frame)
    _add_station_output(frame)


def _add_flows(frame: Frame) -> None:
    model, study = frame.model, frame.study
    stations = range(len(study.stations))
    least_m3s, most_m3s = (
        frame.by_step(study[key]) for key in ("min_release_m3s", "max_release_m3s")
    )
    # At fixed head, output is proportional to turbine flow, and its limits bound that flow.
    follows_curves = np.isin(stations, river.variable_head_stations(study))
    mw_per_m3s = river.design_mw_per_m3s(study)
    low_m3s = np.where(follows_curves, 0, study["guaranteed_mw"] / mw_per_m3s)
    high_m3s = np.where(follows_curves, np.inf, study["nameplate_mw"] / mw_per_m3s)
    high_m3s = np.minimum(high_m3s, study["max_turbine_m3s"])
    turbine_limits = bounds(frame.by_step(np.minimum(low_m3s, high_m3s)), frame.by_step(high_m3s))
    model.turbine_m3s = Var(stations, model.steps, bounds=turbine_limits)
    spill_limits = bounds(0.0, frame.by_step(study["max_spill_m3s"]))
    model.spill_m3s = Var(stations, model.steps, bounds=spill_limits)
    is_limited = (least_m3s > 0) | (most_m3s < np.inf) | follows_curves[:, None]

    @model.Constraint(where(is_limited))
    def release_limits(m: Model, station: int, k: int) -> Any:
        """minimum release <= turbine + spill <= maximum release"""
        release_m3s = m.turbine_m3s[station, k] + m.spill_m3s[station, k]
        return least_m3s.item(station, k), release_m3s, most_m3s.item(station, k)

    least_taken, most_taken = (
        frame.by_step(study[key]) for key in ("min_withdrawal_m3s", "max_withdrawal_m3s")
    )
    taken_from = np.flatnonzero(most_taken.any(axis=1))
    model.withdrawal_m3s = Var(
        taken_from.tolist(), model.steps, bounds=bounds(least_taken, most_taken)
    )
    per_m3s = 3600 * frame.by_step(study["water_price_per_m3"])
    income = (per_m3s * frame.present_h[study["station_zone"]])[taken_from]
    frame.add_cost("water_income", model.withdrawal_m3s, -income)


def _add_water_balance(frame: Frame) -> None:
    model, study = frame.model, frame.study
    stations = range(len(study.stations))
    low_m3, high_m3 = (study[key].copy() for key in ("min_volume_m3", "max_volume_m3"))
    low_m3[..., -1] = high_m3[..., -1] = study["end_volume_m3"]
    low, high = (
        frame.by_step(m3 - study["start_volume_m3"][..., None]) / m3_per_volume_unit(study)
        for m3 in (low_m3, high_m3)
    )
    model.volume_change = Var(stations, model.steps, bounds=bounds(low, high))
    inflow_m3s = frame.by_step(study["inflow_m3s"])
    arrivals = [river.arrivals(study, station) for station in stations]
    is_taken_from = [most_m3s.any() for most_m3s in study["max_withdrawal_m3s"]]

    @model.Constraint(stations, model.steps)
    def water_balance(m: Model, station: int, k: int) -> Any:
        """volume[t] - volume[t-1] + release + withdrawal - upstream release[t - delay] = inflow"""
        step = k % frame.period_steps
        net = m.volume_change[station, k] + m.turbine_m3s[station, k] + m.spill_m3s[station, k]
        if step:
            net -= m.volume_change[station, k - 1]
        if is_taken_from[station]:
            net += m.withdrawal_m3s[station, k]
        for upstream, delay, share in arrivals[station]:
            sent = k - step + (step - delay) % frame.period_steps
            net += -share * m.turbine_m3s[upstream, sent]
            net += -share * m.spill_m3s[upstream, sent]
        return net == inflow_m3s.item(station, k)


def _add_station_output(frame: Frame) -> None:
    model, study, plants = frame.model, frame.study, frame.plants
    follows_curves = river.variable_head_stations(study)
    mw_per_m3s = river.design_mw_per_m3s(study).tolist()
    limits = bounds(frame.by_step(study["guaranteed_mw"]), frame.by_step(study["nameplate_mw"]))
    model.station_mw = Var(follows_curves, model.steps, bounds=limits)

    @model.Constraint(follows_curves, model.steps)
    def station_output(m: Model, station: int, k: int) -> Any:
        """output = density * g * efficiency * head * turbine; head passes rewrite these rows"""
        return m.station_mw[station, k] - mw_per_m3s[station] * m.turbine_m3s[station, k] == 0

    for plant in plants.of_type(study, "hydro"):
        sources = [
            (1.0, model.station_mw, station)
            if station in follows_curves
            else (mw_per_m3s[station], model.turbine_m3s, station)
            for station in plants.stations(study, plant)
        ]
        frame.output[plant] = partial(_sum_of_stations, sources)


def _sum_of_stations(sources: list[tuple[float, Any, int]], k: int) -> Any:
    return sum(factor * variable[station, k] for factor, variable, station in sources)
