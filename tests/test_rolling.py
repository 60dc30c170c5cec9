"""The rolling dispatch, against figures worked out by hand."""

import pytest
from commitment_cases import coal_and_peaker
from marks import long
from random_studies import random_toy
from reserve_cases import product
from stress_cases import gas_toy, on_record, stressed
from studies import Toy

from prepshot_xl import InputError
from prepshot_xl._runs.stress_test import stress_test
from prepshot_xl._solve.progress import Watch
from prepshot_xl._stress.rolling.windows import windows_of

pytestmark = pytest.mark.usefixtures("runs_made")


def rolled(toy, window_h, step_h=1, **settings):
    result = stressed(toy, rolling_window_h=window_h, rolling_step_h=step_h, **settings)
    (operation,) = result.stress_test[2030].operations.values()
    return operation.rolling


def costs(rolling):
    return rolling.kept.running_cost, rolling.foresight.running_cost


def merit_order(demand, **settings):
    toy = Toy(demand, **settings).plant("Base", 10, cost=10).plant("Mid", 10, cost=20)
    return toy.plant("Peak", 50, cost=100)


def peak_in_the_third_hour():
    """Only 8 MWh of Mid, for 160, can spare the 4 MWh of Peak, for 400. Without a store: 1,300."""
    toy = merit_order([11, 11, 24, *[4] * 9])
    return toy.plant("Store", 20, kind="storage", charge_efficiency=0.5)


@pytest.mark.parametrize(("window_h", "cost"), [(1, 1300), (2, 1060), (12, 1060)])
def test_a_store_is_filled_only_for_a_peak_that_is_in_sight(window_h, cost):
    rolling = rolled(peak_in_the_third_hour(), window_h)
    assert costs(rolling) == pytest.approx((cost, 1060))
    assert rolling.kept.energy_mwh["Peak"] == pytest.approx(4 * (window_h == 1))
    prices = [each.price_per_mwh["A"] for each in (rolling.kept, rolling.foresight)]
    assert prices[1] == pytest.approx((20 + 20 + 40 + 90) / 12)
    if window_h == 1:
        assert prices[0] == pytest.approx((20 + 20 + 100 + 90) / 12, rel=1e-5)


def test_water_that_is_left_has_its_worth():
    """The 6 MWh that flow in at first would replace Base then, but replace Peak if they wait."""
    toy = merit_order([8, 8, 24, 24]).station("Dam", [6, 0, 0, 0])
    assert costs(rolled(toy, 1)) == pytest.approx((160 + 600 + 200,) * 2)


def test_a_ramp_starts_from_the_output_that_was_kept():
    """Blind to the rise, Slow stays at 0 and then reaches 5; with foresight it runs at 5 and 10."""
    toy = merit_order([5, 5, 5, 5, 5, 30]).plant("Slow", 10, cost=30, ramp_up_per_h=0.5)
    blind, foreseen = 250 + 300 + 150 + 500, 200 + 150 + 300 + 300
    assert costs(rolled(toy, 1)) == pytest.approx((blind, foreseen))


def test_a_window_with_no_plan_is_solved_again_with_those_before():
    """Slow runs at 10 until it sees that it must be down to 0, which takes it two hours."""
    toy = Toy([10, 10, 10, 10, 10, 0]).plant("Slow", 10, cost=1, ramp_down_per_h=0.5)
    result = stressed(toy.plant("Gas", 10, cost=7), rolling_window_h=1)
    rolling = result.stress_test[2030].operations["Typed periods"].rolling
    assert (rolling.kept.running_cost, rolling.stuck) == (pytest.approx(45 + 35), 1)
    assert any("1 rolling window had no plan" in each.text for each in result.messages)


@pytest.mark.parametrize("how", ["yes", "whole units"])
def test_a_stop_is_remembered_for_longer_than_a_window(how):
    """Coal must stop in the third hour, and so is off in the next three too."""
    toy = Toy([100, 100, 0, *[100] * 5])
    size = {"unit_mw": 100} if how != "yes" else {}
    coal_and_peaker(toy, how=how, stable_load=1, min_down_h=4, **size)
    rolling = rolled(toy, 1)
    assert rolling.foresight.running_cost == pytest.approx(400 * 10 + 300 * 50)
    assert rolling.kept.running_cost == pytest.approx(400 * 10 + 300 * 50)


def test_a_line_limit_that_only_the_rolling_dispatch_breaks_is_added():
    """With foresight 10 MW come from A. Blind, 60 would, but the detour can take only 50."""
    toy = Toy({"A": [0] * 6, "B": [*[50] * 5, 160], "C": [0] * 6}).plant("Far", 200, cost=100)
    toy.plant("Base", 50, zone="B", cost=10).plant("Dear", 50, zone="B", cost=200)
    toy.plant("Slow", 100, zone="B", cost=30, ramp_up_per_h=0.5)
    toy.line(80, ends="AB", reactance=0.1, outage="yes").line(50, ends="AC", reactance=0.1)
    toy.line(70, ends="BC", reactance=0.1)
    blind, foreseen = 3000 + 1500 + 5000 + 2000, 2500 + 4500 + 1000
    assert costs(rolled(toy, 1)) == pytest.approx((blind, foreseen))


