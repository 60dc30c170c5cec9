"""Decomposition does not creep up by halves on an optimum that its cuts already have right."""

import logging
import re

import pytest
from studies import Toy


def test_an_optimum_that_stays_put_is_reached_in_a_few_rounds(caplog):
    toy = Toy([10, 4], years=(2030, 2031), method="decomposition")
    toy.plant("Base", cost=1, capital=30).plant("Peaker", cost=20, capital=5)
    with caplog.at_level(logging.INFO, "prepshot_xl._solve.decomposition"):
        result = toy.solve()
    assert result.total_cost == pytest.approx(2 * (4 * 32 + 6 * 25))
    assert int(re.findall(r"Decomposition took (\d+) rounds", caplog.text)[0]) <= 12
