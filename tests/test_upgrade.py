"""Upgrading each frozen workbook, with what planners usually add to one."""

import json
import shutil
from types import SimpleNamespace

import pytest
import released
from books import edit, package_faults, parts, rows, run, start_links
from conftest import ROOT
from openpyxl.chart import BarChart
from pandas.testing import assert_frame_equal
from planner import (
    BLANK,
    OWN_MACRO,
    buttons_in,
    cells_of,
    charts_of,
    frozen,
    lacking,
    older_toy,
    opened,
    usual_additions,
    worked_on,
)
from workbooks import TEMPLATES, modules_in

import prepshot_xl
from prepshot_xl._study.schema import FORMAT_VERSION
from prepshot_xl._upgrade import columns
from prepshot_xl._upgrade.grid import set_value
from prepshot_xl._workbook.result_tabs import BROUGHT_FORWARD
from prepshot_xl.cli import main

pytestmark = pytest.mark.xdist_group("upgrade")  # so that each workbook is upgraded once

OUR_PAGES = ("Start", "Help", "Lists")


@pytest.fixture(scope="module")
def blank():
    return opened(BLANK)


def only_the_last_year(book):
    """Which is quick to solve."""
    usual_additions(book)
    for (year,) in book["Years"]["A5:A9"]:
        year.value = None


