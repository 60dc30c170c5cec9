"""The fuel that a plan burns, and what more of it would be worth."""

from collections.abc import Iterator

import numpy as np

from ..._model.limits import Limit
from ..._model.plan import Columns, Plan
from ..._model.tables import CENTS, WHOLE, YEAR_FIELD, Field, ResultTable, ratio
from ..plants.capacity import PLANT_FIELDS
from ..yearly_limits import WEATHER_FIELD, as_columns
from .burning import burners_of
from .supply import GJ_PER_PJ, supply_limits

_FUEL, _THOUSANDTHS = Field("fuel", "Fuel"), "#,##0.000"
_BURNT = Field("burnt_pj", "Burnt (PJ)", _THOUSANDTHS)
USE_TABLE = ResultTable(
    "fuel_use",
    "Fuel use",
    "Fuel burnt in each modelled year, and its cost. In undiscounted {currency}.",
    (
        YEAR_FIELD,
        _FUEL,
        *PLANT_FIELDS,
        _BURNT,
        Field("annual_cost", "Annual cost", WHOLE, "It is under Fuel on System costs too."),
        Field("price_per_gj", "Mean price (per GJ)", CENTS),
    ),
    optional=True,
    rank=8,
)
LIMITS_TABLE = ResultTable(
    "fuel_limits",
    "Fuel limit results",
    "Each supply limit, and what one more GJ would save. In undiscounted {currency}.",
    (
        YEAR_FIELD,
        _FUEL,
        Field("zones", "Zones"),
        Field("limit_pj", "Limit (PJ)", _THOUSANDTHS),
        _BURNT,
        Field("price_per_gj", "Shadow price (per GJ)", CENTS, "On top of the fuel's price."),
        WEATHER_FIELD,
    ),
    optional=True,
    rank=43,
)


def read_plan(plan: Plan) -> dict[str, Columns]:
    study, time, burners = plan.study, plan.study.time, burners_of(plan.study)
    gj_per_h = plan.value("fuel_gj_per_h")
    price = time.by_step(np.nan_to_num(study["fuel_price_per_gj"][burners.fuel, burners.zone]))
    burnt_gj, cost = time.annual(gj_per_h), time.annual(gj_per_h * price)
    rows = [
        (
            study.years[each.of.year],
            study.sets["fuel"][study["limited_fuel"][each.of.index]],
            study.zone_list(each.of.zones),
            each.limit,
            each.achieved,
            each.price,
            each.weather_year,
        )
        for each in supply_limits(study).outcomes(plan)
    ]
    return {
        "fuel_use": plan.by_year(
            burners.axis,
            burnt_pj=burnt_gj / GJ_PER_PJ,
            annual_cost=cost,
            price_per_gj=ratio(cost, burnt_gj),
        ),
        "fuel_limits": as_columns(LIMITS_TABLE.fields, rows),
    }


def read_limits(plan: Plan) -> Iterator[Limit]:
    return supply_limits(plan.study).for_stress_test(plan, "fuel supply")
