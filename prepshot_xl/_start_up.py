"""What spares a command its fixed costs, which are most of the time of a small study."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # Python's own 700 has it go through every module too often


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """Looking for garbage takes a tenth of a command, whose objects nearly all live to its end."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS, *usual[1:])
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)  # nor need Python look for any as it ends
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@contextmanager
def not_collecting() -> Iterator[None]:
    """For work that makes millions of small objects and no cycles."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
