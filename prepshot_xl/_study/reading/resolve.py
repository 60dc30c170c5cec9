"""From rows with blank keys to a value for every zone, year and so on.

A blank key means all. A row beats another when it names every key that the other names, and more.
Rows that differ only in their year make a series, which fills the years between and beyond them
if the column is interpolated and the series has no blank-year row. Whatever their other keys, a
technology's row beats that of its group, and a group's row that of a wider group.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

ALL = -1


@dataclass(frozen=True)
class Resolved:
    values: np.ndarray  # NaN where no row gives one
    rows: np.ndarray  # the sheet row behind each value, 0 for none
    duplicates: list[tuple[int, int]]  # rows with the same keys
    ties: list[tuple[int, int]]  # rows that overlap, where neither is more specific
    blended: np.ndarray | None = None  # the other row behind a value that lies between two years


@dataclass
class _Layer:
    """The rows that name one particular choice of keys. Other axes have length 1."""

    named: frozenset[int]
    values: np.ndarray
    rows: np.ndarray
    blended: np.ndarray | None = None
    tags: frozenset[int] = frozenset()

    def yields_to(self, other: "_Layer") -> bool:
        is_wider_group = bool(self.tags) and self.tags < other.tags
        return is_wider_group or (self.named <= other.named and self.tags <= other.tags)


def resolve(
    codes: np.ndarray,
    values: np.ndarray,
    row_numbers: np.ndarray,
    shape: Sequence[int],
    year_axis: int,
    years: Sequence[int],
    interpolated: bool,
    tags: Sequence[frozenset[int]] | None = None,
) -> Resolved:
    """`codes[row, axis]` is a position on that axis or ALL; on the year axis, a calendar year.

    `tags` are by row, from `groups.for_each_member`.
    """
    duplicates: list[tuple[int, int]] = []
    layers: dict[tuple[int, frozenset[int]], _Layer] = {}
    tiers = sorted(dict.fromkeys(tags or [frozenset()]), key=len)
    tier_of = np.array([tiers.index(each) for each in tags]) if tags else np.zeros(len(codes), int)
    patterns = (codes != ALL) @ (1 << np.arange(len(shape)))
    kinds = set(zip(tier_of.tolist(), patterns.tolist(), strict=True))
    for tier, pattern in sorted(kinds, key=lambda kind: (kind[0], kind[1].bit_count(), kind[1])):
        named = frozenset(axis for axis in range(len(shape)) if pattern >> axis & 1)
        chosen = (patterns == pattern) & (tier_of == tier)
        index = np.where(codes[chosen] == ALL, 0, codes[chosen])
        sizes = [size if axis in named else 1 for axis, size in enumerate(shape)]
        given_years, index[:, year_axis] = np.unique(index[:, year_axis], return_inverse=True)
        sizes[year_axis] = len(given_years)
        layer = _Layer(named, np.full(sizes, np.nan), np.zeros(sizes, np.int32))
        at, own = np.ravel_multi_index(tuple(index.T), sizes), row_numbers[chosen]
        places, firsts = np.unique(at, return_index=True)
        layer.values.flat[places], layer.rows.flat[places] = values[chosen][firsts], own[firsts]
        first = layer.rows.flat[at]
        duplicates += zip(first[first != own].tolist(), own[first != own].tolist(), strict=True)
        if year_axis in named:
            undated = layers.get((tier, named - {year_axis}))
            layer = _onto_years(layer, given_years, years, year_axis, interpolated, undated)
        layer.tags = tiers[tier]
        layers[tier, named] = layer
    return _stack(list(layers.values()), shape, duplicates)


def _onto_years(
    layer: _Layer,
    given_years: np.ndarray,
    years: Sequence[int],
    axis: int,
    interpolated: bool,
    undated: _Layer | None,
) -> _Layer:
    given_values, given_rows = (np.moveaxis(a, axis, -1) for a in (layer.values, layer.rows))
    wanted = np.asarray(years, dtype=int)
    at = np.searchsorted(given_years, wanted).clip(max=len(given_years) - 1)
    is_given = given_years[at] == wanted
    values = np.where(is_given, given_values[..., at], np.nan)
    rows = np.where(is_given, given_rows[..., at], 0).astype(np.int32)
    blended = None
    if interpolated:
        blended = np.zeros_like(rows)
        fills = given_rows.any(axis=-1)
        if undated is not None:
            fills &= ~undated.rows.any(axis=axis)
        for series in map(tuple, np.argwhere(fills)):
            known = given_rows[series] > 0
            values[series] = np.interp(wanted, given_years[known], given_values[series][known])
            rows[series], blended[series] = _rows_around(
                wanted, given_years[known], given_rows[series][known]
            )
        blended = np.moveaxis(blended, -1, axis)
    return _Layer(layer.named, np.moveaxis(values, -1, axis), np.moveaxis(rows, -1, axis), blended)


def _rows_around(
    wanted: np.ndarray, years: np.ndarray, rows: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each wanted year, the nearer row, and the farther one if it lies between two."""
    before = (np.searchsorted(years, wanted, side="right") - 1).clip(min=0)
    after = np.searchsorted(years, wanted).clip(max=len(years) - 1)
    is_early = wanted - years[before] <= years[after] - wanted
    nearer, farther = np.where(is_early, before, after), np.where(is_early, after, before)
    return rows[nearer], np.where(before == after, 0, rows[farther])


def _stack(
    layers: list[_Layer], shape: Sequence[int], duplicates: list[tuple[int, int]]
) -> Resolved:
    """Lay the more specific rows over the less specific."""
    values, rows = np.full(shape, np.nan), np.zeros(shape, np.int32)
    winner = np.full(shape, -1, np.int16)
    is_blended = any(layer.blended is not None for layer in layers)
    blended = np.zeros(shape, np.int32) if is_blended else None
    for number, layer in enumerate(layers):
        if blended is not None:
            np.copyto(blended, 0 if layer.blended is None else layer.blended, where=layer.rows > 0)
        for target, source in ((values, layer.values), (rows, layer.rows), (winner, number)):
            np.copyto(target, source, where=layer.rows > 0, casting="unsafe")
    ties: set[tuple[int, int]] = set()
    for layer in layers:
        rivals = [number for number, other in enumerate(layers) if not layer.yields_to(other)]
        if not rivals:
            continue
        differs = (values < layer.values) | (values > layer.values)
        tied = np.isin(winner, rivals) & (layer.rows > 0) & differs
        if not tied.any():
            continue
        pairs = np.sort([np.broadcast_to(layer.rows, shape)[tied], rows[tied]], axis=0)
        ties.update((int(first), int(second)) for first, second in np.unique(pairs, axis=1).T)
    return Resolved(values, rows, duplicates, sorted(ties), blended)
