"""From a workbook to a file of slides."""

from pathlib import Path

from .. import _saving
from .._study.messages import Message, refusal, warning
from .._workbook.package import read_file
from .._workbook.reader import Book
from .basis import LABELS, assumptions_slide, warnings_slide
from .costs import costs_slide
from .emissions import emissions_slide
from .network import network_slide
from .opening import opening_slide
from .reading import read_solved
from .slides import Slide
from .solved import Solved
from .supply import building_slide, capacity_slide, generation_slide, peak_slide
from .what_if import scenarios_slide, sensitivities_slide, stress_slide
from .words import short

_IN_ORDER = (
    opening_slide,
    capacity_slide,
    generation_slide,
    building_slide,
    peak_slide,
    network_slide,
    costs_slide,
    emissions_slide,
    scenarios_slide,
    sensitivities_slide,
    stress_slide,
    assumptions_slide,
    warnings_slide,
)


def slides_of(solved: Solved) -> list[Slide]:
    """Those that have something to show."""
    return [slide for make in _IN_ORDER if (slide := make(solved))]


def deck_of(solved: Solved) -> bytes:
    from .drawing.deck import draw_deck

    study = solved.study
    name = short(study.name, 48) + f", scenario {short(study.scenario, 24)}" * bool(study.scenario)
    footer = f"{name}  |  Solved {solved.when}  |  Inputs {study.fingerprint}"
    return draw_deck(slides_of(solved), study.name, footer, solved.label)


def make_briefing(book: Book) -> tuple[bytes, tuple[Message, ...]]:
    """The file's content, and warnings. Raises `InputError` for results that cannot be used."""
    solved = read_solved(book)
    texts = list(solved.left_out.values())
    if solved.label:
        texts.insert(0, f"{LABELS[solved.label]}. Every slide is marked {solved.label}.")
    return deck_of(solved), tuple(map(warning, texts))


def write_briefing(source: Path, target: Path, overwrite: bool) -> tuple[Message, ...]:
    if target.suffix.lower() != ".pptx":
        raise refusal(f"End the name {target.name} with .pptx.")
    if not target.parent.is_dir():
        raise refusal(f"The folder {target.parent} does not exist.")
    if target.is_dir() or (target.exists() and not overwrite):
        raise refusal(f"{target} already exists. Choose another name.")
    deck, messages = make_briefing(Book(read_file(source)))
    _saving.save_copy(target, deck, overwrite)
    return messages
