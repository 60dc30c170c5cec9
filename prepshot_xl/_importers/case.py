"""A PREP-SHOT case in a form that no longer depends on the layout of its files."""

import json
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .._study.messages import Message, Place, error, refusal
from .grid import read_text

Key = tuple[Any, ...]


@dataclass
class Parameter:
    """The values of one file, by key."""

    file_name: str
    values: dict[Key, Any] = field(default_factory=dict)


@dataclass
class Case:
    """Parameters have the names and keys of `long_csv.FILES`."""

    name: str
    config: dict[str, Any]
    messages: list[Message]
    parameters: dict[str, Parameter] = field(default_factory=dict)
    years: list[int] = field(default_factory=list)
    zones: list[str] = field(default_factory=list)
    types: dict[str, str] = field(default_factory=dict)  # by technology
    groups: dict[str, str] = field(default_factory=dict)  # by technology
    profiles_are_needed: bool = False  # else a missing maximum profile is 1
    station_technology: dict[str, str] = field(default_factory=dict)

    def __getitem__(self, name: str) -> dict[Key, Any]:
        return self.parameters.setdefault(name, Parameter(name)).values

    def place(self, name: str) -> Place:
        return Place(self.parameters.setdefault(name, Parameter(name)).file_name)

    def need(self, name: str, *key: object) -> Any:
        """A value that must be there. Its lack is an error, and gives NaN."""
        if key in self[name]:
            return self[name][key]
        place = self.place(name)
        if sum(m.sheet == place.sheet and m.level == "error" for m in self.messages) < 5:
            text = f"There is no value for {', '.join(map(str, key))}."
            self.messages.append(error(text, place))
        return math.nan

    def option(self, name: str, default: Any = None) -> Any:
        """A value from any section of config.json."""
        sections = [section for section in self.config.values() if isinstance(section, dict)]
        value = next((section[name] for section in sections if name in section), default)
        if value is None:
            raise refusal(f'"{name}" is missing.', Place("config.json"))
        return value

    def number(self, name: str, default: float | None = None) -> float:
        value = self.option(name, default)
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1e15:
            raise refusal(f'"{name}" must be a number, 0 or more.', Place("config.json"))
        return value

    def switch(self, name: str, default: bool = False) -> bool:
        value = self.option(name, default)
        if value not in (True, False):
            raise refusal(f'"{name}" must be true or false.', Place("config.json"))
        return bool(value)

    @property
    def periods(self) -> range:
        return range(1, int(self.number("month")) + 1)

    @property
    def steps(self) -> range:
        return range(1, int(self.number("hour")) + 1)


def read_json(path: Path, messages: list[Message]) -> dict[str, Any]:
    if not path.is_file():
        raise refusal(
            f"{path.parent} is not a PREP-SHOT case: it has no {path.name}. Pick the folder that "
            "holds config.json and params.json."
        )
    try:
        content = json.loads(read_text(path, messages))
    except (ValueError, RecursionError) as fault:
        raise refusal(f"The file is not valid JSON: {fault}.", Place(path.name)) from None
    if not isinstance(content, dict):
        raise refusal("The file must hold a JSON object.", Place(path.name))
    return content
