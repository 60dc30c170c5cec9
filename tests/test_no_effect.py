"""What a planner fills in either counts, or gets a message."""

import math
import random
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from studies import SHEET, Toy

from prepshot_xl import InputError, solve
from prepshot_xl._features import build_study, catalogue
from prepshot_xl._features.reservoirs import river
from prepshot_xl._model.compile import program_of
from prepshot_xl._study.checking.examine import examine
from prepshot_xl._study.messages import cell_name
from prepshot_xl._study.schema import Kind, Shape

_ = None


def system():
    """Everything in it counts."""
    periods = (("Wet", 165), ("Dry", 200))
    toy = Toy({"A": [8, 12], "B": [5, 6]}, (2030, 2035), periods, 0.05, hours_in_year=8760)
    toy.plant("Coal", 30, cost=20, emission_t_per_mwh=1)
    toy.plant("Sun", _, "A", "variable", capital=5e5, lifetime_years=20, availability=[0.9, 0.1])
    toy.plant("Store", 2, kind="storage", initial_level=0.5, storage_hours=4)
    return toy.line(9, lifetime_years=_).station("Dam", [3, 1], room=100, nameplate_mw=5)


def put(sheet, at=0, **values):
    def step(toy):
        toy.records[sheet][at] |= values

    return step


def add(sheet, **values):
    return lambda toy: toy.add(sheet, **values)


def setting(**values):
    return lambda toy: toy.settings.update(values)


def curves(toy):
    toy.curves("Dam", [(0, 190), (720_000, 210)], [(0, 0)])


def made(*steps):
    toy = system()
    for step in steps:
        step(toy)
    return toy


def said(toy):
    return [message for message in toy.study().messages if "no effect" in message.text]


