"""The zipped bundle, run as a planner would: natively, or under Wine if it is for Windows.

These run only when PREPSHOT_BUNDLE names the zip.
"""

import json
import os
import shutil
from pathlib import Path

import pefile
import pptx
import pytest
import wine
from books import daily_toy, rows, save, small_toy
from bundles import BUNDLE_MARKS, IS_WINDOWS, ZIP, needs_wine
from conftest import ROOT
from prepshot_case import TOTAL_COST, files, write_case
from random_studies import random_toy
from workbooks import modules_in

import prepshot_xl
from prepshot_xl import __version__
from prepshot_xl._features import catalogue
from prepshot_xl._fields import read_fields
from prepshot_xl._runs.identity import LIBRARIES, RECORD, code_digest
from prepshot_xl._study.schema import FORMAT_VERSION

FROZEN = ROOT / "tests" / "frozen"
SELF_TEST_REPORT = "prepshot-xl self-test.txt"
pytest_plugins = ["bundle_fixtures"]
pytestmark = BUNDLE_MARKS


def test_what_the_zip_holds(bundle):
    assert Path(ZIP).stat().st_size < 55e6
    assert {path.name for path in bundle.folder.iterdir()} == {
        bundle.program.name,
        "_internal",
        "Blank.xlsm",
        "Example.xlsm",
        "Tiny example.xlsm",
        "Quick start.txt",
        "Third-party notices.txt",
        *["Self-test.cmd"] * IS_WINDOWS,
    }
    notices = (bundle.folder / "Third-party notices.txt").read_text(encoding="utf-8")
    names = ("python", "highspy", "pyomo", "xlwings", "numpy", "pyopenvba", "python-pptx", "pillow")
    assert all(name in notices.lower() for name in names)
    assert b"xlwings.pro" not in bundle.program.read_bytes()


@pytest.mark.skipif(not IS_WINDOWS, reason="a Windows executable's resources")
def test_icon_and_version_details(bundle):
    with pefile.PE(bundle.program) as program:
        (strings,) = (each for each in program.FileInfo[0] if hasattr(each, "StringTable"))
        assert strings.StringTable[0].entries[b"ProductVersion"] == __version__.encode()
        (icons,) = (
            e
            for e in program.DIRECTORY_ENTRY_RESOURCE.entries
            if e.id == pefile.RESOURCE_TYPE["RT_ICON"]
        )
        assert len(icons.directory.entries) == 5


