"""Which charts a plan gets, and the numbers behind them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle, zip_longest

import numpy as np
import pandas as pd

from .._model.feature import cost_kinds, features_of
from .._model.tables import CENTS
from .._study.study import Study
from . import counted
from .axes import axis_format, label_every, on_one_scale, without_spikes
from .colours import BESIDE_TECHNOLOGIES, colours_for, colours_in_turn
from .columns import fit_headers, number_width
from .layout import (
    HEADING,
    TEXT,
    Block,
    Cell,
    Chart,
    MarkerShape,
    Series,
    Tab,
    is_number,
    number_style,
    widest,
)
from .step_axis import step_axis
from .trade import traded, with_trade

DATA_TAB = "Chart data"
_MOST_GROUPS, _MOST_LINES, _MOST_STEPS, _WEEK_STEPS = 10, 6, 336, 168
_MOST_MARKERS, _NOISE = 16, 1e-6
_SHAPES: tuple[MarkerShape, ...] = ("square", "circle", "diamond", "triangle")
_YEAR_AXES = ("Year", "Calendar year")
_PLAIN_AXES = (
    "Year",
    "Month",
    "Day",
    "Time",
    "Zone",
    "Technology",
    "Scenario",
    "Run",
    "Hydropower",
)
_STACK_ORDER = ("dispatchable", "hydro", "variable", "storage")
POWER = ((1, "MW"), (1e3, "GW"))
ENERGY = ((1, "GWh"), (1e3, "TWh"))
_TONNES = ((1, "t CO2"), (1e3, "thousand t CO2"), (1e6, "million t CO2"))
Units = Sequence[tuple[float, str]]


def money_units(currency: str, per: str = "") -> Units:
    words = ((1, ""), (1e3, "thousand "), (1e6, "million "), (1e9, "billion "), (1e12, "trillion "))
    return [(size, f"{word}{currency}{per}") for size, word in words]


def _own_groups(study: Study) -> dict[str, str]:
    order = np.argsort([_STACK_ORDER.index(t) for t in study["technology_type"]], kind="stable")
    names = study.technologies
    return {names[at]: study["technology_group"][at] or names[at] for at in order}


def technology_groups(study: Study, capacity: pd.DataFrame) -> dict[str, str]:
    """Each technology's name in charts, in stacking order; the smallest become "Other"."""
    groups = _own_groups(study)
    size_mw = capacity.groupby(capacity["technology"].astype(str).map(groups))["capacity_mw"].sum()
    if (size_mw > 0).sum() <= _MOST_GROUPS:
        return groups
    largest = set(size_mw.nlargest(_MOST_GROUPS - 1).index)
    shown = {name: group for name, group in groups.items() if group in largest}
    return shown | {name: "Other" for name in groups if name not in shown}


def technology_colours(study: Study, capacity: pd.DataFrame) -> dict[str, str]:
    """For the names of `technology_groups`, and for all that charts draw beside them."""
    groups = technology_groups(study, capacity)
    standing = set(capacity["technology"][capacity["capacity_mw"] > 0].astype(str).map(groups))
    among = [*BESIDE_TECHNOLOGIES, *_own_groups(study).values()]
    shown = [*(group for group in groups.values() if group in standing), *BESIDE_TECHNOLOGIES]
    return colours_for(groups.values(), among) | colours_for(shown, among)


def power_unit(capacity: pd.DataFrame) -> tuple[float, str]:
    """One for all charts of a plan's fleet and its output."""
    return _unit_for(capacity.groupby("year")["capacity_mw"].sum().max(), POWER)


