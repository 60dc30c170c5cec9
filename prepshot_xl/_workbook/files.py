"""Writing files so that a kill or a full disk at any moment leaves the old one whole."""

import os
import secrets
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO

_TEMPORARY = "~prepshot-xl-{}.tmp"
_ABANDONED_AFTER_S = 3600


class NotReplacedError(Exception):
    """The file was left alone. The text says why, as the end of a sentence about it."""


def write_atomically(
    path: Path, write: Callable[[IO[bytes]], object], may_replace: Callable[[Path], None]
) -> None:
    """`may_replace` is asked at the last moment, and raises to leave `path` as it is."""
    path = path.resolve()
    _remove_abandoned(path.parent)
    temporary = path.with_name(_TEMPORARY.format(secrets.token_hex(6)))
    try:
        with temporary.open("xb") as stream:
            write(stream)
            stream.flush()
            os.fsync(stream.fileno())
        may_replace(path)
        with suppress(OSError):
            shutil.copymode(path, temporary)
        temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()


def must_be_new(path: Path) -> None:
    if path.exists():
        raise NotReplacedError("already exists")


def must_be_free(path: Path) -> None:
    if not path.exists():
        return
    # Excel drops up to two letters of a long name from that of its lock file.
    locks = [f"~${path.name[cut:]}" for cut in range(3)] + [f".~lock.{path.name}#"]
    if any(path.with_name(lock).exists() for lock in locks):
        raise NotReplacedError("is open in Excel")
    if not os.access(path, os.W_OK) or not path.stat().st_mode & 0o222:
        raise NotReplacedError("is read-only")


def unused_path(path: Path) -> Path:
    """`path`, or "name (2)" and so on."""
    numbered = (path.with_stem(f"{path.stem} ({number})") for number in range(2, 100_000))
    return next(each for each in numbered if not each.exists()) if path.exists() else path


def _remove_abandoned(folder: Path) -> None:
    for leftover in folder.glob(_TEMPORARY.format("*")):
        with suppress(OSError):
            if time.time() - leftover.stat().st_mtime > _ABANDONED_AFTER_S:
                leftover.unlink()
