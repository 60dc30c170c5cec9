"""Where to put the zones of a network, so that its lines are short and seldom cross.

Places lie like bricks in a wall: x counts half bricks, y counts rows, and x + y is even. From each
of a few seeded starts, distances on paper are fitted to those along the lines (stress
majorisation); then one zone at a time moves to a better brick. Costs are whole numbers, so that
rounding breaks no ties.
"""

import itertools
import math
import random
from collections.abc import Sequence

import numpy as np

Pair = tuple[int, int]
_HALF_BOX = (0.56, 0.32)  # the room that a zone needs, in x and y
_APART = (1.6, 0.8)  # two zones are this far apart in x or in y, with room for a line between
_ROW = 1.2  # a row's height, in half bricks
_THROUGH_A_ZONE, _CROSSING, _LENGTH = 4000, 260, 3
_HEATS = (40, 25, 15, 8, 0, 0, 0)
_MOST_STARTS, _ZONES_IN_ALL_STARTS = 8, 150
_LEAST_ROW_OF_LONE_ZONES, _MOST_ON_A_RING = 4, 12
_STRETCHES, _NUDGE = (1.0, 1.25, 1.5, 2.0), 0.125


class TangledError(Exception):
    """Some line would run through a zone, and seem to end there."""


def places(count: int, pairs: Sequence[Pair]) -> np.ndarray:
    """[zone, x and y]. Zones with no line go in rows of their own, below the rest."""
    joined = sorted({zone for pair in pairs for zone in pair})
    lone = [zone for zone in range(count) if zone not in joined]
    xy, middle, top, abreast = np.zeros((count, 2)), 0.0, 0.0, _LEAST_ROW_OF_LONE_ZONES
    if joined:
        ends = np.searchsorted(joined, sorted({(min(pair), max(pair)) for pair in pairs}))
        xy[joined] = found = _joined_places(len(joined), ends)
        middle, top = (found[:, 0].min() + found[:, 0].max()) / 2, found[:, 1].max() + 0.8
        abreast = max(abreast, int(np.ptp(found[:, 0])))
    for at, zone in enumerate(lone):
        row, column = divmod(at, abreast)
        in_row = min(abreast, len(lone) - row * abreast)
        xy[zone] = middle + 1.1 * (column - (in_row - 1) / 2), top + 0.7 * row
    return xy


