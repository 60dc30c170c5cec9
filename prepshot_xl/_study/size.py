"""How large a study's linear program will be, worked out without building it."""

from collections.abc import Iterator
from dataclasses import dataclass

from . import fleet, river
from .messages import Message, error, note
from .study import Study

MOST_VARIABLES = 10_000_000


@dataclass(frozen=True)
class Size:
    variables: int
    memory_mb: float
    seconds: float


def estimate_size(study: Study) -> Size:
    """Time and memory are fitted to the benchmark's cases, on two cores."""
    plants = fleet.plants_of(study)
    stores, hydro = (len(plants.of_type(study, kind)) for kind in ("storage", "hydro"))
    with_curves = len(river.variable_head_stations(study))
    taken_from = sum(most_m3s.any() for most_m3s in study["max_withdrawal_m3s"])
    per_step = len(plants) - hydro + 2 * stores + 2 * len(study.lines) + len(study.zones)
    per_step += 3 * len(study.stations) + int(taken_from) + with_curves
    per_year = 2 * len(plants) + 3 * len(study.lines)
    per_year += len(fleet.candidates(study))
    seasonal = study.says_yes("technology_seasonal")[plants.technology].sum()
    per_year += int(seasonal + study.says_yes("station_seasonal").sum()) * len(study.periods)
    variables = per_step * study.total_steps + per_year * len(study.years)
    variables += int((study["offset_share"] > 0).sum() + fleet.dams_of(study).buildable.sum())
    # Choosing capacity ties a year's steps together, and time then grows faster than size.
    growth = (variables / len(study.years) / 3000) ** 0.6 if plants.buildable.any() else 0.6
    seconds = 2 + variables * 1e-4 * max(growth, 0.6) * (2 if with_curves else 1)
    return Size(variables, 150 + variables * 2.2e-3, seconds)


def model_is_not_too_large(study: Study) -> Iterator[Message]:
    variables = estimate_size(study).variables
    if variables > MOST_VARIABLES:
        text = (
            f"The model would have {variables:,} variables; the limit is {MOST_VARIABLES:,}. Use "
            "fewer years, periods or steps."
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
