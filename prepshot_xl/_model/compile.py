"""From the model's Pyomo rules to matrices, once. Later changes are made to the matrices.

A rule that repeats in every step is stated in Pyomo once for all steps that are alike: see
`varying`. Pyomo would take longer to hold a million variables than HiGHS takes to find them.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pyomo.core.expr import LinearExpression

from .._study.study import Study
from .matrix import Entries, Matrix
from .model import Model, Rule, declared_model
from .program import ABSENT, Family, Program
from .quantities import Index, Terms, Variable
from .terms import (
    Member,
    Relation,
    Term,
    UnsupportedModelError,
    WeightedSum,
    add_terms,
    relation_of,
)
from .varying import RowsDifferError, Varying, values_of, varying


def program_of(study: Study) -> Program:
    """It minimises the present value of all costs."""
    return compile_model(declared_model(study))


def compile_model(model: Model) -> Program:
    columns = _families({name: each.exists for name, each in model.variables.items()})
    rows = _families({component.name: exists for component, exists, _ in model.rules})
    variables = list(model.variables.values())
    model.state_with(LinearExpression, lambda each: _Columns(each, columns[each.component.name]))
    low = np.concatenate([each.low[each.exists] for each in variables]).astype(float)
    high = np.concatenate([each.high[each.exists] for each in variables]).astype(float)
    for name, family in columns.items():
        _require_bounds(name, low[family.positions], high[family.positions])
    with np.errstate(invalid="ignore", divide="ignore"):  # what is not a number is refused by name
        matrix, row_low, row_high = _constraints(model, rows, len(low))
        cost = _cost(model, len(low))
    step = np.full(len(low), ABSENT)
    for name in columns.keys() & model.outline.names(is_by_step=True):
        step[columns[name].positions] = columns[name].index[:, -1]
    whole = [columns[name].positions for name in model.outline.names(is_whole=True)]
    return Program(
        cost=cost,
        offset=0.0,
        matrix=matrix,
        row_low=row_low,
        row_high=row_high,
        low=low,
        high=high,
        rows=rows,
        columns=columns,
        step=step,
        whole=np.concatenate([np.zeros(0, int), *whole]),
        outline=model.outline,
    )


def _families(masks: dict[str, np.ndarray]) -> dict[str, Family]:
    families, first = {}, 0
    for name, exists in masks.items():
        index = np.argwhere(exists)
        families[name] = Family(index, first + np.arange(len(index)))
        first += len(index)
    return families


class _Columns:
    """A variable's members, as its columns."""

    def __init__(self, variable: Variable, family: Family) -> None:
        self._grid = np.broadcast_to(ABSENT, variable.exists.shape)
        if len(family.positions):
            self._grid = np.full(variable.exists.shape, ABSENT, np.int32)
            self._grid[variable.exists] = family.positions

    def member(self, index: Index, may_lack_some: bool) -> Member | None:
        if Varying not in map(type, index):
            column = self._grid.item(index) if min(index) >= 0 else ABSENT
            return None if column == ABSENT else Member(column)
        parts = tuple(map(values_of, index))
        columns = self._grid[parts]
        for part in parts:  # NumPy would count a negative one from the end
            columns[np.broadcast_to(part < 0, columns.shape)] = ABSENT
        is_absent = columns == ABSENT
        return None if (is_absent.all() if may_lack_some else is_absent.any()) else Member(columns)

    def terms(self, owner: int, times: np.ndarray, weights: np.ndarray) -> Terms:
        return [1.0], [WeightedSum(self._grid[owner, times], weights)]


def _constraints(
    model: Model, families: dict[str, Family], width: int
) -> tuple[Matrix, np.ndarray, np.ndarray]:
    count = sum(len(family.positions) for family in families.values())
    low, high, parts = np.empty(count), np.empty(count), []
    for component, _, rule in model.rules:
        family, entries = families[component.name], _Entries()
        try:
            for rows, relation in _stated(rule, family, component.is_by_step):
                low[rows], high[rows] = relation.low, relation.high
                entries.add(rows, relation.terms)
        except UnsupportedModelError as fault:
            raise UnsupportedModelError(f"{component.name}: {fault}") from None
        _require_bounds(component.name, low[family.positions], high[family.positions])
        parts.append(entries.matrix(component.name, (count, width)).entries)
    rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
    return Matrix(rows, columns, values, (count, width)), low, high


def _stated(rule: Rule, family: Family, is_repeated: bool) -> Iterator[tuple[Any, Relation]]:
    """The rule's relation for each kind of row, with those rows; a lone one as a plain number."""
    if not is_repeated:
        for row, index in zip(family.positions.tolist(), family.index.tolist(), strict=True):
            yield row, relation_of(rule(*index))
        return
    kinds = [np.arange(len(family.positions))] if len(family.positions) else []
    while kinds:
        kind = kinds.pop()
        index = [varying(part) for part in family.index[kind].T]
        try:
            stated = rule(*index)
        except RowsDifferError as differ:
            kinds += _sorted_by(differ.answers, kind)
        except Exception:
            # It needs plain numbers, as NumPy's indexing does. A true fault comes again with those.
            if not (parts := [part for part in index if type(part) is Varying]):
                raise
            kinds += _sorted_by(parts[0].values, kind)
        else:
            rows = family.positions[kind]
            yield rows if len(rows) > 1 else rows.item(), relation_of(stated)


def _sorted_by(answers: np.ndarray, members: np.ndarray) -> list[np.ndarray]:
    which = np.unique(answers, return_inverse=True)[1]
    return np.split(members[np.argsort(which, kind="stable")], np.bincount(which).cumsum()[:-1])


class _Entries:
    """Of one constraint. Those of lone rows go to plain lists, which is quicker than NumPy."""

    def __init__(self) -> None:
        self._parts: list[Entries] = []
        self._of_lone_rows: list[tuple[int, int, float]] = []

    def add(self, rows: Any, terms: list[Term]) -> None:
        for factor, unknown in terms:
            if isinstance(unknown, WeightedSum):
                each_row, values = np.reshape(rows, (-1, 1)), np.outer(factor, unknown.weights)
                self._add(each_row, unknown.columns, values)
            elif type(rows) is int:
                self._of_lone_rows.append((rows, unknown.columns, factor))
            else:
                self._add(rows, unknown.columns, factor)

    def _add(self, rows: np.ndarray, columns: Any, values: Any) -> None:
        rows, columns, values = np.broadcast_arrays(rows, columns, values)
        exists = columns != ABSENT
        self._parts.append((rows[exists], columns[exists], values[exists]))

    def matrix(self, name: str, shape: tuple[int, int]) -> Matrix:
        rows, columns, values = np.reshape(self._of_lone_rows, (-1, 3)).T
        matrix = Matrix.of([*self._parts, (rows.astype(int), columns.astype(int), values)], shape)
        if not np.isfinite(matrix.values).all():
            raise UnsupportedModelError(f"{name}: a coefficient is NaN or infinite")
        return matrix


def _cost(model: Model, width: int) -> np.ndarray:
    cost = np.zeros(width)
    for each in model.outline.costs:
        terms: list[Term] = []
        add_terms(model.present_cost(each), 1.0, terms)
        entries = _Entries()
        entries.add(0, terms)
        _, columns, values = entries.matrix(each.name, (1, width)).entries
        cost[columns] += values
    return cost


def _require_bounds(name: str, low: np.ndarray, high: np.ndarray) -> None:
    if not ((low < np.inf) & (high > -np.inf)).all():
        raise UnsupportedModelError(f"{name}: a bound is NaN, or infinite on the wrong side")
