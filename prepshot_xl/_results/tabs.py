"""The result tabs that need no plan: their names, headings, placeholders, and Messages."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cache
from typing import NamedTuple

from .._features import FEATURES
from .._model.feature import Feature, declared_tables
from .._model.tables import ResultTable
from .._study.messages import Message, Place
from .._version import __version__
from . import layout
from .columns import fit_headers, hide_blank_columns
from .layout import Block, Cell, Report, Style, Tab, number_style, widest, wrapped_height_pt
from .result import Result

# Every stamp holds this word: it tells our tabs from a planner's own of the same name.
OWNER = "prepshot-xl"
OUT_OF_DATE = "OUT OF DATE"
NO_RESULTS = "No results yet"
MESSAGES, DRAWINGS = "Messages", "Drawings"
COMPARISON, SENSITIVITY, HYDRO_VALUE = "Comparison", "Sensitivity results", "Hydro value"
STRESS_TEST, FORCED = "Stress test", "Forced project"
# The tabs that Solve does not fill, and the button that does.
_BUTTONS = {
    STRESS_TEST: "Stress test",
    COMPARISON: "All scenarios",
    SENSITIVITY: "Sensitivities",
    HYDRO_VALUE: "Value of hydropower",
    FORCED: "Force a project",
}
HELD, DID_NOT_HOLD = "The plan held", "The plan did not hold"  # how its verdicts start
_OUTCOMES = {
    "optimal": "a least-cost plan was found. See the Summary tab.",
    "valid": "the inputs were checked and can be solved.",
    "invalid": "the inputs have errors. See the Messages tab.",
    "infeasible": "no plan can meet all the limits. See the Messages tab.",
    "unbounded": "the cost has no lowest value. See the Messages tab.",
    "time_limit": "the time limit was reached. See the Messages tab.",
    "cancelled": "the solve was cancelled.",
    "unverified": "the plan failed its audit. See the Messages tab.",
    "error": "an unexpected error stopped the run. See the Messages tab.",
}
_LEAST_WIDTH = 9
_REPLACED = "Every run that fills this tab replaces it."


class Verdict(NamedTuple):
    text: str
    fingerprint: str  # of the plan's inputs and of all that it was tested on


def plan_tables() -> list[ResultTable]:
    return list(_tables_of(tuple(FEATURES)))


@cache  # asked for once for each sheet and tab, as sheets are told apart
def _tables_of(features: tuple[Feature, ...]) -> list[ResultTable]:
    return declared_tables(features)


def tab_help() -> dict[str, str]:
    """Of every result tab, in their order."""
    return {
        "Summary": "The plan on one page.",
        "Charts": "More of the plan in pictures.",
        DRAWINGS: "The zones and their lines, and each river's stations.",
        STRESS_TEST: "The plan run in real years or typed periods. Stress test fills this tab.",
        COMPARISON: "The scenarios side by side. All scenarios fills this tab.",
        SENSITIVITY: "What moves the total cost. Sensitivities fills this tab.",
        HYDRO_VALUE: "What flexible hydropower is worth, against a conventional schedule.",
        FORCED: "What it costs to force one project in or out. Force a project fills this tab.",
        **{table.tab: table.help for table in plan_tables()},
        "Chart data": "The numbers that the charts draw.",
        MESSAGES: "Errors, warnings and notes from the last run. Click a place to go there.",
    }


def standing_tabs() -> list[str]:
    """Those that a new workbook has: all, though hidden until they have something to say."""
    return list(tab_help())


def tabs_of_every_plan() -> list[str]:
    optional = {table.tab for table in plan_tables() if table.optional}
    return [name for name in tab_help() if name not in (*optional, DRAWINGS, *_BUTTONS)]


def tab_of_table() -> dict[str, str]:
    """By the Table's name in lower case: it tells which tab a renamed one is."""
    tabs = {table.table_name: table.tab for table in plan_tables()} | {
        "Result_Years": "Summary",
        "Result_Mix": "Summary",
        "Result_Comparison": COMPARISON,
        "Result_Sensitivity": SENSITIVITY,
        "Result_Hydro_value": HYDRO_VALUE,
        "Result_Forced_project": FORCED,
        "Result_Stress_test": STRESS_TEST,
        "Result_Messages": MESSAGES,
    }
    return {name.casefold(): tab for name, tab in tabs.items()}


