"""Carbon caps and the carbon tax."""

from typing import Any

import numpy as np
from pyomo.core.expr import InequalityExpression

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

    @model.Constraint(range(len(study.caps)))
    def carbon_cap(_: Model, number: int) -> Any:
        """weighted emissions of the cap's zones in its year <= cap"""
        cap = study.caps[number]
        covered = np.outer(np.isin(plants.zone, cap.zones), year_of == cap.year)
        emitted = priced_output(frame, covered * t_per_mwh * frame.weight_h / scale_h)
        # Not <=, which gives a bare True or False where nothing emits.
        return InequalityExpression((emitted, cap.limit_t / scale_h), strict=False)


def cap_scale_h(study: Study) -> float:
    return float(study.step_weight_h.mean())
