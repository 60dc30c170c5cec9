"""A station's limits, scaled by the share of its dam that stands."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._model.components import Axis
from ..._model.model import Model
from ..._model.quantities import Total
from ..._model.varying import param
from .blames import RIVERS
from .stations import station_axis

StationTerm = Callable[[int, int], Any]  # of a station and a step


def chosen_mw(model: Model) -> Total:
    """How much of each station stands in each year because the plan has built it."""
    return model.total("chosen_station_mw", (station_axis(model.study), model.years), "MW")


def mean_filling_m3s(model: Model) -> Total:
    """What each station holds back for its first filling, on average over each year."""
    return model.total("mean_filling_m3s", (station_axis(model.study), model.years), "m3/s")


class DamLimits:
    """Limits that are bounds where a dam stands or cannot, and rows where the plan chooses."""

    def __init__(self, model: Model) -> None:
        self._model, self._chosen_mw = model, chosen_mw(model)
        self.stands = model.time.by_step(model.study["dam_stands"])
        self.is_open = model.time.by_step(model.study["dam_is_open"])
        self._scaled: list[tuple[StationTerm, np.ndarray, np.ndarray, np.ndarray]] = []

    def share(self, station: int, k: int) -> Any:
        if not param(self.is_open, station, k):
            return float(param(self.stands, station, k))
        per_mw = 1 / self._model.study["nameplate_mw"].item(station)
        return per_mw * self._chosen_mw[station, self._model.year_of[k]]

    def bounds(
        self, term: StationTerm, low: Any, high: Any, river_m3s: np.ndarray | None = None
    ) -> dict[str, Any]:
        """The bounds left for the term. With `river_m3s`, it is a flow that needs no dam."""
        low, high, _ = np.broadcast_arrays(low, high, self.stands)
        free = np.zeros(low.shape) if river_m3s is None else np.maximum(river_m3s[:, None], high)
        self._scaled.append((term, low, high, free))
        return {
            "low": np.where(self.stands, low, np.where(self.is_open & (low < 0), -np.inf, 0)),
            "high": np.where(self.stands, high, np.where(self.is_open | (free > 0), np.inf, 0)),
        }

    def add_rows(self) -> None:
        if not self.is_open.any():
            return
        model = self._model
        limits = Axis("limit", {"limit": np.arange(len(self._scaled))}, naming=0)
        over = (limits, station_axis(model.study), model.steps)
        lows = np.array([low for _, low, _, _ in self._scaled])
        highs = np.array([high for _, _, high, _ in self._scaled])
        has_floor = self.is_open & np.isfinite(lows) & (lows != 0)

        @model.constraint(over, "m3/s", only=has_floor, subsystem=RIVERS)
        def dam_floor(number: int, station: int, k: int) -> Any:
            """amount >= share * minimum"""
            term, low, *_ = self._scaled[number]
            return param(low, station, k) * self.share(station, k) <= term(station, k)

        @model.constraint(over, "m3/s", only=self.is_open & np.isfinite(highs), subsystem=RIVERS)
        def dam_ceiling(number: int, station: int, k: int) -> Any:
            """amount <= share * maximum + (1 - share) * what passes without the dam"""
            term, _, high, free = self._scaled[number]
            added = (param(high, station, k) - param(free, station, k)) * self.share(station, k)
            return term(station, k) <= added + param(free, station, k)