def _joined_places(count: int, ends: np.ndarray) -> np.ndarray:
    steps, tries = _steps_between(count, ends), []
    for seed in range(min(_MOST_STARTS, max(2, _ZONES_IN_ALL_STARTS // count))):
        chance = random.Random(seed)
        wall = _Wall(_fitted(steps, chance), ends)
        for heat in _HEATS:
            for zone in range(count):
                wall.move(zone, heat, chance)
        tries.append(wall)
    best = min(tries, key=_Wall.cost)
    if _through_zones(best.xy[ends[:, 0]], best.xy[ends[:, 1]], best.xy).any():
        return _on_a_ring(best.xy) if count <= _MOST_ON_A_RING else _loosened(best.xy, ends)
    # Of its mirror images, the one that has the first zones on the left and at the top.
    leaning = np.arange(count) @ (count * best.xy - best.xy.sum(axis=0))
    return np.asarray(best.xy * np.where(leaning < 0, -1.0, 1.0))


def _steps_between(count: int, ends: np.ndarray) -> np.ndarray:
    steps = np.full((count, count), np.inf)
    steps[ends[:, 0], ends[:, 1]] = steps[ends[:, 1], ends[:, 0]] = 1
    np.fill_diagonal(steps, 0)
    for via in range(count):
        steps = np.minimum(steps, steps[:, via, None] + steps[via])
    apart = np.isinf(steps)
    return np.where(apart, steps[~apart].max() / 2 + 1, steps)


def _fitted(steps: np.ndarray, chance: random.Random) -> np.ndarray:
    """Points one unit apart for each line between them, with their longest extent along x."""
    weight = np.where(steps > 0, steps, np.inf) ** -2.0
    spread = np.linalg.inv(np.diag(weight.sum(axis=1)) - weight + 1)
    xy = np.array([[chance.random(), chance.random()] for _ in steps])
    for _ in range(80):
        apart = np.hypot(*(xy[:, None] - xy).T).clip(min=1e-9)
        pull = weight * steps / apart
        xy = spread @ (pull.sum(axis=1)[:, None] * xy - pull @ xy)
    x, y = xy.T
    angle = math.atan2(round(2 * x @ y, 6), round(x @ x - y @ y, 6)) / 2
    cos, sin = math.cos(angle), math.sin(angle)
    return np.asarray(xy @ [[cos, -sin], [sin, cos]]).round(6)


class _Wall:
    def __init__(self, points: np.ndarray, ends: np.ndarray) -> None:
        wanted = points * (1.7, 1.7 / _ROW)
        width, height = np.abs(wanted).max(axis=0).astype(int) + 3
        grid = np.mgrid[-width : width + 1, -height : height + 1].reshape(2, -1).T
        self.bricks, self.ends = grid[grid.sum(axis=1) % 2 == 0], ends
        self.xy = np.zeros(points.shape, int)
        is_taken = np.zeros(len(self.bricks), bool)
        for zone, point in enumerate(wanted):
            at = np.where(is_taken, np.inf, ((self.bricks - point) ** 2).sum(axis=1)).argmin()
            self.xy[zone], is_taken[at] = self.bricks[at], True

    def move(self, zone: int, heat: float, chance: random.Random) -> None:
        """To the best free brick nearby; with heat, by chance to one that is not much worse."""
        is_own = (self.ends == zone).any(axis=1)
        partners = self.xy[self.ends[is_own].sum(axis=1) - zone]
        others = np.delete(self.xy, zone, axis=0)
        is_near = (np.abs(self.bricks - partners.mean(axis=0)) <= (4, 3)).all(axis=1)
        bricks = np.vstack([self.xy[zone], self.bricks[is_near]])
        bricks = bricks[~(bricks[:, None] == others).all(axis=2).any(axis=1)]
        starts, ends = self.xy[self.ends[~is_own].T]
        own = bricks[:, None], partners[None]
        cost = _THROUGH_A_ZONE * _hits(bricks, zone, self.xy, self.ends)
        cost += _CROSSING * _crossings(*own, starts, ends).sum(axis=(1, 2))
        cost += _length_cost(*own).sum(axis=1) + np.abs(bricks).sum(axis=1)
        odds = np.exp((cost.min() - cost) / heat).cumsum() if heat else None
        at = cost.argmin() if odds is None else odds.searchsorted(chance.random() * odds[-1])
        self.xy[zone] = bricks[at]

    def cost(self) -> int:
        starts, ends = self.xy[self.ends.T]
        width, height = np.ptp(self.xy, axis=0)
        return int(
            _THROUGH_A_ZONE * _through_zones(starts, ends, self.xy).sum()
            + _CROSSING * _crossings(starts, ends, starts, ends).sum() // 2
            + _length_cost(starts, ends).sum()
            + 4 * width
            + 12 * height
        )


def _length_cost(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Lines to the six bricks around cost the same."""
    squared = ((ends - starts) ** 2 * (1, 2)).sum(axis=-1)
    return np.asarray(_LENGTH * squared.clip(min=4))


def _side(starts: np.ndarray, ends: np.ndarray, points: np.ndarray) -> np.ndarray:
    along, to_point = ends - starts, points - starts
    return np.asarray(along[..., 0] * to_point[..., 1] - along[..., 1] * to_point[..., 0])


def _crossings(a: np.ndarray, b: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """[..., other line]: whether the lines from a to b cross it."""
    a, b = a[..., None, :], b[..., None, :]
    parts_them = _side(a, b, starts) * _side(a, b, ends) < 0
    return np.asarray(parts_them & (_side(starts, ends, a) * _side(starts, ends, b) < 0))


def _through_zones(a: np.ndarray, b: np.ndarray, zones: np.ndarray) -> np.ndarray:
    """[..., zone]: whether the lines from a to b run through a zone that is not at their ends."""
    a, b = a[..., None, :], b[..., None, :]
    reach = np.abs(b - a)
    is_level = np.abs(2 * zones - a - b) < reach + 2 * np.array(_HALF_BOX)
    is_between = is_level.all(axis=-1) & (zones != a).any(axis=-1) & (zones != b).any(axis=-1)
    room = reach[..., 0] * _HALF_BOX[1] + reach[..., 1] * _HALF_BOX[0]
    return np.asarray(is_between & (np.abs(_side(a, b, zones)) < room))


def _loosened(xy: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Spread out as little as will do, with zones nudged off their bricks to let lines by."""
    nudges = _NUDGE * np.mgrid[-8:9, -6:7].reshape(2, -1).T
    nudges = nudges[np.abs(nudges).sum(axis=1).argsort(kind="stable")]
    for earlier, stretch in itertools.pairwise((1.0, *_STRETCHES)):
        xy = xy * stretch / earlier
        for _ in range(3):
            lines, zones = np.nonzero(_through_zones(xy[ends[:, 0]], xy[ends[:, 1]], xy))
            if not len(lines):
                return xy
            for zone in np.union1d(zones, ends[lines]):
                spots, others = xy[zone] + nudges, np.delete(xy, zone, axis=0)
                is_crowded = (np.abs(spots[:, None] - others) < _APART).all(axis=2).any(axis=1)
                hits = np.where(is_crowded, np.inf, _hits(spots, zone, xy, ends))
                xy[zone] = spots[hits.argmin()]
    raise TangledError


def _hits(spots: np.ndarray, zone: int, xy: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """With the zone at each spot: how often its lines meet a zone, or other lines meet it."""
    is_own = (ends == zone).any(axis=1)
    partners, others = xy[ends[is_own].sum(axis=1) - zone], np.delete(xy, zone, axis=0)
    first, second = xy[ends[~is_own].T]
    by_own = _through_zones(spots[:, None], partners[None], others).sum(axis=(1, 2))
    return np.asarray(by_own + _through_zones(first, second, spots).sum(axis=0))


def _on_a_ring(xy: np.ndarray) -> np.ndarray:
    """For a network so dense that no bricks would do: no chord meets a third point of a ring."""
    x, y = (xy - xy.mean(axis=0)).T
    angle = np.arctan2(y, x).argsort(kind="stable").argsort() * 2 * math.pi / len(xy)
    return np.stack([np.cos(angle), np.sin(angle)], axis=1) * len(xy) * 0.36
