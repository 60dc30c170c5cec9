"""The log file that an unexpected error points to."""

import logging
import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from ._version import __version__

_KEPT_FOR_S = 30 * 24 * 3600


def log_failure(failure: BaseException) -> str:
    """Write the traceback to a file, and return the one sentence that the planner sees."""
    folder = Path(tempfile.gettempdir())
    for old in folder.glob("prepshot-xl-error-*.log"):
        with suppress(OSError):
            if time.time() - old.stat().st_mtime > _KEPT_FOR_S:
                old.unlink()
    details = logging.Formatter().formatException((type(failure), failure, failure.__traceback__))
    try:
        handle, name = tempfile.mkstemp(".log", "prepshot-xl-error-")
        with os.fdopen(handle, "w", encoding="utf-8", errors="replace") as log:
            log.write(f"prepshot-xl {__version__}\n{details}\n")
    except OSError:
        return f"prepshot-xl met an unexpected error: {failure!r}"
    return f"prepshot-xl met an unexpected error; the details are in {name}"
