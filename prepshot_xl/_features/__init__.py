"""Private: the features, each with its inputs, checks, rules, costs and results."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from .._audit import carbon as carbon_audit
from .._audit import closures as closures_audit
from .._audit import commitment as commitment_audit
from .._audit import construction as construction_audit
from .._audit import dams as dams_audit
from .._audit import demand as demand_audit
from .._audit import dispatch as dispatch_audit
from .._audit import fuels as fuels_audit
from .._audit import groups as groups_audit
from .._audit import heat_rates as heat_rates_audit
from .._audit import hydro_budgets as hydro_budgets_audit
from .._audit import lines as lines_audit
from .._audit import maintenance as maintenance_audit
from .._audit import offsets as offsets_audit
from .._audit import outages as outages_audit
from .._audit import plants as plants_audit
from .._audit import power_flow as power_flow_audit
from .._audit import projects as projects_audit
from .._audit import reserves as reserves_audit
from .._audit import reservoirs as reservoirs_audit
from .._audit import security as security_audit
from .._audit import storage as storage_audit
from .._audit import targets as targets_audit
from .._audit import trade as trade_audit
from .._audit import weather as weather_audit
from .._audit import whole_units as whole_units_audit
from .._model.feature import Feature
from .._study.catalogue import Catalogue
from .._study.checking.examine import examine
from .._study.inputs import FullYear
from .._study.messages import Message, tidy
from .._study.reading.tables import Tables
from .._study.study import Study
from .._study.weather import TimeChoice
from . import (
    basics,
    carbon,
    closures,
    commitment,
    construction,
    conventions,
    dams,
    demand,
    dispatch,
    fuels,
    groups,
    heat_rates,
    hydro_budgets,
    lines,
    losses,
    maintenance,
    offsets,
    outages,
    overview,
    plants,
    power_flow,
    projects,
    ranking,
    reserves,
    reservoirs,
    sectors,
    security,
    slices,
    storage,
    stress,
    targets,
    trade,
    weather,
    whole_units,
)

# Their sheets are in this order, and each may use what those before it declare.
FEATURES = [
    basics.FEATURE,
    slices.FEATURE,
    conventions.FEATURE,
    demand.FEATURE.audited_by(demand_audit),
    sectors.FEATURE,
    losses.FEATURE,
    plants.FEATURE.audited_by(plants_audit),
    closures.FEATURE.audited_by(closures_audit),
    dispatch.FEATURE.audited_by(dispatch_audit),
    commitment.FEATURE.audited_by(commitment_audit),
    heat_rates.FEATURE.audited_by(heat_rates_audit),
    storage.FEATURE.audited_by(storage_audit),
    fuels.FEATURE.audited_by(fuels_audit),
    lines.FEATURE.audited_by(lines_audit),
    trade.FEATURE.audited_by(trade_audit),
    reservoirs.FEATURE.audited_by(reservoirs_audit),
    projects.FEATURE.audited_by(projects_audit),
    dams.FEATURE.audited_by(dams_audit),
    hydro_budgets.FEATURE.audited_by(hydro_budgets_audit),
    carbon.FEATURE.audited_by(carbon_audit),
    offsets.FEATURE.audited_by(offsets_audit),
    targets.FEATURE.audited_by(targets_audit),
    reserves.FEATURE.audited_by(reserves_audit),
    weather.FEATURE.audited_by(weather_audit),
    outages.FEATURE.audited_by(outages_audit),
    whole_units.FEATURE.audited_by(whole_units_audit),
    power_flow.FEATURE.audited_by(power_flow_audit),
    security.FEATURE.audited_by(security_audit),
    groups.FEATURE.audited_by(groups_audit),
    maintenance.FEATURE.audited_by(maintenance_audit),
    construction.FEATURE.audited_by(construction_audit),  # after all that invest
    ranking.FEATURE,
    overview.FEATURE,
    stress.FEATURE,
]


def catalogue() -> Catalogue:
    return _catalogue_of(tuple(FEATURES))


@cache
def _catalogue_of(features: tuple[Feature, ...]) -> Catalogue:
    return Catalogue(features)


def build_study(
    tables: Tables,
    earlier: Iterable[Message] = (),
    full_year: FullYear | None = None,
    choice: TimeChoice | None = None,
) -> Study:
    """The study with its warnings. Raises `InputError` with every fault if there is any."""
    study, messages = examine(catalogue(), tables, earlier, full_year, choice)
    return replace(study, messages=tidy(messages))
