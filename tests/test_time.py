"""The rules take time from one object, whatever its steps and stretches."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from studies import Toy

from prepshot_xl._model.compile import program_of
from prepshot_xl._solve.whole_numbers import solve_once
from prepshot_xl._study.time import Time


def least_cost(toy, time):
    study = toy.plant("Gas", 100, cost=50).study()
    vars(study)["time"] = time
    return solve_once(program_of(study), threading.Event()).cost


THREE_HOURS_THEN_ONE = Time.of_periods(np.ones(1), np.array([[3.0, 1]]), np.array([[3.0, 1]]))


def test_a_store_charges_for_as_long_as_its_step_lasts():
    toy = Toy([0, 10]).plant("Sun", 2, kind="variable", availability=[1, 0])
    toy.plant("Battery", 10, kind="storage")
    assert least_cost(toy, THREE_HOURS_THEN_ONE) == pytest.approx((10 - 2 * 3) * 50)


def test_a_reservoir_fills_for_as_long_as_its_step_lasts():
    toy = Toy([0, 10]).station("Dam", [2, 1])
    assert least_cost(toy, THREE_HOURS_THEN_ONE) == pytest.approx((10 - 2 * 3 - 1) * 50)


def test_water_is_carried_within_a_weather_year_and_not_between_them():
    def toy():
        toy = Toy([10], periods=("Wet", "Dry")).station("Dam", [0], station_seasonal="yes")
        return toy.series_rows("Inflow", ["Dam"], [[None, "Wet", 1, 20], [None, "Dry", 1, 0]])

    one = Time.of_periods(np.ones(1), np.ones((2, 1)), np.ones((2, 1)))
    assert least_cost(toy(), one) == pytest.approx(0)
    two = replace(
        one, weather_year=np.arange(2), probabilities=(0.5, 0.5), weight_h=np.full(2, 0.5)
    )
    assert least_cost(toy(), two) == pytest.approx(0.5 * 10 * 50)


def test_a_year_of_hours_is_not_too_large():
    assert Toy([1] * 8760).plant("Gas", 1).study().time.count == 8760


def test_the_fingerprint_sees_where_a_value_stands_and_not_how_it_was_typed():
    def of(availability):
        toy = Toy([1, 1]).plant("Sun", 5, kind="variable", availability=availability)
        return toy.study().fingerprint

    assert of(0.5) == of([0.5, 0.5])
    assert len({of(0.5), of([0.5, 0.6]), of([0.6, 0.5]), of(0.6)}) == 4
