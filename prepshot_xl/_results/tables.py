"""The plan as the tables of `schema`."""

import numpy as np
import pandas as pd

from .._solve.plan import Plan
from .._study import fleet, river
from .._study.study import Study
from .costs import cost_table
from .frames import Labels, ratio, tidy_frame
from .option_tables import option_tables
from .schema import TABLES

Frames = dict[str, pd.DataFrame]


def result_tables(study: Study, plan: Plan) -> Frames:
    frames = _plant_tables(study, plan) | _line_tables(study, plan) | _zone_tables(study, plan)
    frames |= {"costs": cost_table(study, plan), "reservoirs": _reservoirs(study, plan)}
    frames |= option_tables(study, plan)
    return {table.key: frames[table.key][[f.key for f in table.fields]] for table in TABLES}


def _changes(
    capacity_mw: np.ndarray, built_mw: np.ndarray, committed_mw: np.ndarray
) -> dict[str, np.ndarray]:
    retired_mw = np.zeros_like(capacity_mw)
    retired_mw[:, 1:] = (built_mw + committed_mw)[:, 1:] - np.diff(capacity_mw)
    return {"built_mw": built_mw, "committed_mw": committed_mw, "retired_mw": retired_mw}


def _arriving_mw(study: Study, prefix: str) -> np.ndarray:
    """[row of existing capacity, year]: what was commissioned since the modelled year before."""
    years = np.array(study.years)
    built = study[f"{prefix}_year"][:, None]
    arrives = (np.append(np.inf, years[:-1]) < built) & (built <= years)
    return arrives * study[f"{prefix}_mw"][:, None]


def _plant_tables(study: Study, plan: Plan) -> Frames:
    plants = fleet.plants_of(study)

    def labels(chosen: list[int] | slice = slice(None)) -> Labels:
        return {
            "zone": (study.zones, plants.zone[chosen]),
            "technology": (study.technologies, plants.technology[chosen]),
        }

    capacity_mw, standing_mw = plan.capacity_mw, fleet.dams_of(study).existing_mw
    committed_mw = fleet.summed_by_plant(study, np.diff(standing_mw, prepend=standing_mw[:, :1]))
    built_mw = plan.new_mw + plants.pick(fleet.summed_by_plant(study, plan.options.new_dam_mw))
    owners = (study["existing_technology"], study["existing_zone"])
    np.add.at(committed_mw, owners, _arriving_mw(study, "existing"))
    changes = _changes(capacity_mw, built_mw, plants.pick(committed_mw))
    available_mw = plants.pick(study["availability"]) * capacity_mw[..., None, None]
    is_variable = study.is_type("variable")[plants.technology, None, None, None]
    curtailed_mw = np.where(is_variable, (available_mw - plan.output_mw).clip(min=0), 0)
    generation_mwh = study.annual(plan.output_mw)
    t_per_mwh = plants.pick(study["emission_t_per_mwh"])
    emitters, stores = (
        np.flatnonzero(t_per_mwh.any(axis=1)).tolist(),
        plants.of_type(study, "storage"),
    )
    emissions_t = generation_mwh * t_per_mwh
    return {
        "capacity": tidy_frame(study, labels(), False, capacity_mw=capacity_mw, **changes),
        "generation": tidy_frame(
            study, labels(), False,
            generation_gwh=generation_mwh / 1000,
            curtailed_gwh=study.annual(curtailed_mw) / 1000,
            charged_gwh=study.annual(plan.charge_mw) / 1000,
            capacity_factor=ratio(generation_mwh, capacity_mw * study.year_hours),
        ),
        "emissions": tidy_frame(study, labels(emitters), False, emissions_t=emissions_t[emitters]),
        "carbon": pd.DataFrame({
            "year": np.array([study.years[cap.year] for cap in study.caps], dtype=int),
            "zones": [study.zone_list(cap.zones) for cap in study.caps],
            "cap_t": np.array([cap.limit_t for cap in study.caps]),
            "emissions_t": np.array(
                [emissions_t[np.isin(plants.zone, cap.zones), cap.year].sum() for cap in study.caps]
            ),
            "price_per_t": plan.carbon_price_per_t + 0.0,
            "offsets_t": np.array(
                [plan.options.offsets_t[list(cap.zones), cap.year].sum() for cap in study.caps]
            ),
        }),
        "dispatch": tidy_frame(
            study, labels(), True, output_mw=plan.output_mw, curtailed_mw=curtailed_mw
        ),
        "storage": tidy_frame(
            study, labels(stores), True, charge_mw=plan.charge_mw[stores],
            output_mw=plan.output_mw[stores], level_mwh=plan.level_mwh[stores],
        ),
    }  # fmt: skip


