"""Each constraint, bound and cost term, in a study small enough to solve by hand.

A case names the parts of the model that decide its answer, and is run again without each of them.
"""

import math
import threading
from dataclasses import replace

import closure_cases  # noqa: F401
import commitment_cases  # noqa: F401
import construction_cases  # noqa: F401
import convention_cases  # noqa: F401
import dam_cases  # noqa: F401
import debt_cases  # noqa: F401
import energy_cases  # noqa: F401
import flow_cases  # noqa: F401
import fuel_cases  # noqa: F401
import numpy as np
import plant_cases  # noqa: F401
import policy_and_season_cases  # noqa: F401
import project_cases  # noqa: F401
import pytest
import reserve_cases  # noqa: F401
import security_cases  # noqa: F401
import slice_cases  # noqa: F401
from agreement import METHODS, solved_by
from hand_cases import CASES, case
from studies import Toy, column

from prepshot_xl._model.compile import compile_model, program_of
from prepshot_xl._model.model import declared_model
from prepshot_xl._model.program import NoPlanError
from prepshot_xl._solve.whole_numbers import solve_once


def two_plants(demand, cheap_mw=100, **cheap):
    return Toy(demand).plant("Cheap", cheap_mw, cost=10, **cheap).plant("Dear", 100, cost=50)


def arbitrage(demand=(0, 10), **store):
    """Power is free in the first step, and costs 50 in the second."""
    toy = Toy(list(demand)).plant("Sun", 100, kind="variable", availability=[1, 0])
    return toy.plant("Dear", 100, cost=50).plant("Store", kind="storage", **store)


def two_zones(**settings):
    toy = Toy({"A": [0], "B": [10]}, **settings)
    return toy.plant("Cheap", 100, cost=10).plant("Dear", 100, zone="B", cost=50)


def river(demand, **settings):
    return Toy(demand, **settings).plant("Dear", 100, cost=50)


@case(8 * 10 + 4 * 50, "power_balance", "variable_cost", "output_mw.high", "unserved_mw.high")
def merit_order():
    return two_plants([12], cheap_mw=8)


@case(10 * (10 + 7), "fuel_cost")
def fuel():
    return two_plants([10], fuel_cost_per_mwh=7)


@case(10 * 10 + 100 * 3, "fixed_cost")
def fixed_cost_is_paid_on_idle_plant_too():
    return two_plants([10], fixed_cost_per_mw_year=3)


@case(4 * 10 + 6 * 50, "output_mw.low")
def minimum_output():
    return Toy([10]).plant("Cheap", 100, cost=10).plant("Dear", 20, cost=50, min_output=0.3)


@case(20 * 7, "investment_cost", "plant_in_service", "output_ceiling")
def availability_of_new_plant():
    return Toy([10]).plant("Wind", kind="variable", capital=7, availability=0.5)


@case(8 * 1 + (4 + 8) * 10 + 2 * 50, "output_floor")
def minimum_output_of_new_plant():
    # It must fit under the 4 MW of the first step at half load, so 8 MW at most.
    toy = Toy([4, 10]).plant("Cheap", capital=1, cost=10, min_output=0.5)
    return toy.plant("Dear", 100, cost=50)


@case(6 * 7 + 4 * 50, "new_mw.high")
def maximum_new():
    return river([10]).plant("New", capital=7, max_new_mw=6)


@case(3 * 70 + 7 * 50, "new_mw.low")
def minimum_new():
    return river([10]).plant("New", capital=70, min_new_mw=3)


@case(4 * 7 + 4 * 50, "capacity_mw.high")
def maximum_total_counts_existing_plant():
    return river([10]).plant("New", 2, capital=7, max_total_mw=6)


@case(4 * 70 + 4 * 50, "capacity_mw.low")
def minimum_total():
    return river([10]).plant("New", 2, capital=70, min_total_mw=6)


@case(10 * 10 + 10 * 50)
def existing_plant_retires_when_its_life_is_over():
    toy = Toy([10], years=(2030, 2031)).plant("Old", 10, cost=10, built=2001, life=30)
    return toy.plant("Dear", 100, cost=50)


