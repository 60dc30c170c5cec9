"""The energy behind the reserves of stores, and of hydro that runs on a budget."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._model.components import Axis
from ..._model.model import Model
from ..._model.plan import Plan
from ..._model.varying import param
from ..._study.study import Study
from ..hydro_budgets.budgets import budgets_of
from ..plants.capacity import Capacity, capacity_in_service_mw
from ..plants.fleet import Plants
from ..seasons import FIRST, LAST, Seasons
from ..storage.operation import decay_in_step, flow_hours, is_seasonal
from ..storage.sizing import EnergyCapacity
from .products import Offers
from .rules import summed_by_plant

REPEATS, SIDES = Axis("repeat", {"repeat": np.arange(2)}, naming=0), (FIRST, LAST)


def add_components(model: Model, offers: Offers) -> None:
    # What a call of all that a plant holds would take, over each product's delivery time.
    summed_by_plant(model, offers, "reserve_up_mwh", offers.delivery_h * offers.is_up)
    summed_by_plant(model, offers, "reserve_down_mwh", offers.delivery_h * ~offers.is_up)
    _add_stores(model, offers)
    _add_budgets(model, offers)


def in_repeats(where: np.ndarray, carries: np.ndarray) -> np.ndarray:
    """[repeat, owner, k]. A period's last repeat differs from its first only with carry-over."""
    return np.stack([where, where & carries[:, None]])


def _needs_energy(offers: Offers, is_own: np.ndarray) -> np.ndarray:
    """[plant, k], for these offers."""
    return offers.by_plant((offers.share > 0) & (is_own & (offers.delivery_h > 0))[:, None])


def _spared_h(model: Model, offers: Offers, is_own: np.ndarray) -> np.ndarray:
    """[plant, k]: for how long a store can answer a call just by stopping what it is doing."""
    shortest_h = np.full(len(offers.plants), np.inf)
    is_own = is_own & (offers.delivery_h > 0)
    np.minimum.at(shortest_h, offers.plant[is_own], offers.delivery_h[is_own])
    return np.minimum(shortest_h[:, None], model.time.length_h)


def _add_stores(model: Model, offers: Offers) -> None:
    """The call comes on top of the step's own flow, and counts on nothing that is yet to come."""
    study, capacity = model.study, Capacity(model)
    over, energy = (REPEATS, offers.plants.axis, model.steps), EnergyCapacity(model, capacity)
    is_store, carries = offers.plants.are(study, "storage")[offers.plant], is_seasonal(study)
    eff_in, eff_out = capacity.input("charge_efficiency"), capacity.input("discharge_efficiency")
    decay = decay_in_step(study)
    flow_h = flow_hours(decay, model.time.length_h)
    seasons = Seasons(
        model, "energy", model["level_mwh"], model["start_mwh"], decay * carries[:, None]
    )
    output_mw, charge_mw = model["output_mw"], model["charge_mw"]
    up_mwh, down_mwh = model["reserve_up_mwh"], model["reserve_down_mwh"]
    ups, downs = is_store & offers.is_up, is_store & ~offers.is_up
    per_charge_h = flow_h * eff_in - np.minimum(_spared_h(model, offers, ups), flow_h) / eff_out
    per_output_h = flow_h / eff_out - np.minimum(_spared_h(model, offers, downs), flow_h) * eff_in

    @model.constraint(over, "MWh", only=in_repeats(_needs_energy(offers, ups), carries))
    def reserve_in_store(side: int, store: int, k: int) -> Any:
        """(call - charging that stops) / eff_out <= level, less what the step charges"""
        needed_mwh = up_mwh[store, k] / param(eff_out, store, k)
        needed_mwh += param(per_charge_h, store, k) * charge_mw[store, k]
        return needed_mwh <= seasons.level(SIDES[side], store, k)

    @model.constraint(over, "MWh", only=in_repeats(_needs_energy(offers, downs), carries))
    def reserve_room_in_store(side: int, store: int, k: int) -> Any:
        """(call - output that stops) * eff_in <= room, less what the step's output frees"""
        needed_mwh = down_mwh[store, k] * param(eff_in, store, k)
        needed_mwh += param(per_output_h, store, k) * output_mw[store, k]
        return needed_mwh + seasons.level(SIDES[side], store, k) <= energy.mwh(store, k)


def _budget_by_step(study: Study, plants: Plants) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each [plant, k]: whether the step has a budget, its fixed MWh, and its MWh for each MW."""
    found = np.zeros((3, len(plants), study.time.count))
    for budgets in budgets_of(study, plants):
        parts = np.array([budgets.exists, budgets.fixed_mwh, budgets.full_load_h])
        found += parts[..., budgets.windows.of_step]
    return found[0] > 0, found[1], found[2]


def _add_budgets(model: Model, offers: Offers) -> None:
    has_budget, fixed_mwh, full_load_h = _budget_by_step(model.study, offers.plants)
    capacity_mw: Callable[[int, int], Any] = Capacity(model).mw
    up_mwh, needed = model["reserve_up_mwh"], has_budget & _needs_energy(offers, offers.is_up)

    @model.constraint((offers.plants.axis, model.steps), "MWh", only=needed)
    def reserve_in_budget(plant: int, k: int) -> Any:
        """call <= the water of the budget, which it would take from other hours"""
        of_capacity_mwh = param(full_load_h, plant, k) * capacity_mw(plant, k)
        return None, up_mwh[plant, k] - of_capacity_mwh, param(fixed_mwh, plant, k)


def water_rent(plan: Plan, offers: Offers, held_mw: np.ndarray) -> np.ndarray:
    """[offer, k], as a present value: the part of its income that a fixed budget of water earns."""
    study, plants = plan.study, offers.plants
    _, fixed_mwh, full_load_h = _budget_by_step(study, plants)
    water_mwh = fixed_mwh + full_load_h * study.time.by_step(capacity_in_service_mw(plan, plants))
    per_mwh = -plan.dual("reserve_in_budget") * fixed_mwh / water_mwh.clip(min=1e-12)
    return np.asarray(per_mwh[offers.plant] * held_mw * (offers.delivery_h * offers.is_up)[:, None])
