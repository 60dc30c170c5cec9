"""Each technology's levelised cost, beside what it earns at the plan's prices."""

import numpy as np

from ..._model.plan import Columns, Plan
from ..._model.tables import CENTS, SHARE, TENTHS, WHOLE, Field, ResultTable, ratio
from .accounts import Accounts
from .stand_ins import inflated_earnings

NEW, EXISTING = "New", "Existing"
_COSTS = {
    "capital": ("Capital", "Annuities within the horizon; for Existing, extensions and closures."),
    "fixed": ("Fixed", ""),
    "running": ("Fuel and running", "With starts, no-load and the cost of holding reserve."),
    "carbon": ("Carbon", "The tax, and the shadow prices of caps and budgets."),
    "charging": ("Charging", "What storage draws, at the price of its step."),
}
_EARNINGS = {
    "energy": ("From energy", "Output at the price of its zone and step."),
    "firm": ("From firm capacity", "At the shadow price of the reserve margin."),
    "reserves": ("From reserves", "Wind and solar pay for the reserve that they call for."),
    "targets": ("From targets", "At the shadow prices of shares, and of energy and fuel limits."),
    "water": ("From water", "Sold from its stations."),
}


def _parts(accounts: dict[str, tuple[str, str]]) -> list[Field]:
    return [
        Field(f"{key}_per_mwh", f"{label} (per MWh)", CENTS, help_text, optional=True)
        for key, (label, help_text) in accounts.items()
    ]


LEVELISED_TABLE = ResultTable(
    "levelised",
    "Levelised cost",
    "Present costs and earnings over the horizon, divided by generation discounted in the same "
    "way. In {currency}.",
    (
        Field("technology", "Technology"),
        Field("fleet", "Fleet", "", "New, if the plan builds it; else Existing."),
        Field("generation_gwh", "Generation (GWh a year)", TENTHS, "The horizon's mean."),
        Field("capacity_factor", "Capacity factor", SHARE),
        Field("cost_per_mwh", "Levelised cost (per MWh)", CENTS, "Blank if it hardly runs."),
        Field("earnings_per_mwh", "Earnings (per MWh)", CENTS),
        Field("earnings_to_cost", "Earnings to cost", CENTS, "At 1 it breaks even."),
        *_parts(_COSTS),
        *_parts(_EARNINGS),
        Field("present_cost", "Net present cost", WHOLE, "On System costs: less any water sold."),
    ),
    rank=7,
    caution=(
        "Existing and committed plant carries no capital cost, so do not compare it with new. "
        "Earnings are at the plan's marginal prices, which are not tariffs. New capacity breaks "
        "even unless a limit holds it back or forces it in, or it is built whole. Annuities fall "
        "due at each year's end, so Capital is up to a year's discount below annuity over MWh."
    ),
    frozen_columns=2,
    alert=inflated_earnings,
)
_LEAST_MW_YEARS, _LEAST_CAPACITY_FACTOR = 1e-4, 1e-5


def levelised_columns(plan: Plan) -> Columns:
    study, accounts = plan.study, Accounts(plan)
    count = len(study.technologies)

    def total(account: str) -> np.ndarray:
        """Over zones: the new of every technology, then the existing."""
        by_plant = accounts.amounts[account]
        return np.concatenate([np.bincount(accounts.plants.technology, x, count) for x in by_plant])

    capacity_factor = ratio(total("mwh"), total("mw_years") * study.year_hours)
    mwh = total("discounted_mwh") * (capacity_factor > _LEAST_CAPACITY_FACTOR)
    cost, earnings = (np.sum([total(key) for key in keys], axis=0) for keys in (_COSTS, _EARNINGS))
    columns = {
        "technology": np.array(study.technologies * 2, object),
        "fleet": np.array([NEW, EXISTING], object).repeat(count),
        "generation_gwh": total("mwh") / 1000 / study.time.span_years.sum(),
        "capacity_factor": capacity_factor,
        "cost_per_mwh": ratio(cost, mwh),
        "earnings_per_mwh": ratio(earnings, mwh),
        "earnings_to_cost": ratio(earnings, cost),
        **{f"{key}_per_mwh": ratio(total(key), mwh).round(9) + 0.0 for key in _COSTS | _EARNINGS},
        "present_cost": total("system_cost"),
    }
    # A plant that closes at once never stands, but may pay for its closure.
    is_there = (total("mw_years") > _LEAST_MW_YEARS) | (np.abs(total("system_cost")) >= 1)
    return {key: values[is_there] for key, values in columns.items()}
