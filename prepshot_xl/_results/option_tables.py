"""The tables of targets, offsets, seasonal stores and new dams."""

import numpy as np
import pandas as pd

from .._solve.plan import Plan
from .._study import fleet
from .._study.sheets import COLUMN_OF
from .._study.study import Study
from .._study.targets import Target, building_years, peak_mw, targets_of
from .frames import tidy_frame
from .schema import TABLE_OF

_PRICE_UNITS = {
    "reserve_margin": "per firm MW a year",
    "investment_ceiling": "per 1 invested",
    "carbon_budget": "per t, present value",
}


def option_tables(study: Study, plan: Plan) -> dict[str, pd.DataFrame]:
    options, plants = plan.options, fleet.plants_of(study)
    zones = np.flatnonzero(study["offset_share"].any(axis=1))
    dams = np.flatnonzero(fleet.is_new_dam(study))
    lakes = np.flatnonzero(study.says_yes("station_seasonal"))
    stores = np.flatnonzero(study.says_yes("technology_seasonal")[plants.technology])
    store_labels = {
        "zone": (study.zones, plants.zone[stores]),
        "technology": (study.technologies, plants.technology[stores]),
    }
    water = plan.water
    return {
        "targets": _targets(study, plan),
        "offsets": tidy_frame(
            study, {"zone": (study.zones, zones)}, False, offsets_t=options.offsets_t[zones],
            value_per_t=options.offset_value_per_t[zones],
        ),
        "dams": tidy_frame(
            study, {"station": (study.stations, dams)}, False, share=water.share[dams],
            built_mw=options.new_dam_mw[dams],
            value_per_mw_year=np.where(
                fleet.dams_of(study).expandable, options.dam_value_per_mw_year, np.nan
            )[dams],
        ),
        "seasonal_water": _by_period(
            study, {"station": (study.stations, lakes)}, "m3", water.start_m3[lakes],
            water.volume_m3[lakes], plan.water_value_per_m3[lakes],
        ),
        "seasonal_storage": _by_period(
            study, store_labels, "mwh", plan.start_mwh[stores], plan.level_mwh[stores],
            plan.stored_value_per_mwh[stores],
        ),
    }  # fmt: skip


def _by_period(
    study: Study,
    labels: dict[str, tuple[tuple[str, ...], np.ndarray]],
    unit: str,
    before: np.ndarray,
    level: np.ndarray,
    value: np.ndarray,
) -> pd.DataFrame:
    """From the middle repeat of each period to the start of its first and the end of its last."""
    shift = (study.repeats - 1) / 2 * (level[..., -1] - before)
    columns = {
        f"start_{unit}": before - shift,
        f"end_{unit}": level[..., -1] + shift,
        f"value_per_{unit}": value.mean(axis=-1),
    }
    frame = tidy_frame(study, labels, True, **{k: v[..., None] for k, v in columns.items()})
    return frame[frame["step"] == 1].reset_index(drop=True)


def _targets(study: Study, plan: Plan) -> pd.DataFrame:
    rows = []
    for target, slack, price in zip(
        targets_of(study), plan.options.target_slack, plan.options.target_price, strict=True
    ):
        column = COLUMN_OF[target.key]
        factor = 100 if column.is_share else 1
        rows.append((
            target.label, np.nan if target.year is None else study.years[target.year],
            study.zone_list(target.zones),
            ", ".join(study.technologies[at] for at in target.technologies), column.unit,
            factor * target.value, factor * _achieved(study, plan, target, slack), price,
            _PRICE_UNITS.get(target.key, "per MWh"),
        ))  # fmt: skip
    fields = TABLE_OF["targets"].fields
    frame = pd.DataFrame(rows, columns=[field.key for field in fields])
    return frame.astype({field.key: float for field in fields if field.number_format})


def _achieved(study: Study, plan: Plan, target: Target, slack: float) -> float:
    """In the unit in which the target was typed."""
    if target.key == "reserve_margin":
        whole = peak_mw(study, target)
    elif target.key == "minimum_share":
        plants = fleet.plants_of(study)
        counted = np.isin(plants.zone, target.zones) & ~study.is_type("storage")[plants.technology]
        whole = study.annual(plan.output_mw[counted, target.year]).sum()
    elif target.key == "investment_ceiling":
        whole = -1e6 * building_years(study)[target.year]
    else:
        whole = {"minimum_energy": 1e3, "maximum_energy": -1e3, "carbon_budget": -1e6}[target.key]
    return float(target.value + slack / whole) if abs(whole) > 1e-6 else np.nan
