"""Finished runs of a batch, kept for a week so that it can resume.

What the solve found is kept, and no message: those name cells, which move while the inputs stay.
"""

import hashlib
import pickle
import shutil
import sys
import time
from contextlib import suppress
from dataclasses import fields
from inspect import isfunction
from pathlib import Path

import numpy as np

from .._model.feature import Feature
from .._registration import user_folder
from .._study.study import OF_A_VERDICT, OF_WRITING, Study
from .._workbook.files import write_atomically
from .audited_solve import Found
from .errand import Errand, Run
from .identity import identity

_KEPT_FOR_S = 7 * 24 * 3600
# Every other field and setting of a study is in the key, so a new one counts unless it is put here.
_IDLE_FIELDS = (
    "messages",
    "scenario",
    "variants",
    "scenario_fingerprints",
    "source",
    "days",
    "typed_units",
)
_IDLE_SETTINGS = (
    "time_limit_s",
    "shown_scenario",
    "representative_days",
    "tested_years",
    *OF_WRITING,
    *OF_A_VERDICT,
)


def _folder() -> Path:
    return user_folder() / "finished runs"


def key_of(study: Study) -> str:
    """Of the program and the exact inputs. The study's fingerprint keeps only seven digits."""
    parts = {
        each.name: getattr(study, each.name)
        for each in fields(study)
        if each.name not in _IDLE_FIELDS
    }
    parts["settings"] = {k: v for k, v in study.settings.items() if k not in _IDLE_SETTINGS}
    parts["catalogue"] = [(each.name, _outside_code(each)) for each in study.catalogue.features]
    parts["records"] = {key: [each.values for each in own] for key, own in study.records.items()}
    # Of where a value was typed, it matters only whether it was.
    given = {
        f"{key} given": np.asarray(study.given(key))
        for key in parts.pop("origins")
        if key in study.arrays
    }
    arrays = {**parts.pop("arrays"), **given}
    digest = hashlib.sha256(repr((sorted(identity().items()), parts)).encode())
    for key, array in sorted(arrays.items()):
        digest.update(f"{key} {array.shape} {array.dtype}".encode())
        digest.update(repr(array.tolist()).encode() if array.dtype.hasobject else array.tobytes())
    return digest.hexdigest()[:32]


def _outside_code(feature: Feature) -> list[bytes]:
    """The source of a feature that is not in this package, and so not in its identity."""
    parts = [getattr(feature, each.name) for each in fields(feature)]
    parts += [member for part in parts if isinstance(part, tuple | list) for member in part]
    modules = {feature.audit, *(part.__module__ for part in parts if isfunction(part))}
    outside = sorted(name for name in modules if name and not name.startswith("prepshot_xl."))
    files = (getattr(sys.modules.get(name), "__file__", None) for name in outside)
    return [Path(file).read_bytes() for file in files if file]


def _path_of(run: Run) -> Path:
    if isinstance(run, Errand):
        particulars = hashlib.sha256(run.particulars.encode()).hexdigest()[:16]
        return _folder() / f"{key_of(run.study)} {particulars}"
    return _folder() / key_of(run)


def recall(run: Run) -> Found | None:
    path = _path_of(run)
    try:
        found = pickle.loads(path.read_bytes())
    except Exception:  # absent or damaged: it is just solved again
        return None
    return found if isinstance(found, Found) else None


def remember(run: Run, found: Found) -> None:
    if found.status == "optimal":
        path = _path_of(run)
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, lambda stream: pickle.dump(found, stream), lambda _: None)


def forget_old() -> None:
    for path in _folder().glob("*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _KEPT_FOR_S:
                path.unlink()


def forget_all() -> None:
    shutil.rmtree(_folder(), ignore_errors=True)
