"""Reserve margins, shares, energy limits, investment ceilings and the carbon budget.

Each is one row, `amount <= limit`, numbered as in `targets_of`.
"""

from typing import Any

import numpy as np
from pyomo.core import Constraint
from pyomo.core.expr import InequalityExpression

from .._study import finance, fleet
from .._study.study import Study
from .._study.targets import Target, building_years, peak_mw, targets_of
from .frame import Frame, weighted_sum
from .policy import cap_scale_h, net_emissions
from .running import priced_output

Row = tuple[Any, float]


def row_unit(study: Study, target: Target) -> float:
    """The MW, MWh, money or tonnes in one unit of its row, which keeps rows near MW in size."""
    if target.key == "carbon_budget":
        return cap_scale_h(study) * float(finance.span_years(study).mean())
    return {"reserve_margin": 1.0, "investment_ceiling": 1e6}.get(target.key, cap_scale_h(study))


def _covered(frame: Frame, target: Target, technologies: bool = True) -> np.ndarray:
    """[plant, year]."""
    chosen = np.isin(frame.plants.zone, target.zones)
    if technologies and target.technologies:
        chosen &= np.isin(frame.plants.technology, target.technologies)
    return np.outer(chosen, np.arange(len(frame.study.years)) == target.year)


def _energy(frame: Frame, weights: np.ndarray) -> Any:
    return priced_output(frame, frame.by_step(weights) * frame.weight_h / cap_scale_h(frame.study))


def _reserve_margin(frame: Frame, target: Target) -> Row:
    """sum of credit * capacity >= (1 + margin) * peak demand"""
    credit = np.nan_to_num(frame.study["capacity_credit"])[frame.plants.technology, None]
    firm_mw = weighted_sum(frame.model.capacity_mw, -credit * _covered(frame, target))
    return firm_mw, -(1 + target.value) * peak_mw(frame.study, target)


def _minimum_share(frame: Frame, target: Target) -> Row:
    """their generation >= share * all generation other than storage's"""
    is_primary = ~frame.study.is_type("storage")[frame.plants.technology, None]
    of_all = _covered(frame, target, technologies=False) & is_primary
    return _energy(frame, target.value * of_all - _covered(frame, target)), 0.0


def _minimum_energy(frame: Frame, target: Target) -> Row:
    return _energy(frame, -1.0 * _covered(frame, target)), -1000 * target.value


def _maximum_energy(frame: Frame, target: Target) -> Row:
    return _energy(frame, _covered(frame, target)), 1000 * target.value


def _investment_ceiling(frame: Frame, target: Target) -> Row:
    """overnight cost of new plant, dams and lines <= ceiling * years of building"""
    model, study, covered = frame.model, frame.study, _covered(frame, target)
    per_mw = np.nan_to_num(frame.plants.pick(study["capital_cost_per_mw"]))
    spent = weighted_sum(model.new_mw, per_mw * covered * frame.plants.buildable / 1e6)
    per_mw = study["dam_cost_per_mw"][:, None] * covered[frame.plants.of_stations(study)]
    spent += weighted_sum(model.new_dam_mw, per_mw[fleet.dams_of(study).buildable] / 1e6)
    if not target.technologies:
        ends = np.isin(fleet.line_ends(study), target.zones).mean(axis=1)
        chosen = np.outer(ends, np.arange(len(study.years)) == target.year)
        spent += weighted_sum(model.new_line_mw, finance.line_capital_per_mw(study) * chosen / 1e6)
    return spent, 1e6 * target.value * building_years(study)[target.year]


def _carbon_budget(frame: Frame, target: Target) -> Row:
    """emissions less offsets, summed over every calendar year <= budget"""
    span = finance.span_years(frame.study)
    return net_emissions(frame, target.zones, span / span.mean()), 1e6 * target.value


_ROWS = {
    "reserve_margin": _reserve_margin,
    "minimum_share": _minimum_share,
    "minimum_energy": _minimum_energy,
    "maximum_energy": _maximum_energy,
    "investment_ceiling": _investment_ceiling,
    "carbon_budget": _carbon_budget,
}


def add_targets(frame: Frame) -> None:
    targets = targets_of(frame.study)

    def rule(_: Any, number: int) -> Any:
        target = targets[number]
        amount, limit = _ROWS[target.key](frame, target)
        return InequalityExpression((amount, float(limit) / row_unit(frame.study, target)), False)

    for key in _ROWS:
        own = [number for number, target in enumerate(targets) if target.key == key]
        frame.model.add_component(key, Constraint(own, rule=rule))
