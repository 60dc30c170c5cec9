"""Storage: charging, the level of the store, and the losses between it and the grid."""

from functools import partial
from typing import Any

import numpy as np
from pyomo.core import Var

from .frame import Frame, Model, where
from .seasons import FIRST, LAST, Seasons


def add_storage(frame: Frame) -> None:
    model, study, plants = frame.model, frame.study, frame.plants
    stores = plants.of_type(study, "storage")
    dt = study.step_hours
    hours, min_charge = frame.plant_input("storage_hours"), frame.plant_input("min_charge")
    start_hours = frame.plant_input("initial_level") * hours
    gain_h = dt * frame.plant_input("charge_efficiency")
    drain_h = dt / frame.plant_input("discharge_efficiency")
    is_store = np.isin(range(len(plants)), stores)[:, None]
    is_open = is_store & frame.by_step(plants.expandable)

    model.charge_mw = Var(stores, model.steps, bounds=frame.share_bounds(min_charge, 1.0))
    model.level_mwh = Var(stores, model.steps, bounds=frame.share_bounds(0.0, hours))
    for store in stores:
        frame.supply[plants.zone[store]].append(partial(_drawn_mw, model.charge_mw, store))

    seasonal = np.flatnonzero(study.says_yes("technology_seasonal")[plants.technology]).tolist()
    model.start_mwh = Var(seasonal, model.period_starts)

    def fixed_start_mwh(store: int, k: int) -> Any:
        return start_hours.item(store, k) * frame.capacity_mw(store, k)

    def level_before_mwh(store: int, k: int) -> Any:
        if frame.starts_period(k):
            return model.start_mwh[store, k] if store in seasonal else fixed_start_mwh(store, k)
        return model.level_mwh[store, k - 1]

    @model.Constraint(stores, model.steps)
    def storage_balance(m: Model, store: int, k: int) -> Any:
        """level[t] = level[t-1] + dt * (eff_in * charge - output / eff_out)"""
        gained_mwh = gain_h.item(store, k) * m.charge_mw[store, k]
        drained_mwh = drain_h.item(store, k) * m.output_mw[store, k]
        return gained_mwh - drained_mwh + level_before_mwh(store, k) - m.level_mwh[store, k] == 0

    @model.Constraint(stores, model.steps)
    def discharge_from_store(m: Model, store: int, k: int) -> Any:
        """dt * output / eff_out <= level[t-1]"""
        return drain_h.item(store, k) * m.output_mw[store, k] - level_before_mwh(store, k) <= 0

    last_steps = range(frame.period_steps - 1, len(frame.year_of), frame.period_steps)

    @model.Constraint([store for store in stores if store not in seasonal], last_steps)
    def storage_end(m: Model, store: int, k: int) -> Any:
        """A period ends at the level at which it started."""
        return m.level_mwh[store, k] == fixed_start_mwh(store, k)

    @model.Constraint(where(is_open))
    def level_ceiling(m: Model, store: int, k: int) -> Any:
        """level <= hours * capacity"""
        return m.level_mwh[store, k] <= hours.item(store, k) * frame.capacity_mw(store, k)

    @model.Constraint(where(is_open))
    def charge_ceiling(m: Model, store: int, k: int) -> Any:
        """charge <= capacity"""
        return m.charge_mw[store, k] <= frame.capacity_mw(store, k)

    @model.Constraint(where(is_open & (min_charge > 0)))
    def charge_floor(m: Model, store: int, k: int) -> Any:
        """charge >= minimum charge * capacity"""
        return m.charge_mw[store, k] >= min_charge.item(store, k) * frame.capacity_mw(store, k)

    seasons = Seasons(frame, model.level_mwh, model.start_mwh)

    @model.Constraint(seasonal, model.period_starts)
    def energy_carried(_: Model, store: int, k: int) -> Any:
        """A period starts where the one before ended; the year, at the starting level."""
        if k % frame.year_steps:
            return seasons.start(store, k) == seasons.level(LAST, store, k - 1)
        return seasons.start(store, k) == fixed_start_mwh(store, k)

    @model.Constraint(seasonal, frame.year_ends)
    def year_end_level(_: Model, store: int, k: int) -> Any:
        return seasons.level(LAST, store, k) == fixed_start_mwh(store, k + 1 - frame.year_steps)

    @model.Constraint((FIRST, LAST), seasonal, model.steps)
    def repeat_ceiling(_: Model, side: int, store: int, k: int) -> Any:
        """level_ceiling, in the first and the last repeat"""
        return seasons.level(side, store, k) <= hours.item(store, k) * frame.capacity_mw(store, k)

    @model.Constraint((FIRST, LAST), seasonal, model.steps)
    def repeat_floor(m: Model, side: int, store: int, k: int) -> Any:
        """discharge_from_store, in the first and the last repeat"""
        held_mwh = level_before_mwh(store, k) + seasons.shift(store, k, side)
        return drain_h.item(store, k) * m.output_mw[store, k] <= held_mwh


def _drawn_mw(charge_mw: Any, store: int, k: int) -> Any:
    return -charge_mw[store, k]
