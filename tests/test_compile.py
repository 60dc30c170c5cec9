"""Our matrices against Pyomo's own, from the model written out, and on all that a rule can say."""

import math
from collections import Counter

import numpy as np
import pyomo.core as pyo
import pytest
from dam_cases import whole_dam
from marks import long
from pyomo.core.expr import LinearExpression, NotEqualExpression
from pyomo.repn import generate_standard_repn
from random_studies import random_toy
from reserve_cases import SHORT, product
from studies import Toy
from test_model_by_hand import CASES

from prepshot_xl._model.compile import compile_model, program_of
from prepshot_xl._model.components import CostKind
from prepshot_xl._model.model import Model, declared_model
from prepshot_xl._model.terms import UnsupportedModelError
from prepshot_xl._model.varying import param
from prepshot_xl._model.written_out import pyomo_model


def every_feature():
    toy = random_toy(1).curves("Upper", [(0, 300), (1e6, 310)], [(0, 100)])
    toy.add("Economics", offset_price_per_t=7, offset_share=0.25)
    toy.add("Targets", reserve_margin=0.1, investment_ceiling=900, carbon_budget=40)
    toy.add(
        "Targets",
        target_technologies="Coal",
        minimum_share=0.01,
        minimum_energy=1,
        maximum_energy=9000,
    )
    toy.plant("Cavern", 20, "B", "storage", capital=4e5, technology_seasonal="yes", min_charge=0.01)
    toy.plant("Nuclear", capital=5e6, min_output=0.5)
    for technology in toy.records["Technologies"]:
        technology["capacity_credit"] = 0.5
    toy.station("Lake", [30] * 6, room=500, station_seasonal="yes")
    whole_dam(toy, "Whole", [7] * 6, room=20, nameplate_mw=10)
    toy.curves("Whole", [(0, 300), (1e6, 310)], [(0, 100)])
    return toy.station(
        "New",
        [9] * 6,
        room=40,
        nameplate_mw=30,
        guaranteed_mw=1,
        station_candidate="yes",
        dam_cost_per_mw=2e6,
        dam_lifetime_years=50,
    )


def test_every_row_every_bound_and_the_cost_agree_with_pyomo():
    declared, compared, costs = set(), set(), set()
    for make, _, parts in ((every_feature, None, ["all"]), *CASES.values()):
        if {part.partition(".")[0] for part in parts} <= compared | costs:
            continue
        ours = assert_agrees_with_pyomo(make().study())
        families = ours.rows | ours.columns
        declared |= set(families)
        compared |= {name for name, each in families.items() if len(each.index)}
        costs |= {part for part in parts if "." not in part} - set(families)
    assert declared - compared == set()


@pytest.mark.parametrize("seed", [113, 137, *long(168, *range(10, 60))])
def test_mixed_studies_agree_with_pyomo(seed):
    assert_agrees_with_pyomo(random_toy(seed).study())


def members(model, families):
    return [
        model.component(name)[tuple(index)]
        for name, family in families.items()
        for index in family.index.tolist()
    ]


def ends(members):
    bounds = [(each.lb, each.ub) for each in members]
    return np.where(np.isnan(given := np.array(bounds, float)), (-np.inf, np.inf), given)


def assert_agrees_with_pyomo(study):
    """Pyomo works out each row and the cost at a random point."""
    model, ours = pyomo_model(study), program_of(study)
    variables, constraints = members(model, ours.columns), members(model, ours.rows)
    assert (len(variables), len(constraints)) == (model.nvariables(), model.nconstraints())
    assert np.array_equal(ends(variables), np.stack([ours.low, ours.high], 1))
    assert [at for at, each in enumerate(variables) if each.is_integer()] == ours.whole.tolist()
    x = np.random.default_rng(0).uniform(-1000, 1000, len(ours.cost))
    for variable, value in zip(variables, x.tolist(), strict=True):
        variable.set_value(value, skip_validation=True)
    assert generate_standard_repn(model.total_cost.expr).is_linear()
    assert ours.cost @ x + ours.offset == pytest.approx(pyo.value(model.total_cost), rel=1e-9)
    # Either side of a relation may be taken for its body, so the two slacks are not told apart.
    bodies = np.array([pyo.value(each.body) for each in constraints])[:, None]
    theirs = np.sort((ends(constraints) - bodies) * (-1, 1))
    activity = ours.matrix.times(x)
    slacks = np.sort(np.stack([activity - ours.row_low, ours.row_high - activity], 1))
    np.testing.assert_allclose(slacks, theirs, rtol=1e-9, atol=1e-6)
    return ours


