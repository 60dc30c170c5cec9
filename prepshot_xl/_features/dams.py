"""Dams that do not stand from the start: committed ones, and candidates."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._model.components import Role
from .._model.feature import Feature, Frames
from .._model.model import Model
from .._model.one_year import OneYear
from .._model.plan import Columns, Plan
from .._model.tables import SHARE, WHOLE, YEAR_FIELD, Field, ResultTable
from .._study.checking.effects import Idle
from .._study.checking.faults import first_per_cell, missing
from .._study.checking.odd_values import PER_KW, odd_below, odd_lifetimes, odd_prices
from .._study.columns import WHOLE_NUMBER, YES_NO, choice_column, year_column
from .._study.messages import Message, error, finding
from .._study.schema import Column, MoreColumns
from .._study.study import Study
from .assets.lifetimes import underpaid, unpaid_years
from .assets.vintages import CHANGE_FIELDS, INVESTMENT, Vintages, add_investment, standing
from .dams_filling import (
    FILLING_TABLE,
    FILLING_TIME,
    Fillings,
    add_filling,
    filling_columns,
    filling_remarks,
    hold_filling,
    idle_filling,
    rivers_can_fill,
)
from .plants.fleet import plants_of
from .projects.portfolio import is_dam, may_enter
from .reservoirs.idle import HEAD_LOSSES, idle_at_design_head
from .reservoirs.inputs import RESERVOIRS, STATIONS, WATER_RULES
from .reservoirs.results import STATION_FIELD
from .reservoirs.river import most_river_m3s
from .reservoirs.standing import chosen_mw
from .reservoirs.stations import station_axis

COLUMNS = (
    year_column(
        "station_year",
        "First year in service",
        "Of a committed dam; for a candidate, the earliest. Until then it passes its inflow on.",
        blank="from the start",
        since=3,
    ),
    choice_column(
        "station_candidate",
        "Candidate dam",
        "Whether the plan chooses if, when and how much of it to build.",
        YES_NO,
        default="no",
        blank="no",
        since=3,
    ),
    Column(
        "dam_cost_per_mw",
        "Dam cost",
        "A candidate's overnight cost, dam and all. Its WACC is that of its technology.",
        "per MW",
        number_format=WHOLE_NUMBER,
        since=3,
    ),
    Column(
        "dam_lifetime_years",
        "Dam lifetime",
        "Needed for a candidate.",
        "years",
        positive=True,
        maximum=10_000,
        since=3,
    ),
    FILLING_TIME,
)
_OF_A_CANDIDATE = ("dam_cost_per_mw", "dam_lifetime_years")
# A part of a dam has that part of each of these, and the river passes the rest of it freely.
_IN_PROPORTION = (
    "nameplate_mw",
    "guaranteed_mw",
    "max_turbine_m3s",
    "start_volume_m3",
    "end_volume_m3",
    "min_volume_m3",
    "max_volume_m3",
    "min_release_m3s",
    "min_withdrawal_m3s",
    "max_withdrawal_m3s",
)
_PASSED_FREELY = ("max_spill_m3s", "max_release_m3s")
DAMS_TABLE = ResultTable(
    "dams",
    "Dam results",
    "Committed and candidate dams. Values are in undiscounted {currency}.",
    (
        YEAR_FIELD,
        STATION_FIELD,
        Field("share", "In service", SHARE),
        CHANGE_FIELDS[0],
        Field(
            "value_per_mw_year",
            "Value (per MW a year)",
            WHOLE,
            "What one more MW of a candidate would save, net of fixed cost.",
        ),
    ),
    optional=True,
    rank=150,
)


def is_candidate(study: Study) -> np.ndarray:
    return study.says_yes("station_candidate")


def is_whole(study: Study) -> np.ndarray:
    """A candidate that a row of Projects names is built whole or not at all."""
    return is_candidate(study) & np.isin(range(len(study.stations)), study["project_station"])


def is_sized(study: Study) -> np.ndarray:
    """Any part of it may be built."""
    return is_candidate(study) & ~is_whole(study)


def is_new_dam(study: Study) -> np.ndarray:
    """Committed or a candidate. Its nameplate adds to any Existing plants of its technology."""
    return is_candidate(study) | ~np.isnan(study["station_year"])


def _is_due(study: Study) -> np.ndarray:
    return ~(np.array(study.years) < study["station_year"][:, None])


def dam_stands(study: Study) -> np.ndarray:
    """[station, year]: whatever the plan does."""
    return _is_due(study) & ~is_candidate(study)[:, None]


def _projects_allow(study: Study) -> np.ndarray:
    """[station, year]: a whole dam enters service only in the years of its project."""
    allows = np.repeat(~is_whole(study)[:, None], len(study.years), axis=1)
    np.logical_or.at(
        allows, study["project_station"][is_dam(study)], may_enter(study)[is_dam(study)]
    )
    return allows


def dams_of(study: Study) -> Vintages:
    can_build = _is_due(study) & is_candidate(study)[:, None] & _projects_allow(study)
    lifetimes = np.broadcast_to(study["dam_lifetime_years"][:, None], can_build.shape)
    in_service = standing(study, np.array(study.years), lifetimes) & can_build[..., None]
    standing_mw = dam_stands(study) * study["nameplate_mw"][:, None]
    return Vintages(standing_mw, can_build, lifetimes, in_service)


def dam_is_open(study: Study) -> np.ndarray:
    """[station, year]: whether the plan chooses how much of it stands."""
    return dams_of(study).expandable


def filling_by_step(study: Study) -> np.ndarray:
    return Fillings(study, dams_of(study)).by_step()


def new_dams_can_be_filled(study: Study) -> Iterator[Message]:
    return rivers_can_fill(study, dams_of(study))


def candidates_are_described(study: Study) -> Iterator[Message]:
    for key in _OF_A_CANDIDATE:
        yield from missing(study, key, is_candidate(study), "A candidate needs it.")
    for key in ("max_volume_m3", "max_withdrawal_m3s"):
        is_endless = np.isinf(study[key]) & is_candidate(study)[:, None, None, None]
        for index in first_per_cell(study, key, is_endless):
            label = study.column(key).label.lower()
            text = f"{study.stations[index[0]]} is a candidate, so its {label} must be a number."
            yield error(text, study.place(key, *index))
    for station in np.flatnonzero(is_candidate(study) & (study["nameplate_mw"] == 0)).tolist():
        yield error("A candidate needs a nameplate above 0.", study.place("nameplate_mw", station))


def new_dams_pay_for_their_years(study: Study) -> Iterator[Message]:
    for station, built, served, paid in underpaid(study, dams_of(study)):
        place = study.place("dam_lifetime_years", station)
        yield unpaid_years(study.stations[station], study.years[built], served, paid, place)


def idle_inputs(study: Study) -> Iterator[Idle]:
    reason = "{name} is a candidate, and so keeps its design head unless it is on Projects"
    yield from idle_at_design_head(study, is_sized(study), reason)
    yield Idle(_OF_A_CANDIDATE, ~is_candidate(study), "{name} is not a candidate", "warning")
    is_absent = ~dam_stands(study) & ~dam_is_open(study)
    of_station = (
        "nameplate_mw",
        "guaranteed_mw",
        "station_efficiency",
        "design_head_m",
        "max_turbine_m3s",
        "max_spill_m3s",
        "station_seasonal",
        "station_candidate",
        FILLING_TIME.key,
        *HEAD_LOSSES,
        *_OF_A_CANDIDATE,
    )
    reason = "the first year in service of {name} is after the last modelled year"
    yield Idle(of_station, ~_is_due(study).any(axis=1), reason, "warning")
    by_year = [column.key for column in (*RESERVOIRS.columns, *WATER_RULES.columns)]
    yield Idle(by_year, is_absent, "{name} is not yet in service")


def add_components(model: Model) -> None:
    study, dams, over = model.study, dams_of(model.study), (station_axis(model.study), model.years)
    new_mw = model.variable("new_dam_mw", over, "MW", Role.INVESTMENT, only=dams.buildable)
    dam_mw = model.variable("dam_mw", over, "MW", Role.TOTAL, only=is_candidate(study))
    plant_of = plants_of(study).of_stations(study)
    for station in np.flatnonzero(is_candidate(study)).tolist():
        chosen_mw(model).add(station, dam_mw, station)
        model["added_capacity_mw"].add(plant_of[station], dam_mw, station)
        model["added_new_mw"].add(plant_of[station], new_mw, station)

    def built_mw(station: int, year: int) -> Any:
        vintages = np.flatnonzero(dams.in_service[station, :, year]).tolist()
        return sum(new_mw[station, at] for at in vintages)

    @model.constraint(over, "MW", only=is_candidate(study))
    def dam_in_service(station: int, year: int) -> Any:
        """standing = what is built, with built <= year < built + lifetime"""
        return dam_mw[station, year] - built_mw(station, year) == 0

    @model.constraint(over, "MW", only=dams.expandable)
    def dam_built_once(station: int, year: int) -> Any:
        """standing <= nameplate"""
        return built_mw(station, year) <= study["nameplate_mw"].item(station)

    @model.constraint(over, "MW", only=dams.buildable & is_whole(study)[:, None])
    def dam_built_whole(station: int, year: int) -> Any:
        """built = nameplate, in the year in which its project is"""
        projects = np.flatnonzero(study["project_station"] == station).tolist()
        times_built = sum(model["project_built"].get((project, year)) for project in projects)
        return new_mw[station, year] - study["nameplate_mw"].item(station) * times_built == 0

    wacc = study["wacc"][study["station_technology"], study["station_zone"]]
    add_investment(
        model, "dam_cost", INVESTMENT, new_mw, dams, study["dam_cost_per_mw"][:, None], wacc
    )
    add_filling(model, dams)


def read_plan(plan: Plan) -> dict[str, Columns]:
    study = plan.study
    share = dam_stands(study) + plan.value("dam_mw") / study["nameplate_mw"].clip(min=1e-9)[:, None]
    value = np.where(dam_is_open(study), -plan.price("dam_in_service"), np.nan)
    columns = plan.by_year(
        station_axis(study),
        is_new_dam(study),
        share=share,
        built_mw=plan.value("new_dam_mw"),
        value_per_mw_year=value,
    )
    return {"dams": columns, "first_filling": filling_columns(plan)}


def remarks(study: Study, tables: Frames) -> Iterator[Message]:
    partly_built = tables["dams"][tables["dams"]["share"].between(0.001, 0.999)]
    for first in partly_built.drop_duplicates("station").sort_values("station").itertuples():
        text = (
            f"Only {first.share:.1%} of {first.station} stands in {first.year}, with that share of "
            "its storage, turbines and cost. To have it built whole or not at all, name it in a "
            "row of Projects."
        )
        place = study.place("station_candidate", study.stations.index(first.station))
        yield finding("partly built", text, place, first.station)
    yield from filling_remarks(study, tables)


def hold(draft: OneYear) -> None:
    """A candidate becomes a committed dam of the size built. Only a whole one has curves."""
    study, arrays, candidates = draft.study, draft.arrays, is_candidate(draft.study)
    dams, built_mw = dams_of(study), draft.built("new_dam_mw", "station")
    share = dams.new_in_service_mw(built_mw)[:, draft.at] / study["nameplate_mw"].clip(min=1e-9)
    share = np.where(is_whole(study), share.round(), share)
    for key in (*_IN_PROPORTION, *_PASSED_FREELY, "inflow_m3s"):
        arrays[key] = arrays[key].copy()
    for station in np.flatnonzero((share > 0) & (share < 1)).tolist():
        for key in _IN_PROPORTION:
            arrays[key][station] *= share[station]
        for key in _PASSED_FREELY:
            most_m3s = arrays[key][station]
            free_m3s = np.maximum(most_river_m3s(study)[station], most_m3s)
            arrays[key][station] = share[station] * most_m3s + (1 - share[station]) * free_m3s
        inflow_m3s = arrays["inflow_m3s"][station]
        inflow_m3s[inflow_m3s < 0] *= share[station]  # evaporation
    hold_filling(draft, dams, built_mw)
    first_year = np.where(share > 0, draft.year, draft.year + 1)
    draft.set("station_year", np.where(candidates, first_year, study["station_year"]))
    draft.set("station_candidate", "no")
    for key in ("forebay_station", "tailrace_station"):
        draft.keep_rows(key, ~is_sized(study)[study[key]])


FEATURE = Feature(
    "dams",
    columns=(MoreColumns(STATIONS.name, COLUMNS),),
    arrays={
        "dam_is_new": is_new_dam,
        "dam_is_chosen": is_candidate,
        "dam_is_whole": is_whole,
        "dam_is_sized": is_sized,
        "filling_by_step": filling_by_step,
        "dam_stands": dam_stands,
        "dam_is_open": dam_is_open,
    },
    checks=(candidates_are_described,),
    warnings=(new_dams_pay_for_their_years, new_dams_can_be_filled),
    odd_ranges=(
        odd_prices(2.5e6, 3e7, "dam_cost_per_mw"),
        odd_below(30_000, PER_KW, "dam_cost_per_mw"),
        odd_lifetimes("dam_lifetime_years"),
    ),
    idle=(idle_inputs, idle_filling),
    add_components=add_components,
    tables=(DAMS_TABLE, FILLING_TABLE),
    read_plan=read_plan,
    remarks=remarks,
    hold=hold,
)
