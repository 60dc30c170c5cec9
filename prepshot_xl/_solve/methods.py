"""Choosing how to solve a program."""

import logging
import threading

from .program import Program, Solution
from .whole import WholeMethod

log = logging.getLogger(__name__)
_MOST_SIMPLEX_ROWS = 30_000
_OPTIONS = {
    "simplex": {"solver": "simplex"},
    "interior point": {"solver": "hipo", "run_crossover": "off"},
}


class Solver:
    def __init__(self, program: Program, method: str, stop: threading.Event) -> None:
        if method == "automatic":
            # Capacities tie all steps together, which slows simplex far more than interior point.
            can_build = program.high[program.columns["new_mw"].positions].any()
            is_hard = can_build and len(program.row_low) > _MOST_SIMPLEX_ROWS
            method = "interior point" if is_hard else "simplex"
        log.info("Method: %s", method)
        self.method = method
        self._whole = WholeMethod(stop, **_OPTIONS[method])

    def solve(self, program: Program) -> Solution:
        return self._whole.solve(program)
