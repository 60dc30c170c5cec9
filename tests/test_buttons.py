"""From the ribbon's callbacks, through a real worker, to cells written by the real xlwings."""

import os
import sys
import time
from pathlib import Path
from unittest import mock

import openpyxl
import pytest
from books import (
    copy_sheet,
    daily_toy,
    edit,
    package_faults,
    rows,
    save,
    small_toy,
    text_of,
)
from prepshot_case import TOTAL_COST, write_case
from stress_cases import gas_toy, on_record
from studies import Toy

import prepshot_xl
from prepshot_xl._results.tabs import tabs_of_every_plan
from prepshot_xl.cli import main

if sys.platform == "win32":
    pytest.skip("the stand-in for Excel needs POSIX paths", allow_module_level=True)

from excel_double import Session, com
from excel_double.session import place_engine
from excel_double.windows import NETWORK, windows_path

# A real solve that waits for the file "go", so that a test can act while it runs.
HELD = """
import os, time, prepshot_xl._runs.audited_solve as c, prepshot_xl.cli
find_plans = c.find_plans
def held(study, watch, *more):
    with watch.phase("solve", "Solving"):
        while not os.path.exists(os.path.expanduser("~/go")):
            time.sleep(0.05)
    return find_plans(study, watch, *more)
c.find_plans = held
prepshot_xl.cli.main()
"""


@pytest.fixture
def open_book(tmp_path):
    sessions = []

    def opened(toy=None, name="plan.xlsm", folder="studies", engine=(), change=None, **options):
        (tmp_path / folder).mkdir(exist_ok=True)
        if engine is not None:
            place_engine(tmp_path / folder, *engine)
        book = save(toy or small_toy(), tmp_path / folder / name)
        if change:
            edit(book, change)
        sessions.append(Session(book, tmp_path / "user", **options))
        return sessions[-1]

    yield opened
    for session in sessions:
        session.end_workers()


def run(excel, button="Solve"):
    excel.click(button)
    excel.wait()
    return excel


def while_solving(excel):
    excel.click("Solve")
    excel.wait(until=lambda: "Solving" in str(excel.excel.StatusBar))
    return excel


def let_go(excel):
    (excel.profile / "go").touch()
    excel.wait()


def assert_tidy(excel):
    assert (excel.timers, excel.excel.StatusBar) == ([], False)
    assert (excel.excel.ScreenUpdating, excel.excel.EnableEvents) == (True, True)
    assert excel.excel.Interactive
    assert list(excel.jobs.iterdir()) == []


def test_solve_uses_what_is_on_screen(open_book):
    excel = open_book()
    excel.excel.Calculation = -4135  # manual
    excel.cells("Costs", "F5").Formula = "=M1*2"
    excel.cells("Costs", "M1").Value = 6
    run(excel)
    assert excel.said == []
    assert excel.value("Summary", "A8") == pytest.approx(12 * 13 + 50 * 4)
    assert excel.value("Capacity", "A5:D6") == [[2030, "A", "Coal", 8], [2030, "A", "Gas", 100]]
    assert excel.book.ActiveSheet.Name == "Summary"
    assert "plan was found" in excel.book.Names("Last_run").RefersToRange.Value
    assert excel.excel.Calculation == -4135
    assert list((excel.profile / ".prepshot-xl" / "results").iterdir()) == []
    assert_tidy(excel)


@pytest.mark.parametrize(
    ("button", "tab", "words"),
    [
        ("All scenarios", "Comparison", "More solved 270"),
        ("Sensitivities", "Sensitivity results", "Load (-1 to +1)"),
        ("Value of hydropower", "Hydro value", "Flexible hydropower is worth"),
    ],
)
def test_what_if_buttons(open_book, tmp_path, button, tab, words):
    toy = small_toy().station("Dam", [1, 1], room=0).change("More", "Demand", "add", 0)
    excel = run(open_book(toy.vary("Load", "Demand", "add", -1, 1)), button)
    assert (excel.said, excel.book.ActiveSheet.Name) == ([], tab)
    assert words in text_of(excel.save_copy(tmp_path / "live.xlsm"), tab)
    assert_tidy(excel)


