"""The study of one modelled year in which a plan's plant, lines and dams stand."""

import pytest
from agreement import METHODS, solved_by
from random_studies import mixed_toy
from studies import Toy, column
from test_whole_numbers import with_engines
from whole_features import WHOLE_ENGINES

import prepshot_xl
from prepshot_xl._model.compile import program_of
from prepshot_xl._stress.year import operating_study


def operated(planned, real, year=2030, method="simplex"):
    return solved_by(operating_study(real.study(), planned.solve(), year), method)


def by_name(result, key):
    return {limit.name: getattr(limit, key) for limit in result._limits}


def test_what_stands_in_the_year_is_a_bound_and_no_more_can_be_built():
    def toy(peak_mw):
        made = Toy({"A": [0, 0], "B": [peak_mw, 4]}, years=(2030, 2031, 2032))
        made.add("Demand growth", demand_growth=1).plant("Old", 3, cost=1, life=11)
        return made.plant("Gas", capital=30, cost=10, lifetime_years=2).line(capital=5)

    # The plan has 20 MW of gas and of line in 2031, when the old plant has gone.
    study = operating_study(toy(13).study(), toy(10).solve(), 2031)
    result = solved_by(study, "simplex")
    assert column(result, "capacity", "capacity_mw") == pytest.approx([20])
    assert column(result, "lines", "reverse_capacity_mw") == pytest.approx([20])
    assert column(result, "prices", "unserved_mw", zone="B") == pytest.approx([6, 0])
    rows = program_of(study).rows
    assert [len(rows[name].positions) for name in ("output_ceiling", "flow_ceiling")] == [0, 0]


def coal_and_gas(demand):
    toy = Toy(demand).plant("Coal", 100, cost=10, emission_t_per_mwh=1)
    return toy.plant("Gas", 60, cost=30, emission_t_per_mwh=0.5).add("Carbon", cap_mt=80e-6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("demand_mw", "emitted_t", "cost"),
    [
        (100, 80, 60 * 10 + 40 * 30),  # the plan itself, though coal and gas tie at its price
        (90, 80, 70 * 10 + 20 * 30),
        (140, 110, 80 * 10 + 60 * 30),  # all the gas there is; no load is shed for the cap
    ],
)
def test_a_cap_is_priced_and_its_price_is_no_cost(demand_mw, emitted_t, cost, method):
    result = operated(coal_and_gas([100]), coal_and_gas([demand_mw]), method=method)
    assert result.total_cost == pytest.approx(cost, rel=1e-4)
    assert by_name(result, "achieved") == pytest.approx({"Carbon cap": emitted_t / 1e6}, rel=1e-4)


def test_a_target_is_missed_where_meeting_it_costs_more_than_its_price():
    def toy(wind):
        made = Toy([100]).plant("Coal", 100, cost=10).plant("Wind", 100, kind="variable", **wind)
        made.plant("Wood", 20, cost=25).plant("Straw", 100, cost=26)
        return made.add("Targets", target_technologies="Wind, Wood, Straw", minimum_share=0.5)

    result = operated(toy({"availability": 0.4}), toy({"availability": 0.1}))
    assert column(result, "dispatch", "output_mw") == pytest.approx([70, 10, 20, 0])
    assert by_name(result, "achieved") == pytest.approx({"Minimum share of Wind, Wood, Straw": 30})


def test_a_budget_is_shared_out_as_the_plan_spends_it():
    toy = Toy([100], years=(2030, 2032), rate=0.1).add("Targets", carbon_budget=200e-6)
    toy.plant("Coal", 100, cost=10, emission_t_per_mwh=1).plant("Clean", 100, cost=30)
    # The later year abates first, as its costs are discounted: 2 x 100 t, and then none.
    first, last = (operated(toy, toy, year) for year in (2030, 2032))
    assert (first.emissions[2030], last.emissions[2032]) == pytest.approx((100, 0), abs=1e-6)
    assert by_name(first, "limit") == pytest.approx({"Carbon budget for the year": 100e-6})


def test_a_budget_is_priced_for_each_tonne_of_a_year():
    def toy(demand_mw):
        made = Toy([demand_mw], last_span_years=5).add("Targets", carbon_budget=5 * 60e-6)
        made.plant("Coal", 200, cost=10, emission_t_per_mwh=1).plant("Wood", 50, cost=30)
        return made.plant("Straw", 100, cost=31)

    # At 20 a tonne, wood replaces coal and straw does not.
    assert operated(toy(100), toy(130)).emissions[2030] == pytest.approx(80)


def test_a_partly_built_dam_has_that_part_of_its_turbines_and_reservoir():
    def toy(demand, inflow):
        made = Toy(demand).plant("Gas", 100, cost=50)
        dam = {"station_candidate": "yes", "dam_cost_per_mw": 20, "dam_lifetime_years": 1}
        made.station("Site", inflow, room=20, nameplate_mw=100, **dam)
        return made.curves("Site", [(0, 50)], [(0, 0)])  # which a candidate does not follow

    planned = toy([40, 40], [100, 100])
    assert column(planned.solve(), "dams", "share") == pytest.approx([0.4])
    result = operated(planned, toy([90, 90], [100, 0]))
    assert column(result, "reservoirs", "output_mw") == pytest.approx([40, 0.4 * 20])


def test_what_no_feature_holds_is_refused(add_feature):
    add_feature(WHOLE_ENGINES)
    toy = with_engines(Toy([10, 5]).plant("Gas", 100, cost=50))
    with pytest.raises(prepshot_xl.InputError, match="which a stress test cannot hold fixed"):
        operated(toy, toy)


@pytest.mark.parametrize("seed", range(4))
def test_a_plan_in_its_own_time_gives_its_own_year(seed):
    toy = mixed_toy(seed, head="fixed")
    toy.records["Economics"] = [row for row in toy.records["Economics"] if "zone" not in row]
    study = toy.study()
    plan = solved_by(study, "simplex")
    for year in study.years:
        result = solved_by(operating_study(study, plan, year), "simplex")
        costs = plan.tables["costs"].query(f"year == {year}")
        running = costs["annual_cost"][
            ~costs["kind"].str.contains("nvestment|Closure|Life extension")
        ].sum()
        assert result.total_cost == pytest.approx(running, rel=1e-6)
        claimed = [each for each in plan._limits if study.years[each.year] == year]
        assert by_name(result, "limit") == pytest.approx({c.name: c.limit for c in claimed})
