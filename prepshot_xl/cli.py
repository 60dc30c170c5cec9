"""The command line. Only `main` is public."""

import argparse
import atexit
import logging
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from . import _desktop
from ._console import ProgressLine, show
from ._log import log_failure
from ._results.result import Result
from ._start_up import seldom_collecting
from ._study.messages import InputError, Message, error
from ._version import __version__

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 0 done, 2 bad input, 3 no plan, 1 our fault."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a name in any script must not stop a legacy console
            stream.reconfigure(errors="backslashreplace")
    arguments = list(sys.argv[1:] if argv is None else argv)
    is_bundle = getattr(sys, "frozen", False)
    if is_bundle and arguments[:1] != ["uninstall"]:
        from ._registration import register_if_needed

        register_if_needed(double_clicked=not arguments)
    if not arguments and is_bundle and sys.platform == "win32":
        print(f"prepshot-xl {__version__}. For its commands, run it with --help.")
        return _solve_dropped(_desktop.pick_workbook())
    if arguments and all(Path(each).suffix and each[0] != "-" for each in arguments):
        return _solve_dropped(arguments)
    return _run(arguments).exit_status


def _solve_dropped(books: Sequence[str]) -> int:
    return _desktop.solve_and_open(
        books,
        solve=lambda book: _run(["solve", "--", book]),
        upgrade=lambda book, copy: _run(["upgrade", f"--output={copy}", "--", book]),
    )


def _run(arguments: Sequence[str]) -> Result:
    options = _parser().parse_args(arguments)
    try:
        with seldom_collecting():
            result: Result | None = options.run(options)
    except InputError as fault:
        result = Result("invalid", fault.messages)
    except KeyboardInterrupt:
        result = Result("cancelled", (error("Cancelled."),))
    except Exception as failure:
        result = Result("error", (error(log_failure(failure)),))
    if result is None:
        return Result("valid")
    if getattr(options, "force", None) is False:
        result = replace(result, messages=tuple(map(_with_force_hint, result.messages)))
    show(result, getattr(options, "json", False), is_check=options.run not in (_upgrade, _report))
    return result


