"""The charts of a stress test. They show the modelled year that fares worst."""

import calendar
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from .._model.tables import CENTS
from .._results.axes import label_every
from .._results.charts import power_unit, technology_colours, technology_groups
from .._results.colours import RED, colours_for, colours_in_turn
from .._results.layout import Chart
from .._results.result import Result
from .._results.sections import Sections
from .._results.stress import TestedYear
from .._study.study import Study

CLAIMED = "Plan claimed"
MONTHS = tuple(calendar.month_abbr[1:])
_MOST_RESERVOIRS, _MOST_WEATHER_LINES = 3, 6
_MIDNIGHT = " 00:00"
_LEAST_SWING = 0.02  # of the largest reservoir's; a pond's daily swing is not a path


@dataclass(frozen=True)
class Drawing:
    title: str
    unit: str
    frame: pd.DataFrame  # its index is named
    lines: Sequence[str] = ()
    colours: Mapping[str, str] = field(default_factory=dict)
    is_by_time: bool = False

    def chart(self, sections: Sections) -> Chart:
        """Its numbers become the next table."""
        frame = self.frame.rename(lambda label: str(label).removesuffix(_MIDNIGHT))
        block = sections.table(f"{self.title} ({self.unit})", frame, CENTS)
        positions = [at for at in range(1, block.last_column) if block.headers[at]]
        chart = sections.chart(self.title, self.unit, block, positions, self.colours)
        series = [replace(s, as_line=block.headers[s.position] in self.lines) for s in chart.series]
        if not self.is_by_time:
            return replace(chart, series=series)
        times = [str(label).rpartition(" ")[2] for label in self.frame.index]
        is_by_day = ":" in times[0] and times[0] in times[1:]
        every = label_every(list(frame.index), [times.index(times[0], 1) if is_by_day else 1])
        return replace(chart, series=series, gap=0, label_every=every)


def drawings(study: Study, plan: Result, tested: Mapping[int, TestedYear]) -> Iterator[Drawing]:
    def badness(year: int) -> tuple[float, ...]:
        shed_mwh = [one.figures.unserved_mwh for one in tested[year].operations.values()]
        return bool(shed_mwh), bool(tested[year].faults), max(shed_mwh, default=0), year

    year = max(tested, key=badness)
    if tested[year].operations:
        yield _worst_week(study, plan, year, tested[year])
        for make in (_emissions, _reservoirs, _loss_of_load):
            yield from (each for each in make(year, tested[year]) if each.frame.any(axis=None))


def _worst_week(study: Study, plan: Result, year: int, tested: TestedYear) -> Drawing:
    name, operation = max(tested.operations.items(), key=lambda each: each[1].worst_week.severity)
    week, groups = operation.worst_week, technology_groups(study, plan.tables["capacity"])
    order = list(dict.fromkeys(groups.values()))
    output_mw = week.output_mw.T.groupby(groups).sum().T.reindex(columns=order, fill_value=0.0)
    frame = pd.concat([output_mw, week.load_mw], axis=1)
    frame = frame.T.groupby(level=0, sort=False).sum().T.rename_axis("Time")  # Imports may be twice
    frame = frame.loc[:, (frame.abs() > 1e-3).any().to_numpy() | (frame.columns == "Demand")]
    size, unit = power_unit(plan.tables["capacity"])
    title = f"The {'worst' if week.severity[0] else 'hardest'} week of {year}"
    title += f", in weather year {name}" if len(tested.runs) > 1 else ""
    colours = technology_colours(study, plan.tables["capacity"])
    return Drawing(title, unit, frame / size, ["Demand"], colours, is_by_time=True)


def _emissions(year: int, tested: TestedYear) -> Iterator[Drawing]:
    """Under a cap, they are shown as it counts them."""
    names, operations = [CLAIMED, *tested.operations], tested.operations.values()
    caps = [at for at, limit in enumerate(tested.limits) if limit.constraint == "carbon_cap"]
    if caps:
        cap = tested.limits[caps[0]]
        counted_mt = [cap.achieved, *(one.achieved[caps[0]] for one in operations)]
        title, columns = f"{cap.name}, {year}", {"Counted emissions": counted_mt, "Cap": cap.limit}
    else:
        figures = [tested.claimed, *(one.figures for one in operations)]
        title = f"Emissions, {year}"
        columns = {"Emissions": [each.emissions_t / 1e6 for each in figures]}
    frame = pd.DataFrame(columns, index=pd.Index(names, name="Weather year"))
    yield Drawing(title, "million t CO2", frame, ["Cap"], colours_for(frame.columns))


def _reservoirs(year: int, tested: TestedYear) -> Iterator[Drawing]:
    """Those whose volume moves most, each in the weather years that draw it furthest down."""
    paths = {name: one.volume_m3 for name, one in tested.operations.items()}
    every_path = pd.concat(paths.values())
    swing_m3 = (every_path.max() - every_path.min()).nlargest(_MOST_RESERVOIRS)
    for station in swing_m3.index[swing_m3 > max(_LEAST_SWING * swing_m3.max(), 1)]:
        frame = pd.concat({name: each[station] for name, each in paths.items()}, axis=1, sort=False)
        title = f"Volume of {station}, {year}"
        if len(frame.columns) > _MOST_WEATHER_LINES:
            frame = frame[frame.min().nsmallest(_MOST_WEATHER_LINES).index]
            title += f", in its {_MOST_WEATHER_LINES} lowest years"
        size, unit = (1e6, "million m3") if frame.max(axis=None) >= 3e6 else (1, "m3")
        colours = colours_in_turn(frame.columns, tested.operations)
        yield Drawing(title, unit, frame.rename_axis("Day") / size, list(frame), colours, True)


def _loss_of_load(year: int, tested: TestedYear) -> Iterator[Drawing]:
    if outages := tested.outages:
        hours = {MONTHS[month - 1]: outages.lole_h(month=month).mean for month in outages.months}
        frame = pd.DataFrame({"Loss of load": hours}).rename_axis("Month")
        title = f"Loss of load with forced outages, {year}"
        yield Drawing(title, "hours", frame, colours={"Loss of load": RED})
