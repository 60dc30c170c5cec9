"""Faults in the targets, and where they have no effect."""

from collections.abc import Iterator

import numpy as np

from ..._study.checking.effects import Idle
from ..._study.checking.faults import missing
from ..._study.messages import Message, error
from ..._study.reading.keyed import unmodelled_year
from ..._study.study import Study
from ..plants.checks import idle_when_absent
from ..plants.fleet import may_stand, plants_of
from .inputs import TARGET_KEYS, targets_of, typed_rows

_NEED_TECHNOLOGIES = ("minimum_share", "minimum_energy", "maximum_energy")
_TAKE_NO_TECHNOLOGIES = ("reserve_margin", "carbon_budget")


def targets_are_usable(study: Study) -> Iterator[Message]:
    is_named = study.given("target_technologies")
    for key in TARGET_KEYS:
        first: dict[object, int] = {}
        label = study.column(key).label
        for row, year, group in typed_rows(study, key):
            place = study.place(key, row)
            if (earlier := first.setdefault((year, group), row)) != row:
                yield error(f"{study.place(key, earlier)} gives this too. Keep one.", place)
            elif key in _NEED_TECHNOLOGIES and not is_named[row]:
                yield error(f"{label} needs the Technologies that it is for.", place)
            elif key in _TAKE_NO_TECHNOLOGIES and is_named[row]:
                yield error(f"{label} covers all technologies: put it in a row with none.", place)
            elif key == "minimum_share" and study.is_type("storage")[list(group[1])].any():
                yield error("Storage only gives energy back, so it has no share.", place)
            elif key == "carbon_budget" and year:
                yield error(f"{label} covers the whole horizon: leave its Year blank.", place)
            elif year and year not in study.years:
                yield unmodelled_year(year, study.place("target_year", row))


def credits_are_given(study: Study) -> Iterator[Message]:
    zones = {z for each in targets_of(study) if each.key == "reserve_margin" for z in each.zones}
    plants = plants_of(study)
    counted = plants.technology[np.isin(plants.zone, list(zones))]
    needed = np.isin(range(len(study.technologies)), counted)
    yield from missing(study, "capacity_credit", needed, "A reserve margin needs it; it may be 0.")


def idle_credits(study: Study) -> Iterator[Idle]:
    yield from idle_when_absent(study, (), ["capacity_credit"])
    can_stand, is_counted = may_stand(study), np.zeros(len(study.technologies), bool)
    for target in targets_of(study):
        if target.key == "reserve_margin":
            is_counted |= can_stand[:, list(target.zones), target.year].any(axis=1)
    reason = "no reserve margin on Targets covers {name}, so it shows only on Peak and margin"
    yield Idle(["capacity_credit"], ~is_counted, reason)


def idle_targets(study: Study) -> Iterator[Idle]:
    in_force, can_stand = targets_of(study), may_stand(study)
    for key in TARGET_KEYS:
        own = [target for target in in_force if target.key == key]
        is_used = np.isin(range(len(study[key])), [target.row for target in own])
        is_overridden = ~is_used & np.isnan(study["target_year"]) & np.isfinite(study[key])
        reason = "every modelled year has a row of its own"
        yield Idle([key], is_overridden, reason, "warning", harmless=())
    is_moot = np.isfinite(study["maximum_energy"]) & np.isin(
        np.nan_to_num(study["target_year"], nan=study.years[0]), study.years
    )
    for target in in_force:
        if target.key == "maximum_energy":
            of_technologies = can_stand[list(target.technologies)]
            is_moot[target.row] &= not of_technologies[:, list(target.zones), target.year].any()
    reason = "none of its technologies stands or can be built where and when it applies"
    yield Idle(["maximum_energy"], is_moot, reason)
