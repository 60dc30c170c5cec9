"""The rivers between reservoirs, and the output of their stations."""

from typing import Any

import numpy as np

from ..._model.components import CostKind
from ..._model.model import Model
from ..._model.quantities import Variable
from ..._model.varying import Param, param
from ..._study.study import Study
from ..._study.time import NO_STEP
from ..plants.fleet import plants_of
from . import blames, river
from .blames import RIVERS
from .standing import DamLimits, mean_filling_m3s
from .stations import station_axis
from .volumes import add_volumes

WATER_INCOME = CostKind("Water income", "income")


def add_components(model: Model) -> None:
    dams = DamLimits(model)
    _add_releases(model, dams)
    _add_withdrawals(model, dams)
    add_volumes(model, dams)
    _add_water_balance(model, dams)
    _add_station_output(model, dams)
    _add_bypass(model, dams)
    dams.add_rows()


def _follows_curves(study: Study) -> np.ndarray:
    return np.isin(range(len(study.stations)), river.variable_head_stations(study))


def _may_be_absent(study: Study) -> np.ndarray:
    """By station: whether it follows its curves, and the plan chooses if it stands."""
    return _follows_curves(study) & study["dam_is_whole"]


def _add_releases(model: Model, dams: DamLimits) -> None:
    study, by_step, over = model.study, model.time.by_step, (station_axis(model.study), model.steps)
    river_m3s, follows_curves = river.most_river_m3s(study), _follows_curves(study)
    # At fixed head, output is proportional to turbine flow, and its limits bound that flow.
    mw_per_m3s = river.design_mw_per_m3s(study)
    high_m3s = np.where(follows_curves, np.inf, study["nameplate_mw"] / mw_per_m3s)
    high_m3s = np.minimum(high_m3s, study["max_turbine_m3s"])
    if (may_be_absent := _may_be_absent(study)).any():  # only a limit can shut their turbines
        high_m3s = np.minimum(
            high_m3s, np.where(may_be_absent, river.beyond_any_flow_m3s(study), np.inf)
        )
    low_m3s = np.minimum(np.where(follows_curves, 0, study["guaranteed_mw"] / mw_per_m3s), high_m3s)
    turbine_m3s: Variable = model.variable(
        "turbine_m3s",
        over,
        "m3/s",
        blame=blames.guaranteed_output(1 / mw_per_m3s),
        **dams.bounds(lambda at, k: turbine_m3s[at, k], by_step(low_m3s), by_step(high_m3s)),
    )
    most_spill_m3s = by_step(study["max_spill_m3s"])
    spill_m3s: Variable = model.variable(
        "spill_m3s",
        over,
        "m3/s",
        blame=blames.SPILL,
        **dams.bounds(lambda at, k: spill_m3s[at, k], 0.0, most_spill_m3s, river_m3s),
    )

    def release_m3s(station: int, k: int) -> Any:
        return turbine_m3s[station, k] + spill_m3s[station, k]

    typed_m3s = by_step(study["min_release_m3s"]), by_step(study["max_release_m3s"])
    least_m3s, most_m3s = dams.bounds(release_m3s, *typed_m3s, river_m3s).values()
    # Head passes damp each release through its row.
    is_limited = (least_m3s > 0) | (most_m3s < np.inf) | follows_curves[:, None]

    @model.constraint(over, "m3/s", only=is_limited, blame=blames.RELEASE, subsystem=RIVERS)
    def release_limits(station: int, k: int) -> Any:
        """minimum release <= turbine + spill <= maximum release"""
        return param(least_m3s, station, k), release_m3s(station, k), param(most_m3s, station, k)


def _add_withdrawals(model: Model, dams: DamLimits) -> None:
    study, by_step, over = model.study, model.time.by_step, (station_axis(model.study), model.steps)
    least_m3s, most_m3s = by_step(study["min_withdrawal_m3s"]), by_step(study["max_withdrawal_m3s"])
    is_taken_from = most_m3s.any(axis=1, keepdims=True)
    most_m3s = np.where(is_taken_from, most_m3s, np.inf)  # no variable, and so no row to limit it
    # With this and the volumes held while loops are taken out, each release is held too.
    withdrawal_m3s: Variable = model.variable(
        "withdrawal_m3s",
        over,
        "m3/s",
        only=is_taken_from,
        blame=blames.WITHDRAWAL,
        is_held=True,
        **dams.bounds(lambda at, k: withdrawal_m3s[at, k], least_m3s, most_m3s),
    )
    model.cost("water_income", WATER_INCOME, withdrawal_m3s, -3600 * study["water_price_per_m3"])


