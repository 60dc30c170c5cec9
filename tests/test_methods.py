"""The solver's methods agree, fall back, stop when told, and leave no needless loops."""

import logging
from dataclasses import replace
from threading import Event

import highspy
import numpy as np
import pytest
from agreement import METHODS, disagreements, solve_by_every_method, solved_by
from books import run, save, small_toy, text_of
from random_studies import mixed_toy, random_toy
from studies import Toy, column
from test_explanations import BROKEN

import prepshot_xl
from prepshot_xl._example import example_tables
from prepshot_xl._features import build_study
from prepshot_xl._model.compile import program_of
from prepshot_xl._solve import interior_point, methods
from prepshot_xl._solve.decomposition import benders


def solved(toy, method):
    return solved_by(toy.study(), method)


@pytest.mark.parametrize("seed", range(8))
def test_the_methods_agree_on_cost_and_prices(seed):
    toy = random_toy(seed, hydro=seed % 4 > 0, years=(2025, 2030, 2037)[seed % 3 :])
    first, *others = (solved(toy, method) for method in METHODS)
    for method, result in zip(METHODS[1:], others, strict=True):
        assert (result.status, result.solver.method) == ("optimal", method), result.messages
        assert result.total_cost == pytest.approx(first.total_cost, rel=1e-7)
        for table, name in (("zones", "price_per_mwh"), ("carbon", "price_per_t")):
            assert column(result, table, name) == pytest.approx(
                column(first, table, name), rel=1e-3, abs=1e-3
            )


# Seeds 2 and 23 have seasonal stores, on which HiPO stalls unless their levels are bounded.
# At variable head, 113 gains much from a small error, and 137 needs a higher penalty.
@pytest.mark.parametrize("seed", [2, 3, 4, 23, 113, 137])
def test_the_methods_agree_on_studies_that_mix_all_features(seed):
    results = solve_by_every_method(mixed_toy(seed).study())
    assert results["simplex"].status == "optimal"
    assert disagreements(results) == []


@pytest.mark.parametrize("method", METHODS)
def test_a_cap_that_only_the_tangents_can_meet_leaves_no_plan(method):
    result = prepshot_xl.solve(mixed_toy(168).study(), method=method)
    assert (result.status, result.messages[0].sheet) == ("infeasible", "Carbon")


def test_duals_that_have_drifted_in_the_master_are_worked_out_afresh(monkeypatch):
    sharpened = benders.Master.sharpened

    def after_drifting(master, optimum):
        return sharpened(master, replace(optimum, duals=optimum.duals * 1.01))

    monkeypatch.setattr(benders.Master, "sharpened", after_drifting)
    assert solved(random_toy(1), "decomposition").price_mismatch < 1e-7


def test_a_method_that_does_not_run_fails_its_tests(monkeypatch):
    monkeypatch.setattr(benders, "_MOST_ROUNDS", 0)
    with pytest.raises(AssertionError, match="gave way"):
        solved(small_toy(), "decomposition")


@pytest.mark.parametrize("method", METHODS[1:])
def test_infeasibility_is_explained(method):
    for name in ("cap", "demand", "minimum release", "guaranteed output at true head"):
        toy, place, _ = BROKEN[name]
        result = prepshot_xl.solve(toy.study(), method=method)
        assert (result.status, f"{result.messages[0].sheet}!{result.messages[0].cell}") == (
            "infeasible",
            place,
        )
    toy = (
        Toy({"A": [5], "B": [5]}).plant("Wind", capital=1, cost=-40).line(capital=1, efficiency=0.5)
    )
    assert prepshot_xl.solve(toy.study(), method=method).status == "unbounded"


@pytest.mark.parametrize("method", METHODS)
def test_cancel_and_the_time_limit(method):
    study, phases = random_toy(0, years=range(2025, 2045), steps=24).study(), []
    result = prepshot_xl.solve(
        study,
        method=method,
        progress=lambda now: phases.append(now.phase),
        cancelled=lambda: phases.count("Solving") > 1,
    )
    assert result.status == "cancelled"
    assert prepshot_xl.solve(study, method=method, time_limit=0.5).status == "time_limit"


@pytest.mark.parametrize(
    ("method", "limits", "ends_with"),
    [
        ("decomposition", [(benders, "_MOST_ROUNDS")], "interior point"),
        ("interior point", [(interior_point, "_MOST_INTERIOR_STEPS")], "simplex"),
        (
            "decomposition",
            [(benders, "_MOST_ROUNDS"), (interior_point, "_MOST_INTERIOR_STEPS")],
            "simplex",
        ),
    ],
)
def test_a_method_that_stalls_gives_way(method, limits, ends_with, monkeypatch, caplog):
    for module, name in limits:
        monkeypatch.setattr(module, name, 2)
    toy = random_toy(1)
    with caplog.at_level(logging.WARNING):
        result = prepshot_xl.solve(toy.study(), method=method)
    assert (result.solver.method, result.total_cost) == (
        ends_with,
        pytest.approx(toy.solve().total_cost),
    )
    assert f"gave way to {ends_with}" in caplog.text
    assert f"gave way to {ends_with}" in result.messages[-1].text


