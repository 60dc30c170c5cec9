"""The inputs that can make a study infeasible: where each is in the program, and how to say so."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from .._model.policy import cap_scale_h
from .._model.reservoirs import m3_per_volume_unit
from .._model.targets import row_unit
from .._study import fleet, river
from .._study.checks import shown
from .._study.messages import Message, amount, error
from .._study.sheets import COLUMN_OF, TARGET_KEYS
from .._study.study import Study
from .._study.targets import describe, targets_of
from .elastic import Bounds
from .program import Program

Index = tuple[int, ...]
_NOISE = 1e-5
_MOST_MESSAGES = 5
_BY_MW = ("min_output", "min_charge", "ramp_up_per_h", "ramp_down_per_h")
_OF_A_DAM = ("volume_change", "first_repeat_volume", "last_repeat_volume", "year_end_volume")
_MISSED_BY = {
    "reserve_margin": (1, "firm MW"),
    "investment_ceiling": (1e6, "million in all"),
    "carbon_budget": (1e6, "Mt"),
}
_CAPACITY_KEYS = ("new_mw", "total_mw")


@dataclass(frozen=True)
class Part:
    """One input's share of the bounds of one family."""

    key: str
    is_low: bool
    family: str
    per_slack: float | np.ndarray = 1.0  # by owner
    free_to: float | None = None
    last_step: bool | None = None  # only, or never, the last step of a period


