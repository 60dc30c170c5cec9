"""What is on line, started and stopped, in MW of working capacity, and what that costs and burns.

A period ends as it began: the step before its first is its last.
"""

from typing import Any

import numpy as np

from ..._model.components import Blame, CostKind, Role, Shortfall
from ..._model.model import Model
from ..._model.varying import Param, param
from ..._study.messages import Message
from ..dispatch import ramp_blame, ramp_share
from ..fuels.burning import burners_of, fuel_burnt
from ..working import OFF_LINE, RAMP, WorkingCapacity, pledged_mw
from .units import LookBack, is_whole, unit_size_mw

STARTS = CostKind("Starts", "variable", chart_group="Operation")
NO_LOAD = CostKind("No-load", "variable", chart_group="Operation")


def add_components(model: Model) -> None:
    if not (model.study["technology_commitment"] != "no").any():
        return
    working = WorkingCapacity(model)
    if not working.is_committed.any():
        return
    _add_states(model, working)
    _add_minimum_times(model, working)
    _add_ramp_limit(model, working, "up")
    _add_ramp_limit(model, working, "down")
    _add_costs_and_fuel(model, working)


def _add_states(model: Model, working: WorkingCapacity) -> None:
    study, plants, committed = model.study, working.capacity.plants, working.is_committed
    over, before = (plants.axis, model.steps), Param(model.time.earlier(1))
    whole = is_whole(study)[plants.technology, None]
    # Outages derate each unit. Were they taken off the fleet, a lone unit could never start.
    unit_mw = model.time.by_step(unit_size_mw(study, plants)) * working.steady_share
    size_mw = np.where(whole, unit_mw, np.nan) if whole.any() else None
    online_mw = model.variable("online_mw", over, "MW", Role.CARRIED, only=committed, whole=size_mw)
    # These need not be whole as well: nothing is gained by starting and stopping at once.
    started_mw = model.variable("started_mw", over, "MW", only=committed)
    stopped_mw = model.variable("stopped_mw", over, "MW", only=committed)
    output_mw, working_mw = model["plant_output_mw"], working.times()
    availability, stable = map(working.capacity.input, ("availability", "stable_load"))

    # The row of the down time implies this, unless there is maintenance or it is being blamed.
    has_down_time = working.capacity.input("min_down_h") > 0

    @model.constraint(over, "MW", only=committed & (working.is_placed | has_down_time))
    def online_ceiling(plant: int, k: int) -> Any:
        """on line <= working capacity"""
        return online_mw[plant, k] <= working_mw(plant, k)

    @model.constraint(over, "MW", only=committed)
    def online_change(plant: int, k: int) -> Any:
        """on line - on line before = started - stopped"""
        rise_mw = online_mw[plant, k] - online_mw[plant, before[k]] if before[k] != k else 0
        return rise_mw - started_mw[plant, k] + stopped_mw[plant, k] == 0

    @model.constraint(over, "MW", only=committed & (availability > 0))
    def online_output(plant: int, k: int) -> Any:
        """output <= availability * on line"""
        return output_mw[plant, k] <= param(availability, plant, k) * online_mw[plant, k]

    blame = Blame("stable_load", is_minimum=True, rank=35)

    @model.constraint(over, "MW", only=committed & (stable > 0), blame=blame)
    def stable_output(plant: int, k: int) -> Any:
        """output >= stable load * on line"""
        return output_mw[plant, k] >= param(stable, plant, k) * online_mw[plant, k]


