"""What stands of each row of Existing plants, as the plan closes and extends it."""

from typing import Any

import numpy as np

from ..._model.components import CostKind, Role
from ..._model.model import Model
from ..._model.quantities import Variable
from ..._study.money import discount_factor, operating_factor
from ..assets.vintages import INVESTMENT, add_investment
from ..plants.fleet import plants_of
from .inputs import CLOSURE_COST, EXTENSION_COST
from .lives import extensions_of, is_followed, lives_of, row_axis, step_mw

LIFE_EXTENSION = CostKind("Life extension", "investment", chart_group=INVESTMENT.label)
# As part of investment, it is among what a stress test takes over from the plan.
CLOSURE = CostKind("Closure", "investment")


def add_components(model: Model) -> None:
    study, lives = model.study, lives_of(model.study)
    followed = is_followed(study, lives)
    if not followed.any():
        return
    over, size_mw = (row_axis(study), model.years), study["existing_mw"]
    arrives, may_extend, may_serve = lives.arrives, lives.may_extend, lives.may_serve
    whole_mw = step_mw(study) if step_mw(study)[lives.has_choice].any() else None
    closed_mw = model.variable(
        "closed_mw", over, "MW", Role.INVESTMENT, only=lives.may_close, whole=whole_mw
    )
    extended_mw = model.variable(
        "extended_mw", over, "MW", Role.INVESTMENT, only=may_extend, whole=whole_mw
    )
    kept_mw = model.variable("kept_mw", over, "MW", Role.TOTAL, only=followed[:, None] & may_serve)
    was_there = arrives | np.pad(may_serve, ((0, 0), (1, 0)))[:, :-1]
    # It is never negative, so nothing reopens and only what has not closed can be extended.
    leaving_mw = model.variable(
        "leaving_mw", over, "MW", Role.TOTAL, only=followed[:, None] & was_there
    )

    @model.constraint(over, "MW", only=leaving_mw.exists)
    def plant_kept(row: int, year: int) -> Any:
        """kept + leaving = what was kept in the modelled year before, or at first all of it"""
        before_mw = size_mw.item(row) if arrives[row, year] else kept_mw[row, year - 1]
        return kept_mw.get((row, year)) + leaving_mw[row, year] - before_mw == 0

    @model.constraint(over, "MW", only=kept_mw.exists)
    def plant_leaving(row: int, year: int) -> Any:
        """at the end of its life, kept = extended; in other years, leaving = closed early"""
        if may_extend[row, year]:
            return kept_mw[row, year] - extended_mw[row, year] == 0
        return leaving_mw[row, year] - closed_mw.get((row, year)) == 0

    plant_of_row, is_undecided = plants_of(study).of_existing(study), lives.is_undecided
    for row in np.flatnonzero(lives.has_choice).tolist():
        model["kept_capacity_mw"].add(plant_of_row[row], kept_mw, row, is_undecided[row])
        model["closed_capacity_mw"].add(plant_of_row[row], closed_mw, row)

    if may_extend.any():
        per_mw = np.broadcast_to(study[EXTENSION_COST][:, None], may_extend.shape)
        wacc = study["wacc"][study["existing_technology"], study["existing_zone"]]
        extensions = extensions_of(study, lives)
        add_investment(
            model, "extension_cost", LIFE_EXTENSION, extended_mw, extensions, per_mw, wacc
        )
    if study[CLOSURE_COST][followed].any():
        _add_closure_cost(model, leaving_mw, kept_mw)


def _add_closure_cost(model: Model, leaving_mw: Variable, kept_mw: Variable) -> None:
    """Every MW pays once, so that no choice escapes it: what outlasts the study pays at its end."""
    study, zones = model.study, model.study["existing_zone"]
    paying_mw = model.total("paying_for_closure_mw", kept_mw.component.axes, "MW")
    at_the_end = np.zeros(kept_mw.exists.shape)
    at_the_end[:, -1] = (1 + study["discount_rate"][zones, -1]) ** -float(study.time.span_years[-1])
    for row in np.flatnonzero(study[CLOSURE_COST]).tolist():
        paying_mw.add(row, leaving_mw, row)
        paying_mw.add(row, kept_mw, row, at_the_end[row])
    # One payment at the start of a modelled year, as the yearly amount that is worth the same.
    per_year = (discount_factor(study) / operating_factor(study))[zones]
    model.cost("closure_cost", CLOSURE, paying_mw, study[CLOSURE_COST][:, None] * per_year)