@case(10 * 50 + 10 * 10)
def committed_plant_arrives_free():
    toy = Toy([10], years=(2030, 2031)).plant("Committed", 10, cost=10, built=2031)
    return toy.plant("Dear", 100, cost=50)


@case(10 * 8 + 10 * 8 / 2)
def new_plant_retires_and_only_years_in_the_horizon_are_paid():
    return Toy([10], years=(2030, 2031, 2032)).plant("New", capital=8, lifetime_years=2)


@case(100 * (1 + 1 / 1.1 + 1 / 1.21 + 1 / 1.331 + 1 / 1.4641))
def each_year_stands_for_those_up_to_the_next():
    return Toy([10], years=(2030, 2033), rate=0.1, last_span_years=2).plant("Cheap", 100, cost=10)


@case(10 * 1000 / (1 / 1.2 + 1 / 1.44 + 1 / 1.728) * (1 / 1.1 + 1 / 1.21))
def wacc_sets_the_annuity_and_the_discount_rate_its_value():
    toy = Toy([10], rate=0.1, last_span_years=2)
    return toy.plant("New", capital=1000, lifetime_years=3, wacc=0.2)


@case(10 * 10 * 24 * (100 + 265))
def weighted_periods():
    return Toy([10], periods=(("Wet", 100), ("Dry", 265))).plant("Cheap", 100, cost=10)


@case((2 + 7) * 10 + 3 * 50, "ramp_up")
def ramping_up():
    return two_plants([2, 10], ramp_up_per_h=0.05)


@case(2 * ((2 + 8) * 10 + 2 * 50), "ramp_down")
def ramping_down_in_steps_of_two_hours():
    toy = Toy([10, 2], step_hours=2).plant("Cheap", 100, cost=10, ramp_down_per_h=0.03)
    return toy.plant("Dear", 100, cost=50)


@case(2 * ((2 + 4) * 10 + 6 * 50))
def ramping_starts_afresh_in_each_period():
    toy = Toy([2, 10], periods="12").plant(
        "Cheap", 100, cost=10, ramp_up_per_h=0.02, ramp_down_per_h=0
    )
    return toy.plant("Dear", 100, cost=50)


@case(12 * 10)
def variable_plant_has_no_ramp_limit():
    return two_plants([2, 10], kind="variable", availability=1, ramp_up_per_h=0.01)


@case(6 * 10 + 4 * 30, "unserved_cost", "unserved_mw.low")
def unserved_energy():
    toy = Toy([10, 0]).plant("Cheap", 6, cost=10)
    return toy.add("Economics", unserved_cost_per_mwh=30)


@case(2 * 20 + 10 * 900)
def no_more_than_a_zones_demand_goes_unserved():
    toy = Toy({"A": [2], "B": [10]}).plant("None", 0).line(100)
    toy.add("Economics", zone="A", unserved_cost_per_mwh=20)
    return toy.add("Economics", zone="B", unserved_cost_per_mwh=900)


@case(10 * (10 + 0.5 * 30), "carbon_tax_cost")
def carbon_tax():
    return two_plants([10], emission_t_per_mwh=0.5).add("Economics", carbon_tax_per_t=30)


@case(1000 * (6 * 10 + 4 * 50), "carbon_cap")
def carbon_cap_meets_a_whole_years_emissions():
    toy = Toy([10], hours_in_year=1000).plant("Cheap", 100, cost=10, emission_t_per_mwh=0.5)
    return toy.plant("Dear", 100, cost=50).add("Carbon", cap_mt=0.003)


@case(10 * 10)
def carbon_cap_leaves_other_zones_alone():
    toy = two_zones().line(100).add("Costs", technology="Cheap", zone="A", emission_t_per_mwh=1)
    return toy.add("Carbon", cap_zones="B", cap_mt=0)


@case((10 - 5 * 0.8 * 0.5) * 50, "storage_balance", "charge_mw.high")
def storage_losses():
    return arbitrage(mw=5, charge_efficiency=0.8, discharge_efficiency=0.5)


@case(7 * 50, "level_mwh.high")
def storage_size():
    return arbitrage(mw=6, storage_hours=0.5)


