"""Legal but probably wrong input, made in the example, gets a warning at its cell."""

import pytest
from studies import with_cell

from prepshot_xl._study.build import build_study
from prepshot_xl._study.example import example_tables


@pytest.mark.parametrize(
    ("sheet", "row", "header", "value", "cell", "words"),
    [
        ("Costs", 0, "Capital cost", 1900, "D5", "per kW"),
        ("Costs", 0, "Fixed cost", 45, "E5", "per kW"),
        ("Costs", 0, "Fuel cost", 0.024, "G5", "per kWh"),
        ("Costs", 0, "Emissions", 920, "H5", "kg per MWh"),
        ("Costs", 0, "WACC", 10, "J5", "1,000%"),
        ("Economics", 0, "Discount rate", 7, "C5", "type 7% or 0.07"),
        ("Economics", 0, "Discount rate", 0.0007, "C5", "multiply it by 100"),
        ("Economics", 0, "Unserved energy cost", 5, "E5", "per kWh"),
        ("Demand growth", 0, "Growth", 1, "C5", "type 7% or 0.07"),
        ("Technologies", 0, "Ramp up", 15, "D5", "type 7% or 0.07"),
        ("Periods", 0, "Weight", 1, "B5", "276 days, not a year"),
        ("Stations", 0, "Design head", 40, "I5", "against a design head of 40 m"),
        ("Carbon", 0, "Cap", 10_000_000, "C5", "million tonnes"),
        ("Operation", 0, "Minimum charge", 0.1, "G5", "Coal is not of type storage"),
        ("Demand", 2, "Coast", -5, "E7", "negative"),
    ],
)
def test_warning(sheet, row, header, value, cell, words):
    messages = build_study(with_cell(example_tables(), sheet, row, header, value)).messages
    assert [(m.level, m.sheet, m.cell) for m in messages] == [("warning", sheet, cell)]
    assert all(words in message.text for message in messages)


def test_volumes_in_millions():
    tables = example_tables()
    for header, value in (("Start volume", 3), ("Minimum volume", 1), ("Maximum volume", 5)):
        tables = with_cell(tables, "Reservoirs", 3, header, value)
    (message,) = build_study(tables).messages
    assert (message.cell, "millions of m3" in message.text) == ("G8", True)


def test_a_technology_that_can_never_be_used():
    tables = with_cell(example_tables(), "Operation", 3, "Availability", 0)
    for header, value in (
        ("Technology", "Nuclear"),
        ("Type", "dispatchable"),
        ("Can be built", "no"),
    ):
        tables = with_cell(tables, "Technologies", 6, header, value)
    assert [str(message) for message in build_study(tables).messages] == [
        "Warning: Technologies!A6: Gas can never be used: its availability is always 0.",
        "Warning: Technologies!A11: Nuclear can never be used: it stands nowhere in the modelled "
        "years, and cannot be built.",
    ]


def test_the_example_raises_none():
    assert build_study(example_tables()).messages == ()