def calls_of_rules(study):
    model, calls = declared_model(study), Counter()

    def counted(name, rule):
        return lambda *index: (calls.update([name]), rule(*index))[1]

    model.rules[:] = [(own, only, counted(own.name, rule)) for own, only, rule in model.rules]
    return compile_model(model).rows, calls


@pytest.mark.parametrize("seed", [1, 113, 137, 168, *long(*range(10, 40))])
def test_a_rule_is_run_once_for_all_steps_that_are_alike(seed):
    few, many = (calls_of_rules(random_toy(seed, steps=steps).study()) for steps in (24, 96))
    for name, family in many[0].items():
        added_rows = len(family.index) - len(few[0][name].index) if name in few[0] else 0
        if added_rows >= 72:
            assert many[1][name] - few[1][name] < added_rows / 8, name


SHARES = np.array([[0.0, 2.0, 2.0, 5.0]])


def compiled(rule, only=True, high=np.inf, per_mwh=1.0):
    """One variable in four steps, and one constraint."""
    model = Model(Toy([1, 1, 1, 1]).plant("Gas", 1).study())
    over = (model.axis("zone"), model.steps)
    x = model.variable("x", over, "MW", only=np.array([only]), high=high)
    model.constraint(over, "MW", name="row")(lambda zone, k: rule(x, zone, k))
    model.cost("running", CostKind("Running", "variable"), x, np.array([[per_mwh]]))
    return compile_model(model)


def share(zone, k):
    return param(SHARES, zone, k)


