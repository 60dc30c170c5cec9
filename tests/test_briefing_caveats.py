"""What would mislead if it went unsaid, against figures worked out by hand."""

from datetime import datetime

import pandas as pd
import pytest
from studies import Toy
from test_briefing_words import by_topic, solved
from test_weather_years import hydro_country, priced

from prepshot_xl._briefing import words
from prepshot_xl._results.report import plan_tabs
from prepshot_xl.cli import main

BY_CAPITAL, BY_RUNNING = {"capital": 9889, "cost": 11}, {"mw": 5, "cost": 9900}


def short_of_1_mw(scale=1, **last_resort):
    """Coal gives 99 + 99 + 100 MWh at 10 each. The peak is 1 MW more."""
    toy = Toy([99, 99, 101]).plant("Coal", 100, cost=10 * scale)
    return toy.plant("Spare", **last_resort) if last_resort else toy


def warnings_of(toy):
    return [each for each in toy.solve().messages if "stand-in" in each.text]


def top_of_levelised_cost(toy):
    tabs, _ = plan_tabs(toy.study(), toy.solve(), datetime(2030, 1, 1), "")
    return next(tab for tab in tabs if tab.name == "Levelised cost").cells[1].value


@pytest.mark.parametrize(("last_resort", "cell"), [(BY_CAPITAL, "D6"), (BY_RUNNING, "F6")])
def test_a_stand_in_is_known_by_its_costs(last_resort, cell):
    """It takes 9,900 of 12,880, for 1 MWh of 299."""
    (message,) = warnings_of(short_of_1_mw(**last_resort))
    assert (message.level, message.sheet, message.cell) == ("warning", "Costs", cell)
    assert "0.3% of the output and takes 77% of the cost" in message.text
    assert message.text.startswith("Spare ") and "in 2030, when it sets prices" in message.text


@pytest.mark.parametrize("scale", [1, 150], ids=["dollars", "shillings"])
def test_a_true_peaker_is_not_one(scale):
    """It takes 6.5% of the cost for 0.3% of the output."""
    assert not warnings_of(short_of_1_mw(scale, capital=27 * scale, cost=180 * scale))


def test_a_diesel_beside_free_plant_is_not_one():
    assert not warnings_of(short_of_1_mw(0, mw=5, cost=500))


def test_slides_own_up_to_a_stand_in():
    slides = by_topic(solved(short_of_1_mw(**BY_CAPITAL)))
    assert slides["Opening"].title.endswith("but relies on Spare to cover a likely shortage")
    for topic in ("Opening", "Costs", "Capacity against the peak"):
        assert slides[topic].points[0].endswith("in 2030, for 77% of the total cost.")
    assert "All demand is met" not in str(slides["Opening"].points)
    assert slides["What is built when"].points == ["Of this, 1 MW is Spare: likely a shortage."]
    assert slides["Warnings"].title.endswith("1 warning to weigh")


def test_levelised_cost_says_what_inflates_earnings():
    inflated = "Earnings are inflated: prices are set by "
    assert top_of_levelised_cost(short_of_1_mw(**BY_RUNNING)).startswith(f"{inflated}Spare")
    shedding = short_of_1_mw().add("Economics", unserved_cost_per_mwh=5000)
    assert top_of_levelised_cost(shedding).startswith(f"{inflated}unserved demand in 2030.")
    assert inflated not in top_of_levelised_cost(short_of_1_mw(mw=5, cost=50))


def test_a_zone_that_relies_on_another():
    """B has 3 MW for its 4, and is sent 2 for the one that it lacks."""
    toy = Toy({"A": [1], "B": [4]}).plant("Coal", 7, cost=9).plant("Gas", 3, "B", cost=1)
    slides = by_topic(solved(toy.line(5, efficiency=0.5)))
    peak = slides["Capacity against the peak"]
    assert peak.title.startswith("For the whole system, firm capacity covers")
    assert peak.points[0].startswith("B relies") and "25% below its peak in 2030" in peak.points[0]
    assert "is B, with 1 MWh received, after losses." in slides["The grid"].points[1]


def test_a_river_that_is_sold():
    """6 of 10 m3/s are sold for an hour, for 2,160. Gas gives 16 MWh, for 864."""
    toy = Toy([20]).plant("Gas", 20, cost=54)
    toy.station("Dam", [10], max_withdrawal_m3s=6, water_price_per_m3=0.1)
    said = "The plan sells water for 2,160 USD, or 250% of its costs. Dam withdraws 60% of its"
    slides = by_topic(solved(toy))
    assert said in str(slides["Opening"].points) and said in slides["Costs"].points[0]


def test_figures_of_several_weather_years_are_said_to_be_means():
    """8 MW of 10 are shed in one year of four."""
    slides = by_topic(solved(priced(hydro_country(gas_per_mw=300_000))))
    assert "17.5 GWh, or 20% of it, as a mean of the weather years" in str(slides["Opening"].points)
    assert slides["Opening"].note.endswith("means over 2 weather years.")
    assert slides["Capacity against the peak"].title.endswith("yet some demand goes unserved")


def test_each_figure_has_its_own_unit():
    tonnes, mw = words.counted_unit(5e9, "t"), words.power_unit(2e4)
    said = [tonnes(0), tonnes(2.89e8), tonnes(9.999e8), mw(696), mw(2720)]
    assert said == ["0 t", "289 million t", "1 billion t", "696 MW", "2.72 GW"]


def test_only_turns_that_matter_are_told():
    def told(*values):
        return words.turns(pd.Series(values, range(2030, 2034)), words.Unit(1, "t"))

    assert told(119, 15, 154, 149) == ", after a low of 15 t in 2031"
    assert told(10, 30, 2, 10) == ", after a peak of 30 t in 2031 and a low of 2 t in 2032"


def test_years_with_no_change_get_no_column():
    toy = Toy([10], years=range(2030, 2041)).plant("Oil", 10, life=14)
    grid = by_topic(solved(toy.plant("Sun", capital=1, lifetime_years=5)))["What is built when"]
    assert grid.exhibits[0].headers == ["MW", "2034", "2039", "Total"]


@pytest.mark.parametrize("head", ["fixed", "variable"])
def test_curves_are_questioned_only_at_variable_head(head):
    toy = Toy([5], head=head).station("Dam", [10])
    toy.curves("Dam", [(0, 50), (1e10, 51)], [(0, 0), (1e4, 1)])
    (message,) = (each for each in toy.study().messages if "design head" in each.text)
    assert message.level == {"fixed": "note", "variable": "warning"}[head]


def test_the_command_line_mentions_force(tmp_path, capsys):
    (taken := tmp_path / "taken.pptx").touch()
    assert main(["report", "plan.xlsx", "-o", str(taken)]) == 2
    assert "or add --force to replace it" in capsys.readouterr().err
