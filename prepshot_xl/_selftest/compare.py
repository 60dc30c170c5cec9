"""The tabs that were written into a live Excel, against those that the file writer made."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import openpyxl

from .._results.layout import STAMP_ROW
from .._results.tabs import is_current

_TOLERANCE = 1e-9  # both hold the same plan; a file keeps 15 digits of it
_STAMP = f"A{STAMP_ROW}"  # it holds the time
_X_AXIS, _Y_AXIS = 1, 2
Cells = dict[str, Any]  # openpyxl's, by reference


def result_sheets(path: Path) -> dict[str, Any]:
    """Those that hold results which are not out of date."""
    book = openpyxl.load_workbook(path)
    return {sheet.title: sheet for sheet in book if is_current(str(sheet[_STAMP].value))}


def cell_differences(live: dict[str, Any], filed: dict[str, Any]) -> Iterator[str]:
    for name, sheet in filed.items():
        if name not in live:
            yield f"{name} is missing, or not marked as current"
            continue
        for what, found, right in (
            ("Tables", sorted(live[name].tables.items()), sorted(sheet.tables.items())),
            ("merged cells", _merged(live[name]), _merged(sheet)),
            ("the state", live[name].sheet_state, sheet.sheet_state),
            ("frozen rows", _frozen_rows(live[name]), _frozen_rows(sheet)),
        ):
            if found != right:
                yield f"{name} has {what} {found}, not {right}"
        yield from _differing_cells(name, _filled(live[name]), _filled(sheet))


def chart_differences(book: Any, filed: dict[str, Any]) -> Iterator[str]:
    """`book` is Excel's own object, so these are the numbers that it draws."""
    for name, sheet in filed.items():
        drawn = [frame.Chart for frame in book.Worksheets(name).ChartObjects()]
        if len(drawn) != len(sheet._charts):
            yield f"{name} has {len(drawn)} charts, not {len(sheet._charts)}"
            continue
        for chart, model in zip(drawn, sheet._charts, strict=True):
            title = model.title.tx.rich.p[0].r[0].t
            found = [list(series.Values) for series in chart.SeriesCollection()]
            if title != chart.ChartTitle.Text:
                yield f'{name} has "{chart.ChartTitle.Text}" in place of "{title}"'
            elif not _is_same(found, _series_values(model, sheet.parent)):
                yield f'"{title}" on {name} draws other numbers'
            else:
                yield from (
                    f'"{title}" on {name} {how}' for how in _other_looks(chart, model, sheet)
                )


def _other_looks(chart: Any, model: Any, sheet: Any) -> Iterator[str]:
    for series, filed in zip(chart.SeriesCollection(), _series(model), strict=True):
        if filed.smooth is False and series.Smooth:
            yield "has a smoothed line"
        if filed.xVal and not _is_same(list(series.XValues), _drawn(filed.xVal, sheet.parent)):
            yield "has points in other places"
        # A drawing's labels are listed to the right of their points.
        for number, text in enumerate(
            _drawn(filed.yVal, sheet.parent, 1) if filed.dLbls else (), 1
        ):
            if _words(series.DataLabels(number).Text) != _words(text):
                yield f'lacks the label "{text}"'
    for kind, filed in ((_X_AXIS, model.x_axis), (_Y_AXIS, model.y_axis)):
        for end, limit in (("Minimum", filed.scaling.min), ("Maximum", filed.scaling.max)):
            if limit is not None and not _is_same(getattr(chart.Axes(kind), f"{end}Scale"), limit):
                yield f"has an axis whose {end.lower()} is not {limit:g}"


def too_narrow(book: Any, filed: dict[str, Any]) -> Iterator[str]:
    """Cells that show ####. Each look is a call to Excel, so only the widest numbers get one."""
    for name, sheet in filed.items():
        alike: dict[tuple[int, str], list[tuple[float, str]]] = {}
        for reference, cell in _filled(sheet).items():
            if _is_number(cell.value):
                key = (cell.column, cell.number_format)
                alike.setdefault(key, []).append((cell.value, reference))
        widest = {pick(numbers)[1] for numbers in alike.values() for pick in (min, max)}
        shown = book.Worksheets(name)
        yield from (f"{name}!{at}" for at in sorted(widest) if "##" in shown.Range(at).Text)


def _differing_cells(name: str, live: Cells, filed: Cells) -> Iterator[str]:
    for reference in {**filed, **live}:
        found, right = _traits(live.get(reference)), _traits(filed.get(reference))
        if trait := next((key for key in right if not _is_same(found[key], right[key])), None):
            yield f"{name}!{reference} has {trait} {found[trait]!r}, not {right[trait]!r}"


def _traits(cell: Any) -> dict[str, object]:
    if cell is None:
        return {"value": None}
    return {
        "value": cell.value,
        "type": cell.data_type,
        # Excel rewrites the quoting of a format's plain text.
        "format": cell.number_format.replace("\\", "").replace('"', ""),
        "bold": bool(cell.font.b),
        "fill": str(cell.fill.fgColor.rgb)[-6:] if cell.fill.fill_type else None,
    }


def _filled(sheet: Any) -> Cells:
    cells = (cell for row in sheet.iter_rows() for cell in row if cell.value not in (None, ""))
    return {cell.coordinate: cell for cell in cells if cell.coordinate != _STAMP}


def _merged(sheet: Any) -> list[str]:
    return sorted(map(str, sheet.merged_cells.ranges))


def _frozen_rows(sheet: Any) -> int:
    pane = sheet.sheet_view.pane
    return int(pane.ySplit or 0) if pane else 0


def _series(chart: Any) -> list[Any]:
    return [series for layer in chart._charts for series in layer.series]


def _series_values(chart: Any, book: Any) -> list[list[object]]:
    return [_drawn(series.val or series.yVal, book) for series in _series(chart)]


def _drawn(source: Any, book: Any, columns_on: int = 0) -> list[object]:
    sheet, _, area = source.numRef.f.replace("$", "").rpartition("!")
    cells = book[sheet.strip("'")][area]
    cells = [row[0] for row in cells] if isinstance(cells, tuple) else [cells]
    return [cell.offset(column=columns_on).value for cell in cells]


def _words(label: object) -> list[str]:
    return str(label).replace("|", " ").split()


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _is_same(found: Any, right: Any) -> bool:
    if isinstance(found, list) and isinstance(right, list):
        return len(found) == len(right) and all(map(_is_same, found, right))
    if _is_number(found) and _is_number(right):
        return math.isclose(found, right, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE)
    return bool(found == right)