def _add_minimum_times(model: Model, working: WorkingCapacity) -> None:
    """Each is at least a step, so that no unit both starts and stops in one."""
    capacity, look_back = working.capacity, LookBack(model.time)
    over, online_mw = (capacity.plants.axis, model.steps), model["online_mw"]
    up_h, down_h = map(capacity.input, ("min_up_h", "min_down_h"))

    def lately_mw(name: str, hours: np.ndarray, plant: int, k: int) -> Any:
        return sum(model[name][plant, at] for at in look_back.steps(k, param(hours, plant, k)))

    def blame(key: str, hours: np.ndarray) -> Blame:
        reaches_back = hours > model.time.length_h[model.time.earlier(1)]
        return Blame(key, is_minimum=True, rank=34, words=_too_long, only=reaches_back)

    @model.constraint(over, "MW", only=working.is_committed, blame=blame("min_up_h", up_h))
    def minimum_up_time(plant: int, k: int) -> Any:
        """started within the minimum up time <= on line"""
        return lately_mw("started_mw", up_h, plant, k) <= online_mw[plant, k]

    # Maintenance is not taken off: a unit can spend its down time in it.
    @model.constraint(over, "MW", only=working.is_committed, blame=blame("min_down_h", down_h))
    def minimum_down_time(plant: int, k: int) -> Any:
        """stopped within the minimum down time + on line <= capacity, net of outages"""
        all_mw = param(working.steady_share, plant, k) * capacity.mw(plant, k)
        if param(down_h, plant, k):  # what must stay off cannot be started for a reserve
            all_mw = all_mw - pledged_mw(model, OFF_LINE, plant, k)
        return lately_mw("stopped_mw", down_h, plant, k) + online_mw[plant, k] <= all_mw


def _too_long(short: Shortfall) -> Message:
    change = "stop" if short.blame.key == "min_up_h" else "start again"
    mw = short.quoted(short.amount, "MW")
    return short.said("is too long", f"{mw} would have to {change} sooner")


def _add_ramp_limit(model: Model, working: WorkingCapacity, way: str) -> None:
    plants, output_mw = working.capacity.plants, model["plant_output_mw"]
    online_mw, started_mw, stopped_mw = model["online_mw"], model["started_mw"], model["stopped_mw"]
    share, stable = ramp_share(model.study, plants, way), working.capacity.input("stable_load")
    allowance = np.maximum(share, stable)  # or a slow unit could neither start nor stop
    with_it_mw, against_it_mw = (started_mw, stopped_mw)[:: 1 if way == "up" else -1]

    @model.constraint(
        (plants.axis, model.steps),
        "MW",
        name=f"online_ramp_{way}",
        only=working.is_committed & (share < 1) & ~model.time.starts_stretch,
        blame=ramp_blame(way),
    )
    def ramp(plant: int, k: int) -> Any:
        """rise <= share * (on line - started) + allowance * started - stable load * stopped

        For a fall, starts and stops change places in the last two terms.
        """
        higher, lower = (k, model.previous[k])[:: 1 if way == "up" else -1]
        most_mw = (
            param(share, plant, k) * (online_mw[plant, k] - started_mw[plant, k])
            + param(allowance, plant, k) * with_it_mw[plant, k]
            - param(stable, plant, k) * against_it_mw[plant, k]
        )
        most_mw = most_mw - pledged_mw(model, RAMP[way], plant, k)
        return output_mw[plant, higher] - output_mw[plant, lower] <= most_mw


def _add_costs_and_fuel(model: Model, working: WorkingCapacity) -> None:
    """Costs and fuel go by the hour, so those of a start are spread over its step."""
    study, plants = model.study, working.capacity.plants
    online_mw, started_mw = model["online_mw"], model["started_mw"]
    committed = np.asarray(working.is_committed.any(axis=1))
    per_start, no_load = (
        plants.pick(study[key]) * committed[:, None]
        for key in ("start_cost_per_mw", "no_load_cost_per_mw_h")
    )
    model.cost("start_cost", STARTS, started_mw, per_start[..., None, None] / study.step_length_h)
    model.cost("no_load_cost", NO_LOAD, online_mw, no_load)
    start_gj, no_load_gj = map(working.capacity.input, ("start_gj_per_mw", "no_load_gj_per_mw_h"))
    for burner, plant in enumerate(burners_of(study).plant.tolist()):
        if committed[plant] and start_gj[plant].any():
            fuel_burnt(model).add(burner, started_mw, plant, start_gj[plant] / model.time.length_h)
        if committed[plant] and no_load_gj[plant].any():
            fuel_burnt(model).add(burner, online_mw, plant, no_load_gj[plant])
