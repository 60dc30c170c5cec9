"""Building and retiring plant."""

from typing import Any

import numpy as np

from ..._model.components import CostKind, Role
from ..._model.model import Model
from ..._model.plan import Columns, Plan
from ..._model.tables import TENTHS, YEAR_FIELD, ZONE_FIELD, Field, ResultTable
from ..._model.varying import param
from ..assets.build_limits import limit_blames
from ..assets.vintages import (
    CHANGE_FIELDS,
    INVESTMENT,
    add_investment,
    arriving_mw,
    capacity_changes,
)
from .fleet import Plants, plants_of

FIXED = CostKind("Fixed", "fixed", chart_group="Operation")
PLANT_FIELDS = (ZONE_FIELD, Field("technology", "Technology"))
CAPACITY_TABLE = ResultTable(
    "capacity",
    "Capacity",
    "Capacity in service, built and retired.",
    (YEAR_FIELD, *PLANT_FIELDS, Field("capacity_mw", "Capacity (MW)", TENTHS), *CHANGE_FIELDS),
    rank=10,
)


class Capacity:
    """For other features' rules: a variable where the plan chooses it, else a number."""

    def __init__(self, model: Model) -> None:
        self.plants = plants = plants_of(model.study)
        self._model, self._variable = model, model["capacity_mw"]
        self._expandable = plants.expandable
        self.is_open = model.time.by_step(self._expandable)  # [plant, k]
        # Where no plan can have any, a plant has no variables or rows by step.
        self.may_stand = model.time.by_step(self._expandable | (plants.existing_mw > 0))

    def mw(self, plant: int, k: int) -> Any:
        year = self._model.year_of[k]
        if param(self._expandable, plant, year):
            return self._variable[plant, year]
        return param(self.plants.existing_mw, plant, year)

    def input(self, key: str) -> np.ndarray:
        """[plant, k]."""
        return self._model.time.by_step(self.plants.pick(self._model.study[key]))

    def bounds(self, least: np.ndarray | float, most: np.ndarray | float) -> dict[str, Any]:
        """At shares of a plant's capacity, in the years in which that is a known number."""
        known_mw = self._model.time.by_step(self.plants.existing_mw)
        is_open = self.is_open & (np.asarray(most) != 0)
        return {"low": least * known_mw, "high": np.where(is_open, np.inf, most * known_mw)}


def add_components(model: Model) -> None:
    study, plants = model.study, plants_of(model.study)
    over = (plants.axis, model.years)
    most_new_mw = np.where(plants.buildable, plants.pick(study["max_new_mw"]), 0)
    new_mw = model.variable(
        "new_mw",
        over,
        "MW",
        Role.INVESTMENT,
        low=plants.pick(study["min_new_mw"]),
        high=most_new_mw,
        blame=limit_blames("", "new"),
    )
    capacity_mw = model.variable(
        "capacity_mw",
        over,
        "MW",
        Role.TOTAL,
        low=plants.pick(study["min_total_mw"]),
        high=plants.pick(study["max_total_mw"]),
        blame=limit_blames("", "total"),
    )
    # What other features build for a plant: in service, and new in each year.
    added_mw = model.total("added_capacity_mw", over, "MW")
    model.total("added_new_mw", over, "MW")
    # Of the existing capacity that is the plan's to keep: what stands, and what closes early.
    kept_mw = model.total("kept_capacity_mw", over, "MW")
    model.total("closed_capacity_mw", over, "MW")

    @model.constraint(over, "MW")
    def plant_in_service(plant: int, year: int) -> Any:
        """capacity = existing + kept + new, each with built <= year < built + lifetime"""
        vintages = np.flatnonzero(plants.in_service[plant, :, year]).tolist()
        built_mw = sum(new_mw[plant, built] for built in vintages) + added_mw[plant, year]
        chosen_mw = built_mw + kept_mw[plant, year]
        return capacity_mw[plant, year] - chosen_mw == plants.existing_mw.item(plant, year)

    overnight_per_mw, wacc = plants.pick(study["capital_cost_per_mw"]), plants.pick(study["wacc"])
    add_investment(model, "investment_cost", INVESTMENT, new_mw, plants, overnight_per_mw, wacc)
    model.cost("fixed_cost", FIXED, capacity_mw, plants.pick(study["fixed_cost_per_mw_year"]))


def capacity_in_service_mw(plan: Plan, plants: Plants) -> np.ndarray:
    """Added up afresh, so that the solver's rounding does not show as retirement."""
    new_mw = plants.new_in_service_mw(plan.value("new_mw"))
    return (
        plants.existing_mw
        + plan.value("kept_capacity_mw")
        + new_mw
        + plan.value("added_capacity_mw")
    )


def read_plan(plan: Plan) -> dict[str, Columns]:
    study, plants = plan.study, plants_of(plan.study)
    of_stations_mw = study["standing_by_plant_mw"].sum(axis=0)
    committed_mw = np.diff(of_stations_mw, prepend=of_stations_mw[..., :1])
    residual_mw = study["residual_mw"]
    committed_mw += np.diff(residual_mw, prepend=residual_mw[..., :1]).clip(min=0)
    owners = (study["existing_technology"], study["existing_zone"])
    np.add.at(committed_mw, owners, arriving_mw(study, "existing"))
    capacity_mw = capacity_in_service_mw(plan, plants)
    built_mw = plan.value("new_mw") + plan.value("added_new_mw")
    changes = capacity_changes(capacity_mw, built_mw, plants.pick(committed_mw))
    changes["retired_mw"][:, 0] = plan.value("closed_capacity_mw")[:, 0]
    return {"capacity": plan.by_year(plants.axis, capacity_mw=capacity_mw, **changes)}
