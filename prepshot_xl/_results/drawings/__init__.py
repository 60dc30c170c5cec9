"""Drawings of a plan's network and rivers, as strokes and labels that any program can draw."""

from ..._model.feature import Frames
from ..._study.study import Study
from .cascades import cascade_drawings
from .network import network_drawings
from .shapes import Drawing, Drawn, Label, Pen, Stroke

__all__ = [
    "Drawing",
    "Drawn",
    "Label",
    "Pen",
    "Stroke",
    "drawings_of",
    "has_drawings",
    "network_drawings",
]


def has_drawings(study: Study) -> bool:
    return bool(study.lines or (study["downstream"] >= 0).any())


def drawings_of(study: Study, tables: Frames) -> Drawn:
    """The network, then the rivers. Lone stations are drawn only beside something else."""
    network = network_drawings(study, tables)
    rivers = cascade_drawings(study, tables, with_lone=bool(network.drawings))
    notes = list(dict.fromkeys([*network.notes, *rivers.notes]))
    return Drawn([*network.drawings, *rivers.drawings], notes)
