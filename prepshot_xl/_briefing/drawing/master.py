"""The slide master and its layouts, made over from those that python-pptx ships."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from pptx import Presentation
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from ..._results.colours import PALETTE
from ..._results.layout import GREY, NAVY, PALE
from .text import Box

WIDTH, HEIGHT, LEFT, INNER = 960, 540, 44, 872
INK, WHITE = "222222", "FFFFFF"
BULLET_PT, POINT_GAP = 16, 0.6  # the indent; and between points, in ems
OPENING, BESIDE, BENEATH = "Opening", "Points beside", "Points beneath"
_BAND_PT = 168


class Holder(NamedTuple):
    """A placeholder."""

    kind: str
    number: int
    box: Box
    sizes: Sequence[int]  # the usual one first
    colour: str = INK
    anchor: str = "t"
    is_bold: bool = False


_COMMON = {
    "Title": Holder("title", 0, Box(LEFT, 44, INNER, 66), (26, 24, 22, 20, 18), NAVY, "t", True),
    "Points": Holder("body", 1, Box(676, 128, 240, 340), (16, 15, 14, 13, 12, 11)),
    "Topic": Holder("body", 13, Box(LEFT, 22, 700, 20), (14, 12, 10), GREY),
    "Note": Holder("body", 14, Box(LEFT, 474, INNER, 30), (11, 10, 9), GREY, "b"),
    "Footer": Holder("ftr", 11, Box(LEFT, 513, 800, 16), (10, 9, 8), GREY),
    "Slide number": Holder("sldNum", 12, Box(866, 513, 50, 16), (10,), GREY),
}
LAYOUTS: Mapping[str, Mapping[str, Holder]] = {
    OPENING: _COMMON
    | {
        "Title": Holder("title", 0, Box(LEFT, 62, INNER, 90), (34, 30, 26, 22), WHITE, "t", True),
        "Topic": Holder("body", 13, Box(LEFT, 28, 700, 26), (20, 16, 12, 10), PALE),
        "Points": Holder("body", 1, Box(LEFT, 300, INNER, 176), (18, 16, 14, 12)),
    },
    BESIDE: _COMMON,
    BENEATH: _COMMON | {"Points": Holder("body", 1, Box(LEFT, 396, INNER, 78), (16, 14, 12, 11))},
}


def blank_deck() -> Any:
    deck = Presentation()
    deck.slide_width, deck.slide_height = Pt(WIDTH), Pt(HEIGHT)
    deck.element.sldSz.attrib.pop("type", None)  # it says 4:3
    for owner in (deck.part, deck.part.package):
        for key, link in list(owner._rels.items()):
            if link.reltype.endswith(("printerSettings", "thumbnail", "extended-properties")):
                owner._rels.pop(key)
    layouts = list(deck.slide_layouts)
    for unused in layouts[len(LAYOUTS) :]:
        deck.slide_layouts.remove(unused)
    on_master = {name: each for name, each in _COMMON.items() if name not in ("Topic", "Note")}
    _fill(deck.slide_master, on_master, _bar(Box(LEFT, 508, INNER, 0.75), "D9D9D9"))
    for layout, (name, holders) in zip(layouts, LAYOUTS.items(), strict=False):
        layout.element.attrib.pop("type", None)
        layout.name = name
        _fill(layout, holders, _bar(Box(0, 0, WIDTH, _BAND_PT if name == OPENING else 8), NAVY))
    _recolour(deck.slide_master.part)
    return deck


def _fill(owner: Any, holders: Mapping[str, Holder], bar: str) -> None:
    tree = owner.shapes._spTree
    for shape in list(owner.shapes):
        tree.remove(shape.element)
    shapes = (_placeholder(at, *each) for at, each in enumerate(holders.items(), 3))
    for at, xml in enumerate((bar, *shapes), 2):  # after the tree's own properties
        tree.insert(at, parse_xml(xml))


def _place(box: Box) -> str:
    left, top, width, height = box.emu
    return (
        f'<a:xfrm><a:off x="{left}" y="{top}"/><a:ext cx="{width}" cy="{height}"/></a:xfrm>'
        '<a:prstGeom prst="rect"><a:avLst/></a:prstGeom>'
    )


def _paint(colour: str) -> str:
    return f'<a:solidFill><a:srgbClr val="{colour}"/></a:solidFill>'


def _bar(box: Box, colour: str) -> str:
    return (
        f'<p:sp {nsdecls("p", "a")}><p:nvSpPr><p:cNvPr id="2" name="Bar"/><p:cNvSpPr/>'
        f'<p:nvPr userDrawn="1"/></p:nvSpPr><p:spPr>{_place(box)}{_paint(colour)}'
        "<a:ln><a:noFill/></a:ln></p:spPr></p:sp>"
    )


def _placeholder(number: int, name: str, holder: Holder) -> str:
    has_bullets, is_number = name == "Points", holder.kind == "sldNum"
    indent = Pt(BULLET_PT * has_bullets)
    level = (
        f'<a:lvl1pPr marL="{indent}" indent="{-indent}" algn="{"r" if is_number else "l"}">'
        f'<a:spcBef><a:spcPts val="0"/></a:spcBef>{"" if has_bullets else "<a:buNone/>"}'
        f'<a:defRPr sz="{100 * holder.sizes[0]}" b="{holder.is_bold:d}">{_paint(holder.colour)}'
        "</a:defRPr></a:lvl1pPr>"
    )
    words = number_field("#") if is_number else f"<a:r><a:t>{name}</a:t></a:r>"
    return (
        f'<p:sp {nsdecls("p", "a")}><p:nvSpPr><p:cNvPr id="{number}" name="{name}"/>'
        '<p:cNvSpPr><a:spLocks noGrp="1"/></p:cNvSpPr>'
        f'<p:nvPr><p:ph type="{holder.kind}" idx="{holder.number}"/></p:nvPr></p:nvSpPr>'
        f"<p:spPr>{_place(holder.box)}</p:spPr><p:txBody>"
        f'<a:bodyPr lIns="0" tIns="0" rIns="0" bIns="0" anchor="{holder.anchor}"><a:normAutofit/>'
        f"</a:bodyPr><a:lstStyle>{level}</a:lstStyle><a:p>{words}</a:p></p:txBody></p:sp>"
    )


def number_field(shown: object) -> str:
    return (
        f'<a:fld {nsdecls("a")} id="{{5C1F0E52-7B0A-4D3E-9A61-2F8D4B7C9E10}}" type="slidenum">'
        f"<a:t>{shown}</a:t></a:fld>"
    )


def _recolour(master: Any) -> None:
    """So that what a planner adds to a slide has the same colours."""
    (theme,) = (each.target_part for each in master.rels.values() if "/theme" in each.reltype)
    accents = {f"accent{number}": colour for number, colour in enumerate(PALETTE[:6], 1)}
    xml = theme.blob.decode()
    for name, colour in {"dk2": NAVY, "lt2": PALE, **accents}.items():
        xml = re.sub(rf'(<a:{name}>\s*<a:srgbClr val=")\w+', rf"\g<1>{colour}", xml)
    theme.blob = xml.encode()