@pytest.mark.skipif(not IS_WINDOWS, reason="Windows's libraries")
def test_no_cpp_runtime_is_left_to_the_machine(bundle):
    """Wine has them all built in; a clean Windows has none."""
    internal, needed = bundle.folder / "_internal", 0
    for path in (path for path in internal.rglob("*") if path.suffix in (".dll", ".pyd")):
        # From bytes, as closing a file makes pefile collect all garbage, which is slow here.
        library = pefile.PE(data=path.read_bytes(), fast_load=True)
        library.parse_data_directories([pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_IMPORT"]])
        imported = getattr(library, "DIRECTORY_ENTRY_IMPORT", ())
        names = [each.dll.decode().lower() for each in imported]
        package = path.relative_to(internal).parts[0]
        folders = (
            internal,
            path.parent,
            internal / f"{package}.libs",
            internal / package / ".libs",
        )
        at_hand = {file.name.lower() for folder in folders for file in folder.glob("*")}
        runtimes = {name for name in names if name.startswith(("msvcp", "vcruntime", "vcomp"))}
        assert runtimes <= at_hand, path
        needed += len(runtimes)
    assert needed


def test_the_first_run_registers_it_and_uninstall_undoes_that(bundle):
    record = bundle.home / ".prepshot-xl" / "engine.txt"
    bundle.run("uninstall")
    assert not record.exists()
    assert bundle.run("--version").stdout.strip() == f"prepshot-xl {__version__}"
    assert "Mes études & 水" in read_fields(record)["engine"]
    bundle.run("uninstall")
    assert not record.exists()


def test_new_check_and_solve(bundle):
    bundle.run("new", "Plan é.xlsm", "--example")
    assert bundle.json("check", "Plan é.xlsm")["status"] == "valid"
    found = bundle.json("solve", "Plan é.xlsm")
    assert (found["status"], found["head"]["converged"]) == ("optimal", True)
    bundle.run("report", "Plan é.xlsm", "-o", "Plan é.pptx")
    assert len(pptx.Presentation(bundle.folder / "Plan é.pptx").slides) >= 9
    for name in ("Plan é.xlsm", "Plan é.pptx"):
        (bundle.folder / name).unlink()


def test_import(bundle, tmp_path):
    legacy = {"demand": "\n".join(files()["demand"]).encode("cp1252")}
    bundle.run("import", write_case(tmp_path / "case", legacy), "-o", tmp_path / "case.xlsm")
    assert bundle.json("solve", tmp_path / "case.xlsm")["total_cost"] == pytest.approx(TOTAL_COST)


@pytest.mark.parametrize("method", catalogue().column_of["method"].choices[1:])
def test_each_method_really_runs(bundle, tmp_path, method):
    toy = random_toy(0)
    done = bundle.run(
        "solve", save(toy, tmp_path / "a.xlsm"), "--method", method, "--verbose", "--json"
    )
    assert json.loads(done.stdout)["total_cost"] == pytest.approx(toy.solve().total_cost, rel=1e-6)
    sign = {"simplex": "Using dual simplex", "interior point": "Running HiPO"}
    assert sign.get(method, "Decomposition took") in done.stderr
    found = json.loads(done.stdout)
    assert found["solver"]["method"] == method
    assert [message for message in found["messages"] if message["level"] == "note"] == []


def test_scenarios_run_side_by_side(bundle, tmp_path):
    toy = small_toy().change("Más", "Demand", "add", 1).change("Less", "Demand", "add", -1)
    found = bundle.json("solve", save(toy, tmp_path / "a.xlsm"), "--all-scenarios")
    costs = {name: each["total_cost"] for name, each in found["scenarios"].items()}
    assert costs == pytest.approx({"Base": 330, "Más": 390, "Less": 270})


@pytest.mark.long
def test_it_knows_its_code_and_recalls_only_its_own_runs(bundle, tmp_path):
    record = bundle.folder / "_internal" / "prepshot_xl" / "_runs" / RECORD.name
    built = record.read_text()
    known = json.loads(built)
    assert known.pop("prepshot-xl code") == code_digest(ROOT / "prepshot_xl")
    pins = (ROOT / "build" / "bundle_files" / "bundle.lock").read_text().split()
    assert [name for name in LIBRARIES if f"{name}=={known[name]}" not in pins] == []
    book = save(
        small_toy().plant("Spare", 1, cost=999).change("Same", "Demand", "add", 0),
        tmp_path / "a.xlsm",
    )

    def is_recalled():
        base = bundle.json("solve", book, "--all-scenarios")["scenarios"]["Base"]
        return any("earlier result" in message["text"] for message in base["messages"])

    assert [is_recalled(), is_recalled()] == [False, True]
    record.write_text(json.dumps(known | {"prepshot-xl code": "other"}))
    try:
        assert not is_recalled()
    finally:
        record.write_text(built)


def test_reduce(bundle, tmp_path):
    book = save(daily_toy(), tmp_path / "a.xlsm")
    bundle.run("reduce", book, "--days", "3", "-o", tmp_path / "b.xlsm")
    assert [row[1] for row in rows(tmp_path / "b.xlsm", "Periods", 5)[:3]] == [100, 65, 200]


@pytest.mark.long
def test_small_1_matches(bundle, cases, expected, tmp_path):
    bundle.run("import", cases / "small_1", "-o", tmp_path / "small.xlsm")
    assert bundle.json("check", tmp_path / "small.xlsm")["status"] == "valid"
    found = bundle.json("solve", tmp_path / "small.xlsm", "--head", "fixed")
    assert found["total_cost"] == pytest.approx(expected["small_1"]["total_cost"], rel=1e-6)


def test_a_dropped_workbook_that_is_open_gets_a_copy(bundle, tmp_path):
    book = save(small_toy(), tmp_path / "Open é.xlsm")
    (tmp_path / "~$Open é.xlsm").touch()
    assert "Press Enter" in bundle.run(book).stdout
    assert rows(tmp_path / "Open é results.xlsm", "Summary")[7][0] == pytest.approx(330)


def test_errors_stay_on_screen(bundle, tmp_path):
    done = bundle.run(tmp_path / "gone.xlsm", status=2)
    assert "gone.xlsm cannot be read" in done.stderr
    assert "Press Enter" in done.stdout


def test_upgrade(bundle, tmp_path):
    copy, blank = tmp_path / "Mise à jour.xlsm", bundle.folder / "Blank.xlsm"
    assert bundle.json("upgrade", FROZEN / "format-1.xlsm", "-o", copy)["status"] == "valid"
    assert modules_in(copy) == modules_in(blank)
    assert prepshot_xl.load(copy).settings["format_version"] == FORMAT_VERSION
    assert rows(copy, "Demand", 5) == rows(FROZEN / "format-1.xlsm", "Demand", 5)


@pytest.fixture
def awkward_folder(bundle, tmp_path):
    """A second copy of the download, at a path that cmd.exe could misread."""
    folder = tmp_path / "100% sûr & (vite) !OS! 水"
    return shutil.copytree(bundle.folder, folder, copy_function=os.link)


def outcome_of(process):
    """Its exit status and what it showed, given one press of Enter."""
    shown, _ = process.communicate(b"\r\n", timeout=600)
    return process.returncode, " ".join(shown.decode(errors="replace").split())


def run_script(bundle, script, folder):
    """With the command line that Explorer uses."""
    return outcome_of(bundle.start(f'cmd.exe /c ""{wine.windows_path(script)}" "', folder=folder))


@needs_wine
def test_a_double_clicked_self_test_checks_the_engine_alone_and_says_so(bundle, awkward_folder):
    status, shown = run_script(bundle, awkward_folder / "Self-test.cmd", awkward_folder)
    assert status == 0, shown
    report = " ".join((awkward_folder / SELF_TEST_REPORT).read_text(encoding="utf-8").split())
    assert "PASS, for the engine alone. Excel is not installed" in report
    assert "The buttons were not tested" in report
    assert "Press any key" in shown.partition("PASS, for the engine alone")[2]


@needs_wine
def test_a_self_test_looks_in_its_own_folder_and_says_if_it_is_not_unzipped(bundle, tmp_path):
    script = Path(shutil.copy(bundle.folder / "Self-test.cmd", tmp_path))
    status, shown = run_script(bundle, script, bundle.folder)
    assert status == 2
    assert "Press any key" in shown.partition("Extract the whole zip")[2]


@needs_wine
def test_a_self_test_dropped_on_the_program_needs_no_command_prompt(bundle, awkward_folder):
    (awkward_folder / "_internal" / "prepshot_xl" / "_templates" / "example.xlsm").unlink()
    paths = (awkward_folder / name for name in (bundle.program.name, "Self-test.cmd"))
    status, shown = outcome_of(bundle.start(" ".join(f'"{wine.windows_path(p)}"' for p in paths)))
    assert status == 1
    assert "FAIL: " in (awkward_folder / SELF_TEST_REPORT).read_text(encoding="utf-8")
    assert "Press Enter" in shown.partition("FAIL: ")[2]


@needs_wine
def test_the_macros_cancel_a_solve(open_beside_bundle):
    session = open_beside_bundle(random_toy(0, years=range(2025, 2060), steps=48, method="simplex"))
    session.is_delivered_by_bundle = False
    session.click("Solve")
    session.wait(until=lambda: "Solving" in str(session.excel.StatusBar))
    session.click("Cancel")
    session.wait()
    assert session.workers[0].wait(60) == 0
    assert "cancelled" in session.book.Names("Last_run").RefersToRange.Value


@needs_wine
def test_released_macros_reach_it_and_a_plan_survives_finding_no_excel(open_beside_bundle, bundle):
    session = open_beside_bundle(small_toy(), macros_of=FROZEN / "format-3.xlsm")
    session.click("Solve")
    session.wait()
    assert session.commands[-1].startswith("cmd.exe /C")
    paragraphs = session.said[0].split("\n\n")
    log, results = (bundle.local_path(text.rpartition(" in ")[2]) for text in paragraphs)
    assert "_xlwindows.py" in log.read_text()
    assert rows(results, "Summary")[7][0] == pytest.approx(330)
