"""Building lines, and the power that is sent over them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..._model.components import CostKind, Role
from ..._model.feature import Frames
from ..._model.model import Model
from ..._model.plan import Columns, Plan
from ..._model.quantities import Total, Variable
from ..._model.tables import TENTHS, TIME_FIELDS, YEAR_FIELD, Field, ResultTable
from ..._model.varying import param
from ..._study.messages import Message
from ..._study.study import Study
from ..assets.build_limits import limit_blames
from ..assets.vintages import CHANGE_FIELDS, add_investment, arriving_mw, capacity_changes
from ..demand import supply
from ..dispatch import loop_warning
from .corridors import by_direction, by_link, corridors_of, line_axis, link_axis
from .network import in_network

LINE_INVESTMENT = CostKind("Line investment", "line_investment", chart_group="Lines")
LINE_FIXED = CostKind("Line fixed", "fixed", chart_group="Lines")
LINE_VARIABLE = CostKind("Line variable", "variable", chart_group="Lines")
_LINE = (Field("line", "Line"), Field("from_zone", "From"), Field("to_zone", "To"))
LINES_TABLE = ResultTable(
    "lines",
    "Line use",
    "Line capacity, and energy sent in each modelled year.",
    (
        YEAR_FIELD,
        *_LINE,
        Field("capacity_mw", "Capacity (MW)", TENTHS),
        Field("reverse_capacity_mw", "Reverse capacity (MW)", TENTHS),
        *CHANGE_FIELDS,
        Field("sent_gwh", "Sent (GWh)", TENTHS),
        Field("reverse_sent_gwh", "Reverse sent (GWh)", TENTHS),
        Field("losses_gwh", "Losses (GWh)", TENTHS),
    ),
    rank=70,
)
FLOWS_TABLE = ResultTable(
    "flows",
    "Flows",
    "Power on each line in every step, in each direction.",
    (
        *TIME_FIELDS,
        *_LINE,
        Field("sent_mw", "Sent (MW)", TENTHS),
        Field("received_mw", "Received (MW)", TENTHS),
    ),
    rank=90,
)
NET_IMPORT_FIELD = Field(
    "net_import_gwh",
    "Net imports (GWh)",
    TENTHS,
    "Received less sent, with any trade with neighbours.",
)


def line_flow(model: Model) -> Total:
    """[line, k]: one signed flow, positive from From to To. On a link it is what is sent."""
    return model.total("line_flow_mw", (line_axis(model.study), model.steps), "MW")


def _is_signed(study: Study) -> np.ndarray:
    """[line, year]: one variable does for both directions.

    An AC line with a variable cost has two, for the positive and negative parts of its flow. Both
    at once would only cost more, as neither loses anything.
    """
    has_cost = by_direction(study, "variable_cost_per_mwh").any(axis=1)
    return np.asarray(in_network(study) & ~has_cost)


def _efficiency(study: Study) -> np.ndarray:
    """[link, k]. Lines in the AC network lose nothing."""
    typed = by_direction(study, "efficiency")[..., None]
    return study.time.by_step(by_link(np.where(in_network(study)[:, None], 1.0, typed)))


def _add_flows(model: Model, capacity_mw: Variable) -> Variable:
    """Returns what is sent on each link, for those that pay for it."""
    study, corridors, links = model.study, corridors_of(model.study), link_axis(model.study)
    line_of, by_step = links.parts["line"], (links, model.steps)
    is_open = model.time.by_step(corridors.expandable[line_of])
    most_mw = np.where(is_open, np.inf, model.time.by_step(by_link(corridors.existing_mw)))
    is_signed, flow_mw = model.time.by_step(_is_signed(study)), line_flow(model)
    sent_mw = model.variable("sent_mw", by_step, "MW", high=most_mw, only=~is_signed[line_of])
    for link, efficiency in enumerate(_efficiency(study)):
        if sent_mw.exists[link].any():
            supply(model).add(links.parts["from_zone"][link], sent_mw, link, -1)
            supply(model).add(links.parts["to_zone"][link], sent_mw, link, efficiency)
            flow_mw.add(link // 2, sent_mw, link, -1 if link % 2 else 1)
    model.loop(sent_mw, range(0, len(links), 2), sent_mw, range(1, len(links), 2))
    if is_signed.any():
        over, low_mw, high_mw = flow_mw.component.axes, -most_mw[1::2], most_mw[::2]
        ac_mw = model.variable("ac_flow_mw", over, "MW", low=low_mw, high=high_mw, only=is_signed)
        for line in np.flatnonzero(is_signed.any(axis=1)).tolist():
            supply(model).add(study["line_from"][line], ac_mw, line, -1)
            supply(model).add(study["line_to"][line], ac_mw, line)
            flow_mw.add(line, ac_mw, line)

    @model.constraint(by_step, "MW", only=is_open)
    def flow_ceiling(link: int, k: int) -> Any:
        """sent <= capacity"""
        if param(is_signed, link // 2, k):
            sign = -1 if link % 2 else 1
            return sign * ac_mw[link // 2, k] <= capacity_mw[link, model.year_of[k]]
        return sent_mw[link, k] <= capacity_mw[link, model.year_of[k]]

    return sent_mw


def add_components(model: Model) -> None:
    study, corridors, links = model.study, corridors_of(model.study), link_axis(model.study)
    line_of, by_year = links.parts["line"], (links, model.years)
    existing_mw = by_link(corridors.existing_mw)
    most_new_mw = np.where(corridors.buildable, study["line_max_new_mw"], 0)
    new_mw = model.variable(
        "new_line_mw",
        (line_axis(study), model.years),
        "MW",
        Role.INVESTMENT,
        low=study["line_min_new_mw"],
        high=most_new_mw,
        blame=limit_blames("line_", "new"),
    )
    capacity_mw = model.variable(
        "link_capacity_mw",
        by_year,
        "MW",
        Role.TOTAL,
        low=study["line_min_total_mw"][line_of],
        high=study["line_max_total_mw"][line_of],
        blame=limit_blames("line_", "total"),
    )
    # What other features build for a line: in service, and new in each year.
    added_mw = model.total("added_line_mw", new_mw.component.axes, "MW")
    model.total("added_new_line_mw", new_mw.component.axes, "MW")

    @model.constraint(by_year, "MW")
    def line_in_service(link: int, year: int) -> Any:
        """capacity = existing in this direction + new, which serves both"""
        vintages = np.flatnonzero(corridors.in_service[link // 2, :, year]).tolist()
        built_mw = sum(new_mw[link // 2, built] for built in vintages) + added_mw[link // 2, year]
        return capacity_mw[link, year] - built_mw == existing_mw.item(link, year)

    sent_mw = _add_flows(model, capacity_mw)

    # Each end carries half the capital cost and half the fixed cost, at its own discount rate.
    by_distance = study["line_capital_cost_per_mw_km"] * np.nan_to_num(study["line_km"])[:, None]
    half_per_mw = (study["line_capital_cost_per_mw"] + by_distance)[line_of] / 2
    add_investment(
        model,
        "line_investment_cost",
        LINE_INVESTMENT,
        new_mw,
        corridors,
        half_per_mw,
        study["line_wacc"][line_of],
        payers=links,
        owners=line_of,
    )
    fixed_per_mw = by_link(by_direction(study, "fixed_cost_per_mw_year"))
    model.cost("line_fixed_cost", LINE_FIXED, capacity_mw, fixed_per_mw / 2)
    per_mwh = by_link(by_direction(study, "variable_cost_per_mwh"))
    model.cost("line_variable_cost", LINE_VARIABLE, sent_mw, per_mwh)


def sent_and_received_mw(plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    """Each [link, k]. An AC line's flow shows in the one direction that it takes."""
    study, flow_mw = plan.study, plan.value("line_flow_mw")
    one_way_mw = by_link(np.stack([flow_mw, -flow_mw], axis=1).clip(min=0))
    is_ac = study.time.by_step(in_network(study)).repeat(2, axis=0)
    sent_mw = np.where(is_ac, one_way_mw, plan.value("sent_mw"))
    return sent_mw, sent_mw * _efficiency(study)


