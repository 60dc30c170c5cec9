"""What the slides say, in odd cases too, against figures worked out by hand."""

import io
import re

import openpyxl
import pandas as pd
import pptx
import pytest
from books import package_faults, small_toy
from fuel_cases import importer
from random_studies import random_toy
from studies import Toy

from prepshot_xl._briefing import reconciling, words
from prepshot_xl._briefing.briefing import deck_of, slides_of
from prepshot_xl._briefing.drawing.text import Box, fitted, height_pt
from prepshot_xl._briefing.solved import Solved
from prepshot_xl._briefing.solved import Tested as StressTest
from prepshot_xl._results.charts import technology_colours


def solved(toy, **more):
    study, result = toy.study(), toy.solve()
    assert result.status == "optimal"
    return Solved(study, study, result.tables, **more)


def by_topic(plan):
    first, *rest = slides_of(plan)
    return {"Opening": first} | {slide.topic: slide for slide in rest}


def test_one_year_in_which_nothing_is_built():
    """Coal gives 5 + 8 MWh and gas 4, for 330. The peak is 12 MW, of 108."""
    slides = by_topic(solved(small_toy()))
    assert {topic: slide.title for topic, slide in slides.items()} == {
        "Opening": "The least-cost plan for 2030 costs 330 USD",
        "Capacity": "Capacity is 108 MW in 2030",
        "Generation": "The largest source in 2030 is Coal, with 76% of supply",
        "Capacity against the peak": "Firm capacity covers the peak in 2030, with a margin of 800%",
        "Costs": "Annual cost is 330 USD in 2030",
        "Emissions": "CO2 emissions are 13 t in 2030",
        "Main assumptions": "The plan assumes demand of 17 MWh in 2030, and discounts at 0%",
        "Warnings": "The plan passed its audit, with no warnings",
    }
    assert "The plan builds no new plant." in slides["Opening"].points
    assert ("19.4 USD", "Cost of a MWh served") in slides["Opening"].exhibits[0].labelled
    assert "The stress test was not run" in str(slides["Warnings"].exhibits[0].rows)


def test_falling_costs_ties_and_no_emissions():
    """Oil runs in 2030 for 1,000. In 2031, two others build 5 MW each, at 1 a MW."""
    toy = Toy([10], years=(2030, 2031)).plant("Oil", 10, cost=100, life=11)
    for name in ("Wind", "Sun"):
        toy.plant(name, capital=1).add("Build limits", technology=name, year=2030, max_new_mw=0)
        toy.add("Build limits", technology=name, year=2031, max_new_mw=5)
    slides = by_topic(solved(toy))
    assert slides["Costs"].title == "Annual cost falls from 1,000 USD in 2030 to 10 USD in 2031"
    assert slides["Capacity"].title == "Capacity stays at 10 MW from 2030 to 2031"
    assert "Nothing is left of Oil by 2031." in slides["Capacity"].points
    tie = "The largest sources in 2031 are Wind and Sun, with 50% of supply each"
    assert slides["Generation"].title == tie
    rows = slides["What is built when"].exhibits[0].rows
    assert rows[2:] == [["All new plant", "–", "10", "10"], ["Retired", "–", "10", "10"]]
    assert "Capital spending comes to 10 USD, all of it shown in 2031." in slides["Costs"].points
    assert "Emissions" not in slides
    assert "no CO2 emissions" in slides["Opening"].points[2]


def test_unserved_demand_and_a_store():
    """Gas gives 6 MW twice; the store moves 2 MWh, and 2 of 14 go unserved."""
    toy = Toy([4, 10]).plant("Gas", 6, cost=1).plant("Store", 2, kind="storage")
    slides = by_topic(solved(toy.add("Economics", unserved_cost_per_mwh=100)))
    assert slides["Opening"].title.endswith("costs 212 USD, and leaves some demand unserved")
    assert "Demand goes unserved in 2030: 2 MWh, or 14% of it." in slides["Opening"].points
    assert slides["Generation"].title.endswith("is Gas, with 100% of supply")
    drawn = slides["Generation"].exhibits[0].frame.loc[2030].to_dict()
    assert drawn == pytest.approx({"Gas": 12, "Unserved": 2, "Demand": 14})
    short = "Firm capacity falls short of peak demand in 2030, by 20%"
    assert slides["Capacity against the peak"].title == short
    assert slides["Warnings"].title.endswith("1 warning to weigh")


