"""Construction time: spending by calendar year, messages, and the audit."""

import datetime

import construction_cases as cases
import pytest
from agreement import solved_by
from construction_cases import OIL_UNTIL_2035, TWO_EVEN_YEARS, ceiling, gas, two_years
from studies import column

import prepshot_xl
from prepshot_xl._audit.audit import audit_plan
from prepshot_xl._audit.works import works_of
from prepshot_xl._features.construction.inputs import read_profile
from prepshot_xl._stress.year import operating_study
from prepshot_xl._study.messages import InputError


def spending(result):
    keys = ("calendar_year", "overnight_cost", "interest")
    return [column(result, "spending", key) for key in keys]


def said(messages, words):
    (message,) = [each for each in messages if words in each.text]
    return message


def cell_of(study, key, at):
    return tuple(study.place(key, at))


def test_spending_and_interest_fall_between_modelled_years():
    years, overnight, interest = spending(gas(3, "20; 50; 30").solve())
    assert years == [2032, 2033, 2034]
    assert overnight == pytest.approx([200, 500, 300])
    assert interest == pytest.approx([20, 220 * 0.21 + 50, 816.2 * 0.21 + 30])


def test_part_of_a_year_is_paid_for_in_its_middle():
    years, overnight, interest = spending(gas(1.5).solve())
    assert (years, overnight) == ([2033, 2034], pytest.approx([1000 / 3, 2000 / 3]))
    assert sum(interest) == pytest.approx(1000 / 3 * 1.21**1.25 + 2000 / 3 * 1.1 - 1000)


def test_a_profile_is_stretched_over_the_time():
    result = gas(4, "20; 80").solve()
    assert spending(result)[1] == pytest.approx([100, 100, 400, 400])
    assert said(result.messages, "each share is spread over 2 years").level == "note"


def test_what_takes_no_time_is_paid_for_as_it_enters_service():
    result = gas().plant("Quick", capital=900).solve()
    assert column(result, "spending", "calendar_year", item="Quick") == [2030]
    assert column(result, "spending", "overnight_cost", item="Quick") == pytest.approx([9000])


def test_the_first_ceiling_reaches_back_for_its_own_span():
    # Of 2022 to 2029, it sees the four years from 2026.
    toy = gas(8).add("Build limits", technology="Gas", year=2030, min_new_mw=4)
    result = ceiling(toy, 2030, 1000).solve()
    assert spending(result)[0] == list(range(2022, 2030))
    assert column(result, "targets", "achieved") == pytest.approx([200 / 5e6])
    assert said(result.messages, "What must be built in 2030 is taken to be under way")


def test_a_ceiling_is_priced_by_the_spending_that_it_sees():
    # 20 more buys a MW, which saves 1,000 and costs 100.
    result = cases.ceiling_sees_spending_ahead_of_service().solve()
    assert column(result, "targets", "price") == pytest.approx([900 / 20])
    assert result.price_mismatch < 1e-9


@pytest.mark.parametrize(
    "text",
    ["25;75", "25, 75", "25,75", "25% 75%", "25/75", "0.25 0.75", "0,25; 0,75", "25 %; 75 %"],
)
def test_ways_to_type_a_profile(text):
    assert read_profile(text) == pytest.approx([0.25, 0.75])
    works = works_of(gas(2, text).study(), "technology", 1)
    assert [share for _, share, _ in works.payments()] == pytest.approx([0.75, 0.25])


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        (30.7, "Excel may have made one number"),
        (datetime.datetime(1970, 10, 20), "Excel may have made one number"),
        ("20; 50; 20", "add up to 90"),
        ("0.5%; 0.5%", "add up to 1,"),
        ("120; -20", "not a list of shares"),
        ("even", "not a list of shares"),
    ],
)
def test_a_faulty_profile_is_refused_at_its_cell(typed, words):
    with pytest.raises(InputError) as fault:
        gas(3, typed).study()
    message, sound = said(fault.value.messages, words), gas(2, "50; 50").study()
    assert (message.sheet, message.cell) == cell_of(sound, "technology_spending_profile", 1)


