"""Warnings, by name, of everything in a case that the workbook does not carry over."""

import math
from collections.abc import Iterable
from pathlib import Path

from .._study.messages import Place, warning
from .case import Case

_FEATURES = {
    "reserve": "operating reserves",
    "dc_flow": "DC power flow",
    "susceptance": "DC power flow",
    "n1_secure": "N-1 security",
    "contingencies": "N-1 security",
    "heat_rate": "heat rates",
    "uc": "unit commitment",
}
_REPLACED = {"technology_portfolio": "existing plant is taken from historical_capacity"}
_CARRIED_SWITCHES = ("isinflow", "allow_load_shedding")


def _feature(name: str) -> str | None:
    return next((title for part, title in _FEATURES.items() if f"_{part}_" in f"_{name}_"), None)


def warn_of_options(case: Case) -> None:
    for section in case.config.values():
        for name, value in section.items() if isinstance(section, dict) else ():
            is_on = value is True or (name.startswith("is") and bool(value))
            if is_on and name not in _CARRIED_SWITCHES:
                text = (
                    f"{name} is switched on, but prepshot-xl does not model "
                    f"{_feature(name) or 'this'}. Results will be PREP-SHOT's with it switched off."
                )
                case.messages.append(warning(text, Place("config.json")))


def warn_of_files(case: Case, unread: Iterable[tuple[Path, str | None]]) -> None:
    """`unread` pairs each file with its name in params.json, if it has one."""
    by_reason: dict[str, list[str]] = {}
    for path, parameter in unread:
        if parameter is None:
            reason = "params.json does not name them"
        elif parameter in _REPLACED:
            reason = _REPLACED[parameter]
        else:
            reason = f"prepshot-xl does not model {_feature(parameter) or parameter}"
        by_reason.setdefault(reason, []).append(path.name)
    for reason, names in by_reason.items():
        case.messages.append(warning(f"Not carried over, as {reason}: {', '.join(names)}."))


def warn_of_binding_inputs(case: Case) -> None:
    for name in ("public_debt_max_system", "public_debt_max_zone"):
        if any(cap < math.inf for cap in case[name].values()):
            text = "This cap on public debt is not carried over. The plan may invest more."
            case.messages.append(warning(text, case.place(name)))
    if case["reservoir_zone"] and not case.station_technology:
        text = (
            "isinflow is off, so the reservoir files are not carried over: hydropower runs like "
            "any other plant, within its profile."
        )
        case.messages.append(warning(text, Place("config.json")))
