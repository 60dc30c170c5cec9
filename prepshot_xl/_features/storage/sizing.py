"""How much energy a store can hold: a duration for each MW, or MWh that the plan builds apart."""

from typing import Any

import numpy as np

from ..._model.components import Blame, CostKind, Role
from ..._model.model import Model
from ..._model.one_year import OneYear
from ..._model.plan import Columns, Plan
from ..._model.tables import CENTS, TENTHS, YEAR_FIELD, Field, ResultTable, ratio
from ..._model.varying import param
from ..._study.study import Study
from ..assets.vintages import INVESTMENT, add_investment
from ..closures.holding import held_mw
from ..plants.capacity import PLANT_FIELDS, Capacity, capacity_in_service_mw
from ..plants.fleet import Plants, buildable, plants_of
from .inputs import MOST_HOURS

ENERGY_INVESTMENT = CostKind("Energy investment", "investment", chart_group=INVESTMENT.label)
SIZE_TABLE = ResultTable(
    "storage_size",
    "Storage size",
    "Stores whose energy is sized apart from their power. Values are in undiscounted {currency}.",
    (
        YEAR_FIELD,
        *PLANT_FIELDS,
        Field("capacity_mw", "Capacity (MW)", TENTHS),
        Field("energy_mwh", "Energy capacity (MWh)", TENTHS, "In service, old and new."),
        Field("duration_h", "Duration (hours)", TENTHS),
        Field("built_mwh", "Built (MWh)", TENTHS, "Chosen by the plan in this year."),
        Field(
            "value_per_mwh_year",
            "Value (per MWh a year)",
            CENTS,
            "What one more MWh of energy capacity would save in this year.",
        ),
    ),
    optional=True,
    rank=15,
)


def is_sized(study: Study) -> np.ndarray:
    """[technology, zone]: whether the plan chooses its MWh."""
    has_cost = ~np.isnan(study["capital_cost_per_mwh"]) & study.is_type("storage")[:, None, None]
    return np.asarray((has_cost & (buildable(study) | study["project_may_enter"])).any(axis=2))


def _existing_hours(study: Study, plants: Plants) -> np.ndarray:
    """[plant, year], for a store that is sized: its duration is the same in all periods."""
    return np.nan_to_num(plants.pick(study["storage_hours"])[..., 0])


def _existing_mwh(study: Study, plants: Plants, kept_mw: np.ndarray | float = 0.0) -> np.ndarray:
    return _existing_hours(study, plants) * (plants.existing_mw + kept_mw)


class EnergyCapacity:
    """For rules: a variable where the plan chooses it, else a number."""

    def __init__(self, model: Model, capacity: Capacity) -> None:
        study, plants = model.study, capacity.plants
        self._model, self._capacity = model, capacity
        self._hours = np.nan_to_num(capacity.input("storage_hours"))
        self._is_chosen = plants.pick(is_sized(study))[:, None] & capacity.is_open
        known_mwh = self._hours * model.time.by_step(plants.existing_mw)
        self.most_mwh = np.where(capacity.is_open, np.inf, known_mwh)  # [plant, k]

    def mwh(self, store: int, k: int, share: float = 1.0) -> Any:
        if param(self._is_chosen, store, k):
            return share * self._model["energy_mwh"][store, self._model.year_of[k]]
        return share * param(self._hours, store, k) * self._capacity.mw(store, k)


