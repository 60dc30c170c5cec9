"""The feature that docs/development.md walks through, added from outside the package."""

import os
import re
import sys
import threading
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from agreement import METHODS, solved_by
from books import rows, save
from conftest import ROOT
from studies import Toy, column

import prepshot_xl
from prepshot_xl._features import FEATURES
from prepshot_xl._features.tables import make_table
from prepshot_xl._model.compile import program_of
from prepshot_xl._runs.cache import key_of
from prepshot_xl._solve.diagnosis import explain_infeasible
from prepshot_xl._solve.whole_numbers import solve_once


@pytest.fixture
def response(add_feature, tmp_path, monkeypatch):
    page = (ROOT / "docs" / "development.md").read_text(encoding="utf-8")
    feature, audit, listing = re.findall(r"```python\n(.*?)```", page, re.S)
    (tmp_path / "response.py").write_text(feature)
    (tmp_path / "response_audit.py").write_text(audit)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), str(ROOT)]))  # for workers
    exec(listing, {})
    yield sys.modules["response"]
    del sys.modules["response"], sys.modules["response_audit"]


def toy(response, **values):
    """Two years of two periods, each of 14 MWh. Gas costs 50 a MWh, and 5 a MW."""
    toy = Toy([10, 4], years=(2030, 2031), periods=("Wet", "Dry")).plant("Gas", capital=5, cost=50)
    record = {"most_cut_mw": 6, "cut_per_mwh": 30, **values}
    toy.overrides["Demand response"] = make_table(response.SHEET, [record])
    return toy


def test_a_new_workbook_has_its_sheet_and_help(response, tmp_path):
    book = prepshot_xl.new(tmp_path / "new.xlsx")
    assert rows(book, "Demand response")[1][0] == "Load that customers are paid to cut."
    assert rows(book, "Demand response")[3][2:5] == (
        "Maximum (MW)",
        "Price (per MWh)",
        "Minimum call (MWh)",
    )
    prompts = openpyxl.load_workbook(book)["Demand response"].data_validations.dataValidation
    assert any("Blank: none is cut." in (each.prompt or "") for each in prompts)
    assert any("Demand response" in row for row in rows(book, "Start"))


def test_an_older_workbook_opens_without_it(response):
    assert not prepshot_xl.load(ROOT / "tests" / "frozen" / "format-4.xlsm")["most_cut_mw"].any()


def test_its_check_names_the_cell(response):
    with pytest.raises(prepshot_xl.InputError, match=r"Demand response!D5.*Price is missing for A"):
        toy(response, cut_per_mwh=None).study()


@pytest.mark.parametrize("method", METHODS)
def test_every_method_solves_it_and_it_shows_in_the_costs(response, method):
    cheap = solved_by(toy(response).study(), method)
    assert column(cheap, "response", "cut_mw") == pytest.approx([6, 4] * 4)
    assert column(cheap, "costs", "annual_cost", kind="Demand response") == pytest.approx(
        [20 * 30] * 2
    )
    assert cheap.costs["variable"] == pytest.approx(2 * (20 * 30 + 8 * 50))
    # What must be cut goes to the two peaks, where it saves 3 MW of gas.
    dear = solved_by(toy(response, cut_per_mwh=80, least_cut_mwh=6).study(), method)
    assert dear.total_cost == pytest.approx(2 * (6 * 80 + 22 * 50 + 7 * 5))


def test_it_works_in_a_scenario_and_gets_its_tab(response, tmp_path):
    study = toy(response).change("Dear", "Demand response: Price", "set", 99)
    result = prepshot_xl.solve_workbook(save(study, tmp_path / "book.xlsx"), run="scenarios")
    costs = {name: run.total_cost for name, run in result.scenarios.items()}
    assert costs == pytest.approx({"Base": 2 * (600 + 400 + 4 * 5), "Dear": 2 * (28 * 50 + 10 * 5)})
    assert rows(result.workbook, "Load cut")[4] == (2030, "Wet", 1, "A", 6)


def test_its_audit_catches_a_rule_that_it_forgets(response):
    def forgetful(model):
        response.add_components(model)
        model.rules.pop()

    FEATURES[-1] = replace(FEATURES[-1], add_components=forgetful)
    result = toy(response, cut_per_mwh=80, least_cut_mwh=6).solve()
    assert result.status == "unverified"
    assert "our own check of response" in result.messages[0].text


def test_it_is_named_when_it_leaves_no_plan(response):
    result = toy(response, least_cut_mwh=25).solve()
    assert result.status == "infeasible"
    assert result.messages[0].text == (
        "Minimum call cannot be met for A, 2030 and 1 more year: it is missed by 5 MWh "
        "(Demand response!E5 asks for 25 MWh)."
    )


@pytest.mark.parametrize("year", [2030, 2031])
def test_a_cell_for_all_years_is_blamed_only_for_the_year_that_it_spoils(response, year):
    study = toy(response)
    always = {"most_cut_mw": 6, "cut_per_mwh": 30, "least_cut_mwh": 15}
    rows = [always, {"year": year, "most_cut_mw": 3}]
    study.overrides["Demand response"] = make_table(response.SHEET, rows)
    study = study.study()

    def cutting_little(program):
        """Once the cell has given, a solver is free to take that in every year."""
        nudged = program.cost + 1e-3 * program.in_columns(["cut_mw"])
        return solve_once(replace(program, cost=nudged), threading.Event())

    (first, *_) = explain_infeasible(study, program_of(study), cutting_little)
    assert f"met for A, {year}: it is missed by 3 MWh" in first.text


def test_the_example_gets_its_sheet(response, tmp_path):
    assert rows(prepshot_xl.new(tmp_path / "example.xlsx", example=True), "Demand response")[0][0]


def test_a_finished_run_is_not_recalled_once_its_code_has_changed(response):
    study = toy(response).study()
    keys = {key_of(study)}
    for module in (response, sys.modules["response_audit"]):
        with Path(module.__file__).open("a") as source:
            source.write("# changed")
        keys.add(key_of(study))
    assert len(keys) == 3
