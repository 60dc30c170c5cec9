"""From the Pyomo model to matrices, once. Later changes are made to the matrices.

Pyomo's own matrix compiler takes nearly twice as long, and needs most of scipy.
"""

from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.core import Constraint, Var
from pyomo.core.base.var import VarData
from pyomo.core.expr import (
    EqualityExpression,
    LinearExpression,
    MonomialTermExpression,
    RangedExpression,
    SumExpression,
)
from pyomo.repn.standard_repn import generate_standard_repn

from .matrix import Matrix
from .program import ABSENT, Family, Program


class _Terms:
    """The variables and coefficients of one linear expression after another."""

    def __init__(self, column_of: dict[int, int]) -> None:
        self.column_of = column_of
        self.columns: list[int] = []
        self.values: list[float] = []

    def add(self, expression: Any, sign: float = 1.0) -> float:
        """Returns the constant. Plain sums, which nearly all ours are, are read directly."""
        constant = 0.0
        is_sum = type(expression) in (LinearExpression, SumExpression)
        for term in expression.args if is_sum else (expression,):
            kind = type(term)
            if kind is MonomialTermExpression:
                coefficient, variable = term.args
                self.columns.append(self.column_of[id(variable)])
                self.values.append(sign * coefficient)
            elif kind is VarData:
                self.columns.append(self.column_of[id(term)])
                self.values.append(sign)
            elif isinstance(term, int | float):
                constant += sign * term
            elif kind in (LinearExpression, SumExpression):
                constant += self.add(term, sign)
            elif term.is_named_expression_type():
                constant += self.add(term.expr, sign)
            else:
                constant += self._add_any(term, sign)
        return constant

    def _add_any(self, expression: Any, sign: float) -> float:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise ValueError(f"not linear: {expression}")
        self.columns += [self.column_of[id(variable)] for variable in form.linear_vars]
        self.values += [sign * coefficient for coefficient in form.linear_coefs]
        return float(sign * form.constant)

    def add_row(self, relation: Any) -> tuple[float, float]:
        """Returns the row's lower and upper bound."""
        if type(relation) is RangedExpression:
            low, body, high = relation.args
            constant = self.add(body)
            return low - constant, high - constant
        left, right = relation.args  # equal, or left <= right
        bound = -self.add(left) - self.add(right, -1.0)
        return (bound if type(relation) is EqualityExpression else -np.inf), bound


def compile_model(model: Any) -> Program:
    with PauseGC():
        columns, variables = _families(model, Var)
        rows, constraints = _families(model, Constraint)
        column_of = {id(variable): column for column, variable in enumerate(variables)}
        terms, cost = _Terms(column_of), _Terms(column_of)
        offset = cost.add(model.total_cost.expr)
        row_bounds, row_ends = [], [0]
        for constraint in constraints:
            row_bounds.append(terms.add_row(constraint.expr))
            row_ends.append(len(terms.columns))
        at_rows = np.repeat(np.arange(len(constraints)), np.diff(row_ends))
        entries = (at_rows, np.array(terms.columns, dtype=int), np.array(terms.values))
        row_low, row_high = np.array(row_bounds, dtype=float).T.copy()
        low, high = np.array([variable.bounds for variable in variables], dtype=float).T
        step = np.full(len(variables), ABSENT)
        for name, family in columns.items():
            last_set = list(model.component(name).index_set().subsets())[-1]
            if last_set is model.steps or last_set is model.period_starts:
                step[family.positions] = family.index[:, -1]
        return Program(
            step=step,
            cost=np.bincount(np.array(cost.columns, int), cost.values, len(variables)).astype(
                float
            ),
            offset=offset,
            matrix=Matrix.of([entries], (len(constraints), len(variables))),
            row_low=row_low,
            row_high=row_high,
            low=np.where(np.isnan(low), -np.inf, low),
            high=np.where(np.isnan(high), np.inf, high),
            rows=rows,
            columns=columns,
        )


def _families(model: Any, kind: type) -> tuple[dict[str, Family], list[Any]]:
    families: dict[str, Family] = {}
    members: list[Any] = []
    for component in model.component_objects(kind):
        own = dict(component.items())
        index = np.array(list(own), dtype=int).reshape(len(own), -1 if own else 2)
        families[component.name] = Family(index, np.arange(len(own)) + len(members))
        members += own.values()
    return families, members
