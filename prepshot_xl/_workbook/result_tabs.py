"""Finding our result tabs in a workbook, under whatever names the planner has given them.

Renaming a sheet keeps the names of its Tables and its name in VBA. A copy of it gets new ones, and
so is the planner's to keep.
"""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from openpyxl.utils.cell import coordinate_to_tuple

from .._results.layout import HEADER_ROW, STAMP_ROW, Report, Tab
from .._results.tabs import NO_RESULTS, OWNER, is_stamp_text, tab_help, tab_of_table, worded_for
from .._study.messages import InputError, Message, Place, error, warning
from .excel_tables import ExcelTable, tables_on
from .package import MAIN, Package
from .sheet_cells import SheetReader
from .sheet_xml import code_name_for, code_name_in

START = "Start"
# Before this format, these tabs stood further back than they do now.
FORMAT_OF_ORDER, BROUGHT_FORWARD = 6, ("Capital spending", "Fuel use")


@dataclass(frozen=True)
class _Sheet:
    name: str
    texts: list[str]  # of its top rows
    code_name: str
    tables: list[ExcelTable]
    has_rows: bool = False  # below the headers

    @property
    def stamp(self) -> str:
        return next((text for text in self.texts if OWNER in text), "")

    def has_table_of(self, tab: str, suffix: str = "") -> bool:
        return any(tab_of_table().get(t.name.rstrip(suffix).casefold()) == tab for t in self.tables)


