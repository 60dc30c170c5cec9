"""Warnings about input that is legal but probably wrong."""

from collections.abc import Iterator

import numpy as np

from . import river
from .messages import Message, amount, warning
from .study import Study

_HEAD_MISMATCH = 0.3  # a share of the design head


def design_head_matches_curves(study: Study) -> Iterator[Message]:
    for station in river.stations_with_curves(study):
        design_m = study["design_head_m"][station]
        full_flow_m3s = study["nameplate_mw"][station] / river.design_mw_per_m3s(study)[station]
        flow_m3s = np.full(study.time_shape, min(full_flow_m3s, study["max_turbine_m3s"][station]))
        volume_m3 = np.broadcast_to(study["start_volume_m3"][station][..., None], flow_m3s.shape)
        head_m = river.true_head_m(study, station, volume_m3, flow_m3s / 2, flow_m3s / 2).mean()
        if abs(head_m - design_m) > _HEAD_MISMATCH * design_m:
            text = (
                f"The curves of {study.stations[station]} give a head of about {head_m:,.1f} m, "
                f"against a design head of {amount(design_m)} m. Variable head follows the "
                "curves: check Forebay curves and Tailrace curves."
            )
            yield warning(text, study.place("design_head_m", station))


def head_loss_has_curves(study: Study) -> Iterator[Message]:
    for key in ("head_loss_m", "head_loss_m_per_m3s2"):
        for station in np.flatnonzero(study[key] > 0).tolist():
            if station not in river.stations_with_curves(study):
                text = (
                    f"This head loss has no effect: {study.stations[station]} has no curves, and "
                    "its design head is taken to be net of losses."
                )
                yield warning(text, study.place(key, station))


DOUBTS = (design_head_matches_curves, head_loss_has_curves)
