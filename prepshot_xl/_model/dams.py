"""Dams that do not stand from the start: committed ones, and candidates.

Every limit of a dam is scaled by the share of it that stands.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from pyomo.core import Var

from .._study import finance, fleet
from .frame import Frame, Model, where

StationTerm = Callable[[int, int], Any]  # of a station and a step


def add_candidates(frame: Frame) -> None:
    model, study = frame.model, frame.study
    dams, candidates = fleet.dams_of(study), fleet.candidates(study)
    nameplate_mw = study["nameplate_mw"].tolist()
    model.new_dam_mw = Var(where(dams.buildable), bounds=(0, None))
    model.dam_mw = Var(candidates, model.years, bounds=(0, None))

    def built_mw(station: int, year: int) -> Any:
        vintages = np.flatnonzero(dams.in_service[station, :, year]).tolist()
        return sum(model.new_dam_mw[station, at] for at in vintages)

    @model.Constraint(candidates, model.years)
    def dam_in_service(m: Model, station: int, year: int) -> Any:
        return m.dam_mw[station, year] - built_mw(station, year) == 0

    @model.Constraint(where(dams.expandable))
    def dam_built_once(_: Model, station: int, year: int) -> Any:
        return built_mw(station, year) <= nameplate_mw[station]

    present_per_mw = finance.dam_investment(study, dams).present_per_mw
    frame.add_cost("dam_cost", model.new_dam_mw, present_per_mw[dams.buildable])


class DamLimits:
    """Limits that are bounds where a dam stands or cannot, and rows where the plan chooses."""

    def __init__(self, frame: Frame) -> None:
        self._frame = frame
        self.stands = frame.by_step(fleet.dam_stands(frame.study))
        self.is_open = frame.by_step(fleet.dams_of(frame.study).expandable)
        self._scaled: list[tuple[StationTerm, np.ndarray, np.ndarray, np.ndarray]] = []

    def share(self, station: int, k: int) -> Any:
        if not self.is_open[station, k]:
            return float(self.stands[station, k])
        frame = self._frame
        per_mw = 1 / frame.study["nameplate_mw"].item(station)
        return per_mw * frame.model.dam_mw[station, frame.year_of[k]]

    def scale(
        self, term: StationTerm, low: Any, high: Any, river_m3s: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The bounds left for the term. With `river_m3s`, it is a flow that needs no dam."""
        low, high, _ = np.broadcast_arrays(low, high, self.stands)
        free = np.zeros(low.shape) if river_m3s is None else np.maximum(river_m3s[:, None], high)
        self._scaled.append((term, low, high, free))
        return (
            np.where(self.stands, low, np.where(self.is_open & (low < 0), -np.inf, 0)),
            np.where(self.stands, high, np.where(self.is_open | (free > 0), np.inf, 0)),
        )

    def add_rows(self) -> None:
        lows, highs = (np.array([each[at] for each in self._scaled]) for at in (1, 2))

        @self._frame.model.Constraint(where(self.is_open & np.isfinite(lows) & (lows != 0)))
        def dam_floor(_: Model, number: int, station: int, k: int) -> Any:
            """amount >= share * minimum"""
            term, low, *_ = self._scaled[number]
            return low.item(station, k) * self.share(station, k) <= term(station, k)

        @self._frame.model.Constraint(where(self.is_open & np.isfinite(highs)))
        def dam_ceiling(_: Model, number: int, station: int, k: int) -> Any:
            """amount <= share * maximum + (1 - share) * what passes without the dam"""
            term, _, high, free = self._scaled[number]
            added = (high.item(station, k) - free.item(station, k)) * self.share(station, k)
            return term(station, k) <= added + free.item(station, k)
