"""Our cell styles, applied in live Excel."""

from typing import Any

from xlwings.constants import HAlign, UnderlineStyle, VAlign

from .._results.layout import TEXT, Style

_ALIGN = {
    "left": HAlign.xlHAlignLeft,
    "center": HAlign.xlHAlignCenter,
    "right": HAlign.xlHAlignRight,
}


def colour_number(hex_colour: str) -> int:
    """Excel keeps red in the lowest byte."""
    return int.from_bytes(bytes.fromhex(hex_colour), "little")


class Formatter:
    def __init__(self, decimal_mark: str, thousands_mark: str) -> None:
        self._separators = str.maketrans({".": decimal_mark, ",": thousands_mark})

    def number_format(self, target: Any, code: str) -> None:
        """From outside Excel, `NumberFormat` is read by the user's locale on some machines only."""
        if code != "General":
            target.NumberFormatLocal = code.translate(self._separators)

    def apply(self, cells: Any, style: Style) -> None:
        """To cleared cells. Each call crosses to Excel's process, so defaults are skipped."""
        self.number_format(cells, style.number_format)
        cells.HorizontalAlignment = _ALIGN[style.align]
        cells.VerticalAlignment = VAlign.xlVAlignTop if style.top else VAlign.xlVAlignCenter
        if style.size != TEXT.size:
            cells.Font.Size = style.size
        if style.bold:
            cells.Font.Bold = True
        if style.colour != TEXT.colour:
            cells.Font.Color = colour_number(style.colour)
        if style.underline:
            cells.Font.Underline = UnderlineStyle.xlUnderlineStyleSingle
        if style.fill:
            cells.Interior.Color = colour_number(style.fill)
        if style.wrap:
            cells.WrapText = True
        if style.indent:
            cells.IndentLevel = style.indent
