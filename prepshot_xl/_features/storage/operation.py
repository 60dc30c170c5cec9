"""Charging, and the level of the store from step to step and from period to period."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..._model.components import Axis, Blame, Role, Shortfall
from ..._model.model import Model
from ..._model.varying import param
from ..._study.messages import Message, amount
from ..._study.study import Study
from ..._study.time import NO_STEP
from ..demand import supply
from ..plants.fleet import plants_of
from ..seasons import FIRST, LAST, Seasons
from ..working import WorkingCapacity
from .sizing import EnergyCapacity


def is_seasonal(study: Study) -> np.ndarray:
    """By plant."""
    return study.says_yes("technology_seasonal")[plants_of(study).technology]


def decay_in_step(study: Study) -> np.ndarray:
    """[plant, k]: the step keeps exp(-decay) of what the store holds at its start."""
    plants = plants_of(study)
    per_day = plants.pick(study["self_discharge"]) * plants.are(study, "storage")[:, None, None]
    return study.time.by_step(-np.log1p(-per_day) / 24) * study.time.length_h


def flow_hours(decay: np.ndarray, length_h: np.ndarray) -> np.ndarray:
    """What flows in or out during a step leaks for only a part of it. It is exact at any length."""
    return length_h * np.divide(-np.expm1(-decay), decay, out=np.ones(decay.shape), where=decay > 0)


def add_components(model: Model) -> None:
    study, time, working = model.study, model.time, WorkingCapacity(model)
    capacity, energy = working.capacity, EnergyCapacity(model, working.capacity)
    plants, over = capacity.plants, (capacity.plants.axis, model.steps)
    is_store = plants.are(study, "storage")[:, None] & capacity.may_stand
    carries = is_seasonal(study)[:, None] & capacity.may_stand
    min_charge, start_share = capacity.input("min_charge"), capacity.input("initial_level")
    has_typed_start = ~np.isnan(start_share)
    decay = decay_in_step(study)
    kept, flow_h = np.exp(-decay), flow_hours(decay, time.length_h)
    gain_h = flow_h * capacity.input("charge_efficiency")
    drain_h = flow_h / capacity.input("discharge_efficiency")

    must_charge = Blame("min_charge", is_minimum=True, rank=50, free_to=0)
    charge_mw = model.variable(
        "charge_mw", over, "MW", only=is_store, blame=must_charge, **working.bounds(min_charge, 1.0)
    )
    level_mwh = model.variable(
        "level_mwh", over, "MWh", Role.CARRIED, only=is_store, high=energy.most_mwh
    )
    start_mwh = model.variable(
        "start_mwh", over, "MWh", Role.CARRIED, only=carries & time.starts_stretch
    )
    output_mw, stores = model["output_mw"], np.flatnonzero(is_store.any(axis=1)).tolist()
    for store in stores:
        supply(model).add(plants.zone[store], charge_mw, store, -1)
    model.loop(charge_mw, stores, output_mw, stores)

    def typed_start_mwh(store: int, k: int) -> Any:
        return energy.mwh(store, k, param(start_share, store, k))

    def level_before_mwh(store: int, k: int) -> Any:
        if model.previous[k] != NO_STEP:
            return level_mwh[store, model.previous[k]]
        if param(carries, store, k):
            return start_mwh[store, k]
        if param(has_typed_start, store, k):
            return typed_start_mwh(store, k)
        return level_mwh[store, param(time.last, k)]  # the period goes round

    def kept_mwh(store: int, k: int, before_mwh: Any) -> Any:
        return param(kept, store, k) * before_mwh if param(decay, store, k) else before_mwh

    @model.constraint(over, "MWh", only=is_store)
    def storage_balance(store: int, k: int) -> Any:
        """level[t] = kept * level[t-1] + dt * (eff_in * charge - output / eff_out)"""
        gained_mwh = param(gain_h, store, k) * charge_mw[store, k]
        drained_mwh = param(drain_h, store, k) * output_mw[store, k]
        held_mwh = kept_mwh(store, k, level_before_mwh(store, k))
        return gained_mwh - drained_mwh + held_mwh - level_mwh[store, k] == 0

    @model.constraint(over, "MWh", only=is_store)
    def discharge_from_store(store: int, k: int) -> Any:
        """dt * output / eff_out <= kept * level[t-1]"""
        held_mwh = kept_mwh(store, k, level_before_mwh(store, k))
        return param(drain_h, store, k) * output_mw[store, k] - held_mwh <= 0

    # To end lower would mend any shortage too, so this is named only after demand.
    leaks = Blame("self_discharge", is_minimum=True, rank=102, words=_leak_words, only=decay > 0)
    ends_as_typed = is_store & ~carries & time.ends_stretch & has_typed_start

    @model.constraint(over, "MWh", only=ends_as_typed, blame=leaks)
    def storage_end(store: int, k: int) -> Any:
        """A period ends at the level at which it started."""
        return level_mwh[store, k] - typed_start_mwh(store, k) == 0

    @model.constraint(over, "MWh", only=is_store & capacity.is_open)
    def level_ceiling(store: int, k: int) -> Any:
        """level <= energy capacity"""
        return level_mwh[store, k] <= energy.mwh(store, k)

    is_open = is_store & working.is_open
    most_mw, least_mw = working.times(), working.times(min_charge)

    @model.constraint(over, "MW", only=is_open)
    def charge_ceiling(store: int, k: int) -> Any:
        """charge <= working capacity"""
        return charge_mw[store, k] <= most_mw(store, k)

    @model.constraint(
        over, "MW", only=is_open & (min_charge > 0), blame=replace(must_charge, free_to=None)
    )
    def charge_floor(store: int, k: int) -> Any:
        """charge >= minimum charge * working capacity"""
        return charge_mw[store, k] >= least_mw(store, k)

    seasons = Seasons(model, "energy", level_mwh, start_mwh, decay * carries)
    year = np.cumsum(time.starts_year) - 1
    year_start = np.flatnonzero(time.starts_year)[year].tolist()
    year_end = np.flatnonzero(time.ends_year)[year].tolist()

    @model.constraint(over, "MWh", only=carries & time.starts_stretch)
    def energy_carried(store: int, k: int) -> Any:
        """A period starts where the one before ended; the year as typed, or else where it ends."""
        if k == year_start[k] and has_typed_start[store, k]:
            return seasons.start(store, k) == typed_start_mwh(store, k)
        before = year_end[k] if k == year_start[k] else k - 1
        return seasons.start(store, k) == seasons.level(LAST, store, before)

    year_ends_as_typed = carries & time.ends_year & has_typed_start[:, year_start]

    @model.constraint(over, "MWh", only=year_ends_as_typed, blame=leaks)
    def year_end_level(store: int, k: int) -> Any:
        return seasons.level(LAST, store, k) - typed_start_mwh(store, year_start[k]) == 0

    sides, by_side = (FIRST, LAST), (Axis("repeat", {"repeat": np.arange(2)}, naming=0), *over)

    @model.constraint(by_side, "MWh", only=carries)
    def repeat_ceiling(side: int, store: int, k: int) -> Any:
        """level_ceiling, in the first and the last repeat"""
        return seasons.level(sides[side], store, k) <= energy.mwh(store, k)

    @model.constraint(by_side, "MWh", only=carries)
    def repeat_floor(side: int, store: int, k: int) -> Any:
        """discharge_from_store, in the first and the last repeat"""
        before_mwh = level_before_mwh(store, k) + seasons.shift(store, k, sides[side])
        return param(drain_h, store, k) * output_mw[store, k] <= kept_mwh(store, k, before_mwh)


def _leak_words(short: Shortfall) -> Message:
    why = f"the store ends {amount(short.amount)} MWh below its Starting level"
    return short.said("cannot be made up", why)
