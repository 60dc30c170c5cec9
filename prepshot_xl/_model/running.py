"""The costs of running plants."""

from typing import Any

import numpy as np
from pyomo.core import quicksum

from .frame import Frame


def add_running_costs(frame: Frame) -> None:
    present_h = frame.present_h[frame.plants.zone]
    for kind in ("variable", "fuel"):
        per_mw = frame.plant_input(f"{kind}_cost_per_mwh") * present_h
        frame.add_cost_expression(f"{kind}_cost", priced_output(frame, per_mw))


def priced_output(frame: Frame, per_mw: np.ndarray) -> Any:
    """The sum over plants and steps of `per_mw[plant, k]` times output."""
    plants, steps = (axis.tolist() for axis in np.nonzero(per_mw))
    return quicksum(
        per_mw.item(plant, k) * frame.output[plant](k)
        for plant, k in zip(plants, steps, strict=True)
    )
