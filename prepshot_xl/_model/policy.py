"""Carbon caps, the carbon tax, and offsets."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo.core import Var
from pyomo.core.expr import InequalityExpression

from .._study.study import Study
from .frame import Frame, Model, weighted_sum, where
from .running import priced_output


def cap_scale_h(study: Study) -> float:
    """Tonnes in a year are divided by this, to the size of the other rows, which are in MW."""
    return float(study.step_weight_h.mean())


def _emissions(frame: Frame, weights: np.ndarray) -> Any:
    """`weights` is [plant, year]."""
    t_per_mwh = frame.plants.pick(frame.study["emission_t_per_mwh"]) * weights
    return priced_output(
        frame, frame.by_step(t_per_mwh) * frame.weight_h / cap_scale_h(frame.study)
    )


def net_emissions(frame: Frame, zones: Sequence[int], year_weights: np.ndarray) -> Any:
    weights = np.outer(np.isin(range(len(frame.study.zones)), zones), year_weights)
    bought = weights[frame.study["offset_share"] > 0]
    return _emissions(frame, weights[frame.plants.zone]) + weighted_sum(
        frame.model.offsets, -bought
    )


def add_policy(frame: Frame) -> None:
    model, study, plants = frame.model, frame.study, frame.plants
    t_per_mwh = frame.plant_input("emission_t_per_mwh")
    tax_per_t = frame.by_step(study["carbon_tax_per_t"])[plants.zone]
    tax_per_mw = t_per_mwh * tax_per_t * frame.present_h[plants.zone]
    frame.add_cost_expression("carbon_tax_cost", priced_output(frame, tax_per_mw))
    years, may_buy = np.arange(len(study.years)), study["offset_share"] > 0
    model.offsets = Var(where(may_buy), bounds=(0, None))
    net_per_t = (study["offset_price_per_t"] - study["carbon_tax_per_t"]) * frame.operating
    frame.add_cost("offset_cost", model.offsets, net_per_t[may_buy] * cap_scale_h(study))

    @model.Constraint(where(may_buy))
    def offset_limit(m: Model, zone: int, year: int) -> Any:
        """offsets <= share * emissions, not counting plant that removes carbon"""
        emits = plants.pick(study["emission_t_per_mwh"]) > 0
        shares = np.outer(plants.zone == zone, years == year) * study["offset_share"][zone, year]
        return m.offsets[zone, year] <= _emissions(frame, shares * emits)

    @model.Constraint(range(len(study.caps)))
    def carbon_cap(_: Model, number: int) -> Any:
        """weighted emissions of the cap's zones in its year, less offsets <= cap"""
        cap = study.caps[number]
        emitted = net_emissions(frame, cap.zones, 1.0 * (years == cap.year))
        # Not <=, which gives a bare True or False where nothing emits.
        return InequalityExpression((emitted, cap.limit_t / cap_scale_h(study)), strict=False)
