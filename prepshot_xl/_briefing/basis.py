"""The slides on what the plan rests on: its assumptions, and its warnings."""

import re
from collections.abc import Iterator

import numpy as np

from .._features.overview.stand_ins import LOOKS_LIKE
from .._features.stress import needs_testing
from .._model.feature import passes_of
from .._results.tabs import COMPARISON, HELD, SENSITIVITY, STRESS_TEST
from .._study.weather import EVERY_HOUR, REPRESENTATIVE_DAYS
from .caveats import stand_in_finding
from .network import network_slide
from .slides import Grid, Slide
from .solved import Solved
from .supply import unserved_demand
from .what_if import scenarios_slide, sensitivities_slide
from .words import NOTHING, energy_unit, figure, percent, plural, series, short

_MOST_TECHNOLOGIES, _WARNINGS_THAT_FILL_IT = 8, 4
_SAID_ALREADY = re.compile(rf"The plan leaves demand|^{STRESS_TEST}!|{LOOKS_LIKE}")
LABELS = {
    "DRAFT": "This is a draft plan",
    "OUT OF TIME": "The solve ran out of time: this is the best plan so far",
    "NOT CONVERGED": "Hydropower did not settle on its curves: do not rely on this plan",
}


def _span(values: np.ndarray, ending: str = "") -> str:
    """Such as "5 to 8%"; nothing if none is given."""
    given = values[np.isfinite(values)]
    ends = dict.fromkeys(map(figure, (given.min(), given.max()))) if given.size else {}
    return " to ".join(ends) + ending * bool(ends)


def assumptions_slide(solved: Solved) -> Slide:
    demand_gwh, years = solved.by_year("zones", "demand_gwh"), solved.years
    first_gwh, last_gwh, unit = demand_gwh.iloc[0], demand_gwh.iloc[-1], energy_unit(demand_gwh)
    demand = f"demand of {unit(last_gwh)} in {years[-1]}"
    if min(first_gwh, last_gwh) > NOTHING and unit(first_gwh) != unit(last_gwh):
        growth = (last_gwh / first_gwh) ** (1 / (years[-1] - years[0])) - 1
        way = "growth" if growth > 0 else "decline"
        demand = f"mean demand {way} of {percent(abs(growth))} a year"
    rate = _span(100 * solved.study["discount_rate"], "%")
    title = f"The plan assumes {demand}, and discounts at {rate}"
    grids = [Grid(["Assumption", "Value"], list(_assumed(solved, rate)), [1, 2.3], text_columns=2)]
    note = ""
    if rows := list(_capital_costs(solved)):
        ends = list(dict.fromkeys([years[0], years[-1]]))
        headers = [f"{solved.currency} per kW built", *map(str, ends)]
        grids.append(Grid(headers, rows, [1.2, *[1] * len(ends)]))
        note = (
            "Capital costs are the inputs for what the plan spends most on, in the zones where it "
            "builds. Dams, named projects and a store's energy may have costs of their own."
        )
    return Slide("Main assumptions", title, grids, note=note)


def _assumed(solved: Solved, rate: str) -> Iterator[tuple[str, str]]:
    study, currency, demand_gwh = (
        solved.study,
        solved.currency,
        solved.by_year("zones", "demand_gwh"),
    )
    yield "Horizon", f"{solved.horizon}, in {plural(len(solved.years), 'modelled year')}"
    parts = (
        (study.zones, "zone", ""),
        (study.technologies, "technology", "technologies"),
        (study.lines, "line", ""),
        (study.stations, "hydropower station", ""),
        (study.sets["neighbour"], "neighbour", ""),
    )
    yield "System", series((plural(len(own), *nouns) for own, *nouns in parts if own), 5)
    unit, ends = energy_unit(demand_gwh), dict.fromkeys([solved.years[0], solved.years[-1]])
    yield "Demand", series(f"{unit(demand_gwh[year])} in {year}" for year in ends)
    yield "Discount rate", rate
    weather = len(study.weather)
    periods = len(study.periods) // weather
    detail = f"{plural(periods, 'period')} of {plural(study.step_count, 'step')} a year"
    if study.time_basis == EVERY_HOUR:
        detail = "The whole year, step by step"
    elif study.time_basis == REPRESENTATIVE_DAYS:
        detail += ", picked from a real year"
    yield "Time", detail + f", in each of {weather} weather years" * (weather > 1)
    tax, caps = study["carbon_tax_per_t"], len(solved.tables["carbon"])
    taxed = f"a tax of {_span(tax)} {currency} a tonne" if np.nansum(np.abs(tax)) else "no tax"
    yield "Carbon", f"{plural(caps, 'yearly cap') if caps else 'No cap'}, and {taxed}"
    unserved = _span(study["unserved_cost_per_mwh"], f" {currency} per MWh")
    yield "Unserved demand", f"Costs {unserved}" if unserved else "Not allowed"
    if study.stations:
        yield "Hydropower", "Heads follow the water levels" if passes_of(study) else "Fixed heads"


