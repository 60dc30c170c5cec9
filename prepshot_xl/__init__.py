"""Least-cost expansion of power systems with hydropower cascades, from an Excel workbook.

The names in `__all__`, and `cli.main`, are public and keep working in later releases. Every module
and package whose name starts with an underscore is private.
"""

import logging
from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._version import __version__

if TYPE_CHECKING:
    from ._api import check, import_case, load, new, reduce, report, solve, solve_workbook, upgrade
    from ._results.result import Result
    from ._solve.progress import Progress
    from ._study.messages import InputError, Message
    from ._study.study import Study

__all__ = [
    "InputError",
    "Message",
    "Progress",
    "Result",
    "Study",
    "__version__",
    "check",
    "import_case",
    "load",
    "new",
    "reduce",
    "report",
    "solve",
    "solve_workbook",
    "upgrade",
]

logging.getLogger(__name__).addHandler(logging.NullHandler())


def __getattr__(name: str) -> Any:
    # Imported on first use, so that the command line starts at once.
    if name in __all__:
        return getattr(import_module("._api", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
