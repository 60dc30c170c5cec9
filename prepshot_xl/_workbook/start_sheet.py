"""Drawing the Start sheet."""

from collections.abc import Collection
from typing import Any

from .._features import catalogue
from .._results import layout
from .._results.layout import wrapped_height_pt
from .._results.tabs import in_currency, standing_tabs, tab_help
from .._study.columns import YES_NO
from .._study.core_sheets import FULL_YEAR
from .._study.topics import Topic
from .help_sheet import HELP, HELP_TITLE
from .hideable import listed_topics, pick_name
from .input_sheets import INPUT_STYLE, TOPIC_COLOURS, Formats, prepare_page
from .sheet_xml import RESULT_TAB_COLOUR
from .splice import STATUS_NAME

_WIDTHS = (14, 20, 110)
_ABOUT = (
    "Finds the least-cost expansion of a power system: plants, storage, lines and cascades of "
    "hydropower reservoirs. This workbook is the whole study. It is an independent implementation "
    "of the PREP-SHOT model of Liu and He (Nature Water, 2023)."
)
_DESCRIBE = (
    "Pick your topics below. Then fill in the yellow cells, sheet by sheet. Click a header for "
    "its help."
)
_CLICK = "Click Solve, here or on the prepshot-xl tab of the ribbon. The status bar shows progress."
_DROP = "Save and close this workbook, then drop it on prepshot-xl.exe."
_READ = (
    "Green tabs appear, starting at Summary. Each solve replaces them, so keep your own work on "
    "other sheets."
)
_BRIEF = "Click Briefing on the ribbon for slides on the plan, which you can edit in PowerPoint."
_REPORT = "The command prepshot-xl report makes a briefing of the plan, as PowerPoint slides."
_PICK = (
    "Pick yes to see a topic's sheets and columns. Whatever holds data stays in sight, and counts."
)
_WITHOUT_MACROS = (
    "The next solve shows what you pick. To see a sheet now, right-click a tab and choose Unhide."
)
_BLOCKED = (
    "If Excel shows a yellow bar, click Enable Editing and Enable Content. If the bar is red, "
    "close the workbook, right-click its file, choose Properties and tick Unblock. If your "
    f"organisation forbids macros, do without them. {_DROP}"
)
_BUTTONS = (("Solve", "SolveStudy"), ("Check", "CheckStudy"))


def draw_start_sheet(
    book: Any, page: Any, formats: Formats, has_buttons: bool, picked: Collection[Topic]
) -> None:
    prepare_page(page, layout.NAVY)
    page.set_portrait()
    for at, width in enumerate(_WIDTHS):
        page.set_column(at, at, width)
    page.write_string(0, 0, "prepshot-xl", formats.title())
    grey = formats(font_color=f"#{layout.GREY}", text_wrap=True, valign="top")
    page.merge_range(1, 0, 1, 2, _ABOUT, grey)
    page.set_row(1, wrapped_height_pt(_ABOUT, sum(_WIDTHS)) + 8)
    label = formats(bold=True, font_color=f"#{layout.NAVY}", valign="top")

    def paragraph(row: int, title: str, text: str, style: Any) -> None:
        page.write_string(row, 0, title, label)
        page.merge_range(row, 1, row, 2, text, style)
        page.set_row(row, wrapped_height_pt(text, sum(_WIDTHS[1:])) + 4)

    solve, brief = (_CLICK, _BRIEF) if has_buttons else (_DROP, _REPORT)
    steps = (("1. Describe", _DESCRIBE), ("2. Solve", solve), ("3. Read", f"{_READ}\n{brief}"))
    for row, step in enumerate(steps, 2):
        paragraph(row, *step, formats(text_wrap=True, valign="top"))
    if has_buttons:
        row += 2
        page.set_row(row - 1, 36)
        for at, (caption, macro) in enumerate(_BUTTONS):
            options = {"caption": caption, "macro": macro, "width": 120, "height": 34}
            page.insert_button(row - 1, 1 + at, {**options, "y_offset": 4, "description": caption})
        paragraph(row, "No response?", _BLOCKED, grey)
    page.write_string(row + 1, 0, "Last run", formats(bold=True, font_color=f"#{layout.NAVY}"))
    page.write_string(row + 1, 1, "Not solved yet.")
    book.define_name(STATUS_NAME, f"={page.name}!$B${row + 2}")
    how = _PICK if has_buttons else f"{_PICK}\n{_WITHOUT_MACROS}"
    paragraph(row + 3, "Topics", how, formats(text_wrap=True, valign="top"))
    _draw_picks(book, page, formats, row + 4, picked)
    row += 5 + len(listed_topics())
    page.write_string(row, 0, "Sheets", label)
    _draw_contents(page, formats, row + 1)


def _draw_picks(
    book: Any, page: Any, formats: Formats, first_row: int, picked: Collection[Topic]
) -> None:
    for row, topic in enumerate(listed_topics(), first_row):
        answer = "yes" if topic in picked else "no"
        page.write_string(row, 0, answer, formats(**INPUT_STYLE, align="center"))
        page.write_string(row, 1, topic.value, formats(bold=True, indent=1))
        page.write_string(row, 2, topic.about, formats(font_color=f"#{layout.GREY}"))
        book.define_name(pick_name(topic), f"={page.name}!$A${row + 1}")
    page.data_validation(first_row, 0, row, 0, {"validate": "list", "source": list(YES_NO)})


def _draw_contents(page: Any, formats: Formats, first_row: int) -> None:
    """Every row names its group, as any of them may be hidden."""
    entries = [("Study", HELP, HELP_TITLE)]
    entries += [(sheet.topic, sheet.name, sheet.help) for sheet in (*catalogue().sheets, FULL_YEAR)]
    entries += [("Results", name, tab_help()[name]) for name in standing_tabs()]
    previous = None
    for row, (topic, name, text) in enumerate(entries, first_row):
        rule = {} if topic == previous else {"top": 1, "top_color": "#D9D9D9"}
        colour = RESULT_TAB_COLOUR if topic == "Results" else TOPIC_COLOURS.get(topic, layout.GREY)
        band = formats(font_color="#FFFFFF", bg_color=f"#{colour}", indent=1)
        page.write_string(row, 0, topic, band)
        link = formats(font_color="#0563C1", underline=1, indent=1, **rule)
        page.write_url(row, 1, f"internal:'{name}'!A1", link, name)
        first_sentence = text.split(". ")[0].removesuffix(".") + "."
        first_sentence = in_currency(first_sentence)
        page.write_string(row, 2, first_sentence, formats(font_color=f"#{layout.GREY}", **rule))
        previous = topic
