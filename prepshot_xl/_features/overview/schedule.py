"""What enters and leaves service in each modelled year, by name where it has one."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._model.plan import Columns, Plan
from ..._model.tables import TENTHS, YEAR_FIELD, Field, ResultTable
from ..._study.study import Study
from ..assets.vintages import Vintages, arriving_mw, standing
from ..closures.lives import is_followed, kept_mw, lives_of
from ..dams import dams_of
from ..lines.corridors import corridors_of, line_ends
from ..plants.fleet import plants_of
from ..projects.portfolio import is_line, is_plant, projects_of
from ..yearly_limits import as_columns

PLANT, STORE, DAM, LINE = "Plant", "Store", "Dam", "Line"
BUILT, COMMITTED, RETIRED = "Built", "Committed", "Retired"
CLOSED, EXTENDED = "Closed early", "Life extended"
_SIGNS = {BUILT: 1, COMMITTED: 1, RETIRED: -1, CLOSED: -1, EXTENDED: 0}
_NOTHING_MW = 1e-7

SCHEDULE_TABLE = ResultTable(
    "schedule",
    "Schedule",
    "What enters and leaves service, in MW, in each modelled year or since the one before. "
    "Capital cost is the overnight cost of all that the plan brings into service then.",
    (
        YEAR_FIELD,
        Field("asset", "Asset", "", "Plant, Store, Dam or Line. The tab has the years across."),
        Field("name", "Name", "", "Of a project, plant, dam or line. Other capacity has none."),
        Field("technology", "Technology", "", "A line has none."),
        Field("zone", "Zone", "", "For a line, both ends."),
        Field(
            "change",
            "Change",
            "",
            "Built, by the plan's choice; Committed, in any plan; Retired, at the end of its life "
            "or as Existing capacity falls; Closed early; or Life extended.",
        ),
        Field("capacity_mw", "Capacity (MW)", TENTHS, "For a line, from From to To."),
        Field("change_mw", "Change (MW)", TENTHS, "Below 0 if it leaves; 0 for a life extended."),
    ),
    optional=True,
    rank=4,
    frozen_columns=1,
)


class _Item(NamedTuple):
    asset: str
    name: str
    technology: str
    zone: str


_Changes = Iterator[tuple[_Item, str, np.ndarray]]  # what changes, how, and its MW by year


def schedule_columns(plan: Plan) -> Columns:
    study = plan.study
    summed_mw: dict[tuple[_Item, str], np.ndarray] = defaultdict(lambda: np.zeros(len(study.years)))
    for read in (_projects, _dams, _existing_plants, _fleets, _lines):
        for item, change, mw in read(plan):
            summed_mw[item, change] += mw
    rows = [
        (study.years[year], *item, change, mw[year], _SIGNS[change] * mw[year])
        for (item, change), mw in summed_mw.items()
        for year in np.flatnonzero(mw > _NOTHING_MW).tolist()
    ]
    return as_columns(SCHEDULE_TABLE.fields, rows)


def _plant(study: Study, technology: int, zone: int, name: str = "") -> _Item:
    asset = STORE if study["technology_type"][technology] == "storage" else PLANT
    return _Item(asset, name, study.technologies[technology], study.zones[zone])


def _line(study: Study, line: int, name: str = "") -> _Item:
    ends = ", ".join(study.zones[zone] for zone in line_ends(study)[line])
    return _Item(LINE, name or study.lines[line], "", ends)


def _rise_mw(standing_mw: np.ndarray) -> np.ndarray:
    """Since the modelled year before. What stands in the first is no change."""
    return np.diff(standing_mw, prepend=standing_mw[..., :1])


def _leaving_mw(standing_mw: np.ndarray, entering_mw: np.ndarray) -> np.ndarray:
    leaving_mw = entering_mw - _rise_mw(standing_mw)
    leaving_mw[..., 0] = 0
    return np.asarray(leaving_mw)


def _lives(items: dict[int, _Item], assets: Vintages, built_mw: np.ndarray) -> _Changes:
    """Of what the plan builds, and that retires in its turn. `items` is by position in `assets`."""
    retired_mw = _leaving_mw(assets.new_in_service_mw(built_mw), built_mw)
    for at, item in items.items():
        yield item, BUILT, built_mw[at]
        yield item, RETIRED, retired_mw[at]


def _projects(plan: Plan) -> _Changes:
    """Other than dams."""
    study, names, items = plan.study, plan.study.sets["project"], {}
    if not names:
        return
    for at in np.flatnonzero(is_plant(study)).tolist():
        technology, zone = study["project_technology"][at], study["project_zone"][at]
        items[at] = _plant(study, technology, zone, names[at])
    for at in np.flatnonzero(is_line(study)).tolist():
        items[at] = _line(study, study["project_line"][at], names[at])
    projects = projects_of(study)
    yield from _lives(items, projects, projects.mw[:, None] * plan.value("project_built"))


def _dams(plan: Plan) -> _Changes:
    """One that is a project goes by the project's name."""
    study, dams, items = plan.study, dams_of(plan.study), {}
    projects = dict(zip(study["project_station"].tolist(), study.sets["project"], strict=True))
    for at in np.flatnonzero(study["dam_is_new"]).tolist():
        name = projects.get(at, study.stations[at])
        item = _plant(study, study["station_technology"][at], study["station_zone"][at], name)
        items[at] = item._replace(asset=DAM)
        yield items[at], COMMITTED, _rise_mw(dams.existing_mw[at])
    yield from _lives(items, dams, plan.value("new_dam_mw"))


def _existing_plants(plan: Plan) -> _Changes:
    study, lives = plan.study, lives_of(plan.study)
    closed_mw = extended_mw = np.zeros(lives.in_life.shape)
    if is_followed(study, lives).any():
        closed_mw, extended_mw = plan.value("closed_mw"), plan.value("extended_mw")
    committed_mw = arriving_mw(study, "existing")
    retired_mw = _leaving_mw(kept_mw(study, lives, closed_mw, extended_mw), committed_mw)
    retired_mw[:, 1:] -= closed_mw[:, 1:]
    changes = {
        COMMITTED: committed_mw,
        RETIRED: retired_mw,
        CLOSED: closed_mw,
        EXTENDED: extended_mw,
    }
    for row, name in enumerate(study["plant_name"]):
        item = _plant(study, study["existing_technology"][row], study["existing_zone"][row], name)
        yield from ((item, change, mw[row]) for change, mw in changes.items())


def _fleets(plan: Plan) -> _Changes:
    """What has no name: Existing capacity, and what the plan builds by the MW."""
    study, plants = plan.study, plants_of(plan.study)
    items = {at: _plant(study, plants.technology[at], plants.zone[at]) for at in range(len(plants))}
    yield from _lives(items, plants, plan.value("new_mw"))
    for at, rise_mw in enumerate(_rise_mw(plants.pick(study["residual_mw"]))):
        yield items[at], COMMITTED, rise_mw.clip(min=0)
        yield items[at], RETIRED, (-rise_mw).clip(min=0)


def _lines(plan: Plan) -> _Changes:
    study = plan.study
    items = {at: _line(study, at) for at in range(len(study.lines))}
    yield from _lives(items, corridors_of(study), plan.value("new_line_mw"))
    stands = standing(study, study["existing_line_year"], study["existing_line_lifetime_years"])
    committed_mw = arriving_mw(study, "existing_line")
    retired_mw = _leaving_mw(stands * study["existing_line_mw"][:, None], committed_mw)
    for row, line in enumerate(study["existing_line"].tolist()):
        yield items[line], COMMITTED, committed_mw[row]
        yield items[line], RETIRED, retired_mw[row]
