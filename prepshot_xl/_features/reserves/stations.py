"""The reserves of hydro that has stations: each holds a part, within its own limits and water."""

from typing import Any

import numpy as np

from ..._model.components import Axis
from ..._model.model import Model
from ..._model.quantities import Total
from ..._model.varying import param
from ..._study.study import Study
from ..._study.time import NO_STEP
from ..reservoirs import river
from ..reservoirs.standing import DamLimits
from ..reservoirs.stations import station_axis
from ..seasons import Seasons
from .energy import REPEATS, SIDES, in_repeats
from .products import Offers

_LEAST_HEAD = 0.01  # of the design head
_MOMENTS = Axis("moment", {"moment": np.arange(2)}, naming=0)  # a step's start and its end


def parts_of(study: Study, offers: Offers) -> tuple[np.ndarray, np.ndarray]:
    """Each pair of an offer and a station of its plant."""
    offer, station = np.nonzero(offers.plant[:, None] == offers.plants.of_stations(study))
    return offer, station


def sure_mw_per_m3s(study: Study) -> np.ndarray:
    """[station, k]. One that follows its curves is taken at its lowest volume, at full flow."""
    head_m = study.time.by_step(study["design_head_m"]).copy()
    lowest_m3, full_m3s = study.time.by_step(study["min_volume_m3"]), _full_flow_m3s(study)
    for at in river.variable_head_stations(study):
        flow_m3s = np.full(study.time.count, full_m3s[at])
        true_m = river.true_head_m(study, at, lowest_m3[at], lowest_m3[at], flow_m3s, flow_m3s)
        head_m[at] = np.maximum(true_m, _LEAST_HEAD * head_m[at])
    return np.asarray(river.mw_per_m_m3s(study)[:, None] * head_m)


def _full_flow_m3s(study: Study) -> np.ndarray:
    of_nameplate_m3s = study["nameplate_mw"] / river.design_mw_per_m3s(study)
    return np.asarray(np.minimum(of_nameplate_m3s, study["max_turbine_m3s"]))


class _Held:
    """What each station holds one way, and the steps in which it may."""

    def __init__(self, model: Model, offers: Offers, way: str, is_own: np.ndarray) -> None:
        over, part_mw = (station_axis(model.study), model.steps), model["station_reserve_mw"]
        self.mw: Total = model.total(f"station_reserve_{way}_mw", over, "MW")
        self.mwh: Total = model.total(f"station_reserve_{way}_mwh", over, "MWh")
        self.exists, self.lasts = np.zeros((2, *self.mw.component.shape), bool)
        for part, (offer, station) in enumerate(zip(*parts_of(model.study, offers), strict=True)):
            if is_own[offer]:
                self.mw.add(station, part_mw, part)
                self.exists[station] |= part_mw.exists[part]
            if is_own[offer] and offers.delivery_h[offer]:
                self.mwh.add(station, part_mw, part, offers.delivery_h[offer])
                self.lasts[station] |= part_mw.exists[part]


def add_components(model: Model, offers: Offers) -> None:
    study, dams = model.study, DamLimits(model)
    offer, station = parts_of(study, offers)
    parts = Axis("part", {"station": station, "product": offers.product[offer]}, naming=2)
    held_mw, may_stand = model["reserve_on_line_mw"], dams.stands | dams.is_open
    exists = held_mw.exists[offer] & may_stand[station]
    part_mw = model.variable("station_reserve_mw", (parts, model.steps), "MW", only=exists)
    if not len(offer):
        return
    of_stations_mw = model.total("reserve_of_stations_mw", (offers.axis, model.steps), "MW")
    for part, whole in enumerate(offer.tolist()):
        of_stations_mw.add(whole, part_mw, part)
    has_stations = np.isin(range(len(offers.plant)), offer)[:, None]

    @model.constraint((offers.axis, model.steps), "MW", only=held_mw.exists & has_stations)
    def reserve_from_stations(offer: int, k: int) -> Any:
        return held_mw[offer, k] - of_stations_mw[offer, k] == 0

    up, down = _Held(model, offers, "up", offers.is_up), _Held(model, offers, "down", ~offers.is_up)
    _add_power_limits(model, dams, up, down)
    _add_flow_limits(model, dams, up, down)
    _add_water(model, dams, up)


