"""Finished runs of a batch, kept for a week so that it can resume."""

import pickle
import shutil
import time
from contextlib import suppress
from pathlib import Path

from .._registration import user_folder
from .._results.result import Result
from .._study.study import Study
from .._version import __version__
from .._workbook.files import write_atomically

_KEPT_FOR_S = 7 * 24 * 3600


def _folder() -> Path:
    return user_folder() / "finished runs"


def _path(study: Study) -> Path:
    return _folder() / f"{__version__} {study.settings['method']} {study.fingerprint}"


def recall(study: Study) -> Result | None:
    try:
        result = pickle.loads(_path(study).read_bytes())
    except Exception:  # absent, or from other versions of our libraries: it is just solved again
        return None
    return result if isinstance(result, Result) else None


def remember(study: Study, result: Result) -> None:
    if result.status == "optimal":
        with suppress(OSError):
            _folder().mkdir(parents=True, exist_ok=True)
            write_atomically(
                _path(study), lambda stream: pickle.dump(result, stream), lambda _: None
            )


def forget_old() -> None:
    for path in _folder().glob("*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _KEPT_FOR_S:
                path.unlink()


def forget_all() -> None:
    shutil.rmtree(_folder(), ignore_errors=True)
