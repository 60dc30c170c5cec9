"""Each station's water in a year: where it comes from, and where it goes."""

from ..._model.plan import Coded, Columns, Plan
from ..._model.tables import TENTHS, YEAR_FIELD, Field, ResultTable
from ..reservoirs.results import STATION_FIELD, inflows_m3s
from ..reservoirs.stations import station_axis
from ..reservoirs.water import read_water


def _volume(key: str, label: str, help_text: str = "", optional: bool = False) -> Field:
    return Field(f"{key}_mm3", f"{label} (million m3)", TENTHS, help_text, optional)


WATER_TABLE = ResultTable(
    "water",
    "Water balance",
    "Each station's water in the years in which it stands. Inflows add up to the other volumes.",
    (
        YEAR_FIELD,
        STATION_FIELD,
        _volume("local", "Local inflow", "Net of any negative inflow, such as evaporation."),
        _volume("upstream", "From upstream", "What the stations above turbine and spill."),
        _volume("turbined", "Turbined"),
        _volume("spilled", "Spilled", "With what passes the unbuilt part of a dam."),
        _volume("withdrawn", "Withdrawn", optional=True),
        _volume("filling", "First filling", "Held back to fill a new reservoir.", optional=True),
        _volume("stored", "Change in store", "Below 0 if the reservoir is drawn down."),
        Field("generation_gwh", "Generation (GWh)", TENTHS),
    ),
    optional=True,
    rank=9,
)
_MM3_PER_M3S_HOUR = 3600 / 1e6


def water_columns(plan: Plan) -> Columns:
    study, time, water = plan.study, plan.study.time, read_water(plan)
    local_m3s, upstream_m3s = inflows_m3s(study, water)
    flows_m3s = {
        "local_mm3": local_m3s,
        "upstream_mm3": upstream_m3s,
        "turbined_mm3": time.by_step(water.turbine_m3s),
        "spilled_mm3": time.by_step(water.spill_m3s),
        "withdrawn_mm3": time.by_step(water.withdrawal_m3s),
        "filling_mm3": time.by_step(plan.value("mean_filling_m3s")) * study["filling_by_step"],
        "stored_mm3": time.by_step(water.volume_m3 - water.before_m3) / (3600 * time.length_h),
    }
    # Rounded, or a store that ends as it began would show as -0.0.
    volumes = {
        key: (time.annual(m3s) * _MM3_PER_M3S_HOUR).round(9) for key, m3s in flows_m3s.items()
    }
    generation_gwh = time.annual(time.by_step(water.output_mw)) / 1000
    columns = plan.by_year(station_axis(study), generation_gwh=generation_gwh, **volumes)
    stands = ((water.share > 1e-6) | (volumes["filling_mm3"] > 0)).T.ravel()
    return {
        key: Coded(each.names, each.codes[stands]) if isinstance(each, Coded) else each[stands]
        for key, each in columns.items()
    }
