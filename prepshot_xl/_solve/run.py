"""From a study to its least-cost plan."""

import threading

from .._model.build import build_model
from .._study.study import Study
from .compile import compile_model
from .heads import follow_curves
from .highs import watched
from .methods import Solver
from .plan import Plan, read_plan
from .progress import Watch


def find_plan(study: Study, watch: Watch) -> tuple[Plan, int]:
    """The plan and its number of head passes. Raises `NoPlanError` when there is none."""
    watch.limit_time(study.settings["time_limit_s"])
    stop = threading.Event()
    with watch.phase("build", "Building the model"):
        program = watched(watch, stop, lambda: compile_model(build_model(study)))
    with watch.phase("solve", "Solving"):
        method = Solver(program, study.settings["method"], stop)
        solution, passes = watched(
            watch, stop, lambda: follow_curves(study, program, method.solve, watch)
        )
        return read_plan(study, program, solution), passes
