"""What the master has learnt of the blocks' costs."""

from dataclasses import dataclass

import numpy as np

from .blocks import Block, Outcome

_NO_SLOPE = 1e-6
_NOTHING_NEW = 1e-10  # as a share of a block's cost


@dataclass(frozen=True, eq=False)
class Cut:
    """block's cost >= floor + slope @ (the master's columns that it depends on)"""

    block: Block
    columns: np.ndarray  # of the master
    floor: float
    slope: np.ndarray
    rows: np.ndarray  # those of the split program that had a price
    duals: np.ndarray
    is_guide: bool = False  # from an earlier program: it may be too high, so it proves nothing

    @classmethod
    def of(cls, block: Block, outcome: Outcome) -> "Cut":
        slope = np.where(np.abs(outcome.slope) < _NO_SLOPE, 0, outcome.slope)
        floor, is_priced = outcome.cost - float(slope @ outcome.at), outcome.duals != 0
        rows = block.rows[is_priced].astype(np.int32)
        return cls(block, block.depends_on, floor, slope, rows, outcome.duals[is_priced])

    def at(self, x: np.ndarray) -> float:
        return self.floor + float(self.slope @ x[self.columns])


def new_cuts(known: list[Cut], outcomes: list[tuple[Block, Outcome]]) -> list[Cut]:
    """None where a known cut gives that cost already: twins would make the master singular."""
    of_block: dict[int, list[Cut]] = {}
    for cut in known:
        if not cut.is_guide:
            of_block.setdefault(cut.block.number, []).append(cut)
    found = []
    for block, outcome in outcomes:
        floors = (cut.floor + cut.slope @ outcome.at for cut in of_block.get(block.number, ()))
        if max(floors, default=-np.inf) < outcome.cost - _NOTHING_NEW * abs(outcome.cost):
            found.append(Cut.of(block, outcome))
    return found
