"""Settings that choose among the modelled years."""

import re
from collections.abc import Iterator

from .core_sheets import ALL_YEARS, FIRST_AND_LAST, NO_YEARS, STEP_YEARS
from .messages import InputError, Message, listed, refusal, warning
from .reading.cells import fold
from .study import Study

_YEARS = re.compile(r"([0-9]{4})(?:-([0-9]{4}))?")


def listed_years(study: Study, key: str, words: str = ALL_YEARS) -> tuple[int, ...]:
    """Raises `InputError`, which offers these `words`, if it names anything but modelled years."""
    typed, chosen = str(study.settings[key]).strip(), set()
    if typed.casefold() == ALL_YEARS:
        return study.years
    joined = re.sub(r"\s*(?:[-\u2013]|\bto\b)\s*", "-", typed)
    for part in re.split(r"[,;\s]+", joined.strip(",; ")):
        match = _YEARS.fullmatch(part)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not (named := {year for year in study.years if first <= year <= last}):
            text = (
                f'{study.column(key).label}: "{part or typed}" is not a modelled year. Type '
                f"{words}, or choose from {listed(map(str, study.years))}."
            )
            raise refusal(text, study.place(key))
        chosen |= named
    return tuple(sorted(chosen))


def step_years(study: Study) -> tuple[int, ...]:
    """Those whose results by step are written. After a slip it is all, so that none is lost."""
    try:
        return _typed_step_years(study)
    except InputError:
        return study.years


def step_years_are_modelled(study: Study) -> Iterator[Message]:
    try:
        _typed_step_years(study)
    except InputError as fault:
        text = f"{fault.messages[0].text} Until then, all years are written."
        yield warning(text, study.place(STEP_YEARS.key))


def _typed_step_years(study: Study) -> tuple[int, ...]:
    typed = fold(str(study.settings[STEP_YEARS.key]))
    if typed == NO_YEARS:
        return ()
    if typed == FIRST_AND_LAST:
        return tuple(sorted({study.years[0], study.years[-1]}))
    return listed_years(study, STEP_YEARS.key, f"{ALL_YEARS}, {NO_YEARS} or {FIRST_AND_LAST}")
