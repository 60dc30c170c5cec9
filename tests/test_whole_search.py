"""How whole numbers are searched for: in the master, from a rounding, and over head passes."""

import itertools
import threading
from dataclasses import replace

import numpy as np
import pytest
from agreement import METHODS, solved_by
from studies import Toy, column
from test_linked_stretches import short_pieces  # noqa: F401
from test_whole_numbers import engines, puzzle, with_a_river, with_engines  # noqa: F401

import prepshot_xl
from prepshot_xl._results.summary import verdict
from prepshot_xl._solve import run, whole_numbers
from prepshot_xl._solve.methods import Methods
from prepshot_xl._solve.progress import Watch
from prepshot_xl._solve.whole import in_master
from prepshot_xl._solve.whole.settling import Settling
from prepshot_xl._solve.whole.standing import Standing

pytestmark = pytest.mark.usefixtures("engines")


@pytest.fixture
def only_the_master(monkeypatch):
    monkeypatch.setattr(
        whole_numbers, "search_whole_program", lambda *_: pytest.fail("the whole program")
    )


def calls_of(monkeypatch, owner, name, then=lambda: None):
    calls, real = [], getattr(owner, name)

    def counted(*arguments):
        calls.append(arguments)
        then()
        return real(*arguments)

    monkeypatch.setattr(owner, name, counted)
    return calls


DEMAND_MW = [13, 21, 34, 47]
PROJECTS = {"P": (7, 400), "Q": (11, 900), "R": (19, 1700), "S": (26, 2650)}  # MW and cost


def with_projects(**settings):
    """Free to run, beside gas at 50. P and R exclude one another."""
    toy = Toy(DEMAND_MW, years=(2030, 2031), **settings).plant("Gas", 100, cost=50)
    toy.plant("Free", lifetime_years=2)
    for name, (mw, cost) in PROJECTS.items():
        toy.add(
            "Projects",
            project_name=name,
            project_technology="Free",
            project_zone="A",
            project_mw=mw,
            project_cost=2 * cost / 1e6,
            project_excludes="R" if name == "P" else None,
        )
    return toy


def least_cost_of_projects():
    def cost(chosen):
        mw, capital = (sum(PROJECTS[name][at] for name in chosen) for at in (0, 1))
        return 2 * (capital + 50 * sum(max(load - mw, 0) for load in DEMAND_MW))

    choices = (each for count in range(5) for each in itertools.combinations(PROJECTS, count))
    return min(cost(each) for each in choices if not {"P", "R"} <= set(each))


def test_the_master_finds_the_best_of_all_choices(only_the_master):
    result = solved_by(with_projects(whole_gap=0).study(), "decomposition")
    assert result.total_cost == pytest.approx(least_cost_of_projects())
    assert result.solver.gap < 1e-6
    assert verdict(result) == "Least-cost plan found."


@pytest.mark.parametrize("method", ["simplex", "decomposition"])
@pytest.mark.parametrize("offset", [-3000, 3000])
def test_a_poor_first_plan_is_improved_on(method, offset, monkeypatch):
    program = replace(run._program_of(study := with_projects().study()), offset=offset)
    stop, nothing = threading.Event(), np.zeros(len(program.whole))
    monkeypatch.setattr(whole_numbers, "roundings", lambda *_: [nothing])
    monkeypatch.setattr(in_master.MasterSearch, "_round", lambda search, _: search.price(nothing))
    methods = Methods(study.with_settings(method=method), program, stop, lambda _: None)
    solver = whole_numbers.WholeNumbers(methods, 0.0, stop, Watch())
    best = solver.solve(program)
    assert best.cost == pytest.approx(least_cost_of_projects() + offset)
    assert solver.gap_of(best) < 1e-6 and not methods.fallbacks
    # A plan that passes keep from before is measured against the last bound too.
    assert solver.gap_of(replace(best, cost=2 * best.cost)) == pytest.approx(0.5, abs=1e-6)


def test_a_choice_that_looks_good_to_the_cuts_is_priced_and_dropped(only_the_master, monkeypatch):
    # The linear plan hires 25 MW, and its cuts flatter both 17 and 34 MW.
    trials = calls_of(monkeypatch, in_master.MasterSearch, "price")
    demand_mw = list(range(1, 41))
    toy = Toy(demand_mw, years=(2030, 2031), whole_gap=0).plant("Gas", 100, cost=50)
    toy = with_engines(toy, engine_mw=17, engine_per_mw=760)
    least = min(760 * mw + 50 * sum(max(d - mw, 0) for d in demand_mw) for mw in (0, 17, 34, 51))
    assert solved_by(toy.study(), "decomposition").total_cost == pytest.approx(2 * least)
    assert len(trials) > 1


def test_a_unit_is_built_for_a_sliver_of_demand(only_the_master):
    # Missing 0.02 MW is at first cheaper to the master than a third unit.
    toy = Toy([80.02], years=(2030, 2031)).plant("Gas", 0)
    toy = with_engines(toy, engine_mw=40, most_engine_mw=200)
    assert solved_by(toy.study(), "decomposition").total_cost == pytest.approx(2 * 120 * 70)


