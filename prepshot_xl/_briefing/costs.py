"""The slide on costs and capital spending."""

import pandas as pd

from .._model.feature import cost_kinds, features_of
from .._results.charts import technology_groups
from .._results.colours import colours_for
from .caveats import stand_in_finding, water_sales
from .slides import Graph, Slide, graph, unused_name
from .solved import Solved
from .supply import weather_note
from .words import (
    NOTHING,
    Unit,
    counted,
    counted_unit,
    course,
    leaders,
    percent,
    series,
    short,
    turns,
)


def costs_slide(solved: Solved) -> Slide | None:
    costs, currency = solved.tables["costs"], solved.currency
    kinds = cost_kinds(features_of(solved.study))
    groups = {kind.label: kind.chart_group or kind.label for kind in kinds}
    annual = _annual_by_kind(costs, groups).reindex(solved.years, fill_value=0.0)
    if not (annual.abs() > NOTHING).any(axis=None):
        return None
    total, served_mwh = annual.sum(axis=1), 1000 * served_gwh(solved)
    unit, last = counted_unit(annual.abs().sum(axis=1), currency), solved.years[-1]
    points = [point for point in (stand_in_finding(solved), water_sales(solved)) if point]
    if (served_mwh > 0).all():
        per_mwh, each = total / served_mwh, Unit(1, currency)
        points.append(f"{course('The cost of a MWh', per_mwh, each)}{turns(per_mwh, each)}.")
    if names := leaders(paid := annual.loc[last].clip(lower=0)):
        share = f"{percent(paid.max() / paid.sum())}{' each' * (len(names) > 1)}"
        before = " before income" * bool((annual.loc[last] < -NOTHING).any())
        points.append(f"The largest cost in {last} is {series(names).lower()}: {share}{before}.")
    charts = [graph("Annual cost", annual, unit, colours_for(annual.columns, groups.values()))]
    if capital_spent(spending := solved.tables["spending"]).sum() > NOTHING:
        charts.append(_spending_graph(solved))
        points.append(_spending_point(spending, charts[-1].frame, currency))
        note = (
            "Neither chart is discounted. Annual cost pays off capital spending in instalments, so "
            "the two must not be added. The capital of existing and committed plant is in neither."
        )
    else:
        points.append("The plan has no capital spending.")
        note = (
            "Costs are not discounted, and leave out the capital of existing and committed plant."
        )
    title = course("Annual cost", total, unit) + turns(total, unit)
    return Slide("Costs", title, charts, points, f"{note} {weather_note(solved)}".strip())


def served_gwh(solved: Solved) -> pd.Series:
    return solved.by_year("zones", "demand_gwh") - solved.by_year("zones", "unserved_gwh")


def _annual_by_kind(rows: pd.DataFrame, groups: dict[str, str]) -> pd.DataFrame:
    group = rows["kind"].astype(str).map(lambda kind: groups.get(kind, kind))
    wide = rows.groupby(["year", group])["annual_cost"].sum().unstack(fill_value=0.0)
    return wide[[name for name in dict.fromkeys([*groups.values(), *wide]) if name in wide]]


def _spending_graph(solved: Solved) -> Graph:
    spending = solved.tables["spending"]
    groups = technology_groups(solved.study, solved.tables["capacity"])
    lines, interest = (unused_name(name, list(groups.values())) for name in ("Lines", "Interest"))
    owners = spending["technology"].astype(str).map(groups).fillna(lines)
    spent = spending.groupby(["calendar_year", owners])["overnight_cost"].sum().unstack()
    spent = spent[[name for name in dict.fromkeys([*groups.values(), lines]) if name in spent]]
    spent[interest] = spending.groupby("calendar_year")["interest"].sum()
    is_at_once = spent.index.isin(solved.years).all()
    years = solved.years if is_at_once else range(spent.index[0], spent.index[-1] + 1)
    spent = spent.reindex(years).fillna(0.0)
    unit = counted_unit(spent.sum(axis=1), solved.currency)
    given = {name: solved.colours[name] for name in groups.values()}
    return graph("Capital spending", spent, unit, colours_for(spent.columns, given=given))


def capital_spent(spending: pd.DataFrame) -> pd.Series:
    """By calendar year, with interest during construction."""
    spent = spending["overnight_cost"] + spending["interest"].fillna(0.0)
    return spent.groupby(spending["calendar_year"]).sum()


def _spending_point(spending: pd.DataFrame, by_owner: pd.DataFrame, currency: str) -> str:
    spent = capital_spent(spending)
    text = f"Capital spending comes to {counted(spent.sum(), currency)}"
    if len(spent) == 1:
        return f"{text}, all of it shown in {spent.index[0]}."
    years = leaders(spent)
    shares = by_owner.loc[years].sum() / by_owner.loc[years].sum().sum()
    is_one_thing = shares.max() > 0.5 + 1e-6 and shares.idxmax() != "Other"
    mostly = f", mostly on {short(shares.idxmax())}" if is_one_thing else ""
    amount = f"{counted(spent.max(), currency)}{' each' * (len(years) > 1)}"
    return f"{text}. It is highest in {series(years, 3)}, at {amount}{mostly}."
