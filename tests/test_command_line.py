import json
import subprocess
import sys

import pytest
from books import run, save, set_cells, small_toy, text_of
from studies import Toy

import prepshot_xl
from prepshot_xl import _api
from prepshot_xl.cli import main


@pytest.fixture
def book(tmp_path):
    return save(small_toy(), tmp_path / "book.xlsm")


def test_solve_prints_one_object_and_reports_progress(book):
    command = [sys.executable, "-m", "prepshot_xl", "solve", book, "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    found = json.loads(done.stdout)
    assert (found["status"], found["total_cost"]) == ("optimal", pytest.approx(330))
    assert found["costs"] == pytest.approx(
        dict.fromkeys(("investment", "line_investment", "fixed", "carbon", "unserved", "income"), 0)
        | {"variable": 330}
    )
    assert found["emissions"] == {"2030": pytest.approx(13)}
    assert found["head"] == {"passes": 1, "output_error": 0, "converged": True}
    assert found["audit"]["max_violation"] < 1e-9
    assert list(found["seconds"]) == ["read", "build", "solve", "write"]
    assert "Solving" in done.stderr


def test_check_changes_nothing(book, capfd):
    before = book.read_bytes()
    status, found = run(capfd, "check", book)
    assert (status, found["status"], book.read_bytes()) == (0, "valid", before)


@pytest.mark.parametrize("command", ["check", "solve"])
def test_bad_input_is_status_2(book, capfd, command):
    before = set_cells(book, "Costs", F5="ten").read_bytes()
    status, found = run(capfd, command, book)
    assert (status, found["status"], book.read_bytes()) == (2, "invalid", before)
    assert found["messages"][0] | {"text": ""} == {
        "level": "error",
        "sheet": "Costs",
        "cell": "F5",
        "text": "",
    }


def test_no_plan_is_status_3(tmp_path, capfd):
    status, found = run(capfd, "solve", save(Toy([10]).plant("Gas", 5), tmp_path / "short.xlsm"))
    assert (status, found["status"], found["total_cost"]) == (3, "infeasible", None)


def test_time_limit(example_book, capfd):
    status, found = run(capfd, "solve", example_book, "--time-limit", "0.001")
    assert (status, found["status"]) == (3, "time_limit")
    assert run(capfd, "solve", example_book, "--time-limit", "-1")[0] == 2


def test_our_own_fault_is_status_1_with_a_log(book, capfd, monkeypatch):
    monkeypatch.setattr(_api, "_study_in", lambda _: 1 / 0)
    status, found = run(capfd, "check", book)
    assert (status, found["status"]) == (1, "error")
    log = type(book)(found["messages"][0]["text"].partition("details are in ")[2])
    assert "ZeroDivisionError" in log.read_text()
    log.unlink()


def test_a_copy_leaves_the_book_alone(book, tmp_path, capfd):
    before, copy = book.read_bytes(), tmp_path / "copy.xlsm"
    assert run(capfd, "solve", book, "-o", copy)[0] == 0
    assert book.read_bytes() == before
    assert "Least-cost plan found" in text_of(copy, "Summary")
    assert run(capfd, "solve", book, "-o", tmp_path / "copy.xlsx")[0] == 2


def test_nothing_is_overwritten_unasked(book, tmp_path):
    other = tmp_path / "other.xlsm"
    other.write_text("precious")
    for command in (
        ["new", other],
        ["solve", book, "-o", other],
        ["import", tmp_path, "-o", other],
    ):
        assert main(list(map(str, command))) == 2
    assert other.read_text() == "precious"
    assert main(["new", str(other), "--example", "--force"]) == 0
    assert prepshot_xl.check(other).status == "valid"


def test_a_missing_file_is_named(tmp_path, capfd):
    status, found = run(capfd, "solve", tmp_path / "gone.xlsm")
    assert status == 2
    assert "gone.xlsm" in found["messages"][0]["text"]


def test_the_api_gives_dataframes_and_can_be_cancelled(book):
    study = prepshot_xl.load(book)
    assert (study.years, study.technologies) == ((2030,), ("Coal", "Gas"))
    assert prepshot_xl.solve(study).tables["dispatch"]["output_mw"].tolist() == pytest.approx(
        [5, 0, 8, 4]
    )
    assert prepshot_xl.solve(study, cancelled=lambda: True).status == "cancelled"


def test_a_run_that_writes_only_messages_says_that_there_is_no_new_plan(book, tmp_path, capfd):
    assert main(["solve", str(book)]) == 0
    assert "no new plan" not in capfd.readouterr().out
    short = save(Toy([5]).plant("Gas", 2), tmp_path / "short.xlsx")
    assert main(["solve", str(short)]) != 0
    printed = "".join(capfd.readouterr())
    assert "There is no new plan" in printed
    assert "short by 3 MW. It is 5 MW there. This is with every cap and other limit kept" in printed