INF, ONES, BY_SHARE = math.inf, np.eye(4), np.diag(SHARES[0])
HONOURED = {
    "data as a coefficient": (lambda x, z, k: share(z, k) * x[z, k] <= 3, -INF, BY_SHARE, 3),
    "data as a limit": (lambda x, z, k: x[z, k] == share(z, k), SHARES[0], ONES, SHARES[0]),
    "at least": (lambda x, z, k: x[z, k] >= share(z, k), -INF, -ONES, -SHARES[0]),
    "a range": (lambda x, z, k: (share(z, k), x[z, k] - 1, 9), SHARES[0] + 1, ONES, 10),
    "a range with one end": (lambda x, z, k: (None, x[z, k], k), -INF, ONES, range(4)),
    "Pyomo's range": (lambda x, z, k: pyo.inequality(k, x[z, k], 9), range(4), ONES, 9),
    "a sum, divided and negated": (
        lambda x, z, k: -((x[z, k] + x[z, k] + 4) / (k + 1)) - share(z, k) <= 0,
        -INF,
        np.diag([-2, -1, -2 / 3, -0.5]),
        [4, 4, 4 / 3 + 2, 6],
    ),
    "a decision": (
        lambda x, z, k: x[z, k] - (x[z, k - 1] if k else 7) <= 0,
        -INF,
        ONES - np.eye(4, k=-1),
        [7, 0, 0, 0],
    ),
    "no step before the first": (
        lambda x, z, k: x[z, k] - x.get((z, k - 1)) <= 0,
        -INF,
        ONES - np.eye(4, k=-1),
        0,
    ),
    "NumPy's own indexing": (lambda x, z, k: x[z, k] <= SHARES[z, k], -INF, ONES, SHARES[0]),
    "a list": (lambda x, z, k: x[z, k] <= [8, 9][k // 2], -INF, ONES, [8, 8, 9, 9]),
    "a function": (lambda x, z, k: x[z, k] <= max(share(z, k), 3), -INF, ONES, [3, 3, 3, 5]),
    "truths added up": (lambda x, z, k: x[z, k] <= (k > 0) + (k > 1), -INF, ONES, [0, 1, 2, 2]),
    "a weighted sum in each row": (
        lambda x, z, k: k * x.weighted(SHARES) + x[z, k] <= 0,
        -INF,
        np.outer(range(4), SHARES) + ONES,
        0,
    ),
}


@pytest.mark.parametrize(("rule", "low", "matrix", "high"), HONOURED.values(), ids=HONOURED)
def test_honoured(rule, low, matrix, high):
    program, dense = compiled(rule), np.zeros((4, 4))
    dense[program.matrix.rows, program.matrix.columns] = program.matrix.values
    assert dense == pytest.approx(matrix)
    assert program.row_low == pytest.approx(np.broadcast_to(low, 4))
    assert program.row_high == pytest.approx(np.broadcast_to(high, 4))


def test_a_member_that_does_not_exist_is_a_fault_unless_it_may_be_absent():
    only = [True, False, True, True]
    with pytest.raises(KeyError, match="x has no such member"):
        compiled(lambda x, z, k: x[z, k] <= 1, only)
    program = compiled(lambda x, z, k: x.get((z, k)) + x[z, 0] <= 1, only)
    entries = zip(*(each.tolist() for each in program.matrix.entries), strict=True)
    assert list(entries) == [(0, 0, 2), (1, 0, 1), (2, 0, 1), (2, 1, 1), (3, 0, 1), (3, 2, 1)]
    assert program.step.tolist() == [0, 2, 3]


OTHER = pyo.ConcreteModel()
OTHER.y = pyo.Var()
REFUSED = {
    "varying lower end": (lambda x, z, k: (x[z, 0], x[z, k], 9), "an end"),
    "varying upper end": (lambda x, z, k: (0, x[z, k], x[z, 0]), "an end"),
    "varying coefficient": (
        lambda x, z, k: LinearExpression(linear_coefs=[x[z, 0]], linear_vars=[x[z, k]]) >= 3,
        "not linear",
    ),
    "strict": (lambda x, z, k: x[z, k] > 3, "strict"),
    "strict range": (lambda x, z, k: pyo.inequality(3, x[z, k], 4, strict=True), "strict"),
    "not equal": (lambda x, z, k: NotEqualExpression((x[z, k], 3)), "not an equation"),
    "no variable": (lambda x, z, k: share(z, k) <= 9, "not an equation"),
    "product": (lambda x, z, k: x[z, k] * x[z, 0] >= 1, "not linear"),
    "quotient": (lambda x, z, k: 1 / x[z, k] >= 1, "not linear"),
    "absolute value": (lambda x, z, k: abs(x[z, k]) >= 1, "not linear"),
    "another model's variable": (lambda x, z, k: x[z, k] + OTHER.y >= 1, "this model's"),
    "NaN coefficient": (lambda x, z, k: math.nan * x[z, k] >= 1, "a coefficient"),
    "infinite in one step": (lambda x, z, k: x[z, k] / share(z, k) >= 1, "a coefficient"),
    "NaN limit": (lambda x, z, k: x[z, k] <= share(z, k) * math.nan, "a bound"),
    "equal to infinity": (lambda x, z, k: x[z, k] == math.inf, "a bound"),
    "above infinity": (lambda x, z, k: x[z, k] >= math.inf, "a bound"),
}


@pytest.mark.parametrize(("rule", "said"), REFUSED.values(), ids=REFUSED)
def test_refused(rule, said):
    with pytest.raises(UnsupportedModelError, match=f"row: .*{said}"):
        compiled(rule)


@pytest.mark.parametrize(
    ("fault", "said"), [({"high": math.nan}, "x: a bound"), ({"per_mwh": math.inf}, "running: ")]
)
def test_a_bound_or_cost_that_is_no_number_is_refused(fault, said):
    with pytest.raises(UnsupportedModelError, match=said):
        compiled(lambda x, z, k: x[z, k] <= 1, **fault)


def test_nothing_by_step_is_made_for_plant_that_cannot_exist_in_a_year():
    toy = Toy([10, 30], years=(2030, 2031)).plant("Gas", 40, cost=50)
    for name, kind, more in (
        ("Coal", "dispatchable", {"ramp_up_per_h": 0.5}),
        ("Battery", "storage", {}),
        ("Cavern", "storage", {"technology_seasonal": "yes"}),
    ):
        toy.plant(name, 5, "A", kind, built=2031, **more)
    program = program_of(toy.study())
    for name, family in (program.rows | program.columns).items():
        own = program.outline.components[name]
        if own.is_by_step and own.axes[-2].name == "plant":
            in_2030 = family.index[family.index[:, -1] < 2]
            assert set(in_2030[:, -2]) <= {0}, name
    assert len(program.columns["output_mw"].index) == 2 + 4 * 2
    assert len(program.columns["start_mwh"].index) == len(program.rows["ramp_up"].index) == 1
    assert toy.solve().total_cost == pytest.approx((40 + 40 - 2 * 5) * 50)
    # In 2030 Gas alone can hold reserve, and has 10 MW to spare at the peak.
    product(toy, 12, by=["Gas", "Coal", "Battery", "Cavern"], product_delivery_hours=0.5)
    product(toy, 1, "down", "Fall", by=["Gas", "Battery"], product_delivery_hours=0.5)
    assert toy.solve().total_cost == pytest.approx((40 + 40 - 2 * 5) * 50 + 2 * SHORT)
