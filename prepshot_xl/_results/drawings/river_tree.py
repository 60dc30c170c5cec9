"""Where to put the stations of a river, so that water runs down the page and no channels cross.

A station's water runs down half a row, across to the column of the next station, and down to it.
"""

from collections.abc import Mapping, Sequence

Spots = dict[int, tuple[int, int]]  # by station: its column, and its rows above the last station
_MOST_COLUMNS = 7


def spots(last: int, upstream: Mapping[int, Sequence[int]]) -> Spots:
    return _river(last, upstream, _MOST_COLUMNS)


def _river(last: int, upstream: Mapping[int, Sequence[int]], columns: int) -> Spots:
    stem = [last]
    while len(upstream[stem[-1]]) == 1:
        stem += upstream[stem[-1]]
    found = {station: (0, row) for row, station in enumerate(stem)}
    if not (feeders := upstream[stem[-1]]):
        return found
    main, *others = sorted(feeders, key=lambda station: -_count(station, upstream))
    bank = max(1, columns // 2)
    tributaries = sorted((_river(each, upstream, bank) for each in others), key=_height)
    return found | _joined(_river(main, upstream, columns), tributaries, bank, len(stem))


def _joined(main: Spots, tributaries: list[Spots], bank: int, row: int) -> Spots:
    """As many as fit go beside the main river; the others in tiers on its banks, lower down."""
    top, lower = dict(main), []
    for tributary in reversed(tributaries):
        side = min((-1, 1), key=lambda side: _reach(top, side))
        if _width(top) + _width(tributary) <= 2 * bank + 1:
            top |= _beside(tributary, side, _reach(top, side))
        else:
            lower.append(tributary)
    found: Spots = {}
    free_row = {-1: row, 1: row}
    while lower:
        side = min(free_row, key=free_row.__getitem__)
        tier = _beside(lower.pop(0), side, 0)
        for tributary in list(lower):
            if _width(tier) + _width(tributary) <= bank:
                tier |= _beside(tributary, side, _reach(tier, side))
                lower.remove(tributary)
        found |= _shifted(tier, 0, free_row[side])
        free_row[side] += _height(tier)
    return found | _shifted(top, 0, max(free_row.values()))


def _beside(river: Spots, side: int, beyond: int) -> Spots:
    return _shifted(river, side * (beyond + 1 + _reach(river, -side)), 0)


def _shifted(river: Spots, columns: int, rows: int) -> Spots:
    return {station: (column + columns, row + rows) for station, (column, row) in river.items()}


def _reach(river: Spots, side: int) -> int:
    return max(side * column for column, _ in river.values())


def _width(river: Spots) -> int:
    return _reach(river, 1) + _reach(river, -1) + 1


def _height(river: Spots) -> int:
    return max(row for _, row in river.values()) + 1


def _count(last: int, upstream: Mapping[int, Sequence[int]]) -> int:
    return len(stations_above(last, upstream))


def stations_above(last: int, upstream: Mapping[int, Sequence[int]]) -> list[int]:
    """And itself, first."""
    found = [last]
    for station in found:
        found += upstream[station]
    return found