CANDIDATE = put("Stations", station_candidate="yes", dam_cost_per_mw=1e6, dam_lifetime_years=50)
BUILD_COAL = put("Technologies", technology_buildable="yes")
COAL_COSTS = put("Costs", capital_cost_per_mw=2e6, lifetime_years=40)
BUILD_LINE = [
    put("Lines", line_buildable="yes"),
    put("Line costs", line_capital_cost_per_mw=1e5, line_lifetime_years=40),
]
CAP = add("Carbon", cap_mt=1)
OFFSET_PRICE = put("Economics", offset_price_per_t=30)
# The steps that leave a cell idle, its message, and the further steps that make it count.
CASES = {
    "overridden": (
        [add("Economics", zone=zone, discount_rate=0.1) for zone in "AB"],
        "Warning: Economics!C5",
        "row overrides it",
        [put("Economics", 2, discount_rate=_, unserved_cost_per_mwh=900)],
    ),
    "not interpolated": (
        [add("Costs", technology="Coal", year=2033, variable_cost_per_mwh=9)],
        "Warning: Costs!F9",
        "nothing is interpolated",
        [put("Costs", -1, year=2035)],
    ),
    "beyond the years": (
        [add("Economics", year=year, carbon_tax_per_t=9) for year in (2035, 2060)],
        "Note: Economics!D7",
        "other rows settle",
        [put("Economics", 1, year=2034)],
    ),
    "capital cost": ([COAL_COSTS], "Note: Costs!D5", "Can be built is no for Coal", [BUILD_COAL]),
    "used by a scenario": (
        [COAL_COSTS],
        "Note: Costs!D5",
        "Can be built is no",
        [
            lambda toy: toy.change(
                "S", "Technologies: Can be built", "set", "yes", technology="Coal"
            )
        ],
    ),
    "lifetime": (
        [put("Costs", lifetime_years=40)],
        "Note: Costs!I5",
        "Can be built is no",
        [put("Existing plants", existing_lifetime_years=_)],
    ),
    "hydro": (
        [put("Technologies", 3, technology_buildable=_), put("Costs", 3, wacc=0.1)],
        "Warning: Costs!J8",
        "unless Can be built says yes",
        [CANDIDATE],
    ),
    "build limit": (
        [add("Build limits", technology="Coal", max_new_mw=5)],
        "Note: Build limits!E6",
        "Can be built is no",
        [BUILD_COAL, COAL_COSTS],
    ),
    "total limit": (
        [add("Build limits", technology="Coal", max_total_mw=50)],
        "Note: Build limits!G6",
        "Can be built is no",
        [BUILD_COAL, COAL_COSTS],
    ),
    "cost elsewhere": (
        [add("Costs", technology="Coal", zone="B", fuel_cost_per_mwh=9)],
        "Note: Costs!G9",
        "neither stands nor can be built",
        [put("Costs", -1, zone="A", year=2030)],
    ),
    "variable ramp": (
        [put("Technologies", 1, ramp_up_per_h=0.2)],
        "Warning: Technologies!D6",
        "Sun is variable",
        [put("Technologies", 1, technology_type="dispatchable")],
    ),
    "slack ramp": (
        [put("Technologies", ramp_down_per_h=1.5)],
        "Note: Technologies!E5",
        "in one step",
        [setting(step_hours=0.5)],
    ),
    "credit": (
        [put("Technologies", at, capacity_credit=0.9) for at in range(4)],
        "Note: Technologies!G5",
        "no reserve margin",
        [add("Targets", reserve_margin=0.1)],
    ),
    "not storage": (
        [add("Storage", technology="Coal", charge_efficiency=0.9)],
        "Warning: Storage!F6",
        "not of type storage",
        [put("Storage", 1, technology="Store", period="Wet")],
    ),
    "seasonal level": (
        [
            add("Storage", technology="Store", period="Dry", initial_level=0.2),
            put("Technologies", 2, technology_seasonal="yes"),
        ],
        "Warning: Storage!H6",
        "Store is seasonal",
        [put("Technologies", 2, technology_seasonal="no")],
    ),
    "retired": (
        [
            add(
                "Existing plants",
                existing_technology="Coal",
                existing_zone="A",
                existing_year=2000,
                existing_mw=5,
                existing_lifetime_years=30,
            )
        ],
        "Warning: Existing plants!D7",
        "by the first modelled year",
        [put("Existing plants", -1, existing_year=2001)],
    ),
    "too late": (
        [
            add(
                "Existing lines",
                existing_line="AB",
                existing_line_year=2036,
                existing_line_mw=5,
                existing_line_lifetime_years=3,
            )
        ],
        "Warning: Existing lines!C6",
        "after the last modelled year",
        [put("Existing lines", -1, existing_line_year=2035)],
    ),
    "between years": (
        [
            add(
                "Existing lines",
                existing_line="AB",
                existing_line_year=2031,
                existing_line_mw=5,
                existing_line_lifetime_years=4,
            )
        ],
        "Warning: Existing lines!C6",
        "between two modelled years",
        [put("Existing lines", -1, existing_line_year=2032)],
    ),
    "line limit": (
        [add("Line limits", line_max_new_mw=5)],
        "Note: Line limits!D5",
        "no for AB",
        BUILD_LINE,
    ),
    "distance": (
        [put("Lines", line_km=90)],
        "Note: Lines!D5",
        "cost by distance",
        [*BUILD_LINE, put("Line costs", line_capital_cost_per_mw_km=900)],
    ),
    "travel time": (
        [put("Stations", travel_hours=1)],
        "Warning: Stations!E5",
        "Flows into is blank",
        [lambda toy: toy.station("Low", [1, 1]), put("Stations", downstream="Low")],
    ),
    "head loss": ([put("Stations", head_loss_m=1)], "Warning: Stations!L5", "no curves", [curves]),
    "fixed head": (
        [put("Stations", head_loss_m=1), curves, setting(head="fixed")],
        "Note: Stations!L5",
        "not used at fixed head",
        [setting(head="variable")],
    ),
    "one point": (
        [curves, put("Tailrace curves", tailrace_release_m3s=9)],
        "Note: Tailrace curves!B5",
        "constant level",
        [
            add(
                "Tailrace curves",
                tailrace_station="Dam",
                tailrace_release_m3s=0,
                tailrace_level_m=-1,
            )
        ],
    ),
    "head passes": ([setting(max_head_passes=5)], "Note: Settings!B13", "variable head", [curves]),
    "dam cost": (
        [put("Stations", dam_cost_per_mw=1e6)],
        "Warning: Stations!Q5",
        "not a candidate",
        [CANDIDATE],
    ),
    "late dam": (
        [put("Stations", station_year=2036)],
        "Warning: Stations!F5",
        "after the last modelled year",
        [put("Stations", station_year=2035)],
    ),
    "water price": (
        [add("Water rules", water_price_per_m3=0.1)],
        "Warning: Water rules!H5",
        "nothing may be withdrawn",
        [put("Water rules", min_withdrawal_m3s=1)],
    ),
    "schedule": (
        [add("Water rules", scheduled_release_m3s=2)],
        "Note: Water rules!I5",
        "only Value of hydropower",
        [put("Water rules", scheduled_release_m3s=_, min_release_m3s=1)],
    ),
    "offset price": (
        [OFFSET_PRICE, CAP],
        "Warning: Economics!F5",
        "Give an offset limit",
        [put("Economics", offset_share=0.1)],
    ),
    "offset limit": (
        [OFFSET_PRICE, put("Economics", offset_share=0.1)],
        "Note: Economics!G5",
        "no cap or budget",
        [CAP],
    ),
    "tax": (
        [add("Economics", zone="B", carbon_tax_per_t=9)],
        "Note: Economics!D6",
        "nothing in B emits",
        [put("Economics", 1, zone="A")],
    ),
    "cap": (
        [CAP, *(add("Carbon", cap_year=year, cap_mt=2) for year in (2030, 2035))],
        "Warning: Carbon!C5",
        "a row of its own",
        [put("Carbon", 2, cap_zones="A")],
    ),
    "target": (
        [add("Targets", target_year=year, investment_ceiling=9) for year in (_, 2030, 2035)],
        "Warning: Targets!H5",
        "a row of its own",
        [put("Targets", 2, target_zones="A")],
    ),
    "hours": (
        [setting(hours_in_year=8784)],
        "Note: Settings!B9",
        "weights on Periods override",
        [put("Periods", at, period_days=_) for at in (0, 1)],
    ),
    "growth": (
        [add("Demand growth", year=year, demand_growth=0.02) for year in (2030, 2031)],
        "Note: Demand growth!C5",
        "only after the first",
        [put("Demand growth", 1, year=2032)],
    ),
    "series": (
        [
            lambda toy: toy.series_rows(
                "Inflow", ["Dam"], [[_, _, _, 1], [_, "Wet", _, 2], [_, "Dry", _, 3]]
            )
        ],
        "Warning: Inflow!D5",
        "row overrides it",
        [lambda toy: toy.series_rows("Inflow", ["Dam"], [[_, _, _, 1], [_, "Wet", _, 2]])],
    ),
    "profile": (
        [
            lambda toy: toy.series_rows(
                "Profiles", ["availability of Sun"], [[_, "Wet", _, 0.3], [_, "Dry", _, 0.4]]
            ),
            add("Operation", technology="Sun", period="Dry", availability=0.2),
        ],
        "Note: Profiles!D6",
        "in its year and period",
        [put("Operation", 1, year=2030)],
    ),
}


