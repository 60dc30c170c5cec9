"""Choosing the years of results by step, and sending them to a file beside the workbook."""

from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from books import edit, package_faults, rows, save, text_of
from held_books import HeldSession, place_engine, run
from studies import Toy

import prepshot_xl
from prepshot_xl._results import by_step
from prepshot_xl._results.report import plan_tabs
from prepshot_xl._results.tabs import plan_tables
from prepshot_xl._ribbon import actions
from prepshot_xl._runs.book import run_book
from prepshot_xl._runs.cache import key_of
from prepshot_xl._solve.progress import Watch
from prepshot_xl._workbook.reader import Book
from prepshot_xl._workbook.steps_file import StepsFiles

IN_A_FILE = {"step_place": "a file beside it"}
NOW = datetime(2030, 1, 1)


def toy(**settings):
    """Gas gives 5 and 12 MW in 2030, twice that in 2031, and four times in 2032."""
    study = Toy([5, 12], years=(2030, 2031, 2032), **settings).plant("Gas", 100, cost=50)
    return study.add("Demand growth", demand_growth=1)


def tabs_of(study, result):
    here, in_file = plan_tabs(study, result, NOW, "steps.xlsx")
    return {tab.name: tab for tab in here}, {tab.name: tab for tab in in_file}


def output_mw(tab):
    return list(tab.blocks[0].values[5])


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.fixture(scope="module")
def whole():
    study = toy().study()
    return study, prepshot_xl.solve(study)


@pytest.mark.parametrize(
    ("typed", "expected_mw", "words"),
    [
        ("First and  last", [5, 12, 20, 48], "Only for 2030 and 2032."),
        (2031, [10, 24], "Only for 2031."),
        ("2031-2040", [10, 24, 20, 48], "Only for 2031 and 2032."),
        ("none", [], "No year is written."),
    ],
)
def test_years_cut_the_tables_by_step_and_nothing_else(whole, typed, expected_mw, words):
    study = toy(step_years=typed).study()
    assert (study.fingerprint, key_of(study)) == (whole[0].fingerprint, key_of(whole[0]))
    result = prepshot_xl.solve(study)
    assert all(frame.equals(whole[1].tables[key]) for key, frame in result.tables.items())
    (tabs, in_file), (all_tabs, _) = tabs_of(study, result), tabs_of(*whole)
    assert output_mw(tabs["Dispatch"]) == pytest.approx(expected_mw) and not in_file
    changed = {name for name, tab in tabs.items() if repr(tab) != repr(all_tabs[name])}
    assert changed - {"Summary"} == {"Dispatch", "Prices"}  # the Summary has the solve's time
    assert repr(tabs["Summary"].blocks) == repr(all_tabs["Summary"].blocks)
    assert all(tabs[name].cells[1].value.startswith(words) for name in ("Dispatch", "Prices"))
    assert tabs["Dispatch"].is_empty == (not expected_mw)
    assert [each.sheet for each in by_step.notes(study, result, "")] == ["Settings"]


def test_every_table_with_steps_is_one_by_step_but_that_of_maintenance():
    with_steps = [table for table in plan_tables() if "step" in (f.key for f in table.fields)]
    assert [table.key for table in with_steps if not by_step.is_by_step(table)] == ["maintenance"]


def test_a_year_that_is_not_modelled_is_warned_of_and_nothing_is_cut(whole):
    study = toy(step_years="2030, 2035").study()
    (said,) = (each for each in study.messages if '"2035" is not a modelled year' in each.text)
    row = [row[0] for row in toy().tables()["Settings"].rows].index("Years by step") + 5
    assert (said.level, said.sheet, said.cell) == ("warning", "Settings", f"B{row}")
    assert len(output_mw(tabs_of(study, whole[1])[0]["Dispatch"])) == 6


def test_a_large_workbook_is_told_of_the_settings(whole, monkeypatch):
    assert not list(by_step.notes(*whole, ""))
    monkeypatch.setattr(by_step, "_MANY_CELLS", 10)
    (said,) = by_step.notes(*whole, "")
    assert "take 12 rows" in said.text and "Years by step" in said.text
    assert not list(by_step.notes(toy(**IN_A_FILE).study(), whole[1], ""))


