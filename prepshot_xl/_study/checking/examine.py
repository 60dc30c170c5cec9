"""From raw tables to a checked study."""

import gc
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..catalogue import Catalogue
from ..core_sheets import SCENARIOS, SENSITIVITIES
from ..inputs import FullYear, Inputs
from ..messages import InputError, Message, Place, finding, has_errors, tidy
from ..reading.assemble import Assembly
from ..reading.entries import Ledger
from ..reading.tables import Tables
from ..record.digest import digest_of
from ..scenarios.changes import Change
from ..scenarios.editor import ChangeError
from ..scenarios.variants import Variants
from ..study import Study
from ..weather import EVERY_HOUR, TYPED_PERIODS, TimeChoice, Weather
from .effects import Verdict
from .odd_values import conversions, values_in_other_units
from .pasted_years import spare_years_as_notes
from .time_basis import NOT_PLANNED_ON, full_year_is_not_planned_on, series_are_only_pasted


def examine(
    catalogue: Catalogue,
    tables: Tables,
    earlier: Iterable[Message] = (),
    full_year: FullYear | None = None,
    choice: TimeChoice | None = None,
) -> tuple[Study, list[Message]]:
    """The study, and a message for each doubtful cell, before like ones are put together."""
    inputs = Inputs(catalogue, tables, full_year)
    choice = (choice or TimeChoice()).settled(inputs.settings())
    return _examined(_Source(inputs, tuple(earlier)), choice)


@dataclass(frozen=True, eq=False)
class _Source:
    """What a study was read from."""

    inputs: Inputs
    earlier: tuple[Message, ...]  # from the reading of the workbook
    changes: Sequence[Change] = ()

    @property
    def has_pasted_year(self) -> bool:
        return self.inputs.full_year.is_filled

    @property
    def is_reduced(self) -> bool:
        return self.inputs.full_year.is_reduced

    def years_on_record(self) -> Weather:
        return self.inputs.record().on_record

    def record_fingerprint(self) -> str:
        try:
            return digest_of(self.inputs.record())
        except InputError:
            return ""

    def examined(self, choice: TimeChoice) -> Study:
        study, messages = _examined(self, choice)
        return replace(study, messages=tidy(messages))

    def in_time(self, choice: TimeChoice, said: Sequence[Message]) -> Study:
        assembly = self.inputs.assembly(choice, [], self.changes)
        study, found = _checked(assembly, self, with_warnings=False)
        said = [m for m in said if m.text != NOT_PLANNED_ON or choice.basis == TYPED_PERIODS]
        return replace(study, messages=tidy([*said, *tidy(found)]), ledger=Ledger())

    def review(self) -> Iterator[Message]:
        if not self.inputs.full_year.first_cell:
            return
        settings = self.inputs.settings()
        try:
            for name in self.years_on_record().names:
                choice = TimeChoice(EVERY_HOUR, weather_years=(name,)).settled(settings)
                yield from self.in_time(choice, ()).messages
        except InputError as fault:
            for each in (each for each in fault.messages if each.level == "error"):
                text = f"{each.text} Until this is mended, there can be no stress test."
                yield replace(each, level="warning", text=text)


def _examined(source: _Source, choice: TimeChoice) -> tuple[Study, list[Message]]:
    inputs = source.inputs
    assembly, study, warnings = _base(source, choice)
    if choice.basis == TYPED_PERIODS:
        assembly.messages += full_year_is_not_planned_on(inputs)
    assembly.messages += conversions(study)
    rules = [rule for feature in inputs.catalogue.features for rule in feature.idle]
    trial = _Trial(source, choice, Verdict(study, rules))
    fingerprints = {name: trial.run(name, changes) for name, changes in assembly.scenarios.items()}
    for sensitivity in assembly.sensitivities:
        low, high = sensitivity.changes[0], sensitivity.changes[-1]
        for change in (low, high):
            trial.run(sensitivity.name, [change], low.place)
    # A cell that is warned of for its value needs no second message.
    warned = {(each.sheet, each.cell) for each in (*warnings, *trial.messages)}
    idle = [each for each in trial.verdict.findings() if (each.sheet, each.cell) not in warned]
    # These are about the workbook, and so hold for each of its scenarios too.
    of_workbook = [*assembly.messages, *idle]
    make = partial(_changed_study, source, choice, tidy(of_workbook))
    variants = Variants(make, assembly.scenarios, assembly.sensitivities)
    variants.name_of(study.settings["shown_scenario"], study.place("shown_scenario"))
    messages = [*assembly.messages, *warnings, *trial.messages, *idle]
    if has_errors(messages):
        raise InputError(tidy(messages))
    study = replace(study, variants=variants, scenario_fingerprints=fingerprints, ledger=Ledger())
    return study, messages


