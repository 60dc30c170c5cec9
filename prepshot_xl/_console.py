"""What the command line prints."""

import json
import sys
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from ._results.result import Result
    from ._solve.progress import Progress

_LOG_EVERY_S = 5.0


class ProgressLine:
    """One line that updates itself on a terminal; a line now and then in a log."""

    def __init__(self, stream: TextIO | None = None) -> None:
        self._stream = stream or sys.stderr
        self._width = 0
        self._last: Progress | None = None

    def __call__(self, progress: "Progress") -> None:
        last, text = self._last, str(progress)
        if self._stream.isatty():
            print(f"\r{text:<{self._width}}", end="", file=self._stream, flush=True)
            self._width = len(text)
        elif (
            not last
            or (last.phase, last.head_pass) != (progress.phase, progress.head_pass)
            or progress.elapsed_s - last.elapsed_s >= _LOG_EVERY_S
        ):
            print(text, file=self._stream, flush=True)
            self._last = progress

    def clear(self) -> None:
        if self._width:
            print(f"\r{'':<{self._width}}\r", end="", file=self._stream, flush=True)


def show(result: "Result", as_json: bool = False, is_check: bool = True) -> None:
    """`is_check` says that the status valid is a verdict on the inputs."""
    if as_json:
        print(json.dumps(result.to_dict(), indent=2))
        return
    for message in result.messages:
        print(message, file=sys.stderr if message.level == "error" else sys.stdout)
    runs = {**result.scenarios, **result.sensitivities}
    runs |= (
        {"Scheduled": result.fixed, "Flexible": result.adaptive}
        if result.fixed and result.adaptive
        else {}
    )
    if result.forced:
        runs |= {"Plan": result.forced.plan, result.forced.name: result.forced.forced}
    for name, run in runs.items():
        print(f"{name}: {f'total cost {run.total_cost:,.0f}' if run._is_usable else run.status}")
    if result.status == "valid" and is_check:
        print("The inputs have no errors.")
    elif result.status == "optimal" and not runs:
        kind = "Draft" if result.solver and result.solver.draft else "Least-cost"
        kind = kind if result.is_converged else "Unconverged"
        found = f"{kind} plan found"
        if result.is_converged and result._gap_to_tell:
            found = f"Plan found, {result._gap_to_tell}"
        print(f"{found}. Total cost: {result.total_cost:,.0f} (present value).")
    elif result._is_best_so_far and not (runs or result.stress_test):
        print(f"Best plan so far. Total cost: {result.total_cost:,.0f} (present value).")
    for year, tested in result.stress_test.items():
        if tested.mean:
            print(
                f"{year}: annual cost {tested.cost:,.0f}, emissions {tested.emissions_t:,.0f} t, "
                f"load lost in {tested.lole_h:,.2f} hours, {tested.eens_mwh:,.0f} MWh unserved."
            )
        for name, operation in tested.operations.items():
            if rolling := operation.rolling:
                print(
                    f"{year}, {name}: running cost {rolling.kept.running_cost:,.0f} by rolling "
                    f"windows, and {rolling.foresight.running_cost:,.0f} with perfect foresight."
                )
    if result._verdict:
        print(result._verdict)
    if result.workbook:
        has_plan = result.total_cost is not None or result.scenarios or result.sensitivities
        if result.exit_status and not has_plan:
            print("There is no new plan. Any results in the workbook are from an earlier run.")
        print(f"Wrote {result.workbook}")
