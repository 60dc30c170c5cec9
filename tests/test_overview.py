"""The schedule, spending, margin, levelised cost, fuel use and water of a plan."""

from datetime import datetime

import numpy as np
import pytest
from closure_cases import coal, old
from project_cases import project, two_towns
from random_studies import mixed_toy
from reserve_cases import product, provider
from studies import Toy, column

from prepshot_xl._results.report import plan_tabs
from prepshot_xl._results.tabs import placeholder_tab

approx = pytest.approx


def changes(result):
    table = result.tables["schedule"]
    keys = ["year", "asset", "name", "technology", "change"]
    return {tuple(row[keys]): round(row["change_mw"], 6) for _, row in table.iterrows()}


def row_of(result, table, **where):
    (found,) = zip(
        *(column(result, table, key, **where) for key in result.tables[table]), strict=True
    )
    return dict(zip(result.tables[table], found, strict=True))


def tabs_of(toy, result=None):
    tabs, _ = plan_tabs(toy.study(), result or toy.solve(), datetime(2030, 1, 1), "")
    return {tab.name: tab for tab in tabs}


def rows_of(block):
    """With None for a blank."""
    return [
        [
            None if value != value else round(value, 6) if isinstance(value, float) else value
            for value in row
        ]
        for row in zip(*block.values, strict=True)
    ]


def charts_of(tabs):
    return {chart.title: chart for chart in tabs["Charts"].charts}


def nation():
    """Demand is 100 MW. What stands gives 70, then 30 + 20 + 5, then 20 + 5 + 4."""
    toy = Toy([100], (2030, 2035, 2040), last_span_years=5)
    toy.plant("Coal").plant("Oil").plant("Gas", capital=1e6, lifetime_years=5)
    old(toy, 30, due=2038, built=2000, name="Old Mill")
    old(toy, 5, due=2060, built=2033)
    for year, mw in ((2030, 40), (2035, 0), (2040, 4)):
        toy.add("Existing capacity", technology="Oil", zone="A", year=year, residual_mw=mw)
    return project(toy, "Bay", 20, 6e6, technology="Wind", first_year=2035, last_year=2035).plant(
        "Wind", lifetime_years=30
    )


def test_the_schedule_names_what_has_a_name_and_follows_each_thing_to_its_end():
    assert changes(nation().solve()) == {
        (2030, "Plant", "", "Gas", "Built"): 30,
        (2035, "Plant", "", "Gas", "Retired"): -30,
        (2035, "Plant", "", "Oil", "Retired"): -40,
        (2035, "Plant", "", "Coal", "Committed"): 5,
        (2035, "Plant", "Bay", "Wind", "Built"): 20,
        (2035, "Plant", "", "Gas", "Built"): 45,
        (2040, "Plant", "Old Mill", "Coal", "Retired"): -30,
        (2040, "Plant", "", "Gas", "Retired"): -45,
        (2040, "Plant", "", "Oil", "Committed"): 4,
        (2040, "Plant", "", "Gas", "Built"): 71,
    }


def test_the_schedule_tab_has_years_across_and_totals_that_carry_forward():
    tab = tabs_of(nation())["Schedule"]
    (block,) = tab.blocks
    assert list(block.headers) == ["Name", "Group", "Change", "2030", "2035", "2040", "Total"]
    assert [[row[0], *row[3:]] for row in rows_of(block)] == [
        ["Capacity in service", 100, 100, 100, None],
        ["Carried forward", 70, 100, 100, None],
        ["Plus added", 30, 70, 75, 175],
        ["Less retired", None, 70, 75, 145],
        ["Capital cost (million USD)", 30, 51, 71, 152],
        ["Capacity added", 30, 70, 75, 175],
        ["Coal", None, 5, None, 5],
        ["Oil", None, None, 4, 4],
        ["Gas", 30, 45, 71, 146],
        ["Bay", None, 20, None, 20],
        ["Capacity retired", None, 70, 75, 145],
        ["Old Mill", None, None, 30, 30],
        ["Oil", None, 40, None, 40],
        ["Gas", None, 30, 45, 75],
    ]
    # The live writer leaves a tab's panes as they were first drawn.
    assert tab.frozen_columns == placeholder_tab("Schedule").frozen_columns == 1


