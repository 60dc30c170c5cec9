"""Drawing the Help sheet, which travels with the workbook."""

from typing import Any

from .._results import layout
from .._results.layout import wrapped_height_pt
from .._study.topics import Topic
from .input_sheets import Formats, prepare_page

HELP = "Help"
HELP_TITLE = "How to fill in the sheets, and how to read the results."
_WIDTHS = (26, 112)
# A paragraph that is named here is hidden with its topic.
TOPIC_OF_PARAGRAPH = {
    "Scenarios": Topic.SCENARIOS,
    "Real years": Topic.REAL_YEARS,
    "Stress test": Topic.REAL_YEARS,
}
_PARAGRAPHS = (
    (
        "Topics",
        "Pick yes on Start to see a topic's sheets, columns and settings. What holds data stays "
        "in sight and counts, whatever is picked. A pasted block lands in hidden columns too, so "
        "pick its topics before you paste.",
    ),
    (
        "Years, periods, steps",
        "A modelled year stands for the calendar years up to the next one. A "
        "period is a representative day, week or whole year. A step is a slice of it, often an "
        "hour.",
    ),
    (
        "Blank keys",
        "A blank zone, year, period or other key means all of them. The more specific "
        "row wins, column by column, so a row need only give the values that it changes.",
    ),
    (
        "Years in between",
        "Costs, efficiencies and rates are interpolated between the years you "
        "give, and held beyond them. Limits, caps and time series apply only to the years named.",
    ),
    (
        "Blank values",
        "The small print above each header says what a blank means. Where a value is "
        "needed, a blank is an error and never 0.",
    ),
    (
        "Time series",
        "On Demand, Profiles and Inflow, head a column with the name of each zone, "
        "profile or station, and paste its values below. You may paste over the Notes column.",
    ),
    (
        "Units",
        "Click a header to pick another unit, such as per kW, GW or PJ. The numbers under it are "
        "then read in that unit: they are not rescaled on the sheet.",
    ),
    (
        "Your own additions",
        "Formulas, sorting, and columns, sheets and charts of your own are all "
        "fine. Keep our sheet names and headers.",
    ),
    ("Check", "Lists every fault on the Messages tab. Click a place there to go to its cell."),
    (
        "Solve",
        "Uses the workbook as it is on screen, saved or not. You can keep working; if you "
        "change an input meanwhile, the results are marked as out of date.",
    ),
    (
        "Scenarios",
        "List changes on Scenarios and click All scenarios to compare them. To see one in "
        "full, type its name as Scenario to show on Settings.",
    ),
    (
        "Real years",
        "Paste one or many years of dates and series on Full year. To plan on them, set Time basis "
        "on Settings to representative days or every hour. Reduce a year puts the days in a new "
        "workbook instead.",
    ),
    (
        "Stress test",
        "A few days can flatter a plan. Stress test fixes what it builds and runs it through every "
        "hour of each year on Full year. The Summary then says whether it held.",
    ),
    (
        "Briefing",
        "Makes PowerPoint slides of the results in this workbook, with charts that you can edit. "
        "If the inputs have changed since the last solve, solve again first.",
    ),
    (
        "A smaller workbook",
        "Dispatch, Prices and the other results by step take most of the room. On Settings, choose "
        "their years, or send them to a file beside this one. The charts stay as they are.",
    ),
    (
        "Formulas on results",
        "Point at the result Tables by name, as in "
        "SUM(Result_Capacity[Built (MW)]). Such formulas hold when the number of rows changes.",
    ),
    (
        "Total cost",
        "The present value, in the first modelled year, of all costs to the end of the "
        "horizon. Existing plant carries no capital cost.",
    ),
    (
        "Prices",
        "What one more MWh, tonne or cubic metre would cost or save, undiscounted. In the "
        "few steps that force new capacity, the electricity price carries that capacity's cost.",
    ),
    (
        "Audit",
        "After each solve, separate code checks every balance, limit and cost. A plan that "
        "fails is marked NOT VERIFIED and must not be used.",
    ),
)


def draw_help_sheet(page: Any, formats: Formats) -> None:
    prepare_page(page, layout.NAVY)
    page.write_string(0, 0, HELP, formats.title())
    page.write_string(1, 0, HELP_TITLE, formats(font_color=f"#{layout.GREY}"))
    for at, width in enumerate(_WIDTHS):
        page.set_column(at, at, width)
    rule = {"top": 1, "top_color": "#D9D9D9", "valign": "top"}
    for row, (title, text) in enumerate(_PARAGRAPHS, 3):
        page.write_string(row, 0, title, formats(bold=True, font_color=f"#{layout.NAVY}", **rule))
        page.write_string(row, 1, text, formats(text_wrap=True, **rule))
        page.set_row(row, wrapped_height_pt(text, _WIDTHS[1]) + 6)
