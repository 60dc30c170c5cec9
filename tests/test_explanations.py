"""Differently broken studies, each with its true cause named first and by the right amount."""

import pytest
from books import rows, save, set_cells, small_toy, text_of
from studies import Toy, with_cell

import prepshot_xl
from prepshot_xl._example import example_tables
from prepshot_xl._features import build_study
from prepshot_xl._runs.audited_solve import solve_study
from prepshot_xl._solve.progress import Watch


def backed(demand, **settings):
    return Toy(demand, **settings).plant("Gas", 100, cost=50)


def a_cap():
    toy = Toy([1000], years=(2030, 2040), hours_in_year=8760)
    toy.plant("Coal", 2000, emission_t_per_mwh=1).plant(
        "Gas", 2000, cost=50, emission_t_per_mwh=0.5
    )
    return toy.add("Carbon", cap_year=2030, cap_mt=9).add("Carbon", cap_year=2040, cap_mt=2)


def curved():
    toy = backed([50]).station("Dam", [40], guaranteed_mw=39)
    return toy.curves("Dam", [(0, 290)], [(0, 100)])


BROKEN = {
    "cap": (
        a_cap(),
        "Carbon!C6",
        "The 2040 carbon cap cannot be met: the least possible is 4.38 Mt (Carbon!C6 allows 2).",
    ),
    "demand": (backed([50, 130]), "Demand!D6", "A, 2030, step 2 is short by 30 MW"),
    "retirement": (
        Toy([10], years=(2030, 2040)).plant("Old", 20, life=15),
        "Demand!D5",
        "A, 2040, step 1 is short by 10 MW",
    ),
    "an isolated zone": (
        Toy({"A": [5], "B": [7]}).plant("Gas", 100),
        "Demand!E5",
        "B, 2030, step 1 is short by 7 MW",
    ),
    "a slip of the hand": (
        Toy([10, 1000, 10, 10]).plant("Gas", capital=1, max_new_mw=50),
        "Demand!D6",
        "short by 950 MW",
    ),
    "maximum new": (
        Toy([80, 70]).plant("Gas", 20, capital=1, max_new_mw=50),
        "Build limits!E5",
        "need 60 MW",
    ),
    "a ban on building": (
        Toy([80, 70]).plant("Gas", 20, capital=1, max_new_mw=0),
        "Build limits!E5",
        "need 60 MW",
    ),
    "maximum total": (
        Toy([80, 70]).plant("Gas", 20, capital=1, max_total_mw=50),
        "Build limits!G5",
        "need 80 MW",
    ),
    "line limit": (
        Toy({"A": [0], "B": [30]}).plant("Gas", 100).line(5, capital=1, max_new_mw=10),
        "Line limits!D5",
        "need 25 MW",
    ),
    "minimum output": (
        Toy([60, 25]).plant("Coal", 100, min_output=0.4),
        "Operation!F5",
        "step 2: it is missed by 15 MW",
    ),
    "minimum output of new plant": (
        Toy([60, 25]).plant("Coal", capital=1, min_output=0.5),
        "Operation!F5",
        "missed by 5 MW",
    ),
    "ramping": (
        Toy([10, 60]).plant("Coal", 100, ramp_up_per_h=0.2),
        "Technologies!D5",
        "missed by 30 MW",
    ),
    "minimum charge": (
        backed([100, 100]).plant(
            "Store", 10, kind="storage", initial_level=0.5, min_charge=0.2, charge_efficiency=0.5
        ),
        "Operation!G5",
        "missed by 2 MW",
    ),
    "guaranteed output": (
        backed([50, 50]).station("Dam", [10, 14], guaranteed_mw=20),
        "Stations!G5",
        "most possible is 12 MW",
    ),
    "guaranteed output above demand": (
        backed([5, 50]).station("Dam", [40, 40], guaranteed_mw=20),
        "Stations!G5",
        "most possible is 5 MW",
    ),
    "guaranteed output at true head": (curved(), "Stations!G5", "most possible is 38 MW"),
    "minimum release": (
        backed([50, 50]).station("Dam", [10, 14], min_release_m3s=30, guaranteed_mw=1),
        "Water rules!D5",
        "most possible is 12 m3/s",
    ),
    "withdrawal": (
        backed([50]).station("Dam", [10], min_withdrawal_m3s=15),
        "Water rules!F5",
        "most possible is 10 m3/s",
    ),
    "maximum release": (
        backed([50, 50]).station("Dam", [90, 70], max_release_m3s=60),
        "Water rules!E5",
        "least possible is 80 m3/s",
    ),
    "spillway": (
        backed([50]).station("Dam", [90], max_turbine_m3s=40, max_spill_m3s=20),
        "Stations!K5",
        "least possible is 50 m3/s",
    ),
    "minimum volume": (
        backed([5, 5]).station("Dam", [1, 1], room=10, min_volume_m3=[50_000, 0]),
        "Reservoirs!F5",
        "most possible is 39,600 m3",
    ),
    "a surplus": (backed([5, -8]), "Demand!D6", "surplus of 8 MW"),
}


