"""A column of a long table, kept in arrays until it is written."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np


class LongColumn(Sequence[object]):
    """Its different values, and each row's position among them: most rows repeat another's."""

    def __init__(self, distinct: Sequence[object] | np.ndarray, codes: np.ndarray) -> None:
        self._distinct, self.codes = distinct, codes

    @classmethod
    def of(cls, values: Sequence[object]) -> "LongColumn":
        if isinstance(values, LongColumn):
            return values
        code_of = {value: code for code, value in enumerate(dict.fromkeys(values))}
        return cls(list(code_of), np.fromiter(map(code_of.__getitem__, values), np.int32))

    def distinct(self) -> list[object]:
        values = self._distinct
        return list(values.tolist() if isinstance(values, np.ndarray) else values)

    def __len__(self) -> int:
        return len(self.codes)

    def __iter__(self) -> Iterator[object]:
        return map(self.distinct().__getitem__, self.codes)

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return [self[each] for each in range(len(self))[at]]
        value = self._distinct[self.codes[at]]
        return value.item() if isinstance(value, np.generic) else value