class ChartMaker:
    """Makes charts, and collects the numbers that they draw on the Chart data tab."""

    def __init__(self, study: Study, tables: Mapping[str, pd.DataFrame], data_tab: Tab) -> None:
        self.study, self.tables, self.data_tab = study, tables, data_tab
        self.currency = study.settings["currency"]
        self.groups = technology_groups(study, tables["capacity"])
        self.colours = technology_colours(study, tables["capacity"])
        self.power = [power_unit(tables["capacity"])]

    def by_group(self, frame: pd.DataFrame, column: str, index: str = "year") -> pd.DataFrame:
        group = frame["technology"].astype(str).map(self.groups).rename("group")
        wide = frame.groupby([index, group])[column].sum().unstack(fill_value=0.0)
        return wide.reindex(columns=[g for g in dict.fromkeys(self.groups.values()) if g in wide])

    def headline(self) -> list[Chart]:
        tables = self.tables
        costs = tables["costs"]
        groups = {
            kind.label: kind.chart_group or kind.label
            for kind in cost_kinds(features_of(self.study))
        }
        kinds = costs["kind"].astype(str).map(groups)
        annual = (
            costs.groupby(["year", kinds], sort=False)["annual_cost"].sum().unstack(fill_value=0)
        )
        trade_gwh = traded(tables["trade"], "year", "gwh")
        energy_gwh = with_trade(self.by_group(tables["generation"], "generation_gwh"), trade_gwh)
        charts = [
            self.chart("Capacity", self.by_group(tables["capacity"], "capacity_mw"), self.power),
            self.chart("Generation" + " and trade" * (not trade_gwh.empty), energy_gwh, ENERGY),
            self._emissions(),
            self.chart("Annual cost", annual, money_units(self.currency, " a year")),
        ]
        return list(filter(has_something, charts))

    def _emissions(self) -> Chart:
        tonnes = counted.counted_emissions(self.study, self.tables)
        title, wide = counted.for_chart(self.study, tonnes)
        units = _TONNES[-1:] if tonnes["emitted"].abs().max() >= 3e5 else _TONNES  # as the table
        lines = counted.CHART_LINES
        chart = self.chart(title, wide, units, lines=list(lines), colours=counted.CHART_COLOURS)
        looks = [lines.get(chart.data.headers[each.position], {}) for each in chart.series]
        series = [replace(each, **look) for each, look in zip(chart.series, looks, strict=True)]
        return replace(chart, series=series)

    def details(self) -> list[Chart]:
        study, tables, last = self.study, self.tables, self.study.years[-1]
        per_mwh, per_t = ([(1, f"{self.currency} per {unit}")] for unit in ("MWh", "t CO2"))
        built_mw = self.by_group(tables["capacity"], "built_mw")
        charts = [self.chart("Capacity built", built_mw, self.power)]
        if len(study.zones) > 1:
            final = tables["capacity"][tables["capacity"]["year"] == last]
            by_zone = self.by_group(final, "capacity_mw", "zone")
            charts.append(self.chart(f"Capacity by zone, {last}", by_zone, self.power, "Zone"))
        dispatch = [self._dispatch(year) for year in dict.fromkeys((study.years[0], last))]
        charts += on_one_scale(list(filter(has_something, dispatch)))
        curtailed_gwh = self.by_group(tables["generation"], "curtailed_gwh")
        prices, price = self._shown_steps("prices", last), "price_per_mwh"
        charts += [
            self.chart("Curtailment", curtailed_gwh, ENERGY),
            self._lines("Line capacity", tables["lines"], "line", "capacity_mw", POWER),
            without_spikes(
                self._lines("Mean electricity price", tables["zones"], "zone", price, per_mwh)
            ),
            self._lines("Carbon price", tables["carbon"], "zones", "price_per_t", per_t),
            without_spikes(
                self._lines(f"Electricity price, {last}", prices, "zone", price, per_mwh)
            ),
            self._reservoirs(last),
        ]
        return list(filter(has_something, charts))

    def _shown_steps(self, table: str, year: int) -> pd.DataFrame:
        """A year's rows, numbered by `k`: all of them if few, else those around peak demand."""
        study, frame = self.study, self.tables[table]
        frame = frame[frame["year"] == year]
        k = frame["period"].cat.codes.astype(int) * study.step_count + frame["step"] - 1
        demand_mw = study["demand_mw"][:, study.years.index(year)].sum(axis=0).ravel()
        if len(demand_mw) <= _MOST_STEPS:
            return frame.assign(k=k)
        peak = int(demand_mw.argmax())
        first = min(max(0, peak - _WEEK_STEPS // 2), len(demand_mw) - _WEEK_STEPS)
        first -= first % min(study.step_count, 24)
        return frame.assign(k=k)[k.between(first, first + _WEEK_STEPS - 1)]

    def _dispatch(self, year: int) -> Chart:
        wide = self.by_group(self._shown_steps("dispatch", year), "output_mw", "k")
        wide = with_trade(wide, traded(self._shown_steps("trade_flows", year), "k", "mw"))
        load = self._shown_steps("prices", year).groupby("k")[["demand_mw", "unserved_mw"]].sum()
        charge_mw = self._shown_steps("storage", year).groupby("k")["charge_mw"].sum()
        extra = {
            "Unserved": load["unserved_mw"],
            "Charging": -charge_mw,
            "Demand": load["demand_mw"],
        }
        wide = pd.concat([wide, pd.DataFrame(extra)], axis=1)
        is_whole = len(wide) == np.prod(self.study.time_shape[1:])
        title = f"Dispatch, {year}" + ("" if is_whole else ", around peak demand")
        return self._by_step(title, wide, self.power, lines=["Demand"])

    def _reservoirs(self, year: int) -> Chart:
        frame = self.tables["reservoirs"]
        frame = frame[frame["year"] == year]
        k = frame["period"].cat.codes.astype(int) * self.study.step_count + frame["step"] - 1
        start_m3 = self.study["start_volume_m3"][:, -1][
            frame["station"].cat.codes, frame["period"].cat.codes
        ]
        frame = frame.assign(k=k, change_m3=frame["volume_m3"] - start_m3)
        frame = frame[k % math.ceil(np.prod(self.study.time_shape[1:]) / _MOST_STEPS) == 0]
        units = ((1, "m3"), (1e3, "thousand m3"), (1e6, "million m3"))
        title = f"Reservoir volume above its start, {year}"
        return self._lines(title, frame, "station", "change_m3", units)

    def _lines(
        self, title: str, frame: pd.DataFrame, name: str, column: str, units: Units
    ) -> Chart:
        index = "k" if "k" in frame else "year"
        wide = frame.groupby([index, name], observed=True)[column].mean().unstack()
        if len(wide.columns) > _MOST_LINES:
            wide = wide[wide.abs().max().nlargest(_MOST_LINES).index]
            title += f" (largest {_MOST_LINES})"
        names = [str(each) for each in wide.columns]
        colours = colours_in_turn(names, self.study.zones if name.startswith("zone") else ())
        if index == "k":
            chart = self._by_step(title, wide, units, names, colours)
        else:
            chart = self.chart(title, wide, units, lines=names, colours=colours)
        return replace(chart, has_legend=name != "zone" or len(self.study.zones) > 1)

    def _by_step(
        self,
        title: str,
        wide: pd.DataFrame,
        units: Units,
        lines: Sequence[str],
        colours: Mapping[str, str] | None = None,
    ) -> Chart:
        axis = step_axis(self.study, wide.index.to_numpy(int))
        wide = wide.iloc[np.arange(len(wide)).repeat(axis.bars)].set_axis(axis.labels)
        chart = self.chart(title, wide, units, axis.title, lines, colours)
        plain = [replace(series, markers=False) for series in chart.series]
        return replace(chart, series=plain, gap=0, label_every=axis.label_every)

    def chart(
        self,
        title: str,
        wide: pd.DataFrame,
        units: Units,
        axis: str = "Year",
        lines: Sequence[str] = (),
        colours: Mapping[str, str] | None = None,
    ) -> Chart:
        """Of `wide`, whose index is the axis: its columns stacked, but for those in `lines`.

        Columns of zeros are left out, the unit is chosen, and the numbers go to Chart data.
        """
        if axis == "Year":
            wide = wide.reindex(list(self.study.years))
        noise = max(_NOISE, _NOISE * wide.abs().max().max())
        in_use = (wide.abs() > noise).any()
        has_any = bool(in_use.any())  # beside other series, a line of zeros says something
        wide = wide.loc[:, in_use | (wide.columns.isin(lines) & wide.notna().any() & has_any)]
        is_line = wide.columns.isin(lines)
        stacked = wide.loc[:, ~is_line].abs().sum(axis=1).max()
        tallest = np.nanmax([0, stacked, *wide.loc[:, is_line].abs().max()])
        size, unit = _unit_for(tallest, units)
        block = self._keep(f"{title} ({unit})", (wide / size).rename_axis(axis))
        colours = colours or self._colours_of(block.headers[1:])
        series = [
            Series(at, colours[name], bool(line), bool(line))
            for at, (name, line) in enumerate(zip(block.headers[1:], is_line, strict=True), 1)
        ]
        code = axis_format(tallest / size)
        return tidied(Chart(title, axis, unit, self.data_tab.name, block, series, code))

    def _keep(self, heading: str, wide: pd.DataFrame) -> Block:
        """On the Chart data tab, if there is anything to keep."""
        tab, names = self.data_tab, [str(name) for name in wide.columns]
        block = Block(
            tab.blocks[-1].last_row + 3 if tab.blocks else 6,
            1,
            [str(wide.index.name), *names],
            [TEXT, *[number_style(CENTS)] * len(names)],
            [[str(label) for label in wide.index], *wide.to_numpy(float).T.tolist()],
        )
        if names:
            tab.cells.append(Cell(block.row - 1, 1, heading, HEADING))
            tab.blocks.append(block)
            needs = [widest(block.values[0], 16)]
            needs += [max(14, number_width(values, CENTS)) for values in block.values[1:]]
            tab.widths = [max(pair) for pair in zip_longest(tab.widths, needs, fillvalue=0.0)]
            fit_headers(tab)
        return block

    def _colours_of(self, names: Sequence[str]) -> dict[str, str]:
        """Technologies keep theirs, and any other series takes one that the chart does not use."""
        own = {name: self.colours[name] for name in names if name in self.colours}
        return colours_for(names, given=own)


def _unit_for(tallest: float, units: Units) -> tuple[float, str]:
    return [units[0], *(each for each in units if tallest >= 3 * each[0])][-1]


def has_something(chart: Chart) -> bool:
    """A chart of nothing but zeros and blanks is not worth its room."""
    return any(abs(number) > _NOISE**2 for number in chart.drawn_numbers())


def tidied(chart: Chart) -> Chart:
    """Without what crowds it: too many years or markers, and words that say nothing new."""
    labels, names = chart.data.values[0], [chart.data.headers[s.position] for s in chart.series]
    if chart.x_title in _YEAR_AXES:
        chart = replace(chart, label_every=label_every([str(label) for label in labels]))
    if chart.series and all(each.as_line for each in chart.series):
        shapes = zip(chart.series, cycle(_SHAPES))  # so that a line under another still shows
        chart = replace(chart, series=[replace(s, marker_shape=shape) for s, shape in shapes])
    if len(labels) > _MOST_MARKERS:  # but a point with a blank on both sides is only its marker
        is_broken = [not all(map(is_number, chart.data.values[s.position])) for s in chart.series]
        series = [
            replace(each, markers=each.markers and broken)
            for each, broken in zip(chart.series, is_broken, strict=True)
        ]
        chart = replace(chart, series=series)
    return replace(
        chart,
        x_title="" if chart.x_title in _PLAIN_AXES else chart.x_title,
        has_legend=len(names) != 1 or names[0].casefold() not in chart.title.casefold(),
        gap=chart.gap if len(labels) > 2 else 200,
    )


def arrange(charts: Sequence[Chart], first_row: int) -> list[Chart]:
    """Two abreast. A pair on one scale shares a row."""
    charts = list(charts)
    for at in range(1, len(charts) - 1, 2):
        if charts[at].y_min is not None and charts[at - 1].y_min is None:
            charts.insert(at + 1, charts.pop(at - 1))
    return [
        replace(chart, row=first_row + 16 * (at // 2), left_px=(chart.width_px + 8) * (at % 2))
        for at, chart in enumerate(charts)
    ]