def test_stress_test(open_book):
    toy = on_record(gas_toy(), A={2021: [12] + [10] * 11})
    excel = run(open_book(toy), "Stress test")
    assert (excel.said, excel.book.ActiveSheet.Name) == ([], "Stress test")
    verdict = "The plan did not hold in 2030: 1,488 MWh are shed in 744 hours a year"
    assert excel.value("Stress test", "A5").startswith(verdict)
    assert excel.value("Stress test", "I12:K12") == [pytest.approx([1488, 744, 2])]
    (chart,) = excel.book.Sheets("Stress test").ChartObjects()
    assert chart.Chart.ChartTitle.Text == "The worst week of 2030"
    assert excel.value("Summary", "A6").startswith(verdict)
    assert excel.value("Stress test", "A3").startswith("Solved")
    assert_tidy(excel)


@pytest.mark.parametrize("has_year", [True, False])
def test_reduce(open_book, tmp_path, has_year):
    excel = open_book(daily_toy() if has_year else small_toy())
    target = tmp_path / "studies" / "Días.xlsm"
    excel.picked = [windows_path(target)]
    run(excel, "Reduce a year")
    assert ("Reduction tab" if has_year else "Full year") in excel.said[0]
    assert excel.opened == [target] * has_year
    assert_tidy(excel)


def test_live_tabs_and_charts_are_those_of_the_file_writer(open_book, tmp_path):
    toy = Toy({"A": [3, 9], "B": [6, 2]}, years=(2030, 2035)).plant(
        "=1+1", 8, cost=10, emission_t_per_mwh=1
    )
    toy.plant("1-2", capital=5, cost=50).plant("'Store", 2, kind="storage").line(9).station(
        "TRUE", [2, 0]
    )
    excel = run(open_book(toy.add("Carbon", cap_mt=1e-5)))
    live = excel.save_copy(tmp_path / "live.xlsm")
    filed = prepshot_xl.solve_workbook(tmp_path / "studies" / "plan.xlsm").workbook
    assert (package_faults(live), excel.restarts) == ([], [])
    books = [openpyxl.load_workbook(path) for path in (live, filed)]
    for name in (*tabs_of_every_plan(), "Drawings", "Schedule", "Water balance"):
        cells = [
            {
                cell.coordinate: (
                    pytest.approx(cell.value),
                    cell.data_type,
                    cell.number_format,
                    bool(cell.font.b),
                )
                for row in book[name].iter_rows(min_row=4)
                for cell in row
                if cell.value is not None
            }
            for book in books
        ]
        assert cells[0] == {
            at: (value.expected, *rest) for at, (value, *rest) in cells[1].items()
        }, name
        assert books[0][name].tables.items() == books[1][name].tables.items()
        drawn = [
            (
                frame.Chart.ChartTitle.Text,
                [f"'Chart data'!{s.Values.Address}" for s in frame.Chart.SeriesCollection()],
            )
            for frame in excel.charts(name)
        ]
        assert drawn == [
            (
                chart.title.tx.rich.p[0].r[0].t,
                [(s.val or s.yVal).numRef.f for layer in chart._charts for s in layer.series],
            )
            for chart in books[1][name]._charts
        ]
    assert {("Series", "Values"), ("ListObject", "Resize"), ("Range", "Value")} <= com.USED


def test_references_survive_a_solve_of_another_size(open_book):
    excel = run(open_book())
    mine = excel.cells("Zones", "T1:T3")
    for at, formula in enumerate(
        ("=SUM(Result_Capacity[Capacity (MW)])", "=Summary!A8", "=SUM(Result_Years[Year])"), 1
    ):
        mine.Cells(at, 1).Formula = formula
    excel.cells("Years", "A6").Value = 2031
    run(excel)
    assert mine.Value == [[216], [pytest.approx(660)], [4061]]
    assert len(excel.charts("Summary")) == 4
    excel.cells("Years", "A6").ClearContents()
    excel.cells("Capacity", "1:1").Insert()
    excel.book.Worksheets("Capacity").ListObjects(1).ListColumns.Add(2)
    run(excel)
    assert (mine.Value, excel.restarts) == ([[108], [pytest.approx(330)], [2030]], [])
    assert excel.value("Capacity", "A4:B7") == [
        ["Year", "Zone"],
        [2030, "A"],
        [2030, "A"],
        [None, None],
    ]