@pytest.fixture(scope="module", params=range(1, FORMAT_VERSION), ids="format {}".format)
def case(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("upgrade")
    macros = {"MyMacros": lambda _: OWN_MACRO}
    book = worked_on(request.param, folder / "plan.xlsm", only_the_last_year, macros)
    before = book.read_bytes()
    result = prepshot_xl.upgrade(book, folder / "copy.xlsm")
    assert result.status == "valid", result.messages
    assert book.read_bytes() == before
    copy = result.workbook
    return SimpleNamespace(
        version=request.param,
        book=book,
        copy=copy,
        messages=result.messages,
        old=opened(book),
        new=opened(copy),
    )


def test_the_copy_is_a_valid_package_and_needs_no_warning(case):
    assert package_faults(case.copy) == []
    assert [m.text for m in case.messages if m.level != "note"] == []
    assert f"from format {case.version} to {FORMAT_VERSION}" in case.messages[0].text


def test_the_copy_gives_the_same_plan_and_is_not_offered_an_upgrade(case):
    result = prepshot_xl.solve_workbook(case.copy, case.copy.with_stem("solved"), head="fixed")
    before = prepshot_xl.solve(case.book, head="fixed")
    assert (result.status, before.status) == ("optimal", "optimal")
    assert result.total_cost == pytest.approx(before.total_cost, rel=1e-9)
    assert_frame_equal(result.tables["capacity"], before.tables["capacity"])
    assert not [m for m in result.messages if "upgrade" in m.text]
    assert opened(result.workbook).sheetnames[: len(case.new.sheetnames)] == case.new.sheetnames


def test_every_cell_stays_as_it_was_but_for_our_own_words(case):
    old, new = cells_of(case.old), cells_of(case.new)
    (format_row,) = (c.row for c in case.old["Settings"]["A"] if c.value == "Workbook format")
    assert new["Settings", f"B{format_row}"][0] == FORMAT_VERSION

    def is_ours(sheet, cell):
        if sheet == "Settings":
            return cell in ("A2", f"B{format_row}") or cell[0] == "C"
        is_help = cell == "A2" or cell.lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ") == "3"
        return sheet in OUR_PAGES or (is_help and sheet != "Mine")

    theirs = [key for key in old if not is_ours(*key)] + [("Start", "F2"), ("Technologies", "A2")]
    assert len(theirs) > 1500
    assert [key for key in theirs if new.get(key) != old[key]] == []


def test_sheets_names_rules_and_charts_are_kept(case):
    old, new = case.old, case.new
    kept = [name for name in old.sheetnames if name not in BROUGHT_FORWARD]
    assert [name for name in new.sheetnames if name in kept] == kept
    assert new.active.title == "Carbon"
    assert new.defined_names["Margin"].attr_text == "Mine!$B$8"
    assert new["Carbon"].defined_names["Cap"].attr_text == "Carbon!$C$5"
    assert [(new[s.title].print_area, new[s.title].print_titles) for s in old] == [
        (sheet.print_area, sheet.print_titles) for sheet in old
    ]
    assert new["Technologies"].column_dimensions["A"].width == 41
    assert [str(each.sqref) for each in new["Technologies"].conditional_formatting] == ["C5:C20"]
    assert '"State,Private"' in [
        r.formula1 for r in new["Stations"].data_validations.dataValidation
    ]
    assert len(charts_of(case.book)) >= 2
    assert charts_of(case.copy) == charts_of(case.book)


def test_the_copy_has_all_that_a_new_workbook_has(case, blank):
    assert set(blank.sheetnames) <= set(case.new.sheetnames)
    assert lacking(case.new, blank) == []
    for name, ours in blank.defined_names.items():
        assert case.new.defined_names[name].attr_text == ours.attr_text
    has, wanted = cells_of(case.new), cells_of(blank)
    del has["Start", "F2"]
    for pick in [key for key, cell in has.items() if key[0] == "Start" and cell[0] == "yes"]:
        has[pick] = ("no", *has[pick][1:])  # the topics that it uses are picked
    for page in OUR_PAGES:
        on_page = [{k: v for k, v in cells.items() if k[0] == page} for cells in (has, wanted)]
        assert on_page[0] == on_page[1]
    assert start_links(case.copy) == start_links(BLANK)


def test_the_copy_has_todays_macros_and_the_planners(case):
    assert modules_in(case.copy) == {**modules_in(BLANK), "MyMacros": OWN_MACRO}
    assert "Your own macros are kept, in MyMacros." in [m.text for m in case.messages]
    assert buttons_in(case.copy) == buttons_in(BLANK)
    content = parts(case.copy)
    assert content["customUI/customUI14.xml"] == (TEMPLATES / "ribbon.xml").read_bytes()
    assert content["_rels/.rels"].count(b"ui/extensibility") == 1


def test_the_record_of_earlier_formats_is_current():
    recorded = released.RECORD.read_text(encoding="utf-8")
    assert recorded == released.record(), "run: python build/released.py"


def test_the_command_upgrades_once_and_then_changes_nothing(tmp_path, capfd):
    first, second = tmp_path / "first.xlsm", tmp_path / "second.xlsm"
    assert main(["upgrade", str(frozen(1)), "-o", str(first)]) == 0
    printed = capfd.readouterr().out
    assert f"Wrote {first}" in printed
    assert "no errors" not in printed
    assert modules_in(first) == modules_in(BLANK)
    assert package_faults(first) == []
    second.write_text("in the way")
    status, answer = run(capfd, "upgrade", first, "-o", second, "--force")
    assert (status, answer["status"], answer["workbook"]) == (0, "valid", str(second))
    assert "already had format" in json.dumps(answer["messages"])
    before, after = parts(first), parts(second)
    assert before.keys() == after.keys()
    changed = {name for name in before if before[name] != after[name]}
    assert changed <= {"[Content_Types].xml", "_rels/.rels", "xl/workbook.xml"}


@pytest.fixture(scope="module")
def toy(tmp_path_factory):
    return older_toy(tmp_path_factory.mktemp("toy") / "toy.xlsm")


def test_solving_an_older_workbook_offers_an_upgrade(toy, tmp_path):
    solved = prepshot_xl.solve_workbook(toy, tmp_path / "solved.xlsm")
    for result in (solved, prepshot_xl.solve(toy)):
        (offer,) = (m for m in result.messages if "prepshot-xl upgrade" in m.text)
        assert (result.status, offer.level) == ("optimal", "note")
    assert offer.text in [cell for row in rows(solved.workbook, "Messages") for cell in row]


@pytest.mark.parametrize(
    ("output", "words"),
    [
        ("toy.xlsm", "another name"),
        ("taken.xlsm", "already exists"),
        ("copy.xlsx", "macros would be lost"),
        ("copy.xls", "End the name"),
        ("nowhere/copy.xlsm", "does not exist"),
    ],
)
def test_nothing_is_written_where_something_would_be_lost(toy, tmp_path, output, words):
    book = shutil.copy(toy, tmp_path)
    (tmp_path / "taken.xlsm").write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    result = prepshot_xl.upgrade(book, tmp_path / output, overwrite=output == "toy.xlsm")
    assert (result.status, result.workbook) == ("invalid", None)
    assert words in result.messages[0].text
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_newer_workbook_is_refused(tmp_path):
    book = older_toy(tmp_path / "newer.xlsx", FORMAT_VERSION + 1)
    (message,) = prepshot_xl.upgrade(book, tmp_path / "copy.xlsx").messages
    assert (message.level, message.sheet) == ("error", "Settings")
    assert "Install a newer" in message.text


def test_a_copy_that_reads_differently_is_not_saved(toy, tmp_path, monkeypatch):
    def spoil(work, grid, page):
        if page.name == "Demand":
            set_value(grid.cell(5, 4), 6)
            grid.mark_changed()

    monkeypatch.setattr(columns, "refresh_columns", spoil)
    (message,) = prepshot_xl.upgrade(toy, tmp_path / "copy.xlsm").messages
    assert (message.level, message.sheet, message.cell) == ("error", "Demand", "D5")
    assert not (tmp_path / "copy.xlsm").exists()


def test_a_chart_sheet_with_a_newer_sheets_name_does_not_stop_an_older_workbook(tmp_path):
    book = shutil.copy(ROOT / "tests" / "frozen" / "format-1.xlsm", tmp_path / "book.xlsm")
    edit(book, lambda each: each.create_chartsheet("Scenarios").add_chart(BarChart()))
    assert prepshot_xl.check(book).status == "valid"
    copy = prepshot_xl.upgrade(book, tmp_path / "copy.xlsm").workbook
    assert prepshot_xl.load(copy).fingerprint == prepshot_xl.load(book).fingerprint
