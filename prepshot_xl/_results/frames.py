"""Laying arrays out as tidy DataFrames."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from .._study.study import Study

Labels = Mapping[str, tuple[Sequence[str], np.ndarray]]  # column: all names, each thing's position
_NOISE = 1e-10


def tidy_frame(study: Study, labels: Labels, by_step: bool, **values: np.ndarray) -> pd.DataFrame:
    """From arrays [thing, year] or [thing, year, period, step], in order of time, then thing."""
    count = len(next(iter(labels.values()))[1])
    time_shape = study.time_shape if by_step else (len(study.years),)
    *when, thing = np.indices((*time_shape, count)).reshape(len(time_shape) + 1, -1)
    columns: dict[str, object] = {"year": np.array(study.years)[when[0]]}
    if by_step:
        columns["period"] = pd.Categorical.from_codes(when[1], study.periods)
        columns["step"] = when[2] + 1
    for key, (names, positions) in labels.items():
        columns[key] = pd.Categorical.from_codes(np.asarray(positions, int)[thing], list(names))
    for key, array in values.items():
        flat = np.moveaxis(np.broadcast_to(array, (count, *time_shape)), 0, -1).ravel()
        columns[key] = np.where(np.abs(flat) < _NOISE, 0.0, flat)
    return pd.DataFrame(columns)


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """NaN, a blank cell, where there is nothing to divide by."""
    return np.divide(top, bottom, out=np.full(np.shape(top), np.nan), where=bottom > 1e-6)
