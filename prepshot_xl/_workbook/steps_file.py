"""The file beside a workbook that holds results by step, and telling it from a planner's files.

Ours bears a mark: an XML comment, which Excel drops when it saves. So a file that the planner has
saved, or renamed, is theirs from then on.
"""

import glob
import hashlib
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from lxml import etree

from .._results.layout import Tab
from .._results.tabs import OWNER
from .files import NotReplacedError, must_be_free, write_atomically
from .package import MAIN

_MARKED_PART, _MOST_BYTES_READ = "xl/workbook.xml", 1 << 20


class StepsFiles:
    """Those of the workbook at `book`: "NAME steps.xlsx", then "NAME steps (2).xlsx" and so on."""

    def __init__(self, book: Path) -> None:
        self._book, self._stem = book, f"{book.stem} steps"

    def free_paths(self) -> Iterator[Path]:
        """Where there is no file, or one of ours that is not open."""
        for number in count(1):
            path = self._book.with_name(f"{self._stem}{f' ({number})' * (number > 1)}.xlsx")
            with suppress(NotReplacedError):
                self._must_be_ours(path)
                yield path

    def write(self, path: Path, tabs: Sequence[Tab]) -> bool:
        """False if another program holds the file that is there."""
        from .template import plain_workbook

        package = plain_workbook(tabs)
        listing = package.xml(package.workbook_part)
        listing.append(etree.Comment(self._mark(path)))
        # It has no formulas, and calculating would make Excel offer to save it.
        listing.find(f"{{{MAIN}}}calcPr").attrib.pop("fullCalcOnLoad", None)
        package.touch(package.workbook_part)
        try:
            write_atomically(path, package.save, self._must_be_ours)
        except (NotReplacedError, PermissionError):
            if not path.exists():  # it is the folder that refuses
                raise
            return False
        return True

    def remove_all_but(self, kept: Path | None) -> None:
        """Those of earlier runs. One that is open goes with a later run."""
        for path in self._book.parent.glob(f"{glob.escape(self._stem)}*.xlsx"):
            with suppress(NotReplacedError, OSError):
                if kept is None or not path.samefile(kept):
                    self._must_be_ours(path)
                    path.unlink()

    def _mark(self, path: Path) -> str:
        names = f"{self._book.name}/{path.name}".casefold().encode(errors="replace")
        return f"{OWNER} steps {hashlib.sha256(names).hexdigest()[:16]}"

    def _must_be_ours(self, path: Path) -> None:
        must_be_free(path)
        if path.is_symlink() or (path.exists() and not self._is_marked(path)):
            raise NotReplacedError("is not ours")

    def _is_marked(self, path: Path) -> bool:
        faults = (OSError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)
        with suppress(*faults), zipfile.ZipFile(path) as file, file.open(_MARKED_PART) as part:
            return self._mark(path).encode() in part.read(_MOST_BYTES_READ)
        return False
