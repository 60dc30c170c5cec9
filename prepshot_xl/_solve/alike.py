"""Finding the columns, or rows, of a program that one can stand for."""

from collections.abc import Mapping

import numpy as np

from .._model.matrix import Matrix
from .._model.program import ABSENT, Family


def first_alike(matrix: Matrix, among: np.ndarray, *keys: np.ndarray) -> np.ndarray:
    """For each column, the first that has the same entries and keys. Only those `among` pair up.

    Columns are compared by a sum of their entries with random weights, which takes one sort.
    """
    random = np.random.default_rng(0)
    columns = np.flatnonzero(among)
    mark = matrix.transposed_times(random.uniform(1, 2, matrix.shape[0]))[columns]
    keys = (mark, *(key[columns] for key in keys))
    order = np.lexsort(keys)
    is_new = np.zeros(len(columns), bool)
    is_new[:1] = True
    for key in keys:
        in_order = key[order]
        is_new[1:] |= in_order[1:] != in_order[:-1]
    first, columns = np.arange(matrix.shape[1]), columns[order]
    first[columns] = columns[is_new][np.cumsum(is_new) - 1]
    return first


def numbered_by_span(
    families: Mapping[str, Family], step: np.ndarray, span_of_step: np.ndarray
) -> np.ndarray:
    """For each row or column, a number that it shares with its like in the same span of steps."""
    first = np.arange(len(step))
    for family in families.values():
        own = family.positions
        if len(own) and step[own[0]] != ABSENT:
            parts = (*family.index.T[:-1], span_of_step[step[own]])
            keys = np.ravel_multi_index(parts, [part.max() + 1 for part in parts])
            _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
            first[own] = own[firsts[which]]
    return np.unique(first, return_inverse=True)[1]
