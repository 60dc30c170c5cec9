"""The Stress test tab. It holds the numbers behind its own charts, as Solve replaces Chart data."""

from collections.abc import Iterator, Mapping
from dataclasses import astuple, replace

import numpy as np
import pandas as pd

from .._features.stress import rolls
from .._model.feature import features_of
from .._model.tables import CENTS, SHARE, TENTHS, WHOLE
from .._results import layout
from .._results.comparison import status_words
from .._results.counted import remark
from .._results.layout import Cell, Style, Tab, wrapped_height_pt
from .._results.result import Result
from .._results.sections import Sections
from .._results.stress import Figures, TestedYear
from .._results.summary import largest_miss
from .._results.tabs import HELD, STRESS_TEST, headed_tab
from .._study.messages import amount
from .._study.study import ALL_ZONES, Study
from .._study.weather import Weather
from .charts import CLAIMED, MONTHS, drawings
from .heads import HOW_TO_FOLLOW_CURVES
from .outages import Adequacy
from .rolling.tab import cost_table, detail_tables, how_it_rolls
from .verdict import is_missed, judged_amount, rule, verdict
from .weather import weights_set_aside
from .year import unserved_price

Tested = Mapping[int, TestedYear]
_VERDICT_ROW, _TABLE_ROW, _TEXT_COLUMNS = 5, 9, 11
_SIGNED_SHARE = "+0.0%;-0.0%;0.0%"
_MEAN = "Mean"
_NO_VERDICT = "No verdict: not every run was finished. See the Messages tab."
_FORESIGHT = (
    "Each weather year is run on its own, at least cost and with perfect foresight of that year: a "
    "real operator would do somewhat worse. Stores and reservoirs start and end it at their typed "
    "levels. Caps and targets are carried by the plan's prices, which are not counted as costs."
)


def stress_tab(study: Study, plan: Result, tested: Tested, stamp: Cell) -> Tab:
    tab = headed_tab(STRESS_TEST, stamp)
    if study.scenario:
        tab.cells[0] = replace(tab.cells[0], value=f"{STRESS_TEST}: {study.scenario}")
    sections = Sections(tab, _TABLE_ROW)
    _years_table(sections, study, plan, tested)
    cost_table(sections, study, tested)
    _limits_table(sections, study, tested)
    _water_table(sections, tested)
    drawn = list(drawings(study, plan, tested))
    charts_row = sections.leave_room(len(drawn))
    for year, each in tested.items():
        if each.outages:
            _outages_table(sections, year, each.outages)
    detail_tables(sections, tested)
    sections.place([drawing.chart(sections) for drawing in drawn], charts_row)
    _words(tab, study, plan, tested)
    return tab


def _words(tab: Tab, study: Study, plan: Result, tested: Tested) -> None:
    said = verdict(study, tested) or _NO_VERDICT
    colour = layout.GREEN if said.startswith(HELD) else layout.RED
    plain = Style(colour=layout.GREY, wrap=True, top=True)
    the_rule = "" if said.startswith(HELD) else f"A plan holds if {rule(study)}."
    foresight = how_it_rolls(study, tested) if rolls(study) else _FORESIGHT
    paragraphs = (
        (said, replace(layout.HEADING, colour=colour, wrap=True, top=True)),
        (the_rule, plain),
        (" ".join([foresight, *_assumptions(study, plan, tested)]), plain),
    )
    width = sum(tab.widths[:_TEXT_COLUMNS])
    for row, (text, style) in enumerate(paragraphs, _VERDICT_ROW):
        tab.cells.append(Cell(row, 1, text, style, _TEXT_COLUMNS))
        scale = style.size / plain.size
        tab.heights_pt[row] = scale * wrapped_height_pt(text, width / scale**2) if text else 4
    tab.heights_pt |= {_VERDICT_ROW - 1: 6, _TABLE_ROW - 1: 6}


def _assumptions(study: Study, plan: Result, tested: Tested) -> Iterator[str]:
    unpriced = np.isnan(study["unserved_cost_per_mwh"]).any(axis=0)
    years = [year for year in tested if unpriced[study.years.index(year)]]
    if prices := sorted({unserved_price(study, plan, year) for year in years}):
        yield (
            "Where the study gives unserved energy no cost, load is shed at "
            f"{' or '.join(map(amount, prices))} {study.settings['currency']} per MWh, which is "
            "not counted either."
        )
    if weights_set_aside(study):
        yield "All weather years count as equally likely, as Weather years lists only some."
    of_one_year = replace(study, weather=Weather())  # the plan's weather years are not the test's
    notes = (each.summary_note for each in features_of(study))
    yield from filter(None, (note(of_one_year, plan.tables) for note in notes if note))
    operations = [one for each in tested.values() for one in each.operations.values()]
    if gains := [one.gain_on_curves for one in operations if one.gain_on_curves is not None]:
        ends = dict.fromkeys(f"{gain:+.1%}" for gain in (min(gains), max(gains)))
        yield (
            "Each station keeps its mean head in the plan; on the curves, the same releases would "
            f"change hydropower by {' to '.join(ends)}. {HOW_TO_FOLLOW_CURVES}"
        )
    if operations:
        violation = max(one.max_violation for one in operations)
        yield f"Balances, limits and costs are audited: {largest_miss(violation)}."