def test_linked_stretches_match_every_choice_tried(only_the_master, short_pieces):  # noqa: F811
    def study(**values):
        toy = Toy([2, 3, 1, 2, 9, 14, 6, 3, 12, 17, 8, 5], whole_gap=0).plant("Gas", 20, cost=50)
        toy.plant("Store", kind="storage", capital=30, storage_hours=3)
        return with_engines(toy, engine_mw=4, engine_per_mw=330, **values).study()

    costs = [
        solved_by(study(least_engine_mw=mw, most_engine_mw=mw), "simplex").total_cost
        for mw in (0, 4, 8, 12)
    ]
    assert 0 < costs.index(min(costs)) < 3
    assert solved_by(study(), "decomposition").total_cost == pytest.approx(min(costs))


@pytest.mark.parametrize("method", METHODS)
def test_a_rounding_that_is_close_enough_needs_no_search(only_the_master, method):
    result = solved_by(with_projects(whole_gap=0.2).study(), method)
    least = least_cost_of_projects()
    assert result.total_cost * (1 - result.solver.gap) <= least + 1e-6 <= result.total_cost + 2e-6
    assert 0 < result.solver.gap <= 0.2
    assert f"{np.ceil(1e4 * result.solver.gap) / 1e4:.2%}" in verdict(result)  # never flattered


@pytest.mark.parametrize("method", METHODS)
def test_a_time_limit_during_the_rounding_still_gives_a_plan(method, monkeypatch):
    def time_is_up():
        monkeypatch.setattr(Watch, "seconds_left", lambda _: -1.0)
        threading.Event().wait(0.15)  # for the thread that watches the clock

    calls_of(monkeypatch, whole_numbers.WholeNumbers, "_search", time_is_up)
    # The nearest, two units, cannot meet demand.
    toy = with_engines(Toy([9], years=(2030, 2031), time_limit_s=60).plant("Gas", 0))
    result = prepshot_xl.solve(toy.study(), method=method)
    assert (result.status, result.solver.method) == ("time_limit", method)
    assert column(result, "hired", "mw") == pytest.approx([12, 12])
    assert result.solver.gap == pytest.approx(1 - 9 / 12, abs=1e-3)
    assert verdict(result).startswith("OUT OF TIME")


def test_a_draft_stops_at_its_own_gap(only_the_master):
    toy = with_engines(Toy([999], whole_gap=0).plant("Gas", 0), most_engine_mw=2000)
    result = solved_by(toy.study(), "simplex", accuracy="draft")
    assert result.solver.gap == pytest.approx(1 / 1000)


def test_cancel_stops_the_master(puzzle, only_the_master):  # noqa: F811
    seen, threads = [], set(threading.enumerate())
    result = prepshot_xl.solve(
        puzzle.study(),
        method="decomposition",
        progress=lambda now: seen.append(str(now)),
        cancelled=lambda: "Choosing whole numbers, within" in seen[-1] if seen else False,
    )
    assert result.status == "cancelled"
    for thread in set(threading.enumerate()) - threads:
        thread.join(60)
        assert not thread.is_alive()


def test_whole_numbers_by_step_take_the_whole_program_with_a_note(monkeypatch):
    program_of = run._program_of

    def with_whole_output(study):
        program = program_of(study)
        return replace(program, whole=np.append(program.whole, program.columns["run_mw"].positions))

    monkeypatch.setattr(run, "_program_of", with_whole_output)
    toy = with_engines(
        Toy([10, 3.5], years=(2030, 2031)).plant("Gas", 100, cost=50), engine_per_mw=60
    )
    result = prepshot_xl.solve(toy.study(), method="decomposition")
    assert result.total_cost == pytest.approx(2 * (4 * 60 + 6.5 * 50))
    assert sum("chosen step by step" in each.text for each in result.messages) == 1


def test_head_passes_search_only_at_first_and_when_they_may_be_done(only_the_master, monkeypatch):
    searches = calls_of(monkeypatch, whole_numbers.WholeNumbers, "_choose")
    study = with_engines(with_a_river(Toy([150, 60], years=(2030, 2031))), engine_mw=25).study()
    first = solved_by(study, "decomposition")
    assert 2 <= len(searches) <= 3 and first.head.passes > 4
    assert first.solver.gap <= 1e-3
    assert solved_by(study, "decomposition").total_cost == first.total_cost


@pytest.mark.parametrize(("cost_of_b", "kept"), [(110, 0), (95, 1)])
def test_choices_that_each_look_better_from_the_other_do_not_flip(cost_of_b, kept):
    program, settling = run._program_of(Toy([1]).plant("Gas", 1, cost=1).study()), Settling()
    held, went_to = np.zeros(1), []
    for _ in range(4):
        standing = Standing(program, 1e-3, Watch())
        standing.offer(1 - held, 90)
        standing.raise_bound(90)
        held = settling.next_after(held, cost_of_b if held[0] else 100, standing)
        went_to.append(held[0])
    assert went_to == [1, kept, kept, kept]
