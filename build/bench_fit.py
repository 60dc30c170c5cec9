"""Fit the rates of Check's estimate to runs of the benchmark.

python build/bench_fit.py FIGURES.json [MORE.json ...]

Copy the rates that it prints to `Rates` in prepshot_xl/_model/size.py. The tables that follow
are the run's own, with the estimates that those rates give.
"""

import json
import math
import sys
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from bench_report import Row, report

from prepshot_xl._model.size import Rates

_STEPS = (2, 1.3, 1.1, 1.02)
_TOO_BRIEF_S = 0.5  # added to the times of a phase, so that the briefest do not count


def misfit(rows: Sequence[Row], rates: Rates) -> float:
    """The fourth power favours the worst row, as the aim is a factor that every row keeps."""
    ratios = []
    for row in rows:
        if (size := row.size) and (run := row.finished):
            estimate, solve_s = rates.estimate(size), run.printed["seconds"]["solve"]
            ratios += [
                estimate.seconds / run.seconds,
                estimate.memory_mb / run.peak_mb,
                rates.outside_seconds(size) / (run.seconds - solve_s),
                (rates.solve_seconds(size) + _TOO_BRIEF_S) / (solve_s + _TOO_BRIEF_S),
            ]
    return sum(math.log(ratio) ** 4 for ratio in ratios)


def fitted(rows: Sequence[Row], rates: Rates) -> Rates:
    """A rate that no row bears on stays as it is."""
    for step in _STEPS:
        while True:
            nearby = [
                replace(rates, **{name: value * factor})
                for name, value in asdict(rates).items()
                for factor in (step, 1 / step)
                if value * factor >= 1 or not name.startswith("with_")
            ]
            best = min(nearby, key=lambda each: misfit(rows, each))
            if misfit(rows, best) > misfit(rows, rates) - 1e-9:
                break
            rates = best
    return Rates(**{name: float(f"{value:.2g}") for name, value in asdict(rates).items()})


if __name__ == "__main__":
    runs = [json.loads(Path(path).read_text()) for path in sys.argv[1:]] or sys.exit(__doc__)
    measured = [Row.from_json(row) for run in runs for row in run["rows"]]
    best_rates = fitted(measured, Rates())
    print(*(f"{name}: float = {value}" for name, value in asdict(best_rates).items()), sep="\n")
    print(f"\n{report(measured, runs[0]['against'], best_rates)}")
