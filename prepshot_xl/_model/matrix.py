"""The little that we need of a sparse matrix. SciPy would add a third to the download."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

Entries = tuple[np.ndarray, np.ndarray, np.ndarray]  # rows, columns, values


@dataclass(frozen=True)
class Matrix:
    """Its entries are in order of row, then column; none is zero or repeated."""

    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray
    shape: tuple[int, int]

    @classmethod
    def of(cls, parts: Iterable[Entries], shape: tuple[int, int]) -> "Matrix":
        """Entries in one place are added up."""
        rows, columns, values = (np.concatenate(each) for each in zip(*parts, strict=True))
        width = max(shape[1], 1)
        places = rows.astype(np.int64) * width + columns
        del rows, columns
        order = np.argsort(places, kind="stable")  # quick where most are in order already
        places, values = places[order], values[order]
        is_new = np.ones(len(places), bool)
        is_new[1:] = places[1:] != places[:-1]
        sums = np.bincount(np.cumsum(is_new) - 1, values)
        places = places[is_new][sums != 0]
        return cls(places // width, places % width, sums[sums != 0], shape)

    @property
    def entries(self) -> Entries:
        return self.rows, self.columns, self.values

    @property
    def row_starts(self) -> np.ndarray:
        return np.searchsorted(self.rows, np.arange(self.shape[0] + 1))

    def times(self, x: np.ndarray) -> np.ndarray:
        return np.bincount(self.rows, self.values * x[self.columns], self.shape[0]).astype(float)

    def transposed_times(self, y: np.ndarray) -> np.ndarray:
        return np.bincount(self.columns, self.values * y[self.rows], self.shape[1]).astype(float)

    def part(self, in_rows: np.ndarray, in_columns: np.ndarray) -> "Matrix":
        """The rows and columns at which these masks are true."""
        kept = in_rows[self.rows] & in_columns[self.columns]
        return Matrix(
            (np.cumsum(in_rows) - 1)[self.rows[kept]],
            (np.cumsum(in_columns) - 1)[self.columns[kept]],
            self.values[kept],
            (int(in_rows.sum()), int(in_columns.sum())),
        )
