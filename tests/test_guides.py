"""Cuts of one head pass lead the next, and never prove anything."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from random_studies import random_toy

from prepshot_xl._model.program import cost_unit
from prepshot_xl._solve import run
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


def by_simplex(program):
    return SimplexMethod(threading.Event()).solve(program)


def with_more_demand(program, factor):
    low, high = program.row_low.copy(), program.row_high.copy()
    rows = program.rows["power_balance"].positions
    low[rows] *= factor
    high[rows] *= factor
    return replace(program, row_low=low, row_high=high)


def test_the_first_proposal_for_a_like_program_follows_its_change(case, monkeypatch):
    before, after = case[0], with_more_demand(case[0], 1.001)
    benders, proposals, solve = after_solving(case), [], Master.solve

    def heard(master, *box):
        proposal = solve(master, *box)
        x = np.zeros(len(after.cost))
        x[master.in_columns] = proposal.x
        proposals.append(x)
        return proposal

    monkeypatch.setattr(Master, "solve", heard)
    benders.solve(after, 1e-4, is_rough=True)
    old_mw, new_mw, first_mw = (
        x[after.columns["capacity_mw"].positions]
        for x in (by_simplex(before).x, by_simplex(after).x, proposals[0])
    )
    assert np.abs(first_mw - new_mw).sum() < 0.25 * np.abs(old_mw - new_mw).sum()


def test_guides_that_mislead_do_not_change_the_answer(case):
    # Running costs fall to a tenth, so the old cuts make capacity look far too valuable.
    program = case[0]
    cost = program.cost.copy()
    cost[program.columns["output_mw"].positions] /= 10
    program = replace(program, cost=cost, cost_unit=cost_unit(program))
    benders = after_solving(case)
    benders.solve(program, 1e-3, is_rough=True)
    solution = benders.solve(program, 0.0)
    best = by_simplex(program)
    assert solution.cost == pytest.approx(best.cost, rel=1e-7)
    assert prove(program, solution).gap < 1e-6