def test_a_study_in_which_everything_counts_is_silent():
    assert system().study().messages == ()


@pytest.mark.parametrize("case", CASES)
def test_an_idle_cell_is_named_until_it_counts(case):
    steps, start, words, revival = CASES[case]
    found = [str(message) for message in said(made(*steps))]
    assert any(text.startswith(f"{start}: ") and words in text for text in found), found
    assert said(made(*steps, *revival)) == []


@pytest.mark.parametrize(
    ("changes", "cells"),
    [
        ([("Inflow", "multiply", 1, {})], ["E5"]),
        ([("Discount rate", "set", 0.05, {})], ["E5"]),
        ([("Costs: Capital cost", "set", 1e6, {"technology": "Coal"})], ["E5"]),
        ([("Technologies: Ramp up", "set", 0.1, {"technology": "Sun"})], ["E5"]),
        ([("Settings: Hours in a year", "add", 24, {})], ["E5"]),
        ([("Carbon: Cap", "set", math.inf, {})], ["E5"]),
        ([("Carbon: Cap", "set", 1, {}), ("Carbon: Cap", "set", 2, {})], ["E5"]),
        ([("Inflow", "multiply", 2, {}), ("Inflow", "set", 9, {})], ["E5"]),
        ([("Inflow", "set", 9, {}), ("Inflow", "set", 9, {})], ["E6"]),
        ([("Inflow", "set", 9, {}), ("Inflow", "multiply", 2, {})], []),
        ([("Inflow", "multiply", 2, {}), ("Inflow", "set", 9, {"year": 2030})], []),
        ([("Carbon: Cap", "set", 1, {})], []),
        ([("Growth", "set", 0.02, {"year": 2032})], []),
        (
            [
                ("Build limits: Maximum new", "set", 0, {}),
                ("Build limits: Maximum total", "set", 0, {"technology": "Sun"}),
            ],
            [],
        ),
    ],
)
def test_a_change_that_changes_nothing(changes, cells):
    toy = system()
    for *change, filters in changes:
        toy.change("S", *change, **filters)
    assert [(m.sheet, m.cell) for m in said(toy)] == [("Scenarios", cell) for cell in cells]


