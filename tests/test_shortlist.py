"""Interior point's short cuts on large programs give the plan and prices of the whole program."""

import logging

import numpy as np
import pytest
from agreement import solved_by
from random_studies import mixed_toy, random_toy
from studies import Toy, column

from prepshot_xl._model.compile import program_of
from prepshot_xl._solve import interior_point, shortlist
from prepshot_xl._solve.interior_point import InteriorPointMethod
from prepshot_xl._solve.long_columns import with_short_columns

STEPS_A_DAY, DAYS = 4, 14
SUNSHINE = [0, 0.7, 0.9, 0.1]


@pytest.fixture
def said(monkeypatch, caplog):
    """Small studies count as large. Gives what the log has said of the short cuts."""
    monkeypatch.setattr(shortlist, "_LEAST_ROWS", 0)
    caplog.set_level(logging.INFO)
    loggers = (shortlist.log.name, interior_point.log.name)
    return lambda: [each.getMessage() for each in caplog.records if each.name in loggers]


def fortnight(demand):
    """Gas and solar pay. The reactors, and the stores, are far too dear."""
    toy = Toy({"A": demand}, step_hours=24 / STEPS_A_DAY)
    toy.plant("Old", 30, cost=40)
    toy.plant("Gas", None, cost=60, capital=9000)
    toy.plant("Sun", None, kind="variable", capital=5000, availability=SUNSHINE * DAYS)
    for number in (1, 2):
        toy.plant(f"Reactor {number}", None, cost=5, capital=number * 5e5)
        toy.plant(f"Store {number}", None, kind="storage", capital=number * 2e5, storage_hours=12)
    return toy


def usual_demand():
    return np.random.default_rng(0).uniform(95, 100, STEPS_A_DAY * DAYS).round(2).tolist()


def assert_as_by_simplex(toy):
    quick, slow = (solved_by(toy.study(), method) for method in ("interior point", "simplex"))
    assert quick.total_cost == pytest.approx(slow.total_cost, rel=1e-7)
    assert quick.solver.gap < 1e-7
    assert quick.price_mismatch < 1e-6
    return quick, slow


def test_candidates_that_are_far_too_dear_are_left_out(said):
    quick, slow = assert_as_by_simplex(fortnight(usual_demand()))
    assert said() == ["Shortlist: 4 of 6 left out"]
    assert column(quick, "zones", "price_per_mwh") == pytest.approx(
        column(slow, "zones", "price_per_mwh"), rel=1e-4
    )


def test_a_peaker_that_average_days_hide_is_brought_in_by_its_prices(said):
    demand = usual_demand()
    demand[20] = 300
    toy = fortnight(demand).plant("Peaker", None, cost=200, capital=6000)
    assert_as_by_simplex(toy)
    assert said() == ["Shortlist: 5 of 7 left out", "Shortlist: 4 of 7 left out"]


def test_a_shortlist_that_cannot_meet_the_peak_is_given_up_without_a_warning(said):
    demand = [10] * (STEPS_A_DAY * DAYS)
    demand[20] = 100  # at night, and the old plant covers the average night
    quick, _ = assert_as_by_simplex(fortnight(demand))
    assert "The shortlist is given up" in said()[-1]
    assert not [each for each in quick.messages if "stalled" in each.text]


def test_prices_that_prove_nothing_are_not_accepted(said, monkeypatch):
    try_solving = InteriorPointMethod.try_solving

    def with_low_prices(method, program):
        solution = try_solving(method, program)
        if len(said()) == 1:
            solution.duals[:] *= 0.9
        return solution

    monkeypatch.setattr(InteriorPointMethod, "try_solving", with_low_prices)
    assert_as_by_simplex(fortnight(usual_demand()))
    assert said()[-1] == "The shortlist is given up: its prices do not prove its plan"


def test_the_normal_equations_give_the_same_plan(said, monkeypatch, caplog):
    monkeypatch.setattr(interior_point, "_is_wide", lambda program: True)
    assert_as_by_simplex(random_toy(0, years=(2025, 2030), steps=30))
    assert "NE requested" in caplog.text
    assert "AS requested" not in caplog.text


def test_no_column_stays_long():
    program = program_of(fortnight(usual_demand()).study())
    before, after = (
        np.bincount(each.matrix.columns).max() for each in (program, with_short_columns(program))
    )
    assert after <= 50 < 3 * STEPS_A_DAY * DAYS <= before


@pytest.mark.parametrize(
    ("upper", "lower", "income_per_s"),
    [
        ({}, {}, 0.01 * 30),
        ({"water_price_per_m3": 0.02}, {}, 0.02 * 20 + 0.01 * 10),
        ({}, {"water_price_per_m3": 0.02}, 0.02 * 30),
        ({}, {"water_price_per_m3": 0.02, "max_withdrawal_m3s": 15}, 0.02 * 15 + 0.01 * 15),
        ({"max_spill_m3s": 4}, {"water_price_per_m3": 0.02}, 0.02 * 15 + 0.01 * 15),
        ({"max_release_m3s": 5}, {"water_price_per_m3": 0.02}, 0.02 * 15 + 0.01 * 15),
    ],
)
def test_no_outlet_is_closed_that_earns_more_than_the_other(upper, lower, income_per_s):
    """20 m3/s flow into the upper reservoir and 10 into the lower. A turbine passes 1 m3/s."""
    both = {"room": 0, "nameplate_mw": 1, "max_withdrawal_m3s": "unlimited"}
    both["water_price_per_m3"] = 0.01
    toy = Toy([50, 50]).plant("Free", 100)
    toy.station("Upper", [20, 20], downstream="Lower", travel_hours=0.5, **both | upper)
    toy.station("Lower", [10, 10], **both | lower)
    result = solved_by(toy.study(), "interior point")
    assert result.total_cost == pytest.approx(-7200 * income_per_s, rel=1e-6)


def test_a_seasonal_store_that_is_all_but_unbuilt_passes_the_audit():
    assert solved_by(mixed_toy(20).study(), "interior point").solver.gap < 1e-6
