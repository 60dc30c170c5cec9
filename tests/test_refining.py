"""A long period with nothing to build is solved by days, and refined where it must be."""

import logging
import threading

import numpy as np
import pytest
from studies import Toy, column

from prepshot_xl._model.compile import program_of
from prepshot_xl._model.program import NoPlanError
from prepshot_xl._solve import refining
from prepshot_xl._solve.decomposition.stretches import blocks_of_steps

HOURS = np.arange(8 * 168)
DEMAND = 100 + 10 * np.sin(HOURS * 2 * np.pi / 24)
INFLOW = 3 + 2 * np.cos(HOURS / 200)


def system(demand=DEMAND, base_mw=50):
    toy = Toy(demand.tolist()).plant("Base", base_mw, cost=10, emission_t_per_mwh=1)
    toy.plant("Gas", 200, cost=40)
    return toy.station("Lake", INFLOW.tolist(), room=300, nameplate_mw=10)


@pytest.fixture
def solve(caplog):
    def solved(toy, said):
        with caplog.at_level(logging.INFO, refining.__name__):
            result = toy.solve()
        assert said in caplog.text
        return result

    return solved


def test_hours_that_a_days_sum_hides_get_their_own_price(solve):
    demand = DEMAND.copy()
    demand[500:503] = 20
    result = solve(system(demand), "Refining took 2 rounds and 1 stretches")
    base = np.minimum(demand, 50).sum()
    assert result.status == "optimal"
    cost = 10 * base + 40 * (demand.sum() - base - INFLOW.sum())
    assert result.total_cost == pytest.approx(cost, rel=1e-9)
    assert column(result, "prices", "price_per_mwh") == pytest.approx(np.where(demand > 50, 40, 10))


def test_a_cap_that_binds_is_shared_out_among_the_stretches(solve):
    result = solve(system().add("Carbon", cap_mt=0.03), "Refining took 1 rounds")
    assert result.status == "optimal"
    cost = 10 * 30_000 + 40 * (DEMAND.sum() - 30_000 - INFLOW.sum())
    assert result.total_cost == pytest.approx(cost, rel=1e-9)


def test_prices_that_change_every_day_leave_it_to_simplex(solve):
    result = solve(system(5 * DEMAND - 400, base_mw=100), "most of a sample")
    assert (result.status, result.solver.method) == ("optimal", "simplex")
    assert not [each for each in result.messages if "gave way" in each.text]


def test_an_hour_that_cannot_be_served_is_not_hidden(solve):
    demand = DEMAND.copy()
    demand[500] = 300
    assert solve(system(demand), "set aside").status == "infeasible"


def test_it_stops_when_told():
    study, stop = system().study(), threading.Event()
    program = program_of(study)
    stop.set()
    with pytest.raises(NoPlanError, match="cancelled"):
        refining.solve_by_refining(program, blocks_of_steps(study.time, program), stop)
