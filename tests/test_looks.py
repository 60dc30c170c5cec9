"""The result tabs as a reader sees them: scales, labels, offsets, headers and blank columns."""

import re
import subprocess
from dataclasses import replace
from datetime import datetime
from functools import cache
from itertools import accumulate
from shutil import which

import numpy as np
import pandas as pd
import pytest
from eyes import least_distance
from PIL import ImageFont
from studies import Toy

from prepshot_xl._results.axes import without_spikes
from prepshot_xl._results.charts import ChartMaker, arrange, technology_colours
from prepshot_xl._results.comparison import comparison_tab, hydro_value_tab
from prepshot_xl._results.layout import Tab
from prepshot_xl._results.report import plan_tabs
from prepshot_xl._results.result import within_least_cost
from prepshot_xl._results.sections import SIGNED, Sections
from prepshot_xl._results.step_axis import step_axis
from prepshot_xl._results.tabs import placeholder_tab, plan_tables, stamp

NOW = datetime(2030, 1, 1)


def tabs_of(toy):
    return {tab.name: tab for tab in plan_tabs(toy.study(), toy.solve(), NOW, "steps.xlsx")[0]}


def titled(tab, start):
    (chart,) = [each for each in tab.charts if each.title.startswith(start)]
    return chart


def drawn(chart):
    return {chart.data.headers[s.position]: chart.data.values[s.position] for s in chart.series}


def cell(tab, row, column):
    return [each for each in tab.cells if (each.row, each.column) == (row, column)][-1]


def compared(**toys):
    planned = {name: (toy.study(), toy.solve()) for name, toy in toys.items()}
    results = {name: result for name, (_, result) in planned.items()}
    usable = {name: plan for name, plan in planned.items() if plan[1].status == "optimal"}
    return comparison_tab(planned["Base"][0], results, usable, stamp(""))


@cache
def growing():
    """Clean power: 1,500 MW, and then 9,000. Bridge stands only between the two."""
    toy = Toy([1000, 1500], years=(2030, 2031, 2032)).plant("Hydro", 9000, cost=2)
    toy.plant("Bridge", 10, cost=1, built=2031, life=1)
    for year, gwh in ((2030, 2.5), (2032, 15)):
        toy.add("Demand growth", year=year, annual_demand_gwh=gwh)
    return tabs_of(toy)


@cache
def offsetting():
    """Coal may emit 0.5 / (1 - 20%) = 0.625 million t, of which 0.125 are offset."""
    toy = Toy([1000], hours_in_year=1000).plant("Coal", 1000, cost=10, emission_t_per_mwh=1)
    toy.plant("Hydro", 1000, cost=90).add("Carbon", cap_mt=0.5)
    toy.records["Economics"][0] |= {"offset_share": 0.2, "offset_price_per_t": 5}
    return tabs_of(toy)


def test_two_years_of_dispatch_share_a_unit_a_scale_and_a_row():
    first, last = (titled(growing()["Charts"], f"Dispatch, {year}") for year in (2030, 2032))
    assert (drawn(first)["Demand"], drawn(last)["Demand"]) == ([1, 1.5], [6, 9])
    assert {(each.y_title, each.y_limits) for each in (first, last)} == {("GW", (0, 10))}
    other = titled(growing()["Summary"], "Capacity")
    for before in range(4):
        rows = [c.row for c in arrange([other] * before + [first, last], 1) if c.y_max]
        assert rows[0] == rows[1]


def test_a_shared_scale_has_room_for_charging():
    toy = Toy([0, 10], years=(2030, 2031)).plant("Gas", 6, cost=1).plant("Oil", 9, cost=9)
    charts = tabs_of(toy.plant("Battery", 9, kind="storage", built=2031))["Charts"]
    limits = {titled(charts, f"Dispatch, {year}").y_limits for year in (2030, 2031)}
    assert len(limits) == 1
    ((lowest, highest),) = limits
    assert -8 < lowest <= min(drawn(titled(charts, "Dispatch, 2031"))["Charging"]) <= -4
    assert highest == 10