def _add_power_limits(model: Model, dams: DamLimits, up: _Held, down: _Held) -> None:
    study, over = model.study, (station_axis(model.study), model.steps)
    station_mw, turbine_m3s = model["station_mw"], model["turbine_m3s"]
    design_mw_per_m3s = river.design_mw_per_m3s(study).tolist()

    def output_mw(at: int, k: int) -> Any:
        if (at, k) in station_mw:
            return station_mw[at, k]
        return design_mw_per_m3s[at] * turbine_m3s[at, k]

    @model.constraint(over, "MW", only=up.exists)
    def station_headroom(at: int, k: int) -> Any:
        """output + upward reserve <= nameplate"""
        return output_mw(at, k) + up.mw[at, k] <= study["nameplate_mw"].item(at) * dams.share(at, k)

    @model.constraint(over, "MW", only=down.exists)
    def station_footroom(at: int, k: int) -> Any:
        """output - downward reserve >= guaranteed output"""
        least_mw = study["guaranteed_mw"].item(at) * dams.share(at, k)
        return output_mw(at, k) - down.mw[at, k] >= least_mw


def _add_flow_limits(model: Model, dams: DamLimits, up: _Held, down: _Held) -> None:
    study, over = model.study, (station_axis(model.study), model.steps)
    turbine_m3s, spill_m3s = model["turbine_m3s"], model["spill_m3s"]
    m3s_per_mw, most_turbine_m3s = 1 / sure_mw_per_m3s(study), study["max_turbine_m3s"]
    least_m3s, most_m3s = (
        model.time.by_step(study[f"{end}_release_m3s"]) for end in ("min", "max")
    )
    without_dam_m3s = np.maximum(river.most_river_m3s(study)[:, None], most_m3s)

    def more_m3s(held: _Held, at: int, k: int) -> Any:
        return param(m3s_per_mw, at, k) * held.mw[at, k]

    @model.constraint(over, "m3/s", only=up.exists & np.isfinite(most_turbine_m3s)[:, None])
    def reserve_in_turbines(at: int, k: int) -> Any:
        """turbine flow + that of the upward reserve <= maximum turbine flow"""
        most = most_turbine_m3s.item(at) * dams.share(at, k)
        return turbine_m3s[at, k] + more_m3s(up, at, k) <= most

    @model.constraint(over, "m3/s", only=up.exists & np.isfinite(most_m3s))
    def reserve_release_ceiling(at: int, k: int) -> Any:
        """release + the flow of the upward reserve <= maximum release"""
        free = param(without_dam_m3s, at, k)
        most = free + (param(most_m3s, at, k) - free) * dams.share(at, k)
        return turbine_m3s[at, k] + spill_m3s[at, k] + more_m3s(up, at, k) <= most

    @model.constraint(over, "m3/s", only=down.exists & (least_m3s > 0))
    def reserve_release_floor(at: int, k: int) -> Any:
        """release - the flow of the downward reserve >= minimum release"""
        least = param(least_m3s, at, k) * dams.share(at, k)
        return turbine_m3s[at, k] + spill_m3s[at, k] - more_m3s(down, at, k) >= least


def _add_water(model: Model, dams: DamLimits, up: _Held) -> None:
    """Volumes are counted as in `reservoirs.volumes`."""
    study, time = model.study, model.time
    unit_m3, carries = river.m3_per_volume_unit(study), study.says_yes("station_seasonal")
    reference_m3 = river.reference_m3(study)[..., None]
    low = time.by_step(study["min_volume_m3"] - reference_m3) / unit_m3
    end = time.by_step(study["end_volume_m3"][..., None] - reference_m3) / unit_m3
    low = np.where(time.ends_stretch & ~carries[:, None], np.minimum(low, end), low)
    seasons = Seasons(model, "water", model["volume_change"], model["volume_before"])
    per_mwh = 3600 / unit_m3 / sure_mw_per_m3s(study)
    # What a period with carry-over starts with was held to the minimum of the period before.
    at_start = up.lasts & ~(carries[:, None] & time.starts_stretch)
    needed = np.stack([in_repeats(each, carries) for each in (at_start, up.lasts)])
    over = (_MOMENTS, REPEATS, station_axis(study), model.steps)

    @model.constraint(over, "m3", only=needed, scale=unit_m3)
    def reserve_in_reservoir(is_end: int, side: int, at: int, k: int) -> Any:
        """the water of a call <= volume - minimum volume, as the step starts and as it ends"""
        called = param(per_mwh, at, k) * up.mwh[at, k]
        when = k if is_end else model.previous[k]
        if when == NO_STEP:
            return called <= max(-param(low, at, k), 0) * dams.share(at, k)
        spare = seasons.level(SIDES[side], at, when) - param(low, at, when) * dams.share(at, k)
        return called <= spare
