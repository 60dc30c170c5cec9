"""The Schedule tab: what is built and retired, with the years across."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._features.overview.schedule import (
    BUILT,
    CLOSED,
    COMMITTED,
    EXTENDED,
    LINE,
    RETIRED,
    SCHEDULE_TABLE,
)
from .._study.study import Study
from . import layout
from .layout import Block, Cell, Style, Tab, number_style, widest

_AMOUNT = "[<9.95]0.0;#,##0"  # a decimal only where the amount would be lost without it
_LEAST_SHOWN = 0.05
_MOST_ZONES = 2
_MOST_WITHOUT_SUBTOTALS = 15  # rows of a section
_ADDED, _LEAVING = (BUILT, COMMITTED), (RETIRED, CLOSED)
_SECTIONS = (  # a heading, whether it is of lines, and its changes
    ("Capacity added", False, _ADDED),
    ("Capacity retired", False, _LEAVING),
    ("Lives extended", False, (EXTENDED,)),
    ("Lines added", True, _ADDED),
    ("Lines retired", True, _LEAVING),
)
_LABELS = ("Name", "Group", "Zone", "Change")


class _Row(NamedTuple):
    labels: tuple[str, ...]  # the first few of `_LABELS`
    amounts: np.ndarray  # by year
    has_total: bool = True
    is_heading: bool = False
    is_subtotal: bool = False


def fill_schedule(tab: Tab, study: Study, tables: Mapping[str, pd.DataFrame]) -> None:
    """In place of the tidy rows."""
    rows = [*_totals(study, tables), *_sections(study, tables["schedule"])]
    items = [row.labels for row in rows if len(row.labels) > 1]
    says_something = {
        "Group": any(group not in (name, "") for name, group, *_ in items),
        "Zone": len(study.zones) > 1,
    }
    shown = [at for at, label in enumerate(_LABELS) if says_something.get(label, True)]
    labels = [[(*row.labels, "", "", "")[at] or None for row in rows] for at in shown]
    amounts = np.array([[*row.amounts, row.amounts.sum() * row.has_total] for row in rows]).T
    amounts[amounts < _LEAST_SHOWN] = np.nan
    headers = [*(_LABELS[at] for at in shown), *map(str, study.years), "Total"]
    styles = [*[Style(indent=1)] * len(shown), *[number_style(_AMOUNT)] * len(amounts)]
    values = [*labels, *amounts.tolist()]
    name = SCHEDULE_TABLE.table_name
    tab.blocks = [Block(layout.HEADER_ROW, 1, headers, styles, values, name, filters=False)]
    tab.cells += _emphasis(tab.blocks[0], rows)
    amount_width = widest([f"{np.nanmax(amounts, initial=0):,.0f}"], 6.5)
    tab.widths = [widest(filter(None, own), 8) + 1 for own in labels]
    tab.widths += [amount_width] * len(amounts)
    tab.heights_pt[layout.HEADER_ROW] = 18


def _emphasis(block: Block, rows: list[_Row]) -> Iterator[Cell]:
    """A Block has one style for a column, so headings and subtotals are written over it."""
    for at, row in enumerate(rows):
        for column, (style, values) in enumerate(zip(block.styles, block.values, strict=True), 1):
            value: Any = None if pd.isna(values[at]) else values[at]
            if row.is_heading:
                style = replace(style, colour=layout.NAVY, fill=layout.PALE, indent=0)
            if row.is_heading or (row.is_subtotal and value):
                yield Cell(block.row + 1 + at, column, value, replace(style, bold=True))


def _by_year(study: Study, frame: pd.DataFrame, column: str, year: str = "year") -> np.ndarray:
    years = np.searchsorted(study.years, frame[year].to_numpy(int))
    return np.bincount(years, frame[column].to_numpy(float), len(study.years)).astype(float)


def _totals(study: Study, tables: Mapping[str, pd.DataFrame]) -> Iterator[_Row]:
    changes = tables["schedule"][tables["schedule"]["asset"] != LINE]
    added_mw, retired_mw = (
        _by_year(study, changes[changes["change"].isin(own)], "capacity_mw")
        for own in (_ADDED, _LEAVING)
    )
    standing_mw = _by_year(study, tables["capacity"], "capacity_mw")
    yield _Row(("Capacity in service",), standing_mw, has_total=False, is_heading=True)
    cost = _by_year(study, tables["spending"], "overnight_cost", "service_year") / 1e6
    rows = (
        _Row(("Carried forward",), standing_mw - added_mw + retired_mw, has_total=False),
        _Row(("Plus added",), added_mw),
        _Row(("Less retired",), retired_mw),
        _Row((f"Capital cost (million {study.settings['currency']})",), cost, is_heading=True),
    )
    yield from (row for row in rows if row.amounts.max() >= _LEAST_SHOWN)


def _sections(study: Study, schedule: pd.DataFrame) -> Iterator[_Row]:
    """In order of Chart group. Within one, what has a name comes first, the earliest at the top."""
    names = study.technologies
    groups = {name: own or name for name, own in zip(names, study["technology_group"], strict=True)}
    places = {group: at for at, group in enumerate(dict.fromkeys(groups.values()))}
    for heading, of_lines, changes in _SECTIONS:
        own = schedule[((schedule["asset"] == LINE) == of_lines) & schedule["change"].isin(changes)]
        found = []
        for (name, technology, change), rows in own.groupby(["name", "technology", "change"]):
            mw, group = _by_year(study, rows, "capacity_mw"), groups.get(technology, "")
            if mw.max() >= _LEAST_SHOWN:
                order = places.get(group, 0), not name, int((mw >= _LEAST_SHOWN).argmax())
                label = name or technology
                labels = label, group, _zones(rows["zone"].unique().tolist()), change
                found.append((order, _Row(labels, mw)))
        if found:
            yield _Row((heading,), _by_year(study, own, "capacity_mw"), is_heading=True)
            yield from _with_subtotals([row for _, row in sorted(found, key=lambda each: each[0])])


def _with_subtotals(rows: list[_Row]) -> Iterator[_Row]:
    """In a long section, each group of several rows has its total above them."""
    for group, members in groupby(rows, lambda row: row.labels[1]):
        own = list(members)
        if group and len(own) > 1 and len(rows) > _MOST_WITHOUT_SUBTOTALS:
            total_mw = np.sum([row.amounts for row in own], axis=0)
            yield _Row((f"All {group}",), total_mw, is_subtotal=True)
        yield from own


def _zones(zones: list[str]) -> str:
    return ", ".join(zones) if len(zones) <= _MOST_ZONES else f"{len(zones)} zones"
