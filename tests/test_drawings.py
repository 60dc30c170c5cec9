"""The drawings of the network and the rivers: what they say, and that it can be read."""

import itertools
import math
import random
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from books import edit, package_faults, save
from studies import Toy

import prepshot_xl
from prepshot_xl._results import colours
from prepshot_xl._results.drawings import cascades, drawings_of, network, placement
from prepshot_xl._results.drawings.placement import places
from prepshot_xl._results.drawings.shapes import area_of
from prepshot_xl._results.report import plan_tabs


def drawn(toy):
    return drawings_of(toy.study(), toy.solve().tables)


def figures_of(drawing, name):
    at = [list(label.lines) for label in drawing.labels].index([name])
    return list(drawing.labels[at + 1].lines)


def label(drawing, first_line):
    (found,) = (each for each in drawing.labels if each.lines[0] == first_line)
    return found


def nearest(drawing, to, is_wanted):
    """Of the strokes that are wanted, by the middle of their points."""
    wanted = [stroke for stroke in drawing.strokes if is_wanted(stroke)]
    return min(wanted, key=lambda stroke: math.dist(np.mean(stroke.points, axis=0), to[:2]))


def line_of(drawing, first_line):
    """Its label's lines, its pen, and the name of the box that its arrow points at."""
    text = label(drawing, first_line)
    arrow = nearest(drawing, text, lambda stroke: len(stroke.points) % 4 == 0)
    wire = nearest(drawing, arrow.points[-1], lambda stroke: len(stroke.points) == 2)
    tip, left, right = np.array(arrow.points[:3])
    end = max(wire.points, key=lambda point: np.dot(point, tip - (left + right) / 2))
    box = min((each for each in drawing.labels if each.bold), key=lambda b: math.dist(b[:2], end))
    return list(text.lines), wire.pen, box.lines[0]


def segments(drawing):
    return [pair for stroke in drawing.strokes for pair in itertools.pairwise(stroke.points)]


def assert_legible(drawing):
    """By sampling the strokes, and not with the layout's own test of crossing."""
    areas = np.array([area_of(each) for each in drawing.labels])
    low, high = areas[:, :2] - areas[:, 2:] / 2, areas[:, :2] + areas[:, 2:] / 2
    assert (low >= 0).all() and (high <= (drawing.width_px, drawing.height_px)).all()
    overlaps = ((low[:, None] < high - 0.01) & (low < high[:, None] - 0.01)).all(axis=2)
    assert overlaps.sum() == len(areas)
    points = np.vstack([np.linspace(*s, 2 + int(math.dist(*s) / 5)) for s in segments(drawing)])
    assert not ((low[:, None] < points) & (points < high[:, None])).all(axis=2).any()
    assert max(len("\n".join(each.lines)) for each in drawing.labels) <= 255


def crossings(lines):
    def side(a, b, point):
        return (b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0])

    return sum(
        side(a, b, c) * side(a, b, d) < -1e-6 and side(c, d, a) * side(c, d, b) < -1e-6
        for (a, b), (c, d) in itertools.combinations(lines, 2)
    )


def grid(names, pairs):
    toy = Toy({name: [10 + 7 * at] for at, name in enumerate(names)}, hours_in_year=8760)
    for at, name in enumerate(names):
        toy.plant(f"Plant {at}", 1000, zone=name, cost=1 + at * 5 % 7)
    for at, (start, end) in enumerate(pairs):
        toy.line(20 + 5 * at, ends=f"Line {at}", **{"from": names[start], "to": names[end]})
    return toy


def test_zones_and_lines_have_their_figures_in_the_first_year_and_the_last():
    """A has all the plant. B takes 30 MW on average and C 10, over 1,000 hours."""
    demand = {"A": [5, 5], "B": [20, 40], "C": [10, 10]}
    toy = Toy(demand, years=(2030, 2035), hours_in_year=1000).plant("Coal", 100, cost=1)
    toy.line((8, 25), capital=1, ends="BA", lifetime_years=50)  # 15 MW more are needed towards B
    toy.line(10, ends="AC", life=12).line(None, ends="CB")
    toy.add("Existing lines", existing_line="AC", existing_line_year=2033, existing_line_mw=12)
    toy.records["Existing lines"][-1]["existing_line_lifetime_years"] = 50
    (first, last), notes = drawn(toy)
    assert (first.title, last.title) == ("Zones and lines, 2030", "Zones and lines, 2035")
    assert figures_of(last, "A") == ["100 MW installed", "5 GWh demand"]
    assert figures_of(last, "B") == ["0 MW installed", "30 GWh demand"]
    assert line_of(last, "40 MW") == (
        ["40 MW", "(23 MW back)", "of which 15 new", "30 GWh"],
        (colours.MOSS, 6, False),
        "B",
    )
    assert line_of(first, "10 MW") == (["10 MW", "10 GWh"], (colours.BLUE, 2, False), "C")
    assert line_of(last, "12 MW, new")[1:] == ((colours.RUST, 2.5, False), "C")
    assert notes[1:] == ["Not drawn, with no capacity in 2035: CB."]