def test_the_file_takes_the_rows_and_goes_when_they_come_back(tmp_path):
    book = save(toy(step_years="2032", **IN_A_FILE), tmp_path / "a [1].xlsx")
    steps = tmp_path / "a [1] steps.xlsx"
    result = prepshot_xl.solve_workbook(book)
    assert steps.name in result.messages[-1].text and not package_faults(steps)
    assert [row[5] for row in rows(steps, "Dispatch", 5)] == pytest.approx([20, 48])
    assert "Only for 2032" in text_of(steps, "Prices")
    assert f'2 rows are in "{steps.name}"' in text_of(book, "Dispatch")
    assert not any(map(any, rows(book, "Dispatch", 5)))

    before, lock = steps.read_bytes(), tmp_path / f"~${book.name}"
    lock.touch()  # the workbook stays as it is, so its file must too
    copy = prepshot_xl.solve_workbook(book).workbook
    assert steps.read_bytes() == before and f"{copy.stem} steps.xlsx" in text_of(copy, "Dispatch")
    lock.unlink()

    prepshot_xl.solve_workbook(save(toy(), book))
    assert len(rows(book, "Dispatch", 5)) == 6 and not steps.exists()


def test_only_our_own_closed_files_are_replaced_or_removed(whole, tmp_path, monkeypatch):
    files, tabs = StepsFiles(tmp_path / "a.xlsm"), [tabs_of(*whole)[0]["Dispatch"]]

    def solve():
        path = next(path for path in files.free_paths() if files.write(path, tabs))
        files.remove_all_but(path)
        return path.name

    first, second = tmp_path / "a steps.xlsx", tmp_path / "a steps (2).xlsx"
    assert [solve(), solve()] == names_in(tmp_path) * 2 == [first.name] * 2
    (lock := tmp_path / "~$a steps.xlsx").touch()
    assert [solve(), solve()] == [second.name] * 2 and first.exists()
    lock.unlink()
    assert [solve()] == names_in(tmp_path) == [first.name]

    def replace_unless_held(source, target, replace=Path.replace):
        if target.name == first.name:
            raise PermissionError  # as on Windows, where a viewer may hold it without a lock file
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", replace_unless_held)
        assert solve() == second.name
    assert solve() == first.name
    assert next(StepsFiles(tmp_path / "a.xlsx").free_paths()) == second  # another workbook's

    second.write_bytes(first.read_bytes())  # the planner's copy
    edit(first, lambda book: book.create_sheet("Pivot"))
    (tmp_path / "a steps (3).xlsx").write_text("not a workbook")
    theirs = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert [solve(), solve()] == ["a steps (4).xlsx"] * 2
    assert theirs == {path: path.read_bytes() for path in theirs}


@pytest.mark.long
@pytest.mark.parametrize("kind", ["scenarios", "stress-test"])
def test_a_button_names_the_folder_of_a_file_that_is_not_beside_the_workbook(tmp_path, kind):
    study = toy(step_years="2031", rolling_window_h=2, **IN_A_FILE)
    study.add(
        "Scenarios",
        scenario="More",
        scenario_input="Demand",
        scenario_operation="multiply",
        scenario_value=2,
    )
    book = Book(save(study, tmp_path / "a.xlsx").read_bytes())
    finished, current = run_book(book, kind, Watch())
    gone, steps = tmp_path / "gone", tmp_path / "a steps.xlsx"
    report = actions._report(book, current, finished, [gone / "a", tmp_path / "a"], [gone])
    (dispatch,) = (tab for tab in report.tabs if tab.name == "Dispatch")
    assert f'"{steps}"' in dispatch.cells[1].value and not output_mw(dispatch)
    sheet = openpyxl.load_workbook(steps)["Dispatch"]
    assert [cell.value for cell in sheet["F"][4:]] == pytest.approx([10, 24])


@pytest.mark.long
def test_the_live_writer_gives_what_the_file_writer_does(tmp_path):
    place_engine(tmp_path)
    excel = HeldSession(save(toy(), tmp_path / "plan.xlsm"), tmp_path / "user")
    run(excel)
    labels = [row[0] for row in toy().tables()["Settings"].rows]
    for label, value, count in (
        ("Years by step", "2031", 2),
        ("Results by step go to", "a file beside it", 0),
    ):
        excel.cells("Settings", f"B{labels.index(label) + 5}").Value = value
        (folder := tmp_path / label).mkdir()
        filed = prepshot_xl.solve_workbook(excel.save_copy(folder / "plan.xlsm")).workbook
        run(excel)
        live = excel.save_copy(folder / "live.xlsm")
        for tab in ("Dispatch", "Prices"):
            ours, theirs = ([r for r in rows(each, tab) if any(r)] for each in (live, filed))
            assert len(ours) == 4 + count
            assert (ours[1][0], ours[3:]) == (theirs[1][0], theirs[3:])
    assert rows(tmp_path / "plan steps.xlsx", "Dispatch", 4) == rows(
        folder / "plan steps.xlsx", "Dispatch", 4
    )