def test_a_long_schedule_is_in_groups_with_subtotals():
    toy = Toy([0])
    for at in range(16):
        group = ("Wind", "Solar")[at % 2]
        toy.plant(f"P{at}", capital=1e6, min_new_mw=at + 1, technology_group=group)
    rows = [(row[0], row[-1]) for row in rows_of(tabs_of(toy)["Schedule"].blocks[0])]
    assert rows[2:5] == [
        ("Capital cost (million USD)", 136),
        ("Capacity added", 136),
        ("All Wind", 64),
    ]
    assert rows[13] == ("All Solar", 72)


def test_closures_and_extensions_are_told_from_retirement():
    closed = old(coal((30, 70, 70)), earliest=2030, name="Mill").solve()
    assert changes(closed) == {(2031, "Plant", "Mill", "Coal", "Closed early"): -10}
    extended = old(coal(), 4, due=2031, more=1, price=1, name="Mill").solve()
    assert changes(extended) == {
        (2031, "Plant", "Mill", "Coal", "Life extended"): 0,
        (2032, "Plant", "Mill", "Coal", "Retired"): -4,
    }
    assert row_of(extended, "levelised", technology="Coal")["fleet"] == "Existing"
    assert row_of(extended, "levelised", technology="Coal")["capital_per_mwh"] == approx(4 / 8)


def test_a_line_project_goes_by_its_name_and_is_not_counted_as_plant():
    toy = project(two_towns(), "Tie", 10, 30, line="AB")
    result = toy.solve()
    assert changes(result) == {(2030, "Line", "Tie", "", "Built"): 10}
    assert sum(column(result, "spending", "overnight_cost", technology="")) == approx(30)
    tabs = tabs_of(toy, result)
    names = [row[0] for row in rows_of(tabs["Schedule"].blocks[0])]
    assert names == ["Capacity in service", "Carried forward", "Lines added", "Tie"]
    assert list(charts_of(tabs)["Capital spending"].data.headers[1:]) == ["Lines"]


def test_spending_is_totalled_by_year_without_any_construction_time():
    tabs = tabs_of(nation())
    table, totals = tabs["Capital spending"].blocks
    assert "Interest during construction" not in table.headers
    assert rows_of(totals) == [[2030, 30], [2035, 51], [2040, 71]]


def test_tabs_with_nothing_to_say_stay_away():
    tabs = tabs_of(Toy([10]).plant("Coal", 20, cost=5))
    assert not {"Schedule", "Capital spending", "Fuel use", "Water balance"} & set(tabs)
    assert not {"Capital spending", "Fuel use", "Fuel cost"} & set(charts_of(tabs))


SEEDS = [1, 3, *(pytest.param(seed, marks=pytest.mark.long) for seed in (2, 6, 9, 13, 16, 19, 21))]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_tables_agree_with_the_others_whatever_the_features(seed):
    tables = mixed_toy(seed).solve().tables
    schedule, kinds = (
        tables["schedule"],
        {
            "built_mw": ["Built"],
            "committed_mw": ["Committed"],
            "retired_mw": ["Retired", "Closed early"],
        },
    )
    for table, keys, is_line in (
        ("capacity", ["year", "technology", "zone"], False),
        ("lines", ["year"], True),
    ):
        theirs = tables[table].astype(dict.fromkeys(keys[1:], str)).groupby(keys)
        for key, own in kinds.items():
            ours = schedule[
                ((schedule["asset"] == "Line") == is_line) & schedule["change"].isin(own)
            ]
            gaps = ours.groupby(keys)["capacity_mw"].sum().sub(theirs[key].sum(), fill_value=0)
            assert gaps.abs().max() < 1e-5

    water = tables["water"]
    leaving = water[
        [f"{key}_mm3" for key in ("turbined", "spilled", "withdrawn", "filling", "stored")]
    ]
    assert (water["local_mm3"] + water["upstream_mm3"]).tolist() == approx(
        leaving.sum(axis=1).tolist()
    )

    costs = tables["costs"]
    not_of_plants = (
        costs["kind"].astype(str).str.match("Line|Unserved|Imports|Export|Reserve short")
    )
    not_of_plants |= costs["item"].isin(["Offsets", "Imports"])
    assert tables["levelised"]["present_cost"].sum() == approx(
        costs["present_cost"][~not_of_plants].sum()
    )

    targets = tables["targets"][tables["targets"]["target"] == "Reserve margin"]
    margins = tables["margin"].dropna(subset="required_margin")
    assert (100 * margins["margin"]).tolist() == approx(targets["achieved"].tolist())


