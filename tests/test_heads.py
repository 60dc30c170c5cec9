"""Variable head finds the study's own plan and prices, whatever our passes put in its way."""

import numpy as np
import pytest
from agreement import METHODS, solved_by
from books import save, text_of
from random_studies import random_toy
from studies import Toy, column

import prepshot_xl
from prepshot_xl._features.reservoirs import damping, rescue
from prepshot_xl._solve.methods import Methods


def with_heads(seed, design_m, curves_m=None):
    toy = random_toy(seed, years=(2025, 2030), steps=4)
    toy.records["Carbon"][0]["cap_mt"] += 0.3
    for at, row in enumerate(toy.records["Stations"]):
        row["design_head_m"] = design_m[at]
        if curves_m is not None:
            level_m = 100 + curves_m[at]
            toy.curves(row["station_name"], [(0, level_m), (1e6, level_m)], [(0, 100), (50, 100)])
    return toy.study()


def prices_of(result):
    """The two periods are alike, so a peak's price may fall on either: they are added up."""
    prices = result.tables["prices"]
    paid = prices["price_per_mwh"] * prices["weight_h"] / 1460
    by_step = paid.groupby([prices[key] for key in ("year", "zone", "step")], observed=True).sum()
    return [*by_step, *column(result, "carbon", "price_per_t")]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_flat_curves_are_a_fixed_head_at_that_level(seed, method):
    rng = np.random.default_rng(seed)
    true_m = rng.uniform(150, 300, 2).round().tolist()
    design_m = (true_m * np.exp(rng.uniform(-3, 3, 2))).round(1).tolist()
    fixed = solved_by(with_heads(seed, true_m), "simplex")
    variable = solved_by(with_heads(seed, design_m, true_m), method)
    assert variable.total_cost == pytest.approx(fixed.total_cost, rel=1e-7)
    assert prices_of(variable) == pytest.approx(prices_of(fixed), rel=1e-3, abs=1e-3)


def water_to_spare(periods=("Day",), design_head_m=200, drop_m=0.0):
    """80 MW are wanted, and the river could give over 180."""
    toy = Toy([80] * 4, periods=periods).station("Dam", [200] * 4, design_head_m=design_head_m)
    return toy.curves("Dam", [(0, 290)], [(0, 100), (100, 100 + drop_m)])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("drop_m", [0, 0.01, 8])
