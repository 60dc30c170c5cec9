"""The benchmark's figures as Markdown tables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from bench_cases import BASE_OF_SCALING, IDLE, Case
from bench_scaling import USUAL
from bench_timing import Run

from prepshot_xl._model.size import Dimensions, Rates

PHASES = ("read", "build", "solve", "write")
MOST_GROWTH = 12  # about ten, as times on one machine vary by a fifth
MOST_MISJUDGED = 3


@dataclass
class Row:
    case: Case
    ours: Run | None = None
    other: Run | None = None
    rival: Run | None = None
    size: Dimensions | None = None
    faults: list[str] = field(default_factory=list)

    @classmethod
    def from_json(cls, row: Mapping[str, Any]) -> "Row":
        ours, other, rival = (row[key] and Run(**row[key]) for key in ("ours", "other", "rival"))
        size = row["size"] and Dimensions(**row["size"])
        return cls(Case(**row["case"]), ours, other, rival, size, row["faults"])

    @property
    def finished(self) -> Run | None:
        return _if_finished(self.ours)


def _if_finished(run: Run | None) -> Run | None:
    return None if run is None or run.failure else run


def _table(headers: Sequence[str], lines: Iterable[Sequence[str]]) -> str:
    body = [_line([*cells, *[""] * (len(headers) - len(cells))]) for cells in lines]
    return "\n".join([_line(headers), "|---" * len(headers) + "|", *body]) if body else ""


def _line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _seconds(run: Run | None) -> str:
    if run is None or run.failure:
        return run.failure.removesuffix(" s") if run and run.is_over else "failed"
    return f"{run.seconds:.1f}"


def _phases(run: Run | None) -> list[str]:
    seconds = run.printed.get("seconds", {}) if run else {}
    return [f"{seconds[each]:.1f}" if each in seconds else "" for each in PHASES]


def _peak(run: Run | None) -> str:
    return f"{run.peak_mb:,.0f}" if run else ""


def _method(run: Run | None) -> str:
    return (run.printed.get("solver") or {}).get("method", "") if run else ""


def verdict(row: Row) -> str:
    ours, other, case = row.finished, _if_finished(row.other), row.case
    if row.faults or not (ours and other and case.most_of_other):
        return "failed"
    is_slow = ours.seconds > case.most_of_other * other.seconds
    is_large = case.most_mb is not None and ours.peak_mb > case.most_mb
    missed = [name for name, is_so in (("time", is_slow), ("memory", is_large)) if is_so]
    return f"missed: {' and '.join(missed)}" if missed else "met"


def against_table(rows: Sequence[Row], other_name: str) -> str:
    def cells(row: Row) -> list[str]:
        ours, other, case = row.finished, _if_finished(row.other), row.case
        return [
            *(case.title, _seconds(row.other), _seconds(row.ours), *_phases(ours)),
            *(_peak(other), _peak(ours)),
            f"{ours.seconds / other.seconds:.2f}" if ours and other else "",
            f"{case.most_of_other:.2f}" + (f", {case.most_mb:.0f} MB" if case.most_mb else ""),
            verdict(row),
        ]

    headers = ["Case", f"{other_name} (s)", "Now (s)", *map(str.capitalize, PHASES)]
    headers += [f"{other_name} (MB)", "Now (MB)", "Ratio", "Aim", "Result"]
    return _table(headers, (cells(row) for row in rows if other_name and row.case.most_of_other))


def _rival(row: Row) -> str:
    if rival := _if_finished(row.rival):
        return f"{row.case.rival} {rival.printed['seconds']:.1f} ({_peak(rival)} MB)"
    return f"{row.case.rival} {_seconds(row.rival)}" if row.case.rival else ""


def times_table(rows: Sequence[Row]) -> str:
    def cells(row: Row) -> list[str]:
        ours, title = row.finished, row.case.title
        if ours and row.size and row.size.whole_numbers:
            title += f", to a gap of {ours.printed['solver']['gap']:.2%}"
        return [title, _method(ours), _seconds(row.ours), *_phases(ours), _peak(ours), _rival(row)]

    headers = ["Case", "Method", "Whole (s)", *map(str.capitalize, PHASES)]
    return _table([*headers, "Peak (MB)", "Rival (s)"], map(cells, rows))


def scaling_table(rows: Sequence[Row]) -> str:
    """Growth is of what a run needs above the tiny example, which is Python and its packages."""
    named = {row.case.name: row for row in rows}
    idle, usual = (named[n].finished if n in named else None for n in (IDLE, BASE_OF_SCALING))
    if not (idle and usual):
        return ""

    def cells(row: Row) -> list[str]:
        run, variables = row.finished, f"{row.size.variables:,}" if row.size else ""
        figures = [row.case.title, variables, _method(run), _seconds(row.ours), _peak(run)]
        if run is None:
            return [*figures, "", "", "", "missed" if row.ours and row.ours.is_over else "failed"]
        if run is usual:
            return figures
        time = (run.seconds - idle.seconds) / (usual.seconds - idle.seconds)
        memory = (run.peak_mb - idle.peak_mb) / (usual.peak_mb - idle.peak_mb)
        result = "failed" if row.faults else "met" if max(time, memory) <= MOST_GROWTH else "missed"
        whole = run.seconds / usual.seconds
        return [*figures, *(f"{each:.1f}" for each in (whole, time, memory)), result]

    headers = ["Study", "Variables", "Method", "Whole (s)", "Peak (MB)", "Growth of whole time"]
    headers += ["Of time above idle", "Of memory above idle", f"Aim: {MOST_GROWTH} at most"]
    names = [BASE_OF_SCALING, *(f"{each}_x10" for each in USUAL)]
    return _table(headers, (cells(named[name]) for name in names if name in named))


def estimates_table(rows: Sequence[Row], rates: Rates) -> str:
    def cells(title: str, size: Dimensions, run: Run) -> list[str]:
        estimate = rates.estimate(size)
        ratio = estimate.seconds / run.seconds
        counts = (size.variables, size.rows, size.levels, size.choices, size.years, size.steps)
        return [
            *(title, *(f"{each:,}" for each in counts)),
            size.method + ("" if size.method == _method(run) else f" (it was {_method(run)})"),
            *(f"{estimate.seconds:.1f}", f"{ratio:.2f}"),
            *(f"{estimate.memory_mb:,.0f}", f"{estimate.memory_mb / run.peak_mb:.2f}"),
            "met" if 1 / MOST_MISJUDGED <= ratio <= MOST_MISJUDGED else "missed",
        ]

    headers = ["Case", "Variables", "Rows", "Levels", "Choices", "Years", "Steps", "Method"]
    headers += ["Check says (s)", "Over the truth", "Check says (MB)", "Over the truth"]
    return _table(
        [*headers, f"Aim: time within {MOST_MISJUDGED} times"],
        (cells(r.case.title, r.size, r.finished) for r in rows if r.size and r.finished),
    )


def progress(row: Row, other_name: str) -> str:
    """A line for a row that has just ended."""
    parts = [f"{row.case.name}: {_seconds(row.ours)} s"]
    if ours := row.finished:
        phases = zip(PHASES, _phases(ours), strict=True)
        parts += [*(f"{name} {s}" for name, s in phases if s), f"{_peak(ours)} MB"]
    if row.other:
        parts += [f"{other_name} {_seconds(row.other)} s", verdict(row)]
    return "; ".join(filter(None, [*parts, _rival(row), *row.faults]))


def report(rows: Sequence[Row], other_name: str, rates: Rates) -> str:
    faults = "\n".join(f"- {row.case.title}: {fault}" for row in rows for fault in row.faults)
    sections = {
        f"Against {other_name}": against_table(rows, other_name),
        "Times": times_table(rows),
        "Growth": scaling_table(rows),
        "Check's estimate": estimates_table(rows, rates),
        "Faults": faults,
    }
    return "\n\n".join(f"### {title}\n\n{text}" for title, text in sections.items() if text)
