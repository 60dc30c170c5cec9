"""The limits on flows after an outage. They are lazy rows: (link, lost line, step)."""

from functools import partial
from typing import Any

import numpy as np

from ..._model.components import Axis, Blame, Shortfall
from ..._model.lazy_rows import watched_rows
from ..._model.model import Model
from ..._model.plan import Plan
from ..._model.varying import param
from ..._study.messages import Message, error
from ..._study.study import Study
from ..lines.corridors import by_link, corridors_of, link_axis
from ..lines.flows import line_flow
from ..lines.network import NETWORK_AND_SECURITY
from .factors import is_in_use, outages_of
from .inputs import outage_place

NAME = "security"
_VIOLATED_BY = 1e-7  # of the limit: a tenth of what the audit allows


def _can_bind(study: Study) -> np.ndarray:
    """[link, lost line, year]. A line that an outage leaves as it was is within its capacity."""
    return np.stack([each.factor != 0 for each in outages_of(study)], axis=2).repeat(2, axis=0)


def row_count(study: Study) -> int:
    if not is_in_use(study):
        return 0
    return int(_can_bind(study).sum()) * study.time.count // len(study.years)


def _members(study: Study) -> tuple[np.ndarray, np.ndarray]:
    """The pairs of link and lost line that the model holds, and [pair, step] when it does."""
    can_bind, rows = _can_bind(study), watched_rows(study, NAME, 3)
    if rows is None:
        pairs = np.argwhere(can_bind.any(axis=2))
        by_year = can_bind[pairs[:, 0], pairs[:, 1]]
        # Check declares every row, which for a real grid and year only fits as one flag a pair.
        return pairs, np.array(True) if by_year.all() else by_year[:, study.time.year]
    rows = rows[can_bind[rows[:, 0], rows[:, 1], study.time.year[rows[:, 2]]]]
    pairs, pair_of_row = np.unique(rows[:, :2], axis=0, return_inverse=True)
    is_held = np.zeros((len(pairs), study.time.count), bool)
    is_held[pair_of_row.ravel(), rows[:, 2]] = True
    return pairs, is_held


def add_components(model: Model) -> None:
    study = model.study
    if not is_in_use(study):
        return
    (pairs, is_held), outages, corridors = _members(study), outages_of(study), corridors_of(study)
    if not len(pairs):
        return
    parts = {name: positions[pairs[:, 0]] for name, positions in link_axis(study).parts.items()}
    parts = {"line": parts.pop("line"), "link": pairs[:, 0], "lost_line": pairs[:, 1], **parts}
    limits = Axis("limit_after_outage", parts, naming=3)
    flow_mw, capacity_mw = line_flow(model), model["link_capacity_mw"]
    existing_mw, is_open = by_link(corridors.existing_mw), corridors.expandable
    words = partial(_overloaded, limits)
    blame = Blame(
        "line_emergency_rating",
        rank=65,
        together=NETWORK_AND_SECURITY,
        words=words,
        by_member=True,
        said_once_for=1,
    )

    @model.constraint((limits, model.steps), "MW", only=is_held, blame=blame)
    def flow_after_outage(pair: int, k: int) -> Any:
        """flow + outage factor * flow of the lost line <= emergency rating * capacity"""
        (link, lost), year = pairs[pair].tolist(), model.year_of[k]
        line, sign = link // 2, -1 if link % 2 else 1
        after_mw = flow_mw[line, k] + outages[year].factor.item(line, lost) * flow_mw[lost, k]
        size_mw = (
            capacity_mw[link, year]
            if param(is_open, line, year)
            else param(existing_mw, link, year)
        )
        return sign * after_mw - study["line_emergency_rating"].item(line) * size_mw <= 0


def flows_and_limits_mw(plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    """Flows [line, step] from From to To, and the limits [link, year] after an outage."""
    rating = plan.study["line_emergency_rating"].repeat(2)
    return plan.value("line_flow_mw"), rating[:, None] * plan.value("link_capacity_mw")


def both_ways(flow_mw: np.ndarray) -> np.ndarray:
    """[link, step] from [line, step]."""
    return by_link(np.stack([flow_mw, -flow_mw], axis=1))


def violated(plan: Plan) -> np.ndarray:
    """For each overloaded link and step, its worst outage: mending that mends most of the rest."""
    study, found = plan.study, [np.zeros((0, 3), int)]
    if not is_in_use(study):
        return found[0]
    flow_mw, limit_mw = flows_and_limits_mw(plan)
    for year, outages in enumerate(outages_of(study)):
        steps = np.flatnonzero(study.time.year == year)
        allowed_mw = limit_mw[:, [year]] + _VIOLATED_BY * limit_mw[:, [year]].clip(min=1)
        most_mw = allowed_mw.repeat(len(steps), axis=1)
        worst = np.full(most_mw.shape, -1)
        for lost, after_mw in outages.after_mw(flow_mw[:, steps]):
            loads_mw = both_ways(after_mw)
            worst[loads_mw > most_mw] = lost
            np.maximum(most_mw, loads_mw, out=most_mw)
        links, at = np.nonzero(worst >= 0)
        found.append(np.column_stack([links, worst[links, at], steps[at]]))
    return np.concatenate(found)


def _overloaded(limits: Axis, short: Shortfall) -> Message:
    study, (pair, k) = short.study, short.index
    line, lost = (int(limits.parts[name][pair]) for name in ("line", "lost_line"))
    time, circuits = study.time, study["line_circuits"][lost]
    when = study.describe(("year", "period", "step"), (time.year[k], time.period[k], time.step[k]))
    over_mw = short.amount * (1 - 1 / circuits if line == lost else 1)
    what = f"a circuit of {study.lines[lost]}" if circuits > 1 else study.lines[lost]
    place = outage_place(study, lost)
    text = (
        f"N-1 security cannot be met: after the loss of {what}, which {place} asks for, "
        f"{study.lines[line]} would carry {short.quoted(over_mw, 'MW')} above its emergency "
        f"rating of {short.shown(short.typed)} ({short.place}) in {when}."
    )
    return error(text, place)