def _capital_costs(solved: Solved) -> Iterator[list[str]]:
    """By group: the range over the technologies and zones in which anything is built."""
    study, built = solved.study, solved.tables["capacity"]
    per_kw: dict[str, list[np.ndarray]] = {}
    spent: dict[str, float] = {}
    for row in built[built["built_mw"] > NOTHING].itertuples():
        at = study.technologies.index(row.technology), study.zones.index(row.zone)
        by_year, group = study["capital_cost_per_mw"][at] / 1000, solved.groups[row.technology]
        if (paid := row.built_mw * by_year[solved.years.index(row.year)]) > 0:
            per_kw.setdefault(group, []).append(by_year)
            spent[group] = spent.get(group, 0) + paid
    for group in sorted(spent, key=lambda name: (-spent[name], name))[:_MOST_TECHNOLOGIES]:
        ends = np.array(per_kw[group])[:, list(dict.fromkeys([0, len(solved.years) - 1]))]
        yield [short(group), *map(_span, ends.T)]


def not_shown(solved: Solved) -> dict[str, str]:
    """A line for each kind of run that has no slide."""
    variants, untested = solved.base.variants, "The stress test was not run"
    if needs_testing(solved.study):
        untested += ", so the plan is not tested on a full year"
    lines = {} if solved.tested else {STRESS_TEST: f"{untested}."}
    for tab, noun, runs, slide, is_listed in (
        (COMPARISON, "scenarios", solved.scenarios, scenarios_slide, solved.base.scenarios),
        (
            SENSITIVITY,
            "sensitivities",
            solved.sensitivities,
            sensitivities_slide,
            variants and variants.sensitivities,
        ),
    ):
        if not is_listed:
            lines[tab] = f"The study has no {noun}."
        elif runs is None:
            lines[tab] = f"The {noun} were not run side by side."
        elif not slide(solved):
            lines[tab] = f"The {noun} were run, but found no plans to compare."
    return {**lines, **solved.left_out}


def warnings_slide(solved: Solved) -> Slide:
    """What must be seen comes first, as there may be no room for all the solve's warnings."""
    grave = list(_grave(solved))
    others = [each for each in solved.warnings if not _SAID_ALREADY.search(each)]
    count = len(grave) + len(others) + solved.lost_warnings
    weighed = f"{plural(count, 'warning')} to weigh" if count else "no warnings"
    rows = [*grave, *(("Left out", line) for line in solved.left_out.values())]
    if lines := [line for tab, line in not_shown(solved).items() if tab not in solved.left_out]:
        rows.append(("Not shown", " ".join(lines)))
    if solved.study.lines and not network_slide(solved):
        rows.append(("The grid", "It has no slide: see the Line use tab."))
    if solved.lost_warnings:
        lost = plural(solved.lost_warnings, "more warning")
        rows.append(("Warnings", f"A later run took {lost} off the Messages tab. Solve lists all."))
    rows += [("Warning", short(_place_last(each), 420)) for each in others]
    if len(others) < _WARNINGS_THAT_FILL_IT:
        rows += _limits(solved)
    grid = Grid(["Topic", "What to know"], rows, [1, 7], 2, rest="on the Messages tab")
    return Slide("Warnings", f"The plan passed its audit, with {weighed}", [grid])


def _grave(solved: Solved) -> Iterator[tuple[str, str]]:
    if solved.label:
        yield "The plan", f"{', '.join(filter(None, [LABELS[solved.label], solved.gap]))}."
    if solved.tested and not solved.tested.verdict.startswith(HELD):
        yield STRESS_TEST, short(solved.tested.verdict, 420)
    if finding := stand_in_finding(solved):
        cells = series(each.place for each in solved.stand_ins)
        yield "Shortage", f"{finding} It sets prices and earnings in those years. ({cells})"
    if unserved := unserved_demand(solved):
        yield "Demand", unserved


def _place_last(warning: str) -> str:
    return re.sub(r"^([^:]+![A-Z]+\d+): (.*)", r"\2 (\1)", warning)


def _limits(solved: Solved) -> Iterator[tuple[str, str]]:
    nearness = f" The plan is {solved.gap}." if solved.gap and not solved.label else ""
    yield "Audit", f"Every balance, limit and cost was worked out again from the results.{nearness}"
    if passes_of(solved.study):
        yield (
            "Hydropower",
            "A cheaper plan that runs the rivers quite differently is not ruled out.",
        )
    yield "Foresight", "The plan takes its inputs as certain. Other inputs may give another plan."
