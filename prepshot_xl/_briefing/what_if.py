"""The slides on scenarios, sensitivities and the stress test."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from .._results import colours
from .._results.sensitivity import run_name
from .._results.tabs import DID_NOT_HOLD, HELD
from .._study.scenarios.changes import BASE
from .slides import Exhibit, Graph, Grid, Slide
from .solved import Solved, Tested
from .words import (
    NOTHING,
    Unit,
    counted,
    counted_unit,
    figure,
    leaders,
    percent,
    series,
    short,
    signed_percent,
)

_MOST_BARS = 8
_END_OF_OPENING = re.compile(r": |\. ")
_SAME = 5e-4  # of the base's cost: a smaller change is not told from none


def scenarios_slide(solved: Solved) -> Slide | None:
    if solved.scenarios is None or len(solved.scenarios) < 2:
        return None
    runs, currency = solved.scenarios.dropna(subset="cost"), solved.currency
    if runs.empty:
        return None
    cost, unit = runs["cost"], counted_unit(runs["cost"], currency)
    among = f"{len(runs)} scenarios" + ", the base included" * (BASE in cost)
    if len(runs) == 1:
        title = f"Only {short(cost.index[0])} has a plan, at a total cost of {unit(cost.iloc[0])}"
    elif unit(cost.min()) == unit(cost.max()):
        title = f"Total cost is {unit(cost.min())} in each of {among}"
    else:
        least = figure(cost.min() / unit.size)
        title = f"Across the scenarios, total cost runs from {least} to {unit(cost.max())}"
    kept = [name for name in dict.fromkeys([BASE, solved.study.scenario]) if name in cost]
    apart = (cost - cost.get(BASE, cost.median())).abs().drop(kept)
    shown = runs.loc[[*kept, *apart.nlargest(_MOST_BARS - len(kept)).index]]
    shown = shown.loc[sorted(shown.index, key=lambda name: (name != BASE, cost[name], name))]
    charts = [_bars("Total cost", shown["cost"], currency, colours.BLUE)]
    if shown["emissions_t"].abs().max() > NOTHING:
        charts.append(_bars("Emissions", shown["emissions_t"], "t CO2", colours.SILVER))
    points = [*_against_base(cost, currency), *_unsolved(solved.scenarios)]
    note = (
        "Each scenario has a plan of its own. Figures cover the horizon; costs are present values."
    )
    if len(shown) < len(runs):
        note += f" {len(runs) - len(shown)} more, nearer in cost, are on the Comparison tab."
    return Slide("Scenarios", title, charts, points, note)


def _bars(heading: str, values: pd.Series, name: str, colour: str) -> Graph:
    unit = Unit(1, name) if name == "MWh" else counted_unit(values, name)
    frame = (values / unit.size).to_frame(heading)
    return Graph(heading, unit.name, frame, {heading: colour}, is_flat=True)


def _change(amount: float, base_cost: float, currency: str) -> str:
    share = f" ({percent(abs(amount) / base_cost)})" if base_cost > NOTHING else ""
    return f"{counted(abs(amount), currency)}{share}"


def _against_base(cost: pd.Series, currency: str) -> Iterator[str]:
    if BASE not in cost:
        return
    for sign, word, way in ((1, "dearest", "more"), (-1, "cheapest", "less")):
        apart = sign * (cost - cost[BASE])
        if apart.max() > _SAME * abs(cost[BASE]) and (names := leaders(apart)):
            named = f"{'are' if len(names) > 1 else 'is'} {series(map(short, names), 3)}"
            by = _change(apart.max(), cost[BASE], currency)
            yield f"The {word} {named}, at {by} {way} than the base."


def _unsolved(runs: pd.DataFrame) -> Iterator[str]:
    def named(rows: pd.DataFrame) -> str:
        return series((f"{short(name)} ({status})" for name, status in rows["status"].items()), 3)

    if len(failed := runs[runs["cost"].isna()]):
        yield f"No plan was found for {named(failed)}."
    if len(doubted := runs[runs["cost"].notna() & (runs["status"] != "solved")]):
        yield f"Do not rely on {named(doubted)}."


def sensitivities_slide(solved: Solved) -> Slide | None:
    runs, variants, currency = solved.sensitivities, solved.base.variants, solved.currency
    if runs is None or not variants or np.isnan(base_cost := runs["cost"][BASE]):
        return None
    changes: dict[str, pd.Series] = {}  # by input, and the value tried
    for each in variants.sensitivities:
        names = [run_name(each, change) for change in each.changes]
        tried = [_as_tried(name.removeprefix(each.name)) for name in names]
        changes[each.name] = (runs["cost"].reindex(names) - base_cost).set_axis(tried)
    reach = pd.Series({name: own.abs().max() for name, own in changes.items()}, dtype=float)
    if (reach := reach.dropna().sort_values(ascending=False, kind="stable")).empty:
        return None
    felt = reach[reach > max(_SAME * abs(base_cost), NOTHING)]
    if felt.empty:
        title = f"No input that was varied moves total cost by more than {_SAME:.2%}"
    else:
        by = _change(felt.max(), base_cost, currency)
        most = " most" * (len(reach) > 1)
        title = f"Total cost moves{most} with {series(map(short, leaders(felt)), 2)}: by up to {by}"
    ends = {
        f"{short(name, 28)} ({own.index[0]} to {own.index[-1]})": [own.iloc[0], own.iloc[-1]]
        for name, own in ((name, changes[name]) for name in reach.index[:_MOST_BARS])
    }
    frame = pd.DataFrame(ends, index=["Low value", "High value"]).T
    unit = counted_unit(frame, currency)
    shades = {"Low value": colours.BLUE, "High value": colours.ORANGE}
    chart = Graph("Change in total cost", unit.name, frame / unit.size, shades, (), True, True)
    points = [f"The base costs {counted(base_cost, currency)}."]
    points += [*_moves(changes, list(felt.index[:2]), base_cost, currency), *_unsolved(runs)]
    note = "One input is changed at a time, from the base, and the plan is made anew."
    if len(reach) > _MOST_BARS:
        note += f" {len(reach) - _MOST_BARS} more inputs move it less."
    return Slide("Sensitivities", title, [chart], points, note)


def _as_tried(value: str) -> str:
    """A factor reads better as a change."""
    if factor := re.fullmatch(r" x ([\d.]+)", value):
        return f"{100 * (float(factor[1]) - 1):+.6g}%"
    return value.strip(" =")


def _moves(
    changes: Mapping[str, pd.Series], names: list[str], base_cost: float, currency: str
) -> Iterator[str]:
    for name in names:
        own = changes[name].dropna()
        at = int(own.abs().to_numpy().argmax())
        way = "rises" if own.iloc[at] > 0 else "falls"
        by = _change(own.iloc[at], base_cost, currency)
        yield f"With {short(name)} at {own.index[at]}, cost {way} by {by}."


def stress_finding(tested: Tested) -> str:
    if not tested.verdict.startswith((HELD, DID_NOT_HOLD)):
        return "The stress test has no verdict, as not every run was finished"
    opening = _END_OF_OPENING.split(tested.verdict)[0]
    return f"In the stress test, t{opening[1:]}"


def stress_slide(solved: Solved) -> Slide | None:
    if not (tested := solved.tested):
        return None
    runs = tested.runs
    count = int(runs.groupby("year").size().max())
    note = "What the plan builds is fixed, and is run at least cost."
    exhibits: Sequence[Exhibit]
    if runs["year"].nunique() == 1 and count < _MOST_BARS and runs["cost"].notna().all():
        exhibits = _by_weather(solved, runs)
    else:
        exhibits = [_by_year(solved, runs)]
        note += f" Figures are means over {count} weather years." * (count > 1)
    if solved.tables["carbon"]["offsets_t"].max() > NOTHING:
        note += " A cap counts emissions less offsets."
    if solved.study.settings["outage_samples"]:
        note += " Sampled forced outages are not in these figures: see the Stress test tab."
    points = [stress_reasons(tested), *_worst_run(runs, count)]
    return Slide("Stress test", stress_finding(tested), exhibits, points, note)


def _by_weather(solved: Solved, runs: pd.DataFrame) -> list[Graph]:
    """Of a test of one modelled year: its cost, and what goes unserved or else is emitted."""
    year, runs = runs["year"].iloc[0], runs.sort_values("weather")
    names = [f"Weather of {each}" if len(runs) > 1 else "As tested" for each in runs["weather"]]

    def bars(heading: str, planned: pd.Series, key: str, unit: str, colour: str) -> Graph:
        values = pd.Series([planned[year], *runs[key]], ["As planned", *names])
        return _bars(f"{heading} in {year}", values, unit, colour)

    cost, by_year = solved.by_year("costs", "annual_cost"), solved.by_year
    charts = [bars("Annual cost", cost, "cost", solved.currency, colours.BLUE)]
    if runs["unserved_mwh"].max() > NOTHING:
        unserved_mwh = 1000 * by_year("zones", "unserved_gwh")
        charts.append(bars("Unserved demand", unserved_mwh, "unserved_mwh", "MWh", colours.RED))
    elif runs["emissions_t"].abs().max() > NOTHING:
        emitted_t = by_year("emissions", "emissions_t")
        charts.append(bars("Emissions", emitted_t, "emissions_t", "t CO2", colours.SILVER))
    return charts


def _by_year(solved: Solved, runs: pd.DataFrame) -> Grid:
    planned = solved.by_year("costs", "annual_cost")
    planned_t = solved.by_year("emissions", "emissions_t")
    money = counted_unit([*planned, *runs["cost"]], solved.currency)
    tonnes = counted_unit([*planned_t, *runs["emissions_t"]], "t")
    rows, keys = [], ["cost", "emissions_t", "unserved_mwh", "shed_h"]
    for year, own in runs.groupby("year"):
        cost, emitted_t, unserved_mwh, shed_h = own["probability"].to_numpy() @ own[keys].to_numpy()
        if np.isnan(cost):
            rows.append([str(year), "no result", *[""] * 5])
            continue
        change = signed_percent(cost / planned[year] - 1) if planned[year] > NOTHING else ""
        figures = [cost / money.size, planned_t[year] / tonnes.size, emitted_t / tonnes.size]
        cells = [figure(round(each, 6)) for each in (*figures, unserved_mwh, shed_h)]
        rows.append([str(year), cells[0], change, *cells[1:]])
    headers = ["Year", f"Annual cost ({money.name})", "Against the plan"]
    headers += [f"Planned CO2 ({tonnes.name})", f"Tested CO2 ({tonnes.name})"]
    headers += ["Unserved (MWh)", "Hours with load shed"]
    return Grid(headers, rows, [0.7, 1.25, 1, 1.2, 1.1, 1, 1], rest="on the Stress test tab")


def stress_reasons(tested: Tested) -> str:
    """All that the verdict says after its opening."""
    rest = "".join(_END_OF_OPENING.split(tested.verdict, maxsplit=1)[1:])
    return f"{rest[:1].upper()}{rest[1:]}"


def _worst_run(runs: pd.DataFrame, count: int) -> Iterator[str]:
    if runs["unserved_mwh"].max() > NOTHING:
        worst = runs.sort_values(["unserved_mwh", "year"], na_position="first").iloc[-1]
        weather = f", with the weather of {short(worst['weather'])}" * (count > 1)
        amount = Unit(1, "MWh")(worst["unserved_mwh"])
        yield f"At worst, {amount} goes unserved: in {worst['year']}{weather}."
    elif runs["unserved_mwh"].notna().all():
        yield "No load is shed in any of these runs."
