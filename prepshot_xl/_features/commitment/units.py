"""The size of the units that are committed whole, and the steps that a minimum time reaches."""

import numpy as np

from ..._model.varying import Param
from ..._study.study import Study
from ..._study.time import Time
from ..plants.fleet import Plants
from ..working import IN_WHOLE_UNITS, is_committed

_HAIR_H = 1e-6


def is_whole(study: Study) -> np.ndarray:
    """By technology."""
    return is_committed(study) & (study["technology_commitment"] == IN_WHOLE_UNITS)


def unit_size_mw(study: Study, plants: Plants) -> np.ndarray:
    """[plant, year]; NaN without a Unit size.

    Capacity that is known is shared among the nearest whole number of units, to leave none over.
    """
    typed_mw = study["unit_mw"][plants.technology, None]
    count = np.floor(plants.existing_mw / typed_mw + 0.5).clip(min=1)
    is_known = ~plants.expandable & (plants.existing_mw > 0)
    return np.where(is_known, plants.existing_mw / count, typed_mw)


class LookBack:
    """Which starts, or stops, still hold a unit in a step. They come as the steps begin."""

    def __init__(self, time: Time) -> None:
        self._length_h, self._before = Param(time.length_h), Param(time.earlier(1))

    def steps(self, k: int, hours: float) -> list[int]:
        """One comes more than once if the time is longer than the period."""
        steps, at, ago_h = [k], self._before[k], 0.0
        while (ago_h := ago_h + self._length_h[at]) < hours - _HAIR_H:
            steps.append(at)
            at = self._before[at]
        return steps
