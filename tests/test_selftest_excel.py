"""The self-test's Excel steps, on the double with the real VBA: they pass, and each can fail."""

import _thread
import signal
import subprocess
import sys
import threading
from contextlib import ExitStack
from dataclasses import replace
from types import SimpleNamespace
from unittest import mock

import psutil
import pytest
from openpyxl.styles import Font, PatternFill
from selftest_sample import run_here, tiny_sample, verdicts

from prepshot_xl._selftest import checklist, compare, engine, in_excel, launch, run
from prepshot_xl._selftest.in_excel import CLOSES, STARTS
from prepshot_xl._selftest.open_book import engine_path
from prepshot_xl._selftest.own_excel import OwnExcel
from prepshot_xl._selftest.patience import StuckError
from prepshot_xl._selftest.report import Report
from prepshot_xl._selftest.steps import FAILED, NOT_RUN, PASSED, StepFailedError, attempt

if sys.platform == "win32":
    pytest.skip("the stand-in for Excel needs POSIX paths", allow_module_level=True)

from excel_double import com
from pyopenvba.interpreter._values import error
from selftest_excel import Application, DoubleExcel, ForkingSession, Workbooks

TITLE = {item.action.__name__: item.title for item in checklist.ITEMS}


class ComError(Exception):
    def __init__(self, hresult, text="", scode=0):
        super().__init__(text)
        self.hresult, self.excepinfo = hresult - 2**32, (0, "", text, "", 0, scode - 2**32)


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    return tiny_sample(tmp_path_factory.mktemp("sample"))


@pytest.fixture(scope="module")
def solved(sample, tmp_path_factory):
    steps = engine.EngineSteps(sample, tmp_path_factory.mktemp("engine"))
    with mock.patch.object(engine, "run_command", run_here):
        steps._solves()
    return steps


@pytest.fixture
def excel(tmp_path, monkeypatch):
    double = DoubleExcel(tmp_path / "user")
    monkeypatch.setattr(engine, "run_command", run_here)
    monkeypatch.setattr(launch, "why_no_excel", lambda: "")
    monkeypatch.setattr(launch, "start_excel", lambda: double)
    yield double
    left = double.application.workers()
    double.end_workers()
    assert left == []


@pytest.fixture
def go_through(sample, solved):
    def report_of():
        report = Report()
        in_excel.ExcelSteps(sample, solved, report, report.excel.append).run()
        return report

    return report_of


def detail(report, title):
    (step,) = (step for step in report.excel if step.title == title)
    assert step.verdict == FAILED, title
    return step.detail


def test_every_step_passes_on_the_real_macros(excel, sample):
    report = run.run_steps(sample, with_excel=True)
    assert [step for step in report.excel if step.verdict != PASSED] == []
    assert f"PASS: all {3 + len(TITLE) + 2} steps, with the engine and in Excel." in report.text()
    assert "Excel: 16.0 build 17928, on Windows (64-bit) NT 10.00, country 44" in report.text()
    assert (excel.application.has_quit, excel.process.was_killed) == (True, False)
    books = excel.application.ever_opened
    assert {book.session.engine for book in books if book.session.workers} == {engine_path()}
    assert [book.session.said for book in books] == [[]] * len(books), "no box waits for a click"
    assert not books[0].path.parent.exists()


def nothing_is_delivered():
    return mock.patch.object(ForkingSession, "deliver", lambda *_: 0)


def macro_is_ignored(name):
    real = Application.Run

    def run_others(application, macro, *arguments):
        return None if macro.endswith(name) else real(application, macro, *arguments)

    return mock.patch.object(Application, "Run", run_others)