def test_a_deleted_tab_comes_back(open_book):
    excel = open_book()
    excel.excel.DisplayAlerts = False
    excel.book.Worksheets("Capacity").Delete()
    run(excel)
    assert (
        excel.book.Worksheets("Capacity").ListObjects("Result_Capacity").Range.Address
        == "$A$4:$G$6"
    )


def test_renamed_tabs_are_refilled_and_a_copy_is_kept(open_book):
    names = {"Summary": "Resumen", "Capacity": "MW", "Chart data": "Ana's", "Messages": "Avisos"}

    def change(book):
        copy_sheet(book, "Capacity", "Last week")["A5"] = "kept"
        book["Capacity"].tables["Result_Capacity"].displayName = "Plan_MW"
        for old, new in names.items():
            book[old].title = new
        book["Zones"]["T1"] = "=SUM(Plan_MW[Capacity (MW)])"

    excel = open_book(change=change)
    before = [sheet.Name for sheet in excel.book.Worksheets]
    run(excel)
    assert (excel.said, excel.book.ActiveSheet.Name) == ([], "Resumen")
    excel.book.Worksheets("Start").Activate()
    assert run(excel, "Results").book.ActiveSheet.Name == "Resumen"
    assert [sheet.Name for sheet in excel.book.Worksheets] == before
    assert (excel.value("Zones", "T1"), excel.value("Last week", "A5")) == (108, "kept")
    assert [table.Name for table in excel.book.Worksheets("MW").ListObjects] == ["Plan_MW"]
    series = next(iter(excel.charts("Resumen")[0].Chart.SeriesCollection()))
    assert (series.Values.Worksheet.Name, series.Name[:10]) == ("Ana's", "='Ana''s'!")
    links = [link.SubAddress for link in excel.book.Worksheets("Start").Hyperlinks]
    assert ("'MW'!A1" in links, "'Capacity'!A1" in links) == (True, False)
    excel.cells("Existing plants", "D6").Value = "lots"
    run(excel, "Check")
    assert (excel.book.ActiveSheet.Name, excel.value("Avisos", "A5")) == ("Avisos", "Error")
    assert "See the Avisos tab" in excel.said[-1]
    assert excel.value("MW", "A3").startswith("OUT OF DATE")


def test_check_links_to_the_offending_cells(open_book):
    excel = open_book()
    excel.cells("Existing plants", "D6").Value = "lots"
    run(excel, "Check")
    assert excel.book.ActiveSheet.Name == "Messages"
    assert excel.value("Messages", "A5:B5") == [["Error", "Existing plants!D6"]]
    assert excel.cells("Messages", "B5").Hyperlinks(1).SubAddress == "'Existing plants'!D6"
    excel.cells("Existing plants", "D6").Value = 100
    run(excel, "Check")
    assert excel.value("Messages", "A5") != "Error"
    assert "can be solved" in excel.said[-1]


@pytest.mark.parametrize(("value", "words"), [("lots", "not a number"), (1, "is short by 3 MW")])
def test_bad_or_infeasible_input_marks_old_results(open_book, value, words):
    excel = run(open_book())
    excel.cells("Existing plants", "D6").Value = value
    run(excel)
    assert words in excel.said[-1]
    assert excel.value("Summary", "A3").startswith("OUT OF DATE")
    assert excel.value("Summary", "A8") == pytest.approx(330)
    assert_tidy(excel)


