"""Carrying a store's content from period to period, for storage and reservoirs alike.

A period repeats n times in a row, and each repeat gains the same. The level variables are those of
the middle repeat; the first and the last lie (n - 1) / 2 gains below and above it.

A store that leaks gains less with each repeat. Its variables are the mean of all repeats, which
still gains 1 / n of the whole, and the first and the last lie unequally far from that.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._model.components import Axis, Role
from .._model.model import Model
from .._model.plan import Columns, Plan
from .._model.quantities import Variable
from .._model.varying import Param, param
from .._study.columns import YES_NO, choice_column
from .._study.messages import Message, error
from .._study.schema import Column
from .._study.study import Study
from .._study.time import Time

FIRST, LAST = -1, 1
_NO_DECAY = 1e-9


def seasonal_column(key: str, subject: str) -> Column:
    help = (
        f"{subject} from period to period, in their order. Only the year's start and end are fixed."
    )
    return choice_column(
        key, "Seasonal carry-over", help, YES_NO, default="no", blank="no", since=3
    )


def periods_can_repeat(study: Study, key: str) -> Iterator[Message]:
    if study.says_yes(key).any():
        for period in np.flatnonzero(study.repeats < 1 - 1e-9).tolist():
            text = "For seasonal carry-over, a period must stand for at least its own length."
            yield error(text, study.place("period_days", period))


def _decay_so_far(time: Time, decay: np.ndarray) -> np.ndarray:
    """[owner, k]: from the start of the period to the end of each step."""
    running = decay.cumsum(axis=1)
    return running - (running - decay)[:, time.first]


def _gains_to_the_ends(time: Time, decay: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """[owner, k]: by how many mean gains the first repeat starts lower, and the last higher.

    With r the share that one repeat keeps, repeat j gains r^j times what the first does.
    """
    # Rounded, or a day that comes once could seem to come 1.0000000000000002 times.
    count, whole = time.repeats.round(12), _decay_so_far(time, decay)[:, time.last]
    leaks = (whole > _NO_DECAY) & (count > 1)
    whole = np.where(leaks, whole, 1)
    lost, lost_in_all = -np.expm1(-whole), -np.expm1(-whole * count)
    first_gain = count * lost / lost_in_all
    below = (first_gain - 1) / lost
    above = first_gain * -np.expm1(-whole * (count - 1)) / lost - below
    return np.where(leaks, below, (count - 1) / 2), np.where(leaks, above, (count - 1) / 2)


class Seasons:
    def __init__(
        self,
        model: Model,
        name: str,
        level: Variable,
        before: Variable,
        decay: np.ndarray | None = None,
        **traits: Any,
    ) -> None:
        """`level` is after each step; `before` is before each period's first.

        A step keeps exp(-decay) of what the store holds. That is [owner, k].
        """
        time, own = model.time, before.component
        self._level, self._before = level, before
        self._first, last = Param(time.first), Param(time.last)
        decay = np.zeros((1, time.count)) if decay is None or not decay.any() else decay
        below, above = _gains_to_the_ends(time, decay)
        so_far = _decay_so_far(time, decay)
        last_per_first = np.divide(above, below, out=np.ones(below.shape), where=below > 0)
        # What is left of the drift before each step, and after it, on each side.
        self._left_before, self._left_after = (
            {
                side: np.broadcast_to(factor * np.exp(-lost), own.shape)
                for side, factor in ((FIRST, -1), (LAST, last_per_first))
            }
            for lost in (so_far - decay, so_far)
        )
        if f"{name}_drift" in model.variables:  # a later feature only reads the levels
            self._drift = model[f"{name}_drift"]
            return
        below = np.broadcast_to(below, own.shape)
        # Written out in every row, these hundreds of gains make interior point stall.
        drifts = before.exists & (below > 0)
        self._drift = drift = model.variable(
            f"{name}_drift",
            own.axes,
            own.unit,
            Role.CARRIED,
            low=-np.inf,
            only=drifts,
            scale=own.scale,
        )

        @model.constraint(own.axes, own.unit, name=f"{name}_gained", only=drifts, **traits)
        def gained(owner: int, k: int) -> Any:
            """drift = (n - 1) / 2 * the gain of one repeat, or more if the store leaks"""
            gain = level[owner, last[k]] - before[owner, k]
            return drift[owner, k] / param(below, owner, k) - gain == 0

    def shift(self, owner: int, k: int, side: int) -> Any:
        """From the middle repeat to the first or the last, before the step."""
        return param(self._left_before[side], owner, k) * self._drift_of(owner, k)

    def _drift_of(self, owner: int, k: int) -> Any:
        return self._drift.get((owner, self._first[k]))

    def level(self, side: int, owner: int, k: int) -> Any:
        shift = param(self._left_after[side], owner, k) * self._drift_of(owner, k)
        return self._level[owner, k] + shift

    def start(self, owner: int, k: int) -> Any:
        """Before the first repeat of the period that starts at k."""
        return self._before[owner, k] + self.shift(owner, k, FIRST)


def seasonal_columns(
    plan: Plan,
    owners: Axis,
    only: np.ndarray,
    unit: str,
    before: np.ndarray,
    level: np.ndarray,
    value: np.ndarray,
    decay: np.ndarray | None = None,
) -> Columns:
    """From the middle repeat of each period to the start of its first and the end of its last."""
    time = plan.study.time
    gain = level[:, time.last] - before
    decay = np.zeros((1, time.count)) if decay is None or not decay.any() else decay
    start = before - _gains_to_the_ends(time, decay)[0] * gain
    starts = np.flatnonzero(time.starts_stretch)
    period_h = np.add.reduceat(time.length_h, starts)
    mean = (np.add.reduceat(value * time.length_h, starts, axis=1) / period_h)[:, time.stretch]
    columns = {
        f"start_{unit}": start,
        f"end_{unit}": start + time.repeats * gain,
        f"value_per_{unit}": mean,
    }
    return plan.by_step(owners, only, time.starts_stretch, **columns)
