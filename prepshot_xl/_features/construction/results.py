"""Capital spending by calendar year."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._model.components import Cost, Spending
from ..._model.plan import Columns, Plan
from ..._model.tables import WHOLE, ZONE_FIELD, Field, ResultTable

SPENDING_TABLE = ResultTable(
    "spending",
    "Capital spending",
    "What the plan spends on building in each calendar year, in undiscounted {currency}. The "
    "annuities on System costs pay it off, so do not add the two.",
    (
        Field("calendar_year", "Calendar year", "0", "It need not be a modelled year."),
        ZONE_FIELD,
        Field("kind", "Kind", "", "As on System costs."),
        Field("item", "Item", "", "The technology, line, dam or project."),
        Field("service_year", "In service from", "0"),
        Field("overnight_cost", "Overnight cost", WHOLE, "What investment ceilings count."),
        Field(
            "interest", "Interest during construction", WHOLE, "As it accrues, at the WACC.", True
        ),
        Field("technology", "Technology", "", "A line has none."),
    ),
    optional=True,
    rank=5,
    caution=(
        "What has no Construction time is paid for in the modelled year in which it enters "
        "service. Committed plant has no cost in a study, and is not here."
    ),
)
_NOTHING = 1e-9  # of what is built


class _Row(NamedTuple):
    calendar_year: int
    zone: str
    kind: str
    item: str
    service_year: int
    overnight_cost: float
    interest: float
    technology: str


def _rows(plan: Plan, cost: Cost) -> Iterator[_Row]:
    study, built = plan.study, plan.value(cost.quantity)[cost.owners]
    overnight = np.where(built > _NOTHING, built, 0) * cost.overnight_per_unit
    spending = cost.spending or Spending.at_once(overnight.shape)
    named_by, positions = next(iter(cost.payers.parts.items()))
    technologies = cost.payers.parts.get("technology")
    for payer, year in np.argwhere(overnight).tolist():
        shares, interest = spending.shares[payer], spending.interest[payer, year]
        for lead in np.flatnonzero(shares + interest).tolist():
            yield _Row(
                study.years[year] - lead,
                study.zones[cost.payers.parts["zone"][payer]],
                cost.kind.label,
                cost.item or study.member(named_by, positions[payer]),
                study.years[year],
                overnight[payer, year] * shares[lead],
                overnight[payer, year] * interest[lead],
                "" if technologies is None else study.technologies[technologies[payer]],
            )


def read_plan(plan: Plan) -> dict[str, Columns]:
    investments = (cost for cost in plan.outline.costs if cost.overnight_per_unit is not None)
    rows = sorted(row for cost in investments for row in _rows(plan, cost))
    columns = {
        key: np.array([getattr(row, key) for row in rows], object if kind is str else kind)
        for key, kind in _Row.__annotations__.items()
    }
    return {"spending": columns}
