"""What the topics share while they add themselves to the model.

All steps of all periods and years are numbered in one run, `k`. Limits that involve a single
variable are its bounds, not constraints, and a constraint that cannot bind is left out.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from pyomo.core import ConcreteModel, Expression, RangeSet
from pyomo.core.expr import LinearExpression

from .._study import finance, fleet
from .._study.study import Study

Model = Any  # Pyomo adds a model's components at run time
Term = Callable[[int], Any]  # an expression in MW for step k


class Frame:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.plants = fleet.plants_of(study)
        self.corridors = fleet.corridors_of(study)
        year_count, period_count, self.period_steps = study.time_shape
        self.year_steps = period_count * self.period_steps
        self.year_of: list[int] = np.repeat(range(year_count), self.year_steps).tolist()
        # [zone, k]: the present value of 1 an hour through the hours that step k stands for.
        weight_h = np.broadcast_to(study.step_weight_h[:, None], study.time_shape)
        self.weight_h = weight_h.ravel()
        self.operating = finance.operating_factor(study)
        self.present_h = self.by_step(self.operating) * self.weight_h
        self.supply: list[list[Term]] = [[] for _ in study.zones]
        self.output: dict[int, Term] = {}  # by plant
        self.cost_terms: list[Any] = []
        self.model: Model = ConcreteModel()
        self.model.years = RangeSet(0, year_count - 1)
        self.model.steps = RangeSet(0, year_count * self.year_steps - 1)
        self.model.period_starts = RangeSet(0, len(self.year_of) - 1, self.period_steps)
        self.year_ends = range(self.year_steps - 1, len(self.year_of), self.year_steps)
        self._expandable = self.plants.expandable.tolist()
        self._existing_mw = self.plants.existing_mw.tolist()

    def by_step(self, array: np.ndarray) -> np.ndarray:
        """From [thing, year], with or without axes for period and step, to [thing, k]."""
        padded = array.reshape(array.shape + (1,) * (4 - array.ndim))
        spread = np.broadcast_to(padded, (len(array), *self.study.time_shape))
        return spread.reshape(len(array), len(self.year_of))

    def plant_input(self, key: str) -> np.ndarray:
        """[plant, k]."""
        return self.by_step(self.plants.pick(self.study[key]))

    def starts_period(self, k: int) -> bool:
        return k % self.period_steps == 0

    def capacity_mw(self, plant: int, k: int) -> Any:
        """A variable where the plan chooses the capacity, else a number."""
        year = self.year_of[k]
        if self._expandable[plant][year]:
            return self.model.capacity_mw[plant, year]
        return self._existing_mw[plant][year]

    def share_bounds(self, low: np.ndarray | float, high: np.ndarray | float) -> Callable[..., Any]:
        """Bounds at shares of a plant's capacity, in the years in which that is a known number."""
        known_mw = self.by_step(self.plants.existing_mw)
        is_open = self.by_step(self.plants.expandable) & (np.asarray(high) != 0)
        return bounds(low * known_mw, np.where(is_open, np.inf, high * known_mw))

    def add_cost(self, name: str, variable: Any, present_cost: np.ndarray) -> None:
        """Add a named cost term: each of a variable's members times its cost, in their order."""
        self.add_cost_expression(name, weighted_sum(variable, present_cost))

    def add_cost_expression(self, name: str, expression: Any) -> None:
        self.model.add_component(name, Expression(expr=expression))
        self.cost_terms.append(self.model.component(name))


def weighted_sum(variable: Any, weights: np.ndarray) -> Any:
    """Each of a variable's members times its weight, in their order."""
    members, used = list(variable.values()), np.flatnonzero(weights).tolist()
    return LinearExpression(
        linear_coefs=weights.ravel()[used].tolist(), linear_vars=[members[at] for at in used]
    )


def bounds(low: np.ndarray | float, high: np.ndarray | float) -> Callable[..., Any]:
    """A bounds rule that looks a variable's two-part index up in arrays."""
    lows, highs = (side.tolist() for side in np.broadcast_arrays(low, high))
    return lambda _, thing, when: (lows[thing][when], highs[thing][when])


def where(needed: np.ndarray) -> list[tuple[int, ...]]:
    """The indices at which a constraint is needed."""
    return list(zip(*(axis.tolist() for axis in np.nonzero(needed)), strict=True))
