"""What a check or a solve comes to."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._study.messages import Message

if TYPE_CHECKING:
    import pandas as pd

    from .._model.limits import Limit
    from .._study.study import Investments
    from .stress import TestedYear

# Every status not listed means that there is no optimal plan, which is exit status 3.
_EXIT_STATUS = {"optimal": 0, "valid": 0, "invalid": 2, "not_saved": 2, "unverified": 1, "error": 1}
_GAP_TO_TELL = 1e-4


@dataclass(frozen=True)
class HeadReport:
    passes: int = 1
    output_error: float = 0.0
    converged: bool = True


@dataclass(frozen=True)
class SolverReport:
    method: str
    gap: float  # the cost is proven to be within this share of the least
    draft: bool


@dataclass(frozen=True)
class MeanYearPlan:
    """The plan for the mean of the weather years, run through each of them."""

    status: str  # optimal; infeasible, if it cannot meet the limits in them; or not solved
    claimed_cost: float | None = None  # in the mean year
    total_cost: float | None = None
    saving: float | None = None  # of the plan that was made for them all
    cause: str = ""
    unserved_saving: float | None = None  # the part of the saving that is the cost of shed load

    def in_words(self, currency: str) -> str:
        if self.saving is not None:
            text = f"It saves {self.saving:,.0f} {currency} against a plan for their mean year"
            if (self.unserved_saving or 0) > self.saving / 2 > 0:
                return f"{text}, mostly in load not shed."
            return f"{text}."
        if self.status == "infeasible":
            return "A plan for their mean year could not meet the limits in them."
        return "The plan for their mean year, to compare it with, was not solved."


@dataclass(frozen=True)
class ForcedRun:
    """A plan, and the plan with one project forced in or out."""

    project: str
    way: str  # "in" or "out"
    plan: "Result"
    forced: "Result"  # the plan itself, if that already does what was asked

    @property
    def name(self) -> str:
        return f"Forced {self.way}"

    @property
    def leaves_no_plan(self) -> bool:
        return self.forced.status == "infeasible"

    @property
    def difference(self) -> float | None:
        """What forcing adds to the total cost."""
        if not self.forced._is_usable:
            return None
        return (self.forced.total_cost or 0.0) - (self.plan.total_cost or 0.0)

    @property
    def least_difference(self) -> float | None:
        """If the forced plan could be bettered by all of its gap, and the plan not at all."""
        return None if self.difference is None else self.difference - self._doubt(self.forced)

    @property
    def most_difference(self) -> float | None:
        return None if self.difference is None else self.difference + self._doubt(self.plan)

    def _doubt(self, run: "Result") -> float:
        if self.forced is self.plan or run.solver is None:
            return 0.0
        return run.solver.gap * abs(run.total_cost or 0.0)

    def to_dict(self) -> dict[str, Any]:
        keys = ("project", "way", "leaves_no_plan", "difference")
        return {
            **{key: getattr(self, key) for key in (*keys, "least_difference", "most_difference")},
            "plan": self.plan.to_dict(),
            "forced": self.forced.to_dict(),
        }


@dataclass(frozen=True)
class Result:
    """The outcome of a run. `tables` holds the plan, and is empty when there is none.

    `status` is optimal, valid (a check), invalid, infeasible, unbounded, time_limit, cancelled,
    not_saved (the file could not be written), unverified (the plan failed its audit) or
    error (our fault). With time_limit there is a plan only if a search for whole numbers had one.
    """

    status: str
    messages: tuple[Message, ...] = ()
    total_cost: float | None = None
    costs: Mapping[str, float] = field(default_factory=dict)
    emissions: Mapping[int, float] = field(default_factory=dict)
    head: HeadReport | None = None
    max_violation: float | None = None
    seconds: Mapping[str, float] = field(default_factory=dict)
    tables: Mapping[str, "pd.DataFrame"] = field(default_factory=dict, repr=False)
    workbook: Path | None = None  # the file that was written
    solver: SolverReport | None = None
    # The runs of a batch, by name. The figures above are then those of the run that is shown.
    scenarios: Mapping[str, "Result"] = field(default_factory=dict)
    sensitivities: Mapping[str, "Result"] = field(default_factory=dict)
    fixed: "Result | None" = None  # hydropower held to its schedule
    adaptive: "Result | None" = None  # and free
    price_mismatch: float | None = None  # between what new capacity earns and costs, relative
    stress_test: Mapping[int, "TestedYear"] = field(default_factory=dict)  # by modelled year
    mean_year: MeanYearPlan | None = None  # of a single solve with several weather years
    forced: ForcedRun | None = None  # of a run with a project forced in or out
    _verdict: str = field(default="", repr=False)  # of a stress test or a forced run, in words
    _investments: "Investments" = field(default_factory=dict, repr=False)  # private
    _limits: tuple["Limit", ...] = field(default=(), repr=False)

    @property
    def exit_status(self) -> int:
        return _EXIT_STATUS.get(self.status, 3)

    @property
    def is_converged(self) -> bool:
        """False for a plan whose head passes were stopped short."""
        return self.head is None or self.head.converged

    @property
    def _is_best_so_far(self) -> bool:
        return self.status == "time_limit" and bool(self.tables)

    @property
    def _gap_to_tell(self) -> str:
        """Of a search for whole numbers that was allowed to stop short of the least cost."""
        is_wide = self.solver and not self.solver.draft and self.solver.gap > _GAP_TO_TELL
        return within_least_cost(self.solver.gap) if self.solver and is_wide else ""

    @property
    def _is_usable(self) -> bool:
        return self.status == "optimal" or self._is_best_so_far

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        batches = {"scenarios": self.scenarios, "sensitivities": self.sensitivities}
        pair = {"fixed": self.fixed, "adaptive": self.adaptive}
        audit = {"max_violation": self.max_violation, "price_mismatch": self.price_mismatch}
        tested = {str(year): each.to_dict() for year, each in self.stress_test.items()}
        return {
            "status": self.status,
            "total_cost": self.total_cost,
            "costs": dict(self.costs),
            "emissions": {str(year): tonnes for year, tonnes in self.emissions.items()},
            "head": self.head and vars(self.head).copy(),
            "solver": self.solver and vars(self.solver).copy(),
            "audit": None if self.max_violation is None else audit,
            "seconds": {phase: round(seconds, 3) for phase, seconds in self.seconds.items()},
            "workbook": self.workbook and str(self.workbook),
            "messages": [
                {"level": m.level, "sheet": m.sheet, "cell": m.cell, "text": m.text}
                for m in self.messages
            ],
            **{
                key: {name: run.to_dict() for name, run in runs.items()}
                for key, runs in batches.items()
                if runs
            },
            **{key: run.to_dict() for key, run in pair.items() if run},
            **({"mean_year": vars(self.mean_year).copy()} if self.mean_year else {}),
            **({"stress_test": tested} if tested else {}),
            **({"forced": self.forced.to_dict()} if self.forced else {}),
        }


def within_least_cost(gap: float) -> str:
    """Rounded up, as it is a bound."""
    hundredths = math.ceil(round(gap * 1e4, 4)) if math.isfinite(gap) else gap
    return f"within {hundredths / 1e4:.2%} of the least cost"