@pytest.mark.parametrize("name", BROKEN)
def test_the_true_cause_is_named_first(name):
    toy, place, words = BROKEN[name]
    result = toy.solve()
    first = result.messages[0]
    assert (result.status, f"{first.sheet}!{first.cell}") == ("infeasible", place), first
    assert words in first.text


@pytest.mark.parametrize(
    ("sheet", "row", "header", "value", "place"),
    [
        ("Carbon", 0, "Cap", -1, "Carbon!C5"),
        ("Water rules", 1, "Minimum release", 900, "Water rules!D6"),
        ("Stations", 2, "Guaranteed output", 250, "Stations!G7"),
    ],
)
@pytest.mark.long
def test_causes_in_the_example(sheet, row, header, value, place):
    study = build_study(with_cell(example_tables(), sheet, row, header, value))
    first = solve_study(study.with_settings(head="fixed"), Watch()).messages[0]
    assert f"{first.sheet}!{first.cell}" == place, first


def test_two_faults_at_once_are_both_named():
    toy = Toy({"A": [10], "B": [7]}).plant("Coal", 100, min_output=0.3)
    texts = [message.text for message in toy.solve().messages]
    assert "missed by 20 MW" in texts[0]
    assert "B, 2030, step 1 is short by 7 MW" in texts[1]


def test_other_ways_out_follow():
    second = BROKEN["maximum new"][0].solve().messages[1]
    assert second.text.startswith("Another way out: Demand cannot be met")


def test_an_unreachable_end_volume_is_caught_before_solving():
    toy = backed([5]).station("Upper", [2], downstream="Lower", travel_hours=1)
    with pytest.raises(prepshot_xl.InputError) as caught:
        toy.station("Lower", [1], room=10, end_volume_m3=50_000).study()
    assert str(caught.value.messages[0]).startswith("Error: Reservoirs!E6: Lower, 2030 cannot end")
    assert "reaches 46,800 m3" in caught.value.messages[0].text


def test_an_unbounded_study():
    toy = Toy({"A": [5], "B": [5]}).plant("Wind", capital=1, cost=-40)
    result = toy.line(capital=1, efficiency=0.5).solve()
    first = result.messages[0]
    assert (result.status, first.sheet, first.cell) == ("unbounded", "Costs", "F5")
    assert "Wind, A, 2030 earns 40 for each MWh" in first.text


def test_a_time_limit(example_book):
    first = prepshot_xl.solve(example_book, time_limit=0.001).messages[0]
    said = "The time limit of 0.001 seconds ran out at: "
    assert first.sheet is None
    assert first.text.startswith((f"{said}Building", f"{said}Solving"))


@pytest.mark.parametrize(("value", "status"), [(1, "infeasible"), ("lots", "invalid")])
def test_old_results_are_marked_and_kept(tmp_path, value, status):
    book = prepshot_xl.solve_workbook(save(small_toy(), tmp_path / "book.xlsm")).workbook
    assert prepshot_xl.solve_workbook(set_cells(book, "Existing plants", D6=value)).status == status
    for tab in ("Summary", "Charts", "Dispatch", "Chart data"):
        assert rows(book, tab)[2][0].startswith("OUT OF DATE")
    assert rows(book, "Summary")[7][0] == pytest.approx(330)
    assert "See the Messages tab" in text_of(book, "Start")
    assert rows(book, "Messages")[4][0] == "Error"
    prepshot_xl.solve_workbook(set_cells(book, "Existing plants", D6=100))
    assert rows(book, "Summary")[2][0].startswith("Solved")


def test_results_of_the_same_inputs_stay_current(tmp_path):
    book = prepshot_xl.solve_workbook(save(small_toy(), tmp_path / "book.xlsm")).workbook
    assert prepshot_xl.solve_workbook(book, time_limit=1e-9).status == "time_limit"
    assert rows(book, "Summary")[2][0].startswith("Solved")
