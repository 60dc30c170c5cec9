"""Set-up and chores, needing nothing but Python 3.11 or later.

python build/dev.py set-up    install the pinned packages in .venv, as each command does first
python build/dev.py demo      make the example workbook in demo/ and solve it
python build/dev.py test      run the tests; further arguments go to pytest
python build/dev.py lint      run ruff and mypy
python build/dev.py bundle    build the standalone zip in dist/; --wine for Windows on Linux
python build/dev.py bench     time the benchmark, or the rows named; --against COMMIT compares
python build/dev.py agree     solve 200 random studies by each method, and compare
python build/dev.py long      check the real cases that take too long for the tests
python build/dev.py generate  rewrite the files that are made from the sources
python build/dev.py render    FILE FOLDER: picture sheets or slides (needs LibreOffice and Poppler)
python build/dev.py lock      pin the dependencies; --upgrade takes the newest allowed
"""

import hashlib
import os
import subprocess
import sys
import venv
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LOCK = ROOT / "build" / "requirements.lock"
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def python(*arguments: str | Path, folder: Path = ROOT) -> None:
    # Without compiled modules each new process takes seconds longer, and the tests start hundreds.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    done = subprocess.run([PYTHON, *arguments], cwd=folder, env=environment, check=False)
    if done.returncode:
        sys.exit(done.returncode)


def set_up() -> None:
    """Install the pinned packages in .venv, unless they are there already."""
    recipe = LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)
    wanted, stamp = hashlib.sha256(recipe).hexdigest(), ENVIRONMENT / "installed.txt"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing into .venv; this takes a minute or two.", file=sys.stderr)
    venv.create(ENVIRONMENT, with_pip=True)
    install = ("-m", "pip", "install", "--quiet", "--no-deps")
    python(*install, "--no-compile", "--requirement", LOCK)
    python(*install, "--no-build-isolation", "--editable", ROOT)
    stamp.write_text(wanted)


def demo(_: list[str]) -> None:
    (ROOT / "demo").mkdir(exist_ok=True)
    book = Path("demo", "example.xlsm")
    if not (ROOT / book).exists():  # it may hold the user's edits by now
        python("-m", "prepshot_xl", "new", book, "--example")
    python("-m", "prepshot_xl", "solve", book)


def test(arguments: list[str]) -> None:
    python("-m", "pytest", *(arguments or ["--numprocesses", "2", "--dist", "loadgroup"]))


def long(arguments: list[str]) -> None:
    if not arguments:
        python("-m", "pytest", "-m", "long")
    script("long_cases")(arguments)


def lint(_: list[str]) -> None:
    python("-m", "ruff", "check", ".")
    python("-m", "ruff", "format", "--check", ".")
    python("-m", "mypy")


def lock(arguments: list[str]) -> None:
    files = ROOT / "build" / "bundle_files"
    for output, more in (
        (LOCK, ["--extra", "dev"]),
        (files / "bundle.lock", [str(files / "requirements.in")]),
    ):
        python(
            "-m",
            "uv",
            "pip",
            "compile",
            "pyproject.toml",
            *more,
            "--universal",
            "--quiet",
            "--python-version",
            "3.11",
            "--no-header",
            "--no-annotate",
            "--output-file",
            output,
            *arguments,
        )


def script(name: str) -> Callable[[list[str]], None]:
    return lambda arguments: python(ROOT / "build" / f"{name}.py", *arguments, folder=Path.cwd())


COMMANDS = {
    "demo": demo,
    "test": test,
    "lint": lint,
    "lock": lock,
    "long": long,
    "set-up": lambda _: None,
    **{name: script(name) for name in ("agree", "bench", "bundle", "generate", "render")},
}

if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("prepshot-xl needs Python 3.11 or later.")
    if len(sys.argv) < 2 or sys.argv[1] not in COMMANDS:
        sys.exit(__doc__)
    set_up()
    COMMANDS[sys.argv[1]](sys.argv[2:])
