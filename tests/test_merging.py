"""Plant that dispatches alike is solved as one, and each then gets its part."""

import logging

import pytest
from studies import Toy, column

from prepshot_xl._solve import merging


@pytest.fixture
def solve(caplog):
    def solved(toy, merges=True):
        caplog.clear()
        with caplog.at_level(logging.INFO, merging.__name__):
            result = toy.solve()
        assert result.status == "optimal"
        assert not [each for each in result.messages if "gave way" in each.text]
        assert ("Merging" in caplog.text) == merges
        return result

    return solved


def output(result, name):
    return column(result, "dispatch", "output_mw", technology=name)


@pytest.mark.parametrize("method", ["simplex", "interior point", "decomposition"])
def test_each_runs_in_proportion_to_what_it_has_available(solve, method):
    toy = Toy([20, 11], periods=("Wet", "Dry"), method=method)
    toy.plant("Old", 6, cost=1).plant("Peaker", 100, cost=500)
    toy.plant("Wind", kind="variable", cost=1, capital=30, availability=[0.5, 1])
    toy.plant("Sun", kind="variable", cost=1, capital=20, availability=[0.25, 0])
    result = solve(toy)
    # A MW in the first step takes 60 of wind or 80 of sun, so 28 MW of wind fill the gap.
    assert result.total_cost == pytest.approx(28 * 30 + 2 * 31)
    assert output(result, "Old") == pytest.approx(2 * [6, 11 * 6 / 34], abs=1e-5)
    assert output(result, "Wind") == pytest.approx(2 * [14, 11 * 28 / 34], abs=1e-5)
    assert output(result, "Sun") == pytest.approx([0] * 4, abs=1e-5)
    prices = column(result, "prices", "price_per_mwh")
    assert (prices[0] + prices[2], prices[1]) == pytest.approx((62, 1), abs=1e-4)


def test_plant_with_nothing_to_build_is_merged_too(solve):
    result = solve(
        Toy([4, 12]).plant("Small", 2, cost=3).plant("Big", 6, cost=3).plant("Dear", 9, cost=7)
    )
    assert output(result, "Small") == pytest.approx([1, 2])
    assert output(result, "Big") == pytest.approx([3, 6])
    assert column(result, "prices", "price_per_mwh") == pytest.approx([3, 7])


def test_the_same_cost_is_not_enough(solve):
    toy = Toy([10] * 4, hours_in_year=1000).add("Carbon", cap_mt=0.002)
    toy.plant("Coal", 10, cost=1, emission_t_per_mwh=1).plant("Dear", 10, cost=50)
    result = solve(toy.plant("Gas", 10, cost=1, emission_t_per_mwh=0.5), merges=False)
    assert result.total_cost == pytest.approx(1000 * (4 * 1 + 6 * 50))


@pytest.mark.parametrize("method", ["simplex", "decomposition"])
def test_whole_units_are_chosen_among_merged_plant(solve, method):
    toy = Toy([12, 5, 3], periods=("Wet", "Dry"), method=method, whole_gap=0)
    toy.plant("Large", cost=1, capital=10, technology_whole="yes", unit_mw=10)
    toy.plant("Small", cost=1, capital=12, technology_whole="yes", unit_mw=3)
    result = solve(toy)
    assert result.total_cost == pytest.approx(100 + 36 + 2 * 20)
    assert output(result, "Small")[0] == pytest.approx(12 * 3 / 13)
