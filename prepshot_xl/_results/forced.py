"""A plan beside the same study with one project forced in or out: the Forced project tab."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._model.tables import TENTHS
from .._study.study import Study
from . import layout
from .comparison import Planned, compare
from .layout import Cell, Style, Tab, wrapped_height_pt
from .result import ForcedRun, Result
from .sections import Sections
from .tabs import FORCED, headed_tab

PLAN = "Plan"
_SIGNED_TENTHS = "+#,##0.0;-#,##0.0;0.0"
_NOT_BUILT = "not built"
_LEAST_CHANGE_MW = 0.05
_MOST_CAUSES = 5
_TEXT_COLUMNS, _TEXT_WIDTH = 9, 120


def answer(run: ForcedRun, currency: str) -> str:
    """The outcome in a sentence or two."""
    forcing = f"Forcing {run.project} {run.way}"
    if run.forced is run.plan:
        does = "builds it" if run.way == "in" else "leaves it out"
        return f"{forcing} changes nothing: the plan already {does}."
    if run.leaves_no_plan:
        return f"{forcing} leaves no plan that meets all the limits."
    if run.difference is None or run.least_difference is None or run.most_difference is None:
        return f"{forcing} gave no answer: that run ended without a plan that can be used."
    total = run.plan.total_cost or 0.0
    size, unit = _money_unit(total, currency)
    digits = 2 if size > 1 else 0
    change = "raises" if run.difference >= 0 else "lowers"
    text = f"{forcing} {change} the total cost by {abs(run.difference) / size:,.{digits}f} {unit}"
    text += f" ({abs(run.difference / total):.2%})." if total else "."
    least, most = (
        f"{round(each / size, digits) + 0.0:+,.{digits}f}"
        for each in (run.least_difference, run.most_difference)
    )
    if least != most:
        text += f" Allowing for what is not proven, the true change is from {least} to {most}."
        if run.least_difference < 0 < run.most_difference:
            text += " That is too close to call: solve to a smaller gap."
    if not (run.plan.is_converged and run.forced.is_converged):
        text += " Variable head did not converge, so do not rely on this."
    return text


def forced_tab(study: Study, run: ForcedRun, planned: Planned, stamp: Cell) -> Tab:
    """`planned` has the plan, and the forced one if there is one."""
    tab, currency = headed_tab(FORCED, stamp), study.settings["currency"]
    sections = Sections(tab)
    colour = layout.RED if run.difference is None else layout.NAVY
    _say(sections, answer(run, currency), replace(layout.HEADING, colour=colour))
    if run.difference is None:
        causes = [str(each) for each in run.forced.messages if each.level == "error"]
        for cause in causes[:_MOST_CAUSES]:
            _say(sections, cause, layout.TEXT)
    sections.row += 1
    results = {PLAN: run.plan, run.name: run.forced}
    _costs(sections, results, currency)
    if run.difference is not None and run.forced is not run.plan:
        _projects(sections, results)
        _building(sections, results)
        compare(sections, study, results, planned, PLAN, "Run", is_named=False)
    return tab


def _money_unit(total: float, currency: str) -> tuple[float, str]:
    """Never above millions: the difference is a small part of the total."""
    return (1e6, f"million {currency}") if abs(total) >= 1e8 else (1.0, currency)


def _say(sections: Sections, text: str, style: Style) -> None:
    style = replace(style, wrap=True, top=True)
    sections.tab.cells.append(Cell(sections.row, 1, text, style, _TEXT_COLUMNS))
    width = _TEXT_WIDTH * (0.85 if style.bold else 1)
    sections.tab.heights_pt[sections.row] = wrapped_height_pt(text, width) + 4
    sections.row += 1


def _costs(sections: Sections, results: dict[str, Result], currency: str) -> None:
    runs = results.values()
    costs = np.array([run.total_cost if run._is_usable else None for run in runs], float)
    gaps = np.array([run.solver and run.solver.gap for run in runs], float).round(12)
    frame = pd.DataFrame(
        {
            "Total cost": costs,
            "Difference": costs - costs[0],
            "Gap": gaps,
            "Lowest possible cost": costs - gaps * np.abs(costs),
        },
        index=pd.Index(list(results), name="Run"),
    )
    size, unit = _money_unit(costs[0], currency)
    frame[frame.columns.drop("Gap")] /= size
    formats = ["#,##0.00", "+#,##0.00;-#,##0.00;0.00", "0.000%", "#,##0.00"]
    sections.table(f"Present values, in {unit}", frame, formats, "Result_Forced_project")


def years_built(result: Result) -> dict[str, int | None]:
    table = result.tables["projects"]
    return {
        str(name): None if pd.isna(year) else int(year)
        for name, year in zip(table["project"], table["year_built"], strict=True)
    }


def _projects(sections: Sections, results: dict[str, Result]) -> None:
    years = pd.DataFrame(
        {
            name: {project: year or _NOT_BUILT for project, year in years_built(result).items()}
            for name, result in results.items()
        },
        dtype=object,
    )
    moved = years[years.iloc[:, 0] != years.iloc[:, 1]]
    sections.table("Projects that change: first year in service", moved.rename_axis("Project"), "0")


def _built_mw(result: Result) -> pd.Series:
    plants, lines = result.tables["capacity"], result.tables["lines"]
    names = [
        *(f"{row.technology} in {row.zone}, {row.year}" for row in plants.itertuples()),
        *(f"Line: {row.line}, {row.year}" for row in lines.itertuples()),
    ]
    return pd.Series([*plants["built_mw"], *lines["built_mw"]], names).groupby(level=0).sum()


def _building(sections: Sections, results: dict[str, Result]) -> None:
    built = pd.DataFrame({name: _built_mw(result) for name, result in results.items()}).fillna(0.0)
    built["Change"] = built.iloc[:, 1] - built.iloc[:, 0]
    built = built[built["Change"].abs() >= _LEAST_CHANGE_MW].rename_axis("What, and when")
    if not built.empty:
        title = "All building that changes, with projects (MW)"
        sections.table(title, built, [TENTHS, TENTHS, _SIGNED_TENTHS])