def test_each_step_after_the_solve_can_fail(excel, go_through, monkeypatch):
    def first():
        return excel.application.books[0].session

    def a_number_is_wrong():
        first().cells("Capacity", "D5").Value = 8.00001

    def a_chart_is_wrong():
        series = next(iter(first().charts("Summary")[0].Chart.SeriesCollection()))
        series.values["Values"] = series.Values[:-1]

    def a_column_is_narrow():
        real = com.Dispatch.__getattr__

        def narrow(cell, name):
            is_it = name == "Text" and (cell.Worksheet.Name, cell.Address) == ("Summary", "$A$8")
            return "####" if is_it else real(cell, name)

        return mock.patch.object(com.Dispatch, "__getattr__", narrow)

    def the_file_needs_repair():
        return mock.patch.object(Workbooks, "Open", side_effect=ComError(0x80020009, "Open failed"))

    def the_timer_is_left():
        return mock.patch.object(ForkingSession, "close", lambda _: None)

    def edits_go_unheard():
        return mock.patch("pyopenvba.apps.excel._events.changed")

    def cancel_is_ignored():
        patches = ExitStack()
        patches.enter_context(macro_is_ignored("CancelRun"))
        patches.enter_context(nothing_is_delivered())
        return patches

    faults = {
        "has_the_files_cells": (a_number_is_wrong, "1 found: Capacity!D5 has value 8.00001, not 8"),
        "has_the_files_charts": (a_chart_is_wrong, "on Summary draws other numbers"),
        "shows_every_number": (a_column_is_narrow, "1 found: Summary!A8."),
        "keeps_references": (nothing_is_delivered, "Capacity still has 2031"),
        "goes_to_the_command_line_and_back": (the_file_needs_repair, "Open failed"),
        "finds_rearranged_tabs": (nothing_is_delivered, "Renamed still has 2031"),
        "links_to_a_fault": (nothing_is_delivered, "Messages has no error"),
        "follows_topics": (edits_go_unheard, "does not follow a yes for"),
        "cancels": (cancel_is_ignored, "Start says: Not solved yet."),
        "notices_a_dead_worker": (lambda: macro_is_ignored("QuietMessages"), "No log was named"),
        "stays_closed": (the_timer_is_left, "The workbook opened again."),
        "solves_two_and_saves_as": (nothing_is_delivered, "Summary shows None, not 684"),
    }
    assert set(TITLE) - set(faults) == {"opens", "solves"}

    def with_fault(item):
        def action(steps):
            with faults[item.action.__name__][0]() or ExitStack():
                item.action(steps)

        return replace(item, action=action) if item.action.__name__ in faults else item

    monkeypatch.setattr(checklist, "ITEMS", [*map(with_fault, checklist.ITEMS)])
    report = go_through()
    for name, (_, words) in faults.items():
        assert words in detail(report, TITLE[name])
    assert f"FAIL: {len(faults)} of {len(TITLE) + 2} steps failed." in report.text()
    assert excel.application.has_quit


def test_a_blocked_launch_fails_and_what_needs_it_is_not_run(excel, go_through, monkeypatch):
    monkeypatch.setattr(ForkingSession, "start_worker", mock.Mock(side_effect=error(70, "Denied")))
    report = go_through()
    assert "SolveStudy started no run." in detail(report, TITLE["solves"])
    found = verdicts(report.excel)
    assert [found[TITLE["opens"]], found[TITLE["cancels"]], found[CLOSES]] == [
        PASSED,
        NOT_RUN,
        PASSED,
    ]
    assert not report.has_passed


def test_a_timer_that_never_fires_runs_out_of_time(excel, go_through, monkeypatch):
    monkeypatch.setattr(checklist, "ITEMS", checklist.ITEMS[:2])
    monkeypatch.setattr(Application, "pass_a_second", lambda _: None)
    report = go_through()
    assert "Time ran out, waiting for the status bar" in detail(report, TITLE["solves"])
    assert "Status bar: <test workbook>: Starting" in " ".join(report.text().split())


def test_an_error_of_excels_names_nobody(excel, go_through, monkeypatch):
    text = "Volta Power lets amara okafor open no macros.\nSee C:\\Users\\amara\\Bids.xlsx"
    monkeypatch.setattr(Workbooks, "Open", mock.Mock(side_effect=ComError(0x80020009, text)))
    report = go_through()
    assert "<name> lets <name> open no macros. See <path>" in " ".join(report.text().split())
    assert list(verdicts(report.excel).values()) == [
        PASSED,
        FAILED,
        *[NOT_RUN] * (len(TITLE) - 1),
        PASSED,
    ]