def test_nothing_is_shown_of_nothing():
    summary = growing()["Summary"]
    assert [each.title for each in summary.charts] == ["Capacity", "Generation", "Annual cost"]
    assert all(np.any(block.values[1:]) for block in growing()["Chart data"].blocks)
    by_year, mix = summary.blocks
    hidden = [
        name for name, width in zip(by_year.headers, summary.widths, strict=False) if not width
    ]
    assert hidden == ["Carbon cap (million t)", "Carbon price per t"]
    assert mix.values[0] == ["Hydro"]
    assert all(offsetting()["Summary"].widths)


def test_offsets_are_plain_in_the_figure_the_chart_and_the_table():
    summary = offsetting()["Summary"]
    label, figure, caption = (cell(summary, row, 9).value for row in (7, 8, 9))
    assert "before offsets" in label and figure == pytest.approx(625_000)
    assert caption == "0.50 million after offsets\nThe cap is 0.50 million"
    series = {name: mt for name, (mt,) in drawn(titled(summary, "Emissions and offsets")).items()}
    right = {"Emissions": 0.625, "Offsets": -0.125, "Cap": 0.5, "After offsets": 0.5}
    assert series == pytest.approx(right)
    assert "Emissions are before offsets" in cell(summary, 45, 1).value
    assert cell(growing()["Summary"], 45, 1).value == "Year by year"
    table = summary.blocks[2]
    assert table.headers == ["Year", "Emitted", "Less offsets", "Counted", "Cap"]
    assert np.ravel(table.values) == pytest.approx([2030, 0.625, 0.125, 0.5, 0.5])


def test_imports_and_weather_years_are_plain_too():
    toy = Toy([1000], hours_in_year=1000).plant("Coal", 1000, emission_t_per_mwh=1)
    study, result = toy.study(), toy.solve()
    trade = result.tables["trade"].reindex([0]).assign(year=2030, emissions_t=3e5)
    weather = pd.DataFrame({"year": 2030, "emissions_t": [6e5, 1.4e6]})
    maker = ChartMaker(study, {**result.tables, "trade": trade, "weather": weather}, Tab("Data"))
    series = {name: mt for name, (mt,) in drawn(maker.headline()[2]).items()}
    right = {"Emissions": 0.7, "Emissions of imports": 0.3, "Highest weather year": 1.4}
    assert series == pytest.approx(right)


def test_the_series_of_every_chart_can_be_told_apart():
    toy = Toy({"A": [400, 10], "B": [10, 10]}).line(5)
    names = ["Geothermal", "Oil", "Diesel", "Gas", "Gas turbine", "Imports", *"PQRSTUVW"]
    for at, name in enumerate(names):
        toy.plant(name, 30 - at, "AB"[at == 3], cost=at, fuel_cost_per_mwh=1, emission_t_per_mwh=1)
    toy.records["Economics"][0] |= {"unserved_cost_per_mwh": 99, "carbon_tax_per_t": 1}
    tabs = [*tabs_of(toy).values(), *offsetting().values()]
    charts = [chart for tab in tabs if tab.name in ("Summary", "Charts") for chart in tab.charts]
    assert max(len(each.series) for each in charts) == 12
    for chart in charts:
        assert least_distance([each.colour for each in chart.series]) > 11, chart.title


def test_a_technology_keeps_its_colour_when_a_scenario_sends_others_to_other():
    toy, names = Toy([1]), [*"ABCDEFGHIJK"]
    for name in names:
        toy.plant(name, 1)
    one, other = (
        technology_colours(toy.study(), pd.DataFrame({"technology": names, "capacity_mw": sizes}))
        for sizes in (range(1, 12), range(11, 0, -1))
    )
    assert "A" not in one and "K" not in other
    assert [one[name] for name in "CDEFGHI"] == [other[name] for name in "CDEFGHI"]


