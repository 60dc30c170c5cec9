"""Joining boxes with lines, and finding each line's label a place where it covers nothing."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .placement import Pair
from .shapes import (
    Area,
    Box,
    Drawing,
    Label,
    Pen,
    Point,
    Stroke,
    arrowhead,
    common_size,
    finished,
    frame,
    text_size,
)

_SPREADS = (1.0, 1.1, 1.2, 1.35, 1.5, 1.75)  # tried in turn, until every label has room
_ALONG = (0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82)
_CLEARANCES_PX = (22, 12, 5)  # from other lines: the more, the plainer whose label it is
_STEEP = 0.5  # the sine of its slope
_LANE_PX, _ARROW_PX = 13, 13


class Link(NamedTuple):
    ends: Pair
    texts: Sequence[str]
    kind: str  # for the key
    pen: Pen
    way: int  # of its arrow: 1 from the first end, -1 towards it, or 0 for none
    lane: int = 0  # -1 or 1, if it runs beside another


View = tuple[Sequence[Box], Sequence[Link]]


class _Wire(NamedTuple):
    link: Link
    start: Point
    end: Point

    @property
    def direction(self) -> Point:
        length = math.dist(self.start, self.end)
        return (self.end[0] - self.start[0]) / length, (self.end[1] - self.start[1]) / length

    def at(self, share: float) -> Point:
        (x, y), (end_x, end_y) = self.start, self.end
        return x + share * (end_x - x), y + share * (end_y - y)


def wired(views: Mapping[str, View], xy: np.ndarray) -> tuple[list[Drawing], int]:
    """A drawing for each title, all to one scale; and the most labels that one leaves out."""
    width, height = size = common_size(box for boxes, _ in views.values() for box in boxes)
    tries = []
    for spread in _SPREADS:
        centres = xy * (width + 14, height + 96) * spread
        areas = [Area(x, y, *size) for x, y in centres.tolist()]
        drawn = [_drawn(title, *view, areas) for title, view in views.items()]
        tries.append(([drawing for drawing, _ in drawn], max(missing for _, missing in drawn)))
        if not tries[-1][1]:
            break
    return min(tries, key=lambda each: each[1])


def _drawn(
    title: str, boxes: Sequence[Box], links: Sequence[Link], areas: Sequence[Area]
) -> tuple[Drawing, int]:
    wires = [_wire(link, *(areas[end] for end in link.ends)) for link in links]
    strokes = [Stroke([wire.start, wire.end], wire.link.pen) for wire in wires]
    labels, taken, missing = [], list(areas), 0
    # The lines with least choice go first.
    for wire in sorted(wires, key=lambda w: (not w.link.lane, round(math.dist(w.start, w.end)))):
        others = [other for other in wires if other is not wire]
        share, area = next(_free_places(wire, others, taken), (0.5, None))
        if area:
            labels.append(Label(area.x, area.y, wire.link.texts))
            taken.append(area)
        missing += area is None
        if way := wire.link.way:
            (dx, dy), pen = wire.direction, wire.link.pen
            size_px = 5.5 + 1.25 * pen.width_pt
            strokes.append(arrowhead(wire.at(share), (way * dx, way * dy), pen.colour, size_px))
            taken.append(Area(*wire.at(share), 2 * size_px, 2 * size_px))
    for box, area in zip(boxes, areas, strict=True):
        strokes.append(frame(area, box.pen))
        labels += box.labels(area)
    key = sorted({link.kind: Pen(link.pen.colour, 3) for link in links}.items())
    return finished(title, strokes, labels, key), missing


def _wire(link: Link, first: Area, second: Area) -> _Wire:
    """From the edge of one box to the edge of the other."""
    dx, dy = _Wire(link, (first.x, first.y), (second.x, second.y)).direction
    aside = -dy * link.lane * _LANE_PX, dx * link.lane * _LANE_PX

    def leaving(area: Area, sign: int) -> Point:
        _, _, width, height = area.grown(link.pen.width_pt / 1.5)  # its end is rounded
        reach = min(
            (half - math.copysign(1, sign * step) * shift) / abs(step)
            for half, shift, step in zip((width / 2, height / 2), aside, (dx, dy), strict=True)
            if abs(step) > 1e-9
        )
        return area.x + aside[0] + sign * dx * reach, area.y + aside[1] + sign * dy * reach

    return _Wire(link, leaving(first, 1), leaving(second, -1))


def _free_places(
    wire: _Wire, others: Sequence[_Wire], taken: Sequence[Area]
) -> Iterator[tuple[float, Area]]:
    """Best first: how far along the line its arrow goes, and the area of the label beside it."""
    (dx, dy), (width, height) = wire.direction, text_size(wire.link.texts)
    away = (abs(dy) * width + abs(dx) * height) / 2 + _ARROW_PX
    # Square to the line; but first, beside a steep one, level with its arrow.
    shifts = [(-away / dy, 0.0)] if abs(dy) > _STEEP else []
    shifts.append((-dy * away, dx * away))
    # Outwards from the middle of the drawing first, where there is most room.
    middle = np.mean([area[:2] for area in taken], axis=0)
    outwards = 1 if round(np.dot(np.subtract(wire.at(0.5), middle), (-dy, dx))) > 0 else -1
    sides = [wire.link.lane] if wire.link.lane else [outwards, -outwards]
    strangers = [other for other in others if other.link.ends != wire.link.ends]
    for clearance in _CLEARANCES_PX:
        for share in _ALONG:
            x, y = wire.at(share)
            arrow = Area(x, y, 2 * _ARROW_PX, 2 * _ARROW_PX)
            if any(arrow.is_crossed_by(other.start, other.end) for other in strangers):
                continue
            for (across, down), side in itertools.product(shifts, sides):
                area = Area(x + side * across, y + side * down, width, height)
                near, wide = area.grown(4), area.grown(clearance)
                if not any(map(near.overlaps, taken)) and not any(
                    wide.is_crossed_by(other.start, other.end) for other in strangers
                ):
                    yield share, area
