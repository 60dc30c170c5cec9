"""Whether the result tabs still agree with one another, as they do until one is edited."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .._results.tabs import plan_tables
from .._study.study import ALL_ZONES
from .filled_tabs import ChangedTabError, FilledTabs
from .solved import Solved

SUMMARY, _SCHEDULE = "Summary", "Schedule"
_SHARE, _LEAST = 1e-4, 1e-5  # the audit is a hundred times stricter
_YEARS = {
    "year": "Year",
    "demand": "Annual demand (GWh)",
    "cost": "Annual cost (million)",
    "emitted": "Emissions (million t)",
}
Check = tuple[str, bool, str]  # a table's key, whether it holds, and the words if it does not


def agree(ours: object, theirs: object) -> bool:
    """To within a share of the largest of them. A blank agrees with nothing."""
    first, second = np.asarray(ours, float), np.asarray(theirs, float)
    size = np.abs(second).max(initial=0)
    return bool((np.abs(first - second) <= _SHARE * size + _LEAST).all())


def reconcile(solved: Solved, tabs: FilledTabs) -> None:
    """Raises `ChangedTabError`."""
    tab_of = {table.key: table.tab for table in plan_tables()}
    across_tabs = _with_summary(solved, tabs), _with_schedule(solved, tabs)
    for checks in (_names(solved), *across_tabs, _balances(solved), _rest(solved)):
        for key, holds, fault in checks:
            if not holds:
                raise ChangedTabError(tab_of[key], fault)


def _names(solved: Solved) -> Iterator[Check]:
    study = solved.study
    known = {"year": study.years, "zone": study.zones, "technology": study.technologies}
    known |= {"line": study.lines, "neighbour": study.sets["neighbour"]}
    for key in ("capacity", "generation", "zones", "lines", "trade"):
        frame = solved.tables[key]
        for column in known.keys() & set(frame):
            yield key, frame[column].isin(known[column]).all(), f"a {column} is not the study's"


def _with_summary(solved: Solved, tabs: FilledTabs) -> Iterator[Check]:
    years = tabs.table(SUMMARY, _YEARS, ()).drop_duplicates("year").set_index("year")
    years = years.reindex(solved.years)
    built_mw = solved.tables["capacity"]["built_mw"].sum()
    for key, ours, theirs, name in (
        ("costs", solved.total_cost, tabs.figure_under(SUMMARY, "Total cost"), "total cost"),
        ("costs", solved.by_year("costs", "annual_cost"), 1e6 * years["cost"], "annual cost"),
        ("capacity", built_mw, tabs.figure_under(SUMMARY, "New plant"), "new plant"),
        ("zones", solved.by_year("zones", "demand_gwh"), years["demand"], "demand"),
        ("emissions", solved.by_year("emissions", "emissions_t"), 1e6 * years["emitted"], "CO2"),
    ):
        yield key, agree(ours, theirs), f"this tab and {tabs.name_of(SUMMARY)} differ on {name}"


def _with_schedule(solved: Solved, tabs: FilledTabs) -> Iterator[Check]:
    """No slide needs the Schedule, so the planner may have done away with it."""
    if not {"Name", "Total"} <= tabs.headers(_SCHEDULE):
        return
    rows = tabs.table(_SCHEDULE, {"name": "Name", "total": "Total"}, ("name",))
    spent = solved.tables["spending"]["overnight_cost"].sum()
    for total in rows["total"][rows["name"] == f"Capital cost (million {solved.currency})"]:
        text = f"this tab and {tabs.name_of(_SCHEDULE)} differ on capital cost"
        yield "spending", agree(spent, 1e6 * total), text


def _balances(solved: Solved) -> Iterator[Check]:
    by_year = solved.by_year
    made = by_year("generation", "generation_gwh") - by_year("generation", "charged_gwh")
    met = made + by_year("zones", "net_import_gwh") + by_year("zones", "unserved_gwh")
    text = "generation, imports and unserved energy do not add up to demand"
    yield "generation", agree(met, by_year("zones", "demand_gwh")), text
    bought_gwh = by_year("trade", "import_gwh") - by_year("trade", "export_gwh")
    at_hand_gwh = made + bought_gwh - by_year("lines", "losses_gwh")
    text = "trade and line losses do not add up to the zones' net imports"
    yield "zones", agree(at_hand_gwh + by_year("zones", "unserved_gwh"), met), text
    for key, owners in (("capacity", ["zone", "technology"]), ("lines", ["line"])):
        rows = solved.tables[key].sort_values("year")
        before_mw = rows.groupby(owners)["capacity_mw"].shift()
        rolled_mw = before_mw + rows["built_mw"] + rows["committed_mw"] - rows["retired_mw"]
        text = "capacity does not follow from what is built and retired"
        yield key, agree(rolled_mw.fillna(rows["capacity_mw"]), rows["capacity_mw"]), text


def _rest(solved: Solved) -> Iterator[Check]:
    study, tables = solved.study, solved.tables
    caps_t, typed_t = tables["carbon"]["cap_t"], [cap.limit_t for cap in study.records["caps"]]
    are_typed = len(caps_t) == len(typed_t) and agree(sorted(caps_t), sorted(typed_t))
    yield "carbon", are_typed, "the caps are not those of the inputs"
    whole = tables["carbon"][tables["carbon"]["zones"] == ALL_ZONES]
    emitted_t = solved.by_year("emissions", "emissions_t").reindex(whole["year"])
    yield "carbon", agree(whole["emissions_t"], emitted_t), "its emissions are not the plan's"
    yield "projects", len(tables["projects"]) == len(study.sets["project"]), "projects are missing"
    is_whole = len(tables["zones"]) == len(study.zones) * len(study.years)
    yield "zones", is_whole, "rows are missing"
    yield "trade", bool(len(tables["trade"])) or not study.sets["neighbour"], "rows are missing"
    costs = tables["costs"]
    invested = costs["present_cost"][costs["kind"].isin(["Investment", "Line investment"])].sum()
    is_spent = bool(len(tables["spending"])) or invested <= _SHARE * abs(solved.total_cost)
    yield "spending", is_spent, "what the plan spends is missing"
    yield "margin", _margins_hold(solved, tables["margin"]), "it does not agree with the capacity"


def _margins_hold(solved: Solved, margins: pd.DataFrame) -> bool:
    rows = margins[margins["zones"] == ALL_ZONES].sort_values("year")
    return (
        rows["year"].tolist() == solved.years
        and agree(rows["installed_mw"], solved.by_year("capacity", "capacity_mw"))
        and agree(((1 + rows["margin"]) * rows["peak_mw"]).fillna(rows["firm_mw"]), rows["firm_mw"])
    )