def read_plan(plan: Plan) -> dict[str, Columns]:
    study, corridors, links = plan.study, corridors_of(plan.study), link_axis(plan.study)
    new_mw = plan.value("new_line_mw")
    new_in_service_mw = corridors.new_in_service_mw(new_mw) + plan.value("added_line_mw")
    capacity_mw = corridors.existing_mw + new_in_service_mw[:, None]
    built_mw = new_mw + plan.value("added_new_line_mw")
    committed_mw = np.zeros(new_mw.shape)
    np.add.at(committed_mw, study["existing_line"], arriving_mw(study, "existing_line"))
    sent_mw, received_mw = sent_and_received_mw(plan)
    sent_gwh, received_gwh = (study.time.annual(mw) / 1000 for mw in (sent_mw, received_mw))
    lost_gwh = sent_gwh - received_gwh
    net_import_gwh = study.time.annual(plan.value("net_trade_mw")) / 1000
    np.add.at(net_import_gwh, links.parts["from_zone"], -sent_gwh)
    np.add.at(net_import_gwh, links.parts["to_zone"], received_gwh)
    return {
        "lines": plan.by_year(
            line_axis(study),
            capacity_mw=capacity_mw[:, 0],
            reverse_capacity_mw=capacity_mw[:, 1],
            **capacity_changes(capacity_mw[:, 0], built_mw, committed_mw),
            sent_gwh=sent_gwh[::2],
            reverse_sent_gwh=sent_gwh[1::2],
            losses_gwh=lost_gwh[::2] + lost_gwh[1::2],
        ),
        "flows": plan.by_step(links, sent_mw=sent_mw, received_mw=received_mw),
        "zones": plan.by_year(plan.axis("power_balance"), net_import_gwh=net_import_gwh),
    }


def remarks(study: Study, tables: Frames) -> Iterator[Message]:
    sent_mw = tables["flows"]["sent_mw"].to_numpy().reshape(study.time.count, len(study.lines), 2)
    looped_mwh = study.time.annual(sent_mw.min(axis=2).sum(axis=1))
    for message in loop_warning(study, looped_mwh, "sent both ways"):
        steers = " A lossy link may do so to relieve a full AC line: try it at 100% Efficiency."
        yield replace(message, text=message.text + steers * bool(in_network(study).any()))
