"""Drawing the input sheets with XlsxWriter."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .._features import catalogue
from .._results import layout
from .._results.columns import fit_headers
from .._results.layout import Block, Tab, text_width, widest, wrapped_height_pt
from .._study.by_year import VALUE
from .._study.core_sheets import FULL_YEAR
from .._study.reading.headers import find_columns
from .._study.reading.tables import Table
from .._study.record.stamps import role_of
from .._study.schema import HEADER_ROW, NOTES, Column, Kind, Shape, Sheet
from . import by_year_sheet
from .long_inputs import PlainRows, rows_to_draw
from .unit_lists import in_any_unit, unit_list

TOPIC_COLOURS = {
    "Study": "1F3864",
    "Demand": "7030A0",
    "Plants": "ED7D31",
    "Grid": "7F7F7F",
    "Hydropower": "2E9BD6",
    "Policy": "C9A400",
    "What if": "C0397A",
    "Real years": "00807F",
}
INPUT_STYLE = {
    "bg_color": "#FFFBE6",
    "font_color": "#1F3FBF",
    "border": 1,
    "border_color": "#E3DEC3",
}
_SPARE_ROWS, _VALIDATED_ROWS, _LEAST_HELP_WIDTH, _NOTES_WIDTH = 4, 2000, 95, 56
_LEAST_TABLE_WIDTH = 70


class Formats:
    """XlsxWriter formats, made once each."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._made: dict[object, Any] = {}

    def __call__(self, **properties: object) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._made:
            self._made[key] = self._book.add_format({"valign": "vcenter", **properties})
        return self._made[key]

    def title(self) -> Any:
        return self(bold=True, font_size=16, font_color=f"#{layout.NAVY}")


def list_name(set_name: str) -> str:
    return "List_" + catalogue().set_sheets[set_name].name.replace(" ", "_")


def define_lists(book: Any) -> None:
    """Dropdowns read these names, which grow with the Tables of the sets."""
    for name, sheet in catalogue().set_sheets.items():
        book.define_name(list_name(name), f"={sheet.table_name}[{sheet.columns[0].header}]")


def draw_list_of_inputs(book: Any, page: Any) -> None:
    """Too long for a dropdown to hold itself."""
    page.hide()
    for row, name in enumerate(catalogue().changeable):
        page.write_string(row, 0, name)
    book.define_name("List_Inputs", f"={page.name}!$A$1:$A${len(catalogue().changeable)}")
    by_year_sheet.draw_lists(book, page)


def prepare_page(page: Any, colour: str) -> None:
    page.set_tab_color(f"#{colour}")
    page.hide_gridlines(2)
    page.set_landscape()
    page.set_paper(9)
    page.set_margins(0.4, 0.4, 0.5, 0.5)
    page.fit_to_pages(1, 0)
    page.set_row(0, 26)


