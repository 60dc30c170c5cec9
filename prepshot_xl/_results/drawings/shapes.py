"""What a drawing is made of. Lengths are in pixels at 96 an inch, from its top left corner."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..layout import text_width

Point = tuple[float, float]
_DIGIT_PX, _LINE_PX = 6.2, 15  # labels are in Calibri of 9 points
_NAME_WIDTH, _NAME_LINES = 22, 3
_MARGIN_PX, _PADDING_PX = 16, 9
_NEST_PX = 4.5  # an arrowhead's triangles are this much smaller each, and their strokes overlap
SHORTENED = "Very long names are shortened in the middle."


class Pen(NamedTuple):
    colour: str
    width_pt: float = 1.25
    dashed: bool = False


class Stroke(NamedTuple):
    """Straight from each point to the next."""

    points: Sequence[Point]
    pen: Pen


class Label(NamedTuple):
    """Lines of text, centred on a point both ways."""

    x: float
    y: float
    lines: Sequence[str]
    bold: bool = False


class Area(NamedTuple):
    x: float  # of its centre
    y: float
    width: float
    height: float

    def grown(self, by: float) -> "Area":
        return self._replace(width=self.width + 2 * by, height=self.height + 2 * by)

    def overlaps(self, other: "Area") -> bool:
        return (
            2 * abs(self.x - other.x) < self.width + other.width
            and 2 * abs(self.y - other.y) < self.height + other.height
        )

    def is_crossed_by(self, start: Point, end: Point) -> bool:
        dx, dy = end[0] - start[0], end[1] - start[1]
        if not self.overlaps(Area(start[0] + dx / 2, start[1] + dy / 2, abs(dx), abs(dy))):
            return False
        aside = abs(dx * (self.y - start[1]) - dy * (self.x - start[0]))
        return 2 * aside < abs(dx) * self.height + abs(dy) * self.width


@dataclass(frozen=True)
class Drawing:
    title: str  # not within its size
    width_px: int
    height_px: int
    strokes: Sequence[Stroke]
    labels: Sequence[Label]


class Drawn(NamedTuple):
    drawings: list[Drawing]
    notes: list[str]  # how to read them, and what they leave out


def text_size(lines: Sequence[str]) -> tuple[float, float]:
    return _DIGIT_PX * max(map(text_width, lines), default=0), _LINE_PX * len(lines)


def area_of(label: Label) -> Area:
    return Area(label.x, label.y, *text_size(label.lines))


def figure(value: float) -> str:
    """Whole from 10 up, and else to two digits."""
    if abs(value) >= 9.95 or abs(value) < 5e-4:
        return f"{round(value):,}"
    return f"{value:.2g}"


def name_lines(name: str) -> list[str]:
    """One that is too long keeps its start and its end, where like names differ."""
    lines = _wrapped(name)
    if len(lines) <= _NAME_LINES:
        return lines
    return [*lines[: _NAME_LINES - 1], "…" + _cut(name.strip()[::-1], _NAME_WIDTH - 2)[::-1]]


def is_shortened(name: str) -> bool:
    return len(_wrapped(name)) > _NAME_LINES


def _wrapped(name: str) -> list[str]:
    lines, rest = [], " ".join(name.split())
    while text_width(rest) > _NAME_WIDTH:
        most = _cut(rest, _NAME_WIDTH)
        at_a_break = re.match(r".{6,}[ _/-]", most)
        lines.append(at_a_break[0] if at_a_break and rest[len(most)] != " " else most)
        rest = rest[len(lines[-1]) :].lstrip()
    return [line.strip() for line in (*lines, rest)]


def _cut(text: str, width: float) -> str:
    text = text[: math.ceil(width)]
    while text_width(text) > width:
        text = text[:-1]
    return text


@dataclass(frozen=True)
class Box:
    """A name over some figures, in a frame."""

    name: str
    figures: Sequence[str]
    pen: Pen

    @property
    def size(self) -> tuple[float, float]:
        width, height = text_size([*name_lines(self.name), *self.figures])
        return width + 2 * _PADDING_PX, height + _PADDING_PX + 2

    def labels(self, area: Area) -> list[Label]:
        name = name_lines(self.name)
        return [
            Label(area.x, area.y - _LINE_PX * len(self.figures) / 2, name, bold=True),
            Label(area.x, area.y + _LINE_PX * len(name) / 2, self.figures),
        ]


def common_size(boxes: Iterable[Box]) -> tuple[float, float]:
    widths, heights = zip(*(box.size for box in boxes), strict=True)
    return max(widths), max(heights)


def frame(area: Area, pen: Pen) -> Stroke:
    left, right = area.x - area.width / 2, area.x + area.width / 2
    top, bottom = area.y - area.height / 2, area.y + area.height / 2
    return Stroke([(left, top), (right, top), (right, bottom), (left, bottom), (left, top)], pen)


def arrowhead(at: Point, towards: Point, colour: str, size_px: float) -> Stroke:
    """A triangle around `at`, filled by smaller ones. `towards` is a vector of length 1."""
    (x, y), (dx, dy) = at, towards
    corners = ((1.2, 0), (-0.5, 0.75), (-0.5, -0.75), (1.2, 0))
    sizes = [size_px - _NEST_PX * depth for depth in range(math.ceil((size_px - 2) / _NEST_PX))]
    points = [
        (x + size * (along * dx - aside * dy), y + size * (along * dy + aside * dx))
        for size in sizes
        for along, aside in corners
    ]
    return Stroke(points, Pen(colour, 2.25))


def finished(
    title: str, strokes: Sequence[Stroke], labels: Sequence[Label], key: Sequence[tuple[str, Pen]]
) -> Drawing:
    """Moved into a frame that just holds it, with a key to its pens below."""
    left, _, right, bottom = _bounds(strokes, labels)
    strokes, labels = list(strokes), list(labels)
    sample_px, gap_px = 26, 20
    widths = [text_size([text])[0] + 14 for text, _ in key]
    x = (left + right - sum(widths) - (sample_px + gap_px) * len(key) + gap_px) / 2
    for (text, pen), width in zip(key, widths, strict=True):
        strokes.append(Stroke([(x, bottom + 28), (x + sample_px, bottom + 28)], pen))
        labels.append(Label(x + sample_px + width / 2, bottom + 28, [text]))
        x += sample_px + width + gap_px
    left, top, right, bottom = _bounds(strokes, labels)
    width, height = (math.ceil(px) + 2 * _MARGIN_PX for px in (right - left, bottom - top))
    return moved(
        Drawing(title, width, height, strokes, labels), _MARGIN_PX - left, _MARGIN_PX - top
    )


def moved(drawing: Drawing, dx: float, dy: float) -> Drawing:
    strokes = [
        Stroke([(x + dx, y + dy) for x, y in each.points], each.pen) for each in drawing.strokes
    ]
    labels = [each._replace(x=each.x + dx, y=each.y + dy) for each in drawing.labels]
    return replace(drawing, strokes=strokes, labels=labels)


def _bounds(strokes: Sequence[Stroke], labels: Sequence[Label]) -> tuple[float, ...]:
    points = [point for stroke in strokes for point in stroke.points]
    for x, y, width, height in map(area_of, labels):
        points += [(x - width / 2, y - height / 2), (x + width / 2, y + height / 2)]
    xs, ys = zip(*points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)
