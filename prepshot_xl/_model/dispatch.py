"""The output of plants: availability, minimum output and ramping."""

from functools import partial
from typing import Any

import numpy as np
from pyomo.core import Constraint, Var

from .frame import Frame, Model, where


def add_dispatch(frame: Frame) -> None:
    """Comes after hydro, whose stations make up the output of hydro plants."""
    model, plants = frame.model, frame.plants
    shares = frame.share_bounds(frame.plant_input("min_output"), frame.plant_input("availability"))
    own_output = [plant for plant in range(len(plants)) if plant not in frame.output]
    model.output_mw = Var(own_output, model.steps, bounds=shares)
    for plant in own_output:
        frame.output[plant] = partial(_output_mw, model.output_mw, plant)
    for plant, zone in enumerate(plants.zone):
        frame.supply[zone].append(frame.output[plant])
    _add_output_limits(frame)
    _add_ramping(frame)


def _output_mw(output_mw: Any, plant: int, k: int) -> Any:
    return output_mw[plant, k]


def _add_output_limits(frame: Frame) -> None:
    model, study, plants = frame.model, frame.study, frame.plants
    availability, min_output = frame.plant_input("availability"), frame.plant_input("min_output")
    is_open = frame.by_step(plants.expandable)
    needs_ceiling, needs_floor = is_open & (availability > 0), is_open & (min_output > 0)
    existing_mw = frame.by_step(plants.existing_mw)
    for plant in plants.of_type(study, "hydro"):  # a sum of stations has no bounds of its own
        nameplate_mw = study["nameplate_mw"][plants.stations(study, plant)].sum()
        needs_ceiling[plant] = availability[plant] * existing_mw[plant] < nameplate_mw
        needs_floor[plant] = min_output[plant] > 0

    @model.Constraint(where(needs_ceiling))
    def output_ceiling(_: Model, plant: int, k: int) -> Any:
        """output <= availability * capacity"""
        return frame.output[plant](k) <= availability.item(plant, k) * frame.capacity_mw(plant, k)

    @model.Constraint(where(needs_floor))
    def output_floor(_: Model, plant: int, k: int) -> Any:
        """output >= minimum output * capacity"""
        return frame.output[plant](k) >= min_output.item(plant, k) * frame.capacity_mw(plant, k)


def _add_ramping(frame: Frame) -> None:
    model, study, plants = frame.model, frame.study, frame.plants
    is_limited = ~study.is_type("variable")[plants.technology]
    rise, fall = (
        np.where(is_limited, study[key][plants.technology] * study.step_hours, np.inf)
        for key in ("ramp_up_per_h", "ramp_down_per_h")
    )

    @model.Constraint(np.flatnonzero(rise < 1).tolist(), model.steps)
    def ramp_up(_: Model, plant: int, k: int) -> Any:
        """output[t] - output[t-1] <= rate * dt * capacity"""
        if frame.starts_period(k):
            return Constraint.Skip
        output = frame.output[plant]
        return output(k) - output(k - 1) <= rise.item(plant) * frame.capacity_mw(plant, k)

    @model.Constraint(np.flatnonzero(fall < 1).tolist(), model.steps)
    def ramp_down(_: Model, plant: int, k: int) -> Any:
        """output[t-1] - output[t] <= rate * dt * capacity"""
        if frame.starts_period(k):
            return Constraint.Skip
        output = frame.output[plant]
        return output(k - 1) - output(k) <= fall.item(plant) * frame.capacity_mw(plant, k)
