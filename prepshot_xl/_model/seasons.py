"""Carrying a store's content from period to period.

A period repeats n times in a row, and each repeat gains the same. The level variables are those of
the middle repeat; the first and the last lie (n - 1) / 2 gains below and above it.
"""

from typing import Any

from .frame import Frame

FIRST, LAST = -1, 1


class Seasons:
    def __init__(self, frame: Frame, level: Any, before: Any) -> None:
        """`level` is after each step; `before` is before each period's first."""
        self._level, self._before, self._steps = level, before, frame.period_steps
        self._half = ((frame.study.repeats - 1) / 2).tolist()

    def shift(self, owner: int, k: int, side: int) -> Any:
        """From the middle repeat to the first or the last."""
        period, step = divmod(k, self._steps)
        gains = side * self._half[period % len(self._half)]
        after = self._level[owner, k - step + self._steps - 1]
        return gains * after + -gains * self._before[owner, k - step]

    def level(self, side: int, owner: int, k: int) -> Any:
        return self._level[owner, k] + self.shift(owner, k, side)

    def start(self, owner: int, k: int) -> Any:
        """Before the first repeat of the period that starts at k."""
        return self._before[owner, k] + self.shift(owner, k, FIRST)
