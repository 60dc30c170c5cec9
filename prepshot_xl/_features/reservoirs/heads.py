"""Variable head, by successive linear programming.

The first pass holds each head at a typical level of its curves. Each later pass replaces the
stations' output by its tangent at the last plan, and damps moves away from that plan.
"""

import logging
from collections.abc import Callable

import numpy as np

from ..._model.passes import LastPass, Passes, Solver
from ..._model.program import NoPlanError, Program, Solution
from ..._study.messages import Message, warning
from ..._study.study import Study
from . import river
from .choices import choose_dams, dam_choices
from .damping import Damping
from .rescue import rescue
from .tangent import (
    idle_water,
    output_error,
    output_over_mw,
    tangent_at,
    without_choking,
)
from .water import Water, water_of

log = logging.getLogger(__name__)
# A pass need be no more exact than its heads are, until it may be the last.
_FIRST_GAP, _GAP_PER_ERROR = 0.02, 0.3
_GAP_OF_A_SECOND_LOOK = 3e-5  # a rough plan often looks more settled than it is
_MOST_HOPEFUL_RESCUES = 2  # after these, tangents may be promising what the curves never give
_COST_OVER_OUTPUT_ERROR = 0.05  # how much closer than its output the cost must be to the true one


def follows_curves(study: Study) -> bool:
    return bool(river.variable_head_stations(study))


def follow_curves(
    study: Study, program: Program, solver: Solver, on_pass: Callable[[int], None]
) -> LastPass:
    if not follows_curves(study):
        return LastPass(program, solver.solve(program))
    if dam_choices(study, program).size:
        return choose_dams(
            study, program, solver, lambda chosen: _settle(study, chosen, solver, on_pass)
        )
    return _settle(study, program, solver, on_pass)


def _settle(
    study: Study, program: Program, solver: Solver, on_pass: Callable[[int], None]
) -> LastPass:
    """Solve until the plan agrees with the curves, and the damping no longer matters to it."""
    tolerance, most_passes = study.settings["head_tolerance"], study.settings["max_head_passes"]
    current, rough_gap = _Pass(study, program, solver), _FIRST_GAP
    for number in range(1, most_passes + 1):
        on_pass(number)
        current.solve(rough_gap)
        if current.solution.gap > _GAP_OF_A_SECOND_LOOK and current.has_converged():
            current.solve(_GAP_OF_A_SECOND_LOOK)
        if may_be_last := number == most_passes or current.has_converged():
            current.solve(rough_gap=None)
        log.info(
            "Head pass %d: cost %.8g, error %.3g", number, current.solution.cost, current.error
        )
        if may_be_last and (number == most_passes or current.has_converged()):
            break
        rough_gap = min(rough_gap, _GAP_PER_ERROR * max(current.error, tolerance))
        current.move_on()
    return LastPass(current.program, current.solution, number, current.is_settled())


def _why_unsettled(study: Study, passes: int, output_error: float) -> Message:
    why = "the plan is still moving, so its cost may be too high and its prices off"
    if output_error > study.settings["head_tolerance"]:
        why = f"planned hydropower is {output_error:.2%} off what the water would give"
    text = f"Variable head did not converge by pass {passes}: {why}. Allow more passes."
    return warning(text, study.place("max_head_passes"))


PASSES = Passes(
    are_needed=follows_curves,
    run=follow_curves,
    tolerance_key="head_tolerance",
    why_unsettled=_why_unsettled,
    rivals="plan with much the same river flows",
    assurance=(
        "Variable head: after pass {passes}, planned output is {error:.3%} off the curves. A "
        "cheaper plan that runs the rivers quite differently is not ruled out."
    ),
)


class _Pass:
    """The current pass: its program, and once that is solved, its plan."""

    solution: Solution
    water: Water
    error: float

    def __init__(self, study: Study, at_design_head: Program, solver: Solver) -> None:
        self._study, self._at_design_head, self._solver = study, at_design_head, solver
        self._rescues = 0
        self._start_from(idle_water(study))

    def solve(self, rough_gap: float | None) -> None:
        try:
            self.solution = self._solver.solve(self.program, rough_gap)
        except NoPlanError as stop:
            if stop.status != "infeasible":
                raise
            # The tangents are ours, so they must not be why a study has no plan.
            self._rescues += 1
            is_strict = self._rescues > _MOST_HOPEFUL_RESCUES
            self._start_from(
                rescue(self._study, self._at_design_head, self._centre, self._solver, is_strict)
            )
            self.solution = self._solver.solve(self.program, rough_gap)
        self.water = water_of(self._study, self._at_design_head, self.solution)
        self.error = output_error(self._study, self.water)

    def is_settled(self) -> bool:
        if self._is_guess:  # it may give the right output by chance, but not the worth of water
            return river.heads_are_constant(self._study)
        return not self._damping.holds_back(self.solution, self.water, self._gross_cost())

    def has_converged(self) -> bool:
        tolerance = self._study.settings["head_tolerance"]
        most_off = max(_COST_OVER_OUTPUT_ERROR * tolerance, self.solution.gap) * self._gross_cost()
        return self.error <= tolerance and self._cost_error() <= most_off and self.is_settled()

    def _gross_cost(self) -> float:
        cost = self._at_design_head.cost
        return max(float(np.abs(cost * self.solution.x[: len(cost)]).sum()), 1.0)

    def _cost_error(self) -> float:
        """What the output that the water would not give is worth, less any that it gives over."""
        study, rows = self._study, self._at_design_head.rows["station_output"]
        value = rows.spread(self.solution.duals, (len(study.stations), study.time.count))
        return abs(float((value.ravel() * output_over_mw(study, self.water).ravel()).sum()))

    def move_on(self) -> None:
        water = without_choking(self._study, self.water)
        self._damping.move_on(self.solution, water)
        self._take_tangent(water)
        self._is_guess = False

    def _start_from(self, water: Water) -> None:
        self._damping, self._is_guess = Damping(self._study, self._at_design_head, water), True
        self._take_tangent(water)

    def _take_tangent(self, water: Water) -> None:
        self._centre = water
        self.program = self._damping.added_to(tangent_at(self._study, self._at_design_head, water))