def add_components(model: Model) -> None:
    study, plants = model.study, plants_of(model.study)
    sized = plants.pick(is_sized(study))[:, None]
    if not sized.any():
        return
    over, can_build = (plants.axis, model.years), sized & plants.buildable
    new_mw, existing_mwh = model["new_mw"], _existing_mwh(study, plants)
    kept_mw, kept_h = model["kept_capacity_mw"], _existing_hours(study, plants)
    new_mwh = model.variable("new_mwh", over, "MWh", Role.INVESTMENT, only=can_build)
    # What other features build for a store: in service, and new in each year.
    added_mwh = model.total("added_energy_mwh", over, "MWh")
    model.total("added_new_mwh", over, "MWh")
    # With no bound of its own, the price of the next row is all that a MWh is worth.
    energy_mwh = model.variable(
        "energy_mwh", over, "MWh", Role.TOTAL, low=-np.inf, only=sized & plants.expandable
    )

    @model.constraint(over, "MWh", only=energy_mwh.exists)
    def energy_in_service(store: int, year: int) -> Any:
        """energy capacity = duration * existing MW + new MWh, which retire with their MW"""
        vintages = np.flatnonzero(plants.in_service[store, :, year]).tolist()
        built_mwh = sum(new_mwh[store, built] for built in vintages) + added_mwh[store, year]
        kept_mwh = kept_h.item(store, year) * kept_mw[store, year]
        return energy_mwh[store, year] - built_mwh - kept_mwh == existing_mwh.item(store, year)

    least_h, most_h = (plants.pick(study[f"{end}_storage_hours"])[..., 0] for end in ("min", "max"))
    too_long = Blame("min_storage_hours", is_minimum=True, rank=75)
    is_typed = plants.pick(study.given("max_storage_hours"))[..., 0]
    too_short = Blame("max_storage_hours", rank=75, only=is_typed)

    @model.constraint(over, "MWh", only=can_build & (least_h > 0), blame=too_long)
    def duration_floor(store: int, year: int) -> Any:
        """new MWh >= minimum duration * new MW"""
        return least_h.item(store, year) * new_mw[store, year] <= new_mwh[store, year]

    @model.constraint(over, "MWh", only=can_build & np.isfinite(most_h), blame=too_short)
    def duration_ceiling(store: int, year: int) -> Any:
        """new MWh <= maximum duration * new MW"""
        return new_mwh[store, year] <= most_h.item(store, year) * new_mw[store, year]

    per_mwh = np.where(sized, plants.pick(study["capital_cost_per_mwh"]), 0)
    wacc = plants.pick(study["wacc"])
    add_investment(model, "energy_cost", ENERGY_INVESTMENT, new_mwh, plants, per_mwh, wacc)


def without_bans(study: Study) -> dict[str, np.ndarray]:
    """The trace of MW that stands in for a ban must not bring any amount of MWh with it."""
    is_banned = (study["max_new_mw"] == 0) | (study["max_total_mw"] == 0)
    most_h = study["max_storage_hours"]
    return {
        "max_storage_hours": np.where(is_banned[..., None], most_h.clip(max=MOST_HOURS), most_h)
    }


def energy_in_service_mwh(plan: Plan, plants: Plants) -> np.ndarray:
    """[plant, year], of every store, as it is in the first period."""
    study, sized = plan.study, plants.pick(is_sized(plan.study))[:, None]
    hours = np.nan_to_num(plants.pick(study["storage_hours"])[..., 0])
    by_duration_mwh = hours * capacity_in_service_mw(plan, plants)
    if not sized.any():
        return by_duration_mwh
    new_mwh = plants.new_in_service_mw(plan.value("new_mwh")) + plan.value("added_energy_mwh")
    existing_mwh = _existing_mwh(study, plants, plan.value("kept_capacity_mw"))
    return np.where(sized, existing_mwh + new_mwh, by_duration_mwh)


def read_plan(plan: Plan) -> dict[str, Columns]:
    plants = plants_of(plan.study)
    sized = plants.pick(is_sized(plan.study))
    capacity_mw = capacity_in_service_mw(plan, plants)
    energy_mwh = energy_in_service_mwh(plan, plants)
    built_mwh = value = np.zeros(capacity_mw.shape)
    if sized.any():
        built_mwh = plan.value("new_mwh") + plan.value("added_new_mwh")
        value = np.where(plants.expandable, -plan.price("energy_in_service"), np.nan)
    columns = plan.by_year(
        plants.axis,
        sized,
        capacity_mw=capacity_mw,
        energy_mwh=energy_mwh,
        duration_h=ratio(energy_mwh, capacity_mw),
        built_mwh=built_mwh,
        value_per_mwh_year=value,
    )
    return {"storage_size": columns}


def hold(draft: OneYear) -> None:
    """What a plan sized becomes a store of that duration."""
    study, plants = draft.study, plants_of(draft.study)
    built_mwh = plants.pick(draft.built("new_mwh", "technology", "zone"))
    kept_mw = np.bincount(plants.of_existing(study), held_mw(draft), len(plants))[:, None]
    energy_mwh = (_existing_mwh(study, plants, kept_mw) + plants.new_in_service_mw(built_mwh))[
        :, draft.at
    ]
    built_mw = plants.pick(draft.built("new_mw", "technology", "zone"))
    capacity_mw = (plants.existing_mw + kept_mw + plants.new_in_service_mw(built_mw))[:, draft.at]
    hours = draft.arrays["storage_hours"].copy()
    for store in np.flatnonzero(plants.pick(is_sized(study))).tolist():
        own_h = energy_mwh[store] / capacity_mw[store] if capacity_mw[store] > 0 else 0
        hours[plants.technology[store], plants.zone[store]] = own_h
    draft.set("storage_hours", hours)
    draft.clear("capital_cost_per_mwh")
