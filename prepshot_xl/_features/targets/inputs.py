"""The Targets sheet as one target for each kind, year and group."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..._study.columns import share_column, year_column
from ..._study.messages import Place
from ..._study.schema import Column, Kind, Shape, Sheet
from ..._study.study import Study
from ..._study.topics import Topic

TARGETS = Sheet(
    "Targets",
    "Policy",
    "Reserve margins, clean shares, and limits on energy, investment and carbon. Each is on its "
    "zones together; fill in only those that a row is about.",
    Shape.LIST,
    (
        year_column(
            "target_year",
            "Year",
            "Targets are not interpolated.",
            refers="year",
            blank="each year",
            is_changeable=False,
        ),
        Column(
            "target_zones",
            "Zones",
            "Separated by commas.",
            kind=Kind.MEMBER_LIST,
            refers="zone",
            blank="all zones together",
            is_changeable=False,
        ),
        Column(
            "target_technologies",
            "Technologies",
            "Technologies or groups, separated by commas. Needed for a share or an energy limit.",
            kind=Kind.MEMBER_LIST,
            refers="technology",
            takes_groups=True,
            is_changeable=False,
        ),
        share_column(
            "reserve_margin",
            "Reserve margin",
            "Capacity times its credit must exceed the zones' joint peak by this much. Imports do "
            "not count.",
            minimum=-1,
            maximum=2,
            gross_unit="% of peak",
            is_sparse=True,
        ),
        share_column(
            "minimum_share",
            "Minimum share",
            "Of all generation other than storage's: a renewable or clean target.",
            is_sparse=True,
        ),
        Column(
            "minimum_energy",
            "Minimum energy",
            "The least that they generate: take-or-pay.",
            "GWh a year",
            is_sparse=True,
        ),
        Column(
            "maximum_energy",
            "Maximum energy",
            "The most that they generate: fuel supply.",
            "GWh a year",
            unlimited=True,
            is_sparse=True,
        ),
        Column(
            "investment_ceiling",
            "Investment ceiling",
            "On overnight costs as they are spent, averaged over the years since the modelled year "
            "before. With no technologies: all plant, dams and lines.",
            "million a year",
            unlimited=True,
            is_sparse=True,
        ),
        Column(
            "carbon_budget",
            "Carbon budget",
            "On emissions as caps count them, summed over every calendar year of the horizon.",
            "million t CO2",
            goes_by_year=False,
            minimum=-math.inf,
            unlimited=True,
            is_sparse=True,
        ),
        Column(
            "public_debt_cap",
            "Public debt cap",
            "On new borrowing: what an investment ceiling counts, times each Public debt share on "
            "Technologies and Lines.",
            "million a year",
            unlimited=True,
            is_sparse=True,
            since=5,
            shown_with=Topic.TARGETS,
        ),
    ),
    since=3,
    key_count=3,
    shown_with=Topic.TARGETS,
)
CAPACITY_CREDIT = share_column(
    "capacity_credit",
    "Capacity credit",
    "The share of capacity that counts as firm. Needed with a reserve margin.",
    since=3,
    shown_with=Topic.TARGETS,
)
TARGET_KEYS = tuple(column.key for column in TARGETS.columns[3:])
ON_CAPITAL = ("investment_ceiling", "public_debt_cap")
BY_WEATHER = ("minimum_share", "minimum_energy", "maximum_energy")  # the rest are on the average


@dataclass(frozen=True)
class Target:
    key: str  # of its column
    label: str
    year: int | None  # position in `Study.years`; none for the whole horizon
    zones: tuple[int, ...]
    technologies: tuple[int, ...]  # none if the row names none
    value: float  # as typed
    place: Place
    row: int  # position in the arrays of Targets


def typed_rows(
    study: Study, key: str
) -> Iterator[tuple[int, int | None, tuple[tuple[int, ...], ...]]]:
    """The rows that give this target, each with its calendar year, zones and technologies."""
    for row in np.flatnonzero(~np.isnan(study[key])).tolist():
        year = study["target_year"][row]
        zones = study["target_zones"][row] or tuple(range(len(study.zones)))
        group = (zones, study["target_technologies"][row] or ())
        yield row, None if np.isnan(year) else int(year), group


def targets_of(study: Study) -> list[Target]:
    """A named year beats a blank one."""
    targets = []
    for key in TARGET_KEYS:
        typed = {(year, group): row for row, year, group in typed_rows(study, key)}
        for at in [None] if key == "carbon_budget" else range(len(study.years)):
            year = None if at is None else study.years[at]
            for group in sorted({group for _, group in typed}):
                row = typed.get((year, group), typed.get((None, group)))
                if row is not None and study[key][row] < np.inf:
                    value, place = float(study[key][row]), study.place(key, row)
                    label, named = study.column(key).label, study["target_technologies"][row] or ()
                    targets.append(Target(key, label, at, group[0], named, value, place, row))
    return targets


def peak_mw(study: Study, target: Target) -> float:
    """Of its zones together."""
    return float(study["demand_mw"][list(target.zones), target.year].sum(axis=0).max())


def building_years(study: Study) -> np.ndarray:
    """The years over which each modelled year's new capacity is built."""
    return np.append(study.time.span_years[0], np.diff(study.years))


def falls_within(study: Study, year: int, lead_count: int) -> np.ndarray:
    """[lead, year built]: whether so many years before service is among this year's of building."""
    years_ago = study.years[year] - (np.array(study.years) - np.arange(lead_count)[:, None])
    return np.asarray((years_ago >= 0) & (years_ago < building_years(study)[year]))


def describe(study: Study, target: Target) -> str:
    names = [study.technology_list(target.technologies)] if target.technologies else []
    year = [] if target.year is None else [str(study.years[target.year])]
    return ", ".join([*names, study.zone_list(target.zones), *year])
