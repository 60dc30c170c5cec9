"""Each budget is one row: a plant generates at most what its water can, and spills the rest."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..._model.components import Blame, MayMiss, Shortfall
from ..._model.model import Model
from ..._model.plan import Coded, Columns, Plan
from ..._model.tables import CENTS, TENTHS, YEAR_FIELD, Field, ResultTable
from ..._study.messages import Message, amount, error
from ..._study.money import annual_unit_h, operating_factor
from ..._study.study import Study
from ..plants.capacity import PLANT_FIELDS, Capacity, capacity_in_service_mw
from ..plants.fleet import Plants, plants_of
from ..windows import Windows
from .inputs import ANNUAL, BY_PERIOD, Scope, is_given
from .real_years import ENERGY, PERIOD_NAMES, PERIOD_OF_STEP

HYDRO_ENERGY_TABLE = ResultTable(
    "hydro_energy",
    "Hydro energy",
    "What became of each budget of hydro without stations. Values are in undiscounted {currency}.",
    (
        YEAR_FIELD,
        Field("budget", "Budget for", "", "The period, or the whole year."),
        *PLANT_FIELDS,
        Field("budget_gwh", "Budget (GWh)", TENTHS),
        Field("generation_gwh", "Generation (GWh)", TENTHS),
        Field("spilt_gwh", "Spilt (GWh)", TENTHS, "What the unused water could have generated."),
        Field("value_per_mwh", "Water value (per MWh)", CENTS, "What one more MWh would save."),
    ),
    optional=True,
    rank=165,
)


@dataclass(frozen=True)
class Budgets:
    """Of one scope: water = fixed + full-load hours * capacity. Arrays are [plant, window]."""

    scope: Scope
    windows: Windows
    exists: np.ndarray
    fixed_mwh: np.ndarray
    full_load_h: np.ndarray

    def mwh(self, capacity_mw: np.ndarray) -> np.ndarray:
        return self.fixed_mwh + self.full_load_h * capacity_mw


def budgets_of(study: Study, plants: Plants) -> Iterator[Budgets]:
    time, stands = study.time, plants.expandable | (plants.existing_mw > 0)
    for scope in (ANNUAL, BY_PERIOD) if study["has_hydro_budget"].any() else ():
        is_used = is_given(study, scope.energy_key) | is_given(study, scope.factor_key)
        is_used = plants.pick(is_used & study["has_hydro_budget"][..., None]) & stands
        if not is_used.any():
            continue
        part = _typed_period(study) if scope is BY_PERIOD else np.zeros(time.count, int)
        windows = Windows.by_part(time, part)
        first = windows.first
        year, exists = time.year[first], is_used[:, time.year[first]]
        if scope is BY_PERIOD and ENERGY in study.arrays:
            energy_gwh = plants.pick(study[ENERGY])[:, year, time.weather_year[first], part[first]]
        else:
            energy_gwh = plants.pick(study[scope.energy_key])[:, year, time.period[first]]
        full_load_h = windows.summed(time.by_step(plants.pick(study[scope.factor_key])))
        amounts = (np.nan_to_num(each) * exists for each in (1000 * energy_gwh, full_load_h))
        yield Budgets(scope, windows, exists, *amounts)


def _typed_period(study: Study) -> np.ndarray:
    """By step."""
    time = study.time
    is_real = PERIOD_OF_STEP in study.arrays
    return study[PERIOD_OF_STEP][time.period, time.step] if is_real else time.period


def _name(study: Study, scope: Scope, k: int) -> str:
    """Of the window that has this step."""
    names = study.arrays.get(PERIOD_NAMES, study.periods)
    name = "Whole year" if scope is ANNUAL else names[_typed_period(study)[k]]
    weather = study.weather.names[study.time.weather_year[k]]
    return f"{weather}: {name}" if len(study.weather) > 1 else str(name)


def add_components(model: Model) -> None:
    for budgets in budgets_of(model.study, plants_of(model.study)):
        _add_rows(model, budgets)


def _add_rows(model: Model, budgets: Budgets) -> None:
    study, capacity, windows = model.study, Capacity(model), budgets.windows
    plants, output_mw, unit_h = capacity.plants, model["output_mw"], annual_unit_h(study)
    hours, year = (model.time.own_weight_h / unit_h).tolist(), model.time.year[windows.first]
    blames = [
        Blame(
            key,
            group="water",
            words=partial(_words, budgets.scope, windows.first.tolist()),
            by_member=True,
            only=plants.pick(is_given(study, key))[:, year],
        )
        for key in (budgets.scope.energy_key, budgets.scope.factor_key)
    ]

    @model.constraint(
        (plants.axis, windows.axis),
        "MWh",
        name=budgets.scope.constraint,
        only=budgets.exists & capacity.may_stand[:, windows.first],
        scale=unit_h,
        blame=blames,
        may_miss=MayMiss.LIMIT,
    )
    def within_budget(plant: int, window: int) -> Any:
        """generation <= energy + capacity factor * hours * capacity"""
        steps = windows.steps[window]
        generation = sum(hours[k] * output_mw[plant, k] for k in steps)
        of_capacity = budgets.full_load_h.item(plant, window) * capacity.mw(plant, steps[0])
        return generation <= (budgets.fixed_mwh.item(plant, window) + of_capacity) / unit_h


def _words(scope: Scope, first_steps: list[int], short: Shortfall) -> Message:
    study, key, k = short.study, short.blame.key, first_steps[short.index[1]]
    owner = short.input_index[:3]
    place = short.place
    if key == BY_PERIOD.energy_key and ENERGY in study.arrays:
        typed = (*owner, int(_typed_period(study)[k]))
        place = study.place(ENERGY, *typed) if study.origins[ENERGY].row(typed) else place
    text = (
        f"{study.column(key).label} is too low for {short.where} ({_name(study, scope, k)}): "
        f"demand and the other limits need {amount(short.amount / 1000)} GWh more."
    )
    return error(text, place)


def read_plan(plan: Plan) -> dict[str, Columns]:
    study, plants = plan.study, plants_of(plan.study)
    rows = sorted(
        (row for budgets in budgets_of(study, plants) for row in _rows(plan, plants, budgets)),
        key=lambda row: row[0],
    )
    year, name, plant, *figures = zip(*rows, strict=True) if rows else [()] * 7
    plant_of_row = np.array(plant, int)
    columns = {
        "year": np.array(year, int),
        "budget": np.array(name, object),
        "zone": Coded(study.zones, plants.zone[plant_of_row]),
        "technology": Coded(study.technologies, plants.technology[plant_of_row]),
    }
    for field, values in zip(HYDRO_ENERGY_TABLE.fields[4:], figures, strict=True):
        columns[field.key] = np.array(values, float)
    return {"hydro_energy": columns}


def _rows(plan: Plan, plants: Plants, budgets: Budgets) -> Iterator[tuple[Any, ...]]:
    study, time, first = plan.study, plan.study.time, budgets.windows.first
    year = time.year[first]
    capacity_mw = capacity_in_service_mw(plan, plants)[:, year]
    water_gwh = budgets.mwh(capacity_mw) / 1000
    used_gwh = budgets.windows.summed(plan.value("plant_output_mw")) / 1000
    probability = np.array(study.weather.probabilities)[time.weather_year[first]]
    present = operating_factor(study)[plants.zone][:, year] * probability
    value_per_mwh = (-plan.dual(budgets.scope.constraint) / present).clip(min=0) + 0.0
    figures = (water_gwh, used_gwh, (water_gwh - used_gwh).clip(min=0), value_per_mwh)
    for window, k in enumerate(first.tolist()):
        when = study.years[year[window]], _name(study, budgets.scope, k)
        for plant in np.flatnonzero(budgets.exists[:, window]).tolist():
            yield *when, plant, *(each[plant, window] for each in figures)
