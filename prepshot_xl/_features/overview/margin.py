"""Capacity against peak demand: what is installed, and how much of that can be counted on."""

import numpy as np

from ..._model.plan import Columns, Plan
from ..._model.tables import SHARE, TENTHS, YEAR_FIELD, Field, ResultTable
from ..._study.study import Study
from ..plants.capacity import capacity_in_service_mw
from ..plants.fleet import Plants, plants_of
from ..targets.inputs import targets_of
from ..working import working_mw

BY_CREDITS, AT_PEAK, BY_BOTH = "Capacity credits", "Available at peak", "Credits and availability"
MARGIN_TABLE = ResultTable(
    "margin",
    "Peak and margin",
    "Capacity against the highest demand in the modelled steps. The true peak may be higher.",
    (
        YEAR_FIELD,
        Field("zones", "Zones", "", "The system, each zone, and any group with a Reserve margin."),
        Field("peak_mw", "Peak demand (MW)", TENTHS, "Of the zones together, with network losses."),
        Field("installed_mw", "Installed (MW)", TENTHS, "With storage."),
        Field("variable_mw", "Of which variable (MW)", TENTHS, "Such as wind and solar."),
        Field("firm_mw", "Firm (MW)", TENTHS),
        Field("margin", "Firm margin", SHARE, "Firm capacity beyond the peak, as a share of it."),
        Field("required_margin", "Required margin", SHARE, "From Targets.", optional=True),
        Field("basis", "Firm is counted by", "", f"{BY_CREDITS}; {AT_PEAK}; or {BY_BOTH}."),
    ),
    rank=6,
    caution=(
        "Firm is capacity times its Capacity credit. Without a credit, variable plant counts for "
        "nothing, and the rest for what is available at the peak, as if water and stores never "
        "ran out. Imports do not count, nor does power from other zones. The stress test shows "
        "whether the plan holds."
    ),
)
_NOTHING_MW = 1e-6
_Area = tuple[tuple[int, ...], tuple[int, ...]]  # zones, and the only technologies that count


def _available_mw(plan: Plan, plants: Plants) -> np.ndarray:
    """[plant, k], of all but variable plant."""
    study = plan.study
    available_mw = study.time.by_step(plants.pick(study["availability"])) * working_mw(plan)
    available_mw[plants.are(study, "variable")] = 0
    # Hydro gives no more than the stations that stand, whatever Existing plants lists.
    stations_mw = np.zeros((len(plants), len(study.years)))
    standing_mw = study["dam_stands"] * study["nameplate_mw"][:, None] + plan.value("dam_mw")
    np.add.at(stations_mw, plants.of_stations(study), standing_mw)
    own = np.unique(plants.of_stations(study))
    available_mw[own] = np.minimum(available_mw[own], study.time.by_step(stations_mw[own]))
    return np.asarray(available_mw)


def _required_margins(study: Study) -> dict[_Area, np.ndarray]:
    """By year, for each area that gets rows; NaN where it has no target."""
    zones, none = tuple(range(len(study.zones))), np.full(len(study.years), np.nan)
    areas: list[_Area] = [(zones, ()), *(((zone,), ()) for zone in zones)]
    required = {area: none.copy() for area in areas}
    for target in targets_of(study):
        if target.key == "reserve_margin":
            area = tuple(sorted(target.zones)), target.technologies
            required.setdefault(area, none.copy())[target.year] = target.value
    return required


def margin_columns(plan: Plan) -> Columns:
    study, time, plants = plan.study, plan.study.time, plants_of(plan.study)
    capacity_mw, demand_mw = capacity_in_service_mw(plan, plants), time.by_step(study["demand_mw"])
    credit = study["capacity_credit"][plants.technology]
    has_credit, is_variable = ~np.isnan(credit), plants.are(study, "variable")
    credited_mw, available_mw = credit[:, None] * capacity_mw, _available_mw(plan, plants)
    rows = []
    for (zones, technologies), required in _required_margins(study).items():
        label, counted = study.zone_list(zones), np.isin(plants.zone, zones)
        if technologies:
            label += f" ({study.technology_list(technologies)})"
            counted &= np.isin(plants.technology, technologies)
        wanted_mw = demand_mw[list(zones)].sum(axis=0)
        on_hand_mw = available_mw[counted & ~has_credit].sum(axis=0)
        for at, year in enumerate(study.years):
            in_year = time.year == at
            peak_mw, own_mw = wanted_mw[in_year].max(), capacity_mw[:, at] * counted
            # Where several steps share the peak, the worst of them counts.
            firm_mw = on_hand_mw[in_year & (wanted_mw >= peak_mw - _NOTHING_MW)].min()
            firm_mw += credited_mw[counted & has_credit, at].sum()
            margin = firm_mw / peak_mw - 1 if peak_mw > _NOTHING_MW else np.nan
            basis = _basis(has_credit[own_mw > _NOTHING_MW])
            amounts_mw = peak_mw, own_mw.sum(), own_mw[is_variable].sum(), firm_mw
            rows.append((year, label, *amounts_mw, margin, required[at], basis))
    columns = zip(MARGIN_TABLE.fields, zip(*rows, strict=True), strict=True)
    return {field.key: list(values) for field, values in columns}


def _basis(has_credit: np.ndarray) -> str:
    return AT_PEAK if not has_credit.any() else BY_CREDITS if has_credit.all() else BY_BOTH