def test_a_parent_and_one_end_of_a_sensitivity_may_be_idle():
    toy = system().change("Wet", "Inflow", "multiply", 2)
    toy.change("Flood", "Inflow", "set", 9, parent="Wet").vary("Up", "Inflow", "multiply", 1, 2)
    toy.vary("Ramp", "Ramp up", "set", 0.1, 0.2, technology="Sun")
    assert [(m.sheet, m.cell) for m in said(toy)] == [("Sensitivities", "D6")]


def test_annual_energy_undoes_a_change_of_demand():
    toy = made(add("Demand growth", zone="B", annual_demand_gwh=50))
    study = toy.change("High", "Demand", "multiply", 1.2).study()
    assert study.variant("High")["demand_mw"][1] == pytest.approx(study["demand_mw"][1])
    (message,) = study.messages
    assert str(message).startswith("Warning: Scenarios!E5: This change does not alter how much B")
    assert toy.change("High", "Annual energy", "multiply", 1.2).study().messages == ()


def test_annual_energy_overrides_the_totals_of_each_year():
    toy = made(add("Demand growth", zone="B", annual_demand_gwh=50))
    toy.series_rows("Demand", "AB", [[2030, _, _, 5, 5], [2035, _, _, 6, 6]])
    (message,) = toy.study().messages
    assert (message.cell, "overrides the totals" in message.text) == ("D5", True)


def test_a_scenario_carries_the_workbooks_messages_and_none_for_what_it_switches_off():
    toy = made(put("Stations", travel_hours=1))
    study = toy.change("Dark", "Technologies: Can be built", "set", "no", technology="Sun").study()
    messages = study.variant("Dark").messages
    assert [m.cell for m in messages if "no effect" in m.text] == ["E5"]