def _received_mw(study: Study, plan: Plan) -> np.ndarray:
    return plan.sent_mw * fleet.by_direction(study, "efficiency")[..., None, None, None]


def _line_tables(study: Study, plan: Plan) -> Frames:
    corridors, ends = fleet.corridors_of(study), fleet.line_ends(study)
    lines = np.arange(len(study.lines))

    def labels(line: np.ndarray, senders: np.ndarray, receivers: np.ndarray) -> Labels:
        return {
            "line": (study.lines, line),
            "from_zone": (study.zones, senders),
            "to_zone": (study.zones, receivers),
        }

    capacity_mw = corridors.existing_mw + corridors.new_in_service_mw(plan.new_line_mw)[:, None]
    committed_mw = np.zeros(plan.new_line_mw.shape)
    np.add.at(committed_mw, study["existing_line"], _arriving_mw(study, "existing_line"))
    received_mw = _received_mw(study, plan)
    sent_gwh = study.annual(plan.sent_mw) / 1000
    return {
        "lines": tidy_frame(
            study, labels(lines, ends[:, 0], ends[:, 1]), False,
            capacity_mw=capacity_mw[:, 0], reverse_capacity_mw=capacity_mw[:, 1],
            **_changes(capacity_mw[:, 0], plan.new_line_mw, committed_mw),
            sent_gwh=sent_gwh[:, 0], reverse_sent_gwh=sent_gwh[:, 1],
            losses_gwh=(sent_gwh - study.annual(received_mw) / 1000).sum(axis=1),
        ),
        "flows": tidy_frame(
            study, labels(lines.repeat(2), ends.ravel(), ends[:, ::-1].ravel()), True,
            sent_mw=plan.sent_mw.reshape(-1, *study.time_shape),
            received_mw=received_mw.reshape(-1, *study.time_shape),
        ),
    }  # fmt: skip


def _zone_tables(study: Study, plan: Plan) -> Frames:
    labels = {"zone": (study.zones, np.arange(len(study.zones)))}
    ends, demand_mwh = fleet.line_ends(study), study.annual(study.demand_mw)
    net_import_mwh = np.zeros(demand_mwh.shape)
    np.add.at(net_import_mwh, ends, -study.annual(plan.sent_mw))
    np.add.at(net_import_mwh, ends[:, ::-1], study.annual(_received_mw(study, plan)))
    return {
        "zones": tidy_frame(
            study, labels, False, demand_gwh=demand_mwh / 1000,
            unserved_gwh=study.annual(plan.unserved_mw) / 1000,
            net_import_gwh=net_import_mwh / 1000,
            price_per_mwh=ratio(study.annual(plan.price_per_mwh * study.demand_mw), demand_mwh),
        ),
        "prices": tidy_frame(
            study, labels, True, weight_h=study.step_weight_h[:, None], demand_mw=study.demand_mw,
            unserved_mw=plan.unserved_mw, price_per_mwh=plan.price_per_mwh,
        ),
    }  # fmt: skip


def _reservoirs(study: Study, plan: Plan) -> pd.DataFrame:
    water, stations = plan.water, np.arange(len(study.stations))
    release_m3s, before_m3, share = water.release_m3s, water.before_m3, water.share[..., None, None]
    inflow_m3s = study["inflow_m3s"] * np.where(study["inflow_m3s"] < 0, share, 1)
    for station in stations.tolist():
        for upstream, delay, part in river.arrivals(study, station):
            inflow_m3s[station] += part * np.roll(release_m3s[upstream], delay, axis=-1)
    head_m = np.zeros(inflow_m3s.shape) + study["design_head_m"][:, None, None, None]
    for at in river.variable_head_stations(study):
        head_m[at] = river.true_head_m(
            study, at, before_m3[at], water.volume_m3[at], water.turbine_m3s[at], release_m3s[at]
        )
    return tidy_frame(
        study, {"station": (study.stations, stations)}, True, volume_m3=water.volume_m3,
        head_m=head_m * (share > 1e-6), inflow_m3s=inflow_m3s, turbine_m3s=water.turbine_m3s,
        spill_m3s=water.spill_m3s, withdrawal_m3s=water.withdrawal_m3s, output_mw=water.output_mw,
        water_value_per_m3=plan.water_value_per_m3,
    )  # fmt: skip
