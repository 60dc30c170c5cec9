"""Timing a whole command, of this version or of another commit.

Each command is started by a small process of its own, which is this file: a child's peak memory
counts that of its parent, and the benchmark's own process holds whole studies.
"""

import io
import json
import os
import re
import subprocess
import sys
import tarfile
import tempfile
import threading
import time
import tomllib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

ROOT = Path(__file__).resolve().parent.parent
REPEATS, REPEATS_IF_UNDER_S = 3, 10
_SAMPLE_EVERY_S = 0.1
_IMPORT_ALL = """
import contextlib, importlib, pkgutil, prepshot_xl
for each in pkgutil.walk_packages(prepshot_xl.__path__, "prepshot_xl."):
    with contextlib.suppress(ImportError):
        each.name.endswith("__main__") or importlib.import_module(each.name)
print(prepshot_xl.__file__)
"""
Argument = str | Path


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float = 0.0
    peak_mb: float = 0.0
    printed: dict[str, Any] = field(default_factory=dict)  # its JSON
    is_over: bool = False  # it was stopped at its time limit
    failure: str = ""


@dataclass(frozen=True)
class Version:
    name: str
    source: Path

    @classmethod
    def of_commit(cls, commit: str, folder: Path) -> "Version":
        done = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
        if done.returncode:
            sys.exit(f"Cannot unpack {commit}: {done.stderr.decode().strip()}")
        with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
            archive.extractall(folder, filter="data")
        return cls(commit, folder)

    def missing_packages(self) -> list[str]:
        """Those that it asks for and this Python lacks. Only a command that imports one fails."""
        project = tomllib.loads((self.source / "pyproject.toml").read_text())["project"]
        names = [re.split(r"[^\w.-]", each)[0] for each in project["dependencies"]]
        return [name for name in names if not any(metadata.distributions(name=name))]

    def warm_up(self) -> None:
        """Compile its modules, and those that they import."""
        found = Path(self.python("-c", _IMPORT_ALL).strip()).resolve()
        if not found.is_relative_to(self.source.resolve()):
            sys.exit(f"{self.name} should run from {self.source}, but Python found {found}.")

    def command(self, *arguments: Argument) -> str:
        """Its output. It is not timed."""
        return self.python("-m", "prepshot_xl", *arguments)

    def timed(self, arguments: Sequence[Argument], limit_s: float) -> Run:
        """The arguments are Python's."""
        return Run(**json.loads(self.python(__file__, str(limit_s), *arguments)))

    def python(self, *arguments: Argument) -> str:
        with tempfile.TemporaryDirectory() as home:  # so that no finished run is recalled
            own = {"HOME": home, "PYTHONPATH": str(self.source), "PYTHONDONTWRITEBYTECODE": ""}
            command = [sys.executable, *arguments]
            done = subprocess.run(
                command, cwd=home, env=os.environ | own, capture_output=True, text=True
            )
        if done.returncode:
            raise RuntimeError(f"{self.name}: {_last_words(done.stderr or done.stdout)}")
        return done.stdout


def in_turn(timings: Sequence[Callable[[], Run]]) -> list[Run]:
    """The median run of each. They alternate, so that a slow spell of the machine hits all."""
    runs: list[list[Run]] = [[] for _ in timings]
    for _ in range(REPEATS):
        for own, timing in zip(runs, timings, strict=True):
            if not own or (own[0].seconds < REPEATS_IF_UNDER_S and not own[-1].failure):
                own.append(timing())
    return [own[-1] if own[-1].failure else _median(own) for own in runs]


def _median(runs: list[Run]) -> Run:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def _last_words(output: str) -> str:
    return " ".join(output.strip().splitlines()[-1:])[:300]


def _watched(limit_s: float, arguments: Sequence[str]) -> Run:
    ended, over, samples = threading.Event(), threading.Event(), [0]

    def watch(process: psutil.Process) -> None:
        while not ended.wait(_SAMPLE_EVERY_S):
            with suppress(psutil.NoSuchProcess):
                family = [process, *process.children(recursive=True)]
                samples.append(sum(each.memory_info().rss for each in family))
                if time.perf_counter() - started > limit_s:
                    over.set()
                    for each in reversed(family):
                        each.kill()

    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        child = subprocess.Popen([sys.executable, *arguments], stdout=output, stderr=errors)
        threading.Thread(target=watch, args=[psutil.Process(child.pid)], daemon=True).start()
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        ended.set()
        output.seek(0)
        errors.seek(0)
        text, complaint = output.read(), errors.read()
    # The system knows the exact peak of the largest process; the samples add up all of them.
    largest = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    figures = seconds, usage.ru_utime + usage.ru_stime, max(largest, *samples) / 2**20
    if over.is_set():
        return Run(*figures, is_over=True, failure=f"over {limit_s:g} s")
    try:
        printed = json.loads(text[text.index("{") :])
    except ValueError:
        return Run(*figures, failure=_last_words(complaint) or "it printed no JSON")
    if not status:
        return Run(*figures, printed)
    said = [each["text"] for each in printed.get("messages", ()) if each["level"] == "error"]
    return Run(*figures, printed, failure=": ".join([printed.get("status", "error"), *said[:1]]))


if __name__ == "__main__":
    print(json.dumps(vars(_watched(float(sys.argv[1]), sys.argv[2:]))))
