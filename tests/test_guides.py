"""Cuts of one head pass lead the next, and never prove anything."""

import threading
from dataclasses import replace

import pytest
from random_studies import random_toy

from prepshot_xl._model.program import cost_unit
from prepshot_xl._solve import run
from prepshot_xl._solve.decomposition import guides
from prepshot_xl._solve.decomposition.benders import BendersMethod
from prepshot_xl._solve.decomposition.master import Master
from prepshot_xl._solve.decomposition.stretches import blocks_of_steps
from prepshot_xl._solve.proof import prove
from prepshot_xl._solve.simplex import SimplexMethod


@pytest.fixture(scope="module")
def case():
    study = random_toy(1, years=(2025, 2030, 2037)).study()
    program = run._program_of(study)
    return program, blocks_of_steps(study.time, program)


def after_solving(case):
    benders = BendersMethod(threading.Event(), case[1], lambda gap: None)
    benders.solve(case[0], 0.0)
    return benders


def with_more_demand(program, factor):
    low, high = program.row_low.copy(), program.row_high.copy()
    rows = program.rows["power_balance"].positions
    low[rows] *= factor
    high[rows] *= factor
    return replace(program, row_low=low, row_high=high)


def test_a_like_program_takes_fewer_rounds(case, monkeypatch):
    rounds, add_cuts = [], Master.add_cuts

    def rounds_taken():
        benders = after_solving(case)
        rounds.clear()
        benders.solve(with_more_demand(case[0], 1.001), 1e-4, is_rough=True)
        return len(rounds)

    monkeypatch.setattr(Master, "add_cuts", lambda *given: rounds.append(add_cuts(*given)))
    guided = rounds_taken()
    monkeypatch.setattr(guides.Lessons, "apply_to", lambda *_: False)
    assert guided < rounds_taken()


def test_guides_that_mislead_do_not_change_the_answer(case):
    # Running costs fall to a tenth, so the old cuts make capacity look far too valuable.
    program = case[0]
    cost = program.cost.copy()
    cost[program.columns["output_mw"].positions] /= 10
    program = replace(program, cost=cost, cost_unit=cost_unit(program))
    benders = after_solving(case)
    benders.solve(program, 1e-3, is_rough=True)
    solution = benders.solve(program, 0.0)
    best = SimplexMethod(threading.Event()).solve(program)
    assert solution.cost == pytest.approx(best.cost, rel=1e-7)
    assert prove(program, solution).gap < 1e-6
