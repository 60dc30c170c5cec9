"""Solving a study, auditing the plan and saying what came of it."""

from .._solve.progress import NoPlanError, Watch
from .._solve.run import find_plan
from .._study.messages import Message, amount, error, tidy, warning
from .._study.study import Study
from .audit import Audit, audit_plan
from .costs import cost_parts
from .result import HeadReport, Result
from .tables import Frames, result_tables

_WHY_NO_PLAN = {
    "infeasible": "No plan can meet all the limits. The search for the cause did not finish.",
    "unbounded": "The cost of this study can be lowered without end.",
    "time_limit": "The time limit was reached before a plan was found.",
    "cancelled": "The solve was cancelled.",
}


def solve_study(study: Study, watch: Watch) -> Result:
    try:
        plan, passes = find_plan(study, watch)
    except NoPlanError as stop:
        messages = tidy([*(stop.causes or [error(_WHY_NO_PLAN[stop.status])]), *study.messages])
        return Result(stop.status, messages, seconds=watch.seconds)
    with watch.phase("write", "Auditing the plan"):
        tables = result_tables(study, plan)
        audit = audit_plan(study, tables, plan.total_cost)
    converged = audit.output_error <= study.settings["head_tolerance"] * (1 + 1e-6)
    head = HeadReport(passes, audit.output_error, converged)
    emitted_t = tables["emissions"].groupby("year")["emissions_t"].sum()
    return Result(
        status="optimal" if audit.passed else "unverified",
        messages=tidy([*_caveats(study, tables, audit, head), *study.messages]),
        total_cost=plan.total_cost,
        costs=cost_parts(tables["costs"]),
        emissions={year: float(emitted_t.get(year, 0.0)) for year in study.years},
        head=head,
        max_violation=audit.max_violation,
        seconds=watch.seconds,
        tables=tables,
    )


def _caveats(study: Study, tables: Frames, audit: Audit, head: HeadReport) -> list[Message]:
    messages = []
    if not audit.passed:
        messages.append(error(
            f"Do not use this plan: it fails our own check of {audit.worst} by "
            f"{audit.max_violation:.2g} (relative). Please report this fault, with the workbook."
        ))  # fmt: skip
    if not head.converged:
        text = (
            f"Variable head did not converge in {head.passes} passes: planned hydropower is "
            f"{head.output_error:.2%} off what the water would give. Allow more passes."
        )
        messages.append(warning(text, study.place("max_head_passes")))
    zones = tables["zones"]
    worst = zones.loc[zones["unserved_gwh"].idxmax()]
    if worst["unserved_gwh"] > 1e-3:
        text = (
            "The plan leaves demand unserved where that is cheaper than meeting it; most in "
            f"{worst['zone']} in {worst['year']}: {amount(worst['unserved_gwh'])} GWh."
        )
        at = (study.zones.index(worst["zone"]), study.years.index(worst["year"]))
        messages.append(warning(text, study.place("unserved_cost_per_mwh", *at)))
    return messages
