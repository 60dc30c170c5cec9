"""Reading the Pyomo expression of a rule as columns and coefficients, for all its rows at once."""

import math
from typing import Any, NamedTuple

import numpy as np
from pyomo.core.expr import (
    DivisionExpression,
    EqualityExpression,
    InequalityExpression,
    NegationExpression,
    NumericValue,
    ProductExpression,
    RangedExpression,
    SumExpression,
)

from .varying import values_of

Numbers = Any  # one for all the rows, or an array with one for each


class UnsupportedModelError(ValueError):
    """The model says something that our linear program cannot: our fault, not the input's."""


class _Unknown(NumericValue):
    """Pyomo takes it for a variable."""

    __slots__ = ()

    def is_variable_type(self) -> bool:
        return True

    def is_potentially_variable(self) -> bool:
        return True


class Member(_Unknown):
    """A variable's member in each row, by its column. It is nothing where that is ABSENT."""

    __slots__ = ("columns",)

    def __init__(self, columns: Numbers) -> None:
        self.columns = columns


class WeightedSum(_Unknown):
    """Of many members, such as a year's output. It is the same in each row."""

    __slots__ = ("columns", "weights")

    def __init__(self, columns: np.ndarray, weights: np.ndarray) -> None:
        self.columns, self.weights = columns, weights


Term = tuple[Numbers, Member | WeightedSum]


class Relation(NamedTuple):
    """low <= the sum of the terms <= high"""

    low: Numbers
    terms: list[Term]
    high: Numbers


def relation_of(stated: Any) -> Relation:
    """From what a rule returns."""
    terms: list[Term] = []
    if isinstance(stated, EqualityExpression | InequalityExpression | RangedExpression):
        if np.any(getattr(stated, "strict", False)):
            raise UnsupportedModelError("an inequality is strict")
        if not isinstance(stated, RangedExpression):
            left, right = stated.args
            high = -add_terms(left, 1.0, terms) - add_terms(right, -1.0, terms)
            return Relation(high if type(stated) is EqualityExpression else -math.inf, terms, high)
        stated = stated.args
    if not (isinstance(stated, tuple) and len(stated) == 3):
        raise UnsupportedModelError("it is not an equation, an inequality or a range")
    low, body, high = stated
    constant = add_terms(body, 1.0, terms)
    return Relation(_end(low, -math.inf) - constant, terms, _end(high, math.inf) - constant)


def add_terms(part: Any, factor: Numbers, terms: list[Term]) -> Numbers:
    """Those of factor * part. Returns its constant."""
    if isinstance(part, Member | WeightedSum):
        terms.append((factor, part))
        return 0.0
    if _is_number(part):
        return factor * _number(part)
    if isinstance(part, SumExpression):
        return sum((add_terms(each, factor, terms) for each in part.args), 0.0)
    if isinstance(part, NegationExpression):
        return add_terms(part.arg(0), -factor, terms)
    if isinstance(part, ProductExpression):
        for number, other in (part.args, part.args[::-1]):
            if _is_number(number):
                return add_terms(other, factor * _number(number), terms)
    if isinstance(part, DivisionExpression) and _is_number(part.arg(1)):
        return add_terms(part.arg(0), factor / _number(part.arg(1)), terms)
    raise UnsupportedModelError("it is not linear in this model's variables")


def _is_number(part: Any) -> bool:
    return not (isinstance(part, NumericValue) and part.is_potentially_variable())


def _number(part: Any) -> Numbers:
    if not isinstance(part, NumericValue):
        return values_of(part)
    if part.is_expression_type():
        return part._apply_operation([_number(each) for each in part.args])
    return part()


def _end(end: Any, if_none: float) -> Numbers:
    if not _is_number(end):
        raise UnsupportedModelError("an end of its range is a variable")
    return if_none if end is None else _number(end)
