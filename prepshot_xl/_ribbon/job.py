"""The folder through which a workbook's macros and the engine talk.

`_fields.py` reads and writes its text files. Workbooks that are already in use speak this protocol,
so it may be added to, but not changed. Fields marked * are unknown to the macros of release 0.1.

| File          | From    | Holds                                                              |
| request.txt   | Excel   | protocol, action, book, folder, and the action's own details;      |
|               |         | address*: the workbook's; offers*: the macros can ask a question.  |
|               |         | Its removal tells the worker and the delivery to stop              |
| before.xlsm   | Excel   | The workbook when the button was clicked                           |
| status.txt    | worker  | text for the status bar, and a beat that changes while it lives    |
| cancel.txt    | Excel   | Asks the worker to stop                                            |
| outcome       | worker  | What is to be delivered                                            |
| crash.txt     | worker  | Made as it starts; a traceback if it crashes                       |
| done.txt      | worker  | say, open*: as in reply.txt, for when the delivery never replies;  |
|               |         | saved*: the file that holds the plan                               |
| after.xlsm    | Excel   | The workbook when the worker was done                              |
| excel.txt     | Excel   | book and window, to find it; the decimal and thousands marks       |
| writing.txt*  | deliver | A beat that changes while it lives                                 |
| reply.txt     | deliver | say: a message to show; open: a file to open; offer*: a            |
|               |         | question, to which yes means upgrade the workbook                  |
"""

import os
import pickle
import shutil
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from .._fields import read_fields, write_fields
from .._results.layout import Report
from .._study.messages import refusal

PROTOCOL = 1
NEW_FILE_ACTIONS = ("import", "reduce", "upgrade", "briefing")  # these leave the workbook as it is
_ABANDONED_AFTER_S = 7 * 24 * 3600


@dataclass(frozen=True)
class Outcome:
    status: str
    say: str = ""
    report: Report | None = None
    spare_copy: str = ""  # a workbook with the results, removed once they are delivered
    open: str = ""
    tab: str = "Messages"  # the one to look at
    can_be_upgraded: bool = False


class Job:
    def __init__(self) -> None:
        self.folder = Path(os.environ.get("PREPSHOT_XL_JOB", ""))
        if self.folder.parent.name != "prepshot-xl-jobs" or self.is_dropped():
            raise refusal("This command is only for the workbook's buttons.")
        self.request = read_fields(self.folder / "request.txt")

    def is_cancelled(self) -> bool:
        return (self.folder / "cancel.txt").exists()

    def is_dropped(self) -> bool:
        return not (self.folder / "request.txt").exists()

    def finish(self, outcome: Outcome, if_undelivered: str) -> None:
        (self.folder / "outcome").write_bytes(pickle.dumps(outcome))
        done = {"say": if_undelivered, "open": outcome.open, "saved": outcome.spare_copy}
        write_fields(self.folder / "done.txt", done)

    def outcome(self) -> Outcome | None:
        """None if the worker never finished."""
        if not (self.folder / "done.txt").exists():
            return None
        return pickle.loads((self.folder / "outcome").read_bytes())

    def remove(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def remove_abandoned_neighbours(self) -> None:
        """Those that an Excel which crashed has left behind."""
        for other in self.folder.parent.iterdir():
            with suppress(OSError):
                if time.time() - other.stat().st_mtime > _ABANDONED_AFTER_S:
                    shutil.rmtree(other)
