"""The pieces of a chart's XML.

Every choice is spelt out, since what a missing element means depends on the program that last
saved the workbook. It may be read as smoothed lines, a colour for each point, white columns below
zero, rounded corners, a title over the plot, or no axes.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from xml.sax.saxutils import escape, quoteattr

from .._results.layout import GREY, NAVY, Block, is_number
from .._study.messages import column_letters
from .chart_style import FRAME_COLOUR, TEXT_PT, TITLE_PT, WHITE
from .package import DECLARATION

DRAWING = "http://schemas.openxmlformats.org/drawingml/2006"
X_AXIS, Y_AXIS = 50010001, 50010002
BOTH_AXES = f'<c:axId val="{X_AXIS}"/><c:axId val="{Y_AXIS}"/>'
_EMU_PER_PT, _QUARTER_TURN = 12700, 5400000
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_PLAIN_SHEET = re.compile(r"[A-Za-z]{4,}")  # a shorter name could be that of a column


def element(name: str, *children: str) -> str:
    return f"<c:{name}>{''.join(children)}</c:{name}>"


def values(**by_name: object) -> str:
    """Elements that hold one value each, in the order given."""
    return "".join(f'<c:{name} val="{value}"/>' for name, value in by_name.items())


def plain(text: object) -> str:
    return escape(_NOT_IN_XML.sub(" ", str(text)))


def fill(colour: str | None) -> str:
    return f'<a:solidFill><a:srgbClr val="{colour}"/></a:solidFill>' if colour else "<a:noFill/>"


def line(colour: str | None, width_pt: float = 0.75, dashed: bool = False) -> str:
    dash = f'<a:prstDash val="{"dash" if dashed else "solid"}"/>'
    width = round(width_pt * _EMU_PER_PT)
    return f'<a:ln w="{width}" cap="rnd">{fill(colour)}{dash}<a:round/></a:ln>'


def marker(shape: str | None, size_pt: int = 0, colour: str = "", edge: str = "") -> str:
    if not shape:
        return element("marker", values(symbol="none"))
    look = element("spPr", fill(colour), line(edge))
    return element("marker", values(symbol=shape, size=size_pt), look)


def _font(tag: str, size_pt: int, colour: str, bold: bool) -> str:
    return f'<a:{tag} sz="{size_pt * 100}" b="{int(bold)}">{fill(colour)}</a:{tag}>'


def text_look(colour: str = GREY, bold: bool = False, is_level: bool = False) -> str:
    """Unless it is level, Excel may slant an axis's labels to fit them.

    The turn is 1/60,000 of a degree. With none at all, LibreOffice squeezes every label in.
    """
    body = '<a:bodyPr rot="1" vert="horz"/>' if is_level else "<a:bodyPr/>"
    font = _font("defRPr", TEXT_PT, colour, bold)
    paragraph = f'<a:p><a:pPr>{font}</a:pPr><a:endParaRPr lang="en-US"/></a:p>'
    return element("txPr", body, "<a:lstStyle/>", paragraph)


def _text(text: str, body: str, size_pt: int, colour: str, bold: bool) -> str:
    default, font = (_font(tag, size_pt, colour, bold) for tag in ("defRPr", "rPr"))
    paragraphs = (
        f"<a:p><a:pPr>{default}</a:pPr><a:r>{font}<a:t>{plain(each)}</a:t></a:r></a:p>"
        for each in text.split("\n")
    )
    return element("tx", element("rich", f"<a:bodyPr {body}/><a:lstStyle/>", *paragraphs))


def _title(text: str, size_pt: int, colour: str, bold: bool, turn: int = 0, place: str = "") -> str:
    words = _text(text, f'rot="{turn}" vert="horz"', size_pt, colour, bold)
    return element("title", words, place, values(overlay=0))


def label_text(text: str, colour: str, bold: bool) -> str:
    return _text(text, 'wrap="none" anchor="ctr"', TEXT_PT, colour, bold)


def axis_title(text: str, is_upright: bool = False) -> str:
    return _title(text, TEXT_PT, GREY, False, -_QUARTER_TURN * is_upright) if text else ""


def number_format(code: str) -> str:
    return f'<c:numFmt formatCode={quoteattr(code)} sourceLinked="0"/>'


def scaling(
    lowest: float | None = None, highest: float | None = None, is_reversed: bool = False
) -> str:
    limits = {name: at for name, at in (("max", highest), ("min", lowest)) if at is not None}
    return element("scaling", values(orientation="maxMin" if is_reversed else "minMax", **limits))


def chart_space(title: str, plot: str, has_legend: bool, title_place: str = "") -> bytes:
    legend = element("legend", values(legendPos="b", overlay=0), text_look())
    chart = element(
        "chart",
        _title(title, TITLE_PT, NAVY, True, place=title_place),
        values(autoTitleDeleted=0),
        element("plotArea", plot, element("spPr", fill(None), line(None))),
        legend if has_legend else "",
        values(plotVisOnly=0, dispBlanksAs="gap"),  # a filter must not change the chart
    )
    return (
        f'{DECLARATION}<c:chartSpace xmlns:c="{DRAWING}/chart" xmlns:a="{DRAWING}/main">'
        f"{values(date1904=0, lang='en-US', roundedCorners=0)}{chart}"
        f"{element('spPr', fill(WHITE), line(FRAME_COLOUR))}</c:chartSpace>"
    ).encode()


@dataclass(frozen=True)
class Cells:
    """References to the columns of a block, each with a copy of what its cells hold."""

    sheet: str
    block: Block

    def header(self, position: int) -> str:
        return self._reference("str", position, range(-1, 0), {0: self.block.headers[position]})

    def categories(self, position: int) -> str:
        if all(map(is_number, self.block.values[position])):
            return self.numbers(position)
        return self.texts(position)

    def texts(self, position: int, rows: range | None = None) -> str:
        rows, held = self._held(position, rows)
        filled = {at: each for at, each in held.items() if isinstance(each, str) or is_number(each)}
        return self._reference("str", position, rows, filled)

    def numbers(self, position: int, rows: range | None = None) -> str:
        rows, held = self._held(position, rows)
        filled = {at: f"{each:.16g}" for at, each in held.items() if is_number(each)}
        return self._reference("num", position, rows, filled)

    def _held(self, position: int, rows: range | None) -> tuple[range, dict[int, object]]:
        rows = rows or range(max(self.block.length, 1))
        return rows, dict(enumerate(self.block.values[position][rows.start : rows.stop]))

    def _reference(self, kind: str, position: int, rows: range, held: Mapping[int, object]) -> str:
        column = column_letters(self.block.column + position)
        ends = dict.fromkeys(f"${column}${self.block.row + 1 + at}" for at in (rows[0], rows[-1]))
        sheet = self.sheet.replace("'", "''")
        sheet = sheet if _PLAIN_SHEET.fullmatch(sheet) else f"'{sheet}'"
        cache = element(
            f"{kind}Cache",
            element("formatCode", "General") if kind == "num" else "",
            values(ptCount=len(rows)),
            *(f'<c:pt idx="{at}"><c:v>{plain(each)}</c:v></c:pt>' for at, each in held.items()),
        )
        return element(f"{kind}Ref", element("f", plain(f"{sheet}!{':'.join(ends)}")), cache)