def two_peaks(**credits):
    """A peaks at 100 when B wants 20, and B at 60 when A wants 70: together, 130."""
    toy = Toy({"A": [100, 70], "B": [20, 60]}).line(100)
    toy.plant("Coal", 150, availability=[1, 0.8], capacity_credit=credits.get("coal"))
    sun = {"availability": [0.9, 0.5], "capacity_credit": credits.get("sun")}
    return toy.plant("Sun", 200, "B", "variable", **sun)


def test_without_credits_solar_is_not_firm_and_the_rest_counts_as_at_the_joint_peak():
    table = two_peaks().solve().tables["margin"]
    assert table["zones"].tolist() == ["All zones", "A", "B"]
    assert table["peak_mw"].tolist() == approx([130, 100, 60])
    assert table["installed_mw"].tolist() == approx([350, 150, 200])
    assert table["variable_mw"].tolist() == approx([200, 0, 200])
    assert table["margin"].tolist() == approx([120 / 130 - 1, 0.5, -1])
    assert set(table["basis"]) == {"Available at peak"}


def test_credits_are_used_where_they_are_given():
    system = row_of(two_peaks(sun=0.1).solve(), "margin", zones="All zones")
    assert (system["firm_mw"], system["basis"]) == (approx(140), "Credits and availability")
    toy = two_peaks(coal=0.9, sun=0.1).add("Targets", reserve_margin=0.15)
    result = toy.solve()
    system = row_of(result, "margin", zones="All zones")
    assert (system["margin"], system["required_margin"]) == approx((155 / 130 - 1, 0.15))
    assert 100 * system["margin"] == approx(column(result, "targets", "achieved")[0])
    chart = charts_of(tabs_of(toy, result))["Capacity against modelled peak demand"]
    assert rows_of(chart.data) == [["2030", 155, 195, 130, 149.5]]


def test_hydro_is_no_firmer_than_its_stations():
    toy = Toy([10]).plant("Hydro", 500, kind="hydro").station("Falls", [20], nameplate_mw=30)
    assert column(toy.solve(), "margin", "firm_mw") == approx([30])


def test_new_and_existing_capacity_have_their_own_costs():
    """Gas gives 10 + 4 MWh on 10 MW, of which 4 stand. The prices are 5 + 2 + 30 + 6, and 5 + 2."""
    toy = Toy([10, 4]).add("Economics", carbon_tax_per_t=4)
    toy.plant("Gas", 4, cost=5, capital=30, fixed_cost_per_mw_year=6, emission_t_per_mwh=0.5)
    result = toy.solve()
    new, existing = (row_of(result, "levelised", fleet=fleet) for fleet in ("New", "Existing"))
    parts = [f"{key}_per_mwh" for key in ("capital", "fixed", "running", "carbon", "earnings")]
    earned = (43 * 10 + 7 * 4) / 14
    assert [new[key] for key in parts] == approx([300 / 14, 60 / 14, 5, 2, earned])
    assert [existing[key] for key in parts] == approx([0, 60 / 14, 5, 2, earned])
    assert (new["generation_gwh"], new["capacity_factor"]) == approx((0.0084, 0.7))
    assert new["cost_per_mwh"] == approx(earned)


