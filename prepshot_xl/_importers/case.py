"""A PREP-SHOT case in a form that does not depend on the layout of its files."""

import json
import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

from .._study.messages import InputError, Message, Place, error, refusal
from .grid import read_text
from .marks import DecimalMarks

Key = tuple[Any, ...]
CONFIG, PARAMS = Place("config.json"), Place("params.json")
_MOST_STEPS = 5_000_000
_MOST_KEYS_SHOWN = 5


@dataclass
class Parameter:
    """The values of one file, by key. One that could not be read is NaN."""

    file_name: str
    values: dict[Key, Any] = field(default_factory=dict)
    is_lacking: bool = False  # the file is not there
    is_spoilt: bool = False  # a fault that was reported hides some of its keys
    missing: dict[Key, None] = field(default_factory=dict)  # keys that were needed, in order


@dataclass
class Case:
    """Parameters have the names and keys of `long_csv.FILES`. Faults gather in `messages`."""

    name: str
    config: dict[str, Any]
    messages: list[Message]
    marks: DecimalMarks
    base_model: bool = False  # the operating features and caps on debt are left out
    parameters: dict[str, Parameter] = field(default_factory=dict)
    # Its times, zones, technologies and stations are known, and so the values that it needs.
    has_outline: bool = True
    years: list[int] = field(default_factory=list)
    zones: list[str] = field(default_factory=list)
    types: dict[str, str] = field(default_factory=dict)  # by technology
    groups: dict[str, str] = field(default_factory=dict)  # by technology
    profiles_are_needed: bool = False  # else a missing maximum profile is 1
    station_technology: dict[str, str] = field(default_factory=dict)

    def parameter(self, name: str) -> Parameter:
        if name not in self.parameters:
            self.parameters[name] = Parameter(f'the file for "{name}"', is_lacking=True)
        return self.parameters[name]

    def __getitem__(self, name: str) -> dict[Key, Any]:
        return self.parameter(name).values

    def place(self, name: str) -> Place:
        parameter = self.parameter(name)
        return PARAMS if parameter.is_lacking else Place(parameter.file_name)

    def spoil(self, name: str, *faults: Message) -> None:
        """Report faults that lose rows of a file. Those are not then reported as missing too."""
        self.messages += faults
        self.parameter(name).is_spoilt = True

    def members(self, name: str) -> list[str] | None:
        """The first part of each key, from a file that lists them. None if it cannot be trusted."""
        parameter = self.parameter(name)
        if not (parameter.values or parameter.is_spoilt):
            text = f"{parameter.file_name} is missing" if parameter.is_lacking else "it is empty"
            self.spoil(name, error(f'The case has no "{name}": {text}.', self.place(name)))
        if parameter.is_spoilt:
            self.has_outline = False
            return None
        return list(dict.fromkeys(key[0] for key in parameter.values))

    def need(self, name: str, *key: object) -> Any:
        """A value that must be there. Its lack gives NaN, and is among the `missing_values`."""
        parameter = self.parameter(name)
        if key in parameter.values:
            return parameter.values[key]
        parameter.missing[key] = None
        return math.nan

    def missing_values(self) -> list[Message]:
        """One error for each file."""
        messages = []
        for name, parameter in self.parameters.items():
            if parameter.missing and not parameter.is_spoilt:
                shown = islice(parameter.missing, _MOST_KEYS_SHOWN)
                keys = "; ".join(", ".join(map(str, key)) for key in shown)
                if (more := len(parameter.missing) - _MOST_KEYS_SHOWN) > 0:
                    keys += f"; and {more:,} more"
                cause = f", as {parameter.file_name} is missing" if parameter.is_lacking else ""
                messages.append(error(f"There is no value for {keys}{cause}.", self.place(name)))
        return messages

    def option(self, name: str, default: Any = None) -> Any:
        """A value from any section of config.json."""
        sections = [section for section in self.config.values() if isinstance(section, dict)]
        return next((section[name] for section in sections if name in section), default)

    def number(self, name: str, default: float | None = None) -> float:
        """A faulty one is an error, and gives NaN."""
        value = self.option(name, default)
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1e15:
            fault = "is missing" if value is None else "must be a number, 0 or more"
            self.messages.append(error(f'"{name}" {fault}.', CONFIG))
            return math.nan
        return value

    def switch(self, name: str, default: bool = False) -> bool:
        value = self.option(name, default)
        if value not in (True, False):
            self.messages.append(error(f'"{name}" must be true or false.', CONFIG))
            return default
        return bool(value)

    def check_options(self) -> None:
        """Those that we use, whatever else is wrong with the case."""
        counts = [self.number("month"), self.number("hour")]
        if any(map(math.isnan, counts)):
            self.has_outline = False
        elif any(count % 1 for count in counts) or not 0 < math.prod(counts) <= _MOST_STEPS:
            text = f'"month" and "hour" must be whole, with a product from 1 to {_MOST_STEPS:,}.'
            self.messages.append(error(text, CONFIG))
            self.has_outline = False
        self.number("dt")
        for optional in ("hours_in_year", "iteration_number", "price"):
            self.number(optional, 0)
        self.switch("isinflow")
        if self.switch("allow_load_shedding"):
            self.number("voll")

    @cached_property
    def periods(self) -> range:
        return range(1, int(self.number("month")) + 1)

    @cached_property
    def steps(self) -> range:
        return range(1, int(self.number("hour")) + 1)


def read_json_files(folder: Path, messages: list[Message]) -> list[dict[str, Any]]:
    """config.json and params.json."""
    paths = [folder / str(place) for place in (CONFIG, PARAMS)]
    contents, faults = [], []
    if lacking := [path.name for path in paths if not path.is_file()]:
        text = (
            f"{folder} is not a PREP-SHOT case: it has no {' and no '.join(lacking)}. Pick the "
            "folder that holds config.json and params.json."
        )
        faults.append(error(text))
    for path in (path for path in paths if path.name not in lacking):
        try:
            contents.append(_read_json(path, messages))
        except InputError as fault:
            faults += fault.messages
    if faults:
        raise InputError(faults)
    return contents


def _read_json(path: Path, messages: list[Message]) -> dict[str, Any]:
    try:
        content = json.loads(read_text(path, messages))
    except (ValueError, RecursionError) as fault:
        raise refusal(f"The file is not valid JSON: {fault}.", Place(path.name)) from None
    if not isinstance(content, dict):
        raise refusal("The file must hold a JSON object.", Place(path.name))
    return content


def columns_are_missing(names: list[str]) -> str:
    quoted = ", ".join(f'"{name}"' for name in names)
    return f"The columns {quoted} are missing." if names[1:] else f"The column {quoted} is missing."
