"""Reading the tabs that Solve does not fill. One that cannot be trusted is left out, and named."""

import re
from dataclasses import replace

import pandas as pd

from .._results.tabs import COMPARISON, DID_NOT_HOLD, HELD, SENSITIVITY, STRESS_TEST
from .._runs.finished import scenarios_fingerprint, sensitivities_fingerprint, stress_fingerprint
from .._stress.charts import CLAIMED
from .._study.scenarios.changes import BASE
from .filled_tabs import ChangedTabError, FilledTabs
from .reconciling import agree
from .solved import Solved, Tested

BUTTONS = {STRESS_TEST: "Stress test", COMPARISON: "All scenarios", SENSITIVITY: "Sensitivities"}
NO_VERDICT = "No verdict"
_SIZES = {"": 1.0, "thousand": 1e3, "million": 1e6, "billion": 1e9, "trillion": 1e12}
_OF_A_BATCH = {
    "status": "Status",
    "cost": "Total cost",
    "change": "Change in cost",
    "emissions_t": "Emissions (Mt)",
}
_OF_A_TEST = {
    "year": "Year",
    "weather": "Weather year",
    "probability": "Probability",
    "cost": "Annual cost (million)",
    "emissions_t": "Emissions (Mt)",
    "unserved_mwh": "Unserved (MWh)",
    "shed_h": "Hours with load shed",
}


def with_other_runs(solved: Solved, tabs: FilledTabs) -> Solved:
    base, left_out = solved.base, {}
    for tab in filter(tabs.is_filled, BUTTONS):
        fingerprint = (
            stress_fingerprint(base, solved.study.fingerprint)
            if tab == STRESS_TEST
            else (scenarios_fingerprint if tab == COMPARISON else sensitivities_fingerprint)(base)
        )
        if tabs.stamp(tab).fingerprint != fingerprint:
            left_out[tab] = "is out of date" + ", or of another scenario" * (tab == STRESS_TEST)
            continue
        try:
            if tab == STRESS_TEST:
                solved = replace(solved, tested=_tested(solved, tabs))
            elif tab == COMPARISON:
                solved = replace(solved, scenarios=_batch(tabs, tab, "Scenario"))
            else:
                solved = replace(solved, sensitivities=_batch(tabs, tab, "Run"))
        except ChangedTabError as change:
            left_out[tab] = f"is not as its run left it ({change.fault})"
    sentences = {
        tab: f"The {tabs.name_of(tab)} tab {why}, so it is left out. Click {BUTTONS[tab]}."
        for tab, why in left_out.items()
    }
    return replace(solved, left_out=sentences)


def _batch(tabs: FilledTabs, tab: str, first_header: str) -> pd.DataFrame:
    runs = tabs.table(tab, {"name": first_header, **_OF_A_BATCH}, ("name", "status"))
    runs = runs.set_index("name")
    words = "|".join(filter(None, _SIZES))
    unit = re.search(rf"present values in (?:({words}) )?", "\n".join(tabs.texts(tab)))
    if not unit or BASE not in runs.index or not runs.index.is_unique:
        raise ChangedTabError(tab, "its heading or its rows have changed")
    known = runs.dropna(subset="change")
    if not agree(known["change"] + runs["cost"][BASE], known["cost"]):
        raise ChangedTabError(tab, "its costs do not agree with their changes")
    size = _SIZES[unit[1] or ""]
    return runs.assign(cost=size * runs["cost"], emissions_t=1e6 * runs["emissions_t"])


def _tested(solved: Solved, tabs: FilledTabs) -> Tested:
    rows = tabs.table(STRESS_TEST, _OF_A_TEST, ("weather",))
    rows[["cost", "emissions_t"]] *= 1e6
    runs, summed = rows[rows["probability"].notna()], rows[rows["probability"].isna()]
    claimed = summed[summed["weather"] == CLAIMED]
    planned = solved.by_year("costs", "annual_cost").reindex(claimed["year"])
    if not agree(claimed["cost"], planned):
        raise ChangedTabError(STRESS_TEST, "it tested a plan with other costs than this one")
    starts = (HELD, DID_NOT_HOLD, NO_VERDICT)
    verdict = next((text for text in tabs.texts(STRESS_TEST) if text.startswith(starts)), "")
    if not verdict or runs.empty or not agree(runs.groupby("year")["probability"].sum(), 1):
        raise ChangedTabError(STRESS_TEST, "its verdict or some of its rows are missing")
    for _, mean in summed[summed["weather"] != CLAIMED].dropna(subset="cost").iterrows():
        own, keys = runs[runs["year"] == mean["year"]], ("cost", "emissions_t", "unserved_mwh")
        if not all(agree(own["probability"] @ own[key], mean[key]) for key in keys):
            raise ChangedTabError(STRESS_TEST, "its weather years do not agree with their mean")
    return Tested(verdict, runs)