def test_flows_both_ways_are_netted_and_a_year_like_the_last_is_not_drawn():
    """7 MW go to B for 500 hours, and 3 MW come back for 500."""
    toy = Toy({"A": [0, 3], "B": [7, 0]}, years=(2030, 2035), hours_in_year=1000).line(9)
    toy.plant("Sun", 9, kind="variable", availability=[1, 0])
    toy.plant("Wind", 9, zone="B", kind="variable", availability=[0, 1])
    (drawing,), _ = drawn(toy)
    assert line_of(drawing, "9 MW")[::2] == (["9 MW", "2 GWh"], "B")


def test_a_neighbour_is_drawn_with_its_trade():
    toy = Toy({"A": [4], "B": [6]}, hours_in_year=1000).line(9)
    toy.add("Neighbours", neighbour_name="Uganda", neighbour_zone="B")
    toy.add("Trade", neighbour="Uganda", import_limit_mw=50, import_price_per_mwh=1)
    (drawing,), _ = drawn(toy.plant("Oil", 20, cost=99))
    assert figures_of(drawing, "Uganda") == ["Neighbour"]
    assert line_of(drawing, "50 MW one way")[::2] == (["50 MW one way", "10 GWh"], "B")


def test_awkward_names_parallel_lines_and_an_island_can_be_read():
    long = (
        "A region with a name that goes on and on, far past all reason and then some more, number "
    )
    names = ["华北电网有限公司北京地区分部", "=SUM(A1)", f"{long}1", f"{long}2", "Island", "Север"]
    pairs = [(0, 1), (1, 0), (1, 2), (2, 3), (2, 3), (3, 2), (3, 5), (5, 0)]
    (drawing,), notes = drawn(grid(names, pairs))
    assert_legible(drawing)
    assert len({tuple(each.lines) for each in drawing.labels if each.bold}) == 6
    texts = [label(drawing, name).lines[1] for name in ("Line 0", "Line 1", "3 lines together")]
    assert texts == ["20 MW", "25 MW", "120 MW"]
    assert "shortened" in notes[-1]


def test_a_meshed_grid_has_few_crossings_and_every_label():
    """Four by five, numbered at random. It can be drawn with none."""
    order = random.Random(1).sample(range(20), 20)
    pairs = [(order[at], order[at + 5]) for at in range(15)]
    pairs += [(order[at], order[at + 1]) for at in range(20) if at % 5 < 4]
    (drawing,), notes = drawn(grid([f"Bus {at}" for at in range(20)], pairs))
    assert_legible(drawing)
    assert crossings([s.points for s in drawing.strokes if len(s.points) == 2]) == 0
    assert (sum(" MW" in each.lines[0][-3:] for each in drawing.labels), notes[1:]) == (31, [])


def test_the_layout_depends_only_on_which_zones_are_joined():
    pairs = [(0, 1), (1, 2), (2, 0), (2, 3), (4, 5)]
    turned = [pair[::-1] for pair in reversed(pairs)]
    assert places(7, pairs).tolist() == places(7, turned + pairs).tolist()


def test_a_dense_network_says_how_many_labels_it_leaves_out():
    pairs = list(itertools.combinations(range(10), 2))
    (drawing,), notes = drawn(grid([f"Z{at}" for at in range(10)], pairs))
    assert_legible(drawing)
    missing = 45 - sum(each.lines[0].endswith(" MW") for each in drawing.labels)
    assert notes[1:] == [
        f"There is no room for the figures of {missing} of the lines. See Line use."
    ]


def test_lines_from_a_hub_pass_between_its_many_neighbours():
    xy = places(31, [(0, at) for at in range(1, 31)])
    for end in range(1, 31):
        along = np.linspace(xy[0], xy[end], 200)[:, None] - np.delete(xy, [0, end], axis=0)
        assert not (np.abs(along) < (0.5, 0.3)).all(axis=2).any()
    assert np.ptp(xy, axis=0).max() < 20


def test_a_tangled_network_is_not_drawn_and_the_tab_says_so(monkeypatch):
    monkeypatch.setattr(placement, "_MOST_STARTS", 1)
    monkeypatch.setattr(placement, "_STRETCHES", (1.0,))
    toy = grid([f"Z{at}" for at in range(13)], list(itertools.combinations(range(13), 2)))
    assert drawn(toy) == (
        [],
        ["The network is not drawn: it is too tangled to be read. See Line use."],
    )


def river(toy, below):
    for name, downstream in below.items():
        more = {"downstream": downstream, "travel_hours": 0} if downstream else {}
        toy.station(name, [1], room=0, **more)
    return toy


