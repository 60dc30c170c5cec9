import pytest
from pypsa_twin import twin
from random_studies import random_toy
from studies import Toy


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("seed", "settings"),
    [(0, {}), (1, {"capacity_pays_for": "years served"}), (2, {"running_costs_from": "mid-year"})],
)
def test_same_optimum_without_reservoirs(seed, settings):
    toy = random_toy(seed, hydro=False, **settings)
    network, constant = twin(toy.study())
    assert network.optimize.solve_model(solver_name="highs") == ("ok", "optimal")
    result = toy.solve()
    assert result.total_cost == pytest.approx(network.objective + constant, rel=1e-7)
    assert result.costs["investment"] > 0
    assert result.costs["line_investment"] > 0


@pytest.mark.filterwarnings("ignore")
def test_same_optimum_with_stores_that_start_half_full_and_a_limited_line():
    toy = Toy({"A": [0, 0, 0, 0], "B": [150, 40, 40, 120]}, periods=("Wet", "Dry"))
    toy.plant("Coal", 200, cost=10).plant("Gas", 200, "B", cost=100)
    store = {"storage_hours": 1, "initial_level": 0.5, "charge_efficiency": 0.9}
    toy.plant("Battery", 10, "B", "storage", capital=50, **store)
    toy.line(50, capital=1, max_new_mw=20)
    network, constant = twin(toy.study())
    assert network.optimize.solve_model(solver_name="highs") == ("ok", "optimal")
    result = toy.solve()
    assert result.total_cost == pytest.approx(network.objective + constant, rel=1e-7)
    assert result.costs["investment"] > 0
