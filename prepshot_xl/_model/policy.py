"""Carbon caps and the carbon tax."""

from typing import Any

import numpy as np
from pyomo.core import Var

from .._study.study import Study
from .frame import Frame, Model
from .running import priced_output


def add_policy(frame: Frame) -> None:
    model, study, plants = frame.model, frame.study, frame.plants
    t_per_mwh = frame.plant_input("emission_t_per_mwh")
    tax_per_t = frame.by_step(study["carbon_tax_per_t"])[plants.zone]
    tax_per_mw = t_per_mwh * tax_per_t * frame.present_h[plants.zone]
    frame.add_cost_expression("carbon_tax_cost", priced_output(frame, tax_per_mw))
    # Tonnes in a year are scaled to the size of the other rows, which are in MW.
    scale_h = cap_scale_h(frame.study)
    year_of = np.array(frame.year_of)
    caps = range(len(study.caps))
    cap_steps = [(cap, study.caps[cap].year * frame.year_steps) for cap in caps]
    model.unused_allowance = Var(cap_steps, bounds=(0, None))

    @model.Constraint(caps)
    def carbon_cap(m: Model, number: int) -> Any:
        """weighted emissions of the cap's zones in its year + unused allowance = cap"""
        cap = study.caps[number]
        covered = np.outer(np.isin(plants.zone, cap.zones), year_of == cap.year)
        emitted = priced_output(frame, covered * t_per_mwh * frame.weight_h / scale_h)
        return emitted + m.unused_allowance[cap_steps[number]] == cap.limit_t / scale_h


def cap_scale_h(study: Study) -> float:
    return float(study.step_weight_h.mean())
