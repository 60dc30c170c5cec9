"""Building and retiring plant."""

from typing import Any

import numpy as np
from pyomo.core import Var

from .._study import finance, fleet
from .frame import Frame, Model, bounds


def add_capacity(frame: Frame) -> None:
    model, study, plants = frame.model, frame.study, frame.plants
    every_plant, candidates = range(len(plants)), fleet.candidates(study)
    most_new_mw = np.where(plants.buildable, plants.pick(study["max_new_mw"]), 0)
    new_limits = bounds(plants.pick(study["min_new_mw"]), most_new_mw)
    total_limits = bounds(plants.pick(study["min_total_mw"]), plants.pick(study["max_total_mw"]))
    model.new_mw = Var(every_plant, model.years, bounds=new_limits)
    model.capacity_mw = Var(every_plant, model.years, bounds=total_limits)

    @model.Constraint(every_plant, model.years)
    def plant_in_service(m: Model, plant: int, year: int) -> Any:
        """capacity = existing + new, each with built <= year < built + lifetime"""
        vintages = np.flatnonzero(plants.in_service[plant, :, year]).tolist()
        new_mw = sum(m.new_mw[plant, built] for built in vintages)
        new_mw += sum(
            m.dam_mw[at, year] for at in plants.stations(study, plant) if at in candidates
        )
        return m.capacity_mw[plant, year] - new_mw == float(plants.existing_mw[plant, year])

    investment = finance.plant_investment(study, plants)
    frame.add_cost("investment_cost", model.new_mw, investment.present_per_mw)
    fixed_per_mw = plants.pick(study["fixed_cost_per_mw_year"]) * frame.operating[plants.zone]
    frame.add_cost("fixed_cost", model.capacity_mw, fixed_per_mw)