def stamp(text: str, style: Style = layout.STAMP) -> Cell:
    return Cell(layout.STAMP_ROW, 1, text, style)


def solved_stamp(now: datetime, fingerprint: str, result: Result) -> Cell:
    text = (
        f"Solved {now:%Y-%m-%d %H:%M} by {OWNER} {__version__}, inputs {fingerprint}. {_REPLACED}"
    )
    if result.status == "unverified":
        return stamp(f"NOT VERIFIED. {text}", layout.ALERT)
    if result._is_best_so_far:
        return stamp(f"OUT OF TIME. {text}", layout.ALERT)
    if not result.is_converged:
        return stamp(f"NOT CONVERGED. {text}", layout.ALERT)
    if result.solver and result.solver.draft:
        return stamp(f"DRAFT. {text}", layout.ALERT)
    return stamp(text)


def stale_stamp(reason: str) -> Cell:
    return stamp(f"{OUT_OF_DATE}: {reason} Solve again with {OWNER}.", layout.ALERT)


def worded_for(tab: str, cell: Cell) -> Cell:
    """A stale stamp names the button that fills its tab."""
    if tab not in _BUTTONS or not is_stamp(cell):
        return cell
    return replace(cell, value=str(cell.value).replace("Solve again", f"Run {_BUTTONS[tab]} again"))


def is_stamp(cell: Cell) -> bool:
    return (cell.row, cell.column) == (layout.STAMP_ROW, 1)


def is_stamp_text(text: str) -> bool:
    labels = ("NOT VERIFIED.", "OUT OF TIME.", "NOT CONVERGED.", "DRAFT.", OUT_OF_DATE, NO_RESULTS)
    starts = ("Solved ", f"From {OWNER} ", *labels)
    return OWNER in text and text.startswith(starts)


def is_current(stamp_text: str) -> bool:
    """Whether a tab with this stamp holds results and does not say that they are old."""
    return OWNER in stamp_text and not stamp_text.startswith((OUT_OF_DATE, NO_RESULTS))


def in_currency(help_text: str, currency: str = "") -> str:
    """Before a solve, the currency has no name."""
    if not currency:
        help_text = help_text.replace("undiscounted {currency}", "{currency}, undiscounted")
    return help_text.replace("{currency}", currency or "the study's currency")


def headed_tab(name: str, stamp_cell: Cell, currency: str = "") -> Tab:
    help_text = in_currency(tab_help()[name], currency)
    cells = [Cell(1, 1, name, layout.TITLE), Cell(layout.HELP_ROW, 1, help_text, layout.HELP)]
    return Tab(name, cells=[*cells, stamp_cell], heights_pt={1: 26})


def add_table(
    tab: Tab, table: ResultTable, values: Sequence[Sequence[object]], widths: Sequence[float]
) -> None:
    headers = [field.header for field in table.fields]
    styles = [
        number_style(f.number_format) if f.number_format else Style(indent=1) for f in table.fields
    ]
    tab.blocks.append(Block(layout.HEADER_ROW, 1, headers, styles, values, table.table_name))
    tab.frozen_columns = table.frozen_columns
    tab.widths = [max(width + 1, _LEAST_WIDTH) for width in widths]
    tab.frozen_rows = layout.HEADER_ROW
    hide_blank_columns(tab)
    fit_headers(tab)


