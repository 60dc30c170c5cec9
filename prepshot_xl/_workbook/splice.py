"""Putting a report into a workbook's package, and leaving all else in it as it is."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from lxml import etree
from openpyxl.utils.cell import column_index_from_string

from .._results.layout import Cell, Report, Tab
from .._results.tabs import is_current, tab_help
from .._study.messages import Place
from .chart_xml import chart_parts, drawing_xml
from .package import MAIN, RELATION, Element, Package, relations_part
from .result_tabs import START
from .sheet_xml import cell_xml, code_name_in, quoted_place, sheet_xml, table_xml
from .styles import StyleSheet
from .visibility import set_shown

STATUS_NAME = "Last_run"
_TYPE = "application/vnd.openxmlformats-officedocument."
_AFTER_CALCULATION = (
    "oleSize",
    "customWorkbookViews",
    "pivotCaches",
    "smartTagPr",
    "smartTagTypes",
    "webPublishing",
    "fileRecoveryPr",
    "webPublishObjects",
    "extLst",
)


def splice_report(package: Package, report: Report, stamps: Mapping[str, str]) -> None:
    """`report` is fitted to the workbook, and `stamps` are those of the result tabs now in it."""
    styles = StyleSheet(package)
    parts = {name.casefold(): part for name, part in package.sheets().items()}
    table_ids = _table_ids(package)  # a planner's slicers know our Tables by these
    code_names = {}
    for tab in report.tabs:
        if part := parts.get(tab.name.casefold()):
            code_names[tab.name] = _empty_sheet(package, part)
    taken = set(_table_ids(package))
    for tab in in_order(report.tabs):
        before = report.before.get(tab.name)
        part = parts.get(tab.name.casefold()) or _add_sheet(package, tab.name, before)
        _write_tab(package, part, tab, styles, code_names.get(tab.name), table_ids, taken)
        if tab.print_titles:
            _repeat_headers_in_print(package, tab)
    for name in stale_tabs(report, stamps):
        _set_cell(package, parts[name.casefold()], report.stale_stamps[name], styles)
    _set_status(package, report.status, styles)
    _mend_links(package, report.start_links)
    if report.shown:
        set_shown(package, report.shown)
    _recalculate_on_opening(package)


def in_order(tabs: Sequence[Tab]) -> list[Tab]:
    """So that tabs which are added before the same sheet fall in their fixed order."""
    order = {name: at for at, name in enumerate(tab_help())}
    return sorted(tabs, key=lambda tab: order.get(tab.name, -1))


def stale_tabs(report: Report, stamps: Mapping[str, str]) -> list[str]:
    """The tabs that the report leaves standing, though they show results of other inputs."""
    replaced = {tab.name for tab in report.tabs}
    return [
        name
        for name, stamp in stamps.items()
        if report.stale_stamp and name not in replaced and is_current(stamp)
        if not any(fingerprint in stamp for fingerprint in report.fingerprints)
    ]


def _table_ids(package: Package) -> dict[str, int]:
    sheets = package.sheets().values()
    tables = [package.xml(part) for sheet in sheets for part in package.related(sheet, "table")]
    return {table.get("displayName", "").casefold(): int(table.get("id", 0)) for table in tables}


def _empty_sheet(package: Package, part: str) -> str | None:
    """Remove what hangs on a sheet that is to be replaced. Returns its name in VBA."""
    if relations_part(part) in package:
        package.unrelate(part, [link.get("Id") for link in package.xml(relations_part(part))])
    book = package.workbook_part
    chains = [key for key, (kind, _) in package.relations(book).items() if kind == "calcChain"]
    # Excel rebuilds a missing chain of formulas, but calls one that lists lost cells damaged.
    if chains and any(re.search(rb"<f[ >/]", chunk) for chunk in package.chunks(part)):
        package.unrelate(book, chains)
    return code_name_in(package, part)


def _add_sheet(package: Package, name: str, before: str | None) -> str:
    part = package.free_name("xl/worksheets/sheet{}.xml")
    package.put(part, [], f"{_TYPE}spreadsheetml.worksheet+xml")
    book = package.xml(package.workbook_part)
    sheets = book.find(f"{{{MAIN}}}sheets")
    position = next((at for at, s in enumerate(sheets) if s.get("name") == before), len(sheets))
    entry = etree.SubElement(
        sheets,
        f"{{{MAIN}}}sheet",
        {
            "name": name,
            "sheetId": str(max(int(sheet.get("sheetId")) for sheet in sheets) + 1),
            f"{{{RELATION}}}id": package.relate(package.workbook_part, part, "worksheet"),
        },
    )
    insert_sheet(package, entry, position)
    return part


def insert_sheet(package: Package, entry: Element, position: int) -> None:
    """Put it in the workbook's list of sheets, and mend all that counts sheets by position."""
    book = package.xml(package.workbook_part)
    book.find(f"{{{MAIN}}}sheets").insert(position, entry)
    for view in book.iter(f"{{{MAIN}}}workbookView"):
        view.set("activeTab", view.get("activeTab", "0"))
    for each in book.xpath("//@localSheetId | //@activeTab | //@firstSheet[. > 0]"):
        each.getparent().set(each.attrname, str(int(each) + (int(each) >= position)))
    package.touch(package.workbook_part)


