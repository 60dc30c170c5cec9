"""Faults in the inputs of stations."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..._study.checking.faults import exceeds, first_per_cell, missing, out_of_order
from ..._study.messages import Message, Place, amount, error, finding
from ..._study.study import Study
from ..seasons import periods_can_repeat
from . import river
from .stations import station_nameplates_mw

_HEAD_MISMATCH = 0.3  # a share of the design head


def needed_station_values(study: Study) -> Iterator[Message]:
    yield from missing(study, "start_volume_m3", np.array(True), "Type 0 for run-of-river.")
    yield from missing(study, "travel_hours", study["downstream"] >= 0, "Type 0 if there is none.")


def minimums_are_below_maximums(study: Study) -> Iterator[Message]:
    yield from out_of_order(
        study,
        ("guaranteed_mw", "nameplate_mw"),
        ("min_volume_m3", "max_volume_m3"),
        ("min_release_m3s", "max_release_m3s"),
        ("min_release_m3s", "scheduled_release_m3s"),
        ("scheduled_release_m3s", "max_release_m3s"),
        ("min_withdrawal_m3s", "max_withdrawal_m3s"),
    )


def hydro_has_stations(study: Study) -> Iterator[Message]:
    types = study["technology_type"]
    for station, technology in enumerate(study["station_technology"]):
        if technology >= 0 and types[technology] not in ("hydro", ""):
            text = f"{study.technologies[technology]} is of type {types[technology]}, not hydro."
            yield error(text, study.place("station_technology", station))
    if (study["station_technology"] < 0).any() or (study["station_zone"] < 0).any():
        return
    no_station = np.isnan(station_nameplates_mw(study)) & study.is_type("hydro")[:, None]
    no_station &= ~study["has_hydro_budget"]
    owners = zip(study["existing_technology"], study["existing_zone"], strict=True)
    for row, (technology, zone) in enumerate(owners):
        if (
            min(technology, zone) >= 0
            and no_station[technology, zone]
            and study["existing_mw"][row]
        ):
            text = (
                f"{study.technologies[technology]} has no station in {study.zones[zone]}, so it "
                "could not generate. Add one, or give its energy on Hydro budgets."
            )
            yield error(text, study.place("existing_zone", row))


def rivers_have_no_loops(study: Study) -> Iterator[Message]:
    for station in range(len(study.stations)):
        course = river.course(study, station)
        if study["downstream"][course[-1]] == station and station == max(course):
            path = " > ".join(study.stations[at] for at in [*course, station])
            yield error(f"The river runs in a loop: {path}.", study.place("downstream", station))


def curves_are_usable(study: Study) -> Iterator[Message]:
    sides = (("forebay", "volume_m3", "tailrace"), ("tailrace", "release_m3s", "forebay"))
    for side, against, other in sides:
        x, level_m = study[f"{side}_{against}"], study[f"{side}_level_m"]
        owners = study[f"{side}_station"]
        for station in np.unique(owners[owners >= 0]).tolist():
            rows = sorted(np.flatnonzero(owners == station).tolist(), key=lambda row: x[row])
            name = study.stations[station]
            if station not in study[f"{other}_station"]:
                text = f"{name} has a {side} curve but no {other} curve. Give both, or neither."
                yield error(text, study.place(f"{side}_station", rows[0]))
            for before, row in pairwise(rows):
                earlier: Place = study.place(f"{side}_level_m", before)
                if x[row] == x[before] and abs(level_m[row] - level_m[before]) > 0:
                    text = f"{name} already has another level at this point, in {earlier}."
                    yield error(text, study.place(f"{side}_level_m", row))
                elif x[row] > x[before] and level_m[row] < level_m[before]:
                    text = f"The level of {name} falls with more water: it is below {earlier}."
                    yield error(text, study.place(f"{side}_level_m", row))


def end_volume_is_within_limits(study: Study) -> Iterator[Message]:
    end_m3 = study["end_volume_m3"].copy()
    end_m3[study.says_yes("station_seasonal"), :, :-1] = np.nan
    for key, outside in (
        ("min_volume_m3", exceeds(study["min_volume_m3"][..., -1], end_m3)),
        ("max_volume_m3", exceeds(end_m3, study["max_volume_m3"][..., -1])),
    ):
        for index in first_per_cell(study, "end_volume_m3", outside):
            end = _volume(study, end_m3[index], "end_volume_m3", index)
            limit = _volume(study, study[key][index][-1], key, index)
            text = (
                f"{study.describe(study.axes(key), index)} must end at {end}, "
                f"but its {study.column(key).label.lower()} is {limit} "
                f"({study.place(key, *index)})."
            )
            yield error(text, study.place("end_volume_m3", *index))


def guaranteed_output_fits_the_turbines(study: Study) -> Iterator[Message]:
    most_mw = river.design_mw_per_m3s(study) * study["max_turbine_m3s"]
    most_mw[river.variable_head_stations(study)] = np.inf  # only a solve can tell their heads
    for station in np.flatnonzero(exceeds(study["guaranteed_mw"], most_mw)).tolist():
        text = (
            f"The guaranteed output of {study.stations[station]} is above the "
            f"{amount(most_mw[station])} MW that its maximum turbine flow gives at design head."
        )
        yield error(text, study.place("guaranteed_mw", station))


def end_volumes_can_be_reached(study: Study) -> Iterator[Message]:
    """Even with nothing released, a reservoir gains at most what its catchment gives up."""
    gain_m3 = study["end_volume_m3"] - study["start_volume_m3"]
    spare_m3 = river.period_m3(study, study["inflow_m3s"]) - gain_m3
    passed_on_m3 = np.zeros(spare_m3.shape)
    for station in range(len(study.stations)):
        passed_on_m3[river.course(study, station)] += spare_m3[station]
    is_short = (passed_on_m3 < -1e-6 * np.abs(gain_m3) - 1) & (spare_m3 < 0)
    is_short[river.has_free_volume(study)] = False
    for index in first_per_cell(study, "end_volume_m3", is_short):
        end_m3 = study["end_volume_m3"][index]
        text = (
            f"{study.describe(study.axes('end_volume_m3'), index)} cannot end at "
            f"{_volume(study, end_m3, 'end_volume_m3', index)}: with all its inflow kept, it "
            f"reaches {_volume(study, end_m3 + passed_on_m3[index], 'end_volume_m3', index)}."
        )
        yield error(text, study.place("end_volume_m3", *index))


def seasons_can_be_linked(study: Study) -> Iterator[Message]:
    yield from periods_can_repeat(study, "station_seasonal")


def seasonal_volumes_have_an_effect(study: Study) -> Iterator[Message]:
    is_seasonal = study.says_yes("station_seasonal")[:, None, None]
    for key, used in (("start_volume_m3", [0]), ("end_volume_m3", [-1])):
        is_unused = is_seasonal & (abs(study[key] - study[key][..., used]) > 0)
        for index in first_per_cell(study, key, is_unused):
            text = (
                f"{study.stations[index[0]]} is seasonal, so only the start of its first period "
                f"and the end of its last are fixed, not {study.periods[index[2]]}'s volume here."
            )
            yield finding("seasonal", text, study.place(key, *index), study.stations[index[0]])


def design_head_matches_curves(study: Study) -> Iterator[Message]:
    """Only a note at fixed head, where the curves play no part unless a run overrides that."""
    is_followed = study.settings["head"] == "variable"
    for station in river.stations_with_curves(study):
        design_m = study["design_head_m"][station]
        full_flow_m3s = study["nameplate_mw"][station] / river.design_mw_per_m3s(study)[station]
        flow_m3s = np.full(study.time_shape, min(full_flow_m3s, study["max_turbine_m3s"][station]))
        volume_m3 = np.broadcast_to(study["start_volume_m3"][station][..., None], flow_m3s.shape)
        head_m = river.true_head_m(
            study, station, volume_m3, volume_m3, flow_m3s / 2, flow_m3s / 2
        ).mean()
        if abs(head_m - design_m) > _HEAD_MISMATCH * design_m:
            text = (
                f"The curves of {study.stations[station]} give a head of about {head_m:,.1f} m, "
                f"against a design head of {amount(design_m)} m. Variable head follows the "
                "curves: check Forebay curves and Tailrace curves."
            )
            place, name = study.place("design_head_m", station), study.stations[station]
            yield finding(
                "design head", text, place, name, level="warning" if is_followed else "note"
            )


def _volume(study: Study, volume_m3: float, key: str, index: tuple[int, ...]) -> str:
    """In the unit of that input's cell."""
    return study.typed_units.quote(volume_m3, "m3", study.place(key, *index))


