"""Importing a PREP-SHOT case folder."""

from pathlib import Path
from typing import Any

from .._study import sheets
from .._study.messages import InputError, Message, Place, error, has_errors, refusal, tidy
from .._study.tables import Tables
from . import excel_layout, long_csv, omissions
from .case import Case, read_json
from .folding import folded_series
from .lines import line_tables
from .plants import plant_tables
from .stations import station_tables
from .translate import Profiles, general_tables, mention_conventions

_MOST_STEPS = 5_000_000


def read_case(folder: Path, encoding: str | None = None) -> tuple[Tables, tuple[Message, ...]]:
    """The case as study tables, with warnings. Raises `InputError` if it cannot be read whole."""
    messages: list[Message] = []
    config, params = (read_json(folder / name, messages) for name in ("config.json", "params.json"))
    case = Case(folder.resolve().name, config, messages)
    if not 0 < case.number("month") * case.number("hour") <= _MOST_STEPS:
        text = f'"month" times "hour" must be from 1 to {_MOST_STEPS:,}.'
        raise refusal(text, Place("config.json"))
    if any(isinstance(entry, dict) and "header_rows" in entry for entry in params.values()):
        files = _find_files(case, folder, params, ".xlsx", excel_layout.FILES)
        excel_layout.read_excel_layout(case, files)
    else:
        files = _find_files(case, folder, params, ".csv", set(long_csv.FILES))
        long_csv.read_long_csv(case, files, encoding)
    _stop_at_errors(case)
    profiles: Profiles = {}
    tables = general_tables(case) | plant_tables(case, profiles)
    tables |= line_tables(case) | station_tables(case, profiles)
    tables["Profiles"] = folded_series(sheets.PROFILES, case, profiles)
    omissions.warn_of_options(case)
    omissions.warn_of_binding_inputs(case)
    mention_conventions(case)
    _stop_at_errors(case)
    return tables, tidy(case.messages)


def _stop_at_errors(case: Case) -> None:
    if has_errors(case.messages):
        raise InputError(tidy(case.messages))


def _find_files(
    case: Case, folder: Path, params: dict[str, Any], suffix: str, readable: set[str]
) -> dict[str, Path]:
    """The file of each parameter that we read; all others in the folder get a warning."""
    inputs = folder / str(case.option("input_folder", "input")).replace("\\", "/")
    if not inputs.is_dir():
        raise refusal(f"The input folder {inputs} does not exist.", Place("config.json"))
    present = {
        path.name.casefold(): path
        for path in sorted(inputs.iterdir())
        if path.is_file() and not path.name.startswith(("~$", "."))
    }
    named: dict[str, Path] = {}
    for name, entry in params.items():
        if not isinstance(entry, dict):
            continue
        file_name = f"{entry.get('file_name')}{suffix}"
        if path := present.get(file_name.casefold()):
            named[name] = path
        elif name in readable and entry.get("required", True):
            case.messages.append(error(f"{file_name} is not in {inputs}.", Place("params.json")))
    _stop_at_errors(case)
    files = {name: path for name, path in named.items() if name in readable}
    parameter_of = {path: name for name, path in named.items()}
    unread = [path for path in present.values() if path not in files.values()]
    omissions.warn_of_files(case, ((path, parameter_of.get(path)) for path in unread))
    return files
