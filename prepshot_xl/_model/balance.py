"""Meeting demand in every zone and step."""

from typing import Any

import numpy as np
from pyomo.core import Var, quicksum

from .frame import Frame, Model, bounds


def add_balance(frame: Frame) -> None:
    model, study = frame.model, frame.study
    zones = range(len(study.zones))
    demand_mw = frame.by_step(study.demand_mw)
    cost_per_mwh = frame.by_step(study["unserved_cost_per_mwh"])
    # Every zone has the variable, so that one with no plant or line still has a balance.
    most_mw = np.where(np.isnan(cost_per_mwh), 0, demand_mw.clip(min=0))
    model.unserved_mw = Var(zones, model.steps, bounds=bounds(0.0, most_mw))

    @model.Constraint(zones, model.steps)
    def power_balance(m: Model, zone: int, k: int) -> Any:
        """output + imports after losses + unserved - exports - charging = demand"""
        supply_mw = quicksum((term(k) for term in frame.supply[zone]), m.unserved_mw[zone, k])
        return supply_mw == demand_mw.item(zone, k)

    present_per_mw = np.nan_to_num(cost_per_mwh) * frame.present_h
    frame.add_cost("unserved_cost", model.unserved_mw, present_per_mw)
