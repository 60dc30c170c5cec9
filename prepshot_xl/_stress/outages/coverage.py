"""What the sampler makes of each variable and constraint of the planning model.

It has a program of its own, so a new one must be taken into that, or set aside here and in
docs/model.md. Until then a test fails, and a stress test that meets it gives a warning. Those of
a whole year are listed too, as a budget bears on lost load no less than a limit in each step.
"""

from collections.abc import Iterator

from ..._model.feature import features_of
from ..._model.model import Model
from ..._study.messages import Message, warning
from ..._study.study import Study

MODELLED = {
    "demand": "power_balance unserved_mw",
    "plants": "output_mw output_ceiling",
    "maintenance": "maintenance_mw maintenance_ceiling maintenance_done",
    "lines": "sent_mw ac_flow_mw flow_ceiling",
    "imports": "import_mw",
    "budgets": "annual_budget period_budget fuel_limit_pj max_import_gwh",
    "stores": """charge_mw level_mwh start_mwh storage_balance discharge_from_store storage_end
        level_ceiling charge_ceiling energy_carried year_end_level repeat_ceiling repeat_floor
        energy_drift energy_gained""",
    "rivers": """turbine_m3s spill_m3s release_limits withdrawal_m3s volume_change volume_before
        first_repeat_volume last_repeat_volume water_carried year_end_volume water_balance
        station_mw station_output dam_floor dam_ceiling water_drift water_gained""",
}
SET_ASIDE = {
    "what was built is fixed": """new_mw capacity_mw plant_in_service new_mwh energy_mwh
        energy_in_service duration_floor duration_ceiling new_line_mw link_capacity_mw
        line_in_service new_dam_mw dam_mw dam_in_service dam_built_once group_min_new group_max_new
        group_min_total group_max_total investment_ceiling public_debt_cap reserve_margin""",
    "what was built is ready": """new_mw_in_time new_mwh_in_time new_line_mw_in_time
        new_dam_mw_in_time project_built_in_time""",
    "the units that were built are fixed": """new_mw_units new_mw_in_units new_line_mw_units
        new_line_mw_in_units""",
    "the projects that were built are fixed": """project_built project_built_once
        project_must_be_built project_stands project_in_service project_mwh project_energy
        project_excludes project_requires project_follows""",
    "what was closed or extended is fixed": """closed_mw closed_mw_units closed_mw_in_units
        extended_mw extended_mw_units extended_mw_in_units kept_mw leaving_mw plant_kept
        plant_leaving""",
    "a whole dam stands or does not, and its first filling is taken off its inflow": """
        dam_built_whole bypass_m3s filling_m3s first_filling""",
    "exports stop, and a least purchase takes no power away": """export_mw max_export_gwh
        min_export_gwh min_import_gwh""",
    "every line is taken as a controllable link": "voltage_law",
    "a line may be loaded beyond what would survive another's loss": "flow_after_outage",
    "they give way before load is shed": "output_floor charge_floor ramp_up ramp_down",
    "any unit that works can run at once, at its flat heat rate": """online_mw started_mw stopped_mw
        online_mw_units online_mw_in_units online_ceiling
        online_change online_output stable_output minimum_up_time minimum_down_time online_ramp_up
        online_ramp_down above_bend_mw heat_rate_bend heat_rate_end""",
    "reserves are called on before load is shed": """reserve_on_line_mw reserve_off_line_mw
        reserve_short_mw reserve_need reserve_headroom reserve_footroom reserve_within_share
        reserve_speed reserve_quick_start reserve_in_store reserve_room_in_store reserve_in_budget
        station_reserve_mw reserve_from_stations station_headroom station_footroom
        reserve_in_turbines reserve_release_ceiling reserve_release_floor reserve_in_reservoir""",
    "policy gives way before load is shed": """carbon_cap carbon_budget offsets offset_limit
        minimum_share minimum_energy maximum_energy""",
}
# Of those set aside, these can leave load unserved that the sampler would serve.
_FLATTERING = {
    "voltage_law": (
        "use every AC line as if it were controllable",
        "The dispatch without outages does follow the reactances.",
    ),
    "flow_after_outage": (
        "load lines without regard to N-1 security",
        "The dispatch without outages is secure.",
    ),
    "heat_rate_end": (
        "run plant beyond the end of its heat-rate curve",
        "To have them stop there, give that share as its Availability.",
    ),
}
KNOWN = frozenset(" ".join([*MODELLED.values(), *SET_ASIDE.values()]).split())


def unknown_to_the_sampler(study: Study) -> Iterator[Message]:
    """A warning for each feature that has such a part in this study."""
    model, said = Model(study), set(KNOWN)
    for feature in features_of(study):
        if feature.add_components:
            feature.add_components(model)
        if names := sorted(_in_use(model, but_for=said)):
            said.update(names)
            yield warning(
                f"The sampled outages take no account of {feature.name} ({', '.join(names)}), so "
                "their loss of load may be too high or too low."
            )
    in_use = set(_in_use(model, but_for=set()))
    for name, (how, but) in _FLATTERING.items():
        if name in in_use:
            yield warning(f"The sampled outages {how}, so their loss of load may be too low. {but}")


def _in_use(model: Model, but_for: set[str]) -> Iterator[str]:
    for name, variable in model.variables.items():
        if name not in but_for and (variable.exists & (variable.low < variable.high)).any():
            yield name
    for constraint, exists, _ in model.rules:
        if constraint.name not in but_for and exists.any():
            yield constraint.name
