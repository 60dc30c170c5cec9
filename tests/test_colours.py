"""Any two series of a chart can be told apart, by the colour-blind too."""

import random

import numpy as np
import pytest
from eyes import ciede2000, lab, least_distance, linear

from prepshot_xl._results.colours import BESIDE_TECHNOLOGIES, colours_for, colours_in_turn

CLEAR = 11  # about 2 can just be seen, side by side
KENYA = ["Backstop", "Imports", "Biomass", "Coal", "Geothermal", "Oil", "Hydro", "Gas", "Nuclear"]
KENYA += ["Solar", "Wind", "Battery", "Pumped storage"]
NAMES = [*KENYA, "Lignite", "Diesel", "Coal CCS", "Offshore wind", "PV", "Biogas", "CCGT", "水电"]
NAMES += ["Hydrogen", "Import from Peru", "Fuel", "Offsets", "Cap", "A", "B", "C", "D"]


def test_the_measure_gives_published_distances():
    one = np.array([[50, 2.6772, -79.7751], [50, 2.5, 0], [50, 2.5, 0]])
    other = np.array([[50, 0, -82.7485], [73, 25, -18], [50, 0, -2.5]])
    assert ciede2000(one, other) == pytest.approx([2.0425, 27.1492, 4.3065], abs=1e-4)


def test_the_measure_finds_what_people_confuse():
    assert least_distance(["8C564B", "A0522D"]) < CLEAR  # two browns
    red_and_green = ["D62728", "2CA02C"]
    assert ciede2000(*lab(linear(red_and_green))) > 60
    assert least_distance(red_and_green) < CLEAR


@pytest.mark.parametrize("pool", [KENYA, NAMES])
def test_any_ten_groups_differ_from_each_other_and_from_all_else_in_a_chart(pool):
    draw = random.Random(1)
    for _ in range(60):
        among = draw.sample(pool, draw.randint(10, len(pool)))
        colours = colours_for([*draw.sample(among, 10), *BESIDE_TECHNOLOGIES], among)
        assert least_distance([*colours.values(), "FFFFFF"]) > CLEAR, colours


def test_any_twelve_zones_differ():
    draw = random.Random(2)
    for _ in range(20):
        colours = colours_in_turn(draw.sample(NAMES, 12), NAMES)
        assert least_distance([*colours.values(), "FFFFFF"]) > CLEAR


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [("Solar PV", 85, 105), ("Hydro", 250, 290), ("Biomass boiler", 115, 150), ("Gas", 55, 80)],
)
def test_a_name_gets_its_customary_hue_whatever_comes_before_it(name, least, most):
    ((_, a, b),) = lab(linear([colours_for([*"ABCDEFGHIJKL", "Hydrogen", name])[name]]))
    assert least < np.degrees(np.arctan2(b, a)) % 360 < most


def test_a_name_keeps_its_colour_when_others_are_left_out():
    among = ["Tidal", "Gas", "Gas turbine", "Wave"]
    for give in (colours_for, colours_in_turn):
        assert give(["Wave", "Gas turbine"], among).items() <= give(among).items()
