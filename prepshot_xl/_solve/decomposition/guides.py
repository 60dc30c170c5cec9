"""Cuts from one head pass, moved to about where they would lie in the next.

They show the master where to look, which spares the blocks long steps. They may be too high, so
they are dropped before anything is proven.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..._model.program import Program
from .cuts import Cut


@dataclass(frozen=True)
class Lessons:
    """What a solve leaves to the next."""

    program: Program
    x: np.ndarray
    cuts: list[Cut]

    def apply_to(self, program: Program) -> bool:
        """A pass may add more or fewer columns of its own, but must have the same rows."""
        last = self.program
        is_same_model = program.rows is last.rows and program.columns is last.columns
        return is_same_model and len(program.row_low) == len(last.row_low)

    def guides_for(self, program: Program, start: np.ndarray, costs: list[float]) -> list[Cut]:
        """`costs` are those of the new program's blocks at the master's point `start`."""
        missed = self._missed_in(program)
        cuts = [
            replace(cut, floor=cut.floor + (cut.duals * missed[cut.rows]).sum(), is_guide=True)
            for cut in self.cuts
        ]
        # What else has changed is taken to be worth the same at any capacity.
        highest = np.full(len(costs), -np.inf)
        np.maximum.at(highest, [cut.block.number for cut in cuts], [cut.at(start) for cut in cuts])
        rise = costs - highest
        return [replace(cut, floor=cut.floor + rise[cut.block.number]) for cut in cuts]

    def _missed_in(self, program: Program) -> np.ndarray:
        """How much more the plan lacks in each row of this program than of its own."""
        x = np.zeros(len(program.cost))
        named = int(program.in_columns(program.columns).sum())  # a pass's own columns start at 0
        x[:named] = self.x[:named]
        return _missed(program, x) - _missed(self.program, self.x)


def _missed(program: Program, x: np.ndarray) -> np.ndarray:
    rows = program.matrix.times(x)
    return rows.clip(program.row_low, program.row_high) - rows
