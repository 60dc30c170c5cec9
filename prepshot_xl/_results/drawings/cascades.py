"""A drawing of each river: its stations in the last year, and the water's way between them."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..._model.feature import Frames
from ..._study.study import Study
from .. import colours
from ..layout import NAVY
from .river_tree import Spots, spots, stations_above
from .shapes import (
    SHORTENED,
    Area,
    Box,
    Drawing,
    Drawn,
    Pen,
    Stroke,
    arrowhead,
    common_size,
    figure,
    finished,
    frame,
    is_shortened,
    name_lines,
)

MOST_RIVERS, MOST_STATIONS = 12, 150  # in all the drawings
_LONE_ABREAST = 4
_GAP_PX = (18, 38)
_LEAST_SHARE = 1e-3
_WATER = Pen(colours.SKY, 2.25)
_KINDS = {
    "Existing": Pen(NAVY),
    "New": Pen(colours.RUST, 2.25),
    "Not in service": Pen("8C8C8C", dashed=True),
}
_EXISTING, _NEW, _ABSENT = _KINDS.values()
_HOW_TO_READ = (
    "Water flows down the page. Each station has its nameplate, its output in the year and its "
    "live volume: from the lowest minimum to the highest maximum."
)


class _Dam(NamedTuple):
    share: float  # in service in the last year
    pen: Pen
    remark: str = ""


def cascade_drawings(study: Study, tables: Frames, with_lone: bool) -> Drawn:
    """The largest first. Lone stations share one, if there is any other or `with_lone`."""
    downstream = study["downstream"].tolist()
    upstream: dict[int, list[int]] = {station: [] for station in range(len(downstream))}
    for station, below in enumerate(downstream):
        if below >= 0:
            upstream[below].append(station)
    rivers = [stations_above(last, upstream) for last in upstream if downstream[last] < 0]
    rivers.sort(key=lambda river: -study["nameplate_mw"][river].sum())
    cascades, lone = [r for r in rivers if len(r) > 1], [r[0] for r in rivers if len(r) == 1]
    if not (cascades or (lone and with_lone)):
        return Drawn([], [])
    boxes, year = station_boxes(study, tables), study.years[-1]
    drawings: list[Drawing] = []
    room = MOST_STATIONS
    for river in cascades:
        if len(river) <= room and len(drawings) < MOST_RIVERS:
            title = f"Cascade down to {_in_title(study.stations[river[0]])}, {year}"
            drawings.append(river_drawing(title, boxes, spots(river[0], upstream), downstream))
            room -= len(river)
    if lone := lone[:room]:
        abreast = _LONE_ABREAST if len(lone) <= _LONE_ABREAST**2 else 2 * _LONE_ABREAST
        grid = {station: (at % abreast, -(at // abreast)) for at, station in enumerate(lone)}
        drawings.append(river_drawing(f"Stations not in a cascade, {year}", boxes, grid, None))
    notes = [_HOW_TO_READ] * bool(drawings) + [SHORTENED] * any(map(is_shortened, study.stations))
    if left_out := len(downstream) - (MOST_STATIONS - room) - len(lone):
        notes.append(
            f"Not drawn: {left_out} of the {len(downstream)} stations. There is room for "
            f"{MOST_RIVERS} cascades and {MOST_STATIONS} stations, the most powerful rivers first."
        )
    return Drawn(drawings, notes)


def _in_title(name: str) -> str:
    return " ".join(name_lines(name) if is_shortened(name) else name.split())


def station_boxes(study: Study, tables: Frames) -> list[Box]:
    steps = tables["reservoirs"][tables["reservoirs"]["year"] == study.years[-1]]
    hours = study.weight_h[steps["period"].cat.codes, steps["step"] - 1]
    output_gwh = np.bincount(steps["station"].cat.codes, steps["output_mw"] * hours) / 1000
    most_m3, least_m3 = study["max_volume_m3"][:, -1], study["min_volume_m3"][:, -1]
    live_m3 = most_m3.max(axis=(1, 2)) - least_m3.min(axis=(1, 2))
    boxes = []
    for at, name in enumerate(study.stations):
        dam = _dam(study, tables, at)
        size = dam.share or 1  # of one that is not there: what it would have been
        power = f"{figure(size * study['nameplate_mw'][at])} MW"
        power += f", {figure(output_gwh[at])} GWh" if dam.share else ""
        figures = [power, _volume(size * live_m3[at]), dam.remark]
        boxes.append(Box(name, list(filter(None, figures)), dam.pen))
    return boxes


def _volume(live_m3: float) -> str:
    if not math.isfinite(live_m3):
        return "no limit on volume"
    if live_m3 < 1e5:
        return f"{figure(live_m3)} m³" if live_m3 > 0 else "run-of-river"
    return f"{figure(live_m3 / 1e6)} million m³"


def _dam(study: Study, tables: Frames, station: int) -> _Dam:
    rows = tables["dams"][tables["dams"]["station"] == study.stations[station]]
    is_candidate, due = study["dam_is_chosen"][station], study["station_year"][station]
    if rows.empty or (not is_candidate and due <= study.years[0]):
        return _Dam(1, _EXISTING)
    share, years = rows["share"].iloc[-1], rows["year"][rows["share"] >= _LEAST_SHARE].tolist()
    if not is_candidate:
        return (
            _Dam(1, _NEW, f"committed, {due:.0f}")
            if years
            else _Dam(0, _ABSENT, f"due in {due:.0f}")
        )
    if share < _LEAST_SHARE:
        return _Dam(0, _ABSENT, f"retired after {years[-1]}" if years else "not built")
    if share < 1 - _LEAST_SHARE:
        return _Dam(share, _NEW, f"{figure(100 * share)}% built, from {years[0]}")
    is_in_stages = rows["share"].between(_LEAST_SHARE, 1 - _LEAST_SHARE).any()
    return _Dam(1, _NEW, f"built {'from' if is_in_stages else 'in'} {years[0]}")


def river_drawing(
    title: str, boxes: Sequence[Box], where: Spots, downstream: Sequence[int] | None
) -> Drawing:
    """Without `downstream`, the stations alone."""
    width, height = common_size(boxes[station] for station in where)
    pitch_x, pitch_y = width + _GAP_PX[0], height + _GAP_PX[downstream is not None]
    areas = {
        station: Area(column * pitch_x, -row * pitch_y, width, height)
        for station, (column, row) in where.items()
    }
    strokes = _channels(areas, downstream) if downstream else []
    strokes += [frame(area, boxes[station].pen) for station, area in areas.items()]
    labels = [label for station, area in areas.items() for label in boxes[station].labels(area)]
    pens = {boxes[station].pen for station in where}
    key = [(kind, pen) for kind, pen in _KINDS.items() if pen in pens and pens != {_EXISTING}]
    return finished(title, strokes, labels, key)


def _channels(areas: Mapping[int, Area], downstream: Sequence[int]) -> list[Stroke]:
    strokes, arrows = [], {}
    for station, area in areas.items():
        foot = area.y + area.height / 2 + 1
        below = areas.get(downstream[station])
        end = (below.x, below.y - below.height / 2 - 8) if below else (area.x, foot + 18)
        turn = foot + _GAP_PX[1] / 3
        bends = [(area.x, turn), (end[0], turn)] if end[0] != area.x else []
        strokes.append(Stroke([(area.x, foot), *bends, end], _WATER))
        arrows[end] = (0.0, 1.0)
        if bends:  # a tributary points at the river that it joins
            side = math.copysign(1, area.x - end[0])
            arrows[end[0] + side * area.width / 3, turn] = (-side, 0.0)
    return strokes + [arrowhead(at, way, _WATER.colour, 4.5) for at, way in arrows.items()]