def _with_force_hint(message: Message) -> Message:
    """The buttons and Python give the same refusal, but have no such flag."""
    if not message.text.endswith("already exists. Choose another name."):
        return message
    return replace(message, text=f"{message.text[:-1]}, or add --force to replace it.")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="prepshot-xl",
        description="Find the least-cost expansion of a power system described in a workbook.",
    )
    parser.add_argument("--version", action="version", version=f"prepshot-xl {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, run: Any, text: str, *flags: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=text, description=text.capitalize() + ".")
        sub.set_defaults(run=run)
        if "book" in flags:
            sub.add_argument("book", metavar="BOOK", help="the workbook")
        if "force" in flags:
            sub.add_argument("--force", action="store_true", help="replace an existing file")
        if "json" in flags:
            sub.add_argument("--json", action="store_true", help="print one JSON object")
        return sub

    new = command("new", _new, "write a blank workbook, or the example", "book", "force")
    new.add_argument("--example", action="store_true", help="fill it with an example study")
    new.add_argument("--tiny", action="store_true", help="fill it with the tiny, one-zone example")
    text = "to show from the start, such as grid,storage,real-years, or all"
    new.add_argument("--topics", metavar="NAMES", default="", help=text)

    case = command("import", _import, "turn a PREP-SHOT case into a workbook", "force", "json")
    case.add_argument("folder", metavar="CASE_FOLDER", help="the folder with config.json")
    case.add_argument("-o", "--output", metavar="BOOK", required=True, help="the new workbook")
    case.add_argument("--encoding", help="of CSV files that are not UTF-8, such as cp1251 or gbk")
    text = "leave out reserves, commitment, heat-rate curves, DC flow, N-1 and debt caps"
    case.add_argument("--base-model", action="store_true", help=text)

    command("check", _check, "list every fault in a workbook", "book", "json")

    text = "turn a full year into representative days"
    reduce = command("reduce", _reduce, text, "book", "force", "json")
    reduce.add_argument("--days", metavar="N", type=int, help="override Settings")
    reduce.add_argument("-o", "--output", metavar="COPY", required=True, help="the new workbook")

    text = "write a copy with today's macros, sheets and columns"
    upgrade = command("upgrade", _upgrade, text, "book", "force", "json")
    upgrade.add_argument("-o", "--output", metavar="COPY", required=True, help="the new workbook")

    solving = ("book", "force", "json")
    solve = command("solve", _solve, "solve a workbook and write its results", *solving)
    value = command("hydro-value", _solve, "find what flexible hydropower is worth", *solving)
    stress = command("stress-test", _solve, "run the plan through real years", *solving)
    for each in (solve, value, stress):
        each.add_argument("-o", "--output", metavar="COPY", help="write to a copy, not to BOOK")
        each.add_argument("--scenario", metavar="NAME", help="the one to solve, or to show")
        each.add_argument("--head", choices=("fixed", "variable"), help="override Settings")
        each.add_argument("--time-limit", metavar="S", type=float, help="seconds for each solve")
        each.add_argument("--method", help="simplex, interior-point, decomposition or automatic")
        each.add_argument("--accuracy", choices=("final", "draft"), help="override Settings")
        basis = each.add_mutually_exclusive_group()
        basis.add_argument("--days", metavar="N", type=int, help="plan on N days of each real year")
        basis.add_argument("--full-year", action="store_true", help="plan on every hour of them")
        each.add_argument("--cluster", metavar="ADDRESS", help="a Dask scheduler, for a batch")
        each.add_argument("--verbose", action="store_true", help="show the solver's log")
    solve.add_argument("--export-mps", metavar="FILE", help="also write the linear program")
    batches = solve.add_mutually_exclusive_group()
    for flag, kind, text in (
        ("--all-scenarios", "scenarios", "solve and compare them all"),
        ("--sensitivities", "sensitivities", "solve the Sensitivities sheet"),
    ):
        batches.add_argument(flag, dest="kind", action="store_const", const=kind, help=text)
    for flag, text in (("--force-in", "built"), ("--force-out", "left out")):
        batches.add_argument(flag, metavar="PROJECT", help=f"solve again with it {text}; compare")
    for each in (value, stress):
        each.set_defaults(force_in=None, force_out=None)
    stress.add_argument("--years", metavar="YEARS", help="to test, such as 2030,2050 or all")
    solve.set_defaults(kind="one", years=None)
    value.set_defaults(kind="hydro-value", export_mps=None, years=None)
    stress.set_defaults(kind="stress-test", export_mps=None)

    text = "write slides on the results that are in a workbook"
    report = command("report", _report, text, "book", "force", "json")
    report.add_argument("-o", "--output", metavar="FILE.pptx", required=True, help="the slides")

    text = "test this program on this computer, and write a report"
    selftest = command("selftest", _selftest, text, "force")
    selftest.add_argument("-o", "--output", metavar="REPORT", type=Path, help="the text file")
    selftest.add_argument("--no-excel", action="store_true", help="test the engine alone")

    command("install", _install, "let this user's workbooks find this program")
    command("uninstall", _uninstall, "undo install")
    excel = commands.add_parser("excel")  # private, so not listed: the buttons call it
    excel.add_argument("step", choices=("work", "deliver"))
    excel.set_defaults(run=_excel)
    for added_by_xlwings in ("--wb", "--from_xl", "--app", "--hwnd"):
        excel.add_argument(added_by_xlwings)
    run_one = commands.add_parser("run-one")  # private too: one solve of a batch
    run_one.add_argument("file", type=Path)
    run_one.set_defaults(run=_run_one)
    return parser


def _new(options: argparse.Namespace) -> None:
    from ._api import new

    book = new(
        options.book,
        example=options.example,
        tiny=options.tiny,
        topics=options.topics,
        overwrite=options.force,
    )
    print(f"Wrote {book}")


def _import(options: argparse.Namespace) -> Result:
    from ._api import import_case

    return import_case(
        options.folder,
        options.output,
        overwrite=options.force,
        encoding=options.encoding,
        base_model=options.base_model,
    )


def _reduce(options: argparse.Namespace) -> Result:
    from ._api import reduce

    return reduce(options.book, options.output, days=options.days, overwrite=options.force)


def _upgrade(options: argparse.Namespace) -> Result:
    from ._api import upgrade

    return upgrade(options.book, options.output, overwrite=options.force)


def _report(options: argparse.Namespace) -> Result:
    from ._api import report

    return report(options.book, options.output, overwrite=options.force)


def _check(options: argparse.Namespace) -> Result:
    from ._api import check

    return check(options.book)


def _solve(options: argparse.Namespace) -> Result:
    from ._api import solve_workbook

    if options.verbose:
        logging.basicConfig(format="%(message)s")
        logging.getLogger(__package__).setLevel(logging.INFO)
    line = ProgressLine()
    try:
        with _cancel_on_interrupt() as interrupted:
            return solve_workbook(
                options.book,
                options.output,
                head=options.head,
                time_limit=options.time_limit,
                method=options.method and options.method.replace("-", " "),
                run=options.kind,
                scenario=options.scenario,
                years=options.years,
                force_in=options.force_in,
                force_out=options.force_out,
                cluster=options.cluster,
                accuracy=options.accuracy,
                days=options.days,
                full_year=options.full_year,
                export_mps=options.export_mps,
                overwrite=options.force,
                progress=line,
                cancelled=interrupted.is_set,
            )
    finally:
        line.clear()


def _selftest(options: argparse.Namespace) -> Result | None:
    from ._selftest.run import selftest

    if selftest(options.output, options.force, with_excel=not options.no_excel):
        return None
    return Result("error", (error("The self-test did not pass. Please send us the report."),))


def _install(_: argparse.Namespace) -> None:
    from ._registration import register

    print(f"Workbooks will now use {register()}")


def _uninstall(_: argparse.Namespace) -> None:
    from ._registration import unregister
    from ._runs.cache import forget_all

    forget_all()
    unregister()
    print("Workbooks no longer use this program, unless it is in their folder.")


def _run_one(options: argparse.Namespace) -> None:
    from ._runs.processes import serve

    serve(options.file)


def _excel(options: argparse.Namespace) -> None:
    if options.step == "work":
        from ._ribbon.worker import work

        work()
    else:
        try:
            from ._ribbon.reply import reply

            reply()
        finally:
            # Once imported, xlwings kills at exit each Excel whose window it cannot reach.
            if windows_engine := sys.modules.get("xlwings._xlwindows"):
                atexit.unregister(windows_engine.cleanup)


@contextmanager
def _cancel_on_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl+C cancels in good order; a second one interrupts."""
    interrupted = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield interrupted
        return

    def on_interrupt(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    previous = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, previous)
