"""The water in reservoirs: its limits, and its way from period to period.

Volume is counted from the start volume, in m3/s x steps: it is then of the size of the flows,
where cubic metres would strain the solver's arithmetic.
"""

from functools import partial
from typing import Any

import numpy as np
from pyomo.core import Constraint, Var

from .._study import river
from .._study.study import Study
from .dams import DamLimits, StationTerm
from .frame import Frame, Model, bounds, where
from .seasons import FIRST, LAST, Seasons


def m3_per_volume_unit(study: Study) -> float:
    return 3600 * study.step_hours


def _counted(frame: Frame, volume_m3: np.ndarray) -> np.ndarray:
    change_m3 = volume_m3 - river.reference_m3(frame.study)[..., None]
    return frame.by_step(change_m3) / m3_per_volume_unit(frame.study)


def add_volumes(frame: Frame, dams: DamLimits) -> None:
    model, study = frame.model, frame.study
    is_seasonal = study.says_yes("station_seasonal")
    low_m3, high_m3 = (study[key].copy() for key in ("min_volume_m3", "max_volume_m3"))
    low_m3[..., -1] = high_m3[..., -1] = study["end_volume_m3"]
    low_m3[is_seasonal], high_m3[is_seasonal] = -np.inf, np.inf
    limits = dams.scale(
        lambda at, k: model.volume_change[at, k], _counted(frame, low_m3), _counted(frame, high_m3)
    )
    model.volume_change = Var(range(len(study.stations)), model.steps, bounds=bounds(*limits))
    model.volume_before = Var(np.flatnonzero(is_seasonal).tolist(), model.period_starts)
    _add_seasons(frame, dams, is_seasonal)


def _add_seasons(frame: Frame, dams: DamLimits, is_seasonal: np.ndarray) -> None:
    model, study = frame.model, frame.study
    seasons = Seasons(frame, model.volume_change, model.volume_before)
    stations = np.flatnonzero(is_seasonal).tolist()
    low = np.where(is_seasonal[:, None], _counted(frame, study["min_volume_m3"]), -np.inf)
    high = np.where(is_seasonal[:, None], _counted(frame, study["max_volume_m3"]), np.inf)

    def keep_within_limits(name: str, volume: StationTerm) -> None:
        least, most = dams.scale(volume, low, high)

        def rule(_: Model, station: int, k: int) -> Any:
            return least.item(station, k), volume(station, k), most.item(station, k)

        needed = where(is_seasonal[:, None] & ~dams.is_open)
        model.add_component(name, Constraint(needed, rule=rule))

    keep_within_limits("first_repeat_volume", partial(seasons.level, FIRST))
    keep_within_limits("last_repeat_volume", partial(seasons.level, LAST))

    @model.Constraint(stations, model.period_starts)
    def water_carried(_: Model, station: int, k: int) -> Any:
        """A period starts where the one before ended; the year, at the start volume."""
        carried = seasons.level(LAST, station, k - 1) if k % frame.year_steps else 0
        return seasons.start(station, k) == carried

    end = _counted(frame, study["end_volume_m3"][..., None])

    @model.Constraint(stations, frame.year_ends)
    def year_end_volume(_: Model, station: int, k: int) -> Any:
        return seasons.level(LAST, station, k) == end.item(station, k) * dams.share(station, k)
