"""Other ways to solve a workbook, each of which prints its seconds and its cost.

python build/bench_rivals.py NAME BOOK
"""

import json
import sys
import threading
import time
from pathlib import Path
from typing import Any

import prepshot_xl

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))
# Far quicker on a year of hours than HiGHS's default, which is simplex.
PYPSA_OPTIONS = {"solver": "hipo", "run_crossover": "off"}


def baseline(book: str) -> dict[str, float]:
    """The fixed-head program, unscaled and whole, by HiGHS's defaults. Only its solve is timed."""
    from prepshot_xl._model.compile import program_of
    from prepshot_xl._solve.highs import Highs

    program = program_of(prepshot_xl.load(book).with_settings(head="fixed"))
    highs, rows = Highs(threading.Event(), interruptible=False), (program.row_low, program.row_high)
    highs.load(program.cost, program.matrix, rows, (program.low, program.high))
    started = time.perf_counter()
    x, _ = highs.run()
    return {"seconds": time.perf_counter() - started, "cost": program.cost @ x + program.offset}


def with_pypsa(book: str) -> dict[str, float]:
    """Importing PyPSA, building and solving are timed; reading is not, and nothing is written."""
    study, started = prepshot_xl.load(book), time.perf_counter()
    cost = pypsa_cost(study, PYPSA_OPTIONS)
    return {"seconds": time.perf_counter() - started, "cost": cost}


def pypsa_cost(study: Any, options: dict[str, Any]) -> float:
    from pypsa_twin import twin

    network, constant = twin(study)
    outcome = network.optimize.solve_model(
        solver_name="highs", io_api="direct", log_to_console=False, output_flag=False, **options
    )
    if outcome != ("ok", "optimal"):
        raise RuntimeError(f"PyPSA ended with {outcome}")
    return float(network.objective + constant)


def by_interior_point(book: str) -> dict[str, float]:
    """The same whole command, but for starting Python."""
    started, copy = time.perf_counter(), Path(book).with_stem("rival")
    result = prepshot_xl.solve_workbook(book, copy, method="interior point", overwrite=True)
    return {"seconds": time.perf_counter() - started, "cost": result.total_cost or 0.0}


RIVALS = {"baseline": baseline, "PyPSA": with_pypsa, "interior point": by_interior_point}

if __name__ == "__main__":
    print(json.dumps(RIVALS[sys.argv[1]](sys.argv[2])))
