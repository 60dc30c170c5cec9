"""Reading a plan back from its tabs, if it is that of today's inputs."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from .._results.tabs import MESSAGES, plan_tables
from .._study.messages import InputError, Place, error, refusal
from .._study.study import Study
from .._version import __version__
from .._workbook.reader import Book
from .filled_tabs import ChangedTabError, FilledTabs, Stamp
from .other_runs import with_other_runs
from .reconciling import SUMMARY, reconcile
from .solved import Solved

_CAPACITY = "Capacity"
_COLUMNS = {
    "capacity": "year zone technology capacity_mw built_mw committed_mw retired_mw",
    "generation": "year zone technology generation_gwh curtailed_gwh charged_gwh",
    "costs": "year zone kind item present_cost annual_cost",
    "emissions": "year emissions_t",
    "carbon": "year zones cap_t emissions_t price_per_t offsets_t",
    "zones": "year zone demand_gwh unserved_gwh net_import_gwh",
    "lines": "year line capacity_mw reverse_capacity_mw built_mw committed_mw retired_mw "
    "sent_gwh reverse_sent_gwh losses_gwh",
    "trade": "year neighbour import_gwh export_gwh",
    "projects": "project year_built built_mw",
    "spending": "calendar_year technology overnight_cost interest",
    "water": "year station local_mm3 upstream_mm3 withdrawn_mm3",
    "margin": "year zones peak_mw installed_mw firm_mw margin required_margin basis",
}
_OVERRIDDEN = ("accuracy", "head")  # by the command line, which leaves Settings as it is
_SOLVE = "Click Solve, and then Briefing."

# Messages adds this to a warning, and Summary does not.
_HOW_TO_UNHIDE = re.compile(r" If (this place|any of these) is hidden, pick .*")


def read_solved(book: Book) -> Solved:
    """Raises `InputError` unless the workbook holds a verified plan of its present inputs."""
    try:
        base = book.study()
    except InputError as fault:
        text = f"The inputs have errors, so no results can be theirs. Mend them. {_SOLVE}"
        raise InputError([error(text), *book.sight.explained(fault.messages)]) from None
    tabs = FilledTabs(book)
    stamp = _usable_stamp(tabs)
    base, study = _solved_studies(base, tabs, stamp)
    try:
        solved = Solved(base, study, dict(_tables(tabs, stamp)), stamp.when, stamp.label)
        reconcile(solved, tabs)
    except ChangedTabError as change:
        text = f"These results are not as the solve left them: {change.fault}. {_SOLVE}"
        raise refusal(text, Place(tabs.name_of(change.tab))) from None
    return with_other_runs(_with_remarks(solved, tabs), tabs)


def _usable_stamp(tabs: FilledTabs) -> Stamp:
    if not tabs.is_filled(_CAPACITY):
        has_others = tabs.is_filled(SUMMARY)
        lack = f"The {_CAPACITY} tab is missing" if has_others else "This workbook has no plan yet"
        raise refusal(f"{lack}. {_SOLVE}")
    stamp = tabs.stamp(_CAPACITY)
    if stamp.label == "NOT VERIFIED":
        text = f"This plan is not verified: it failed its audit, and must not be used. {_SOLVE}"
        raise refusal(text, Place(tabs.name_of(SUMMARY)))
    return stamp


def _solved_studies(typed: Study, tabs: FilledTabs, stamp: Stamp) -> tuple[Study, Study]:
    """The base, and the study that has the stamp's fingerprint."""
    titles = tabs.texts(_CAPACITY)[:1]
    named = [name for name in typed.scenarios if f"{_CAPACITY}: {name}" in titles]
    alike = [name for name, own in typed.scenario_fingerprints.items() if own == stamp.fingerprint]
    for base in _as_it_may_have_been_run(typed) if stamp.fingerprint else ():
        for name in dict.fromkeys([*named, "", *alike]):
            study = base.variant(name) if name else base
            if study.fingerprint == stamp.fingerprint:
                return base, study
    reason = "they are not those of the inputs as they now are"
    if stamp.release not in ("", __version__):
        reason = f"they come from release {stamp.release}, and cannot be matched to these inputs"
    text = f"The results are out of date: {reason}. {_SOLVE}"
    if stamp.release == __version__ and typed.source and typed.source.has_pasted_year:
        text += " If they were solved with --days or --full-year, choose that on Settings."
    raise refusal(text, Place(tabs.name_of(SUMMARY)))


def _as_it_may_have_been_run(typed: Study) -> Iterator[Study]:
    yield typed
    for values in itertools.product(*(typed.column(key).choices for key in _OVERRIDDEN)):
        if values != tuple(typed.settings[key] for key in _OVERRIDDEN):
            yield typed.with_settings(**dict(zip(_OVERRIDDEN, values, strict=True)))


def _tables(tabs: FilledTabs, stamp: Stamp) -> Iterator[tuple[str, pd.DataFrame]]:
    """An optional table whose tab is empty has no rows: `reconcile` knows if it should."""
    for table in (table for table in plan_tables() if table.key in _COLUMNS):
        fields = [each for each in table.fields if each.key in _COLUMNS[table.key].split()]
        if table.optional and not tabs.is_filled(table.tab):
            yield table.key, pd.DataFrame(columns=[each.key for each in fields], dtype=float)
            continue
        if tabs.is_filled(table.tab) and tabs.stamp(table.tab) != stamp:
            raise ChangedTabError(table.tab, f"this tab is not of the same run as {_CAPACITY}")
        texts = [each.key for each in fields if not each.number_format]
        there = [f for f in fields if not f.optional or f.header in tabs.headers(table.tab)]
        frame = tabs.table(table.tab, {each.key: each.header for each in there}, texts)
        blanks = {f.key: float("nan") for f in fields if f not in there}  # they had nothing to say
        yield table.key, frame.assign(**blanks)


def _with_remarks(solved: Solved, tabs: FilledTabs) -> Solved:
    """Any later run replaces Messages, but Summary keeps the first warnings of the solve."""
    lines = [line for text in tabs.texts(SUMMARY) for line in text.split("\n")]
    gaps = re.findall(r"within [\d.]+% of the least cost", "\n".join(lines))
    kept = [line.partition(": ")[2] for line in lines if line.startswith(("Warning: ", "Error: "))]
    more = re.findall(r"(\d+) more (?:is|are) on the Messages tab", "\n".join(lines))
    count = len(kept) + sum(map(int, more))
    of_inputs = [str(m).partition(": ")[2] for m in solved.study.messages if m.level != "note"]
    listed = _listed_warnings(tabs) if solved.when in tabs.stamp_text(MESSAGES) else []
    texts = (_HOW_TO_UNHIDE.sub("", " ".join(each.split())) for each in (*kept, *listed))
    warnings = list(dict.fromkeys(texts))
    if len(warnings) < count:
        warnings = list(dict.fromkeys([*warnings, *of_inputs]))
    lost = max(0, count - len(warnings))
    return replace(solved, gap="".join(gaps[:1]), warnings=warnings, lost_warnings=lost)


def _listed_warnings(tabs: FilledTabs) -> list[str]:
    headers = {"level": "Level", "place": "Place", "text": "Message"}
    try:
        rows = tabs.table(MESSAGES, headers, texts=headers)
    except ChangedTabError:  # they are then counted as lost
        return []
    rows = rows[rows["level"] == "Warning"]
    return [": ".join(filter(None, row)) for row in zip(rows["place"], rows["text"], strict=True)]