@pytest.mark.parametrize("method", METHODS)
def test_no_needless_loops(method):
    toy = Toy({"A": [5, 5, 50, 5], "B": [4, 9, 4, 4]}).plant(
        "Sun", 100, kind="variable", availability=[1, 1, 0.4, 1]
    )
    store = {"storage_hours": 4, "initial_level": 0.5, "charge_efficiency": 0.8}
    result = solved(
        toy.plant("Store", 30, kind="storage", **store)
        .station("Dam", [2] * 4, room=0)
        .line(60, efficiency=0.8),
        method,
    )
    storage = result.tables["storage"]
    assert np.minimum(storage["charge_mw"], storage["output_mw"]).max() < 1e-6
    assert column(result, "flows", "sent_mw") == pytest.approx(
        [5, 0, 11.25, 0, 5, 0, 5, 0], abs=1e-6
    )
    assert sum(storage["output_mw"]) == pytest.approx(50 + 5 - 40 - 2)


def test_a_loop_that_is_needed_is_reported():
    toy = Toy({"A": [10], "B": [0]}).plant("Coal", 100, min_output=0.2).line(100, efficiency=0.5)
    assert any("sent both ways" in message.text for message in toy.solve().messages)


@pytest.mark.parametrize("method", METHODS)
def test_the_same_study_gives_the_same_plan(method, monkeypatch):
    toy = random_toy(2).curves("Upper", [(0, 298), (1e6, 302)], [(0, 98), (100, 103)])
    first = solved(toy, method)
    monkeypatch.setattr(benders, "usable_cores", lambda: 5)
    again = solved(toy, method)
    assert first.head.converged
    assert all(first.tables[name].equals(again.tables[name]) for name in first.tables)


def test_a_draft_is_within_its_proven_gap_and_says_so(tmp_path, capfd):
    toy = random_toy(1)
    least = toy.solve().total_cost
    book = save(toy, tmp_path / "book.xlsm")
    _, found = run(capfd, "solve", book, "--accuracy", "draft", "--method", "decomposition")
    assert 1e-8 < 1 - least / found["total_cost"] <= found["solver"]["gap"] <= 0.005
    assert "DRAFT plan" in text_of(book, "Summary")
    assert "DRAFT" in text_of(book, "Dispatch")


@pytest.mark.parametrize("method", METHODS[1:])
def test_progress_tells_how_far_from_optimal(method, monkeypatch):
    gaps = []
    monkeypatch.setattr(
        "prepshot_xl._solve.progress.Watch.set_gap", lambda _, gap: gaps.append(gap)
    )
    solved(random_toy(1), method)
    assert gaps[-1] < 1e-4 < gaps[0]
    assert (
        str(prepshot_xl.Progress("Solving", 75, 2, 0.0123))
        == "Solving, head pass 2, within 1.2% of optimal (1:15)"
    )


def test_a_loose_release_limit_that_binds_after_all():
    # The limit is far above the river's flow, yet a full reservoir must be emptied past it.
    toy = Toy([0, 0]).plant("Idle", 1)
    toy.station(
        "Dam", [0, 0], room=200, nameplate_mw=1, max_release_m3s=[10, 1000], end_volume_m3=0
    )
    result = solved(toy, "interior point")
    assert (result.status, result.solver.method) == ("optimal", "interior point")
    assert column(result, "reservoirs", "spill_m3s")[0] <= 10


def test_the_choice_follows_the_studys_shape():
    def choice(study):
        return methods.Methods(study, program_of(study), Event(), print).method

    crowded = Toy([10.0] * 300)
    for number in range(25):
        crowded.plant(f"Gas {number}", capital=1)
    assert choice(small_toy().study()) == "simplex"
    assert choice(build_study(example_tables())) == "decomposition"
    assert choice(crowded.study()) == "interior point"


def test_the_exported_program_has_the_same_optimum(tmp_path, capfd):
    book, mps = save(random_toy(1), tmp_path / "book.xlsm"), tmp_path / "my program é.mps"
    _, found = run(capfd, "solve", book, "--export-mps", mps)
    assert run(capfd, "solve", book, "--export-mps", mps)[0] == 2
    assert "power_balance_0_0" in mps.read_text()
    other = highspy.Highs()
    other.readModel(str(mps.rename(tmp_path / "plain.mps")))
    other.run()
    assert other.getObjectiveValue() == pytest.approx(found["total_cost"], rel=1e-9)