def test_a_comparison_draws_only_what_differs_and_from_zero():
    def toy(mw):
        return Toy([mw]).plant("Gas", 20_000, cost=1)

    tab = compared(Base=toy(14_500), More=toy(16_000))
    titles = ["Cost, change from Base", "Generation in 2030, change from Base"]
    assert [each.title for each in tab.charts] == [*titles, "Mean electricity price"]
    assert [each.y_limits[0] for each in tab.charts[:2]] == [0, 0]
    assert drawn(tab.charts[1]) == {"Gas": [1.5]}
    assert all(each.data in tab.blocks for each in tab.charts)
    assert tab.blocks[1].row - tab.charts[-1].row == 18  # one chart's height, a gap and a heading
    assert cell(tab, tab.blocks[1].row - 1, 1).value == "Cost (USD)"
    alone = compared(Base=toy(30_000), More=toy(16_000), Less=toy(14_500))  # no plan for Base
    assert titled(alone, "Generation").y_limits[0] == 0
    in_sight = [
        name for name, width in zip(alone.blocks[0].headers, alone.widths, strict=False) if width
    ]
    assert len(in_sight) == 7 and not any("Change" in name for name in in_sight)


def test_later_tables_step_over_a_hidden_column():
    sections = Sections(Tab("Mine"))
    sections.table("First", pd.DataFrame({"a": [1], "b": [np.nan], "c": [2]}), "0", "Named")
    block = sections.table("Second", pd.DataFrame({"x": [3], "y": [4]}), "0")
    assert (sections.tab.widths[2], block.headers[1:]) == (0, ["x", "", "y"])
    assert drawn(sections.chart("Both", "MW", block)) == {"x": [3], "y": [4]}


def test_no_figure_reads_as_minus_zero_or_as_nothing():
    sections = Sections(Tab("Mine"))
    sections.table("Large", pd.DataFrame({"a": [-0.3, 500.0]}), SIGNED)
    tiny = cell(sections.tab, 7, 2)
    assert (tiny.value, tiny.style.number_format) == (-0.3, "0;0")
    small = sections.table("Small", pd.DataFrame({"a": [-0.03, 0.42]}), SIGNED)
    assert small.styles[1].number_format == "+#,##0.00;-#,##0.00;0.00"


def yearly(values):
    sections = Sections(Tab("Mine"))
    frame = pd.DataFrame({"Price": values}, pd.RangeIndex(2019, 2019 + len(values), name="Year"))
    return sections.chart("Price", "USD", sections.table("", frame, "0"), as_lines=True)


def test_many_years_are_thinned_and_a_few_peaks_are_cut_off():
    assert (yearly([50] * 6).label_every, yearly([50] * 32).label_every) == (1, 5)
    chart = without_spikes(yearly([15_000] * 2 + [70] * 30))
    assert (chart.y_max, chart.title) == (80, "Price (peaks of up to 15,000 are cut off)")
    assert without_spikes(yearly([600] * 2 + [70] * 30)).y_max is None


def test_rounding_does_not_take_a_line_chart_below_zero():
    assert (yearly([-1e-12, 50]).y_limits[0], yearly([-1, 50]).y_limits[0]) == (0, None)


def test_hydropower_of_no_value_is_not_worth_minus_zero():
    toy = Toy([10]).plant("Gas", 9, cost=1).station("Lake", [5])
    study, result = toy.study(), toy.solve()
    dearer = replace(result, total_cost=result.total_cost + 1e-9)
    tab = hydro_value_tab({"Scheduled": (study, result), "Flexible": (study, dearer)}, stamp(""))
    assert cell(tab, 5, 1).value.startswith("Flexible hydropower is worth 0.0 USD: 0.00% of")