def test_the_levelised_cost_is_the_textbook_one():
    toy = Toy([10], (2030, 2035), rate=0.1, last_span_years=5)
    result = toy.plant("Gas", cost=7, capital=1000, lifetime_years=10).solve()
    # Annuities fall at the end of each year, and running costs and generation at its start.
    annuity = 1000 * 0.1 / (1 - 1.1**-10)
    assert column(result, "levelised", "cost_per_mwh") == approx([7 + annuity / 1.1])


def test_a_store_pays_for_its_charging():
    toy = Toy([0, 10]).plant("Sun", 100, kind="variable", cost=4, availability=[1, 0])
    toy.plant("Dear", 100, cost=50).plant("Store", kind="storage", capital=3, charge_efficiency=0.5)
    store = row_of(toy.solve(), "levelised", technology="Store")
    parts = [store[f"{key}_per_mwh"] for key in ("charging", "capital", "cost", "earnings")]
    assert parts == approx([8, 6, 14, 14])


def test_plant_that_never_runs_has_no_cost_per_mwh_but_is_paid_for_being_firm():
    toy = Toy([10]).plant("Coal", 10, cost=5, capacity_credit=1).add("Targets", reserve_margin=0.2)
    result = toy.plant("Peaker", cost=90, capital=12, capacity_credit=0.5).solve()
    peaker = row_of(result, "levelised", technology="Peaker")
    assert np.isnan(peaker["cost_per_mwh"])
    assert (peaker["earnings_to_cost"], peaker["present_cost"]) == approx((1, 48))
    assert row_of(result, "levelised", technology="Coal")["firm_per_mwh"] == approx(24)


def test_a_new_dam_has_its_own_output():
    toy = Toy([100, 100]).plant("Dear", 200, cost=50).station("Old", [40, 40], nameplate_mw=40)
    dam = {"station_candidate": "yes", "dam_cost_per_mw": 20, "dam_lifetime_years": 1}
    result = toy.station("Gorge", [10, 0], room=0, nameplate_mw=10, **dam).solve()
    new = row_of(result, "levelised", technology="Hydro", fleet="New")
    assert [new[key] for key in ("capacity_factor", "cost_per_mwh", "earnings_per_mwh")] == approx(
        [0.5, 20, 50]
    )
    assert changes(result) == {(2030, "Dam", "Gorge", "Hydro", "Built"): 10}


BY_FUEL = {"technology_fuel": "LNG", "fuel_cost_per_mwh": None, "emission_t_per_mwh": None}


def burning(toy):
    toy.add("Fuels", fuel_name="LNG", fuel_t_per_gj=0.05)
    return toy.add("Fuel prices", fuel="LNG", fuel_price_per_gj=2)


def test_what_is_freely_built_breaks_even_whatever_it_is_paid_for():
    toy = Toy([100, 60, 80], (2030, 2035), rate=0.07, last_span_years=5)
    new = {"lifetime_years": 20, "fixed_cost_per_mw_year": 2}
    toy.plant("Coal", 20, cost=10, capital=400, emission_t_per_mwh=1, capacity_credit=0.9, **new)
    burning(toy).plant(
        "Gas", capital=300, heat_rate_gj_per_mwh=8, capacity_credit=1, **new, **BY_FUEL
    )
    wind = {"availability": [0.2, 0.6, 0.3], "capacity_credit": 0.1}
    toy.plant("Wind", 10, kind="variable", capital=900, **wind, **new)
    toy.add("Targets", reserve_margin=0.4).add("Carbon", cap_year=2035, cap_mt=110e-6)
    toy.add("Targets", minimum_share=0.2, target_technologies="Wind", target_year=2030)
    toy.add("Fuel limits", limited_fuel="LNG", fuel_limit_year=2030, fuel_limit_pj=100e-6)
    product(toy, 5, reserve_variable_share=0.2)
    provider(provider(toy, "Coal", reserve_cost=3), "Gas", share=0.05)
    table = toy.solve().tables["levelised"]
    new = table[table["fleet"] == "New"].set_index("technology")
    assert new["earnings_to_cost"].to_dict() == approx({"Coal": 1, "Gas": 1, "Wind": 1})
    assert new["targets_per_mwh"]["Wind"] > 0.1 > -0.1 > new["reserves_per_mwh"]["Wind"]
    assert (new.loc["Gas", ["firm_per_mwh", "reserves_per_mwh", "carbon_per_mwh"]] > 0.1).all()


