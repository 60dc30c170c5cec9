"""Text that fits its box. PowerPoint shrinks text only when it is edited, so we measure it."""

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

from pptx.util import Pt

LINE = 1.22  # Calibri's line, in ems
_NOT_IN_XML = re.compile(r"[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


class Box(NamedTuple):
    """In points."""

    left: float
    top: float
    width: float
    height: float

    @property
    def emu(self) -> tuple[Any, ...]:
        return tuple(Pt(each) for each in self)


def clean(text: object) -> str:
    return _NOT_IN_XML.sub(" ", str(text))


def _ems(letter: str) -> float:
    """A little more than it takes in Calibri, or in the font that stands in for another script."""
    if unicodedata.east_asian_width(letter) in "WF" or letter in "MW@%…":
        return 1.0
    if letter in " .,:;'!|ijlI()ftr-":
        return 0.32
    return 0.84 if letter in "mw" else 0.68 if letter.isupper() or letter > "\u024f" else 0.53


def width_pt(text: str, size: float) -> float:
    return size * sum(map(_ems, text))


def line_count(text: str, size: float, room_pt: float) -> int:
    lines, used_pt = 1, 0.0
    for word in text.split(" "):
        own_pt = width_pt(word, size)
        if used_pt and used_pt + own_pt > room_pt:
            lines, used_pt = lines + 1, 0.0
        broken = max(0, math.ceil(own_pt / room_pt) - 1)
        lines, used_pt = lines + broken, used_pt + own_pt - broken * room_pt + width_pt(" ", size)
    return lines


def height_pt(paragraphs: Sequence[str], size: float, room_pt: float, gap: float = 0) -> float:
    """`gap` is between paragraphs, in ems."""
    lines = sum(line_count(each, size, room_pt) for each in paragraphs)
    return size * (LINE * lines + gap * (len(paragraphs) - 1))


def fitted(
    paragraphs: Sequence[str], box: Box, sizes: Sequence[int], gap: float = 0
) -> tuple[list[str], int]:
    """In the largest size that fits. If none does, the longest paragraphs lose their ends."""
    texts = [clean(each) for each in paragraphs]
    for size in sizes:
        if height_pt(texts, size, box.width, gap) <= box.height:
            return texts, size
    while height_pt(texts, size, box.width, gap) > box.height and max(map(len, texts)) > 12:
        at = texts.index(max(texts, key=len))
        texts[at] = f"{texts[at][:-8]}…"
    return texts, size