def muddled(seed):
    """Tables with a random half of the cases above in them, as far as they go together."""
    rng, steps = random.Random(seed), []
    for idle_steps, _, _, revival in rng.sample(list(CASES.values()), len(CASES) // 2):
        more = [*idle_steps, *(revival if rng.random() < 0.4 else ())]
        with suppress(InputError):
            if not made(*steps, *more).study().scenarios:
                steps += more
    return made(*steps).tables()


def filled_cells(tables):
    """(sheet, row, column) of every number that is not a key or a setting."""
    for name, table in tables.items():
        sheet = SHEET[name]
        if sheet.shape in (Shape.SETTINGS, Shape.CHANGES):
            continue
        keys = [
            c.header
            for c in sheet.fixed_columns
            if c.kind is Kind.WHOLE and c.label != "Commissioned"
        ]
        for row, cells in enumerate(table.rows):
            if name.startswith("Existing") and 2035 in cells:
                continue  # commissioned in the last year, so any lifetime is long enough
            for at, cell in enumerate(cells):
                if isinstance(cell, int | float) and table.headers[at] not in keys:
                    yield name, row, at


def altered(tables, cell, how):
    name, row, at = cell
    rows = [list(each) for each in tables[name].rows]
    rows[row][at] = how(rows[row][at])
    return tables | {name: replace(tables[name], rows=rows)}


def address(cell):
    return cell[0], cell_name(cell[1] + 5, cell[2] + 1)


def idle_places(messages):
    return {(message.sheet, message.cell) for message in messages if "no effect" in message.text}


def what_is_solved(study):
    """The program, the heads with which its passes rewrite it, and the emissions reported."""
    program = program_of(study)
    m3, m3s = np.array([1e5, 5e5]), np.array([1.0, 3.0])
    heads_m = [
        river.true_head_m(study, at, m3, m3, m3s, m3s) for at in river.variable_head_stations(study)
    ]
    parts = (program.cost, program.low, program.high, program.row_low, program.row_high)
    return [np.asarray(part).tolist() for part in (*parts, *program.matrix.entries, heads_m)]


def unheeded_cells(seed, count=None):
    """Cells whose change alters nothing that is solved, and gets no message in their row."""
    tables = muddled(seed)
    before, cells = what_is_solved(build_study(tables)), list(filled_cells(tables))
    ways = (lambda v: v * 0.9 + 0.01, lambda v: v * 1.5 + 1, lambda v: v / 20, lambda v: v + 30)
    for cell in random.Random(seed).sample(cells, count or len(cells)):
        verdicts = []
        value = tables[cell[0]].rows[cell[1]][cell[2]]
        for how in (how for how in ways if how(value) != value):
            with suppress(InputError):
                study, messages = examine(catalogue(), altered(tables, cell, how))
                named = {(message.sheet, message.cell) for message in messages}
                is_row = cell[0].startswith("Existing")  # a plant that never counts is named once
                same_row = [(*cell[:2], at) for at in range(5)] if is_row else [cell]
                is_named = any(address(each) in named for each in same_row)
                verdicts.append(is_named or what_is_solved(study) != before)
                if verdicts[-1]:
                    break
        if verdicts and not any(verdicts):
            yield address(cell)


@pytest.mark.parametrize("seed", range(3))
def test_changing_a_cell_changes_the_program_or_a_message_names_it(seed):
    assert list(unheeded_cells(seed, count=20)) == []


@pytest.mark.parametrize("seed", range(3))
def test_what_is_said_to_have_no_effect_has_none(seed):
    tables = muddled(seed)
    study, messages = examine(catalogue(), tables)
    idle = [cell for cell in filled_cells(tables) if address(cell) in idle_places(messages)]
    altered_count = 0
    for cell in idle:
        with suppress(InputError):  # two rows that overlap must go on agreeing
            candidate = altered(tables, cell, lambda value: value * 0.9)
            build_study(candidate)
            tables, altered_count = candidate, altered_count + 1
    assert altered_count > 5
    cost = solve(study).total_cost
    assert cost
    assert solve(build_study(tables)).total_cost == pytest.approx(cost, rel=1e-9)
