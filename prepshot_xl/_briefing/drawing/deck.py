"""Laying out each slide."""

import io
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.oxml import parse_xml
from pptx.util import Pt

from ..._results.layout import GREY, NAVY, PALE, RED
from ..slides import Figures, Graph, Grid, Sketch, Slide
from . import master
from .graphs import add_graph
from .grids import add_grid
from .master import BENEATH, BESIDE, INNER, LAYOUTS, LEFT, OPENING, WHITE, Holder
from .sketches import add_sketch
from .text import Box, clean, fitted, width_pt

_TOP, _GAP = 120, 24
_BOLD = 1.05  # how much wider


def draw_deck(slides: Sequence[Slide], name: str, footer: str, label: str) -> bytes:
    """`label` marks every slide of a plan that is not final."""
    deck = master.blank_deck()
    about = deck.core_properties
    about.title, about.author = clean(name)[:255], ""
    about.last_modified_by, about.comments = "", "Made by prepshot-xl."
    about.created = about.modified = datetime.now(UTC).replace(tzinfo=None)
    for number, slide in enumerate(slides, 1):
        layout = OPENING if number == 1 else BENEATH if len(slide.exhibits) > 1 else BESIDE
        page = deck.slides.add_slide(deck.slide_layouts.get_by_name(layout))
        _write_words(page, LAYOUTS[layout], slide, footer, number)
        for exhibit, box in zip(slide.exhibits, _boxes(slide, layout), strict=True):
            if isinstance(exhibit, Graph):
                add_graph(page, exhibit, box, slide.title)
            elif isinstance(exhibit, Grid):
                add_grid(page, exhibit, box, slide.title)
            elif isinstance(exhibit, Sketch):
                add_sketch(page, exhibit, box, slide.title)
            else:
                _add_figures(page, exhibit, box)
        if label:
            _add_card(page, "Label", Box(776, 18, 140, 22), RED, [(label, 13, WHITE, True)])
    stream = io.BytesIO()
    deck.save(stream)
    return stream.getvalue()


def _boxes(slide: Slide, layout: str) -> list[Box]:
    if layout == OPENING:
        return [Box(LEFT, 190, INNER, 86)]
    has_points = any(slide.points)
    if layout == BESIDE:
        return [Box(LEFT, _TOP, 608 if has_points else INNER, 350 if slide.note else 376)]
    first = (INNER - _GAP) * (0.5 if has_points else 0.58)
    height = 270 if has_points else 350
    return [
        Box(LEFT, _TOP, first, height),
        Box(LEFT + first + _GAP, _TOP, INNER - _GAP - first, height),
    ]


def _write_words(
    page: Any, holders: Mapping[str, Holder], slide: Slide, footer: str, number: int
) -> None:
    for each in page.slide_layout.placeholders:
        if each.name in ("Footer", "Slide number"):  # python-pptx leaves these on the layout
            page.shapes.clone_placeholder(each)
    words = {"Title": [slide.title], "Points": slide.points, "Topic": [slide.topic]}
    words |= {"Note": [slide.note], "Footer": [footer]}
    for name, holder in holders.items():
        shape = page.placeholders[holder.number]
        shape.name = name
        if name == "Slide number":
            shape.text_frame.paragraphs[0]._p.append(parse_xml(master.number_field(number)))
        elif paragraphs := list(filter(None, words[name])):
            _fill(shape.text_frame, paragraphs, holder, has_bullets=name == "Points")
        else:
            shape.element.getparent().remove(shape.element)


def _fill(frame: Any, paragraphs: Sequence[str], holder: Holder, has_bullets: bool) -> None:
    room_pt = (holder.box.width - master.BULLET_PT * has_bullets) / (_BOLD if holder.is_bold else 1)
    gap = master.POINT_GAP if holder.box.height > 100 else master.POINT_GAP / 2
    texts, size = fitted(paragraphs, holder.box._replace(width=room_pt), holder.sizes, gap)
    for at, text in enumerate(texts):
        paragraph = frame.add_paragraph() if at else frame.paragraphs[0]
        run = paragraph.add_run()
        run.text = text
        if at:
            paragraph.space_before = Pt(gap * size)
        if size != holder.sizes[0]:
            run.font.size = Pt(size)


def _add_figures(page: Any, figures: Figures, box: Box) -> None:
    count, gap = len(figures.labelled), 10
    width = (box.width - gap * (count - 1)) / count
    widest = max(width_pt(value, _BOLD) for value, _ in figures.labelled)
    size = max(9, min(24, int((width - 8) / widest)))
    for at, (value, label) in enumerate(figures.labelled):
        own = box._replace(left=box.left + at * (width + gap), width=width)
        _add_card(page, label, own, PALE, [(value, size, NAVY, True), (label, 12, GREY, False)])


def _add_card(
    page: Any, name: str, box: Box, fill: str, lines: Sequence[tuple[str, int, str, bool]]
) -> None:
    """Each line has its size and colour, and may be bold."""
    card = page.shapes.add_textbox(*box.emu)
    card.name, frame = name, card.text_frame
    card.fill.solid()
    card.fill.fore_color.rgb = RGBColor.from_string(fill)
    frame.word_wrap, frame.vertical_anchor = True, MSO_ANCHOR.MIDDLE
    frame.auto_size = MSO_AUTO_SIZE.NONE
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = Pt(2)
    for at, (text, size, colour, is_bold) in enumerate(lines):
        paragraph = frame.add_paragraph() if at else frame.paragraphs[0]
        paragraph.alignment, run = PP_ALIGN.CENTER, paragraph.add_run()
        run.text, run.font.size, run.font.bold = clean(text), Pt(size), is_bold
        run.font.color.rgb = RGBColor.from_string(colour)
