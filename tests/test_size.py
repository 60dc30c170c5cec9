"""Check's estimate follows the method that the solve will choose."""

import pytest
from studies import Toy

from prepshot_xl._model.compile import program_of
from prepshot_xl._model.size import dimensions_of, estimate_size
from prepshot_xl._solve.decomposition.stretches import blocks_of_steps
from prepshot_xl._solve.methods import choose_method


def study_of(steps, years=1, stores=1, capital=1000, **settings):
    toy = Toy([100 + at % 7 for at in range(steps)], range(2030, 2030 + years), **settings)
    toy.plant("Gas", 200, cost=50, capital=capital)
    for at in range(stores):
        toy.plant(f"Store {at}", 10, kind="storage", cost=at + 1, capital=capital)
    return toy.study()


@pytest.mark.parametrize(
    ("shape", "method"),
    [
        ({"steps": 24}, "simplex"),
        ({"steps": 96, "years": 20}, "decomposition"),
        ({"steps": 2016}, "decomposition"),
        ({"steps": 2016, "capital": None}, "simplex"),
        ({"steps": 300, "stores": 8}, "interior point"),
    ],
)
def test_it_expects_the_method_that_is_chosen(shape, method):
    study = study_of(**shape)
    program = program_of(study)
    assert choose_method(program, blocks_of_steps(study.time, program)) == method
    assert dimensions_of(study).method == method


def test_it_counts_levels_and_choices():
    size = dimensions_of(study_of(24, years=3, stores=2))
    assert (size.levels, size.choices, size.steps, size.periods) == (2 * 72, 3 * 3, 72, 3)
    assert dimensions_of(study_of(24, capital=None)).choices == 0


def test_a_method_that_is_set_is_the_one_estimated():
    study = study_of(8760)
    by_simplex = estimate_size(study.with_settings(method="simplex"))
    assert by_simplex.seconds > 2 * estimate_size(study).seconds


@pytest.mark.parametrize(
    ("zones", "stores", "method"), [(1, 60, "decomposition"), (12, 5, "interior point")]
)
def test_a_wide_study_gets_a_block_for_each_period_if_it_has_few_zones(zones, stores, method):
    demand = {f"Z{zone}": [100 + at % 7 for at in range(24)] for zone in range(zones)}
    toy = Toy(demand, (2030, 2031), periods=tuple("ABCD"))
    for at in range(stores):
        toy.plant(f"Store {at}", zone="Z0", kind="storage", cost=at + 1, capital=1000)
    toy.records["Build limits"].clear()
    study = toy.add("Economics", unserved_cost_per_mwh=1000).study()
    program = program_of(study)
    blocks = blocks_of_steps(study.time, program)
    assert blocks.max() + 1 == (8 if zones == 1 else 2)
    assert choose_method(program, blocks) == dimensions_of(study).method == method
