"""From a workbook to slides: what is read, what is refused, and where the file goes."""

import re
import shutil
import subprocess
import sys
from concurrent.futures import Future
from unittest import mock

import pptx
import pytest
from books import edit, parts, rewrite, run, save, set_cells, small_toy
from planner import frozen
from stress_cases import gas_toy, january, on_record
from studies import Toy
from workbooks import modules_in

import prepshot_xl
from prepshot_xl._runs import processes
from prepshot_xl._workbook.package import Package

long = pytest.mark.long


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    """With 1 MW more in each step it costs 390, and with 1 less, 270. It shows the first."""
    toy = small_toy().change("More", "Demand", "add", 1).change("Less", "Demand", "add", -1)
    toy.settings["shown_scenario"] = "More"
    book = save(toy, tmp_path_factory.mktemp("briefing") / "plan.xlsm")

    def submit(_, errand):  # here, without the wait for new processes
        (future := Future()).set_result(processes.find_alone(errand))
        return future

    with mock.patch.object(processes.LocalPool, "submit", submit):
        assert prepshot_xl.solve_workbook(book, run="scenarios").status == "optimal"
    return book


@pytest.fixture
def book(compared, tmp_path):
    return shutil.copy(compared, tmp_path / "plan.xlsm")


def retyped(book, sheet, old, new):
    """With the first number `old` on a sheet changed: far quicker than `edit`."""
    part, old, new = Package(book.read_bytes()).sheets()[sheet], str(old), str(new)
    pattern = rf"(<c (?![^>]*t=.s.)[^>]*><v>){old}(?:\.0)?<".encode()
    rewrite(book, {part: lambda xml: re.sub(pattern, rf"\g<1>{new}<".encode(), xml, count=1)})
    return book


def words_in(path):
    """By each slide's topic."""
    return {
        slide.placeholders[13].text: " | ".join(slide.element.xpath(".//a:t/text()"))
        for slide in pptx.Presentation(path).slides
    }


def briefed(book):
    result = prepshot_xl.report(book, book.with_suffix(".pptx"), overwrite=True)
    assert result.status == "valid", result.messages
    return words_in(result.workbook), [message.text for message in result.messages]


def refusal(book):
    result = prepshot_xl.report(book, book.with_suffix(".pptx"))
    assert (result.status, book.with_suffix(".pptx").exists()) == ("invalid", False)
    return str(result.messages[0])


@pytest.mark.parametrize("is_rearranged", [False, pytest.param(True, marks=long)])
def test_the_command(book, capfd, monkeypatch, is_rearranged):
    """Tabs may have been renamed, sorted and filtered."""

    def rearrange(workbook):
        for name in ("Generation", "Comparison"):
            sheet = workbook[name]
            (table,) = sheet.tables.values()
            *_, before_last, last = sheet[table.ref]
            for one, other in zip(before_last, last, strict=True):
                one.value, other.value = other.value, one.value
            sheet.row_dimensions[last[0].row].hidden, sheet.title = True, f"Our {name}"

    if is_rearranged:
        edit(book, rearrange)
    before, slides = book.read_bytes(), book.with_name("=1 & 水.pptx")
    monkeypatch.setattr("highspy.Highs", None)
    slides.write_text("to be replaced")
    status, found = run(capfd, "report", book, "-o", slides, "--force")
    assert (status, found["workbook"], found["messages"]) == (0, str(slides), [])
    said = words_in(slides)
    assert "plan for 2030 costs 390 USD" in said["Untitled study: scenario More"]
    assert all("scenario More" in text for text in said.values())
    assert "Coal, with 74% of supply" in said["Generation"]
    assert "from 270 to 390 USD" in said["Scenarios"]
    assert "The cheapest is Less, at 60 USD (18%) less than the base." in said["Scenarios"]
    assert book.read_bytes() == before