def messages_tab(messages: Sequence[Message], stamp_cell: Cell, sheets: Collection[str]) -> Tab:
    """Rows link to their cells, on the `sheets` that exist."""
    tab, width = headed_tab(MESSAGES, stamp_cell), 110
    tab.is_empty = not messages
    places = [Place(message.sheet, message.cell) for message in messages]
    levels, texts = [m.level.capitalize() for m in messages], [m.text for m in messages]
    top = Style(top=True)
    tab.blocks.append(
        Block(
            layout.HEADER_ROW,
            1,
            ["Level", "Place", "Message"],
            [top, top, replace(top, wrap=True)],
            [levels, [str(place) for place in places], texts],
            "Result_Messages",
        )
    )
    tab.widths, tab.frozen_rows = [11, widest(places, 18), width], layout.HEADER_ROW
    for row, (message, place) in enumerate(
        zip(messages, places, strict=True), layout.HEADER_ROW + 1
    ):
        tab.heights_pt[row] = wrapped_height_pt(message.text, width)
        if message.level == "error":
            tab.cells.append(Cell(row, 1, "Error", replace(layout.ALERT, top=True)))
        if place.sheet in sheets:
            tab.cells.append(Cell(row, 2, str(place), layout.LINK, link=place))
    return tab


def outcome_text(result: Result) -> str:
    runs, tab = (
        (result.scenarios, COMPARISON) if result.scenarios else (result.sensitivities, SENSITIVITY)
    )
    if runs and result.status != "cancelled":
        solved = sum(run.status == "optimal" for run in runs.values())
        return f"{solved} of {len(runs)} runs found a plan. See the {tab} tab."
    if result.stress_test:
        held = {each.held for each in result.stress_test.values()}
        outcome = (
            "did not hold" if False in held else "held" if held == {True} else "has no verdict"
        )
        return f"the plan {outcome} in the stress test. See the {STRESS_TEST} tab."
    if result.forced:
        return f"{result._verdict[0].lower()}{result._verdict[1:]} See the {FORCED} tab."
    if result.status == "optimal" and result.fixed:
        return f"hydropower has been valued. See the {HYDRO_VALUE} tab."
    if result.status == "optimal" and not result.is_converged:
        return "a plan was found, but variable head did not converge. See the Summary tab."
    if result._is_best_so_far:
        return "the time limit was reached. The Summary tab has the best plan so far."
    if result.status == "optimal" and result._gap_to_tell:
        return f"a plan was found, {result._gap_to_tell}. See the Summary tab."
    is_draft = result.solver and result.solver.draft
    return _OUTCOMES[result.status].replace("least-cost", "draft" if is_draft else "least-cost")


def status_cell(result: Result, now: datetime) -> Cell:
    warnings = sum(message.level == "warning" for message in result.messages)
    text = f"{now:%Y-%m-%d %H:%M}: {outcome_text(result)}"
    if warnings and not result.exit_status:
        text += f" Messages has {warnings} warning{'s' * (warnings > 1)}."
    is_bad = result.exit_status or not all(each.held for each in result.stress_test.values())
    return Cell(1, 1, text, replace(layout.ALERT, colour=layout.RED if is_bad else layout.GREEN))


def placeholder_tab(name: str) -> Tab:
    """With its Table, so that a planner's formulas can point at that while there are no results."""
    empty = stamp(f"{NO_RESULTS}: {OWNER} has not filled this tab. {_REPLACED}")
    tab = messages_tab([], empty, ()) if name == MESSAGES else headed_tab(name, empty)
    for table in (table for table in plan_tables() if table.tab == name):
        add_table(tab, table, [[] for _ in table.fields], [10] * len(table.fields))
    return replace(
        tab, gridlines=name not in ("Summary", "Charts", DRAWINGS, *_BUTTONS), is_empty=True
    )


def placeholder_report() -> Report:
    tabs = [placeholder_tab(name) for name in standing_tabs()]
    return Report(tabs, Cell(1, 1, "Not solved yet.", layout.HELP))


def messages_report(
    result: Result, fingerprints: frozenset[str], sheets: Collection[str], now: datetime
) -> Report:
    """Messages, and a warning on the results of other inputs."""
    run = stamp(f"From {OWNER} {__version__}, {now:%Y-%m-%d %H:%M}.")
    stale = stale_stamp("these results are from earlier inputs.")
    return Report(
        [messages_tab(result.messages, run, sheets)], status_cell(result, now), stale, fingerprints
    )
