"""Finding a sheet's columns by their headers, wherever the planner has moved them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache

from ..core_sheets import SETTINGS
from ..messages import Message, Place, cell_name, error, warning
from ..schema import FORMAT_VERSION, Column, Kind, Shape, Sheet
from ..units import UnitError, converts, split_unit
from .cells import CellError, clean, fold, is_blank, nearest, to_number, to_text
from .tables import SETTINGS_HEADERS, Table

SETTING_NAME = Column("setting", SETTINGS_HEADERS[0], "", kind=Kind.TEXT)
SETTING_VALUE = Column("value", SETTINGS_HEADERS[1], "", kind=Kind.TEXT)
_FORMAT = next(column for column in SETTINGS.columns if column.key == "format_version")


def expected_columns(sheet: Sheet) -> tuple[Column, ...]:
    return (SETTING_NAME, SETTING_VALUE) if sheet.shape is Shape.SETTINGS else sheet.fixed_columns


def header_text(value: object) -> str:
    if type(value) is str:
        return "" if is_blank(value) else clean(value)
    with suppress(CellError):
        return "" if is_blank(value) else to_text(value)
    return ""


@lru_cache(maxsize=4096)  # each scenario finds its columns again
def squeeze(text: str) -> str:
    """A header without case or spaces."""
    return fold(text).replace(" ", "")


def matches(column: Column, text: str) -> bool:
    """In its own unit, which may be left off."""
    return squeeze(text) in _spellings(column)


def _spellings(column: Column) -> tuple[str, str]:
    return squeeze(column.header), squeeze(column.label)


def unit_in(column: Column, text: str) -> str:
    """What the column's header has in its brackets in place of its own unit, if this is one."""
    label, unit = split_unit(text)
    is_changed = column.unit and squeeze(label) == squeeze(column.label)
    return unit if is_changed and not matches(column, text) else ""


def find_columns(
    columns: Sequence[Column], texts: Sequence[str], version: int = FORMAT_VERSION
) -> dict[str, list[int]]:
    """The positions of the headers that name each column.

    One in another unit counts only where there is no other, and only if the workbook's format had
    that column: else it is the planner's own, and always has been.
    """
    written = {at: squeeze(text) for at, text in enumerate(texts) if text}
    found = {}
    for column in columns:
        spellings = _spellings(column)
        found[column.key] = [at for at, text in written.items() if text in spellings]
    taken = {at for positions in found.values() for at in positions}
    for column in columns:
        if not found[column.key] and column.since <= version:
            units = {at: unit_in(column, text) for at, text in enumerate(texts) if at not in taken}
            changed = [at for at, unit in units.items() if unit]
            sound = [at for at in changed if converts(units[at], column.unit)]
            found[column.key] = sound or changed[:1]
    return found


def header_units(sheet: Sheet, table: Table, positions: dict[str, int]) -> dict[str, str]:
    """Of the columns whose headers have been changed."""
    texts = dict(enumerate(map(header_text, table.headers)))
    units = {c.key: unit_in(c, texts.get(positions[c.key], "")) for c in expected_columns(sheet)}
    return {key: unit for key, unit in units.items() if unit}


def format_of(settings: Table | None) -> int:
    """A workbook's format; the first, if it does not say."""
    for row in settings.rows if settings else ():
        if any(matches(_FORMAT, header_text(cell)) for cell in row):
            for header, cell in zip(settings.headers if settings else (), row, strict=False):
                with suppress(CellError, OverflowError):
                    if matches(SETTING_VALUE, header_text(header)):
                        return int(to_number(cell))
    return 1


def header_score(sheet: Sheet, row: Sequence[object]) -> int:
    """How many of the sheet's headers this row holds."""
    texts = [header_text(value) for value in row if isinstance(value, str)]
    return sum(any(matches(column, text) for text in texts) for column in expected_columns(sheet))


def newer_columns(sheet: Sheet, table: Table, version: int) -> Iterator[Message]:
    """Filled ones that the workbook's format did not have, and so may be the planner's own."""
    newer = [column for column in expected_columns(sheet) if column.since > version >= sheet.since]
    for at, header in enumerate(map(header_text, table.headers)):
        for column in (column for column in newer if matches(column, header)):
            if any(at < len(row) and not is_blank(row[at]) for row in table.rows):
                text = (
                    f'"{header}" was no input when this workbook was made, but it is now, and it '
                    f"counts in the plan. {column.help} If the column is only your own record, "
                    "give it another header."
                )
                yield warning(text, Place(sheet.name, cell_name(table.header_row, at + 1)))


def locate_columns(
    sheet: Sheet, table: Table, messages: list[Message], version: int
) -> dict[str, int] | None:
    """Each column's position from 0, or None when one is missing, doubled or in no usable unit."""
    texts = [header_text(value) for value in table.headers]
    columns = expected_columns(sheet)
    found = find_columns(columns, texts, max(version, sheet.since))
    messages += newer_columns(sheet, table, version)
    added = [column for column in columns if column.since > version and not found[column.key]]
    for at, column in enumerate(added):  # an older workbook reads as if they were there, and blank
        found[column.key] = [max([len(texts), *map(len, table.rows)]) + at]
    taken = {at for positions in found.values() for at in positions}
    spare = {text: at for at, text in enumerate(texts) if text and at not in taken}

    def place(position: int) -> Place:
        return Place(sheet.name, cell_name(table.header_row, position + 1))

    for column in columns:
        positions = found[column.key]
        if len(positions) > 1:
            text = f'Two columns are headed "{column.header}". Rename or delete one.'
            messages.append(error(text, place(positions[1])))
        elif not positions and (close := nearest(column.header, spare)):
            text = (
                f'The column "{column.header}" is missing. If "{close}" is meant, give it that '
                "header, and its values that unit."
            )
            messages.append(error(text, place(spare[close])))
        elif not positions:
            text = f'The column "{column.header}" is missing. Put it back, even if it stays empty.'
            messages.append(error(text, place(0)))
        elif positions[0] < len(texts):
            try:
                column.in_unit(unit_in(column, texts[positions[0]]))
            except UnitError as fault:
                messages.append(error(str(fault), place(positions.pop())))
    if any(len(positions) != 1 for positions in found.values()):
        return None
    return {key: positions[0] for key, positions in found.items()}
