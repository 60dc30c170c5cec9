"""The result tables and the summary, against values worked out by hand."""

import openpyxl
import pytest
from books import rows, save, small_toy, text_of
from studies import Toy, column

import prepshot_xl
from prepshot_xl._results import report
from prepshot_xl._results.colours import colours_for


def test_capacity_built_committed_and_retired():
    toy = Toy([10], years=(2030, 2035, 2040)).plant("Gas", 6, capital=5, life=12, lifetime_years=30)
    toy.add(
        "Existing plants",
        existing_technology="Gas",
        existing_zone="A",
        existing_year=2033,
        existing_mw=1,
    )
    result = toy.solve()
    assert column(result, "capacity", "capacity_mw") == pytest.approx([10, 10, 10])
    assert column(result, "capacity", "built_mw") == pytest.approx([4, 5, 0])
    assert column(result, "capacity", "committed_mw") == [0, 1, 0]
    assert column(result, "capacity", "retired_mw") == pytest.approx([0, 6, 0])


def test_generation_and_curtailment():
    toy = Toy([4, 10], hours_in_year=2000).plant("Gas", 20, cost=50)
    result = toy.plant("Wind", 10, kind="variable", availability=[0.9, 0.5]).solve()
    assert column(result, "generation", "generation_gwh") == pytest.approx([5, 9])
    assert column(result, "generation", "curtailed_gwh") == pytest.approx([0, 5])
    assert column(result, "generation", "capacity_factor") == pytest.approx([0.125, 0.45])
    assert column(result, "dispatch", "curtailed_mw", technology="Wind") == pytest.approx([5, 0])


def test_present_and_annual_costs():
    toy = Toy([10], years=(2030, 2031), rate=0.25).plant(
        "New", capital=144, cost=3, lifetime_years=2
    )
    result = toy.solve()  # 144 is repaid by 100 a year: 100 / 1.25 + 100 / 1.5625
    assert column(result, "costs", "annual_cost", kind="Investment") == pytest.approx([1000, 1000])
    assert column(result, "costs", "present_cost", kind="Investment") == pytest.approx([1440, 0])
    assert column(result, "costs", "present_cost", kind="Variable") == pytest.approx([30, 24])


def test_lines_flows_and_zone_totals():
    toy = Toy({"A": [0], "B": [8]}, hours_in_year=1000).plant("Cheap", 100, cost=10)
    result = toy.line((50, 20), efficiency=0.8).solve()
    assert column(result, "flows", "received_mw", from_zone="A", to_zone="B") == pytest.approx([8])
    line = result.tables["lines"].iloc[0]
    assert list(
        line[["capacity_mw", "reverse_capacity_mw", "sent_gwh", "losses_gwh"]]
    ) == pytest.approx([50, 20, 10, 2])
    assert column(result, "zones", "net_import_gwh") == pytest.approx([-10, 8])
    assert column(result, "zones", "price_per_mwh", zone="B") == pytest.approx([12.5])


def test_reservoir_rows():
    toy = (
        Toy([0, 30])
        .plant("Dear", 100, cost=50)
        .station("Upper", [12, 0], room=3, downstream="Lower", travel_hours=0)
    )
    result = toy.station("Lower", [0, 1], room=0).solve()
    assert column(result, "reservoirs", "volume_m3", station="Upper") == pytest.approx(
        [21_600, 10_800]
    )
    assert column(result, "reservoirs", "spill_m3s", station="Upper") == pytest.approx([9, 0])
    assert column(result, "reservoirs", "inflow_m3s", station="Lower") == pytest.approx([9, 4])


def test_the_summary_holds_real_numbers(tmp_path):
    toy = Toy([10], years=(2030, 2040), rate=0.07).plant(
        "Coal", 20, cost=30, emission_t_per_mwh=0.5
    )
    result = prepshot_xl.solve_workbook(save(toy, tmp_path / "book.xlsm"))
    figures = [value for value in rows(result.workbook, "Summary")[7] if value is not None]
    assert figures == pytest.approx([300 * sum(1.07**-n for n in range(11)), 30, 0, 5, 0])
    assert prepshot_xl.load(result.workbook).fingerprint in text_of(result.workbook, "Summary")


def test_unserved_energy_is_on_the_summary(tmp_path):
    toy = Toy([10], hours_in_year=1000).plant("Gas", 6).add("Economics", unserved_cost_per_mwh=900)
    book = prepshot_xl.solve_workbook(save(toy, tmp_path / "book.xlsm")).workbook
    assert "most in A in 2030: 4 GWh" in text_of(book, "Summary")


def test_tabs_hold_the_same_numbers_as_the_dataframes(solved_example):
    frame = solved_example.tables["reservoirs"]
    written = rows(solved_example.workbook, "Reservoir use", 5)
    assert len(written) == 6 * 4 * 24 * 4
    for row, expected in zip(written, frame.itertuples(index=False), strict=True):
        assert row[:4] == expected[:4]
        assert row[4:] == pytest.approx(expected[4:], rel=1e-13)


def test_the_example_is_worth_exploring(solved_example):
    said = [(m.level, m.sheet) for m in solved_example.messages]
    assert said == [("note", "Stations"), ("note", "Full year")]  # the first is of a dam's filling
    assert solved_example.head.converged
    built = solved_example.tables["capacity"].groupby("technology", observed=True)["built_mw"].sum()
    assert (built[["Gas", "Wind", "Solar", "Battery"]] > 100).all()
    assert solved_example.tables["lines"]["built_mw"].sum() > 100
    assert (solved_example.tables["carbon"]["price_per_t"] > 1).sum() >= 3
    book = openpyxl.load_workbook(solved_example.workbook)
    assert (len(book["Summary"]._charts), len(book["Charts"]._charts)) == (4, 14)


def test_steps_beyond_the_row_limit_go_to_a_file(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "MOST_ROWS", 3)
    book = prepshot_xl.solve_workbook(save(small_toy(), tmp_path / "book.xlsm")).workbook
    assert "book steps.xlsx" in text_of(book, "Dispatch")
    written = [
        row[5] for n in (1, 2) for row in rows(tmp_path / "book steps.xlsx", f"Dispatch {n}", 5)
    ]
    assert written == pytest.approx([5, 0, 8, 4])


def test_no_two_technologies_share_a_colour():
    names = [
        "Coal",
        "Coal CCS",
        "Gas",
        "Gas turbine",
        "Onshore wind",
        "Offshore wind",
        "A",
        "B",
        "C",
        "Other",
    ]
    assert len(set(colours_for(names).values())) == len(names)
