"""From raw tables to a checked study."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from .assemble import Assembly
from .changes import Change
from .checks import CHECKS
from .doubts import DOUBTS
from .editor import ChangeError
from .messages import InputError, Message, has_errors, tidy
from .option_checks import OPTION_CHECKS
from .size import model_is_not_too_large
from .study import Study
from .tables import Tables
from .variants import Variants


def build_study(tables: Tables, earlier: Iterable[Message] = ()) -> Study:
    """The study with its warnings. Raises `InputError` with every fault if there is any."""
    messages = list(earlier)
    assembly = Assembly(tables, messages)
    study = _checked(assembly)
    variants = Variants(partial(_changed_study, tables), assembly.scenarios, assembly.sensitivities)
    variants.name_of(study.settings["shown_scenario"], study.place("shown_scenario"))
    fingerprints = {
        name: _try(variants, name, changes, messages)
        for name, changes in variants.scenarios.items()
    }
    for sensitivity in variants.sensitivities:
        for change in (sensitivity.changes[0], sensitivity.changes[-1]):
            _try(variants, sensitivity.name, [change], messages)
    if has_errors(messages):
        raise InputError(tidy(messages))
    return replace(
        study, messages=tidy(messages), variants=variants, scenario_fingerprints=fingerprints
    )


def _changed_study(tables: Tables, changes: Sequence[Change]) -> Study:
    assembly = Assembly(tables, [], changes)
    return replace(_checked(assembly), messages=tidy(assembly.messages))


def _checked(assembly: Assembly) -> Study:
    messages = assembly.messages
    with np.errstate(all="ignore"):  # faulty cells are NaN
        study = assembly.study()
        messages += model_is_not_too_large(study)
        for check in (*CHECKS, *OPTION_CHECKS):
            messages += check(study)
        if has_errors(messages):
            raise InputError(tidy(messages))
        for doubt in DOUBTS:
            messages += doubt(study)
    return study


def _try(variants: Variants, name: str, changes: Sequence[Change], messages: list[Message]) -> str:
    """A faulty change is an error. A sound one that spoils the study stops only its own run."""
    try:
        return variants.make(changes).fingerprint
    except ChangeError as fault:
        messages += fault.messages
    except InputError as fault:
        first = fault.messages[0]
        messages.append(
            replace(first, level="warning", text=f"{name} cannot be solved. {first.text}")
        )
    return ""
