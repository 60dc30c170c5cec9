"""Comparing what arrived in the stand-in for Excel with what the file writer made."""

import openpyxl
from openpyxl.utils.escape import unescape


def _contents(sheet):
    """Each filled cell's value, type and look, and the sheet's Tables."""
    cells = {
        cell.coordinate: (
            unescape(cell.value) if cell.data_type == "s" else f"{cell.value:.15g}",
            cell.data_type,
            cell.number_format,
            bool(cell.font.b),
        )
        for row in sheet.iter_rows()
        for cell in row
        if cell.value is not None
    }
    return cells | dict(sheet.tables.items())


def _live_charts(excel, name):
    def place(cells):
        return f"'{cells.Worksheet.Name}'!{cells.Address}"

    return [
        (frame.Chart.ChartTitle.Text, [place(s.Values) for s in frame.Chart.SeriesCollection()])
        for frame in excel.charts(name)
    ]


def _filed_charts(sheet):
    return [
        (
            chart.title.tx.rich.p[0].r[0].t,
            [(s.val or s.yVal).numRef.f for layer in chart._charts for s in layer.series],
        )
        for chart in sheet._charts
    ]


def live_tabs(excel, names):
    book = openpyxl.load_workbook(excel.save_copy(excel.profile / "live.xlsm"))
    return {
        (name, key): found
        for name in names
        for key, found in (_contents(book[name]) | {"charts": _live_charts(excel, name)}).items()
    }


def filed_tabs(path, names):
    book = openpyxl.load_workbook(path)
    return {
        (name, key): found
        for name in names
        for key, found in (_contents(book[name]) | {"charts": _filed_charts(book[name])}).items()
    }
