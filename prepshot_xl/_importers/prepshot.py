"""Importing a PREP-SHOT case folder."""

from pathlib import Path
from typing import Any

from .._start_up import not_collecting
from .._study.core_sheets import PROFILES
from .._study.messages import InputError, Message, has_errors, tidy
from .._study.reading.tables import Tables
from . import excel_layout, long_csv, omissions
from .case import Case, read_json_files
from .commitment import add_commitment, take_stable_loads
from .debt import add_debt_caps
from .fixed_fleet import fleet_file, take_fleet
from .folder import find_files, input_folder
from .folding import folded_series
from .heat_rates import add_heat_rates
from .lines import line_tables
from .marks import DecimalMarks
from .network import add_dc_flow, add_security
from .plants import plant_tables
from .reserves import add_reserves
from .rolling import add_rolling
from .stations import station_tables
from .switches import (
    COMMITMENT,
    DC_FLOW,
    HEAT_RATES,
    OPTION_OF_FILE,
    RESERVES,
    SECURITY,
    files_switched_on,
)
from .translate import Profiles, general_tables, mention_conventions

# In this order, since the later ones look at what the earlier have filled in.
_CARRIERS = (
    (DC_FLOW, add_dc_flow),
    (SECURITY, add_security),
    (COMMITMENT, add_commitment),
    (HEAT_RATES, add_heat_rates),
    (RESERVES, add_reserves),
)


@not_collecting()
def read_case(
    folder: Path, encoding: str | None = None, base_model: bool = False
) -> tuple[Tables, tuple[Message, ...]]:
    """The case as study tables, with warnings. Raises `InputError` with every fault."""
    case = _read_files(folder, encoding, DecimalMarks(), base_model)
    if settled := case.marks.settled():
        case = _read_files(folder, encoding, DecimalMarks(settled), base_model)
    tables = _translate(case) if case.has_outline else {}
    messages = tidy([*case.messages, *case.missing_values(), *case.marks.messages()])
    if has_errors(messages):
        raise InputError(messages)
    return tables, messages


def _read_files(folder: Path, encoding: str | None, marks: DecimalMarks, base_model: bool) -> Case:
    messages: list[Message] = []
    config, params = read_json_files(folder, messages)
    case = Case(folder.resolve().name, config, messages, marks, base_model)
    case.check_options()
    try:
        inputs = input_folder(case, folder)
    except InputError as fault:
        raise InputError(tidy([*messages, *fault.messages])) from None
    if _is_excel_layout(params):
        files = find_files(case, inputs, params, ".xlsx", excel_layout.FILES)
        excel_layout.read_excel_layout(case, files)
    else:
        readable = set(long_csv.FILES) - set(OPTION_OF_FILE) | files_switched_on(case)
        files = find_files(case, inputs, params, ".csv", readable, fleet_file(case, folder))
        long_csv.read_long_csv(case, files, encoding)
    return case


def _is_excel_layout(params: dict[str, Any]) -> bool:
    return any(isinstance(entry, dict) and "header_rows" in entry for entry in params.values())


def _translate(case: Case) -> Tables:
    """Done for a faulty case too, since only this finds the values that are missing."""
    profiles: Profiles = {}
    take_fleet(case)
    if COMMITMENT.is_on(case):
        take_stable_loads(case)
    tables = general_tables(case) | plant_tables(case, profiles)
    tables |= line_tables(case) | station_tables(case, profiles)
    if not case.base_model:
        add_debt_caps(case, tables)
        add_rolling(case, tables)
    for option, add in _CARRIERS:
        if option.is_on(case):
            add(case, tables)
    tables["Profiles"] = folded_series(PROFILES, case, profiles)
    omissions.warn_of_options(case)
    omissions.warn_of_binding_inputs(case)
    mention_conventions(case)
    return tables