@case(6 * 50, "storage_end")
def storage_ends_where_it_began():
    return arbitrage(mw=10, storage_hours=0.8, initial_level=0.5)


@case(10 / 0.25 * 2, "level_ceiling")
def size_of_new_storage():
    return arbitrage(capital=2, storage_hours=0.25)


@case(10 / 0.5 * 2, "charge_ceiling")
def charging_of_new_storage():
    return arbitrage(capital=2, charge_efficiency=0.5)


@case((2 - 1) * 2 * 50, "charge_mw.low")
def minimum_charge():
    store = {"initial_level": 0.5, "min_charge": 0.2, "charge_efficiency": 0.5}
    return river([0, 0]).plant("Store", 10, kind="storage", **store)


@case(10 * 1 + (2 - 1) * 50, "charge_floor")
def minimum_charge_of_new_storage():
    store = {"initial_level": 0.5, "min_charge": 0.2, "charge_efficiency": 0.5, "min_new_mw": 10}
    return river([0]).plant("Store", kind="storage", capital=1, **store)


@case(-2 * 5, "discharge_from_store")
def a_store_gives_only_what_it_held_before_the_step():
    # Paid to generate, the plant would burn energy in the store's losses: 4 in and 2 out.
    toy = Toy([0]).plant("Subsidised", 100, cost=-5)
    return toy.plant(
        "Store", 10, kind="storage", storage_hours=1, initial_level=0.2, charge_efficiency=0.5
    )


@case(5 * (10 + 2) + 6 * 50, "sent_mw.high", "sent_mw.low", "line_variable_cost")
def lossy_line():
    return two_zones().line(
        (5, 50), efficiency=0.8, variable_cost_per_mwh=2, reverse_efficiency=0.1
    )


@case(6 * (10 + 1) + 7 * 50)
def the_reverse_direction_has_its_own_terms():
    terms = {"reverse_efficiency": 0.5, "reverse_variable_cost_per_mwh": 1}
    return two_zones().line((50, 6), ends="BA", variable_cost_per_mwh=9, **terms)


@case(10 * 10 + (20 + 40) / 2 * 3, "line_fixed_cost")
def line_fixed_cost_is_paid_on_the_mean_capacity():
    return two_zones().line((20, 40), fixed_cost_per_mw_year=3)


@case(20 * 10 + 10 * (3 + 0.02 * 100), "line_investment_cost", "line_in_service", "flow_ceiling")
def a_new_line_serves_both_ways_and_is_paid_once():
    toy = Toy({"A": [0, 10], "B": [10, 0]}).plant("Day", 100, cost=10, availability=[1, 0])
    toy.plant("Night", 100, zone="B", cost=10, availability=[0, 1])
    return toy.line(capital=3, km=100, capital_cost_per_mw_km=0.02)


@case(6 * (10 + 3) + 4 * 50, "new_line_mw.high")
def maximum_new_line():
    return two_zones().line(capital=3, max_new_mw=6)


@case(10 * 10 + 15 * 3, "new_line_mw.low")
def minimum_new_line():
    return two_zones().line(capital=3, min_new_mw=15)


@case(5 * 10 + 3 * 3 + 5 * 50, "link_capacity_mw.high")
def maximum_total_line_binds_the_larger_direction():
    return two_zones().line((2, 4), capital=3, max_total_mw=7)


@case(10 * 10 + 13 * 3, "link_capacity_mw.low")
def minimum_total_line():
    return two_zones().line((2, 4), capital=3, min_total_mw=15)


@case(10 * 10 + 2 * (10 * 10 + 10 * 3))
def lines_old_and_new_retire():
    return two_zones(years=(2030, 2031, 2032)).line(10, capital=3, life=11)


@case(10 * 10 + 10 * 12 * (0.5 / 1.0 + 0.5 / 1.5))
def each_end_of_a_line_discounts_its_half():
    toy = two_zones().line(capital=12, wacc=0)
    return toy.add("Economics", zone="B", discount_rate=0.5)


@case((20 - 12) * 50, "water_balance", "spill_m3s.low")
def water_is_moved_between_steps():
    return river([10, 10]).station("Dam", [12, 0])