def freely_built(seed):
    """With nothing that holds building back, forces it, or makes it whole."""
    toy = mixed_toy(seed)
    records = toy.records
    records["Build limits"] = [row for row in records["Build limits"] if row.get("max_new_mw") == 0]
    on_capital = {"investment_ceiling", "public_debt_cap"}
    records["Targets"] = [row for row in records["Targets"] if not on_capital & set(row)]
    for sheet in (name for name in records if name.startswith("Project")):
        records[sheet] = []
    for row in records["Technologies"]:
        for key in (
            "technology_whole",
            "technology_construction_years",
            "technology_spending_profile",
        ):
            row.pop(key, None)
        if row.get("technology_commitment") == "whole units":
            del row["technology_commitment"]
    return toy


@pytest.mark.long
@pytest.mark.parametrize("seed", range(24))
def test_what_is_freely_built_breaks_even_among_all_features(seed):
    table = freely_built(seed).solve().tables["levelised"]
    new = table[(table["fleet"] == "New") & (table["technology"] != "Hydro")]
    assert new.set_index("technology")["earnings_to_cost"].to_dict() == approx(
        dict.fromkeys(new["technology"], 1), abs=1e-4
    )
    assert len(new)


def test_a_limit_on_building_shows_as_a_surplus():
    toy = Toy([10]).plant("Dear", 100, cost=50).plant("Gas", cost=5, capital=20, max_new_mw=4)
    assert column(toy.solve(), "levelised", "earnings_to_cost", fleet="New") == approx([2])


def test_earnings_far_above_all_costs_do_not_flatten_the_chart():
    toy = Toy([10]).plant("Dear", 100, cost=900).plant("Gas", cost=5, capital=15, max_new_mw=4)
    chart = charts_of(tabs_of(toy))["Cost and earnings of new capacity"]
    assert (rows_of(chart.data), chart.y_max) == ([["Gas (earns 900)", 20, 900]], 60)


def test_fuel_is_totalled_by_year_and_plant_without_one_is_named():
    toy = burning(Toy([3e5])).plant("Coal", 1e5, fuel_cost_per_mwh=1)
    for name, rate in (("Open", 10), ("Combined", 6)):
        toy.plant(name, 1e5, heat_rate_gj_per_mwh=rate, **BY_FUEL)
    tabs = tabs_of(toy)
    assert rows_of(tabs["Fuel use"].blocks[1]) == [[2030, 1.6, 1.6]]
    assert tabs["Fuel use"].cells[-1].value.endswith("no Fuel burnt: Coal.")
    assert "Fuel use, of plant that names its fuel" in charts_of(tabs)


def test_without_fuels_the_chart_is_of_what_fuel_costs():
    chart = charts_of(tabs_of(Toy([10]).plant("Coal", 20, fuel_cost_per_mwh=3)))["Fuel cost"]
    assert (list(chart.data.headers), rows_of(chart.data)) == (["Year", "Coal"], [["2030", 30]])


def test_water_is_followed_down_the_river():
    """The day stands for 1,000 hours, so 1 m3/s all day is 3.6 million m3."""
    toy = Toy([500, 500], hours_in_year=1000).plant("Dear", 1000, cost=50)
    taken = {"min_withdrawal_m3s": 5, "max_withdrawal_m3s": 5}
    drawn = {"room": 10, "end_volume_m3": 3600 * 6}  # 2 m3/s through both hours
    toy.station("Upper", [30, 10], downstream="Lower", travel_hours=0, **taken, **drawn)
    table = toy.station("Lower", [3, 3], room=0, nameplate_mw=8).solve().tables["water"]
    volumes = table.filter(like="_mm3").to_numpy() / 3.6
    assert volumes == approx(np.array([[20, 0, 17, 0, 5, 0, -2], [3, 17, 8, 12, 0, 0, 0]]))
    assert table["generation_gwh"].tolist() == approx([17, 8])
