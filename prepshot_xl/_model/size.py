"""How large a study's linear program will be, and how long it will take, without building it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._study.messages import Message, error, note
from .._study.study import Study
from .components import Role
from .feature import passes_of
from .model import declared_model

MOST_VARIABLES = 10_000_000
_MOST_STEPS_TO_COUNT = MOST_VARIABLES // 3  # with more, just counting could fill the memory
_MOST_VARIABLES_A_MEMBER = 50  # for a technology, station or the like, in one zone and step

# Where the solve changes from one method to another. A test holds these to its own choice.
_MOST_ROWS_FOR_SIMPLEX, _MOST_ROWS_IN_A_BLOCK, _MOST_LINKS_A_BLOCK = 6000, 25_000, 100
_STEPS_IN_A_BLOCK, _LEAST_BLOCKS, _FEW_ZONES = 96, 4, 10
_STEPS_IN_A_PIECE, _MOST_STEPS_KEPT_WHOLE = 168, 336

_ROWS_A_LEVEL = 10  # a level that one step hands to the next is as much work as so many rows
_USUAL_CHOICES_A_YEAR = 50  # with more, decomposition needs more rounds; more years need none


@dataclass(frozen=True)
class Dimensions:
    """All that the estimate knows of a study."""

    variables: int
    rows: int
    levels: int  # of stores and reservoirs, in all steps
    choices: int  # the capacities that the plan chooses, in all years
    whole_numbers: int
    years: int
    steps: int  # in all years
    periods: int  # likewise
    zones: int
    has_passes: bool
    asked_method: str = "automatic"

    @property
    def cuts_periods(self) -> bool:
        return self.steps / self.periods > _MOST_STEPS_KEPT_WHOLE

    @property
    def blocks(self) -> float:
        if self.cuts_periods:
            return self.steps // _STEPS_IN_A_PIECE
        is_wide = self.rows / self.steps * _STEPS_IN_A_BLOCK > _MOST_ROWS_IN_A_BLOCK
        if is_wide and self.zones <= _FEW_ZONES:
            return self.periods
        least = self.years if self.years > 1 else _LEAST_BLOCKS
        return min(self.periods, max(self.steps / _STEPS_IN_A_BLOCK, least))

    @property
    def method(self) -> str:
        """The one that the solve is likely to choose."""
        if self.asked_method != "automatic":
            return self.asked_method
        if self.rows <= _MOST_ROWS_FOR_SIMPLEX:
            return "simplex"
        links = self.levels / self.steps if self.cuts_periods else 0
        suits_blocks = not links or (self.choices and links <= _MOST_LINKS_A_BLOCK)
        if suits_blocks and self.blocks > 1 and self.rows / self.blocks <= _MOST_ROWS_IN_A_BLOCK:
            return "decomposition"
        return "interior point" if self.choices else "simplex"


@dataclass(frozen=True)
class Rates:
    """On two cores. `build/bench_fit.py` fits them to a run of the benchmark."""

    start_s: float = 1.5
    outside_s: float = 14.0  # to read, build and write a million variables
    # To solve a million rows, by each method.
    simplex_s: float = 8.0
    decomposition_s: float = 25.0
    linked_stretches_s: float = 20.0
    interior_point_s: float = 130.0
    # Times as long a solve.
    with_passes: float = 5.0
    with_whole_numbers: float = 1.5
    idle_mb: float = 150.0
    memory_mb: float = 1800.0  # for a million variables

    def outside_seconds(self, size: Dimensions) -> float:
        return self.start_s + self.outside_s * size.variables / 1e6

    def solve_seconds(self, size: Dimensions) -> float:
        if size.method == "decomposition":
            rate = self.linked_stretches_s if size.cuts_periods else self.decomposition_s
            rate *= max(1, size.choices / size.years / _USUAL_CHOICES_A_YEAR) ** 0.5
        elif size.method == "interior point":
            rate = self.interior_point_s
        else:
            # Choosing capacity ties all steps together, and time then grows by the square.
            tied = size.rows / _MOST_ROWS_FOR_SIMPLEX if size.choices else 1
            rate = self.simplex_s * max(1, tied)
        rate *= self.with_passes if size.has_passes else 1
        rate *= self.with_whole_numbers if size.whole_numbers else 1
        return rate * (size.rows + _ROWS_A_LEVEL * size.levels) / 1e6

    def estimate(self, size: Dimensions) -> "Size":
        memory_mb = self.idle_mb + self.memory_mb * size.variables / 1e6
        seconds = self.outside_seconds(size) + self.solve_seconds(size)
        return Size(size.variables, memory_mb, seconds)


@dataclass(frozen=True)
class Size:
    variables: int
    memory_mb: float
    seconds: float


def dimensions_of(study: Study) -> Dimensions:
    model = declared_model(study)
    levels = choices = whole_numbers = 0
    for variable in model.variables.values():
        if variable.component.role is Role.CARRIED:
            levels += int(np.count_nonzero(variable.exists))
        if variable.component.role is Role.INVESTMENT:
            choices += int(np.count_nonzero(variable.exists & (variable.high > variable.low)))
        if variable.component.is_whole:
            whole_numbers += int(np.count_nonzero(variable.exists))
    return Dimensions(
        variables=model.variable_count,
        rows=sum(int(np.count_nonzero(only)) for _, only, _ in model.rules),
        levels=levels,
        choices=choices,
        whole_numbers=whole_numbers,
        years=len(study.years),
        steps=study.time.count,
        periods=int(study.time.starts_stretch.sum()),
        zones=len(study.zones),
        has_passes=passes_of(study) is not None,
        asked_method=study.settings["method"],
    )


def estimate_size(study: Study) -> Size:
    return Rates().estimate(dimensions_of(study))


def model_is_not_too_large(study: Study) -> Iterator[Message]:
    steps = math.prod(study.time_shape)
    members = sum(len(names) for name, names in study.sets.items() if name != "period")
    if steps * len(study.zones) * members * _MOST_VARIABLES_A_MEMBER <= MOST_VARIABLES:
        return  # counting would be a quarter of the time that it takes to check each scenario
    if steps > _MOST_STEPS_TO_COUNT:
        variables = steps * (len(study.zones) + len(study.technologies))
    else:
        variables = declared_model(study, MOST_VARIABLES).variable_count
    if variables > MOST_VARIABLES:
        text = (
            f"The model would have {variables:,} variables or more; the limit is "
            f"{MOST_VARIABLES:,}. Use fewer years, periods or steps."
        )
        yield error(text, study.place("steps_per_period"))


def size_note(study: Study) -> Message:
    size = estimate_size(study)
    units = ((7200, 3600, "hours"), (120, 60, "minutes"), (0, 1, "seconds"))
    time = next(
        f"{_rounded(size.seconds / s)} {unit}" for least, s, unit in units if size.seconds >= least
    )
    return note(
        f"The model has {size.variables:,} variables. As a rough guide, a solve takes {time} and "
        f"{_rounded(size.memory_mb)} MB of memory."
    )


def _rounded(value: float) -> str:
    return f"{float(f'{value:.1g}'):,.0f}"
