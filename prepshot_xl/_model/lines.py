"""Corridors between zones. A link is one direction of one: link = 2 * line + direction."""

from functools import partial
from typing import Any

import numpy as np
from pyomo.core import Var

from .._study import finance, fleet
from .frame import Frame, Model, bounds, where


def add_lines(frame: Frame) -> None:
    model, study, corridors = frame.model, frame.study, frame.corridors
    lines, links = range(len(study.lines)), range(2 * len(study.lines))
    senders = fleet.line_ends(study).ravel()

    def by_link(array: np.ndarray) -> np.ndarray:
        return array.reshape(len(links), len(study.years))

    def both_ways(array: np.ndarray) -> np.ndarray:
        return np.repeat(array, 2, axis=0)

    existing_mw = by_link(corridors.existing_mw)
    is_open = frame.by_step(both_ways(corridors.expandable))
    most_new_mw = np.where(corridors.buildable, study["line_max_new_mw"], 0)
    totals = bounds(both_ways(study["line_min_total_mw"]), both_ways(study["line_max_total_mw"]))
    model.new_line_mw = Var(
        lines, model.years, bounds=bounds(study["line_min_new_mw"], most_new_mw)
    )
    model.link_capacity_mw = Var(links, model.years, bounds=totals)
    most_sent_mw = np.where(is_open, np.inf, frame.by_step(existing_mw))
    model.sent_mw = Var(links, model.steps, bounds=bounds(0.0, most_sent_mw))

    @model.Constraint(links, model.years)
    def line_in_service(m: Model, link: int, year: int) -> Any:
        """capacity = existing in this direction + new, which serves both"""
        vintages = np.flatnonzero(corridors.in_service[link // 2, :, year]).tolist()
        new_mw = sum(m.new_line_mw[link // 2, built] for built in vintages)
        return m.link_capacity_mw[link, year] - new_mw == existing_mw.item(link, year)

    @model.Constraint(where(is_open))
    def flow_ceiling(m: Model, link: int, k: int) -> Any:
        """sent <= capacity"""
        return m.sent_mw[link, k] <= m.link_capacity_mw[link, frame.year_of[k]]

    for link, efficiency in enumerate(fleet.by_direction(study, "efficiency").ravel().tolist()):
        frame.supply[senders[link]].append(partial(_share_sent, model.sent_mw, link, -1.0))
        frame.supply[senders[link ^ 1]].append(
            partial(_share_sent, model.sent_mw, link, efficiency)
        )

    present_per_mw = finance.line_investment(study, corridors).present_per_mw.sum(axis=1)
    frame.add_cost("line_investment_cost", model.new_line_mw, present_per_mw)
    half_fixed = by_link(fleet.by_direction(study, "fixed_cost_per_mw_year")) / 2
    frame.add_cost("line_fixed_cost", model.link_capacity_mw, half_fixed * frame.operating[senders])
    per_mwh = frame.by_step(by_link(fleet.by_direction(study, "variable_cost_per_mwh")))
    frame.add_cost("line_variable_cost", model.sent_mw, per_mwh * frame.present_h[senders])


def _share_sent(sent_mw: Any, link: int, share: float, k: int) -> Any:
    return share * sent_mw[link, k]
