"""Raw tables laid out as a new workbook has them, for importers, the example and reductions."""

import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from itertools import zip_longest

from .._study.inputs import EXCEL_EPOCH
from .._study.reading.tables import SETTINGS_HEADERS, Table, Tables
from .._study.schema import NOTES, Shape, Sheet
from . import catalogue

Record = Mapping[str, object]
Block = Mapping[str, Sequence[object]]  # of Full year, by header: its columns of time, then series


def make_table(sheet: Sheet, records: Iterable[Record] = ()) -> Table:
    """Lay out records, keyed by column key (and `Notes`), as the workbook does."""
    sheet = catalogue().sheet_named.get(sheet.name, sheet)  # with the columns of other features
    keys = [column.key for column in sheet.fixed_columns] + [NOTES]
    rows = []
    for record in records:
        if unknown := set(record) - set(keys):
            raise KeyError(f"{sheet.name} has no column {sorted(unknown)}")
        rows.append([_as_cell(record.get(key)) for key in keys])
    return Table([column.header for column in sheet.fixed_columns] + [NOTES], rows)


def make_series(sheet: Sheet, names: Sequence[str], rows: Iterable[Sequence[object]]) -> Table:
    """Lay out rows of year, period, step and a value for each name."""
    headers = [*(column.header for column in sheet.keys), *names, NOTES]
    return Table(headers, [[*map(_as_cell, row), None] for row in rows])


def make_full_year(blocks: Sequence[Block], notes: Mapping[int, str] | None = None) -> Table:
    """Side by side. A Table's headers must differ, so a second Date is Date2, as in Excel."""
    names = [header for block in blocks for header in block]
    counts = (names[: at + 1].count(name) for at, name in enumerate(names))
    headers = [
        f"{name}{count if count > 1 else ''}" for name, count in zip(names, counts, strict=True)
    ]
    rows = zip_longest(*(column for block in blocks for column in block.values()))
    cells = [[*map(_as_cell, row), (notes or {}).get(at)] for at, row in enumerate(rows)]
    return Table([*headers, NOTES], cells)


def make_settings(**values: object) -> Table:
    sheet = catalogue().settings
    if unknown := set(values) - {column.key for column in sheet.columns}:
        raise KeyError(f"There is no setting {sorted(unknown)}")
    rows = []
    for column in sheet.columns:
        if not column.is_listed and values.get(column.key, column.default) == column.default:
            continue
        value = values.get(column.key, column.default)
        value = None if value == column.default == math.inf else _as_cell(value)
        rows.append([column.header, value, sheet.full_help(column), None])
    return Table([*SETTINGS_HEADERS, NOTES], rows)


def blank_tables() -> Tables:
    return {
        sheet.name: make_settings() if sheet.shape is Shape.SETTINGS else make_table(sheet)
        for sheet in catalogue().sheets
    }


def _as_cell(value: object) -> object:
    if type(value) is float and math.isfinite(value):
        return value
    if isinstance(value, datetime):  # Excel's own dates start in 1900
        return (value - EXCEL_EPOCH) / timedelta(days=1) if value.year > 1900 else str(value)
    if isinstance(value, float) and not math.isfinite(value):
        return "unlimited" if value == math.inf else None if math.isnan(value) else "-inf"
    return value