def test_stations_have_their_figures_and_candidates_their_fate():
    """Each m3/s gives 1 MW, over 1,000 hours. Only Sized can be built in part."""
    toy = Toy([500, 500], years=(2030, 2035), hours_in_year=1000).plant("Oil", 500, cost=100)
    flows_on = {"downstream": "Mouth", "travel_hours": 0}
    dam = {"station_candidate": "yes", "dam_lifetime_years": 50, "room": 0, **flows_on}
    toy.station("Lake", [2, 6], room=1000, nameplate_mw=30, min_volume_m3=1.2e6, **flows_on)
    toy.station("Sized", [10, 10], nameplate_mw=40, dam_cost_per_mw=1e5, station_year=2035, **dam)
    toy.station("Dear", [3, 3], nameplate_mw=50, dam_cost_per_mw=1e9, **dam)
    toy.station("Mouth", [1, 1], room=0, nameplate_mw=60, station_year=2033)
    (drawing,), _ = drawn(toy)
    assert drawing.title == "Cascade down to Mouth, 2035"
    assert {name: figures_of(drawing, name) for name in toy.study().stations} == {
        "Lake": ["30 MW, 4 GWh", "6 million m³"],
        "Sized": ["10 MW, 10 GWh", "run-of-river", "25% built, from 2035"],
        "Dear": ["50 MW", "run-of-river", "not built"],
        "Mouth": ["60 MW, 18 GWh", "run-of-river", "committed, 2033"],
    }
    frames = {
        name: nearest(drawing, label(drawing, name), lambda stroke: len(stroke.points) == 5).pen
        for name in ("Lake", "Sized", "Dear")
    }
    assert len(set(frames.values())) == 3 and frames["Dear"].dashed


@pytest.mark.parametrize("seed", range(3))
def test_each_channel_runs_down_to_the_next_station_and_crosses_none(seed):
    chance = random.Random(seed)
    below = {f"S{at}": at and f"S{chance.choice([0, at // 3, at - 1])}" for at in range(45)}
    (drawing,), _ = drawn(river(Toy([5]), below).plant("Oil", 9, cost=9))
    assert_legible(drawing)
    frames = {
        name: np.array(nearest(drawing, label(drawing, name), lambda s: len(s.points) == 5).points)
        for name in below
    }

    def station_at(point):
        (left, top), (right, bottom) = np.array([f[[0, 2]] for f in frames.values()]).transpose(
            1, 2, 0
        )
        x, y = point
        is_at = (left < x) & (x < right) & (top - 10 < y) & (y < bottom + 10)
        return list(frames)[is_at.argmax()] if is_at.any() else 0

    is_channel = [
        s.pen.colour == colours.SKY and s.points[0] != s.points[-1] for s in drawing.strokes
    ]
    channels = [stroke.points for stroke in itertools.compress(drawing.strokes, is_channel)]
    assert {station_at(each[0]): station_at(each[-1]) for each in channels} == below
    pieces = [pair for each in channels for pair in itertools.pairwise(each)]
    assert all(start[1] <= end[1] for start, end in pieces) and crossings(pieces) == 0


def test_lone_stations_share_a_drawing_and_the_tab_tells_what_does_not_fit(monkeypatch):
    monkeypatch.setattr(cascades, "MOST_RIVERS", 1)
    monkeypatch.setattr(network, "MOST_PLACES", 1)
    below = {"P": "Q", "Q": None, "R": "S", "S": "T", "T": None, "U": None, "V": None}
    toy = river(Toy({"A": [5], "B": [1]}).line(3), below)
    tabs, _ = plan_tabs(toy.study(), toy.solve(), datetime(2030, 1, 1), "")
    (tab,) = (tab for tab in tabs if tab.name == "Drawings")
    titles = [chart.title for chart in tab.charts]
    assert titles == ["Cascade down to T, 2030", "Stations not in a cascade, 2030"]
    said = " ".join(str(cell.value) for cell in tab.cells)
    assert "The network is not drawn" in said and "Not drawn: 2 of the 7 stations" in said
    assert min(chart.row for chart in tab.charts) > max(cell.row for cell in tab.cells)


def test_there_is_no_tab_with_nothing_to_join():
    toy = river(Toy([1]), {"U": None, "V": None})
    tabs, _ = plan_tabs(toy.study(), toy.solve(), datetime(2030, 1, 1), "")
    assert "Drawings" not in [tab.name for tab in tabs]


@pytest.mark.long
def test_the_tab_comes_and_goes_with_the_lines_and_spares_a_sheet_of_that_name(tmp_path):
    toy = Toy({"A": [5], "B": [1]}).plant("Coal", 9).plant("Oil", 9, zone="B", cost=9).line(3)
    book = save(toy, tmp_path / "plan.xlsx")

    def solved():
        assert prepshot_xl.solve_workbook(book).status == "optimal"
        sheet = openpyxl.load_workbook(book)["Drawings"]
        return sheet.sheet_state, len(sheet._charts)

    def without_lines(opened):
        for name in ("Lines", "Existing lines", "Line costs"):
            for cell in opened[name][5]:
                cell.value = None

    def with_own_sheet(opened):
        del opened["Drawings"]
        opened.create_sheet("Drawings")["A1"] = "Mine"

    assert (solved(), package_faults(book)) == (("visible", 1), [])
    edit(book, without_lines)
    assert solved() == ("hidden", 0)
    book = edit(save(toy, tmp_path / "own.xlsx"), with_own_sheet)
    errors = [each for each in prepshot_xl.solve_workbook(book).messages if each.level == "error"]
    assert [each.sheet for each in errors] == ["Drawings"]
    assert openpyxl.load_workbook(book)["Drawings"]["A1"].value == "Mine"
