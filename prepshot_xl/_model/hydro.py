"""The rivers between reservoirs, and the output of their stations."""

from functools import partial
from typing import Any

import numpy as np
from pyomo.core import Var

from .._study import river
from .dams import DamLimits
from .frame import Frame, Model, bounds, where
from .reservoirs import add_volumes


def add_hydro(frame: Frame) -> None:
    dams = DamLimits(frame)
    _add_flows(frame, dams)
    add_volumes(frame, dams)
    _add_water_balance(frame, dams)
    _add_station_output(frame, dams)
    dams.add_rows()


def _add_flows(frame: Frame, dams: DamLimits) -> None:
    model, study = frame.model, frame.study
    stations = range(len(study.stations))
    river_m3s = river.most_river_m3s(study)

    def release_m3s(station: int, k: int) -> Any:
        return model.turbine_m3s[station, k] + model.spill_m3s[station, k]

    least_m3s, most_m3s = dams.scale(
        release_m3s, frame.by_step(study["min_release_m3s"]),
        frame.by_step(study["max_release_m3s"]), river_m3s,
    )  # fmt: skip
    # At fixed head, output is proportional to turbine flow, and its limits bound that flow.
    follows_curves = np.isin(stations, river.variable_head_stations(study))
    mw_per_m3s = river.design_mw_per_m3s(study)
    low_m3s = np.where(follows_curves, 0, study["guaranteed_mw"] / mw_per_m3s)
    high_m3s = np.where(follows_curves, np.inf, study["nameplate_mw"] / mw_per_m3s)
    high_m3s = np.minimum(high_m3s, study["max_turbine_m3s"])
    turbine_limits = dams.scale(
        lambda at, k: model.turbine_m3s[at, k],
        frame.by_step(np.minimum(low_m3s, high_m3s)),
        frame.by_step(high_m3s),
    )
    model.turbine_m3s = Var(stations, model.steps, bounds=bounds(*turbine_limits))
    spill_limits = dams.scale(
        lambda at, k: model.spill_m3s[at, k], 0.0, frame.by_step(study["max_spill_m3s"]), river_m3s
    )
    model.spill_m3s = Var(stations, model.steps, bounds=bounds(*spill_limits))
    is_limited = (least_m3s > 0) | (most_m3s < np.inf) | follows_curves[:, None]

    @model.Constraint(where(is_limited))
    def release_limits(_: Model, station: int, k: int) -> Any:
        """minimum release <= turbine + spill <= maximum release"""
        return least_m3s.item(station, k), release_m3s(station, k), most_m3s.item(station, k)

    least_taken, most_taken = (
        frame.by_step(study[key]) for key in ("min_withdrawal_m3s", "max_withdrawal_m3s")
    )
    taken_from = np.flatnonzero(most_taken.any(axis=1))
    limits = dams.scale(
        lambda at, k: model.withdrawal_m3s[at, k],
        least_taken,
        np.where(most_taken.any(axis=1, keepdims=True), most_taken, np.inf),
    )
    model.withdrawal_m3s = Var(taken_from.tolist(), model.steps, bounds=bounds(*limits))
    per_m3s = 3600 * frame.by_step(study["water_price_per_m3"])
    income = (per_m3s * frame.present_h[study["station_zone"]])[taken_from]
    frame.add_cost("water_income", model.withdrawal_m3s, -income)


def _add_water_balance(frame: Frame, dams: DamLimits) -> None:
    model, study = frame.model, frame.study
    stations = range(len(study.stations))
    inflow_m3s = frame.by_step(study["inflow_m3s"])
    is_seasonal = study.says_yes("station_seasonal").tolist()
    arrivals = [river.arrivals(study, station) for station in stations]
    is_taken_from = [most_m3s.any() for most_m3s in study["max_withdrawal_m3s"]]

    @model.Constraint(stations, model.steps)
    def water_balance(m: Model, station: int, k: int) -> Any:
        """volume[t] - volume[t-1] + release + withdrawal - upstream release[t - delay] = inflow"""
        step = k % frame.period_steps
        net = m.volume_change[station, k] + m.turbine_m3s[station, k] + m.spill_m3s[station, k]
        if step:
            net -= m.volume_change[station, k - 1]
        elif is_seasonal[station]:
            net -= m.volume_before[station, k]
        if is_taken_from[station]:
            net += m.withdrawal_m3s[station, k]
        for upstream, delay, share in arrivals[station]:
            sent = k - step + (step - delay) % frame.period_steps
            net += -share * m.turbine_m3s[upstream, sent]
            net += -share * m.spill_m3s[upstream, sent]
        local_m3s = inflow_m3s.item(station, k)
        # Without a reservoir nothing evaporates.
        return net == (local_m3s if local_m3s >= 0 else local_m3s * dams.share(station, k))


def _add_station_output(frame: Frame, dams: DamLimits) -> None:
    model, study, plants = frame.model, frame.study, frame.plants
    follows_curves = river.variable_head_stations(study)
    mw_per_m3s = river.design_mw_per_m3s(study).tolist()
    limits = bounds(
        *(frame.by_step(study[k]) * dams.stands for k in ("guaranteed_mw", "nameplate_mw"))
    )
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