def test_no_file_is_replaced_unasked(book, capfd):
    (slides := book.with_suffix(".pptx")).write_text("mine")
    assert run(capfd, "report", book, "-o", slides)[0] == 2
    assert run(capfd, "report", book, "-o", book, "--force")[0] == 2
    assert slides.read_text() == "mine"


def test_inputs_that_no_run_has_seen_put_the_results_out_of_date(book):
    text = refusal(retyped(book, "Costs", 10, 11))
    assert "out of date" in text and "Click Solve" in text


def test_an_edited_result_is_refused(book):
    text = refusal(retyped(book, "Emissions", 14, 5))
    assert "Emissions: These results are not as the solve left them" in text


@long
def test_a_workbook_that_was_never_solved(tmp_path):
    assert "no plan yet. Click Solve" in refusal(save(small_toy(), tmp_path / "new.xlsx"))


def change_cell(tab, cell, value):
    return lambda workbook: workbook[tab].__setitem__(cell, value)


def restamp(change):
    def changed(workbook):
        for sheet in workbook:
            if str(sheet["A3"].value).startswith("Solved"):
                sheet["A3"] = change(sheet["A3"].value)

    return changed


@long
@pytest.mark.parametrize(
    ("change", "words"),
    [
        (change_cell("Generation", "D5", 5), "do not add up to demand"),
        (change_cell("System costs", "E5", 5), "differ on total cost"),
        (change_cell("Capacity", "D5", "n/a"), "not a number"),
        (change_cell("Capacity", "D5", 9), "not agree with the capacity"),
        (change_cell("Capacity", "C5", "Peat"), "not the study's"),
        (lambda book: book.remove(book["Emissions"]), "is missing"),
        (restamp(lambda text: f"NOT VERIFIED. {text}"), "not verified"),
        (
            restamp(
                lambda text: text.replace(f"{prepshot_xl.__version__}, inputs ", "0.3.0, inputs 0")
            ),
            "they come from release 0.3.0",
        ),
    ],
)
def test_results_that_cannot_be_trusted_are_refused(book, change, words):
    assert words in refusal(edit(book, change))


def test_a_stale_comparison_is_left_out_and_named(book):
    """Only the scenario that is not shown changes, so the plan is still current."""
    said, messages = briefed(retyped(book, "Scenarios", -1, -2))
    line = "The Comparison tab is out of date, so it is left out. Click All scenarios."
    assert "Scenarios" not in said and line in said["Warnings"] and messages == [line]


@long
@pytest.mark.parametrize("label", ["DRAFT", "OUT OF TIME", "NOT CONVERGED"])
def test_a_plan_that_is_not_final_is_marked_on_every_slide(book, label):
    said, messages = briefed(edit(book, restamp(lambda text: f"{label}. {text}")))
    assert all(text.endswith(label) for text in said.values()) and label in messages[0]
    assert not any("least-cost" in text for text in said.values())


@long
def test_a_stress_test_sensitivities_and_steps_in_a_file(tmp_path):
    """January needs 12 MW of the 10 that are built: 2 x 744 MWh are shed."""
    toy = on_record(gas_toy(), A={2001: january(12, 10)}).vary("Load", "Demand", "multiply", 0.5, 2)
    toy.settings["step_place"] = "a file beside it"
    book = save(toy, tmp_path / "plan.xlsx")
    for kind in ("sensitivities", "stress-test"):
        prepshot_xl.solve_workbook(book, run=kind, accuracy="draft")
    (tmp_path / "plan steps.xlsx").unlink()
    said, _ = briefed(book)
    assert "did not hold in 2030" in said["Stress test"]
    assert "At worst, 1,488 MWh goes unserved" in said["Stress test"]
    assert "With Load at +100%, cost rises by 185 thousand USD (100%)." in said["Sensitivities"]
    said, messages = briefed(set_cells(book, "Full year", C5=11))
    assert "Stress test" not in said and "Click Stress test" in messages[-1]
    assert "Stress test tab is out of date" in said["Untitled study"]


