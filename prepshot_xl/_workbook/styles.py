"""Adding our cell styles to a workbook's own, without changing or repeating any."""

from copy import deepcopy

from lxml import etree
from openpyxl.styles.numbers import BUILTIN_FORMATS_REVERSE

from .._results.layout import Style
from .package import MAIN, Element, Package, damaged

_FIRST_CUSTOM_FORMAT = 164
_SAME_IN_EVERY_LOCALE = ("General", "0", "0.00", "#,##0", "#,##0.00", "0%", "0.00%")


def _element(tag: str, *children: Element, **attributes: object) -> Element:
    element = etree.Element(f"{{{MAIN}}}{tag}", {k: str(v) for k, v in attributes.items()})
    element.extend(children)
    return element


def _signature(element: Element) -> object:
    return element.tag, sorted(element.attrib.items()), [_signature(child) for child in element]


class StyleSheet:
    def __init__(self, package: Package) -> None:
        parts = package.related(package.workbook_part, "styles")
        if not parts:
            raise damaged()
        self._package, self._part, self._root = package, parts[0], package.xml(parts[0])
        self._indices: dict[Style, int] = {}
        self._signatures: dict[str, list[object]] = {}  # members are only ever added
        self._adopted: dict[tuple[StyleSheet, int], int] = {}

    def index(self, style: Style) -> int:
        if style not in self._indices:
            self._indices[style] = self._position("cellXfs", self._format(style))
        return self._indices[style]

    def adopt(self, other: "StyleSheet", index: int) -> int:
        """The index here of another workbook's cell style."""
        if (other, index) not in self._adopted:
            style = other._copy("cellXfs", index)
            for kind in ("font", "fill", "border"):
                member = other._copy(f"{kind}s", int(style.get(f"{kind}Id", 0)))
                style.set(f"{kind}Id", str(self._position(f"{kind}s", member)))
            for custom in other._root.iterfind(f"{{{MAIN}}}numFmts/*"):
                if custom.get("numFmtId") == style.get("numFmtId"):
                    style.set("numFmtId", str(self._number_format(custom.get("formatCode"))))
                    break
            style.attrib.update({"xfId": "0", "applyFont": "1"})
            self._adopted[other, index] = self._position("cellXfs", style)
        return self._adopted[other, index]

    def adopt_dxf(self, other: "StyleSheet", index: int) -> int:
        """The same for the partial styles of Tables and conditional formats."""
        if self._root.find(f"{{{MAIN}}}dxfs") is None:
            earlier = self._root.iterchildren(f"{{{MAIN}}}cellXfs", f"{{{MAIN}}}cellStyles")
            list(earlier)[-1].addnext(_element("dxfs"))
        return self._position("dxfs", other._copy("dxfs", index))

    def _copy(self, collection: str, index: int) -> Element:
        return deepcopy(self._root.find(f"{{{MAIN}}}{collection}")[index])

    def _format(self, style: Style) -> Element:
        font = _element(
            "font",
            *[_element("b")] * style.bold,
            *[_element("u")] * style.underline,
            _element("sz", val=style.size),
            _element("color", rgb=f"FF{style.colour}"),
            _element("name", val="Calibri"),
        )
        solid = _element(
            "patternFill", _element("fgColor", rgb=f"FF{style.fill}"), patternType="solid"
        )
        alignment = _element(
            "alignment",
            horizontal=style.align,
            vertical="top" if style.top else "center",
            wrapText=int(style.wrap),
            indent=style.indent,
        )
        return _element(
            "xf",
            alignment,
            numFmtId=self._number_format(style.number_format),
            fontId=self._position("fonts", font),
            fillId=self._position("fills", _element("fill", solid)) if style.fill else 0,
            borderId=0,
            xfId=0,
            applyNumberFormat=1,
            applyFont=1,
            applyFill=1,
            applyAlignment=1,
        )

    def _number_format(self, code: str) -> int:
        if code in _SAME_IN_EVERY_LOCALE:
            return int(BUILTIN_FORMATS_REVERSE[code])
        if self._root.find(f"{{{MAIN}}}numFmts") is None:
            self._root.insert(0, _element("numFmts"))
        for known in self._root.find(f"{{{MAIN}}}numFmts"):
            if known.get("formatCode") == code:
                return int(known.get("numFmtId"))
        # Conditional formats number theirs from the same run.
        taken = [int(each.get("numFmtId")) for each in self._root.iter(f"{{{MAIN}}}numFmt")]
        number = max([_FIRST_CUSTOM_FORMAT - 1, *taken]) + 1
        self._position("numFmts", _element("numFmt", numFmtId=number, formatCode=code))
        return number

    def _position(self, collection: str, wanted: Element) -> int:
        members = self._root.find(f"{{{MAIN}}}{collection}")
        if members is None:
            raise damaged()
        signature = _signature(wanted)
        known = self._signatures.setdefault(collection, [])
        known += map(_signature, members[len(known) :])
        if signature in known:
            return known.index(signature)
        members.append(wanted)
        members.set("count", str(len(members)))
        self._package.touch(self._part)
        return len(members) - 1
