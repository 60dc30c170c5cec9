"""Copying the template's sheets, cells, rules and names into a planner's workbook."""

import re
from collections.abc import Collection, Iterable
from copy import deepcopy
from itertools import count

from lxml import etree

from .._workbook.excel_tables import Area
from .._workbook.package import RELATION, Element, Package
from .._workbook.sheet_xml import code_name_in
from .._workbook.splice import insert_sheet, move_sheet_forward
from .._workbook.styles import StyleSheet
from .grid import Grid, child_in_order, tag
from .references import Reference, with_sheet_renamed
from .template import Template

BOOK_ORDER = (
    "fileVersion fileSharing workbookPr AlternateContent revisionPtr workbookProtection bookViews "
    "sheets functionGroups externalReferences definedNames calcPr oleSize customWorkbookViews "
    "pivotCaches smartTagPr smartTagTypes webPublishing fileRecoveryPr webPublishObjects extLst"
)
_LINK = f"{{{RELATION}}}id"
_SHAPES_IN_BLOCK = 1024


def defined_names(package: Package) -> list[Element]:
    return list(package.xml(package.workbook_part).iter(tag("definedName")))


def all_tables(package: Package) -> list[Element]:
    sheets = package.sheets().values()
    return [package.xml(part) for sheet in sheets for part in package.related(sheet, "table")]


def unused(name: str, taken: Iterable[str]) -> str:
    folded = set(map(str.casefold, taken))
    return next(each for n in count() if (each := name + "_" * n).casefold() not in folded)


