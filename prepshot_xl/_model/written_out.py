"""The model as an ordinary Pyomo one, with every step written out: to print, or for another solver.

A solve does without it: `compile` runs the same rules, but once for all steps that are alike.
"""

from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.core import (
    ConcreteModel,
    Constraint,
    Expression,
    Integers,
    Objective,
    Reals,
    Var,
)
from pyomo.core.expr import LinearExpression

from .._study.study import Study
from .model import Rule, declared_model
from .quantities import Index, Terms, Variable


def pyomo_model(study: Study) -> Any:
    """It minimises the present value of all costs."""
    with PauseGC():
        model, pyomo = declared_model(study), ConcreteModel()
        model.state_with(LinearExpression, lambda variable: _Members(pyomo, variable))
        for component, exists, rule in model.rules:
            pyomo.add_component(component.name, _constraint(exists, rule))
        for cost in model.outline.costs:
            pyomo.add_component(cost.name, Expression(expr=model.present_cost(cost)))
        terms = [pyomo.component(cost.name) for cost in model.outline.costs]
        pyomo.total_cost = Objective(expr=sum(terms))
    return pyomo


def _indices(exists: np.ndarray) -> list[Index]:
    return [tuple(index) for index in np.argwhere(exists).tolist()]


def _constraint(exists: np.ndarray, rule: Rule) -> Any:
    return Constraint(_indices(exists), rule=lambda _, *index: rule(*index))


class _Members:
    def __init__(self, pyomo: Any, variable: Variable) -> None:
        def bounds(_: Any, *index: int) -> tuple[float, float]:
            return variable.low.item(index), variable.high.item(index)

        domain = Integers if variable.component.is_whole else Reals
        own = Var(_indices(variable.exists), domain=domain, bounds=bounds)
        pyomo.add_component(variable.component.name, own)
        self._by_index = {index: own[index] for index in _indices(variable.exists)}

    def member(self, index: Index, may_lack_some: bool) -> Any:
        return self._by_index.get(index)

    def terms(self, owner: int, times: np.ndarray, weights: np.ndarray) -> Terms:
        return weights.tolist(), [self._by_index[owner, when] for when in times.tolist()]