def test_imports_are_a_source():
    slide = by_topic(solved(importer()))["Generation"]
    assert slide.title == "The largest source in 2030 is Imports, with 60% of supply"


def test_the_grid():
    """B's 3 MW come from A, over a line that loses a quarter and must be built."""
    toy = Toy({"A": [0], "B": [3]}).plant("Coal", 9, cost=1).line(capital=1, efficiency=0.75)
    slides = by_topic(solved(toy))
    assert slides["The grid"].title == "The busiest line in 2030 carries 4 MWh between A and B"
    assert slides["The grid"].points[-1] == "1 MWh is lost on the way."
    assert slides["What is built when"].title == "The plan builds no new plant, but 4 MW of lines"


def test_a_cap_that_is_met_by_offsets():
    toy = Toy([10]).plant("Coal", 10, cost=10, emission_t_per_mwh=1).plant("Gas", 10, cost=50)
    toy.add("Carbon", cap_mt=6e-6).add("Economics", offset_price_per_t=7, offset_share=0.25)
    slide = by_topic(solved(toy))["Emissions"]
    assert slide.points[0] == (
        "In 2030 the cap is met only by buying offsets: 2 t, with emissions of 8 t against a cap "
        "of 6 t."
    )
    drawn = slide.exhibits[0].frame.loc[2030].to_dict()
    assert drawn == pytest.approx({"Counted emissions": 6, "Offsets": 2, "Cap": 6})


def test_a_stress_test_of_several_years_gives_means_by_probability():
    runs = pd.DataFrame(
        [
            (2030, "Wet", 0.75, 330, 13, 0, 0),
            (2030, "Dry", 0.25, 660, 17, 8, 2),
            (2035, "Wet", 0.75, 330, 13, 0, 0),
            (2035, "Dry: failed", 0.25, *[float("nan")] * 4),
        ],
        columns=["year", "weather", "probability", "cost", "emissions_t", "unserved_mwh", "shed_h"],
    )
    toy = Toy([5, 12], years=(2030, 2035)).plant("Coal", 8, cost=10, emission_t_per_mwh=1)
    tested = StressTest("The plan did not hold in 2030: 2 MWh are shed.", runs)
    slides = by_topic(solved(toy.plant("Gas", 100, cost=50), tested=tested))
    slide = slides["Stress test"]
    assert slide.title == "In the stress test, the plan did not hold in 2030"
    assert slides["Opening"].title.endswith("but did not hold in the stress test")
    first, second = slide.exhibits[0].rows
    assert (first[2:], second[1]) == (["+25.0%", "13", "14", "2", "0.5"], "no result")
    assert slide.points[1] == "At worst, 8 MWh goes unserved: in 2030, with the weather of Dry."


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ([1000.1, 1000.2], "It stays at 1,000 t from 2030 to 2031"),
        ([5, 9, 5], "It is 5 t in both 2030 and 2032, but not in between"),
        ([5, -1e-9], "It falls from 5 t in 2030 to 0 t in 2031"),
    ],
)
def test_figures_that_read_alike_are_not_said_to_differ(values, said):
    by_year = pd.Series(values, range(2030, 2030 + len(values)))
    assert words.course("It", by_year, words.Unit(1, "t")) == said


def test_a_share_is_not_rounded_to_all_or_nothing():
    said = [words.percent(share) for share in (0, 1e-4, 0.0449, 0.998, 1)]
    assert said == ["0%", "under 0.1%", "4.5%", "over 99%", "100%"]


