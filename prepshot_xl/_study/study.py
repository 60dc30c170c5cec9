"""The validated, immutable study."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from .catalogue import Catalogue
from .messages import NOWHERE, Message, Place, refusal
from .origin import Origin
from .reading.entries import Ledger
from .scenarios.changes import BASE, Change
from .scenarios.variants import Variants
from .schema import Column
from .slices import lengths_h, period_weights_h
from .time import Time
from .typed_units import TypedUnits
from .weather import EVERY_HOUR, REPRESENTATIVE_DAYS, TYPED_PERIODS, TimeChoice, Weather

ALL_ZONES = "All zones"
# These have a part in a stress test, and none in the plan.
OF_ROLLING = ("rolling_window_h", "rolling_step_h")
OF_A_VERDICT = (
    "reliability_standard_h",
    "outage_samples",
    "outage_seed",
    "tested_head",
    *OF_ROLLING,
)
OF_WRITING = ("step_years", "step_place")
# These change how long the search may take or what the results are called, not the plan.
_NOT_FINGERPRINTED = (
    "time_limit_s",
    "format_version",
    "method",
    "shown_scenario",
    "representative_days",
    "tested_years",
    *OF_WRITING,
    *OF_A_VERDICT,
    "time_basis",
)
# These reach a plan only through the periods and series of a real year, which are counted.
_OF_THE_RECORD = ("period_months", "weather_year", "weather_probability")
_SET_BY_TIME = ("time_basis", "representative_days", "step_hours", "steps_per_period")


Investments = Mapping[tuple[str, tuple[str, ...]], float]  # by variable, and its member's names


class Record(Protocol):
    """What a feature with a reader of its own makes of a row."""

    @property
    def values(self) -> tuple[object, ...]:
        """All that has a part in the plan, and so not its cell."""


class Source(Protocol):
    """What a study was read from. It can be pickled, and raises `InputError`."""

    @property
    def has_pasted_year(self) -> bool: ...

    @property
    def is_reduced(self) -> bool: ...

    def years_on_record(self) -> Weather: ...

    def record_fingerprint(self) -> str: ...

    def examined(self, choice: TimeChoice) -> "Study":
        """The base, with its scenarios and every message."""

    def in_time(self, choice: TimeChoice, said: Sequence[Message]) -> "Study":
        """This study, checked for errors alone."""

    def review(self) -> Iterable[Message]:
        """What a run through every year on Full year would be told, with errors as warnings."""


@dataclass(frozen=True, eq=False)
class Study:
    """A checked set of inputs, from `load`.

    Public: `name`, `years`, `periods`, `zones`, `technologies`, `lines`, `stations`, `scenarios`,
    `messages` and `fingerprint`. The rest is private.

    `study[key]` is the read-only array of the column with that key. Its axes are the keys of its
    sheet, then the step if it takes a profile. A series has its zone or station first. A feature
    may offer arrays that it works out from those under keys of its own.
    """

    catalogue: Catalogue = field(repr=False)
    settings: Mapping[str, Any]
    years: tuple[int, ...]
    sets: Mapping[str, tuple[str, ...]]  # the members of every set but the years
    arrays: Mapping[str, np.ndarray] = field(repr=False)
    origins: Mapping[str, Origin] = field(repr=False)
    records: Mapping[str, tuple[Any, ...]] = field(repr=False)  # each a `Record`
    messages: tuple[Message, ...] = ()
    scenario: str = ""  # its name, if it is one
    variants: "Variants[Study] | None" = field(default=None, repr=False)  # only the base has them
    scenario_fingerprints: Mapping[str, str] = field(default_factory=dict, repr=False)
    investments: Investments | None = field(default=None, repr=False)  # of a plan under test
    watched: Mapping[str, np.ndarray] | None = field(default=None, repr=False)  # see `LazyRows`
    weather: Weather = field(default_factory=Weather, repr=False)
    days: np.ndarray | None = field(default=None, repr=False)  # real dates: [weather year, day]
    stands_for: str = field(default="", repr=False)  # the fingerprint, if a solve chose its days
    source: Source | None = field(default=None, repr=False)
    ledger: Ledger = field(default_factory=Ledger, repr=False)  # kept only while it is checked
    typed_units: TypedUnits = field(default_factory=TypedUnits, repr=False)  # only for messages
    overridden: frozenset[str] = field(default=frozenset(), repr=False)  # settings not as typed

    def __post_init__(self) -> None:
        for array in self.arrays.values():
            array.flags.writeable = False

    def __getitem__(self, key: str) -> np.ndarray:
        if key in self.arrays:
            return self.arrays[key]
        if key not in self._worked_out:
            ways = {k: way for each in self.catalogue.features for k, way in each.arrays.items()}
            self._worked_out[key] = ways[key](self)
            self._worked_out[key].flags.writeable = False
        return self._worked_out[key]

    @cached_property
    def _worked_out(self) -> dict[str, np.ndarray]:
        return {}

    def column(self, key: str) -> Column:
        return self.catalogue.column_of[key]

    def variant(self, name: str, changes: Sequence[Change] | None = None) -> "Study":
        """A scenario of the base, or the base with these changes. Raises `InputError`."""
        assert self.variants
        own = self.variants.scenarios.get(name, ()) if changes is None else changes
        study = self.variants.make(own).with_settings(**self.variants.overrides)
        study = study.in_time(self.variants.time) if self.variants.time else study
        return replace(study, scenario="" if name == BASE else name, investments=self.investments)

    def with_investments(self, investments: Investments) -> "Study":
        """A copy that builds just what a plan built, and chooses only how to run it."""
        return replace(self, investments=investments)

    def with_settings(self, **changes: object) -> "Study":
        """A copy in which each setting that is not None is changed."""
        given = {key: value for key, value in changes.items() if value is not None}
        for key, value in given.items():
            column = self.column(key)
            if column.choices and value not in column.choices:
                raise refusal(f"{column.label} must be {' or '.join(column.choices)}.")
            if column.positive and not (isinstance(value, int | float) and value > 0):
                raise refusal(f"{column.label} must be a number above 0.")
        if (retimed := self._on_basis_of(given)) is not self:
            return retimed.with_settings(**given)
        variants = self.variants and replace(
            self.variants, overrides={**self.variants.overrides, **given}
        )
        # What Settings left without effect may well have one now.
        changed = [self.column(key).label for key in given if given[key] != self.settings[key]]
        outdated = [f"which {label} on Settings" for label in changed]
        messages = tuple(m for m in self.messages if not any(text in m.text for text in outdated))
        settings = {**self.settings, **given}
        overridden = self.overridden | {key for key in given if given[key] != self.settings[key]}
        return replace(
            self, settings=settings, variants=variants, messages=messages, overridden=overridden
        )

    def _on_basis_of(self, changes: Mapping[str, Any]) -> "Study":
        """Read again, if these settings cut its time up in another way."""
        now = self.settings["time_basis"], self.settings["representative_days"]
        basis, days = changes.get("time_basis", now[0]), changes.get("representative_days", now[1])
        if basis == now[0] and (days == now[1] or basis != REPRESENTATIVE_DAYS):
            return self
        if not self.variants:
            return self.in_time(TimeChoice(basis, days))
        assert self.source
        study = replace(self.source.examined(TimeChoice(basis, days)), investments=self.investments)
        kept = {k: v for k, v in self.variants.overrides.items() if k not in _SET_BY_TIME}
        return study.with_settings(**kept)

    def in_time(self, choice: TimeChoice) -> "Study":
        """The same study with other periods. Raises `InputError`.

        It keeps its scenario, settings and investments. Its size is not held to that of a model.
        """
        assert self.source
        choice = choice.settled(self.settings)
        study = self.source.in_time(choice, self.messages)
        return replace(
            study,
            settings={**self.settings, **{key: study.settings[key] for key in _SET_BY_TIME}},
            scenario=self.scenario,
            overridden=self.overridden,
            stands_for=self.fingerprint if choice.chosen_days else "",
            variants=self.variants and replace(self.variants, time=choice),
            scenario_fingerprints=self.scenario_fingerprints,
            investments=self.investments,
        )

    @property
    def time_basis(self) -> str:
        """What its periods are. Those of a reduced copy are typed, and representative days."""
        is_reduced = not self.has_real_years and self.source and self.source.is_reduced
        return REPRESENTATIVE_DAYS if is_reduced else str(self.settings["time_basis"])

    @property
    def has_real_years(self) -> bool:
        """Whether its periods were drawn from the record as it was read, and not typed."""
        return self.settings["time_basis"] != TYPED_PERIODS

    @property
    def years_on_record(self) -> Weather:
        """All of them, planned for or not. Raises `InputError` if there is none, or a fault."""
        assert self.source
        return self.source.years_on_record()

    @property
    def record_fingerprint(self) -> str:
        """Of all that real years add to the typed inputs; empty if there is no sound record."""
        assert self.source
        return self.source.record_fingerprint()

    @cached_property
    def dates(self) -> np.ndarray:
        """[period, step] of a study of every hour: when each step starts, to the minute.

        Where the weather year's name is no number, only day, month and time mean anything.
        """
        assert self.time_basis == EVERY_HOUR and self.days is not None
        minutes = np.arange(round(24 / self.step_hours)) * self.step_hours * 60
        starts = self.days[..., None] + minutes.round().astype("timedelta64[m]")
        return starts.reshape(len(self.days), -1)

    @property
    def months(self) -> np.ndarray:
        """[period, step] of a study of every hour, from 1."""
        return self.dates.astype("datetime64[M]").astype(int) % 12 + 1

    def place(self, key: str, *index: int) -> Place:
        """The cell behind `self[key][index]`, or its column's header where there is none."""
        return self.origins[key].place(index)

    def setting_place(self, key: str) -> Place:
        """Its cell, unless the command line or a caller gave the value."""
        return NOWHERE if key in self.overridden else self.place(key)

    def given(self, key: str) -> np.ndarray:
        """Where the planner typed something, as opposed to the default applying."""
        return self.origins[key].rows > 0

    def axes(self, key: str) -> tuple[str, ...]:
        return self.catalogue.axes_of(key)

    def members(self, axis: str) -> Sequence[object]:
        if axis == "step":
            return range(1, self.step_count + 1)
        return self.years if axis == "year" else self.sets[axis]

    def member(self, axis: str, at: int) -> str:
        """Its name; or its number, on an axis that only the model has."""
        is_known = axis in ("year", "step", *self.sets)
        return str(self.members(axis)[at]) if is_known else f"{axis} {at + 1}"

    def describe(self, axes: Sequence[str], index: Sequence[int]) -> str:
        """Such as "Coal, North, 2030, period Winter, step 4"."""
        text = ", ".join(
            f"{axis + ' ' if axis in ('period', 'step') else ''}{self.member(axis, at)}"
            for axis, at in zip(axes, index, strict=False)
            if axis != "row" and not (axis == "period" and len(self.periods) == 1)
        )
        where = dict(zip(axes, index, strict=False))
        if "step" in where and self.time_basis == EVERY_HOUR:
            start = self.dates[where.get("period", 0), where["step"]].item()
            year = f" {start.year}" if self.weather.names[0].isdecimal() else ""
            text += f" ({start.day} {start:%b}{year}, {start:%H:%M})"
        return text

    def subject(self, key: str, at: int) -> str:
        """The name of what a position on an input's first axis is about, if it has one."""
        axis = self.axes(key)[0]
        if axis == "row":
            owner, *others = self.catalogue.sheet_of[key].columns
            if name := next((self[each.key][at] for each in others if each.is_row_name), ""):
                return str(name)
            if owner.refers == "year":
                return ""
            axis, at = owner.refers, self[owner.key][at]
        return str(self.members(axis)[at])

    def zone_list(self, zones: Sequence[int]) -> str:
        is_all = len(zones) == len(self.zones)
        return ALL_ZONES if is_all else ", ".join(self.zones[zone] for zone in zones)

    def technology_list(self, technologies: Sequence[int]) -> str:
        """With a group by its name, where that is how the list was typed."""
        names = (self.technologies[at] for at in technologies)
        return getattr(technologies, "label", "") or ", ".join(names)

    @property
    def periods(self) -> tuple[str, ...]:
        return self.sets["period"]

    @property
    def zones(self) -> tuple[str, ...]:
        return self.sets["zone"]

    @property
    def technologies(self) -> tuple[str, ...]:
        return self.sets["technology"]

    @property
    def lines(self) -> tuple[str, ...]:
        return self.sets["line"]

    @property
    def stations(self) -> tuple[str, ...]:
        return self.sets["station"]

    @property
    def name(self) -> str:
        return str(self.settings["study_name"])

    @property
    def scenarios(self) -> tuple[str, ...]:
        return tuple(self.scenario_fingerprints)

    @property
    def step_hours(self) -> float:
        """The setting. Only in a real year is it sure to be the length of every step."""
        return float(self.settings["step_hours"])

    @cached_property
    def step_length_h(self) -> np.ndarray:
        """[period, step]."""
        return lengths_h(self.arrays, self.step_hours)

    @cached_property
    def has_equal_steps(self) -> bool:
        return not np.ptp(self.step_length_h)

    @cached_property
    def usual_step_h(self) -> float:
        return float(np.median(self.step_length_h))

    @cached_property
    def relative_length(self) -> np.ndarray:
        """[period, step], in usual steps: what each counts for in a sum or a mean over time."""
        return self.step_length_h / self.usual_step_h

    @cached_property
    def weight_h(self) -> np.ndarray:
        """[period, step]: the hours of an average year that each step stands for."""
        own_h = period_weights_h(self.arrays, self.settings["hours_in_year"], len(self.weather))
        period_h, length = (own_h * self.period_probability)[:, None], self.relative_length
        return period_h * length / length.sum(axis=1, keepdims=True)

    @property
    def step_count(self) -> int:
        """Steps in one period."""
        return int(self.settings["steps_per_period"])

    @property
    def time_shape(self) -> tuple[int, int, int]:
        return len(self.years), len(self.periods), self.step_count

    @cached_property
    def time(self) -> Time:
        end = self.years[-1] + self.settings["last_span_years"]
        length_h, weight_h = self.step_length_h, self.weight_h
        spans, probabilities = np.diff(self.years, append=end), self.weather.probabilities
        return Time.of_periods(spans, length_h, weight_h, self.weather_of_period, probabilities)

    @property
    def weather_of_period(self) -> np.ndarray:
        return self.weather.of_periods(len(self.periods))

    @property
    def period_probability(self) -> np.ndarray:
        """That of each period's weather year."""
        return np.array(self.weather.probabilities)[self.weather_of_period]

    @property
    def year_hours(self) -> float:
        return float(self.weight_h.sum())

    def annual(self, per_hour: np.ndarray) -> np.ndarray:
        """Weighted sum over the last two axes, period and step: MW to MWh a year."""
        if self.has_equal_steps:
            return per_hour.sum(axis=-1) @ self.weight_h[:, 0]
        return np.einsum("...ps,ps->...", per_hour, self.weight_h)

    def says_yes(self, key: str) -> np.ndarray:
        return self[key] == "yes"

    @property
    def repeats(self) -> np.ndarray:
        """How often each period occurs in its weather year."""
        return self.weight_h[:, 0] / self.period_probability / self.step_length_h[:, 0]

    def is_type(self, technology_type: str) -> np.ndarray:
        return self["technology_type"] == technology_type

    @cached_property
    def fingerprint(self) -> str:
        """Changes when any input does, and not with formatting, notes or results."""
        if self.stands_for:
            return self.stands_for
        settings = sorted(
            (key, value)
            for key, value in self.settings.items()
            if key not in _NOT_FINGERPRINTED
            if self.column(key).is_listed or value != self.column(key).default
        )
        records = ([record.values for record in each] for each in self.records.values())
        digest = hashlib.sha256(repr((settings, self.years, *records)).encode())
        if self.weather != Weather():
            digest.update(repr(self.weather).encode())
        if self.investments is not None:
            digest.update(repr(sorted(self.investments.items())).encode())
        for key in sorted(self.arrays.keys() - _OF_THE_RECORD):
            array = self.arrays[key]
            digest.update(f"{key}{array.shape}".encode())
            if array.dtype.kind == "f":
                digest.update(_rounded_bytes(array))
            else:
                digest.update(repr(array.tolist()).encode())
        return digest.hexdigest()[:12]


def _rounded_bytes(array: np.ndarray) -> bytes:
    """Excel keeps 15 digits and NaN has many bit patterns: neither may matter.

    An axis along which nothing changes counts once, which spares most of a year of hours.
    """
    unspread = array[tuple(slice(None) if stride else slice(1) for stride in array.strides)]
    mantissa, exponent = np.frexp(np.nan_to_num(unspread, nan=-1e300, posinf=1e300))
    mantissa = (mantissa + 0.0).astype("<f4")
    for axis in range(array.ndim):
        first = (slice(None),) * axis + (slice(1),)
        if (mantissa == mantissa[first]).all() and (exponent == exponent[first]).all():
            mantissa, exponent = mantissa[first], exponent[first]
    return repr(mantissa.shape).encode() + mantissa.tobytes() + exponent.astype("<i4").tobytes()