@pytest.mark.parametrize(
    ("toy", "level", "words"),
    [
        (gas(5), "note", "cannot enter service before 2035"),
        (gas(6), "warning", "can never build it"),
        (gas(36), "warning", "months are meant"),
        (gas(None, "50; 50"), "warning", "Gas has no Construction time"),
        (gas(technology_buildable="no"), "note", "nothing that takes it from Gas"),
        (cases.dam(station_construction_years=1), "note", "nothing that takes it from Hydro"),
    ],
)
def test_the_planner_is_told(toy, level, words):
    message = said(toy.study().messages, words)
    assert (message.level, message.sheet) == (level, "Technologies")


def test_no_plan_is_put_down_to_the_construction_time():
    study = two_years().plant("Gas", capital=100, technology_construction_years=2).study()
    result = prepshot_xl.solve(study)
    first = result.messages[0]
    assert result.status == "infeasible"
    assert "too long for Gas, A, 2030" in first.text and "10 MW" in first.text
    assert (first.sheet, first.cell) == cell_of(study, "technology_construction_years", 0)


def test_no_plan_is_put_down_to_the_time_of_a_project():
    toy = two_years().plant("Gas", capital=100, lifetime_years=9, technology_buildable="no")
    cases.project(toy, technology="Gas", zone="A", mw=10, construction_years=2)
    assert said(toy.solve().messages, "too long for First, 2030").sheet == "Projects"


def test_a_ceiling_sees_the_spending_on_a_project():
    # A fifth of its 1,000 falls in 2030.
    for most, rows in ((199, 0), (201, 5)):
        result = ceiling(cases.project(construction_years=5), 2030, most).solve()
        assert len(column(result, "spending", "calendar_year", item="First")) == rows


def test_a_project_is_ranked_in_a_year_that_it_can_make_and_with_its_interest():
    # In 2030 it would earn five times as much.
    result = cases.project(cost=0.02).solve()
    break_even = 10 * 1000 / (TWO_EVEN_YEARS * 1.21) / 1e6
    assert column(result, "projects", "break_even_cost") == pytest.approx([break_even])


def test_the_audit_sees_a_project_that_is_too_soon():
    early = cases.project_that_is_due_sooner_is_under_way().solve()
    assert failed_checks(cases.project().study(), early) == {"construction time"}


def test_a_cap_that_cannot_be_met_in_time_names_the_construction_time_too():
    toy = two_years().plant("Coal", 100, emission_t_per_mwh=1).add("Carbon", cap_mt=4e-6)
    result = toy.plant("Clean", capital=100, technology_construction_years=2).solve()
    assert "6 MW" in said(result.messages, "too long for Clean, A, 2030").text


def test_a_stress_test_holds_what_was_built():
    study = gas().study()
    result = solved_by(operating_study(study, prepshot_xl.solve(study), 2035), "simplex")
    assert column(result, "capacity", "capacity_mw", technology="Gas") == pytest.approx([10])
    assert result.tables["spending"].empty


def test_scenarios_change_the_time_and_the_profile():
    toy = gas(1).change("Late", "Technologies: Construction time", "multiply", 2, technology="Gas")
    toy.change("Early", "Technologies: Spending profile", "set", "100; 0", parent="Late")
    study = toy.study()
    late, early = (prepshot_xl.solve(study.variant(name)) for name in ("Late", "Early"))
    assert late.total_cost == pytest.approx(OIL_UNTIL_2035 + 1210 * TWO_EVEN_YEARS)
    assert early.total_cost == pytest.approx(OIL_UNTIL_2035 + 1210 * 1.1**3)


def failed_checks(study, result, **tables):
    audit = audit_plan(study, {**result.tables, **tables}, result.total_cost)
    return {check for check, excess in audit.violations.items() if excess > 1e-6}


def test_the_audit_sees_a_plan_that_is_too_soon_or_pays_no_interest():
    assert {"construction time", "total cost"} <= failed_checks(gas().study(), gas(None).solve())


@pytest.mark.parametrize("key", ["calendar_year", "overnight_cost", "interest"])
def test_the_audit_sees_a_wrong_table_of_spending(key):
    result = gas().solve()
    table = result.tables["spending"]
    wrong = table.assign(**{key: table[key] + 1})
    assert failed_checks(gas().study(), result, spending=wrong) == {"capital spending"}


def test_the_audit_sees_spending_above_an_earlier_ceiling():
    study = cases.ceiling_sees_spending_ahead_of_service().study()
    assert failed_checks(study, gas(5, wacc=0).solve()) == {"investment ceiling"}