class ResultTabs:
    def __init__(self, package: Package, reader: SheetReader, inputs: Collection[str]) -> None:
        """`inputs` are the names of the input sheets."""
        self._package, self._reader, self._parts = package, reader, package.sheets()
        self._sheets = [self._look_at(name) for name in self._parts if name not in inputs]
        self._found: dict[str, _Sheet] = {}
        for is_it in (_is_unchanged, _has_its_table, _has_its_code_name, _has_its_name, _has_help):
            for tab in tab_help():
                free = (each for each in self._sheets if each not in self._found.values())
                if tab not in self._found and (
                    it := next((s for s in free if is_it(s, tab)), None)
                ):
                    self._found[tab] = it

    @property
    def stamps(self) -> dict[str, str]:
        """The stamp of each result tab that is there, by the name that it has."""
        return {sheet.name: sheet.stamp for sheet in self._found.values()}

    def name_of(self, tab: str) -> str:
        return self._found[tab].name if tab in self._found else tab

    def is_filled(self, tab: str) -> bool:
        """Whether a run has filled it, however long ago."""
        return tab in self._found and not self._found[tab].stamp.startswith(NO_RESULTS)

    def is_empty(self, name: str) -> bool:
        """Whether the tab that has this name here has nothing to say."""
        return any(
            not self.is_filled(tab) or (bool(sheet.tables) and not sheet.has_rows)
            for tab, sheet in self._found.items()
            if sheet.name == name
        )

    def texts_if_current(self, tab: str, fingerprint: str) -> list[str]:
        """Those of its top rows, if it is stamped with this fingerprint."""
        sheet = self._found.get(tab)
        return sheet.texts if sheet and fingerprint in sheet.stamp else []

    def clashes(self, tabs: Collection[str]) -> Iterator[Message]:
        for tab in filter(self._is_name_taken, tabs):
            text = (
                f'The results need the name "{tab}", and this sheet does not look like ours. '
                "Rename it, or delete it if it only holds old results."
            )
            yield error(text, Place(tab, "A1"))

    def tables_left_behind(self) -> Iterator[Message]:
        """A Table that has a result's name, on a sheet that no run fills."""
        for sheet in self._sheets:
            for table in sheet.tables:
                tab = tab_of_table().get(table.name.casefold())
                if tab and self._found.get(tab) is not sheet:
                    text = (
                        f"Formulas that point at {table.name} get the old results here: new ones "
                        f'go to "{self.name_of(tab)}". Point them at the Table there, or rename '
                        "this Table to keep it as a record."
                    )
                    yield warning(text, Place(sheet.name, str(table.area).partition(":")[0]))

    def reworded(self, text: str) -> str:
        """A sentence that sends the planner to a tab, with the name that they know it by."""
        return re.sub(r"(?<=See the )[\w ]+?(?= tab\b)", lambda tab: self.name_of(tab[0]), text)

    def fitted(self, report: Report) -> Report:
        """The report under this workbook's names, without tabs whose name another sheet has."""
        stale = report.stale_stamp
        return replace(
            report,
            tabs=[self._fitted(tab) for tab in report.tabs if not self._is_name_taken(tab.name)],
            status=replace(report.status, value=self.reworded(str(report.status.value))),
            start_links=self._broken_links(),
            stale_stamps={
                s.name: worded_for(tab, stale) for tab, s in self._found.items() if stale
            },
            before=self._places_of_missing_tabs(),
        )

    def _places_of_missing_tabs(self) -> dict[str, str]:
        """Each goes before the next in order that is there, and not in an older format's place."""
        places, following, order = {}, "", list(self._parts)
        for tab in reversed(tab_help()):
            if tab in self._found:
                name = self.name_of(tab)
                is_behind = following and order.index(name) > order.index(following)
                following = following if is_behind and tab in BROUGHT_FORWARD else name
            elif following:
                places[tab] = following
        return places

    def _fitted(self, tab: Tab) -> Tab:
        there = self._found[tab.name].tables if tab.name in self._found else []
        ours = sorted((b for b in tab.blocks if b.name), key=lambda b: (b.row, b.column))
        names = {}
        for at, block in enumerate(ours):
            same = (t for t in there if t.name.rstrip("_").casefold() == str(block.name).casefold())
            headed = (t for t in there if set(block.headers) <= set(t.headers))
            placed = there[at] if len(there) == len(ours) else None
            if (table := next(same, None) or next(headed, placed)) and table.name not in names:
                names[table.name] = block.name
        kept = {ours: theirs for theirs, ours in names.items()}
        return replace(
            tab,
            name=self.name_of(tab.name),
            cells=[worded_for(tab.name, cell) for cell in tab.cells],
            blocks=[replace(block, name=kept.get(block.name, block.name)) for block in tab.blocks],
            charts=[replace(chart, data_tab=self.name_of(chart.data_tab)) for chart in tab.charts],
        )

    def _is_name_taken(self, tab: str) -> bool:
        return tab not in self._found and tab.casefold() in map(str.casefold, self._parts)

    def _broken_links(self) -> dict[str, Place]:
        """Excel does not mend the links of Start's contents when a tab is renamed."""
        if START not in self._parts:
            return {}
        links = {}
        with suppress(InputError, ValueError):  # a Start that cannot be read keeps its links
            cells = self._reader.cells(START, self._parts[START], last_row=200)
            for link in self._package.xml(self._parts[START]).iter(f"{{{MAIN}}}hyperlink"):
                row, column = coordinate_to_tuple(cell := link.get("ref", "").partition(":")[0])
                tab = str(cells.get(row, {}).get(column))
                target = link.get("location", "").rpartition("!")[0].strip("'").replace("''", "'")
                if target and tab in tab_help() and target != self.name_of(tab):
                    links[cell] = Place(self.name_of(tab), "A1")
        return links

    def _look_at(self, name: str) -> _Sheet:
        part = self._parts[name]
        try:
            top = self._reader.cells(name, part, STAMP_ROW + 10)
            texts = [str(value) for row in top.values() for value in row.values()]
            code_name = code_name_in(self._package, part) or ""
            return _Sheet(
                name,
                texts,
                code_name,
                tables_on(self._package, part),
                max(top, default=0) > HEADER_ROW,
            )
        except InputError:  # a chart sheet, say: whatever it is, it is not ours
            return _Sheet(name, [], "", [])


def _has_its_name(sheet: _Sheet, tab: str) -> bool:
    return sheet.name.casefold() == tab.casefold() and bool(sheet.stamp)


def _is_unchanged(sheet: _Sheet, tab: str) -> bool:
    """Its Table's name may end in _, if another sheet had that name when it was made."""
    return _has_its_name(sheet, tab) and (
        sheet.has_table_of(tab, suffix="_") or sheet.code_name == code_name_for(tab)
    )


def _has_its_table(sheet: _Sheet, tab: str) -> bool:
    return sheet.has_table_of(tab) and any(map(is_stamp_text, sheet.texts))


def _has_its_code_name(sheet: _Sheet, tab: str) -> bool:
    return sheet.code_name == code_name_for(tab) and _may_be_renamed(sheet)


def _has_help(sheet: _Sheet, tab: str) -> bool:
    """For tabs with no Table that were deleted and came back, without our name in VBA."""
    is_copy = sheet.code_name.startswith(code_name_for(""))
    is_unmarked = tab not in tab_of_table().values() and not is_copy
    return is_unmarked and tab_help()[tab] in sheet.texts and _may_be_renamed(sheet)


def _may_be_renamed(sheet: _Sheet) -> bool:
    is_named_as_copy = re.search(r"( \(\d+\)| Copy)$|^Copy of ", sheet.name)
    return not is_named_as_copy and any(map(is_stamp_text, sheet.texts))