class Transplant:
    def __init__(self, template: Template, package: Package) -> None:
        self.template, self.package = template, package
        # What the workbook calls the template's sheets that it has, and its names and Tables.
        self.sheet_names: dict[str, str] = {}
        self.names: dict[str, str] = {}
        self._styles, self._template_styles = StyleSheet(package), StyleSheet(template.package)

    def grid(self, sheet: str) -> Grid:
        """The workbook's counterpart of this sheet of the template."""
        return Grid(self.package, self.package.sheets()[self.sheet_names[sheet]])

    def taken_names(self) -> list[str]:
        names = [name.get("name") for name in defined_names(self.package)]
        return names + [table.get("displayName", "") for table in all_tables(self.package)]

    def formula(self, text: str) -> str:
        for ours, theirs in self.sheet_names.items():
            text = with_sheet_renamed(text, ours, theirs) if ours != theirs else text
        return re.sub(r'"[^"]*"|\w+', lambda word: self.names.get(word[0], word[0]), text)

    def cell(self, source: Grid, cell: Element) -> Element:
        copy = self.translated(cell)
        self._detach_cell(source, copy)
        return copy

    def _detach_cell(self, source: Grid, cell: Element) -> None:
        self._restyle(cell, "s")
        if cell.get("t") == "s":
            item: Element = deepcopy(source.string_item(cell))
            item.tag, cell[:] = tag("is"), [item]
            cell.set("t", "inlineStr")

    def _restyle(self, element: Element, key: str) -> None:
        if key in element.attrib:
            style = self._styles.adopt(self._template_styles, int(element.get(key)))
            element.set(key, str(style))

    def translated(self, element: Element) -> Element:
        """A copy that uses the workbook's names and highlights."""
        copy = deepcopy(element)
        for each in copy.iter(etree.Element):
            if each.text and each.tag in map(tag, ("f", "formula", "formula1", "formula2")):
                each.text = self.formula(each.text)
            for key, value in each.attrib.items():
                if key == "location":
                    each.set(key, self.formula(value))
                elif key.lower().endswith("dxfid"):
                    each.set(key, str(self._styles.adopt_dxf(self._template_styles, int(value))))
        return copy

    def validate(self, grid: Grid, rule: Element | None, area: Area) -> None:
        """Give the area the template's rule, unless it has one: Excel allows one to a cell."""
        if rule is not None and not any(map(area.overlaps, grid.ruled_areas("dataValidation"))):
            copy = self.translated(rule)
            copy.set("sqref", str(area))
            grid.add("dataValidations", copy)

    def add_sheet(self, name: str, after: str | None, references: Collection[Reference]) -> None:
        """`after` is the workbook's name for the sheet that it should follow."""
        source, package = self.template.grid(name), self.package
        root = self.translated(source.root)
        for cell in root.iter(tag("c")):
            self._detach_cell(source, cell)
        for element, key in (("row", "s"), ("col", "style")):
            for each in root.iter(tag(element)):
                self._restyle(each, key)
        for view in root.iter(tag("sheetView")):
            view.attrib.pop("tabSelected", None)  # typing would go to every selected sheet
        taken = [code_name_in(package, part) or "" for part in package.sheets().values()]
        for properties in root.iterfind(f"{tag('sheetPr')}[@codeName]"):
            properties.set("codeName", unused(properties.get("codeName"), taken))
        part = self.copy_part(source.part, root)
        self._list_sheet(name, part, _place_after(package, after, references))
        self.sheet_names[name] = name

    def bring_forward(
        self, name: str, after: str | None, references: Collection[Reference]
    ) -> None:
        """As `add_sheet` would place it, but never out of a run of sheets that is added up."""
        order = [each.casefold() for each in self.package.sheets()]
        old = order.index(self.sheet_names[name].casefold())
        new = _place_after(self.package, after, references)
        if new < old and not any(start <= old <= end for start, end in _runs(order, references)):
            move_sheet_forward(self.package, old, new)

    def copy_part(self, source_part: str, root: Element | None = None) -> str:
        """With all that it leads to."""
        source, package = self.template.package, self.package
        part = package.free_name(re.sub(r"\d*(\.\w+)$", r"{}\1", source_part))
        package.put(part, [source.read(source_part)], source.content_type(source_part))
        if part.endswith(".vml"):
            package.put(part, [self._with_unused_shape_ids(source.read(source_part))])
        elif part.endswith(".xml"):
            root = self.translated(source.xml(source_part)) if root is None else root
            if root.tag == tag("table"):
                self._name_table(root)
            links = {
                old: package.relate(part, self.copy_part(target), kind)
                for old, (kind, target) in source.relations(source_part).items()
            }
            for each in root.xpath("//@r:*", namespaces={"r": RELATION}):
                each.getparent().set(each.attrname, links[each])
            package.put(part, [etree.tostring(root)])
            package.xml(part)
            package.touch(part)
        return part

    def _name_table(self, table: Element) -> None:
        name = self.names.get(table.get("name")) or unused(table.get("name"), self.taken_names())
        parts = [part for part in self.package.parts() if "/tables/" in part]
        roots = [self.package.xml(part) for part in parts if part.endswith(".xml")]
        number = max(int(root.get("id", 0)) for root in [*roots, *all_tables(self.package)]) + 1
        table.attrib.update({"id": str(number), "name": name, "displayName": name})

    def _with_unused_shape_ids(self, drawing: bytes) -> bytes:
        """Each such drawing numbers its shapes from a block that no other may use."""
        others = [self.package.read(p) for p in self.package.parts() if p.endswith(".vml")]
        ids = [int(n) for other in others for n in re.findall(rb"_x0000_s(\d+)", other)]
        block = max(ids, default=0) // _SHAPES_IN_BLOCK + 1
        numbers = count(block * _SHAPES_IN_BLOCK + 1)
        drawing = re.sub(rb'(idmap [^>]*data=")[^"]*', rb"\g<1>%d" % block, drawing)
        return re.sub(rb"_x0000_s\d+", lambda _: b"_x0000_s%d" % next(numbers), drawing)

    def _list_sheet(self, name: str, part: str, position: int) -> None:
        package, source = self.package, self.template.package
        book = package.xml(package.workbook_part)
        listing = list(source.xml(source.workbook_part).iter(tag("sheet")))
        index = [each.get("name") for each in listing].index(name)
        sheets, entry = book.find(tag("sheets")), deepcopy(listing[index])
        entry.set("sheetId", str(max(int(each.get("sheetId")) for each in sheets) + 1))
        entry.set(_LINK, package.relate(package.workbook_part, part, "worksheet"))
        insert_sheet(package, entry, position)
        for local in defined_names(source):
            if local.get("localSheetId") == str(index):
                self.define(local.get("name"), local.text, localSheetId=str(position))

    def define(self, name: str, meaning: str, **more: str) -> None:
        book = self.package.xml(self.package.workbook_part)
        names = child_in_order(book, "definedNames", BOOK_ORDER)
        etree.SubElement(names, tag("definedName"), name=name, **more).text = meaning
        self.package.touch(self.package.workbook_part)


def _place_after(package: Package, after: str | None, references: Collection[Reference]) -> int:
    """Never inside a run of sheets that a formula adds up, or it would be added too."""
    listing = package.xml(package.workbook_part).iter(tag("sheet"))
    order = [sheet.get("name").casefold() for sheet in listing]
    runs = _runs(order, references)
    first = order.index(after.casefold()) + 1 if after else 0
    return next(at for at in count(first) if not any(start < at <= end for start, end in runs))


def _runs(order: list[str], references: Collection[Reference]) -> list[list[int]]:
    """The first and last position of each run of sheets that a formula names."""
    return [
        sorted(map(order.index, each.sheets))
        for each in references
        if len(each.sheets) == 2 and set(each.sheets) <= set(order)
    ]