def test_a_store_that_goes_round_comes_back_to_where_it_started():
    toy = merit_order([24, 4, 4, 4]).plant("Store", 4, kind="storage", storage_hours=1)
    toy.records["Storage"][0]["initial_level"] = None
    assert costs(rolled(toy, 1)) == pytest.approx((300 + 160,) * 2)


def test_a_yearly_cap_is_priced_and_not_put_on_each_window():
    toy = Toy([10] * 4).plant("Coal", 10, cost=1, emission_t_per_mwh=1).plant("Gas", 10, cost=5)
    rolling = rolled(toy.add("Carbon", cap_mt=15e-6), 1)
    assert (rolling.kept.emissions_t, rolling.kept.running_cost) == pytest.approx((15, 15 + 125))


def test_a_fleet_that_nothing_links_is_solved_once(runs_made):
    result = stressed(merit_order([5, 15, 25]), rolling_window_h=1)
    rolling = result.to_dict()["stress_test"]["2030"]["weather_years"]["Typed periods"]["rolling"]
    assert (result.solver.method, runs_made, rolling["windows"]) == ("windows", [], 3)
    assert rolling["running_cost"] == pytest.approx(50 + 200 + 800)
    assert result.tables["prices"]["price_per_mwh"].tolist() == pytest.approx([10, 20, 100])


def test_a_fleet_that_falls_short_is_told_why():
    result = stressed(merit_order([5, 75]), "infeasible", rolling_window_h=1)
    assert result.messages[0].sheet == "Demand"


def test_typed_periods_roll_each_on_its_own():
    toy = peak_in_the_third_hour()
    toy.settings["hours_in_year"] = 120
    toy.add("Periods", period_name="Again")
    result = stressed(toy, rolling_window_h=1)
    rolling = result.stress_test[2030].operations["Typed periods"].rolling
    assert costs(rolling) == pytest.approx((13_000, 10_600))
    assert "through the typed periods" in result._verdict


@pytest.mark.parametrize("window_h", [1, 12])
def test_a_few_typed_hours_are_not_called_a_full_year(window_h):
    """Blind to the peak, the store is empty, and 4 MWh are shed."""
    toy = Toy([11, 11, 24, *[4] * 9]).plant("Base", 10, cost=10).plant("Mid", 10, cost=20)
    toy.plant("Store", 20, kind="storage", charge_efficiency=0.5)
    toy.add("Economics", unserved_cost_per_mwh=1000)
    result = stressed(toy, rolling_window_h=window_h)
    assert list(result.stress_test[2030].runs) == ["Typed periods"]
    assert result.stress_test[2030].held == (window_h == 12)
    assert "the typed periods (12 hours)" in result._verdict


def test_commitment_a_reserve_and_a_battery_roll_together():
    toy = coal_and_peaker(
        [40, 40, 40, 130, 130, 20, 20, 90],
        stable_load=0.5,
        min_up_h=3,
        min_down_h=2,
        start_cost_per_mw=7,
        no_load_cost_per_mw_h=1,
    )
    toy.plant("Store", 20, kind="storage", storage_hours=2, charge_efficiency=0.8)
    product(toy, 15, by=["Coal", "Store"], product_delivery_hours=1)
    whole = rolled(toy, 8)
    assert whole.kept.running_cost == pytest.approx(whole.foresight.running_cost)
    assert whole.kept.energy_mwh["Store"] > 0
    result = stressed(toy, rolling_window_h=2, rolling_step_h=1)
    assert whole.kept.running_cost == pytest.approx(result.total_cost)
    (short,) = result.stress_test[2030].operations.values()
    assert short.max_violation < 1e-6 and short.rolling.windows == 7
    assert short.rolling.kept.running_cost > whole.kept.running_cost + 1


def test_a_plan_rolls_through_a_real_year():
    rolling = rolled(on_record(gas_toy(), A={2021: 8}), 2000, 1000)
    assert costs(rolling) == pytest.approx((2 * 8 * 8760,) * 2)


def test_windows_count_hours_and_end_with_their_period():
    study = Toy([1] * 5, periods=("A", "B"), step_hours=3).plant("Gas", 1).study()
    windows = windows_of(study.with_settings(rolling_window_h=9, rolling_step_h=4))
    spans = [(each.first, each.kept_end, each.end) for each in windows]
    assert spans == [(0, 2, 3), (2, 5, 5), (5, 7, 8), (7, 10, 10)]


def test_a_step_longer_than_the_window_is_named():
    study = merit_order([5], rolling_window_h=2, rolling_step_h=3).study()
    (said,) = (each for each in study.messages if "is longer than" in each.text)
    assert (said.sheet, said.cell) == study.place("rolling_step_h")
    with pytest.raises(InputError, match="is longer than"):
        stress_test(study, Watch())


def test_a_step_without_a_window_has_no_effect():
    study = merit_order([5], rolling_step_h=3).study()
    assert any("Rolling window is blank" in each.text for each in study.messages)


@pytest.mark.parametrize("seed", long(1, *range(10, 22)))
def test_mixed_studies_roll_to_a_dispatch_that_passes_the_audit(seed):
    toy = random_toy(seed)
    step_h = toy.study().step_length_h.max()
    result = stressed(toy, rolling_window_h=2 * step_h, rolling_step_h=step_h)
    for tested in result.stress_test.values():
        assert all(
            each.rolling and each.max_violation < 1e-6 for each in tested.operations.values()
        )