def test_an_excel_that_does_not_start(excel, go_through, monkeypatch):
    monkeypatch.setattr(launch, "start_excel", mock.Mock(side_effect=ComError(0x80080005, "No")))
    report = go_through()
    assert detail(report, STARTS).endswith(": No")
    assert {step.verdict for step in report.excel[1:]} == {NOT_RUN}


def test_an_excel_stuck_on_a_dialog_is_ended(excel, go_through, monkeypatch):
    killed = threading.Event()
    excel.process.on_kill = killed.set

    def hang(*_):
        killed.wait(100)
        raise ComError(0x800706BA, "The RPC server is unavailable.")

    def shorten_later_steps():
        monkeypatch.setattr(in_excel, "GRACE_S", -in_excel.MOST_SECONDS)
        return ""

    monkeypatch.setattr(Workbooks, "Open", hang)
    monkeypatch.setattr(excel, "description", shorten_later_steps)
    report = go_through()
    assert "did not answer in time" in detail(report, TITLE["opens"])
    assert (verdicts(report.excel)[CLOSES], excel.process.was_killed) == (PASSED, True)


def test_an_excel_that_starts_too_late_is_still_closed(excel, go_through, monkeypatch):
    may_start, has_quit = threading.Event(), threading.Event()
    monkeypatch.setattr(launch, "start_excel", lambda: may_start.wait(100) and excel)
    monkeypatch.setattr(Application, "Quit", lambda _: has_quit.set())
    monkeypatch.setattr(in_excel, "GRACE_S", -in_excel.MOST_SECONDS)
    assert "did not answer in time" in detail(go_through(), STARTS)
    may_start.set()
    assert has_quit.wait(100)


def test_an_excel_that_will_not_end_is_reported(excel, go_through, monkeypatch):
    monkeypatch.setattr(checklist, "ITEMS", ())
    monkeypatch.setattr(Application, "Quit", lambda _: None)
    monkeypatch.setattr(excel.process, "kill", lambda: None)
    assert "still running" in detail(go_through(), CLOSES)


def test_ctrl_c_closes_excel(excel, go_through, monkeypatch):
    def interrupted(_):
        _thread.interrupt_main()
        assert excel.must_stop.wait(100)
        excel.wait_until(lambda: False, "ever")

    monkeypatch.setattr(checklist, "ITEMS", [checklist.Item("Step", interrupted)])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's & ignores it
    try:
        with pytest.raises(KeyboardInterrupt):
            go_through()
    finally:
        signal.signal(signal.SIGINT, before)
    assert (excel.application.has_quit, excel.process.was_killed) == (True, False)


@pytest.mark.parametrize("place", ["strangers", "ProtectedViewWindows"])
def test_a_workbook_of_the_users_is_left_open(excel, go_through, monkeypatch, place):
    def user_opens_one(_):
        theirs = SimpleNamespace(Name="Dam bid.xlsx", SourceName="Dam bid.xlsx")
        getattr(excel.application, place).append(theirs)
        excel.rest(2)

    items = [checklist.Item("Step", user_opens_one), *checklist.ITEMS]
    monkeypatch.setattr(checklist, "ITEMS", items)
    report = go_through()
    assert "Another workbook was opened" in detail(report, "Step")
    assert "left that Excel open" in detail(report, CLOSES)
    assert excel.application.ever_opened == []
    assert (excel.application.has_quit, excel.process.was_killed) == (False, False)
    assert report.scrub("Saving Dam bid") == "Saving <name>"