@long
def test_warnings_outlast_a_later_check(tmp_path):
    toy = Toy([5]).plant("Gas", 9, cost=1e7)
    book = save(toy, tmp_path / "plan.xlsx")
    warned = [m for m in prepshot_xl.solve_workbook(book).messages if m.level == "warning"]
    said, _ = briefed(edit(book, lambda workbook: workbook.remove(workbook["Messages"])))
    assert warned and all(message.text in said["Warnings"] for message in warned)


def test_a_warning_about_a_hidden_place_counts_once(tmp_path):
    def hide(workbook):
        workbook["Costs"].sheet_state = workbook["Carbon"].sheet_state = "hidden"

    toy = Toy([5]).plant("Gas", 9, emission_t_per_mwh=1).add("Carbon", cap_year=2030, cap_mt=1e6)
    book = edit(save(toy, tmp_path / "plan.xlsx"), hide)
    warned = [m.text for m in prepshot_xl.solve_workbook(book).messages if m.level == "warning"]
    assert any("is hidden, pick" in text for text in warned)
    said, _ = briefed(book)
    assert f"with {len(warned)} warning" in said["Warnings"]
    assert "is hidden, pick" not in said["Warnings"]


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for Excel needs POSIX paths")
@pytest.mark.parametrize("then_edits", [False, pytest.param(True, marks=long)])
def test_the_button_works_on_what_is_on_screen(book, tmp_path, then_edits):
    from excel_double import com
    from excel_double.session import HeldSession, place_engine
    from excel_double.windows import local_path

    place_engine(tmp_path)
    (tmp_path / "plan briefing.pptx").write_text("mine")
    excel, followed = HeldSession(book, tmp_path / "user"), []
    assert com.documented("Workbook", "FollowHyperlink")
    excel._pretend(excel.app.workbook, FollowHyperlink=lambda to: followed.append(local_path(to)))
    excel.click("Briefing")
    excel.wait()
    slides = tmp_path / "plan briefing (2).pptx"
    assert (followed, excel.opened, len(excel.said)) == ([slides], [], 1)
    assert slides.name in excel.said[0] and "Scenarios" in words_in(slides)
    if then_edits:
        excel.cells("Costs", "F5").Value = 11
        excel.click("Briefing")
        excel.wait()
        assert "out of date" in excel.said[1] and followed == [slides]
        for button in ("Solve", "Briefing"):  # the live writer gives 14 MWh at 1 more
            excel.click(button)
            excel.wait()
        assert "costs 404 USD" in words_in(followed[1])["Untitled study: scenario More"]
    assert (excel.timers, excel.excel.StatusBar) == ([], False)


@long
def test_an_upgrade_brings_the_button(tmp_path):
    copy = prepshot_xl.upgrade(frozen(5), tmp_path / "upgraded.xlsm").workbook
    modules = modules_in(copy)
    assert b'onAction="OnBriefing"' in parts(copy)["customUI/customUI14.xml"]
    assert "Sub OnBriefing" in modules["PrepshotButtons"] and "OpenSlides" in modules["PrepshotJob"]


@long
def test_python_pptx_is_imported_only_to_draw(book):
    """And then without the parts of Pillow that the Windows download leaves out."""
    code = (
        "import sys, prepshot_xl.cli, prepshot_xl._ribbon.actions, prepshot_xl._briefing.briefing\n"
        "assert 'pptx' not in sys.modules\n"
        "sys.exit(prepshot_xl.cli.main(sys.argv[1:]))"
    )
    absent = "avif webp imagingft imagingcms imagingtk imagingmath imagingmorph"
    code = f"import sys; sys.modules |= {{'PIL._' + n: None for n in {absent.split()}}}\n{code}"
    command = [sys.executable, "-c", code, "report", book, "-o", book.with_suffix(".pptx")]
    subprocess.run(command, check=True)
