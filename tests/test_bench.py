"""The benchmark's comparing and reporting, on figures that are made up. Nothing is timed."""

import json
from dataclasses import asdict, replace

import bench
import bench_answers as answers
import bench_cases
import pytest
from bench_fit import fitted
from bench_report import Row, against_table, estimates_table, scaling_table, verdict
from bench_timing import Run, in_turn

from prepshot_xl._model.size import Dimensions, Rates

CASE = {case.name: case for case in bench_cases.CASES}
SIZE = Dimensions(100_000, 80_000, 2000, 50, 0, 10, 960, 40, 3, False)


def solved(seconds=1.0, mb=100.0, cost=1e9, passes=1, solve_s=0.5, **more):
    printed = {
        "status": "optimal",
        "total_cost": cost,
        "head": {"passes": passes, "converged": True},
        "solver": {"method": "decomposition", "gap": 0},
        "seconds": {"write": 0.4, "read": 0.1, "build": 0.2, "solve": solve_s},
        "messages": [],
    }
    return Run(seconds, seconds, mb, printed | more)


def cells(table):
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()[2:]]


@pytest.mark.parametrize(
    ("excess", "passes", "is_same"),
    [
        *((9e-7, 1, True), (2e-6, 1, False), (-2e-6, 1, False)),
        *((9e-5, 7, True), (2e-4, 7, False), (-0.01, 7, True)),
        (float("nan"), 7, False),
    ],
)
def test_only_variable_head_lets_the_cost_differ(excess, passes, is_same):
    ours, theirs = solved(cost=1e9 * (1 + excess)), solved(passes=passes)
    assert (not answers.other_answer(ours.printed, theirs.printed, "old")) == is_same


@pytest.mark.parametrize(
    "flaw",
    [
        {"status": "time_limit"},
        {"head": {"passes": 20, "converged": False}},
        {"messages": [{"text": "Decomposition gave way to simplex: it stalled."}]},
    ],
)
def test_a_run_that_did_not_go_as_meant_is_a_fault(flaw):
    assert answers.unsound(solved(**flaw).printed)
    assert not answers.unsound(solved().printed)


def test_a_row_meets_its_aim_only_in_both_time_and_memory():
    def of(ours, faults=()):
        return verdict(Row(CASE["thailand"], ours, solved(30), faults=list(faults)))

    assert of(solved(9.9, 599)) == "met"
    assert of(solved(10.1, 599)) == "missed: time"
    assert of(solved(9.9, 601)) == "missed: memory"
    assert of(solved(1, 1), ["another cost"]) == of(Run(1, failure="it crashed")) == "failed"


def test_the_table_against_a_commit_has_only_rows_with_an_aim():
    rows = [Row(CASE["thailand"], solved(6, 500), solved(30, 1200)), Row(CASE["tiny"], solved())]
    (line,) = cells(against_table(rows, "old"))
    assert line[1:7] == ["30.0", "6.0", "0.1", "0.2", "0.5", "0.4"]
    assert line[7:] == ["1,200", "500", "0.20", "0.33, 600 MB", "met"]


def test_growth_is_reckoned_above_the_idle_process():
    runs = {
        "tiny": solved(2, 100),
        "usual": solved(4, 150),
        "years_x10": solved(22, 600),
        "periods_x10": solved(32, 600),
        "zones_x10": solved(22, 1100),
        "technologies_x10": Run(150, is_over=True, failure="over 150 s"),
    }
    lines = cells(scaling_table([Row(CASE[name], run) for name, run in runs.items()]))
    assert [line[-4:] for line in lines[1:]] == [
        ["5.5", "10.0", "10.0", "met"],
        ["8.0", "15.0", "10.0", "missed"],
        ["5.5", "10.0", "20.0", "missed"],
        ["", "", "", "missed"],
    ]
    assert lines[-1][3] == "over 150"


def test_an_estimate_may_miss_either_way():
    said_s = Rates().estimate(SIZE).seconds
    rows = [Row(CASE["usual"], solved(said_s * by), size=SIZE) for by in (0.25, 0.5, 2, 4)]
    results = [line[-1] for line in cells(estimates_table(rows, Rates()))]
    assert results == ["missed", "met", "met", "missed"]


def test_versions_alternate_and_only_a_quick_one_is_repeated():
    order = []

    def timing(name, *seconds):
        left = list(seconds)
        return lambda: order.append(name) or solved(left.pop(0))

    runs = in_turn([timing("a", 5, 9, 1), timing("b", 11), timing("c", 1, 2, 3)])
    assert ("".join(order), [run.seconds for run in runs]) == ("abcacac", [5, 11, 2])


class Pretend:
    def __init__(self, name, run):
        self.name, self.timed = name, lambda *_: run


def test_a_failed_row_does_not_lose_the_others(monkeypatch, tmp_path):
    def workbook(name, *_):
        if name == "thailand":
            raise OSError("no such case")
        return tmp_path / "book.xlsx"

    monkeypatch.setattr(bench_cases, "workbook", workbook)
    monkeypatch.setattr(bench.prepshot_xl, "load", lambda _: Pretend)
    monkeypatch.setattr(Pretend, "with_settings", lambda head: None, raising=False)
    monkeypatch.setattr(bench, "dimensions_of", lambda _: SIZE)
    old = Pretend("old", solved(30, cost=1.00001e9))
    benchmark = bench.Bench(tmp_path, Pretend("new", solved()), old)
    broken, unlike, alone = (benchmark.measure(CASE[n]) for n in ("thailand", "released", "tiny"))
    assert broken.faults == ["OSError: no such case"]
    assert unlike.faults == ["the cost is 1,000,000,000 where old has 1,000,010,000 (-1.0e-05)"]
    assert (alone.faults, alone.other, alone.ours) == ([], None, solved())
    assert Row.from_json(json.loads(json.dumps(asdict(unlike)))) == unlike


def test_fitting_finds_the_rates_behind_the_figures():
    truth = replace(Rates(), outside_s=40, decomposition_s=90, with_passes=2, memory_mb=700)
    rows = []
    for variables, has_passes in ((1000, False), (10**6, False), (10**6, True)):
        size = replace(SIZE, variables=variables, has_passes=has_passes)
        said = truth.estimate(size)
        run = solved(said.seconds, said.memory_mb, solve_s=truth.solve_seconds(size))
        rows.append(Row(CASE["usual"], run, size=size))
    assert asdict(fitted(rows, Rates())) == pytest.approx(asdict(truth), rel=0.1)