def _years_table(sections: Sections, study: Study, plan: Result, tested: Tested) -> None:
    caps = plan.tables["carbon"]
    cap_t = caps[caps["zones"] == ALL_ZONES].groupby("year")["cap_t"].first()
    rows, none = [], Figures(*[np.nan] * 6)
    for year, each in tested.items():
        lines = [(CLAIMED, np.nan, each.claimed)]
        for name, run in each.runs.items():
            label = name if run.operation else f"{name}: {status_words(Result(run.status))}"
            lines.append((label, run.probability, run.operation.figures if run.operation else none))
        lines += [(_MEAN, np.nan, each.mean or none)] * (len(each.runs) > 1)
        for at, (label, probability, figures) in enumerate(lines):
            cost, emissions_t, curtailed_mwh, *of_shedding = astuple(figures)
            claimed = each.claimed.cost
            change = (cost - claimed) / abs(claimed) if at and claimed else np.nan
            tonnes = emissions_t / 1e6, cap_t.get(year, np.nan) / 1e6
            rows.append(
                (
                    year,
                    label,
                    probability,
                    cost / 1e6,
                    change,
                    *tonnes,
                    curtailed_mwh / 1e3,
                    *of_shedding,
                )
            )
    largest_cost = max(abs(each.claimed.cost) for each in tested.values())
    formats = {
        "Weather year": "",
        "Probability": SHARE,
        "Annual cost (million)": WHOLE if largest_cost > 1e9 else CENTS,
        "Change from the plan": _SIGNED_SHARE,
        "Emissions (Mt)": CENTS,
        "Carbon cap (Mt)": CENTS,
        "Curtailed (GWh)": WHOLE,
        "Unserved (MWh)": WHOLE,
        "Hours with load shed": TENTHS,
        "Largest shortfall (MW)": WHOLE,
    }
    frame = pd.DataFrame(rows, columns=["Year", *formats]).set_index("Year")
    title = f"The plan against each weather year. Costs are in {study.settings['currency']}."
    title += remark([plan.tables], "Caps and targets")
    block = sections.table(title, frame, list(formats.values()), "Result_Stress_test")
    years = frame.index.tolist()  # as numbers, for the planner's formulas
    sections.tab.blocks[-1] = replace(block, values=[years, *block.values[1:]])


def _limits_table(sections: Sections, study: Study, tested: Tested) -> None:
    rows, weather = [], list(next(iter(tested.values())).runs)
    for year, each in tested.items():
        for at, limit in enumerate(each.limits):
            mean, judged = each.mean_achieved(at), judged_amount(study, each, at)[0]
            outcome = "" if judged is None else "MISSED" if is_missed(limit, judged) else "met"
            outcome = outcome if limit.is_judged else outcome and f"({outcome.lower()})"
            by_weather = {name: one.achieved[at] for name, one in each.operations.items()}
            figures = [limit.limit, limit.achieved, np.nan if mean is None else mean]
            figures += [by_weather.get(name, np.nan) for name in weather] * (len(weather) > 1)
            rows.append((year, f"{limit.name} ({limit.unit})", outcome, *figures))
    if not rows:
        return
    of_test = [_MEAN, *weather] if len(weather) > 1 else weather
    headers = ["Cap or target", "Outcome", "Limit", CLAIMED, *of_test]
    frame = pd.DataFrame(rows).set_index(0).rename_axis("Year").set_axis(headers, axis=1)
    title = "Caps and targets"
    if not all(limit.is_judged for each in tested.values() for limit in each.limits):
        title += ". An outcome in brackets has no part in the verdict."
    sections.table(title, frame, ["", "", *[CENTS] * (len(headers) - 2)])


def _water_table(sections: Sections, tested: Tested) -> None:
    rows = [
        (year, miss.rule, name, miss.hours, miss.largest, f" {miss.unit}")
        for year, each in tested.items()
        for name, operation in each.operations.items()
        for miss in operation.water_misses
    ]
    if rows:
        headers = ["Year", "Rule", "Weather year", "Hours", "Missed by up to", " Unit"]
        frame = pd.DataFrame(rows, columns=headers).set_index("Year")
        title = "Water rules that the rivers could not keep"
        sections.table(title, frame, ["", "", WHOLE, CENTS, ""])


def _outages_table(sections: Sections, year: int, outages: Adequacy) -> None:
    zones = outages.zones if len(outages.zones) > 1 else ()
    lines: list[tuple[str, str | None, int | None]] = [(ALL_ZONES, None, None)]
    lines += [(zone, zone, None) for zone in zones]
    lines += [(MONTHS[month - 1], None, month) for month in outages.months]
    rows = [
        (year, name, *outages.lole_h(zone, month), *outages.eens_mwh(zone, month))
        for name, zone, month in lines
    ]
    headers = ["Year", "Zone or month", "Loss of load (hours)", "95% from", "95% to"]
    headers += ["Unserved (MWh)", "95% from", "95% to"]
    frame = pd.DataFrame(rows, columns=headers).set_index("Year")
    formats = ["", *[CENTS] * 3, *[WHOLE] * 3]
    if outages.standard_h is not None:
        outcomes = [outages.verdict(zone) for zone in (None, *zones)] + [""] * len(outages.months)
        frame[f" Standard of {outages.standard_h:g} hours"] = [f" {each}" for each in outcomes]
        formats.append("")
    title = f"With forced outages in {year}, from {outages.samples:,} sampled years"
    sections.table(title, frame, formats)
