"""A drawing as a group of shapes."""

from typing import Any

from pptx.dml.color import RGBColor
from pptx.enum.dml import MSO_LINE
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.oxml.ns import qn
from pptx.util import Pt

from ..._results.drawings import Label, Stroke
from ..._results.drawings.shapes import area_of
from ..._results.layout import NAVY
from ..slides import Sketch
from .master import INK
from .text import Box, clean

_PT_PER_PX, _LETTER_PT, _MOST_ZOOM = 0.75, 9, 1.6


def add_sketch(page: Any, sketch: Sketch, box: Box, finding: str) -> None:
    drawing, group = sketch.drawing, page.shapes.add_group_shape()
    scale = min(box.width / drawing.width_px, box.height / drawing.height_px)
    scale = min(scale, _MOST_ZOOM * _PT_PER_PX)
    width, height = scale * drawing.width_px, scale * drawing.height_px
    own = Box(
        box.left + (box.width - width) / 2, box.top + (box.height - height) / 2, width, height
    )
    for stroke in drawing.strokes:
        _add_stroke(group, stroke, own, scale)
    for label in drawing.labels:
        _add_label(group, label, own, scale)
    group.name = "Drawing"
    group.element.nvGrpSpPr.cNvPr.set("descr", clean(f"Diagram of zones and lines. {finding}."))


def _add_stroke(group: Any, stroke: Stroke, box: Box, scale: float) -> None:
    first, *rest = [(Pt(box.left + scale * x), Pt(box.top + scale * y)) for x, y in stroke.points]
    path = group.shapes.build_freeform(*first).add_line_segments(rest, close=False)
    shape = path.convert_to_shape()
    shape.fill.background()
    shape.element.remove(shape.element.find(qn("p:style")))  # the theme's, with a shadow
    shape.line.color.rgb = RGBColor.from_string(stroke.pen.colour)
    shape.line.width = Pt(stroke.pen.width_pt * scale / _PT_PER_PX)
    if stroke.pen.dashed:
        shape.line.dash_style = MSO_LINE.DASH


def _add_label(group: Any, label: Label, box: Box, scale: float) -> None:
    x, y, width, height = (scale * each for each in area_of(label))
    place = Box(box.left + x - width / 2, box.top + y - height / 2, width, height)
    frame = group.shapes.add_textbox(*place.emu).text_frame
    frame.word_wrap, frame.auto_size = False, MSO_AUTO_SIZE.NONE
    frame.vertical_anchor = MSO_ANCHOR.MIDDLE
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    for at, line in enumerate(label.lines):
        paragraph = frame.add_paragraph() if at else frame.paragraphs[0]
        paragraph.alignment, run = PP_ALIGN.CENTER, paragraph.add_run()
        run.text, run.font.bold = clean(line), label.bold
        run.font.size = Pt(int(2 * _LETTER_PT * scale / _PT_PER_PX) / 2)
        run.font.color.rgb = RGBColor.from_string(NAVY if label.bold else INK)
