"""The slide on costs and capital spending."""

from collections.abc import Iterator

import pandas as pd

from .._model.feature import cost_kinds, features_of
from .._results.colours import colours_for
from .slides import Graph, Slide, graph
from .solved import Solved
from .supply import weather_note
from .words import (
    NOTHING,
    Unit,
    counted,
    counted_unit,
    course,
    leaders,
    peak_between,
    percent,
    series,
)

_INTEREST = "Interest during construction"


def costs_slide(solved: Solved) -> Slide | None:
    costs, currency = solved.tables["costs"], solved.currency
    kinds = cost_kinds(features_of(solved.study))
    groups = {kind.label: kind.chart_group or kind.label for kind in kinds}
    annual = _by_kind(costs, "year", "annual_cost", groups).reindex(solved.years, fill_value=0.0)
    if not (annual.abs() > NOTHING).any(axis=None):
        return None
    total, served_mwh = annual.sum(axis=1), 1000 * served_gwh(solved)
    unit, last = counted_unit(annual.abs().sum(axis=1), currency), solved.years[-1]
    points = []
    if (served_mwh > 0).all():
        per_mwh, each = total / served_mwh, Unit(1, currency)
        points.append(f"{course('The cost of a MWh', per_mwh, each)}{peak_between(per_mwh, each)}.")
    if names := leaders(paid := annual.loc[last].clip(lower=0)):
        share = f"{percent(paid.max() / paid.sum())}{' each' * (len(names) > 1)}"
        before = " before income" * bool((annual.loc[last] < -NOTHING).any())
        points.append(f"The largest cost in {last} is {series(names).lower()}: {share}{before}.")
    charts = [graph("Annual cost", annual, unit, colours_for(annual.columns, groups.values()))]
    note = "Neither figure is discounted."
    if len(spending := solved.tables["spending"]):
        charts.append(_spending_graph(spending, groups, currency))
        points += _spending_points(spending, currency)
        note = (
            "Neither chart is discounted. Annual cost pays off capital spending in instalments, so "
            "the two must not be added. The capital of existing and committed plant is in neither."
        )
    else:
        points.append("The plan has no capital spending.")
        note = (
            "Costs are not discounted, and leave out the capital of existing and committed plant."
        )
    title = course("Annual cost", total, unit)
    return Slide("Costs", title, charts, points, f"{note} {weather_note(solved)}".strip())


def served_gwh(solved: Solved) -> pd.Series:
    return solved.by_year("zones", "demand_gwh") - solved.by_year("zones", "unserved_gwh")


def _by_kind(rows: pd.DataFrame, index: str, column: str, groups: dict[str, str]) -> pd.DataFrame:
    group = rows["kind"].astype(str).map(lambda kind: groups.get(kind, kind))
    wide = rows.groupby([index, group])[column].sum().unstack(fill_value=0.0)
    return wide[[name for name in dict.fromkeys([*groups.values(), *wide]) if name in wide]]


def _spending_graph(spending: pd.DataFrame, groups: dict[str, str], currency: str) -> Graph:
    spent = _by_kind(spending, "calendar_year", "overnight_cost", groups)
    spent[_INTEREST] = spending.groupby("calendar_year")["interest"].sum()
    spent = spent.reindex(range(int(spent.index[0]), int(spent.index[-1]) + 1), fill_value=0.0)
    unit = counted_unit(spent.sum(axis=1), currency)
    return graph("Capital spending", spent, unit, colours_for(spent.columns, groups.values()))


def capital_spent(spending: pd.DataFrame) -> pd.Series:
    """By calendar year, with interest during construction."""
    spent = spending["overnight_cost"] + spending["interest"]
    return spent.groupby(spending["calendar_year"]).sum()


def _spending_points(spending: pd.DataFrame, currency: str) -> Iterator[str]:
    spent = capital_spent(spending)
    text = f"Capital spending comes to {counted(spent.sum(), currency)}"
    if len(spent) == 1:
        yield f"{text}, all of it shown in {spent.index[0]}."
    else:
        years = series(leaders(spent), 3)
        yield f"{text}, and is highest in {years}, at {counted(spent.max(), currency)}."
