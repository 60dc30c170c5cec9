"""Time whole commands, workbook in to results out, against a baseline and PyPSA.

python build/dev.py bench [NAME ...]

Run it on an idle machine. PREP-SHOT's cases are read from PREPSHOT_CASES, else ../shared/cases.
"""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bench_kenya
import bench_studies

import prepshot_xl
from prepshot_xl._example import example_tables
from prepshot_xl._study.reading.tables import Tables
from prepshot_xl._workbook.reader import Book
from prepshot_xl._workbook.template import build_workbook

ROOT = Path(__file__).resolve().parent.parent
CASES = Path(os.environ.get("PREPSHOT_CASES", ROOT.parent / "shared" / "cases"))
REAL = ("three_zone", "southeast_asia", "thailand")
REDUCED = "thailand_in_24_days"
REAL_YEARS = ("new_england", "new_england_x6")
WHOLE_PROJECTS = "kenya_projects"
ROLLING, _ROLLING_AIM_S = "rts79", 20
INVENTED: dict[str, Callable[[], Tables]] = {
    "example": example_tables,
    "years_x10": bench_studies.ten_times_the_years,
    "periods_x10": bench_studies.ten_times_the_periods,
    "no_reservoirs": lambda: bench_studies.without_reservoirs().tables(),
}
_REPEATS_IF_UNDER_S, _REPEATS = 15, 3


