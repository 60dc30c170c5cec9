"""Variables and totals, as a feature's rules use them: `charge_mw[store, k]`."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from .components import Component, Factor, Part
from .varying import param

Expression = Any  # Pyomo's
Index = tuple[Any, ...]  # each part a position, or a `Varying` of them
Terms = tuple[list[float], list[Any]]  # coefficients, and their Pyomo variables


class _Quantity:
    component: Component

    def weighted(self, weights: np.ndarray) -> Expression:
        """The sum of its members, each times its weight. `weights` has its shape."""
        coefficients: list[float] = []
        members: list[Any] = []
        for owner in np.flatnonzero(weights.any(axis=1)).tolist():
            self.add_terms(owner, weights[owner], (coefficients, members))
        return self.linear(linear_coefs=coefficients, linear_vars=members)

    def add_terms(self, owner: int, weights: np.ndarray, terms: Terms) -> None:
        raise NotImplementedError

    linear: Callable[..., Expression]  # Pyomo's LinearExpression, once the rules are run


class Members(Protocol):
    """What stands for a variable's members in Pyomo's expressions."""

    def member(self, index: Index, may_lack_some: bool) -> Expression | None:
        """None if it does not exist, or in some rows does not."""

    def terms(self, owner: int, times: np.ndarray, weights: np.ndarray) -> Terms: ...


class Variable(_Quantity):
    members: Members  # once the rules are run

    def __init__(self, component: Component, exists: np.ndarray, low: Any, high: Any) -> None:
        self.component, self.exists = component, exists
        self.low, self.high = low, high

    def __getitem__(self, index: Any) -> Expression:
        if (member := self.members.member(_as_index(index), may_lack_some=False)) is None:
            raise KeyError(f"{self.component.name} has no such member")
        return member

    def get(self, index: Any) -> Expression:
        """The member where it exists, and else 0."""
        member = self.members.member(_as_index(index), may_lack_some=True)
        return 0 if member is None else member

    def __contains__(self, index: Any) -> bool:
        return bool(param(self.exists, *_as_index(index)))

    def add_terms(self, owner: int, weights: np.ndarray, terms: Terms) -> None:
        if len(used := np.flatnonzero((weights != 0) & self.exists[owner])):
            coefficients, members = self.members.terms(owner, used, weights[used])
            terms[0].extend(coefficients)
            terms[1].extend(members)


def _as_index(index: Any) -> Index:
    return index if isinstance(index, tuple) else (index,)


class Total(_Quantity):
    """A sum that several features add to, such as the supply of each zone in each step."""

    def __init__(self, component: Component) -> None:
        self.component = component
        self.parts: list[list[Part]] = [[] for _ in range(component.shape[0])]
        self._sources: list[list[tuple[Factor, Variable | Total, int]]] = [[] for _ in self.parts]

    def add(self, owner: int, source: "Variable | Total", of: int, factor: Factor = 1.0) -> None:
        """At each time, total[owner] gains factor * source[of]."""
        each = np.asarray(factor, float)
        factor = each.item(0) if (each == each.item(0)).all() else each
        self.parts[owner].append((factor, source.component.name, int(of)))
        self._sources[owner].append((factor, source, int(of)))

    def variables(self, owner: int) -> Iterator[tuple[Factor, Variable, int]]:
        for factor, source, of in self._sources[owner]:
            if isinstance(source, Total):
                for inner_factor, variable, inner_of in source.variables(of):
                    yield factor * inner_factor, variable, inner_of
            else:
                yield factor, source, of

    @cached_property
    def _flat(self) -> list[list[tuple[Factor, Variable, int]]]:
        return [list(self.variables(owner)) for owner in range(len(self.parts))]

    def __getitem__(self, index: tuple[int, int]) -> Expression:
        owner, when = index
        coefficients, members = [], []
        for factor, variable, of in self._flat[owner]:
            if (member := variable.members.member((of, when), may_lack_some=True)) is not None:
                by_time = isinstance(factor, np.ndarray)
                coefficients.append(param(np.asarray(factor), when) if by_time else factor)
                members.append(member)
        return self.linear(linear_coefs=coefficients, linear_vars=members)

    def add_terms(self, owner: int, weights: np.ndarray, terms: Terms) -> None:
        for factor, variable, of in self._flat[owner]:
            variable.add_terms(of, factor * weights, terms)
