"""The stress test's settings, and whether a study has a whole year to be tested on."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._model.feature import Feature
from .._study.checking.effects import Idle
from .._study.chosen_years import listed_years
from .._study.columns import choice_column
from .._study.core_sheets import SETTINGS
from .._study.messages import InputError, Message, amount, refusal, warning
from .._study.schema import Column, Kind, MoreColumns
from .._study.study import OF_ROLLING, Study
from .._study.topics import Topic
from .._study.weather import EVERY_HOUR
from .reservoirs.river import variable_head_stations

TESTED_YEARS = Column(
    "tested_years",
    "Years to test",
    "The modelled years that Stress test runs through every hour, such as 2030, 2050 or 2030-2040.",
    kind=Kind.TEXT,
    default="all",
    since=4,
    is_changeable=False,
    shown_with=Topic.REAL_YEARS,
)
TESTED_HEAD = choice_column(
    "tested_head",
    "Head in stress test",
    "For a plan at variable head. Mean holds each station at its mean head in the plan. Variable "
    "follows the curves, and may take ten times as long.",
    ("mean", "variable"),
    default="mean",
    since=4,
    is_listed=False,
    shown_with=Topic.REAL_YEARS,
)
ROLLING_WINDOW = Column(
    "rolling_window_h",
    "Rolling window",
    "How far ahead the operator sees in a stress test, such as 48. The year is then dispatched "
    "window by window, and its cost is set beside that of perfect foresight.",
    "hours",
    positive=True,
    maximum=100_000,
    default=math.inf,
    blank="perfect foresight",
    since=5,
    is_changeable=False,
    shown_with=Topic.OPERATIONS,
)
ROLLING_STEP = Column(
    "rolling_step_h",
    "Rolling step",
    "How much of each rolling window is kept. The next window starts there.",
    "hours",
    positive=True,
    maximum=100_000,
    default=math.inf,
    blank="24, or the window if that is shorter",
    since=5,
    is_changeable=False,
    shown_with=Topic.OPERATIONS,
)
_USUAL_ROLLING_STEP_H = 24.0


def tested_years(study: Study) -> tuple[int, ...]:
    """Raises `InputError` if the setting names anything but modelled years."""
    return listed_years(study, TESTED_YEARS.key)


def holds_mean_heads(study: Study) -> bool:
    return study.settings["tested_head"] == "mean" and bool(variable_head_stations(study))


def rolls(study: Study) -> bool:
    return bool(study.settings["rolling_window_h"] < math.inf)


def rolling_hours(study: Study) -> tuple[float, float]:
    """Of a window, and of the part that is kept. Raises `InputError` if the study cannot roll."""
    window_h, step_h = (float(study.settings[key]) for key in OF_ROLLING)
    if step_h == math.inf:
        step_h = min(window_h, _USUAL_ROLLING_STEP_H)
    if step_h > window_h:
        text = (
            f"{ROLLING_STEP.label} ({amount(step_h)} hours) is longer than {ROLLING_WINDOW.label} "
            f"({amount(window_h)} hours). No more of a window can be kept than it holds."
        )
        raise refusal(text, study.place("rolling_step_h"))
    if variable_head_stations(study) and not holds_mean_heads(study):
        text = (
            f"A rolling dispatch holds each station at its mean head. Set {TESTED_HEAD.label} to "
            f"mean, or clear {ROLLING_WINDOW.label}."
        )
        raise refusal(text, study.place("rolling_window_h"))
    return window_h, step_h


def has_record(study: Study) -> bool:
    return study.has_real_years or bool(study.source and study.source.has_pasted_year)


def is_whole_year(study: Study) -> bool:
    """Whether each step stands for itself, give or take the days by which years differ."""
    return bool(np.allclose(study.repeats, 1, atol=0.01))


def can_be_tested(study: Study) -> bool:
    return has_record(study) or is_whole_year(study)


def rolls_through_periods(study: Study) -> bool:
    """With no whole year to be tested on, a rolling dispatch takes each typed period on its own."""
    return rolls(study) and not can_be_tested(study)


def needs_testing(study: Study) -> bool:
    """Whether its plan has seen less than a whole year, or not the one on record."""
    return study.time_basis != EVERY_HOUR and (has_record(study) or not is_whole_year(study))


def tested_years_are_modelled(study: Study) -> Iterator[Message]:
    """A fault here stops only a stress test."""
    try:
        tested_years(study)
    except InputError as fault:
        yield from (replace(message, level="warning") for message in fault.messages)


def windows_can_roll(study: Study) -> Iterator[Message]:
    """A fault here, too, stops only a stress test."""
    if not rolls(study):
        return
    try:
        window_h, _ = rolling_hours(study)
    except InputError as fault:
        yield from (replace(message, level="warning") for message in fault.messages)
        return
    if not has_record(study) and window_h < (shortest_h := float(study.step_length_h.min())):
        text = (
            f"{ROLLING_WINDOW.label} is in hours, and is shorter than a step of "
            f"{amount(shortest_h)} hours. Each window will hold one step."
        )
        yield warning(text, study.place("rolling_window_h"))


def idle_inputs(study: Study) -> Iterator[Idle]:
    reason = "the study has no full year to be tested on"
    is_untested = not (can_be_tested(study) or rolls(study))
    yield Idle(["tested_years", "reliability_standard_h"], np.array(is_untested), reason)
    reason = f"{ROLLING_WINDOW.label} is blank"
    yield Idle(["rolling_step_h"], np.array(not rolls(study)), reason, "warning")
    reason = "no station follows curves at variable head"
    yield Idle(["tested_head"], np.array(not variable_head_stations(study)), reason)


FEATURE = Feature(
    "stress",
    columns=(
        MoreColumns(SETTINGS.name, (TESTED_YEARS, TESTED_HEAD), after="representative_days"),
        MoreColumns(SETTINGS.name, (ROLLING_WINDOW, ROLLING_STEP), after="whole_gap"),
    ),
    warnings=(tested_years_are_modelled, windows_can_roll),
    idle=(idle_inputs,),
)
