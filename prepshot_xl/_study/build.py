"""From raw tables to a checked study."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from .assemble import Assembly
from .checks import CHECKS
from .doubts import DOUBTS
from .messages import InputError, Message, has_errors, tidy
from .size import model_is_not_too_large
from .study import Study
from .tables import Tables


def build_study(tables: Tables, earlier: Iterable[Message] = ()) -> Study:
    """The study with its warnings. Raises `InputError` with every fault if there is any."""
    messages = list(earlier)
    with np.errstate(all="ignore"):  # faulty cells are NaN
        study = Assembly(tables, messages).study()
        messages += model_is_not_too_large(study)
        for check in CHECKS:
            messages += check(study)
        if has_errors(messages):
            raise InputError(tidy(messages))
        for doubt in DOUBTS:
            messages += doubt(study)
    return replace(study, messages=tidy(messages))