def move_sheet_forward(package: Package, old: int, new: int) -> None:
    """From one position in the workbook's list of sheets to an earlier one."""
    book = package.xml(package.workbook_part)
    sheets = book.find(f"{{{MAIN}}}sheets")
    sheets.insert(new, sheets[old])
    for each in book.xpath("//@localSheetId | //@activeTab | //@firstSheet[. > 0]"):
        at = int(each)
        each.getparent().set(each.attrname, str(new if at == old else at + (new <= at < old)))
    package.touch(package.workbook_part)


def _write_tab(
    package: Package,
    part: str,
    tab: Tab,
    styles: StyleSheet,
    code_name: str | None,
    table_ids: dict[str, int],
    taken: set[str],
) -> None:
    tables = []
    for block in tab.blocks:
        if name := block.name:
            while name.casefold() in taken:  # a Table on one of the planner's sheets has it
                name += "_"
            taken.add(name.casefold())
            identifier = table_ids.setdefault(name.casefold(), max([0, *table_ids.values()]) + 1)
            table = package.free_name("xl/tables/table{}.xml")
            content_type = f"{_TYPE}spreadsheetml.table+xml"
            package.put(table, [table_xml(block, name, identifier)], content_type)
            tables.append(package.relate(part, table, "table"))
    drawing_id = None
    if tab.charts:
        drawing, chart_ids = package.free_name("xl/drawings/drawing{}.xml"), []
        for content in chart_parts(tab.charts):
            chart = package.free_name("xl/charts/chart{}.xml")
            package.put(chart, [content], f"{_TYPE}drawingml.chart+xml")
            chart_ids.append(package.relate(drawing, chart, "chart"))
        package.put(
            drawing, [drawing_xml(tab.charts, chart_ids, tab.widths)], f"{_TYPE}drawing+xml"
        )
        drawing_id = package.relate(part, drawing, "drawing")
    package.put(part, sheet_xml(tab, styles, code_name, drawing_id, tables))


def _repeat_headers_in_print(package: Package, tab: Tab) -> None:
    """Unless the planner has chosen what to repeat."""
    book = package.xml(package.workbook_part)
    position = str([name.casefold() for name in package.sheets()].index(tab.name.casefold()))
    marks = {"name": "_xlnm.Print_Titles", "localSheetId": position}
    if any(marks.items() <= dict(n.attrib).items() for n in book.iter(f"{{{MAIN}}}definedName")):
        return
    names = _child(book, "definedNames", ("calcPr", *_AFTER_CALCULATION))
    titles = etree.SubElement(names, f"{{{MAIN}}}definedName", marks)
    titles.text = quoted_place(Place(tab.name, tab.print_titles))
    package.touch(package.workbook_part)


def _child(book: Element, name: str, followers: Sequence[str]) -> Element:
    """It is made if there is none, before the elements that must follow it."""
    child = book.find(f"{{{MAIN}}}{name}")
    if child is None:
        child = etree.Element(f"{{{MAIN}}}{name}")
        later = (at for at, each in enumerate(book) if etree.QName(each).localname in followers)
        book.insert(next(later, len(book)), child)
    return child


def _set_status(package: Package, status: Cell, styles: StyleSheet) -> None:
    names = package.xml(package.workbook_part).iterfind(f".//{{{MAIN}}}definedName")
    target = next((name.text or "" for name in names if name.get("name") == STATUS_NAME), "")
    if match := re.fullmatch(r"'?(.+?)'?!\$([A-Z]+)\$(\d+)", target):
        cell = replace(status, row=int(match[3]), column=column_index_from_string(match[2]))
        if part := package.sheets().get(match[1].replace("''", "'")):
            _set_cell(package, part, cell, styles)


def _mend_links(package: Package, links: Mapping[str, Place]) -> None:
    if links:
        part = package.sheets()[START]
        for link in package.xml(part).iter(f"{{{MAIN}}}hyperlink"):
            if place := links.get(link.get("ref", "").partition(":")[0]):
                link.set("location", quoted_place(place))
        package.touch(part)


def _set_cell(package: Package, part: str, cell: Cell, styles: StyleSheet) -> None:
    """Change one cell near the top of a sheet of any size."""
    new, chunks = cell_xml(cell, styles).encode(), package.original_chunks(part)
    first = next(chunks)
    reference = new.split(b'"')[1]
    if old := re.search(rb'<c r="%s"[^>]*?(/>|>.*?</c>)' % reference, first, re.S):
        first = first if b"<f" in old[0] else first[: old.start()] + new + first[old.end() :]
    elif cell.column == 1:
        first = _with_first_cell(first, cell.row, new)

    def content() -> Iterator[bytes]:
        yield first
        yield from chunks

    package.put(part, content())


def _with_first_cell(xml: bytes, row: int, cell: bytes) -> bytes:
    for tag in re.finditer(rb'(<row r="(\d+)"[^>]*?)(/?)>|</sheetData>', xml):
        if tag[2] and int(tag[2]) == row:
            return (
                xml[: tag.start()]
                + tag[1]
                + b">"
                + cell
                + b"</row>" * len(tag[3])
                + xml[tag.end() :]
            )
        if not tag[2] or int(tag[2]) > row:
            return xml[: tag.start()] + b'<row r="%d">%s</row>' % (row, cell) + xml[tag.start() :]
    return xml


def _recalculate_on_opening(package: Package) -> None:
    """The planner's formulas that point at results still hold the old values."""
    calculation = _child(package.xml(package.workbook_part), "calcPr", _AFTER_CALCULATION)
    if calculation.get("fullCalcOnLoad") not in ("1", "true"):
        calculation.set("fullCalcOnLoad", "1")
        package.touch(package.workbook_part)
