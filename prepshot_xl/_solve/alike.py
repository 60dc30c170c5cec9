"""Finding columns that matter to a program only by their total."""

import numpy as np

from .._model.matrix import Matrix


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
