"""Sentences on what makes a plan other than it seems: a hidden shortage, or a river sold."""

from .._features.overview.stand_ins import LOOKS_LIKE
from .._features.reservoirs.flows import WATER_INCOME
from .solved import Solved
from .words import NOTHING, counted, percent, series, short, years_named

_LARGE_OF_COST, _LARGE_OF_WATER = 0.05, 0.2


def stand_in_names(solved: Solved) -> str:
    return series((short(each.technology) for each in solved.stand_ins), 3)


def stand_in_years(solved: Solved) -> str:
    return years_named(sorted({year for each in solved.stand_ins for year in each.years}))


def stand_in_finding(solved: Solved) -> str:
    """Nothing if the plan has no stand-in."""
    if not solved.stand_ins:
        return ""
    share = percent(sum(each.cost_share for each in solved.stand_ins))
    subject = "Each of " * (len(solved.stand_ins) > 1) + stand_in_names(solved)
    return (
        f"{subject} {LOOKS_LIKE}, not real plant. The plan relies on that in "
        f"{stand_in_years(solved)}, for {share} of the total cost."
    )


def water_sales(solved: Solved) -> str:
    """Nothing unless they are a large share of the cost, or of a station's water."""
    costs, water = solved.tables["costs"], solved.tables["water"]
    income = -costs["present_cost"][costs["kind"] == WATER_INCOME.label].sum()
    if income <= NOTHING or water.empty:
        return ""
    paid = costs["present_cost"].clip(lower=0).sum()
    inflow_mm3 = water["local_mm3"] + water["upstream_mm3"]
    taken = (water["withdrawn_mm3"] / inflow_mm3.where(inflow_mm3 > NOTHING)).fillna(0.0)
    if income < _LARGE_OF_COST * paid and taken.max() < _LARGE_OF_WATER:
        return ""
    offset = f", or {percent(income / paid)} of its costs" if paid > NOTHING else ""
    text = f"The plan sells water for {counted(income, solved.currency)}{offset}."
    if taken.max() <= NOTHING:
        return text
    most = water.loc[taken.round(6).idxmax()]
    return (
        f"{text} {short(most['station'])} withdraws {percent(taken.max())} of its inflow "
        f"in {most['year']:.0f}."
    )
