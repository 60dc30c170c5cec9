"""The capacity that works in each step: what stands, less maintenance and forced outages.

Every limit on operation takes it from here, and also the part of it that is on line.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._model.model import Model
from .._model.plan import Plan
from .._model.quantities import Total
from .._model.varying import Param, param
from .._study.study import Study
from .._study.weather import EVERY_HOUR
from .plants.capacity import Capacity, capacity_in_service_mw
from .plants.fleet import Plants, plants_of
from .windows import Windows

PLACED, SPREAD_EVENLY = "placed by the plan", "spread evenly"
RELAXED, IN_WHOLE_UNITS = "yes", "whole units"  # the kinds of commitment
_MONTH_H = 728  # a twelfth of 52 weeks
StepTerm = Callable[[int, int], Any]  # of a plant and a step


def maintenance_windows(study: Study) -> Windows:
    """The periods. One of two months or more, in steps of at most a day, is cut into months."""
    time, length_h = study.time, study.step_length_h
    if study.time_basis == EVERY_HOUR and study.days is not None:
        month = study.months
    else:
        period_h = length_h.sum(axis=1, keepdims=True)
        count = np.where(length_h.max(axis=1, keepdims=True) <= 24, period_h // _MONTH_H, 0)
        month = (length_h.cumsum(axis=1) - length_h / 2) * count // period_h
    is_new = time.starts_stretch | (np.diff(month[time.period, time.step], prepend=-1) != 0)
    return Windows(time, np.cumsum(is_new) - 1)


def has_one_window(study: Study) -> bool:
    """In each year, so that maintenance has nowhere to move to."""
    return len(maintenance_windows(study).first) == int(study.time.starts_year.sum())


def is_placed(study: Study, plants: Plants) -> np.ndarray:
    """[plant, year]: whether the plan chooses when its maintenance is."""
    may_move = (study["maintenance"] != SPREAD_EVENLY)[plants.technology, None]
    found = may_move & (plants.pick(study["annual_availability"])[..., 0] < 1)
    found &= plants.expandable | (plants.existing_mw > 0)
    return np.asarray(found & (found.any() and not has_one_window(study)))


def placed_maintenance_mw(model: Model) -> Total:
    """It is held at the first step of each window."""
    return model.total("placed_maintenance_mw", (plants_of(model.study).axis, model.steps), "MW")


# What reserves take of a plant's ramping each way, and of its capacity that is off line.
RAMP, OFF_LINE = {"up": "pledged_rise_mw", "down": "pledged_fall_mw"}, "pledged_off_line_mw"


def pledged_total(model: Model, name: str) -> Total:
    return model.total(name, model["plant_output_mw"].component.axes, "MW")


def pledged_mw(model: Model, name: str, plant: int, k: int) -> Any:
    return model.totals[name][plant, k] if name in model.totals else 0


def steady_share(study: Study, plants: Plants, placed: np.ndarray) -> np.ndarray:
    """[plant, k]: what is left by forced outages, and by maintenance that is spread evenly."""
    in_service = np.where(placed, 1, plants.pick(study["annual_availability"])[..., 0])
    return study.time.by_step(in_service * (1 - study["outage_rate"][plants.technology, None]))


def is_committed(study: Study) -> np.ndarray:
    """By technology."""
    asks = np.isin(study["technology_commitment"], (RELAXED, IN_WHOLE_UNITS))
    return asks & study.is_type("dispatchable")


def committed_steps(study: Study, plants: Plants) -> np.ndarray:
    """[plant, k]: where the plan chooses what is on line."""
    may_stand = plants.expandable | (plants.existing_mw > 0)
    return study.time.by_step(is_committed(study)[plants.technology, None] & may_stand)


class WorkingCapacity:
    """For rules: working = (1 - forced outage rate) * (capacity - maintenance)."""

    def __init__(self, model: Model) -> None:
        self._model, self.capacity = model, Capacity(model)
        placed = is_placed(model.study, self.capacity.plants)
        self.steady_share = steady_share(model.study, self.capacity.plants, placed)
        # Each [plant, k]. Where it is open, a limit is a row; elsewhere `bounds` will do.
        self.is_placed = model.time.by_step(placed)
        self.is_open = self.capacity.is_open | self.is_placed
        self.is_committed = committed_steps(model.study, self.capacity.plants)
        self._on_hand_mw: StepTerm = self.capacity.mw
        if placed.any():
            windows = maintenance_windows(model.study)
            self._window_start = Param(windows.first[windows.of_step])
            self._maintenance_mw = placed_maintenance_mw(model)
            self._on_hand_mw = self._less_maintenance_mw

    def _less_maintenance_mw(self, plant: int, k: int) -> Any:
        if not param(self.is_placed, plant, k):
            return self.capacity.mw(plant, k)
        return self.capacity.mw(plant, k) - self._maintenance_mw[plant, self._window_start[k]]

    def times(self, share: np.ndarray | float = 1.0) -> StepTerm:
        """That share of the working capacity, in MW. An array is [plant, k]."""
        factor, on_hand_mw = share * self.steady_share, self._on_hand_mw
        return lambda plant, k: param(factor, plant, k) * on_hand_mw(plant, k)

    def on_line(self, share: np.ndarray | float = 1.0) -> StepTerm:
        """As `times`, of what is on line. Without commitment, that is all that works."""
        working_mw, shares = self.times(share), np.broadcast_to(share, self.is_committed.shape)

        def on_line_mw(plant: int, k: int) -> Any:
            if param(self.is_committed, plant, k):
                return param(shares, plant, k) * self._model["online_mw"][plant, k]
            return working_mw(plant, k)

        return on_line_mw

    def bounds(self, least: np.ndarray | float, most: np.ndarray | float) -> dict[str, Any]:
        """At shares of the working capacity, as far as that is a known number."""
        return self.capacity.bounds(
            least * self.steady_share * ~self.is_placed, most * self.steady_share
        )


def working_mw(plan: Plan) -> np.ndarray:
    """[plant, k], in a solved plan."""
    study, plants = plan.study, plants_of(plan.study)
    placed = is_placed(study, plants)
    on_hand_mw = study.time.by_step(capacity_in_service_mw(plan, plants))
    if placed.any():
        windows = maintenance_windows(study)
        on_hand_mw -= plan.value("placed_maintenance_mw")[:, windows.first[windows.of_step]]
    return on_hand_mw * steady_share(study, plants, placed)


def on_line_mw(plan: Plan) -> np.ndarray:
    """[plant, k], in a solved plan."""
    committed = committed_steps(plan.study, plants_of(plan.study))
    return np.where(committed, plan.value("online_mw") if committed.any() else 0, working_mw(plan))
