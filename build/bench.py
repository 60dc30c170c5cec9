"""Time whole commands, workbook in to results out, against another commit and against rivals.

Run it on an idle machine, with Linux or macOS. The real cases are read from PREPSHOT_CASES, else
../shared/cases. It fails if a command fails or an answer is wrong, but not for a missed aim.
"""

import argparse
import json
import platform
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from functools import partial
from importlib import metadata
from pathlib import Path

import bench_answers as answers
import bench_cases
import bench_kenya
import psutil
from bench_cases import BASE_OF_SCALING, CASES, IDLE, SHARED, Case
from bench_report import Row, progress, report
from bench_scaling import USUAL
from bench_timing import ROOT, Argument, Version, in_turn

import prepshot_xl
from prepshot_xl._model.size import Rates, dimensions_of


@dataclass
class Bench:
    folder: Path
    ours: Version
    other: Version | None
    rows: dict[str, Row] = field(default_factory=dict)

    def measure(self, case: Case) -> Row:
        """Whatever goes wrong, the row keeps the figures that it has, and the others still run."""
        row = self.rows[case.name] = Row(case)
        try:
            self._fill(row)
        except Exception as failure:
            row.faults.append(f"{type(failure).__name__}: {failure}")
        row.faults = [fault for fault in row.faults if fault]
        return row

    def _fill(self, row: Row) -> None:
        case = row.case
        versions = [self.ours, *([self.other] if self.other and case.most_of_other else [])]
        if case.command == "import":
            book = None
            written = [self.folder / f"imported {at}.xlsm" for at in range(len(versions))]
            commands = [
                bench_cases.import_arguments(version, case.source, path)
                for version, path in zip(versions, written, strict=True)
            ]
        else:
            book = bench_cases.workbook(
                case.source, self.folder, self.ours, self.other or self.ours
            )
            commands = [_arguments(case, book)] * len(versions)
        runs = in_turn(
            [
                partial(version.timed, ["-m", "prepshot_xl", *command, "--json"], case.limit_s)
                for version, command in zip(versions, commands, strict=True)
            ]
        )
        row.ours, row.other = runs[0], runs[1] if runs[1:] else None
        if book and case.command == "solve":
            row.size = dimensions_of(prepshot_xl.load(book).with_settings(head=case.head or None))
        for version, run in zip(versions, runs, strict=True):
            if fault := run.failure or answers.unsound(run.printed):
                row.faults.append(f"{version.name}: {fault}")
        if any(run.failure for run in runs):
            return
        found = row.ours.printed
        if row.other and book:
            row.faults.append(answers.other_answer(found, row.other.printed, versions[1].name))
        elif row.other:
            row.faults.append(_other_study(written[0], written[1], versions[1].name))
        row.faults.append(self._other_than_known(case, found))
        if book and case.rival:
            self._race(row, book, found["total_cost"])

    def _other_than_known(self, case: Case, found: answers.Printed) -> str:
        if case.command == "stress-test":
            (tested,) = found["stress_test"].values()
            (year,) = tested["weather_years"].values()
            known = bench_cases.known_running_cost(case.name)
            return answers.other_cost(year["rolling"]["running_cost"], known, "PREP-SHOT")
        if case.name == "kenya_projects":
            linear = self.rows["kenya"].finished if "kenya" in self.rows else None
            return answers.unproven(found, linear.printed if linear else None, bench_kenya.GAP)
        return ""

    def _race(self, row: Row, book: Path, cost: float) -> None:
        case = row.case
        if case.rival == "PyPSA":
            self.ours.python("-c", "import pypsa")  # its modules are compiled too
        arguments: list[Argument] = [ROOT / "build" / "bench_rivals.py", case.rival, book]
        rival = row.rival = self.ours.timed(arguments, case.limit_s)
        if not rival.failure:
            row.faults.append(answers.other_cost(cost, rival.printed["cost"], case.rival))
        elif not rival.is_over:
            row.faults.append(f"{case.rival}: {rival.failure}")


def _arguments(case: Case, book: Path) -> list[Argument]:
    if case.command == "check":
        return ["check", book]
    head = ["--head", case.head] if case.head else []
    return [case.command, book, "-o", book.with_stem("out"), "--force", *head]


def _other_study(ours: Path, theirs: Path, whose: str) -> str:
    """Two versions may write one study in different ways, and then its cost must tell."""
    if prepshot_xl.load(ours).fingerprint == prepshot_xl.load(theirs).fingerprint:
        return ""
    costs = [
        prepshot_xl.solve(prepshot_xl.load(book), head="fixed").total_cost
        for book in (ours, theirs)
    ]
    if costs[0] is None or costs[1] is None:
        return "an imported study has no plan"
    return answers.other_cost(costs[0], costs[1], whose)


def chosen(names: Sequence[str], has_other: bool) -> list[Case]:
    """A tenfold study brings the two that its growth is reckoned from."""
    if not names:
        usual = [case for case in CASES if not case.by_name_only]
        return [case for case in usual if has_other or case.name != "released"]
    is_scaled = any(f"{each}_x10" in names for each in USUAL)
    wanted = {*names, *((IDLE, BASE_OF_SCALING) if is_scaled else ())}
    return [case for case in CASES if case.name in wanted]


def _options() -> argparse.Namespace:
    usual, long = (", ".join(c.name for c in CASES if c.by_name_only == so) for so in (False, True))
    parser = argparse.ArgumentParser(
        prog="python build/dev.py bench",
        description=__doc__,
        epilog=f"Rows: {usual}. Only by name: {long}.",
    )
    parser.add_argument("names", metavar="NAME", nargs="*", help="the rows to run")
    parser.add_argument("--against", metavar="COMMIT", default="", help="also time that version")
    parser.add_argument("--json", metavar="FILE", type=Path, help="also write the raw figures")
    options = parser.parse_intermixed_args()
    if unknown := set(options.names) - {case.name for case in CASES}:
        parser.error(f"no row is named {', '.join(sorted(unknown))}. {parser.epilog}")
    if "released" in options.names and not options.against:
        parser.error("the released example is that of the commit given with --against")
    return options


def main() -> int:
    options, started = _options(), time.perf_counter()
    cases = chosen(options.names, bool(options.against))
    if not (SHARED.is_dir() or options.names):
        print(f"The real cases are left out, as there is no {SHARED}.")
        cases = [case for case in cases if not bench_cases.needs_shared_cases(case)]
    machine = (
        f"{psutil.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}, "
        f"HiGHS {metadata.version('highspy')}"
    )
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        other = Version.of_commit(options.against, folder / "other") if options.against else None
        if other and (missing := other.missing_packages()):
            print(f"{other.name} asks for {', '.join(missing)}: a row that needs it will fail.")
        bench, rows = Bench(folder, Version("this version", ROOT), other), []
        for version in filter(None, (bench.ours, other)):
            version.warm_up()
        for case in cases:
            rows.append(bench.measure(case))
            print(progress(rows[-1], options.against), flush=True)
            if options.json:  # after each row, so that a run that is cut short keeps its figures
                about = {"machine": machine, "against": options.against}
                figures = about | {"rows": [asdict(row) for row in rows]}
                options.json.write_text(json.dumps(figures, indent=1))
    print(f"\n{report(rows, options.against, Rates())}")
    print(f"\nIt took {(time.perf_counter() - started) / 60:.0f} minutes on {machine}.")
    return 1 if any(row.faults for row in rows) else 0


if __name__ == "__main__":
    sys.exit(main())
