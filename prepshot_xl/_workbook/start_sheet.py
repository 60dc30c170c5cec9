"""Drawing the Start sheet."""

from typing import Any

from .._results import layout
from .._results.layout import wrapped_height_pt
from .._results.tabs import TAB_HELP
from .._study.sheets import SHEETS
from .input_sheets import TOPIC_COLOURS, Formats, prepare_page
from .sheet_xml import RESULT_TAB_COLOUR
from .splice import STATUS_NAME

NAME = "Start"
_WIDTHS = (14, 18, 112)
_ABOUT = (
    "Finds the least-cost expansion of a power system: plants, storage, lines and cascades of "
    "hydropower reservoirs. This workbook is the whole study. It is an independent implementation "
    "of the PREP-SHOT model of Liu and He (Nature Water, 2023)."
)
_STEPS = (
    (
        "1. Describe",
        "Fill in the yellow cells, sheet by sheet. Click a header for its help. Leave "
        "the sheets that you do not need empty. Formulas, and columns and sheets of your own, are "
        "fine.",
    ),
    ("2. Solve", "Save and close, then run: prepshot-xl solve BOOK"),
    (
        "3. Read",
        "Start at Summary. Each solve replaces the green tabs, so keep your own tables and "
        "charts on other sheets and point them at the results.",
    ),
    (
        "Type it once",
        "A blank zone, year or period means all of them, and the more specific row "
        "wins. Costs are interpolated between the years you give; limits apply only to the years "
        "named.",
    ),
)


def draw_start_sheet(book: Any, page: Any, formats: Formats) -> None:
    prepare_page(page, layout.NAVY)
    page.set_portrait()
    for at, width in enumerate(_WIDTHS):
        page.set_column(at, at, width)
    page.write_string(0, 0, "prepshot-xl", formats.title())
    page.merge_range(
        1, 0, 1, 2, _ABOUT, formats(font_color=f"#{layout.GREY}", text_wrap=True, valign="top")
    )
    page.set_row(1, wrapped_height_pt(_ABOUT, sum(_WIDTHS)) + 8)
    label = formats(bold=True, font_color=f"#{layout.NAVY}", valign="top")
    row = 2
    for title, text in _STEPS:
        page.write_string(row, 0, title, label)
        page.merge_range(row, 1, row, 2, text, formats(text_wrap=True, valign="top"))
        page.set_row(row, wrapped_height_pt(text, sum(_WIDTHS[1:])) + 4)
        row += 1
    page.write_string(row, 0, "Last run", formats(bold=True, font_color=f"#{layout.NAVY}"))
    page.write_string(row, 1, "Not solved yet.")
    book.define_name(STATUS_NAME, f"={NAME}!$B${row + 1}")
    _draw_contents(page, formats, row + 2)


def _draw_contents(page: Any, formats: Formats, first_row: int) -> None:
    entries = [(sheet.topic, sheet.name, sheet.help) for sheet in SHEETS]
    entries += [("Results", name, text) for name, text in TAB_HELP.items()]
    previous = None
    for row, (topic, name, text) in enumerate(entries, first_row):
        rule = {} if topic == previous else {"top": 1, "top_color": "#D9D9D9"}
        colour = TOPIC_COLOURS.get(topic, RESULT_TAB_COLOUR)
        band = formats(bold=True, font_color="#FFFFFF", bg_color=f"#{colour}", indent=1)
        page.write_string(row, 0, "" if topic == previous else topic, band)
        link = formats(font_color="#0563C1", underline=1, indent=1, **rule)
        page.write_url(row, 1, f"internal:'{name}'!A1", link, name)
        first_sentence = text.split(". ")[0].removesuffix(".").replace("{currency}", "money") + "."
        page.write_string(row, 2, first_sentence, formats(font_color=f"#{layout.GREY}", **rule))
        previous = topic
