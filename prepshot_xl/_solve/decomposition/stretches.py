"""Which steps make up each block."""

import math

import numpy as np

from ..._model.components import MayMiss
from ..._model.program import ABSENT, Program
from ..._study.time import Time

MOST_ROWS_IN_A_BLOCK = 25_000
_STEPS_IN_A_BLOCK, _FEW_ZONES = 96, 10
_LEAST_BLOCKS = 4  # of a study with a single year
_STEPS_IN_A_PIECE = 168  # of a long period
_MOST_STEPS_KEPT_WHOLE = 2 * _STEPS_IN_A_PIECE


def cuts_periods(time: Time) -> bool:
    return time.count // int(time.starts_stretch.sum()) > _MOST_STEPS_KEPT_WHOLE


def blocks_of_steps(time: Time, program: Program) -> np.ndarray:
    """Blocks of a steady size keep time in step with study size."""
    stretch_count = int(time.starts_stretch.sum())
    stretch_steps = time.count // stretch_count
    if cuts_periods(time):
        # All pieces but the last are alike, so that one can start from another's basis.
        pieces = stretch_steps // _STEPS_IN_A_PIECE
        piece = (np.arange(time.count) - time.first) // _STEPS_IN_A_PIECE
        return time.stretch * pieces + np.minimum(piece, pieces - 1)
    year_count = int(time.starts_year.sum())
    if time.count // year_count <= _MOST_STEPS_KEPT_WHOLE and _ties_stretches(time, program):
        return np.cumsum(time.starts_year) - 1
    stretches_a_year = stretch_count // year_count
    blocks_a_year = math.ceil(stretches_a_year / max(1, _STEPS_IN_A_BLOCK // stretch_steps))
    if _is_wide_in_few_zones(time, program):
        blocks_a_year = stretches_a_year
    if year_count == 1:
        blocks_a_year = max(blocks_a_year, min(stretches_a_year, _LEAST_BLOCKS))
    return time.stretch * blocks_a_year // stretches_a_year


def _is_wide_in_few_zones(time: Time, program: Program) -> bool:
    """Such blocks are too large. With many zones, small ones would need too many rounds."""
    balances = program.in_rows(program.outline.names(may_miss=MayMiss.BALANCE)).sum()
    is_wide = len(program.row_low) / time.count * _STEPS_IN_A_BLOCK > MOST_ROWS_IN_A_BLOCK
    return bool(is_wide and balances / time.count <= _FEW_ZONES)


def _ties_stretches(time: Time, program: Program) -> bool:
    """Whether a row that is slow to share out joins two stretches."""
    rows, columns, _ = program.matrix.entries
    is_shareable = program.in_rows(program.outline.names(is_shareable=True))
    counts = (program.step[columns] != ABSENT) & ~is_shareable[rows]
    rows, stretches = rows[counts], time.stretch[program.step[columns[counts]]]
    return bool(((np.diff(rows) == 0) & (np.diff(stretches) != 0)).any())