def draw_input_sheet(page: Any, formats: Formats, sheet: Sheet, table: Table) -> PlainRows | None:
    """Returns the rows that are left for `add_plain_rows`."""
    table = by_year_sheet.with_years(sheet, table)
    headers = [str(header) for header in table.headers]
    is_settings = sheet.shape is Shape.SETTINGS
    columns = [None] * len(headers) if is_settings else _columns(sheet, headers)
    cells = [[row[at] for row in table.rows] for at in range(len(headers))]
    widths = [34, 30, 75, 24] if is_settings else list(map(_width, headers, columns, cells))
    widths, header_height_pt = _fitted_to_headers(headers, widths)
    is_hideable = [bool(c and c.shown_with not in (None, sheet.shown_with)) for c in columns]
    sure_widths = [0 if may_go else w for w, may_go in zip(widths, is_hideable, strict=False)]
    if headers[-1] == NOTES:  # a narrow sheet needs the room for its help
        widths[-1] = sure_widths[-1] = max(widths[-1], _LEAST_TABLE_WIDTH - sum(sure_widths[:-1]))
    prepare_page(page, TOPIC_COLOURS.get(sheet.topic, layout.GREY))
    for at, width in enumerate(widths):
        page.set_column(at, at, width)
    _draw_heading(page, formats, sheet, sure_widths)
    last_row = HEADER_ROW - 1 + len(table.rows) + (0 if is_settings else _SPARE_ROWS)
    drawn = rows_to_draw(cells)
    header = {"bold": True, "font_color": "#FFFFFF", "bg_color": f"#{layout.NAVY}", "valign": "top"}
    sides = [_side(column) for column in columns]
    header_formats = [
        formats(**header, text_wrap=True, align=side, indent=int(side == "left")) for side in sides
    ]
    page.add_table(
        HEADER_ROW - 1,
        0,
        last_row - len(table.rows) + drawn,  # `add_plain_rows` makes it whole
        len(headers) - 1,
        {
            "name": sheet.table_name,
            "style": "Table Style Light 1",
            "banded_rows": False,
            "autofilter": not is_settings,
            "columns": [
                {"header": h, "header_format": f}
                for h, f in zip(headers, header_formats, strict=True)
            ],
        },
    )
    frozen = {Shape.CHANGES: 1, Shape.YEARS_ACROSS: 3}.get(sheet.shape, len(sheet.keys) or 1)
    page.freeze_panes(HEADER_ROW, frozen)
    page.repeat_rows(HEADER_ROW - 1)
    if is_settings:
        _draw_settings(page, formats, table, widths)
        return None
    page.set_row(HEADER_ROW - 1, header_height_pt)
    hints = [_hint(column) for column in columns]
    page.set_row(
        HEADER_ROW - 2,
        max(wrapped_height_pt(h, w * 1.3 - 2) for h, w in zip(hints, widths, strict=True)) * 0.8,
    )
    hint = {"font_size": 8, "italic": True, "font_color": "#6B6B6B", "valign": "bottom"}
    styles = [_cell_format(formats, column, cells[at]) for at, column in enumerate(columns)]
    for at, column in enumerate(columns):
        page.write_string(
            HEADER_ROW - 2,
            at,
            hints[at],
            formats(**hint, text_wrap=True, align=sides[at], indent=int(sides[at] == "left")),
        )
        for row, value in enumerate(cells[at][:drawn], HEADER_ROW):
            write_value(page, row, at, value, styles[at])
        for row in range(last_row - _SPARE_ROWS + 1, last_row + 1):
            write_value(page, row, at, None, styles[at])
        if column:
            _validate(page, column, HEADER_ROW, max(last_row, _VALIDATED_ROWS), at)
            page.data_validation(
                HEADER_ROW - 1,
                at,
                HEADER_ROW - 1,
                at,
                {
                    "validate": "any",
                    "input_title": column.label[:32],
                    "input_message": sheet.full_help(column),
                    **unit_list(column, headers[at], sheet.full_help(column)),
                },
            )
    if headers[-1] == NOTES:
        for row, text in enumerate(cells[-1], HEADER_ROW):
            if text and text_width(str(text)) > widths[-1]:
                page.set_row(row, wrapped_height_pt(str(text), widths[-1]))
    return PlainRows(HEADER_ROW + 1 + drawn, [each[drawn:] for each in cells], styles)


def _columns(sheet: Sheet, headers: Sequence[str]) -> list[Column | None]:
    """The declaration behind each header; None for Notes."""
    if sheet is FULL_YEAR:
        return [_on_full_year(header) for header in headers]
    named = len(headers) - len(sheet.fixed_columns) - (headers[-1] == NOTES)
    series = [sheet.columns[0]] * named if sheet.shape is Shape.SERIES else []
    series += [VALUE] * named if sheet.shape is Shape.YEARS_ACROSS else []
    return [*sheet.fixed_columns, *series, None][: len(headers)]


def _on_full_year(header: str) -> Column | None:
    """Each block of series has its own columns of time."""
    date, role = FULL_YEAR.keys[0], role_of(header)
    if role is None:
        return None if header == NOTES else FULL_YEAR.columns[0]
    return date if role == "date" else replace(date, number_format="0")


def _draw_heading(page: Any, formats: Formats, sheet: Sheet, widths: Sequence[float]) -> None:
    page.write_string(0, 0, sheet.name, formats.title())
    ends = (at for at in range(1, len(widths)) if sum(widths[: at + 1]) >= _LEAST_HELP_WIDTH)
    last = next(ends, len(widths) - 1)  # beyond the Table, it would be cut off in print
    style = formats(font_color=f"#{layout.GREY}", text_wrap=True, valign="top")
    page.merge_range(1, 0, 1, last, sheet.help, style)
    page.set_row(1, wrapped_height_pt(sheet.help, sum(widths[: last + 1])))


def _draw_settings(page: Any, formats: Formats, table: Table, widths: Sequence[float]) -> None:
    rule = {"bottom": 1, "bottom_color": "#E4E4E4"}
    for row, (column, (name, value, text, _)) in enumerate(
        zip(_settings_in(table), table.rows, strict=True), HEADER_ROW
    ):
        page.write_string(row, 0, name, formats(bold=True, indent=1, **rule))
        style = formats(
            **INPUT_STYLE, num_format=column.number_format, align="left", text_wrap=True, indent=1
        )
        write_value(page, row, 1, value, style)
        page.write_string(
            row, 2, text, formats(font_color=f"#{layout.GREY}", text_wrap=True, indent=1, **rule)
        )
        page.write_blank(row, 3, None, _cell_format(formats, None, ()))
        heights = (
            wrapped_height_pt(str(text), widths[2]),
            wrapped_height_pt(str(value), widths[1]),
        )
        page.set_row(row, max(heights) + 3)
        _validate(page, column, row, row, 1)
        if units := unit_list(column, column.header):
            page.data_validation(row, 0, row, 0, units)