def timed(*arguments: str | Path) -> tuple[float, float, Any]:
    """Seconds, peak MB and JSON of a Python process; the median of three, if it is quick."""
    runs: list[tuple[float, float, Any]] = []
    while not runs or (runs[0][0] < _REPEATS_IF_UNDER_S and len(runs) < _REPEATS):
        started, command = time.perf_counter(), [sys.executable, *arguments]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
            output = child.stdout.read() if child.stdout else b""
            peak_mb = os.wait4(child.pid, 0)[2].ru_maxrss / 1024
        runs.append(
            (time.perf_counter() - started, peak_mb, json.loads(output[output.index(b"{") :]))
        )
    return sorted(runs, key=lambda run: run[0])[len(runs) // 2]


def baseline(book: str) -> dict[str, float]:
    """The fixed-head program, unscaled and whole, by HiGHS's defaults. Only its solve is timed."""
    from prepshot_xl._model.compile import program_of
    from prepshot_xl._solve.highs import Highs

    program = program_of(prepshot_xl.load(book).with_settings(head="fixed"))
    highs, rows = Highs(threading.Event(), interruptible=False), (program.row_low, program.row_high)
    highs.load(program.cost, program.matrix, rows, (program.low, program.high))
    started = time.perf_counter()
    x, _ = highs.run()
    return {"seconds": time.perf_counter() - started, "cost": program.cost @ x + program.offset}


def with_pypsa(book: str) -> dict[str, float]:
    """Importing PyPSA, building and solving are timed; reading is not, and nothing is written."""
    study, started = prepshot_xl.load(book), time.perf_counter()
    from pypsa_twin import twin

    network, constant = twin(study)
    network.optimize.solve_model(solver_name="highs", log_to_console=False, output_flag=False)
    return {"seconds": time.perf_counter() - started, "cost": network.objective + constant}


def by_interior_point(book: str) -> dict[str, float]:
    """The same whole command, but for starting Python."""
    started, copy = time.perf_counter(), Path(book).with_stem("rival")
    result = prepshot_xl.solve_workbook(book, copy, method="interior point", overwrite=True)
    return {"seconds": time.perf_counter() - started, "cost": result.total_cost or 0.0}


RIVALS = {"no_reservoirs": with_pypsa, "new_england": by_interior_point}


def measure(name: str, folder: Path) -> None:
    book = folder / f"{name}.xlsx"
    if name in REAL:
        prepshot_xl.import_case(CASES / name, book, base_model=True)
    elif name in REAL_YEARS:
        book.write_bytes((CASES / "new_england" / "full_year.xlsx").read_bytes())
        if name.endswith("x6"):
            tables = bench_studies.six_years(Book(book.read_bytes()).tables()[0])
            book.write_bytes(build_workbook(tables, None).to_bytes())
    elif name == REDUCED:
        prepshot_xl.import_case(CASES / "thailand", folder / "year.xlsx", base_model=True)
        prepshot_xl.reduce(folder / "year.xlsx", book, days=24)
    else:
        book.write_bytes(build_workbook(INVENTED[name](), None).to_bytes())
    heads = ("fixed", "variable") if name == "three_zone" else (None,)
    rival = RIVALS.get(name, None if "_x" in name else baseline)
    theirs = timed(__file__, "--child", rival.__name__, book)[2] if rival else None
    for head in heads:
        options = ["--head", head] if head else []
        command = [
            "-m",
            "prepshot_xl",
            "solve",
            str(book),
            "-o",
            str(folder / "out.xlsx"),
            "--force",
        ]
        seconds, peak_mb, found = timed(*command, "--json", *options)
        assert found["status"] == "optimal" and found["head"]["converged"], found["messages"]
        if theirs and found["head"]["passes"] == 1:
            assert abs(found["total_cost"] / theirs["cost"] - 1) < 1e-6
        cells = [
            f"{name}, {head} head" if head else name,
            found["solver"]["method"],
            f"{seconds:.1f}",
            *(f"{each:.1f}" for each in found["seconds"].values()),
            f"{peak_mb:.0f}",
            f"{theirs['seconds']:.1f}" if theirs else "",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)
    if name == "example":
        seconds, peak_mb, _ = timed("-m", "prepshot_xl", "check", book, "--json")
        print(f"| example, check | | {seconds:.1f} | | | | | {peak_mb:.0f} | |", flush=True)


def measure_whole_projects(folder: Path) -> None:
    """Both workbooks are written from the same tables, so that they take as long to read."""
    slices = Book((CASES / "kenya" / "slices.xlsm").read_bytes()).tables()[0]
    studies = {"kenya": slices, WHOLE_PROJECTS: bench_kenya.with_whole_projects(slices)}
    runs = []
    for name, tables in studies.items():
        book, out = folder / f"{name}.xlsx", folder / "out.xlsx"
        book.write_bytes(build_workbook(tables, None).to_bytes())
        seconds, peak_mb, found = timed(
            "-m", "prepshot_xl", "solve", book, "-o", out, "--force", "--json"
        )
        assert (found["status"], found["solver"]["method"]) == ("optimal", "decomposition")
        assert not any("gave way" in each["text"] for each in found["messages"])
        parts = " | ".join(f"{each:.1f}" for each in (seconds, *found["seconds"].values()))
        print(f"| {name} | decomposition | {parts} | {peak_mb:.0f} | |", flush=True)
        runs.append((seconds, found))
    (linear_s, linear), (whole_s, whole) = runs
    gap, of_solve = whole["solver"]["gap"], whole["seconds"]["solve"] / linear["seconds"]["solve"]
    assert gap <= bench_kenya.GAP and whole["total_cost"] >= linear["total_cost"]
    print(
        f"\nWhole projects reach a gap of {gap:.2%} in {whole_s / linear_s:.1f} times the linear "
        f"study's time, and {of_solve:.1f} times its solve. The aim is 10 at most."
    )


def measure_rolling(folder: Path) -> None:
    """A year of hours on 24 buses, with its dispatch, flows and prices written out."""
    book, out = folder / f"{ROLLING}.xlsx", folder / "out.xlsx"
    prepshot_xl.import_case(CASES / "operations" / ROLLING, book)
    seconds, peak_mb, found = timed(
        "-m", "prepshot_xl", "stress-test", book, "-o", out, "--force", "--json"
    )
    assert (found["status"], found["solver"]["method"]) == ("optimal", "windows")
    (expected,) = json.loads((CASES / "operations" / "expected.json").read_text())[ROLLING]
    (year,) = found["stress_test"]["2020"]["weather_years"].values()
    rolling = year["rolling"]
    assert abs(rolling["running_cost"] / expected["objective"] - 1) < 1e-6
    parts = " | ".join(f"{each:.1f}" for each in (seconds, *found["seconds"].values()))
    print(f"| {ROLLING}, rolling | windows | {parts} | {peak_mb:.0f} | |", flush=True)
    print(f"\nThe rolling year takes {seconds:.1f} s. The aim is {_ROLLING_AIM_S} at most.")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--child"]:
        rivals = {each.__name__: each for each in (baseline, *RIVALS.values())}
        print(json.dumps(rivals[sys.argv[2]](sys.argv[3])))
        sys.exit()
    print("| Case | Method | Whole (s) | Read | Build | Solve | Write | Peak (MB) | Rival (s) |")
    print("|---" * 9 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        for case in sys.argv[1:] or [
            *INVENTED,
            *([*REAL, REDUCED, *REAL_YEARS, ROLLING, WHOLE_PROJECTS] if CASES.is_dir() else []),
        ]:
            if case == WHOLE_PROJECTS:
                measure_whole_projects(Path(scratch))
            elif case == ROLLING:
                measure_rolling(Path(scratch))
            else:
                measure(case, Path(scratch))