@dataclass
class Suspect:
    """Inputs that are loosened together. Values typed in one cell share one slack."""

    study: Study
    program: Program
    bounds: list[Bounds] = field(default_factory=list)
    costs: list[float] = field(default_factory=list)
    _inputs: list[tuple[Part, np.ndarray]] = field(default_factory=list)  # index of each bound

    def add(self, part: Part) -> None:
        of_rows = part.family in self.program.rows
        family = (self.program.rows if of_rows else self.program.columns)[part.family]
        index = self._input_index(part, family.index)
        free_to = part.free_to if part.free_to is not None else -np.inf if part.is_low else np.inf
        per_owner = np.asarray(part.per_slack)
        per_slack = (
            per_owner[family.index[:, 0]] if per_owner.ndim else np.full(len(index), per_owner)
        )
        limit = Bounds(of_rows, part.is_low, family.positions, index, per_slack, free_to).limit(
            self.program
        )
        kept = np.isfinite(limit) & (limit != free_to)
        if part.family in _OF_A_DAM:  # one that is not there has no limits to loosen
            kept &= fleet.dam_stands(self.study)[index[:, 0], index[:, 1]]
        if part.last_step is not None:
            kept &= (index[:, -1] == self.study.step_count - 1) == part.last_step
        if not kept.any():
            return
        index = index[kept]
        _, firsts, slack = np.unique(self._sharing(part, index), True, True, axis=0)
        bounds = Bounds(
            of_rows, part.is_low, family.positions[kept], len(self.costs) + slack.ravel(),
            per_slack[kept], free_to,
        )  # fmt: skip
        # A limit of 0 is more often meant than one that is merely too low.
        is_ban = part.key.endswith(_CAPACITY_KEYS) & (limit[kept][firsts] < _NOISE)
        self.costs += np.where(is_ban, 3.0, 1.0).tolist()
        self.bounds.append(bounds)
        self._inputs.append((part, index))

    def _input_index(self, part: Part, index: np.ndarray) -> np.ndarray:
        """From a family's index to the input's own axes, followed by the time."""
        if part.key in ("cap", *TARGET_KEYS):
            return index[:, :1]
        owner, when = index.T
        owners = [owner // 2 if part.family == "link_capacity_mw" else owner]
        if self.study.axes(part.key)[0] == "technology":
            plants = fleet.plants_of(self.study)
            owners = [plants.technology[owner], plants.zone[owner]]
        is_yearly = part.key.endswith(_CAPACITY_KEYS)
        time = [when] if is_yearly else np.unravel_index(when, self.study.time_shape)
        return np.stack([*owners, *time], axis=1)

    def _sharing(self, part: Part, index: np.ndarray) -> np.ndarray:
        if part.key in ("cap", "load_mw", *TARGET_KEYS):
            return index
        rows = self.study.origins[part.key].rows
        owners = index[:, : 2 if self.study.axes(part.key)[0] == "technology" else 1]
        return np.column_stack([owners, rows[tuple(index.T[: rows.ndim])]])

    def findings(self, x: np.ndarray) -> list[Message]:
        """A message for each of the largest loosenings in x."""
        found: dict[object, tuple[float, Message]] = {}
        for bounds, (part, index) in zip(self.bounds, self._inputs, strict=True):
            excess = bounds.excess(self.program, x)
            groups = index[:, :2] if part.key == "load_mw" else bounds.slack[:, None]
            is_over = excess > _NOISE
            for group in np.unique(groups[is_over], axis=0):
                members = np.flatnonzero(is_over & (groups == group).all(axis=1))
                worst = members[excess[members].argmax()]
                at = tuple(index[worst].tolist())
                message = self._message(part, at, float(excess[worst]), len(members))
                found[message.text] = (float(excess[worst]), message)
        ranked = [message for _, message in sorted(found.values(), key=lambda each: -each[0])]
        if len(ranked) > _MOST_MESSAGES:
            ranked[_MOST_MESSAGES:] = [error(f"{len(ranked) - _MOST_MESSAGES} more like these.")]
        return ranked

    @property
    def is_demand(self) -> bool:
        return self._inputs[0][0].key == "load_mw"

    def is_a_spike(self, x: np.ndarray) -> bool:
        """Whether most of the demand is missed in just a few steps, as after a slip of the hand."""
        (bounds,) = self.bounds
        excess = bounds.excess(self.program, x)
        is_large = excess > 0.5 * bounds.limit(self.program) + _NOISE
        return bool(is_large.any() and (excess > _NOISE).mean() <= 0.25)

    def _message(self, part: Part, index: Index, excess: float, count: int) -> Message:
        study, key = self.study, part.key
        if key == "cap":
            return _cap_message(study, index[0], excess)
        if key in TARGET_KEYS:
            return _target_message(study, index[0], excess)
        place, axes = study.place(key, *index), study.axes(key)
        if key.endswith(_CAPACITY_KEYS):
            where = study.describe(axes, index)
        else:
            owners = ("technology", "zone") if axes[0] == "technology" else axes[:1]
            where = study.describe((*owners, "year", "period", "step"), index)
        others = f" and {count - 1:,} more steps" if count > 1 else ""
        if key == "load_mw":
            fault = "is short by" if part.is_low else "cannot take a surplus of"
            text = f"Demand cannot be met: {where} {fault} {amount(excess)} MW"
            text += f" (as are {count - 1:,} more steps of that year)" if count > 1 else ""
            return error(f"{text}. It is {amount(study.demand_mw[index])} MW there.", place)
        label, limit = COLUMN_OF[key].label, float(study[key][index[: study[key].ndim]])
        asked = f"{place} {'asks for' if part.is_low else 'allows'} {shown(key, round(limit, 6))}"
        if key in _BY_MW:
            text = f"{label} cannot be met for {where}{others}: it is missed by {amount(excess)} MW"
        elif key.endswith(_CAPACITY_KEYS) and not part.is_low:
            needed = shown(key, limit + excess)
            text = f"{label} is too tight for {where}: demand and the other limits need {needed}"
        else:
            best = f"most possible is {shown(key, limit - excess)}"
            best = best if part.is_low else f"least possible is {shown(key, limit + excess)}"
            text = f"{label} cannot be met for {where}{others}: the {best}"
        return error(f"{text} ({asked}).", place)


def _cap_message(study: Study, number: int, excess_t: float) -> Message:
    cap = study.caps[number]
    zones = "" if len(cap.zones) == len(study.zones) else f" on {study.zone_list(cap.zones)}"
    text = (
        f"The {study.years[cap.year]} carbon cap{zones} cannot be met: the least possible is "
        f"{amount((cap.limit_t + excess_t) / 1e6)} Mt ({cap.place} allows "
        f"{amount(cap.limit_t / 1e6)})."
    )
    return error(text, cap.place)


def _target_message(study: Study, number: int, excess: float) -> Message:
    target = targets_of(study)[number]
    size, unit = _MISSED_BY.get(target.key, (1e3, "GWh"))
    text = (
        f"{target.label} cannot be met for {describe(study, target)}: it is missed by "
        f"{amount(excess * row_unit(study, target) / size)} {unit} ({target.place} says "
        f"{shown(target.key, target.value)})."
    )
    return error(text, target.place)


def _suspects(
    study: Study, program: Program, groups: Sequence[Sequence[Part]]
) -> Iterator[Suspect]:
    for parts in groups:
        suspect = Suspect(study, program)
        for part in parts:
            suspect.add(part)
        if suspect.bounds:
            yield suspect


def _guaranteed(study: Study) -> list[Part]:
    return [
        Part("guaranteed_mw", True, "turbine_m3s", 1 / river.design_mw_per_m3s(study), 0),
        Part("guaranteed_mw", True, "station_mw", free_to=0),
    ]


def water_suspects(study: Study, program: Program) -> list[Suspect]:
    """The most likely first: what is asked of a river, before what holds it."""
    per_m3 = 1 / m3_per_volume_unit(study)

    def volume(key: str, is_low: bool) -> list[Part]:
        repeats = (Part(key, is_low, f"{side}_repeat_volume", per_m3) for side in ("first", "last"))
        return [Part(key, is_low, "volume_change", per_m3, last_step=False), *repeats]

    return list(
        _suspects(
            study,
            program,
            [
                _guaranteed(study),
                [Part("min_release_m3s", True, "release_limits", free_to=0)],
                [Part("min_withdrawal_m3s", True, "withdrawal_m3s", free_to=0)],
                [Part("max_release_m3s", False, "release_limits")],
                [Part("max_spill_m3s", False, "spill_m3s")],
                volume("min_volume_m3", True),
                volume("max_volume_m3", False),
                [
                    Part("end_volume_m3", low, family, per_m3, last_step=True)
                    for low in (True, False)
                    for family in ("volume_change", "year_end_volume")
                ],
            ],
        )
    )


def power_suspects(study: Study, program: Program) -> list[Suspect]:
    """The most likely first. The last two are a shortfall and a surplus, which always suffice."""

    def capacity(side: str, free_to: float | None) -> list[Part]:
        families = {
            "{}_new_mw": "new_mw", "{}_total_mw": "capacity_mw",
            "line_{}_new_mw": "new_line_mw", "line_{}_total_mw": "link_capacity_mw",
        }  # fmt: skip
        return [
            Part(key.format(side), side == "min", family, free_to=free_to)
            for key, family in families.items()
        ]

    return list(
        _suspects(
            study,
            program,
            [
                [Part("cap", False, "carbon_cap", 1 / cap_scale_h(study))],
                *([Part(key, False, key)] for key in TARGET_KEYS),
                [
                    Part("min_output", True, "output_mw", free_to=0),
                    Part("min_output", False, "output_floor"),
                ],
                _guaranteed(study),
                [
                    Part("min_charge", True, "charge_mw", free_to=0),
                    Part("min_charge", False, "charge_floor"),
                ],
                [Part(f"ramp_{way}_per_h", False, f"ramp_{way}") for way in ("up", "down")],
                capacity("min", 0),
                capacity("max", None),
                [Part("max_spill_m3s", False, "spill_m3s")],
                [Part("load_mw", True, "power_balance")],
                [Part("load_mw", False, "power_balance")],
            ],
        )
    )