def _base(source: _Source, choice: TimeChoice) -> tuple[Assembly, Study, list[Message]]:
    messages, assembly = list(source.earlier), None
    try:
        assembly = source.inputs.assembly(choice, messages, None)
        return assembly, *_checked(assembly, source)
    except InputError as fault:
        if choice.basis != TYPED_PERIODS:  # the record stops at a fault, with only its own
            known = set(fault.messages)
            others = (each for each in tidy(messages) if each not in known)
            raise InputError(tidy([*fault.messages, *others])) from None
        if not assembly or "time_basis" not in assembly.origins:
            raise
        place = assembly.origins["time_basis"].place(())
        hint = series_are_only_pasted(source.inputs, fault.messages, place)
        raise InputError([*hint, *fault.messages]) from None


def _changed(
    source: _Source, choice: TimeChoice, changes: Sequence[Change]
) -> tuple[Study, list[Message]]:
    gc.collect(1)  # the scenario before this one left its arrays in cycles
    return _checked(source.inputs.assembly(choice, [], changes), replace(source, changes=changes))


def _changed_study(
    source: _Source, choice: TimeChoice, of_workbook: Sequence[Message], changes: Sequence[Change]
) -> Study:
    study, warnings = _changed(source, choice, changes)
    return replace(study, messages=tidy([*of_workbook, *warnings]), ledger=Ledger())


def _checked(
    assembly: Assembly, source: _Source, with_warnings: bool = True
) -> tuple[Study, list[Message]]:
    """The study, and the warnings about its values. Those about its cells are the assembly's."""
    features = assembly.catalogue.features

    def raise_if_faulty() -> None:
        if has_errors([*assembly.messages, *found]):
            raise InputError(tidy([*assembly.messages, *found]))

    with np.errstate(all="ignore"):  # faulty cells are NaN
        study = replace(assembly.study(), source=source)
        found = list(assembly.remarks)
        found += [each for feature in features for check in feature.checks for each in check(study)]
        for messages in (assembly.messages, found):
            messages[:] = spare_years_as_notes(messages, assembly)
        raise_if_faulty()
        for feature in features if with_warnings else ():
            found += values_in_other_units(study, feature.odd_ranges)
            found += [each for check in feature.warnings for each in check(study)]
        raise_if_faulty()
    return study, found


class _Trial:
    """Makes each scenario once, to find what is wrong with its changes."""

    def __init__(self, source: _Source, choice: TimeChoice, verdict: Verdict) -> None:
        self._source, self._choice, self.verdict = source, choice, verdict
        self.messages: list[Message] = []

    def run(self, name: str, changes: Sequence[Change], counted_as: Place | None = None) -> str:
        """Returns its fingerprint.

        A faulty change is an error. A sound one that spoils the study stops only its own run.
        """
        try:
            study, warnings = _changed(self._source, self._choice, changes)
        except ChangeError as fault:
            self.messages += fault.messages
        except InputError as fault:
            first = fault.messages[0]
            text, place = f"{name} cannot be solved. {first.text}", Place(first.sheet, first.cell)
            self.messages.append(finding(f"{place} {first.text}", text, place, name))
        else:
            sheets = (SCENARIOS.name, SENSITIVITIES.name)
            self.messages += [each for each in warnings if each.sheet in sheets]
            self.verdict.hear(study, counted_as)
            return study.fingerprint
        return ""
