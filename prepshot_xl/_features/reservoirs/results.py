"""The result tables of stations, and what to say of them."""

from collections.abc import Iterator

import numpy as np

from ..._model.feature import Frames
from ..._model.plan import Columns, Plan
from ..._model.tables import CENTS, TENTHS, TIME_FIELDS, WHOLE, Field, ResultTable
from ..._study.messages import Message, finding
from ..._study.study import Study
from ..dispatch import OUTPUT_FIELD
from ..seasons import seasonal_columns
from . import river
from .stations import station_axis
from .tangent import head_m
from .water import Water, read_water

STATION_FIELD = Field("station", "Station")
RESERVOIRS_TABLE = ResultTable(
    "reservoirs",
    "Reservoir use",
    "Water and output of each station in every step. Water values are in undiscounted {currency}.",
    (
        *TIME_FIELDS,
        STATION_FIELD,
        Field("volume_m3", "Volume (m3)", WHOLE, "After the step."),
        Field(
            "head_m", "Head (m)", CENTS, "From the curves at variable head, else the design head."
        ),
        Field("inflow_m3s", "Inflow (m3/s)", TENTHS, "Local, and from stations upstream."),
        Field("turbine_m3s", "Turbine flow (m3/s)", TENTHS),
        Field("spill_m3s", "Spill (m3/s)", TENTHS),
        Field("withdrawal_m3s", "Withdrawal (m3/s)", TENTHS),
        OUTPUT_FIELD,
        Field(
            "water_value_per_m3",
            "Water value (per m3)",
            "0.00000",
            "What one more cubic metre of inflow in this step would save.",
        ),
    ),
    rank=110,
)
SEASONAL_WATER_TABLE = ResultTable(
    "seasonal_water",
    "Seasonal water",
    "Water carried through the year. Values are in undiscounted {currency}.",
    (
        *TIME_FIELDS[:2],
        STATION_FIELD,
        Field("start_m3", "Start (m3)", WHOLE, "Before the first repeat of the period."),
        Field("end_m3", "End (m3)", WHOLE, "After the last."),
        Field("value_per_m3", "Water value (per m3)", "0.00000", "The period's mean."),
    ),
    optional=True,
    rank=160,
)


def read_plan(plan: Plan) -> dict[str, Columns]:
    study, water, by_step = plan.study, read_water(plan), plan.study.time.by_step
    stations, volume_m3 = station_axis(study), by_step(water.volume_m3)
    value_per_m3 = -plan.price("water_balance") / 3600
    return {
        "reservoirs": plan.by_step(
            stations,
            volume_m3=volume_m3,
            head_m=by_step(_head_m(study, water)),
            inflow_m3s=np.add(*inflows_m3s(study, water)),
            turbine_m3s=by_step(water.turbine_m3s),
            spill_m3s=by_step(water.spill_m3s),
            withdrawal_m3s=by_step(water.withdrawal_m3s),
            output_mw=by_step(water.output_mw),
            water_value_per_m3=value_per_m3,
        ),
        "seasonal_water": seasonal_columns(
            plan,
            stations,
            study.says_yes("station_seasonal"),
            "m3",
            by_step(water.start_m3),
            volume_m3,
            value_per_m3,
        ),
    }


def _head_m(study: Study, water: Water) -> np.ndarray:
    heads_m = np.zeros(water.volume_m3.shape) + study["design_head_m"][:, None, None, None]
    for station in river.variable_head_stations(study):
        heads_m[station] = head_m(study, water, station)
    return heads_m * (water.share > 1e-6)[..., None, None]


def inflows_m3s(study: Study, water: Water) -> tuple[np.ndarray, np.ndarray]:
    """Local, and from stations upstream. Each is [station, k]."""
    time = study.time
    local_m3s, release_m3s = time.by_step(study["inflow_m3s"]), time.by_step(water.release_m3s)
    local_m3s = local_m3s * np.where(local_m3s < 0, time.by_step(water.share), 1)
    upstream_m3s = np.zeros(local_m3s.shape)
    for station in range(len(study.stations)):
        for upstream, delay, share in river.arrivals(study, station):
            upstream_m3s[station] += share * release_m3s[upstream, time.earlier(delay)]
    return local_m3s, upstream_m3s


def remarks(study: Study, tables: Frames) -> Iterator[Message]:
    """Tangents see nothing where there is no head, so the passes cannot find their way out."""
    frame = tables["reservoirs"]
    for station in river.variable_head_stations(study):
        name, dams = study.stations[station], tables["dams"]
        absent_years = dams["year"][(dams["station"] == name) & (dams["share"] < 0.5)]
        has_none = (
            frame["head_m"][(frame["station"] == name) & ~frame["year"].isin(absent_years)] <= 0
        )
        if has_none.any():
            text = (
                f"The curves leave {name} no head in {has_none.mean():.0%} of its steps, so "
                "it gives nothing then, and a cheaper plan may have been missed. Check its curves."
            )
            yield finding("no head", text, study.place("station_name", station), name)


def summary_note(study: Study, _: Frames) -> str:
    is_fixed = study.stations and not river.variable_head_stations(study)
    return "Hydropower runs at fixed design head." if is_fixed else ""