def test_cancel_stops_the_worker(open_book):
    excel = while_solving(open_book(engine=[HELD]))
    assert str(excel.excel.StatusBar).startswith("plan.xlsm: Solving (0:")
    excel.click("Cancel")
    excel.wait()
    assert excel.workers[0].wait(30) == 0
    assert excel.said == []
    assert "cancelled" in excel.book.Names("Last_run").RefersToRange.Value
    assert excel.value("Summary", "A3").startswith("No results yet")
    assert_tidy(excel)


@pytest.mark.parametrize("signal", [9, 11])
def test_a_killed_or_crashed_worker_is_noticed(open_book, signal):
    excel = while_solving(open_book(engine=[HELD]))
    os.kill(excel.workers[0].pid, signal)
    excel.workers[0].wait()
    excel.wait(pause_s=0)
    (sentence,) = excel.said
    assert ("killed" if signal == 9 else "Segmentation") in Path(
        sentence.partition(" are in ")[2]
    ).read_text()
    assert_tidy(excel)


def test_an_unexpected_error_is_one_sentence_and_a_log(open_book):
    code = (
        "import prepshot_xl._runs.audited_solve as c, prepshot_xl.cli as m; c.find_plans = None; "
    )
    excel = open_book(engine=[code + "m.main()"])
    excel.click("Solve")
    excel.workers[0].wait()
    excel.wait(pause_s=0)
    assert excel.said[0].startswith("prepshot-xl met an unexpected error; the details are in /")
    assert_tidy(excel)


def test_solve_clicked_twice_and_a_long_edit(open_book):
    excel = while_solving(open_book(engine=[HELD]))
    excel.click("Solve")
    assert "already has a run going" in excel.said[0]
    (excel.profile / "go").touch()
    excel.workers[0].wait()  # no timer fires while a cell is being edited
    excel.wait()
    assert (len(excel.workers), excel.value("Summary", "A8")) == (1, pytest.approx(330))


def test_inputs_changed_during_the_solve(open_book):
    excel = while_solving(open_book(engine=[HELD]))
    excel.book.Worksheets("Costs").Activate()
    excel.cells("Costs", "F5").Value = 11
    let_go(excel)
    assert "inputs were changed" in excel.said[0]
    assert "inputs were changed" in excel.value("Dispatch", "A3")
    assert excel.book.ActiveSheet.Name == "Costs"


def test_closing_the_workbook_stops_the_run(open_book):
    excel = while_solving(open_book(engine=[HELD]))
    excel.close()
    assert excel.workers[0].wait(30) == 0
    assert_tidy(excel)


@pytest.mark.long
def test_two_workbooks_solve_side_by_side(open_book):
    first = while_solving(open_book(engine=[HELD]))
    second = while_solving(open_book(Toy([7]).plant("Gas", 9, cost=2), "other.xlsm", engine=None))
    let_go(second)
    first.wait()
    assert [each.value("Summary", "A8") for each in (first, second)] == pytest.approx([330, 14])


def results_named_in(message):
    return rows(message.rpartition("saved in ")[2], "Summary")[7][0]


def test_a_protected_tab_leaves_the_results_in_a_file(open_book):
    excel = open_book()
    excel.book.Worksheets("Flows").Protect()
    run(excel)
    assert "Flows tab is protected" in excel.said[0]
    assert results_named_in(excel.said[0]) == pytest.approx(330)
    assert_tidy(excel)


def test_a_failure_in_mid_write_restores_excel(open_book):
    excel = open_book()
    with com.refusing("Range", "NumberFormatLocal"):
        run(excel)
    assert results_named_in(excel.said[0]) == pytest.approx(330)
    assert all(excel.value(tab, "A3").startswith("OUT OF DATE") for tab in tabs_of_every_plan())
    assert excel.excel.Calculation == -4105
    assert_tidy(excel)


def test_a_delivery_that_dies_restores_excel(open_book):
    excel = open_book()

    def dies(_):
        excel.excel.ScreenUpdating, excel.excel.Calculation = False, -4135
        return 0

    excel.deliver = dies
    run(excel)
    assert results_named_in(excel.said[0]) == pytest.approx(330)
    assert excel.excel.Calculation == -4105
    assert_tidy(excel)