def _add_water_balance(model: Model, dams: DamLimits) -> None:
    study, time, over = model.study, model.time, (station_axis(model.study), model.steps)
    turbine_m3s, spill_m3s = model["turbine_m3s"], model["spill_m3s"]
    volume = model["volume_change"]
    before = model["volume_before"]
    withdrawal_m3s = model["withdrawal_m3s"]
    inflow_m3s = time.by_step(study["inflow_m3s"])
    filling_m3s, filling_by_step = mean_filling_m3s(model), study["filling_by_step"]
    m3s_per_unit = Param(river.m3_per_volume_unit(study) / (3600 * time.length_h))
    arrivals = [river.arrivals(study, station) for station in range(len(study.stations))]
    delays = {delay for each in arrivals for _, delay, _ in each}
    earlier = {delay: Param(time.earlier(delay)) for delay in delays}

    @model.constraint(over, "m3/s", subsystem=RIVERS)
    def water_balance(station: int, k: int) -> Any:
        """stored + release + withdrawal + first filling - upstream release[t - delay] = inflow"""
        net = m3s_per_unit[k] * volume[station, k] + turbine_m3s[station, k] + spill_m3s[station, k]
        if model.previous[k] != NO_STEP:
            net += -m3s_per_unit[k] * volume[station, model.previous[k]]
        elif (station, k) in before:
            net += -m3s_per_unit[k] * before[station, k]
        if (station, k) in withdrawal_m3s:
            net += withdrawal_m3s[station, k]
        if times_the_mean := param(filling_by_step, station, k):
            net += times_the_mean * filling_m3s[station, model.year_of[k]]
        for upstream, delay, shares in arrivals[station]:
            if share := param(shares, k):
                net += -share * turbine_m3s[upstream, earlier[delay][k]]
                net += -share * spill_m3s[upstream, earlier[delay][k]]
        local_m3s = param(inflow_m3s, station, k)
        # Without a reservoir nothing evaporates.
        return net == (local_m3s if local_m3s >= 0 else local_m3s * dams.share(station, k))


def _add_station_output(model: Model, dams: DamLimits) -> None:
    study, over = model.study, (station_axis(model.study), model.steps)
    follows_curves, mw_per_m3s = _follows_curves(study), river.design_mw_per_m3s(study).tolist()
    least_mw = np.where(follows_curves, study["guaranteed_mw"], 0)[:, None]
    most_mw = np.where(follows_curves, study["nameplate_mw"], np.inf)[:, None]
    station_mw: Variable = model.variable(
        "station_mw",
        over,
        "MW",
        only=follows_curves,
        blame=blames.guaranteed_output(),
        **dams.bounds(lambda at, k: station_mw[at, k], least_mw, most_mw),
    )
    turbine_m3s = model["turbine_m3s"]

    @model.constraint(over, "MW", only=follows_curves, subsystem=RIVERS)
    def station_output(station: int, k: int) -> Any:
        """output = density * g * efficiency * head * turbine; head passes rewrite these rows"""
        return station_mw[station, k] - mw_per_m3s[station] * turbine_m3s[station, k] == 0

    for station, plant in enumerate(plants_of(study).of_stations(study)):
        if follows_curves[station]:
            model["plant_output_mw"].add(plant, station_mw, station)
        else:
            model["plant_output_mw"].add(plant, turbine_m3s, station, mw_per_m3s[station])


def _add_bypass(model: Model, dams: DamLimits) -> None:
    """The spill that passes the site of an unbuilt dam, and so costs its tangent nothing."""
    study, over = model.study, (station_axis(model.study), model.steps)
    is_needed = _may_be_absent(study)[:, None] & dams.is_open
    bypass_m3s, spill_m3s = (
        model.variable("bypass_m3s", over, "m3/s", only=is_needed),
        model["spill_m3s"],
    )
    if is_needed.any():
        none = np.where(is_needed, 0, np.inf)
        dams.bounds(lambda at, k: bypass_m3s[at, k], 0.0, none, river.beyond_any_flow_m3s(study))
        dams.bounds(lambda at, k: bypass_m3s[at, k] - spill_m3s[at, k], -np.inf, none)
