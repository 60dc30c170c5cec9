"""The plan's costs by year, zone, kind and item."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._solve.plan import Plan
from .._study import finance, fleet
from .._study.study import Study
from .frames import tidy_frame
from .schema import COST_KINDS


def cost_table(study: Study, plan: Plan) -> pd.DataFrame:
    operating = finance.operating_factor(study)
    parts = []

    def add(
        kind: str,
        zones: np.ndarray,
        items: Sequence[str],
        annual: np.ndarray,
        present: np.ndarray | None = None,
    ) -> None:
        """`annual` and `present` are [item, year]; an item with no such cost gets no rows."""
        annual = annual.reshape(len(items), len(study.years))
        present = annual * operating[zones] if present is None else present.reshape(annual.shape)
        kept = np.flatnonzero((np.abs(annual) + np.abs(present) > 1e-6).any(axis=1))
        labels = {"zone": (study.zones, zones[kept])}
        part = tidy_frame(
            study, labels, False, present_cost=present[kept], annual_cost=annual[kept]
        )
        parts.append(
            part.assign(kind=kind, item=[items[at] for at in kept.tolist()] * len(study.years))
        )

    plants = fleet.plants_of(study)
    by_plant = (plants.zone, [study.technologies[at] for at in plants.technology])
    generation_mwh = study.annual(plan.output_mw)
    investment = finance.plant_investment(study, plants)
    annuities = plants.new_in_service_mw(plan.new_mw * investment.annuity_per_mw)
    add("Investment", *by_plant, annuities, plan.new_mw * investment.present_per_mw)
    add("Fixed", *by_plant, plan.capacity_mw * plants.pick(study["fixed_cost_per_mw_year"]))
    add("Variable", *by_plant, generation_mwh * plants.pick(study["variable_cost_per_mwh"]))
    add("Fuel", *by_plant, generation_mwh * plants.pick(study["fuel_cost_per_mwh"]))
    emissions_t = generation_mwh * plants.pick(study["emission_t_per_mwh"])
    add("Carbon tax", *by_plant, emissions_t * study["carbon_tax_per_t"][plants.zone])
    zones, offsets_t = np.arange(len(study.zones)), plan.options.offsets_t
    add("Carbon tax", zones, ["Offsets"] * len(zones), -offsets_t * study["carbon_tax_per_t"])
    per_t = np.nan_to_num(study["offset_price_per_t"])
    add("Offsets", zones, ["Offsets"] * len(zones), offsets_t * per_t)

    dams, new_dam_mw = fleet.dams_of(study), plan.options.new_dam_mw
    investment = finance.dam_investment(study, dams)
    annuities = dams.new_in_service_mw(new_dam_mw * investment.annuity_per_mw)
    present = new_dam_mw * investment.present_per_mw
    add("Investment", study["station_zone"], study.stations, annuities, present)

    corridors, new_mw = fleet.corridors_of(study), plan.new_line_mw[:, None]
    by_end = (fleet.line_ends(study).ravel(), [name for name in study.lines for _ in range(2)])
    investment = finance.line_investment(study, corridors)
    annuities = np.einsum("ldb,lby->ldy", new_mw * investment.annuity_per_mw, corridors.in_service)
    add("Line investment", *by_end, annuities, new_mw * investment.present_per_mw)
    link_mw = corridors.existing_mw + corridors.new_in_service_mw(plan.new_line_mw)[:, None]
    add("Line fixed", *by_end, link_mw * fleet.by_direction(study, "fixed_cost_per_mw_year") / 2)
    per_mwh = fleet.by_direction(study, "variable_cost_per_mwh")
    add("Line variable", *by_end, study.annual(plan.sent_mw) * per_mwh)

    unserved = study.annual(plan.unserved_mw) * np.nan_to_num(study["unserved_cost_per_mwh"])
    add("Unserved energy", zones, ["Demand"] * len(zones), unserved)
    per_hour = 3600 * plan.water.withdrawal_m3s * study["water_price_per_m3"][..., None]
    add("Water income", study["station_zone"], study.stations, -study.annual(per_hour))

    table = pd.concat(parts, ignore_index=True)
    table["kind"] = pd.Categorical(table["kind"], list(COST_KINDS))
    return table.sort_values(["year", "zone", "kind"], kind="stable", ignore_index=True)


def cost_parts(costs: pd.DataFrame) -> dict[str, float]:
    """The present values that add up to the total cost."""
    parts = dict.fromkeys(COST_KINDS.values(), 0.0)
    for kind, present in costs.groupby("kind", observed=True)["present_cost"].sum().items():
        parts[COST_KINDS[str(kind)]] += float(present)
    return parts