@pytest.mark.parametrize("name", ["Côte d'Ivoire & 水 a=b", "100% %TEMP% & wind"])
def test_awkward_paths_and_names(open_book, name):
    excel = run(open_book(name=f"{name}.xlsm", folder=name))
    assert excel.value("Summary", "A8") == pytest.approx(330)


def test_no_cell_reaches_a_command(open_book):
    def change(book):
        book.create_sheet("xlwings.conf").append(["TEMP DIR", 'x" & marker & "'])

    excel = run(open_book(change=change))
    assert excel.value("Summary", "A8") == pytest.approx(330)
    assert "marker" not in " ".join(excel.commands)


def test_onedrive_and_network_folders(open_book, tmp_path):
    excel = open_book(
        full_name="https://firm-my.sharepoint.com/personal/me/Documents/studies/plan.xlsm"
    )
    excel.variables["ONEDRIVECOMMERCIAL"] = windows_path(tmp_path)
    assert run(excel).value("Summary", "A8") == pytest.approx(330)
    excel = run(open_book(full_name=NETWORK + windows_path(tmp_path / "studies" / "plan.xlsm")[2:]))
    assert excel.value("Summary", "A8") == pytest.approx(330)
    assert excel.commands[1].startswith(f'"{NETWORK}')


def test_the_registered_engine_is_found_from_anywhere(open_book, monkeypatch):
    excel = run(open_book(engine=None, full_name="https://firm.sharepoint.com/sites/x/plan.xlsm"))
    assert "cannot find the prepshot-xl program" in excel.said[0]
    monkeypatch.setenv("HOME", str(excel.profile))
    assert main(["install"]) == 0
    assert run(excel).value("Summary", "A8") == pytest.approx(330)
    assert main(["uninstall"]) == 0
    assert "cannot find" in run(excel).said[-1]


def test_an_engine_that_is_too_old_says_so(open_book):
    old = (
        "import prepshot_xl._ribbon.job as j; j.PROTOCOL = 0; import prepshot_xl.cli as m; m.main()"
    )
    assert "needs a newer prepshot-xl" in run(open_book(engine=[old])).said[0]
    toy = small_toy()
    toy.settings["format_version"] = 99
    assert "Install a newer prepshot-xl" in run(open_book(toy)).said[0]


def test_import_opens_the_new_workbook(open_book, tmp_path):
    excel, target = open_book(), tmp_path / "new & é.xlsm"
    excel.picked = ["", windows_path(write_case(tmp_path / "case")), windows_path(target)]
    assert run(excel, "Import").workers == []
    assert run(excel, "Import").opened == [target]
    assert prepshot_xl.solve(target).total_cost == pytest.approx(TOTAL_COST)


def test_the_buttons_that_need_no_engine(open_book):
    excel = open_book(engine=None)
    assert [run(excel, button).book.ActiveSheet.Name for button in ("Results", "Help")] == [
        "Start",
        "Help",
    ]
    assert "no results yet" in excel.said[0]
    assert "Nothing is running" in run(excel, "Cancel").said[1]
    excel.system = "Macintosh (Intel) Version 15"
    assert "need Excel for Windows" in run(excel).said[2]


def test_xlwings_is_kept_from_ending_other_excels(open_book):
    with mock.patch("atexit.unregister") as unregister:
        run(open_book(), "Check")
    unregister.assert_any_call(com.windows_engine().cleanup)


def test_abandoned_job_folders_are_removed(open_book):
    excel = open_book()
    (excel.jobs / "old").mkdir(parents=True)
    os.utime(excel.jobs / "old", (time.time() - 8 * 86400,) * 2)
    assert_tidy(run(excel, "Check"))


def test_number_formats_follow_the_users_separators():
    from prepshot_xl._workbook.live_formats import Formatter

    cells = mock.Mock()
    Formatter(",", ".").number_format(cells, '#,##0.00,," million"')
    assert cells.NumberFormatLocal == '#.##0,00.." million"'
