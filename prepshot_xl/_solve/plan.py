"""The solver's numbers as a plan in physical units."""

from dataclasses import dataclass

import numpy as np

from .._model.hydro import m3_per_volume_unit
from .._model.policy import cap_scale_h
from .._study import finance, fleet, river
from .._study.study import Study
from .program import Program, Solution


@dataclass(frozen=True)
class Water:
    """Each [station, year, period, step]."""

    turbine_m3s: np.ndarray
    spill_m3s: np.ndarray
    withdrawal_m3s: np.ndarray
    volume_m3: np.ndarray  # after the step
    output_mw: np.ndarray

    @property
    def release_m3s(self) -> np.ndarray:
        return self.turbine_m3s + self.spill_m3s


@dataclass(frozen=True)
class Plan:
    """Arrays end in [year] or in [year, period, step]. Prices are undiscounted."""

    total_cost: float
    new_mw: np.ndarray  # by plant
    output_mw: np.ndarray
    charge_mw: np.ndarray
    level_mwh: np.ndarray
    new_line_mw: np.ndarray  # by line
    sent_mw: np.ndarray  # by line and direction
    unserved_mw: np.ndarray  # by zone
    water: Water
    price_per_mwh: np.ndarray  # by zone
    water_value_per_m3: np.ndarray  # by station
    carbon_price_per_t: np.ndarray  # by cap


def _by_step(study: Study, program: Program, x: np.ndarray, name: str, count: int) -> np.ndarray:
    family = program.columns.get(name) or program.rows[name]
    steps = int(np.prod(study.time_shape))
    return family.spread(x, (count, steps)).reshape(count, *study.time_shape)


def read_water(study: Study, program: Program, x: np.ndarray) -> Water:
    turbine_m3s, spill_m3s, withdrawal_m3s, change, output_mw = (
        _by_step(study, program, x, name, len(study.stations))
        for name in ("turbine_m3s", "spill_m3s", "withdrawal_m3s", "volume_change", "station_mw")
    )
    for station in set(range(len(study.stations))) - set(river.variable_head_stations(study)):
        output_mw[station] = river.design_mw_per_m3s(study)[station] * turbine_m3s[station]
    volume_m3 = study["start_volume_m3"][..., None] + change * m3_per_volume_unit(study)
    return Water(turbine_m3s, spill_m3s, withdrawal_m3s, volume_m3, output_mw)


def read_plan(study: Study, program: Program, solution: Solution) -> Plan:
    plants, x = fleet.plants_of(study), solution.x
    years, lines, zones = len(study.years), len(study.lines), len(study.zones)
    water = read_water(study, program, x)
    output_mw = _by_step(study, program, x, "output_mw", len(plants))
    for plant in plants.of_type(study, "hydro"):
        output_mw[plant] = water.output_mw[plants.stations(study, plant)].sum(axis=0)
    present_h = finance.operating_factor(study)[..., None, None] * study.step_weight_h[:, None]
    price = _by_step(study, program, solution.duals, "power_balance", zones) / present_h
    water_duals = _by_step(study, program, solution.duals, "water_balance", len(study.stations))
    return Plan(
        total_cost=solution.cost,
        new_mw=program.columns["new_mw"].spread(x, (len(plants), years)),
        output_mw=output_mw,
        charge_mw=_by_step(study, program, x, "charge_mw", len(plants)),
        level_mwh=_by_step(study, program, x, "level_mwh", len(plants)),
        new_line_mw=program.columns["new_line_mw"].spread(x, (lines, years)),
        sent_mw=_by_step(study, program, x, "sent_mw", 2 * lines).reshape(
            lines, 2, *study.time_shape
        ),
        unserved_mw=_by_step(study, program, x, "unserved_mw", zones),
        water=water,
        # One more MWh of demand can always be left unserved, where that has a price.
        price_per_mwh=np.fmin(price, study["unserved_cost_per_mwh"][..., None, None]),
        water_value_per_m3=-water_duals / (3600 * present_h[study["station_zone"]]),
        carbon_price_per_t=_carbon_prices(study, program, solution),
    )


def _carbon_prices(study: Study, program: Program, solution: Solution) -> np.ndarray:
    """Where a cap's zones discount differently, their factors are weighted by demand."""
    operating, demand_mwh = finance.operating_factor(study), study.annual(study.demand_mw)
    duals = solution.duals[program.rows["carbon_cap"].positions] / cap_scale_h(study)
    prices = np.zeros(len(study.caps))
    for number, cap in enumerate(study.caps):
        zones = list(cap.zones)
        weights = demand_mwh[zones, cap.year].clip(min=1e-9)
        prices[number] = -duals[number] / np.average(operating[zones, cap.year], weights=weights)
    return prices