@case(7 * 50, "volume_change.high")
def maximum_volume():
    return river([0, 10]).station("Dam", [12, 0], room=3)


@case(7 * 50, "volume_change.low")
def minimum_volume():
    return river([10, 0]).station("Dam", [0, 12], room=3)


@case(2 * (10 - 1 - 2) * 50)
def the_end_volume_may_be_lower_than_the_start():
    return river([10], step_hours=2).station("Dam", [1], room=9, end_volume_m3=5 * 3600)


@case(7 * 50)
def evaporation():
    return river([0, 10]).station("Dam", [5, -2])


@case(4 * 50, "turbine_m3s.high")
def turbine_capacity():
    return river([10]).station("Dam", [20], max_turbine_m3s=6)


@case(3 * 50)
def nameplate():
    return river([10]).station("Dam", [20], nameplate_mw=7)


@case(10 * 5 + 6 * 50, "turbine_m3s.low")
def guaranteed_output():
    toy = river([13, 10]).plant("Morning", 100, cost=5, availability=[1, 0])
    return toy.station("Dam", [7, 0], guaranteed_mw=3)


@case(2 * 50, "release_limits")
def minimum_release():
    return river([0, 10]).station("Dam", [12, 0], min_release_m3s=4)


@case(3 * 50, "release_limits")
def maximum_release():
    return river([0, 10]).station("Dam", [12, 0], max_release_m3s=7)


@case(6 * 80 + 4 * 50, "spill_m3s.high")
def a_small_spillway_forces_water_through_dear_turbines():
    return river([10]).plant("Hydro", kind="hydro", cost=80).station("Dam", [9], max_spill_m3s=3)


@case(4 * 50, "withdrawal_m3s.low")
def withdrawn_water_leaves_the_river():
    toy = river([20]).station(
        "Upper", [12], min_withdrawal_m3s=4, downstream="Lower", travel_hours=0
    )
    return toy.station("Lower", [0])


@case(3 * 50 - 5 * 3600 * 0.02, "withdrawal_m3s.high", "water_income")
def water_is_sold_when_that_pays_more():
    return river([10]).station("Dam", [12], max_withdrawal_m3s=5, water_price_per_m3=0.02)


def delayed(hours, demand):
    toy = river(demand).station(
        "Upper", [8, 0, 0], room=0, nameplate_mw=0, downstream="Lower", travel_hours=hours
    )
    return toy.station("Lower", [0, 0, 0], room=0)


@case((10 - 8 * 0.25) * 50)
def a_delay_is_split_between_steps():
    return delayed(1.25, [0, 0, 10])


@case(2 * 50)
def a_delay_longer_than_the_period_wraps_around():
    return delayed(7, [0, 10, 0])


@case(6 * 50, "output_ceiling")
def hydro_obeys_its_technologys_capacity_and_availability():
    toy = river([10]).plant("Hydro", 8, kind="hydro", availability=0.5)
    return toy.station("One", [20]).station("Two", [20])


@case((6 + 8) * 50, "ramp_up")
def hydro_obeys_its_technologys_ramp_on_the_sum_of_nameplates():
    toy = river([0, 10, 16]).plant("Hydro", kind="hydro", ramp_up_per_h=0.1)
    return toy.station("One", [50] * 3, nameplate_mw=20).station("Two", [50] * 3, nameplate_mw=20)


def curved(demand, inflow, **station):
    """Head = 210 - 0.5 x release, against a design head of 200."""
    toy = river(demand, head_tolerance=1e-7, max_head_passes=40).station("Dam", inflow, **station)
    return toy.curves("Dam", [(0, 310)], [(0, 100), (10, 105)])


@case((50 - 40 * 190 / 200) * 50, "station_output")
def the_tailrace_curve_extends_past_its_end():
    return curved([50], [40])


@case((50 - 40 * (190 - 2 - 0.005 * 40**2) / 200) * 50)
def head_loss():
    return curved([50], [40], head_loss_m=2, head_loss_m_per_m3s2=0.005)


@case((50 - 30) * 50, "station_mw.high")
def nameplate_at_variable_head():
    return curved([50], [40], nameplate_mw=30)