def volumes_are_in_cubic_metres(study: Study) -> Iterator[Message]:
    full_m3s = study["nameplate_mw"] / river.design_mw_per_m3s(study)
    most_m3 = study["max_volume_m3"].max(axis=-1)
    for key, volume_m3 in (
        ("max_volume_m3", most_m3),
        ("start_volume_m3", np.where(np.isinf(most_m3), study["start_volume_m3"], 0)),
    ):
        is_odd = (volume_m3 > 0) & (volume_m3 < np.minimum(1e5, 300 * full_m3s)[:, None, None])
        for index in first_per_cell(study, key, is_odd):
            text = (
                f"{study.stations[index[0]]} would empty its "
                f"{_volume(study, volume_m3[index], key, index)} in "
                f"{amount(volume_m3[index] / full_m3s[index[0]])} seconds."
            )
            if not study.typed_units.at(study.place(key, *index)):
                text += " If that is millions of m3, change the unit of its volumes to million m3."
            yield finding("volume", text, study.place(key, *index), study.stations[index[0]])


CHECKS = (
    needed_station_values,
    minimums_are_below_maximums,
    hydro_has_stations,
    rivers_have_no_loops,
    curves_are_usable,
    end_volume_is_within_limits,
    guaranteed_output_fits_the_turbines,
    end_volumes_can_be_reached,
    seasons_can_be_linked,
    seasonal_volumes_have_an_effect,
)
WARNINGS = (volumes_are_in_cubic_metres, design_head_matches_curves)
