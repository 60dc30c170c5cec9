"""The first slide: the plan in brief."""

import numpy as np

from .._results.tabs import STRESS_TEST
from .._study.money import operating_factor
from .basis import not_shown
from .caveats import stand_in_finding, stand_in_names, water_sales
from .costs import capital_spent
from .emissions import emissions_course
from .slides import Figures, Slide
from .solved import Solved
from .supply import largest_source, unserved_demand, weather_note, what_is_built
from .what_if import stress_finding
from .words import counted, figure, power, short

_PLANS = {
    "DRAFT": "The draft plan",
    "OUT OF TIME": "The best plan so far",
    "NOT CONVERGED": "The unconverged plan",
}


def opening_slide(solved: Solved) -> Slide:
    study, currency, last = solved.study, solved.currency, solved.years[-1]
    cost, unserved = solved.total_cost, unserved_demand(solved)
    plan = _PLANS.get(solved.label, "The plan" if solved.gap else "The least-cost plan")
    amount = f"{'costs' if cost >= 0 else 'earns a net'} {counted(abs(cost), currency)}"
    title = f"{plan} for {solved.horizon} {amount}"
    if solved.stand_ins:
        title += f", but relies on {stand_in_names(solved)} to cover a likely shortage"
    elif unserved:
        title += ", and leaves some demand unserved"
    elif solved.tested and solved.tested.has_failed:
        title += ", but did not hold in the stress test"
    emitted_t = solved.by_year("emissions", "emissions_t")
    figures = [
        (counted(cost, currency), "Total cost, as a present value"),
        (_per_mwh(solved), "Cost of a MWh served"),
        (power(solved.tables["capacity"]["built_mw"].sum()), "New plant"),
        (counted(capital_spent(solved.tables["spending"]).sum(), currency), "Capital spending"),
        (counted(emitted_t[last], "t"), f"CO2 emitted in {last}"),
    ]
    points = [
        stand_in_finding(solved),
        f"{what_is_built(solved)}.",
        f"{largest_source(solved, last)}.",
        f"{emissions_course(solved)}.",
        water_sales(solved),
        unserved or "All demand is met in the modelled hours." * (not solved.stand_ins),
        f"{stress_finding(solved.tested)}." if solved.tested else not_shown(solved)[STRESS_TEST],
    ]
    points = [point for point in points if point]
    topic = short(study.name, 70) + f": scenario {short(study.scenario)}" * bool(study.scenario)
    note = (
        f"Present values are discounted to {solved.years[0]}. Capital spending is not discounted."
    )
    if solved.stand_ins:
        note += f" The figures include {stand_in_names(solved)}."
    note = f"{note} {weather_note(solved)}".strip()
    return Slide(topic, title, [Figures([each for each in figures if each[0]])], points, note)


def _per_mwh(solved: Solved) -> str:
    """As on Summary: the total cost over the energy served, discounted alike."""
    study, rows = solved.study, solved.tables["zones"]
    zones = [study.zones.index(zone) for zone in rows["zone"]]
    factors = operating_factor(study)[zones, np.searchsorted(study.years, rows["year"])]
    present_mwh = 1000 * float((rows["demand_gwh"] - rows["unserved_gwh"]) @ factors)
    return f"{figure(solved.total_cost / present_mwh)} {solved.currency}" if present_mwh > 0 else ""
