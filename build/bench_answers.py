"""Whether a timed run gave the right answer. Each check returns its fault, or nothing."""

from collections.abc import Mapping
from typing import Any

SAME_COST = 1e-6
DEARER_AT_VARIABLE_HEAD = 1e-4  # the passes may settle elsewhere; a cheaper plan is welcome
Printed = Mapping[str, Any]


def unsound(printed: Printed) -> str:
    if printed["status"] not in ("optimal", "valid"):
        return f"its status is {printed['status']}"
    if printed.get("head") and not printed["head"]["converged"]:
        return "its heads did not settle"
    return next((m["text"] for m in printed["messages"] if "gave way" in m["text"]), "")


def other_cost(ours: float, theirs: float, whose: str, at_variable_head: bool = False) -> str:
    excess = (ours - theirs) / abs(theirs)
    if excess <= DEARER_AT_VARIABLE_HEAD if at_variable_head else abs(excess) <= SAME_COST:
        return ""
    return f"the cost is {ours:,.0f} where {whose} has {theirs:,.0f} ({excess:+.1e})"


def other_answer(ours: Printed, theirs: Printed, whose: str) -> str:
    has_passes = any(each["head"]["passes"] > 1 for each in (ours, theirs))
    return other_cost(ours["total_cost"], theirs["total_cost"], whose, has_passes)


def unproven(whole: Printed, linear: Printed | None, gap: float) -> str:
    """Of a plan with whole projects, given that without them if it was run."""
    if whole["solver"]["gap"] > gap:
        return f"its gap is {whole['solver']['gap']:.2%}"
    if linear and whole["total_cost"] < linear["total_cost"] * (1 - SAME_COST):
        return "it costs less than the linear plan"
    return ""
