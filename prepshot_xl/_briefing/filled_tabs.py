"""The stamps, words and Tables on a workbook's result tabs, whatever their names and order now."""

import re
from collections.abc import Collection, Mapping
from functools import cache
from typing import NamedTuple

import pandas as pd

from .._workbook.excel_tables import ExcelTable, tables_on
from .._workbook.reader import Book
from .._workbook.sheet_cells import Cells, SheetReader

_YEARS = ("year", "calendar_year")
_SOLVED = re.compile(r"(?:([A-Z ]+)\. )?Solved (\S+ \S+) by \S+ (\S+), inputs (\w+)")


class Stamp(NamedTuple):
    """All blank if the tab is missing, was never filled, or is marked as out of date."""

    label: str = ""
    when: str = ""
    release: str = ""
    fingerprint: str = ""


class ChangedTabError(Exception):
    """A tab is not as its run left it."""

    def __init__(self, tab: str, fault: str) -> None:
        super().__init__(fault)
        self.tab, self.fault = tab, fault


class FilledTabs:
    """Each is asked for by the name that we gave it."""

    def __init__(self, book: Book) -> None:
        self._book, self._reader = book, SheetReader(book.package)
        self.name_of, self.is_filled = book.result_tabs.name_of, book.result_tabs.is_filled
        self.cells = cache(self._cells)

    def _cells(self, tab: str) -> Cells:
        name = self.name_of(tab)
        return self._reader.cells(name, self._book.sheet_parts[name]) if self.is_filled(tab) else {}

    def stamp_text(self, tab: str) -> str:
        return self._book.result_tabs.stamps.get(self.name_of(tab), "")

    def stamp(self, tab: str) -> Stamp:
        found = _SOLVED.match(self.stamp_text(tab))
        return Stamp(*found.groups("")) if found else Stamp()

    def texts(self, tab: str) -> list[str]:
        values = (value for row in self.cells(tab).values() for value in row.values())
        return list(dict.fromkeys(value for value in values if isinstance(value, str)))

    def figure_under(self, tab: str, label: str) -> float:
        cells = self.cells(tab)
        for row, values in cells.items():
            for column, value in values.items():
                below = cells.get(row + 1, {}).get(column)
                if str(value).startswith(label) and isinstance(below, int | float):
                    return float(below)
        raise ChangedTabError(tab, f'the figure "{label}" is missing')

    def table(self, tab: str, headers: Mapping[str, str], texts: Collection[str]) -> pd.DataFrame:
        """Every row, filtered out or not. `headers` are by key; all but `texts` hold numbers."""
        if not self.is_filled(tab):
            raise ChangedTabError(tab, "the tab is missing or empty")
        table, cells = self._table_with(tab, headers.values()), self.cells(tab)
        area, there = table.area, [_plain(header) for header in table.headers]
        columns = [area.left + there.index(header) for header in headers.values()]
        numbers = range(area.top + table.shows_headers, area.bottom + 1 - table.shows_totals)
        rows = ([cells.get(number, {}).get(column) for column in columns] for number in numbers)
        filled = [row for row in rows if any(value is not None for value in row)]
        frame = pd.DataFrame(filled, columns=list(headers), dtype=object)
        for key, header in headers.items():
            if key in texts:
                frame[key] = frame[key].fillna("").astype(str)
                continue
            try:
                frame[key] = pd.to_numeric(frame[key].where(frame[key] != ""))
            except (ValueError, TypeError):
                raise ChangedTabError(tab, f'"{header}" holds what is not a number') from None
            if key in _YEARS:
                if not (frame[key] % 1 == 0).all():
                    raise ChangedTabError(tab, f'"{header}" holds what is not a year')
                frame[key] = frame[key].astype(int)
        return frame

    def headers(self, tab: str) -> set[str]:
        return {_plain(header) for table in self._tables(tab) for header in table.headers}

    def _tables(self, tab: str) -> list[ExcelTable]:
        part = self._book.sheet_parts.get(self.name_of(tab))
        return tables_on(self._book.package, part) if part else []

    def _table_with(self, tab: str, headers: Collection[str]) -> ExcelTable:
        for table in sorted(
            self._tables(tab), key=lambda each: not each.name.startswith("Result_")
        ):
            if set(headers) <= set(map(_plain, table.headers)):
                return table
        raise ChangedTabError(tab, "its Table, or a column of it, is missing or renamed")


def _plain(header: str) -> str:
    return " ".join(header.split())
