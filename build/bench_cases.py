"""The benchmark's rows, their aims, and their workbooks."""

import json
import os
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import bench_kenya
import bench_studies
from bench_scaling import USUAL, scaled_tables
from bench_timing import ROOT, Argument, Version

from prepshot_xl._study.reading.tables import Tables
from prepshot_xl._workbook.reader import Book
from prepshot_xl._workbook.template import build_workbook

SHARED = Path(os.environ.get("PREPSHOT_CASES", ROOT.parent / "shared" / "cases"))
IDLE, BASE_OF_SCALING = "tiny", "usual"


@dataclass(frozen=True)
class Case:
    name: str
    title: str
    book: str = ""  # if not its name. For an import, the folder of the case
    command: str = "solve"
    head: str = ""
    most_of_other: float | None = None  # the aim, as a share of the other version's time
    most_mb: float | None = None
    rival: str = ""
    limit_s: float = 180
    by_name_only: bool = False

    @property
    def source(self) -> str:
        return self.book or self.name


def _long(name: str, title: str, book: str = "", head: str = "", rival: str = "") -> Case:
    return Case(name, title, book, head=head, rival=rival, limit_s=1800, by_name_only=True)


CASES = (
    Case("thailand", "`thailand`, fixed head", head="fixed", most_of_other=1 / 3, most_mb=600),
    Case("kenya_hours", "Kenya, by the hour", most_of_other=1 / 3, most_mb=800),
    Case("three_zone", "`three_zone`, variable head", head="variable", most_of_other=1 / 2),
    Case("southeast_asia", "`southeast_asia`, base model", most_of_other=1 / 2, limit_s=400),
    Case("import", "Importing `thailand`", "thailand", "import", most_of_other=1 / 3),
    Case("released", "The released example", most_of_other=2 / 3),
    Case(IDLE, "The tiny example"),
    Case("check", "The example, check", "example", "check"),
    Case("example", "The example"),
    Case("three_zone_fixed", "`three_zone`, fixed head", "three_zone", head="fixed"),
    Case("kenya", "Kenya, 48 slices"),
    Case("kenya_projects", "Kenya, 48 slices and 30 whole projects"),
    Case("rts79", "`rts79`, a rolling year", command="stress-test"),
    Case(BASE_OF_SCALING, "A usual study"),
    *(Case(f"{each}_x10", f"Ten times the {each}", limit_s=150) for each in USUAL),
    Case("no_reservoirs", "No reservoirs", rival="PyPSA"),
    Case("new_england", "`new_england`", rival="PyPSA", limit_s=240),
    _long("new_england_pypsa", "`new_england`", "new_england", rival="PyPSA"),
    _long("new_england_interior", "`new_england`", "new_england", rival="interior point"),
    _long("new_england_x6", "Six modelled years of `new_england`"),
    _long("thailand_in_24_days", "`thailand` in 24 days"),
    _long("example_years_x10", "The example with 60 years"),
    _long("example_periods_x10", "The example with 40 periods"),
    *(
        _long(f"{book}_baseline", f"`{book}`, fixed head", book, "fixed", "baseline")
        for book in ("three_zone", "southeast_asia", "thailand")
    ),
)
_IMPORTED = ("three_zone", "southeast_asia", "thailand")
_READY = {
    "kenya_hours": SHARED / "kenya" / "hours.xlsm",
    "new_england": SHARED / "new_england" / "full_year.xlsx",
}


def _tables_in(path: Path) -> Tables:
    return Book(path.read_bytes()).tables()[0]


_INVENTED: dict[str, Callable[[], Tables]] = {
    BASE_OF_SCALING: partial(scaled_tables, **USUAL),
    **{f"{k}_x10": partial(scaled_tables, **USUAL | {k: 10 * n}) for k, n in USUAL.items()},
    "no_reservoirs": lambda: bench_studies.without_reservoirs().tables(),
    "example_years_x10": bench_studies.ten_times_the_years,
    "example_periods_x10": bench_studies.ten_times_the_periods,
}
_DERIVED: dict[str, Callable[[], Tables]] = {
    # Both of Kenya's are written from the same tables, so that they take as long to read.
    "kenya": lambda: _tables_in(SHARED / "kenya" / "slices.xlsm"),
    "kenya_projects": lambda: bench_kenya.with_whole_projects(_DERIVED["kenya"]()),
    "new_england_x6": lambda: bench_studies.six_years(_tables_in(_READY["new_england"])),
}


def needs_shared_cases(case: Case) -> bool:
    return case.source not in (*_INVENTED, IDLE, "example", "released")


def import_arguments(version: Version, folder: str, book: Path) -> list[Argument]:
    """A version from before the flag knows only the base model."""
    flags = ["--base-model"] if "--base-model" in version.command("import", "--help") else []
    return ["import", SHARED / folder, "-o", book, "--force", *flags]


def workbook(name: str, folder: Path, ours: Version, oldest: Version) -> Path:
    """What both versions solve is written by the older, as the newer can read that."""
    if name in _READY:
        return Path(shutil.copyfile(_READY[name], folder / f"{name}{_READY[name].suffix}"))
    book = folder / f"{name}.xlsm"
    if tables := (_INVENTED | _DERIVED).get(name):
        book = book.with_suffix(".xlsx")
        book.write_bytes(build_workbook(tables(), None).to_bytes())
    elif book.exists():
        pass
    elif name in _IMPORTED:
        oldest.command(*import_arguments(oldest, name, book))
    elif name == "released":
        oldest.command("new", book, "--example")
    elif name == "rts79":
        book = book.with_suffix(".xlsx")
        ours.command("import", SHARED / "operations" / name, "-o", book, "--force")
    elif name == "thailand_in_24_days":
        ours.command("reduce", workbook("thailand", folder, ours, oldest), "--days=24", "-o", book)
    else:
        ours.command("new", book, f"--{name}")
    return book


def known_running_cost(name: str) -> float:
    """Of a rolling year, by PREP-SHOT."""
    (expected,) = json.loads((SHARED / "operations" / "expected.json").read_text())[name]
    return float(expected["objective"])