@pytest.mark.parametrize(
    ("steps", "periods", "shown", "labels"),
    [
        (24, ["Winter", "Summer", "Autumn"], range(72), ["Winter", "Summer", "Autumn"]),
        (1, [f"TS{n:02}" for n in range(48)], range(48), [f"TS{n:02}" for n in range(0, 48, 4)]),
        (
            24,
            ["Wet", "Dry"],
            range(48),
            [f"{p}: {n}" for p in ("Wet", "Dry") for n in (1, 7, 13, 19)],
        ),
        (480, ["Year"], range(240, 408), [f"Day {n}" for n in range(11, 18)]),
        (24, ["Day"], range(24), [str(n) for n in range(1, 25, 2)]),
    ],
)
def test_step_labels_say_where_they_are(steps, periods, shown, labels):
    study = Toy([1] * steps, periods=periods).plant("Gas", 1).study()
    axis = step_axis(study, np.array(shown))
    assert axis.labels[:: axis.label_every] == labels


@pytest.mark.skipif(not which("fc-match"), reason="no fontconfig to find a font with")
def test_no_header_breaks_inside_a_unit_or_outgrows_its_row():
    """Wrapped by the real widths of Carlito, which are those of Calibri."""
    command = ["fc-match", "--format=%{file}", "Carlito:bold"]
    path = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    if "carlito" not in path.lower():
        pytest.skip("Carlito is not installed")
    font = ImageFont.truetype(path, 200)
    width_of = cache(lambda text: font.getlength(text.rstrip()) / font.getlength("0"))
    tabs = [placeholder_tab(table.tab) for table in plan_tables()]
    tabs += [offsetting()["Summary"], compared(Base=Toy([1]).plant("Gas", 1, cost=1))]
    for tab, block in ((each, block) for each in tabs for block in each.blocks):
        for header, width in zip(block.headers, tab.widths[block.column - 1 :], strict=False):
            for room in (0.94 * width, width + 0.5) if width else ():
                lines = [""]
                for word in re.split(r"(?<=[ /-])", header):
                    assert width_of(word) <= room, header
                    lines += [""] * (width_of(lines[-1] + word) > room)
                    lines[-1] += word
                for start in accumulate(lines[:-1]):
                    assert start.count("(") == start.count(")"), lines
                    assert not start.endswith(" per "), lines
                assert 15 * len(lines) <= tab.heights_pt[block.row], lines


def test_a_column_of_zeros_is_hidden_only_if_it_tells_nothing():
    def hidden(tab):
        columns = zip(tab.blocks[0].headers, tab.widths, strict=True)
        return [header for header, width in columns if not width]

    alone = tabs_of(Toy([3, 6]).plant("Coal", 20))
    assert hidden(alone["Zone totals"]) == ["Net imports (GWh)"]  # and not Unserved
    assert hidden(alone["Generation"]) == ["Charged (GWh)"]
    linked = Toy({"A": [3], "B": [6]}).plant("Coal", 20, zone="A")
    linked.line(9, ends="AB")
    assert hidden(tabs_of(linked)["Zone totals"]) == []


def test_help_and_stamp_stay_above_a_narrow_table():
    tabs = tabs_of(Toy([3, 6]).plant("Coal", 20))
    costs = tabs["System costs"]
    help_cell = cell(costs, 2, 1)
    assert (help_cell.span, help_cell.style.wrap, costs.heights_pt[2]) == (6, True, 32)
    assert sum(tabs["Emissions"].widths) >= 70  # the stamp is 500 pixels wide
    assert cell(tabs["Emissions"], 2, 1).span == 1


def test_the_summary_adds_what_was_committed_to_new_plant():
    toy = Toy([300, 600], years=(2030, 2035)).plant("Coal", capital=1000)
    assert cell(tabs_of(toy)["Summary"], 9, 6).value == ""
    toy.plant("Promised", 7, built=2033)
    assert cell(tabs_of(toy)["Summary"], 9, 6).value == "and 7 already committed"


def test_a_gap_is_never_said_to_be_narrower_than_is_proven():
    said = [within_least_cost(gap).split()[1] for gap in (0.000134, 0.0007, 0.01)]
    assert said == ["0.02%", "0.07%", "1.00%"]