def _side(column: Column | None) -> str:
    return "right" if column and column.kind in (Kind.NUMBER, Kind.NUMBER_OR_PROFILE) else "left"


def _hint(column: Column | None) -> str:
    return f"blank: {column.blank}" if column and column.blank else ""


def _number_format(column: Column, values: Sequence[object]) -> str:
    if column.number_format != "General":
        return column.number_format
    numbers = [value for value in set(values) if isinstance(value, int | float)]
    largest = max(map(abs, numbers), default=0)
    has_many_digits = any(value != round(value, 3) for value in numbers)
    if largest >= 100_000 or (largest >= 1000 and not any(v % 1 for v in numbers)):
        return "#,##0"
    return (
        ("#,##0.0" if largest >= 100 else "0.000")
        if has_many_digits and largest >= 0.01
        else "General"
    )


def _cell_format(formats: Formats, column: Column | None, values: Sequence[object]) -> Any:
    if column is None:
        return formats(
            **{**INPUT_STYLE, "font_color": f"#{layout.GREY}"},
            text_wrap=True,
            align="left",
            indent=1,
        )
    if _side(column) == "right":
        number_format = in_any_unit(column, _number_format(column, values))
        return formats(**INPUT_STYLE, num_format=number_format, align="right")
    # As text, a name such as 1-2 does not turn into a date.
    return formats(
        **INPUT_STYLE,
        num_format="@" if column.kind is Kind.NAME or column.number_format == "@" else "General",
        align="left",
        indent=1,
    )


def _width(header: str, column: Column | None, values: Sequence[object]) -> float:
    if column is None:
        return _NOTES_WIDTH if any(values) else 24
    distinct = set(values)
    texts = {value for value in distinct if isinstance(value, str)}
    largest = max((abs(value) for value in distinct if isinstance(value, int | float)), default=0)
    words = widest([*header.split(), *column.choices]) + 2
    hint = round(text_width(_hint(column)) / 3.4)  # on three lines of small print, at most
    texts |= {column.number_format} if "yyyy" in column.number_format else set()
    texts |= set(catalogue().changeable) if column.kind is Kind.INPUT else set()
    return max(widest([*texts, f"-{largest:,.1f}"], 12) + 1, words, hint)


def _fitted_to_headers(
    headers: Sequence[str], widths: Sequence[float]
) -> tuple[list[float], float]:
    """Widths at which no header breaks inside its unit, and the height of the headers' row."""
    tab = Tab("", widths, blocks=[Block(HEADER_ROW, 1, headers, (), [()] * len(headers), "Table")])
    fit_headers(tab)
    return list(tab.widths), tab.heights_pt[HEADER_ROW]


def write_value(page: Any, row: int, column: int, value: object, style: Any) -> None:
    """Never `page.write`, which would turn text such as =1+1 into a formula."""
    if isinstance(value, str):
        page.write_string(row, column, value, style)
    elif value is None:
        page.write_blank(row, column, None, style)
    else:
        page.write_number(row, column, value, style)


def _validate(page: Any, column: Column, first_row: int, last_row: int, at: int) -> None:
    """Dropdowns only warn: a name may be typed before it is listed."""
    if column.kind is Kind.CHOICE or column.suggested:
        source: object = list(column.choices or column.suggested)
    elif column.key in by_year_sheet.LISTS:
        source = f"={by_year_sheet.LISTS[column.key]}"
    elif column.kind is Kind.INPUT:
        source = "=List_Inputs"
    elif column.refers and column.kind is not Kind.NUMBER:
        source = f"={list_name(column.refers)}"
    else:
        return
    page.data_validation(
        first_row,
        at,
        last_row,
        at,
        {
            "validate": "list",
            "source": source,
            "error_type": "warning",
            "show_error": column.kind in (Kind.CHOICE, Kind.REFERENCE) and not column.takes_groups,
            "error_title": "Not in the list",
            "error_message": "This is not in the list. Keep it?",
        },
    )


def _settings_in(table: Table) -> list[Column]:
    """A setting that is not listed has a row only if it is given."""
    found = find_columns(catalogue().settings.columns, [str(row[0]) for row in table.rows])
    by_row = {at: catalogue().column_of[key] for key, rows in found.items() for at in rows}
    return [by_row[at] for at in range(len(table.rows))]
