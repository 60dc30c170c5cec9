"""A slide as words and numbers, before it is drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from .._results.drawings import Drawing
from .words import NOTHING, Unit


@dataclass(frozen=True)
class Graph:
    """The frame's index holds the categories. Its columns are bars, but for those in `lines`."""

    heading: str
    unit: str
    frame: pd.DataFrame
    colours: Mapping[str, str]
    lines: Sequence[str] = ()
    is_flat: bool = False  # the bars lie side by side with their values, and are not stacked
    is_signed: bool = False


@dataclass(frozen=True)
class Grid:
    """A table. Rows that there is no room for are counted in its last, which ends with `rest`."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    widths: Sequence[float]  # relative
    text_columns: int = 1  # the others hold figures
    bold_rows: Sequence[int] = ()
    rest: str = "in the workbook"


@dataclass(frozen=True)
class Figures:
    """A few numbers in large type."""

    labelled: Sequence[tuple[str, str]]  # each number, and what it is


@dataclass(frozen=True)
class Sketch:
    drawing: Drawing


Exhibit = Graph | Grid | Figures | Sketch


@dataclass(frozen=True)
class Slide:
    topic: str
    title: str  # the finding
    exhibits: Sequence[Exhibit]
    points: Sequence[str] = ()
    note: str = ""  # how to read it


def graph(
    heading: str,
    frame: pd.DataFrame,
    unit: Unit,
    colours: Mapping[str, str],
    lines: Sequence[str] = (),
) -> Graph:
    """Without bars of nothing, or lines with no point."""
    kept = [
        name
        for name in frame
        if (frame[name].notna() if name in lines else frame[name].abs() > NOTHING).any()
    ]
    drawn = [name for name in lines if name in kept]
    return Graph(heading, unit.name, frame[kept] / unit.size, colours, drawn)


def unused_name(name: str, taken: Sequence[str] | pd.Index) -> str:
    """For a series of ours beside technologies, one of which may be called the same."""
    return unused_name(f"{name} (all)", taken) if name in taken else name