@pytest.mark.parametrize(
    "refusal", [ComError(0x80010001), ComError(0x80020009, scode=0x800AC472), AttributeError()]
)
def test_a_busy_excel_is_asked_again_but_not_for_ever(excel, monkeypatch, refusal):
    answers = mock.PropertyMock(side_effect=[refusal, refusal, "Ready", *[refusal] * 100])
    monkeypatch.setattr(Application, "StatusBar", answers)
    monkeypatch.delattr(Application, "__getattr__")
    excel.allow(10)
    assert excel.status_bar() == "Ready"
    with pytest.raises(StuckError if isinstance(refusal, ComError) else StepFailedError):
        excel.status_bar()


@pytest.mark.parametrize("is_new", [True, False])
def test_only_a_new_excel_is_used(is_new):
    windows = {name: mock.MagicMock() for name in ("pythoncom", "win32process", "win32com.client")}
    pid = psutil.Process().pid
    windows["win32process"].GetWindowThreadProcessId.return_value = (1, pid)
    with (
        mock.patch.dict(sys.modules, windows, win32com=mock.MagicMock()),
        mock.patch("psutil.pids", return_value=[] if is_new else [pid]),
    ):
        step = attempt(STARTS, launch.start_excel)
    assert step.verdict == (PASSED if is_new else FAILED)
    server = windows["pythoncom"].CoCreateInstance.return_value
    assert windows["win32com.client"].dynamic.Dispatch.mock_calls == [mock.call(server)]


def test_only_its_own_processes_are_ended():
    sleeper = [sys.executable, "-S", "-c", "import sys; print(flush=True); sys.stdin.read()"]
    parent = (
        "import subprocess, sys; "
        f"[subprocess.Popen({sleeper} + more) for more in (['excel', 'work'], ['add-in'])]; "
        "sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with (
        subprocess.Popen([sys.executable, "-S", "-c", parent], **pipes) as own,
        subprocess.Popen([*sleeper, "excel", "work"], **pipes) as the_users,
    ):
        for process in (own, own, the_users):
            process.stdout.readline()
        excel = OwnExcel(None, psutil.Process(own.pid))
        assert [worker.cmdline()[-1] for worker in excel.workers()] == ["work"]
        excel.end(has_quit=False)
        assert (psutil.pid_exists(own.pid), the_users.poll()) == (False, None)


def test_a_stuck_excel_that_holds_a_users_workbook_is_not_ended(tmp_path):
    holder = "import sys; file = open(sys.argv[1], 'w'); print(flush=True); sys.stdin.read()"
    command = [sys.executable, "-S", "-c", holder, tmp_path / "Dam bid.xlsx"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as own:
        own.stdout.readline()
        with pytest.raises(StepFailedError, match="left that Excel open"):
            OwnExcel(None, psutil.Process(own.pid)).end(has_quit=False)
        assert own.poll() is None


def test_each_kind_of_difference_is_found(solved):
    live, filed = (compare.result_sheets(solved.solved) for _ in range(2))
    assert list(compare.cell_differences(live, filed)) == []
    sheet = live["Capacity"]
    sheet["A5"], sheet["B5"], sheet["A20"] = "2030", None, "left over"
    sheet["D5"].number_format = "0.000"
    sheet["E5"].font, sheet["F5"].fill = Font(b=True), PatternFill("solid", fgColor="FF0000")
    sheet.tables["Result_Capacity"].ref = "A4:G5"
    sheet.merge_cells("A1:B1")
    sheet.freeze_panes = None
    del live["Prices"]
    found = [" ".join(text.split()[:3]) for text in compare.cell_differences(live, filed)]
    assert found == [
        "Capacity has Tables",
        "Capacity has merged",
        "Capacity has frozen",
        "Capacity!A5 has value",
        "Capacity!B5 has value",
        "Capacity!D5 has format",
        "Capacity!E5 has bold",
        "Capacity!F5 has fill",
        "Capacity!A20 has value",
        "Prices is missing,",
    ]
    no_charts = SimpleNamespace(Worksheets=lambda _: SimpleNamespace(ChartObjects=list))
    assert "Summary has 0 charts, not 3" in compare.chart_differences(no_charts, filed)
