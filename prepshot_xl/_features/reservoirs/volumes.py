"""The water in reservoirs: its limits, and its way from period to period.

Volume is counted from the start volume, in the unit of `river.m3_per_volume_unit`.
"""

from functools import partial
from typing import Any

import numpy as np

from ..._model.components import Role
from ..._model.model import Model
from ..._model.quantities import Variable
from ..._model.varying import param
from ..._study.study import Study
from ..seasons import FIRST, LAST, Seasons
from . import blames, river
from .blames import RIVERS
from .standing import DamLimits, StationTerm
from .stations import station_axis


def _counted(study: Study, volume_m3: np.ndarray) -> np.ndarray:
    change_m3 = volume_m3 - river.reference_m3(study)[..., None]
    return study.time.by_step(change_m3) / river.m3_per_volume_unit(study)


def add_volumes(model: Model, dams: DamLimits) -> None:
    study, time = model.study, model.time
    over, unit_m3 = (station_axis(study), model.steps), river.m3_per_volume_unit(study)
    is_seasonal = study.says_yes("station_seasonal")[:, None]
    low, high = _counted(study, study["min_volume_m3"]), _counted(study, study["max_volume_m3"])
    end = _counted(study, study["end_volume_m3"][..., None])
    # A seasonal reservoir's limits are on its first and last repeats instead.
    own_low = np.where(is_seasonal, -np.inf, np.where(time.ends_stretch, end, low))
    own_high = np.where(is_seasonal, np.inf, np.where(time.ends_stretch, end, high))
    on_the_way = blames.volume_limits(dams.stands & ~time.ends_stretch)
    volume: Variable = model.variable(
        "volume_change",
        over,
        "m3",
        Role.CARRIED,
        scale=unit_m3,
        is_held=True,
        blame=(*on_the_way, *blames.end_volume(dams.stands & time.ends_stretch)),
        **dams.bounds(lambda station, k: volume[station, k], own_low, own_high),
    )
    before = model.variable(
        "volume_before",
        over,
        "m3",
        Role.CARRIED,
        scale=unit_m3,
        low=-np.inf,
        only=is_seasonal & time.starts_stretch,
    )
    traits: dict[str, Any] = {"scale": unit_m3, "subsystem": RIVERS}
    seasons = Seasons(model, "water", volume, before, **traits)

    def keep_within_limits(name: str, level: StationTerm) -> None:
        limits = dams.bounds(
            level, np.where(is_seasonal, low, -np.inf), np.where(is_seasonal, high, np.inf)
        )
        needed, blame = is_seasonal & ~dams.is_open, blames.volume_limits(dams.stands)

        @model.constraint(over, "m3", name=name, only=needed, blame=blame, **traits)
        def within_limits(station: int, k: int) -> Any:
            """minimum volume <= volume <= maximum volume"""
            return (
                param(limits["low"], station, k),
                level(station, k),
                param(limits["high"], station, k),
            )

    keep_within_limits("first_repeat_volume", partial(seasons.level, FIRST))
    keep_within_limits("last_repeat_volume", partial(seasons.level, LAST))

    @model.constraint(over, "m3", only=is_seasonal & time.starts_stretch, **traits)
    def water_carried(station: int, k: int) -> Any:
        """A period starts where the one before ended; the year, at the start volume."""
        carried = 0 if time.starts_year[k] else seasons.level(LAST, station, k - 1)
        return seasons.start(station, k) == carried

    at_year_end = is_seasonal & time.ends_year

    @model.constraint(over, "m3", only=at_year_end, blame=blames.end_volume(dams.stands), **traits)
    def year_end_volume(station: int, k: int) -> Any:
        return seasons.level(LAST, station, k) == param(end, station, k) * dams.share(station, k)
