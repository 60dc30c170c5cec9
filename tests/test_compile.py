"""Our matrices against those of Pyomo's own compiler."""

import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler
from random_studies import random_toy

from prepshot_xl._model.build import build_model
from prepshot_xl._solve.compile import compile_model


def test_every_row_and_the_cost_agree_at_a_random_point():
    toy = random_toy(1).curves("Upper", [(0, 300), (1e6, 310)], [(0, 100)])
    model = build_model(toy.study())
    ours, theirs = compile_model(model), LinearStandardFormCompiler().write(model)

    def position(member, families):
        family = families[member.parent_component().name]
        return family.positions[(family.index == np.ravel(member.index())).all(axis=1)].item()

    x = np.random.default_rng(0).uniform(-1000, 1000, len(ours.cost))
    their_x = x[[position(column, ours.columns) for column in theirs.columns]]
    assert np.isclose(ours.cost @ x + ours.offset, (theirs.c @ their_x + theirs.c_offset).item())
    their_slack = {}
    for row, slack in zip(theirs.rows, theirs.rhs - theirs.A @ their_x, strict=True):
        their_slack.setdefault(position(row.constraint, ours.rows), []).append(slack)
    activity = ours.matrix.times(x)
    assert len(their_slack) == len(activity)
    for row, slack in enumerate(np.stack([ours.row_high - activity, activity - ours.row_low], 1)):
        assert np.allclose(sorted(slack[np.isfinite(slack)]), sorted(their_slack[row]))