@pytest.mark.parametrize("has_gas", [True, False])
def test_no_gas_is_burnt_while_water_is_spilled(method, drop_m, has_gas):
    toy = water_to_spare([f"Day {n}" for n in range(6)], drop_m=drop_m)
    result = solved_by((toy.plant("Gas", 100, cost=50) if has_gas else toy).study(), method)
    assert result.total_cost == pytest.approx(0, abs=1e-3)
    assert column(result, "prices", "price_per_mwh") == pytest.approx([0] * 24, abs=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_a_design_head_that_is_too_low_costs_no_plan(method):
    # At 20 m the turbines could give 10 MW. At the curves' 190 m they give 95.
    toy = water_to_spare(design_head_m=20)
    toy.records["Stations"][0] |= {"max_turbine_m3s": 100, "guaranteed_mw": 60}
    result = solved_by(toy.study(), method)
    assert column(result, "reservoirs", "turbine_m3s") == pytest.approx([80 / 0.95] * 4)


@pytest.mark.parametrize("method", METHODS)
def test_a_first_guess_of_the_head_that_is_too_low_costs_no_plan(method, monkeypatch):
    """The mean river of 100 m3/s leaves 100 m, so the turbines' 50 m3/s would give 25 MW.

    But the flood can wait for the second step, and then they give 50 x 150 / 200 = 37.5 MW.
    """
    toy = Toy([36, 0]).station("Dam", [100, 100], max_turbine_m3s=50)
    study = toy.curves("Dam", [(0, 300)], [(0, 100), (100, 200)]).study()
    result = solved_by(study, method)
    assert column(result, "reservoirs", "output_mw") == pytest.approx([36, 0], abs=1e-5)
    monkeypatch.setattr(rescue, "_MOST_RESCUE_STEPS", 0)
    assert prepshot_xl.solve(study, method="simplex").status == "infeasible"


def dear_then_cheap(**settings):
    """Output is q x (210 - q/2) / 200, worth 50 in the first step and 45 in the second."""
    toy = Toy([300, 300], **settings).station("Dam", [40, 40]).plant("Dear", 400, cost=50)
    toy.plant("Cheaper", 400, cost=45, availability=[0, 1])
    return toy.curves("Dam", [(0, 310)], [(0, 100), (10, 105)])


# The last drop is worth the same in both: 50 x (210 - q) = 45 x (210 - (80 - q)).
BEST_M3S = (50 * 210 - 45 * 130) / 95
BEST_VALUE_PER_M3 = 50 * (210 - BEST_M3S) / 200 / 3600


@pytest.mark.parametrize("method", METHODS)
def test_it_goes_on_until_the_damping_no_longer_matters(method, monkeypatch):
    # So heavily damped, the first moves are tiny, and output agrees with the curves at once.
    monkeypatch.setattr(damping, "_FIRST_CAUTION", 100.0)
    result = solved_by(dear_then_cheap(max_head_passes=40).study(), method)
    assert column(result, "reservoirs", "turbine_m3s")[0] == pytest.approx(BEST_M3S, abs=1)
    values = column(result, "reservoirs", "water_value_per_m3")
    assert values == pytest.approx([BEST_VALUE_PER_M3] * 2, rel=0.005)


def test_a_plan_that_is_still_held_back_is_not_called_converged(monkeypatch):
    monkeypatch.setattr(damping, "_FIRST_CAUTION", 100.0)
    result = dear_then_cheap(max_head_passes=2).solve()
    assert result.head.output_error < 1e-3
    assert not result.head.converged
    assert any("still moving" in message.text for message in result.messages)


def test_the_right_output_at_a_guessed_head_is_not_enough():
    # With a steady river the first guess is exact, but it takes each drop to fall 190 m.
    toy = Toy([100]).plant("Dear", 200, cost=50).station("Dam", [40])
    result = toy.curves("Dam", [(0, 310)], [(0, 100), (10, 105)]).solve()
    values = column(result, "reservoirs", "water_value_per_m3")
    assert values == pytest.approx([50 * 170 / 200 / 3600], rel=2e-3)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("friction", [0.002, 0.01])
def test_water_that_would_choke_the_turbines_is_spilled(method, friction):
    # q x (190 - friction x q^2) / 200 is greatest where friction takes a third of the head.
    best_mw = (190 / 3 / friction) ** 0.5 * (190 * 2 / 3) / 200
    toy = Toy([150] * 2).plant("Gas", 150, cost=50)
    toy.station("Dam", [400] * 2, nameplate_mw=200, head_loss_m_per_m3s2=friction)
    result = solved_by(toy.curves("Dam", [(0, 290)], [(0, 100)]).study(), method)
    assert column(result, "reservoirs", "output_mw") == pytest.approx([best_mw] * 2, rel=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_no_water_is_spilled_while_it_could_raise_the_head(method):
    """The forebay rises 1 m for each 10 m3/s kept for an hour, and gas makes up the rest.

    Keeping all 900 m3/s that the turbines leave, the first step falls 100 + 90 / 2 m on average.
    """
    toy = Toy([80, 60, 60, 0]).plant("Gas", 100, cost=50)
    toy.station("Dam", [1000] * 4, room=1000, max_turbine_m3s=100, max_volume_m3=3600 * 4000)
    toy.curves("Dam", [(0, 100), (3600 * 1000, 200)], [(0, 100)])
    result = solved_by(toy.study(), method)
    assert result.total_cost == pytest.approx((80 - 100 * 145 / 200) * 50, rel=1e-3)


def test_a_reservoir_that_starts_with_no_head_can_be_filled_first():
    toy = Toy([0, 0, 5, 5]).station("Dam", [100] * 4, start_volume_m3=0)
    result = solved_by(toy.curves("Dam", [(0, 100), (360_000, 150)], [(0, 100)]).study(), "simplex")
    assert column(result, "reservoirs", "output_mw") == pytest.approx([0, 0, 5, 5])


def test_steps_with_no_head_get_a_warning():
    toy = Toy([10, 10]).plant("Gas", 10, cost=50).station("Dam", [40, 300], room=0)
    result = toy.curves("Dam", [(0, 300)], [(0, 100), (200, 300)]).solve()
    (message,) = (m for m in result.messages if "no head in 50% of its steps" in m.text)
    assert (message.sheet, message.cell) == ("Stations", "A5")


def test_a_plan_that_has_not_converged_says_so_on_every_tab(tmp_path):
    book = save(dear_then_cheap(max_head_passes=1), tmp_path / "book.xlsm")
    prepshot_xl.solve_workbook(book)
    summary = text_of(book, "Summary")
    assert "NOT CONVERGED: hydropower" in summary
    assert "plan found" not in summary
    assert "Proven" not in summary
    assert "NOT CONVERGED" in text_of(book, "Dispatch")


def test_curves_are_not_called_idle_when_a_run_overrides_fixed_head():
    study = dear_then_cheap(head="fixed").study()
    for head, count in (("fixed", 2), ("variable", 0)):
        messages = prepshot_xl.solve(study, head=head).messages
        assert sum("has no effect here: it is not used" in m.text for m in messages) == count


def test_a_pass_is_solved_exactly_only_once_it_has_stood_a_closer_look(monkeypatch):
    gaps, solve = [], Methods.solve

    def heard(methods, program, rough_gap=None):
        solution = solve(methods, program, rough_gap)
        gaps.append((rough_gap, solution.gap))
        return solution

    monkeypatch.setattr(Methods, "solve", heard)
    toy = random_toy(1, years=(2025, 2030), steps=4)
    toy.curves("Upper", [(0, 300), (1e6, 310)], [(0, 100), (200, 104)])
    assert solved_by(toy.study(), "decomposition").head.converged
    before_exact = [gaps[at - 1][1] for at, (asked, _) in enumerate(gaps) if asked is None]
    assert before_exact and max(before_exact) <= 3e-5
