"""What the drawing of the network says of each zone, neighbour and line."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._features.assets.vintages import arriving_mw, standing
from ..._model.feature import Frames
from ..._study.study import Study
from .. import colours
from ..layout import NAVY
from .placement import Pair, TangledError, places
from .shapes import SHORTENED, Box, Drawn, Pen, figure, is_shortened, name_lines
from .wiring import Link, wired

MOST_PLACES, MOST_LINKS = 80, 160  # zones and neighbours; and the lines between them
_MOST_PLACES_IN_TWO_YEARS = 12
_MOST_SIDE_BY_SIDE = 2
_LEAST_MW, _LEAST_GWH = 1e-3, 5e-4
_THINNEST_PT, _THICKEST_PT = 1.0, 6.0
_KINDS = {
    "Existing line": colours.BLUE,
    "Reinforced": colours.MOSS,
    "New line": colours.RUST,
    "Link to a neighbour": "8C8C8C",
}
_EXISTING, _REINFORCED, _NEW, _TRADE = _KINDS
_HOW_TO_READ = (
    "The network is a diagram, not a map. The thicker a line, the greater its capacity. Its arrow "
    "and its GWh are the year's net flow: what is sent that way, less what is sent back."
)


class _Line(NamedTuple):
    """In one year. Forward is from the first of its ends, which has the lower number."""

    name: str
    ends: Pair
    forward_mw: float
    back_mw: float
    added_mw: float  # of the larger direction: built by the plan, or committed
    net_gwh: float
    is_trade: bool = False

    @property
    def mw(self) -> float:
        return max(self.forward_mw, self.back_mw)


def network_drawings(study: Study, tables: Frames) -> Drawn:
    """Of the last year; and before it the first, where the network is small and they differ."""
    if not study.lines:
        return Drawn([], [])
    names = [*study.zones, *study.sets["neighbour"]]
    years = sorted({study.years[0], study.years[-1]})
    years = years if len(names) <= _MOST_PLACES_IN_TWO_YEARS else years[-1:]
    lines = {year: [*_lines(study, tables, year), *_trade(study, tables, year)] for year in years}
    pairs = sorted({line.ends for year in years for line in lines[year]})
    if len(names) > MOST_PLACES or len(pairs) > MOST_LINKS:
        text = (
            f"The network is not drawn: it has {len(names)} zones and neighbours, joined in "
            f"{len(pairs)} ways, and a drawing holds {MOST_PLACES} and {MOST_LINKS}. See Line use."
        )
        return Drawn([], [text])
    try:
        xy = places(len(names), pairs)
    except TangledError:
        return Drawn([], ["The network is not drawn: it is too tangled to be read. See Line use."])
    every_mw = [line.mw for year in years for line in lines[year]]
    thickest_mw = max(filter(math.isfinite, every_mw), default=1.0)
    views = {
        f"Zones and lines, {year}": (_boxes(study, tables, year), _links(lines[year], thickest_mw))
        for year in years
    }
    if len(years) > 1 and next(iter(views.values())) == next(reversed(views.values())):
        del views[next(iter(views))]
    drawings, unlabelled = wired(views, xy)
    notes = [_HOW_TO_READ, *_omissions(study, lines[years[-1]], years[-1], unlabelled)]
    return Drawn(drawings, notes + [SHORTENED] * any(map(is_shortened, names)))


def _omissions(study: Study, lines: Sequence[_Line], year: int, unlabelled: int) -> Iterator[str]:
    drawn = {line.name for line in lines if not line.is_trade}
    if absent := [name for name in study.lines if name not in drawn]:
        which = ", ".join(absent) if len(absent) <= 4 else f"{len(absent)} lines"
        yield f"Not drawn, with no capacity in {year}: {which}."
    if unlabelled:
        yield f"There is no room for the figures of {unlabelled} of the lines. See Line use."


def _rows(tables: Frames, table: str, year: int) -> Iterator[Any]:
    return iter(tables[table][tables[table]["year"] == year].itertuples())


def _boxes(study: Study, tables: Frames, year: int) -> list[Box]:
    capacity = tables["capacity"][tables["capacity"]["year"] == year]
    installed_mw = capacity.groupby("zone", observed=True)["capacity_mw"].sum()
    demand_gwh = {row.zone: row.demand_gwh for row in _rows(tables, "zones", year)}
    zones = [
        Box(
            zone,
            [
                f"{figure(installed_mw.get(zone, 0))} MW installed",
                f"{figure(demand_gwh[zone])} GWh demand",
            ],
            Pen(NAVY),
        )
        for zone in study.zones
    ]
    outside = Pen(_KINDS[_TRADE], dashed=True)
    return [*zones, *(Box(name, ["Neighbour"], outside) for name in study.sets["neighbour"])]


def _older_mw(study: Study, year: int) -> np.ndarray:
    """[line, direction]: what still stands of the network that the study starts with."""
    stands = standing(study, study["existing_line_year"], study["existing_line_lifetime_years"])
    is_old = stands[:, study.years.index(year)] & ~arriving_mw(study, "existing_line").any(axis=1)
    by_row_mw = np.stack([study["existing_line_mw"], study["existing_line_reverse_mw"]], axis=1)
    older_mw = np.zeros((len(study.lines), 2))
    np.add.at(older_mw, study["existing_line"][is_old], by_row_mw[is_old])
    return older_mw


def _lines(study: Study, tables: Frames, year: int) -> Iterator[_Line]:
    older_mw = _older_mw(study, year)
    for row in _rows(tables, "lines", year):
        at = study.lines.index(row.line)
        start, end = int(study["line_from"][at]), int(study["line_to"][at])
        both_mw = row.capacity_mw, row.reverse_capacity_mw
        added_mw, net_gwh = max(both_mw) - older_mw[at].max(), row.sent_gwh - row.reverse_sent_gwh
        if start > end:
            start, end, both_mw, net_gwh = end, start, both_mw[::-1], -net_gwh
        if max(both_mw) > _LEAST_MW:
            yield _Line(row.line, (start, end), *both_mw, added_mw, net_gwh)


def _trade(study: Study, tables: Frames, year: int) -> Iterator[_Line]:
    for row in _rows(tables, "trade", year):
        at = study.sets["neighbour"].index(row.neighbour)
        out_mw, in_mw = (
            float(study[f"{way}_limit_mw"][at, study.years.index(year)].max())
            for way in ("export", "import")
        )
        ends = int(study["neighbour_zone"][at]), len(study.zones) + at
        if max(out_mw, in_mw) > _LEAST_MW:
            yield _Line("", ends, out_mw, in_mw, 0, row.export_gwh - row.import_gwh, is_trade=True)


def _links(lines: Sequence[_Line], thickest_mw: float) -> list[Link]:
    """Lines between the same zones are named; more than fit side by side are drawn as one."""
    corridors, links = defaultdict(list), []
    for line in lines:
        corridors[line.ends].append(line)
    for ends, alike in corridors.items():
        if len(alike) > _MOST_SIDE_BY_SIDE:
            totals = np.sum([line[2:6] for line in alike], axis=0)
            whole = _Line(f"{len(alike)} lines together", ends, *totals.tolist())
            links.append(_link(whole, thickest_mw, is_named=True))
        elif len(alike) == 1:
            links.append(_link(alike[0], thickest_mw))
        else:
            links += [
                _link(line, thickest_mw, is_named=True)._replace(lane=lane)
                for line, lane in zip(alike, (-1, 1), strict=True)
            ]
    return links


def _link(line: _Line, thickest_mw: float, is_named: bool = False) -> Link:
    way = 0 if abs(line.net_gwh) < _LEAST_GWH else 1 if line.net_gwh > 0 else -1
    with_flow, against = (_mw(mw) for mw in (line.forward_mw, line.back_mw)[:: way or 1])
    texts = [with_flow] if with_flow == against else [with_flow, f"({against} back)"]
    if with_flow != against and not way:
        texts = [f"{with_flow} one way,", f"{against} the other"]
    if min(line.forward_mw, line.back_mw) <= _LEAST_MW:
        texts = [f"{_mw(line.mw)} one way"]
    kind = _TRADE if line.is_trade else _EXISTING
    if line.added_mw > _LEAST_MW:
        kind = _NEW if line.mw - line.added_mw < _LEAST_MW else _REINFORCED
        texts.append("new" if kind == _NEW else f"of which {figure(line.added_mw)} new")
        if len(texts) == 2 and kind == _NEW:
            texts = [", ".join(texts)]
    texts.append(f"{figure(abs(line.net_gwh))} GWh" if way else "no net flow")
    width_pt = _THINNEST_PT + (_THICKEST_PT - _THINNEST_PT) * min(1, line.mw / thickest_mw)
    pen = Pen(_KINDS[kind], round(2 * width_pt) / 2)
    return Link(line.ends, [*(name_lines(line.name) if is_named else ()), *texts], kind, pen, way)


def _mw(mw: float) -> str:
    return f"{figure(mw)} MW" if math.isfinite(mw) else "no limit"
