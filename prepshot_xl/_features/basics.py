"""What every study has: checks of its periods, discounting and size, and a table of costs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._model.components import Axis, Cost
from .._model.feature import Feature, cost_kinds, features_of
from .._model.model import declared_model
from .._model.plan import Coded, Columns, Plan
from .._model.size import model_is_not_too_large
from .._model.tables import WHOLE, YEAR_FIELD, ZONE_FIELD, Field, ResultTable
from .._study.checking.effects import Idle
from .._study.checking.faults import missing
from .._study.checking.odd_values import odd_rates
from .._study.chosen_years import step_years_are_modelled
from .._study.messages import Message, amount, warning
from .._study.record.probabilities import faults_in
from .._study.slices import SHARE
from .._study.study import Study

COSTS_TABLE = ResultTable(
    "costs",
    "System costs",
    "Costs by year, zone and kind. In {currency}; present costs add up to the total, and annual "
    "costs are undiscounted.",
    (
        YEAR_FIELD,
        ZONE_FIELD,
        Field("kind", "Kind", "", "What is paid for, such as Investment, Fuel or Carbon tax."),
        Field("item", "Item", "", "The technology, line or station."),
        Field(
            "present_cost",
            "Present cost",
            WHOLE,
            "Discounted to the first year, for all the years that this one stands for. Investment "
            "is shown in the year of building.",
        ),
        Field(
            "annual_cost",
            "Annual cost",
            WHOLE,
            "Investment is shown as the annuity on all new capacity in service.",
        ),
    ),
    rank=30,
)


class _Line(NamedTuple):
    """Of the table of costs."""

    zone: int
    kind: int
    item: str
    present: np.ndarray  # by year
    annual: np.ndarray


def discount_rates_are_given(study: Study) -> Iterator[Message]:
    yield from missing(study, "discount_rate", np.array(True))


def period_weights_are_all_or_none(study: Study) -> Iterator[Message]:
    if study.given("period_days").any():
        yield from missing(study, "period_days", np.array(True), "Weight all periods or none.")


def weather_years_are_sound(study: Study) -> Iterator[Message]:
    yield from faults_in(study.arrays, study.origins)


def periods_make_a_year(study: Study) -> Iterator[Message]:
    if abs(study.year_hours / 8760 - 1) > 0.01:
        text = (
            f"The periods stand for {amount(study.year_hours / 24)} days, not a year, and running "
            "costs and emissions are counted for just that long."
        )
        place = study.place("hours_in_year")
        if study.given("period_days").any():
            place = study.place("period_days", 0)
        elif abs((total := study[SHARE][..., 0].sum()) - 1) > 0.01:
            text = f"The shares add up to {amount(100 * total)}%. {text}"
            place = study.place(SHARE, 0, 0, 0)
        yield warning(text, place)


def idle_hours_in_year(study: Study) -> Iterator[Idle]:
    is_weighted = np.array(study.given("period_days").any())
    yield Idle(["hours_in_year"], is_weighted, "the weights on Periods override it")


def idle_without_real_years(study: Study) -> Iterator[Idle]:
    has_none = np.array(not (study.source and study.source.has_pasted_year))
    keys = ["period_months", "weather_year", "weather_probability"]
    yield Idle(keys, has_none & (not study.has_real_years), "there is nothing on Full year")


def idle_whole_gap(study: Study) -> Iterator[Idle]:
    if study.given("whole_gap"):
        variables = declared_model(study).variables.values()
        has_any = any(each.component.is_whole and each.exists.any() for each in variables)
        yield Idle(
            ["whole_gap"], np.array(not has_any), "nothing in the study comes in whole units"
        )


def _by_year(plan: Plan, cost: Cost) -> tuple[np.ndarray, np.ndarray]:
    """Its present and its annual cost, each [payer, year]."""
    time, amounts = plan.study.time, plan.value(cost.quantity)[cost.owners]
    present, annual = amounts * cost.present_per_unit, amounts * cost.annual_per_unit
    if cost.in_service is not None:
        return present, np.einsum("ab,aby->ay", annual, cost.in_service)
    if cost.is_by_step:
        return time.summed_by_year(present), time.summed_by_year(annual)
    return present, annual


def read_plan(plan: Plan) -> dict[str, Columns]:
    """What has no such cost in any year gets no rows."""
    study, kinds = plan.study, cost_kinds(features_of(plan.study))
    lines = []
    for cost in plan.outline.costs:
        present, annual = _by_year(plan, cost)
        named_by, positions = next(iter(cost.payers.parts.items()))
        for payer in np.flatnonzero((np.abs(annual) + np.abs(present) > 1e-6).any(axis=1)):
            item = cost.item or study.member(named_by, positions[payer])
            zone = cost.payers.parts["zone"][payer]
            lines.append(_Line(zone, kinds.index(cost.kind), item, present[payer], annual[payer]))
    lines.sort(key=lambda line: (line.zone, line.kind))
    year_count = len(study.years)
    columns = plan.by_year(
        Axis("cost", {"zone": np.array([line.zone for line in lines], int)}),
        present_cost=np.reshape([line.present for line in lines], (-1, year_count)),
        annual_cost=np.reshape([line.annual for line in lines], (-1, year_count)),
    )
    kind = Coded(
        [each.label for each in kinds], np.array([line.kind for line in lines] * year_count, int)
    )
    return {"costs": {**columns, "kind": kind, "item": [line.item for line in lines] * year_count}}


FEATURE = Feature(
    "basics",
    checks=(discount_rates_are_given, period_weights_are_all_or_none, weather_years_are_sound),
    warnings=(model_is_not_too_large, periods_make_a_year, step_years_are_modelled),
    odd_ranges=odd_rates("discount_rate"),
    idle=(idle_hours_in_year, idle_without_real_years, idle_whole_gap),
    tables=(COSTS_TABLE,),
    read_plan=read_plan,
)