def test_text_shrinks_and_is_then_cut_to_its_box():
    box = Box(0, 0, 200, 40)
    assert fitted(["short"], box, (16, 10)) == (["short"], 16)
    assert fitted(["水" * 50], box, (16, 10)) == (["水" * 50], 10)
    (cut,), size = fitted(["水" * 500], box, (16, 10))
    assert len(cut) <= 60 and cut.endswith("…") and height_pt([cut], size, 200) <= 40


ODD_NAMES = ["=1+1", "https://example.org/a", "<&> {0} %s", "Demand", "水力発電所" * 12]


def odd_toy():
    toy = Toy({"A": [100, 112], "B": [1, 1]}, years=(2030, 2035), study_name="Plan\x0b" + "é" * 90)
    for number, name in enumerate([*ODD_NAMES, *(f"Plant {n}" for n in range(107))]):
        mw = 5 if name in ODD_NAMES else 1
        toy.plant(name, capital=1 + number, cost=1, max_new_mw=mw, emission_t_per_mwh=1)
    return toy.line(5)


def test_the_file_is_valid_and_keeps_odd_names_as_text(tmp_path):
    warnings = [f"Costs!A{n}: {'Look at this. ' * 20}" for n in range(40)]
    plan = solved(odd_toy(), label="DRAFT", when="2030-01-02 03:04", warnings=warnings)
    (path := tmp_path / "odd.pptx").write_bytes(deck_of(plan))
    assert package_faults(path) == []
    deck = pptx.Presentation(path)
    assert deck.slide_width / deck.slide_height == pytest.approx(16 / 9)
    for slide in deck.slides:
        texts = {
            shape.name: shape.text_frame.text for shape in slide.shapes if shape.has_text_frame
        }
        assert slide.shapes.title.text and all(texts.values())
        assert texts["Label"] == "DRAFT"
        assert texts["Slide number"] == str(deck.slides.index(slide) + 1)
        assert texts["Footer"].endswith(f"2030-01-02 03:04  |  Inputs {plan.study.fingerprint}")
        for shape in (shape for shape in slide.shapes if not shape.has_text_frame):
            assert shape.element.xpath(".//p:cNvPr/@descr")
            assert shape.top + shape.height <= slide.placeholders[11].top
    (chart,) = (shape.chart for shape in deck.slides[2].shapes if shape.has_chart)
    sheet = openpyxl.load_workbook(io.BytesIO(chart.part.chart_workbook.xlsx_part.blob)).active
    assert [(c.value, c.data_type, c.hyperlink) for c in sheet[1][1:5]] == [
        (name, "s", None) for name in ODD_NAMES[:4]
    ]
    bars, line = chart.plots
    assert list(line.series[0].values) == [cell.value for cell in list(sheet.columns)[-1][1:]]
    assert list(line.series[0].values) == pytest.approx([214, 214])
    assert (line.series[0].smooth, chart.value_axis.minimum_scale, len(bars.series)) == (
        False,
        0,
        10,
    )
    colours = technology_colours(plan.study, plan.tables["capacity"])
    assert str(bars.series[0].format.fill.fore_color.rgb) == colours["=1+1"]
    (table,) = (shape.table for shape in deck.slides[-1].shapes if shape.has_table)
    *shown, last = (row.cells[0].text for row in table.rows)
    assert last == f"{40 - shown.count('Warning')} more: on the Messages tab."


@pytest.mark.long
@pytest.mark.parametrize("seed", range(12))
def test_any_plan_agrees_with_itself_and_gets_slides(seed):
    plan = solved(random_toy(seed))
    checks = (*reconciling._names(plan), *reconciling._balances(plan), *reconciling._rest(plan))
    assert [check for check in checks if not check[1]] == []
    said = " ".join(f"{slide.title} {' '.join(slide.points)}" for slide in slides_of(plan))
    assert not re.search(r"\b(nan|inf|None)\b|-0 |\d{4}\.0", said)
    assert deck_of(plan)