@case(10 * 80 + 40 * 50, "station_mw.low")
def guaranteed_output_at_variable_head():
    toy = curved([50], [40], guaranteed_mw=10)
    return toy.add("Costs", technology="Hydro", zone="A", variable_cost_per_mwh=80)


@case((50 - 10 * (220 + 200) / 2 / 200) * 50)
def the_forebay_is_the_mean_of_its_levels_before_and_after():
    toy = river([50]).station("Dam", [0], room=10, end_volume_m3=0)
    return toy.curves("Dam", [(0, 300), (18_000, 305), (36_000, 320)], [(0, 100)])


@case(50 * 50)
def head_is_never_negative():
    toy = river([50]).station("Dam", [40], max_spill_m3s=0)
    return toy.curves("Dam", [(0, 100)], [(0, 120)])


@pytest.mark.parametrize("name", CASES)
def test_cost_is_as_worked_out_by_hand(name):
    make, cost, _ = CASES[name]
    study = make().study()
    for method in METHODS:
        result = solved_by(study, method)
        assert result.status == "optimal", (method, result.messages)
        assert result.head.converged, method
        assert result.total_cost == pytest.approx(cost, rel=1e-6), method
        assert sum(result.costs.values()) == pytest.approx(cost, rel=1e-6), method


def optimum(program):
    try:
        return solve_once(program, threading.Event()).cost
    except NoPlanError as stop:
        return {"unbounded": -math.inf}[stop.status]


def without(model, part):
    name, _, side = part.partition(".")
    model.outline.costs[:] = [cost for cost in model.outline.costs if cost.name != name]
    program = compile_model(model)
    if name not in model.outline.components:
        return program
    family = program.columns[name] if side else program.rows[name]
    changes = {}
    for field in [side] if side else ["row_low", "row_high"]:
        changes[field] = getattr(program, field).copy()
        changes[field][family.positions] = -np.inf if field.endswith("low") else np.inf
    return replace(program, **changes)


@pytest.mark.parametrize(
    ("name", "part"), [(name, part) for name, (_, _, parts) in CASES.items() for part in parts]
)
def test_the_answer_changes_without_the_part(name, part):
    study = CASES[name][0]().study()
    whole = optimum(program_of(study))
    assert abs(optimum(without(declared_model(study), part)) - whole) > 1e-3


def test_every_part_of_the_model_has_a_case():
    parts = set()
    for make, _, _ in CASES.values():
        program = program_of(make().study())
        parts |= {*program.rows, *(cost.name for cost in program.outline.costs)}
        for name, family in program.columns.items():
            # That a quantity is not negative needs no case of its own.
            if np.nan_to_num(program.low[family.positions], neginf=0).any():
                parts.add(f"{name}.low")
            if np.isfinite(program.high[family.positions]).any():
                parts.add(f"{name}.high")
    assert parts - {part for _, _, named in CASES.values() for part in named} == set()


def test_variable_head_spreads_release_as_calculus_says():
    # Output q x (210 - q/2) / 200 is concave, so 80 m3/s-hours go furthest as 40 and 40.
    result = curved([100, 100], [80, 0]).solve()
    assert column(result, "reservoirs", "turbine_m3s") == pytest.approx([40, 40], abs=0.1)
    assert column(result, "reservoirs", "head_m") == pytest.approx([190, 190], abs=0.1)
    assert result.total_cost == pytest.approx((200 - 2 * 38) * 50, rel=1e-6)


def test_a_run_that_stops_short_says_so():
    # The first pass takes the head of the mean river, 190 m. All 80 m3/s at once fall 170 m.
    toy = curved([100, 0], [40, 40])
    toy.settings["max_head_passes"] = 1
    result = toy.solve()
    assert not result.head.converged
    assert result.head.output_error == pytest.approx(1 - 170 / 190)
    assert any("did not converge" in message.text for message in result.messages)


def test_fixed_head_ignores_the_curves():
    toy = curved([50], [40])
    toy.settings["head"] = "fixed"
    assert toy.solve().total_cost == pytest.approx(10 * 50)
