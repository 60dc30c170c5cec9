"""Importing highspy so that its interior-point solver loads from any folder."""

import ctypes
import importlib
import importlib.util
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

_EXTRAS = "highspy_extras"


def _import_highspy() -> Any:
    """On Windows, HiGHS 1.16 cannot load HiPO from a path with accents, such as C:\\Users\\José.

    So we load that library and hide its package: HiGHS then asks by bare name, and gets ours.
    """
    extras = importlib.util.find_spec(_EXTRAS) if sys.platform == "win32" else None
    if extras and extras.origin and _EXTRAS not in sys.modules:
        with suppress(OSError):  # then HiGHS refuses the method, and another one runs
            ctypes.CDLL(str(Path(extras.origin).with_name("highs_extras.dll")))
        sys.modules[_EXTRAS] = None  # type: ignore[assignment]
        try:
            return importlib.import_module("highspy")
        finally:
            del sys.modules[_EXTRAS]
    return importlib.import_module("highspy")


highspy = _import_highspy()
