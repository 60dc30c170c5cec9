"""Numbers that differ from step to step, so that one call of a rule states many rows.

A rule is written for one index. It is called with a `Varying` in the place of each part of that,
and its Pyomo expression then holds for all those rows at once. Where it takes a decision that is
not the same for all of them, they are sorted by the answer, and it is called again for each kind.
"""

import operator
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

_NUMBERS = (int, float, np.number, np.bool_)


class RowsDifferError(Exception):
    """Only rows with the same answer can be stated together."""

    def __init__(self, answers: np.ndarray) -> None:
        self.answers = answers


def varying(values: np.ndarray) -> Any:
    """A plain number, if they are all the same."""
    first = values.item(0)
    is_same = values == first if first == first else np.isnan(values)
    return first if is_same.all() else Varying(values)


def values_of(number: Any) -> Any:
    return number.values if type(number) is Varying else number


def param(array: np.ndarray, *index: Any) -> Any:
    """array[index], for use in a rule."""
    if Varying not in map(type, index):
        return array.item(index)
    return varying(array[tuple(map(values_of, index))])


class Param:
    """An array with one axis that rules index, as in `year_of[k]`."""

    def __init__(self, array: np.ndarray) -> None:
        self._array = array

    def __getitem__(self, at: Any) -> Any:
        return param(self._array, at)


def _with_number(operation: Callable[[Any, Any], Any], is_reflected: bool = False) -> Any:
    def method(self: "Varying", other: Any) -> Any:
        if not isinstance(other, (Varying, *_NUMBERS)):
            return NotImplemented  # Pyomo's side makes the expression
        operands = self.values, values_of(other)
        return varying(operation(*(operands[::-1] if is_reflected else operands)))

    return method


def _counted(values: Any) -> Any:
    """Python counts True as 1, where NumPy would take True + True to be True."""
    return values + 0 if np.asarray(values).dtype == bool else values


def _arithmetic(operation: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    def on_numbers(left: Any, right: Any) -> Any:
        return operation(_counted(left), _counted(right))

    return _with_number(on_numbers), _with_number(on_numbers, is_reflected=True)


class Varying:
    """A number for each row, and not the same for all. Pyomo takes it for a mutable Param."""

    __slots__ = ("values",)
    __array_ufunc__ = None  # so that a NumPy number leaves the arithmetic to us

    def __init__(self, values: np.ndarray) -> None:
        self.values = values

    __add__, __radd__ = _arithmetic(operator.add)
    __sub__, __rsub__ = _arithmetic(operator.sub)
    __mul__, __rmul__ = _arithmetic(operator.mul)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv)
    __floordiv__, __rfloordiv__ = _arithmetic(operator.floordiv)
    __mod__, __rmod__ = _arithmetic(operator.mod)
    __eq__, __ne__ = _with_number(operator.eq), _with_number(operator.ne)
    __lt__, __le__ = _with_number(operator.lt), _with_number(operator.le)
    __gt__, __ge__ = _with_number(operator.gt), _with_number(operator.ge)

    def __neg__(self) -> Any:
        return 0 - self

    def __bool__(self) -> bool:
        answers = varying(self.values != 0)
        if type(answers) is Varying:
            raise RowsDifferError(answers.values)
        return bool(answers)

    def _as_one_number(self) -> NoReturn:
        raise RowsDifferError(self.values)

    __index__ = __int__ = __float__ = __hash__ = _as_one_number

    # What Pyomo asks of a part of an expression.
    def is_numeric_type(self) -> bool:
        return True

    def is_expression_type(self, _system: Any = None) -> bool:
        return False

    def is_potentially_variable(self) -> bool:
        return False

    def is_constant(self) -> bool:
        return False
