"""What a feature declares its variables, constraints and costs to.

Declaring is quick and needs no Pyomo, so Check can count a model that it never builds. Rules run
later, when every feature has had its turn. An index is a tuple of positions on its axes. A limit on
a single variable is a bound, not a constraint, and a constraint that cannot bind is left out.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._study.money import operating_factor
from .._study.study import Study
from .components import (
    STEP_AXIS,
    YEAR_AXIS,
    Axis,
    Blame,
    Component,
    Cost,
    CostKind,
    Loop,
    Outline,
    Role,
)
from .quantities import Members, Total, Variable
from .varying import Param, param

Rule = Callable[..., Any]  # of an index; gives a Pyomo relation, or (low, expression, high)
Blames = str | Blame | Sequence[Blame]  # a key alone is for a constraint, or an upper bound


class Model:
    def __init__(self, study: Study) -> None:
        self.study, self.time = study, study.time
        self.years = Axis(YEAR_AXIS, {"year": np.arange(len(study.years))})
        parts = {"year": self.time.year, "period": self.time.period, "step": self.time.step}
        self.steps = Axis(STEP_AXIS, parts, naming=3)
        self.year_of, self.previous = Param(self.time.year), Param(self.time.previous)
        self.outline = Outline()
        self.variables: dict[str, Variable] = {}
        self.totals: dict[str, Total] = {}
        self.rules: list[tuple[Component, np.ndarray, Rule]] = []

    @property
    def variable_count(self) -> int:
        return sum(int(np.count_nonzero(variable.exists)) for variable in self.variables.values())

    def axis(self, name: str) -> Axis:
        """The members of one of the study's sets."""
        return Axis(name, {name: np.arange(len(self.study.sets[name]))})

    def __getitem__(self, name: str) -> Any:
        """Another feature's variable or total."""
        return self.variables[name] if name in self.variables else self.totals[name]

    def variable(
        self,
        name: str,
        over: Sequence[Axis],
        unit: str,
        role: Role = Role.OPERATION,
        *,
        low: Any = 0.0,
        high: Any = np.inf,
        only: Any = True,
        whole: Any = None,
        blame: Blames = (),
        **traits: Any,
    ) -> Variable:
        """Arrays are broadcast over the axes; one with a single axis is by owner.

        `only` says which members exist. With `whole`, each is a whole multiple of its value there,
        unless that is NaN or 0. `traits` are further fields of `Component`.
        """
        component = self._declare(name, over, unit, blame, role=role, **traits)
        low, high, exists = (_spread(each, component) for each in (low, high, only))
        self.variables[name] = Variable(component, exists, low, high)
        if whole is not None:
            self.in_whole_units(self.variables[name], _spread(whole, component))
        return self.variables[name]

    def in_whole_units(self, variable: Variable, size: np.ndarray) -> None:
        """As `whole` does, for another feature's variable. `size` has its shape."""
        own, only = variable.component, variable.exists & (size > 0)
        assert own.role
        low = np.where(variable.low < 0, -np.inf, 0)
        units = self.variable(
            f"{own.name}_units", own.axes, "units", own.role, low=low, only=only, is_whole=True
        )
        self.outline.units[units.component.name] = own.name, size

        @self.constraint(
            own.axes, own.unit, name=f"{own.name}_in_units", only=only, scale=own.scale
        )
        def in_whole_units(*index: int) -> Any:
            at = index if len(index) > 1 else index[0]
            return variable[at] == param(size, *index) / own.scale * units[at]

    def constraint(
        self,
        over: Sequence[Axis],
        unit: str,
        *,
        only: Any = True,
        blame: Blames = (),
        name: str = "",
        **traits: Any,
    ) -> Callable[[Rule], Rule]:
        """Decorates a rule, whose name it takes."""

        def declare(rule: Rule) -> Rule:
            component = self._declare(name or rule.__name__, over, unit, blame, **traits)
            self.rules.append((component, _spread(only, component), rule))
            return rule

        return declare

    def total(self, name: str, over: Sequence[Axis], unit: str, scale: float = 1.0) -> Total:
        """The first feature to ask for it makes it."""
        if name not in self.totals:
            total = self.totals[name] = Total(Component(name, tuple(over), unit, scale))
            self.outline.totals[name] = total.component, total.parts
        return self.totals[name]

    def cost(
        self,
        name: str,
        kind: CostKind,
        quantity: Variable | Total,
        per_unit: np.ndarray,
        item: str = "",
    ) -> None:
        """A running cost, [owner, year]: for each hour of a quantity by step, else for the year.

        For a quantity by step it may also be by period, or period and step. The owner's zone pays.
        """
        payers = quantity.component.axes[0]
        annual, operating = per_unit, operating_factor(self.study)[payers.parts["zone"]]
        if quantity.component.is_by_step:
            annual = self.time.by_step(per_unit) * self.time.weight_h
            operating = self.time.by_step(operating)
        owners, paid_for = np.arange(len(payers)), quantity.component.name
        cost = Cost(
            name,
            kind,
            paid_for,
            payers,
            owners,
            annual * operating,
            annual,
            item,
            quantity.component.is_by_step,
        )
        self.outline.costs.append(cost)

    def state_with(
        self, linear: Callable[..., Any], members: Callable[[Variable], Members]
    ) -> None:
        """Gives the rules Pyomo's LinearExpression and variables, after which they can be run."""
        for quantity in (*self.variables.values(), *self.totals.values()):
            quantity.linear = linear
        for variable in self.variables.values():
            variable.members = members(variable)

    def present_cost(self, cost: Cost) -> Any:
        """As an expression, once rules can be run."""
        quantity = self[cost.quantity]
        per_unit = np.zeros(quantity.component.shape)
        for payer, owner in enumerate(cost.owners.tolist()):
            per_unit[owner] += cost.present_per_unit[payer]
        return quantity.weighted(per_unit * quantity.component.scale)

    def loop(
        self, first: Variable, owners: Sequence[int], second: Variable, others: Sequence[int]
    ) -> None:
        """Where both of a pair flow at once for no gain, the period is dispatched again."""
        self.outline.loops.append(Loop(first.component.name, owners, second.component.name, others))

    def _declare(
        self, name: str, over: Sequence[Axis], unit: str, blame: Blames, **traits: Any
    ) -> Component:
        if name in self.outline.components or name in self.totals:
            raise ValueError(f"{name} is declared twice")
        blame = Blame(blame) if isinstance(blame, str) else blame
        blames = (blame,) if isinstance(blame, Blame) else tuple(blame)
        self.outline.components[name] = Component(name, tuple(over), unit, blames=blames, **traits)
        return self.outline.components[name]


def _spread(values: Any, component: Component) -> np.ndarray:
    array = np.asarray(values)
    if array.ndim == 1:
        array = array.reshape(-1, *[1] * (len(component.axes) - 1))
    return np.broadcast_to(array, component.shape)


def declared_model(study: Study, most_variables: float = np.inf) -> Model:
    """It stops short once there are too many, as their arrays alone could fill the memory."""
    model = Model(study)
    for feature in study.catalogue.features:
        if feature.add_components and model.variable_count <= most_variables:
            feature.add_components(model)
    return model
