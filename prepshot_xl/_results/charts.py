"""Which charts a plan gets, and the numbers behind them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from .._model.feature import cost_kinds, features_of
from .._study.study import ALL_ZONES, Study
from .colours import BESIDE_TECHNOLOGIES, colours_for
from .layout import HEADING, TEXT, Block, Cell, Chart, Series, Tab, number_style, widest
from .step_widths import bars_per_step
from .trade import traded, with_trade

DATA_TAB = "Chart data"
_MOST_GROUPS, _MOST_LINES, _MOST_STEPS, _WEEK_STEPS = 10, 6, 336, 168
_STACK_ORDER = ("dispatchable", "hydro", "variable", "storage")
POWER = ((1, "MW"), (1e3, "GW"))
ENERGY = ((1, "GWh"), (1e3, "TWh"))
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


class ChartMaker:
    """Makes charts, and collects the numbers that they draw on the Chart data tab."""

    def __init__(self, study: Study, tables: Mapping[str, pd.DataFrame], data_tab: Tab) -> None:
        self.study, self.tables, self.data_tab = study, tables, data_tab
        self.currency = study.settings["currency"]
        self.groups = technology_groups(study, tables["capacity"])
        self.colours = technology_colours(study, tables["capacity"])

    def by_group(self, frame: pd.DataFrame, column: str, index: str = "year") -> pd.DataFrame:
        group = frame["technology"].astype(str).map(self.groups).rename("group")
        wide = frame.groupby([index, group])[column].sum().unstack(fill_value=0.0)
        return wide.reindex(columns=[g for g in dict.fromkeys(self.groups.values()) if g in wide])

    def headline(self) -> list[Chart]:
        tables, years = self.tables, list(self.study.years)
        emitted = (
            tables["emissions"].groupby("year")["emissions_t"].sum().reindex(years, fill_value=0)
        )
        caps = tables["carbon"][tables["carbon"]["zones"] == ALL_ZONES]
        carbon = pd.DataFrame({"Emissions": emitted, "Cap": caps.set_index("year")["cap_t"]})
        costs = tables["costs"]
        groups = {
            kind.label: kind.chart_group or kind.label
            for kind in cost_kinds(features_of(self.study))
        }
        kinds = costs["kind"].astype(str).map(groups)
        annual = (
            costs.groupby(["year", kinds], sort=False)["annual_cost"].sum().unstack(fill_value=0)
        )
        tonnes = ((1, "t CO2"), (1e3, "thousand t CO2"), (1e6, "million t CO2"))
        trade_gwh = traded(tables["trade"], "year", "gwh")
        energy_gwh = with_trade(self.by_group(tables["generation"], "generation_gwh"), trade_gwh)
        title = "Emissions against the cap" if len(caps) else "Emissions"
        return [
            self.chart("Capacity", self.by_group(tables["capacity"], "capacity_mw"), POWER),
            self.chart("Generation" + " and trade" * (not trade_gwh.empty), energy_gwh, ENERGY),
            self.chart(title, carbon, tonnes, lines=["Cap"]),
            self.chart("Annual cost", annual, money_units(self.currency, " a year")),
        ]

    def details(self) -> list[Chart]:
        tables, currency = self.tables, self.currency
        last = self.study.years[-1]
        final = tables["capacity"][tables["capacity"]["year"] == last]
        per_mwh = [(1, f"{currency} per MWh")]
        charts = [
            self.chart("Capacity built", self.by_group(tables["capacity"], "built_mw"), POWER),
            self.chart(
                f"Capacity by zone, {last}",
                self.by_group(final, "capacity_mw", "zone"),
                POWER,
                "Zone",
            ),
            *(self._dispatch(year) for year in dict.fromkeys((self.study.years[0], last))),
            self.chart("Curtailment", self.by_group(tables["generation"], "curtailed_gwh"), ENERGY),
            self._lines("Line capacity", tables["lines"], "line", "capacity_mw", POWER),
            self._lines(
                "Mean electricity price", tables["zones"], "zone", "price_per_mwh", per_mwh
            ),
            self._lines(
                "Carbon price",
                tables["carbon"],
                "zones",
                "price_per_t",
                [(1, f"{currency} per t CO2")],
            ),
            self._lines(
                f"Electricity price, {last}",
                self._shown_steps("prices", last),
                "zone",
                "price_per_mwh",
                per_mwh,
            ),
            self._reservoirs(last),
        ]
        return [chart for chart in charts if has_something(chart)]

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
        return self._by_step(title, wide, POWER, lines=["Demand"])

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
        make = self._by_step if index == "k" else self.chart
        return make(title, wide, units, lines=list(wide.columns))

    def _by_step(self, title: str, wide: pd.DataFrame, units: Units, lines: Sequence[str]) -> Chart:
        study, count = self.study, self.study.step_count
        length_h = study.step_length_h.ravel()[wide.index.to_numpy(int)]
        bars = bars_per_step(length_h)
        if bars is not None:
            wide = wide.iloc[np.arange(len(wide)).repeat(bars)]
        if len(study.periods) == 1:
            labels, axis = [str(k + 1) for k in wide.index], "Step"
            every = next((n for n in (1, 2, 3, 6, 12, 24) if len(wide) / n <= 12), 48)
        else:
            labels = [f"{study.periods[k // count]}: {k % count + 1}" for k in wide.index]
            axis, every = "Period and step", math.ceil(len(wide) / 6)
            period_bars = count if bars is None else int(bars[:count].sum())
            if len(wide) > period_bars:
                every = period_bars * math.ceil(every / period_bars)
        if bars is None:
            axis += f" (of {length_h.min():.3g} to {length_h.max():.3g} hours, all drawn alike)"
        elif bars.max(initial=1) > 1:
            axis += " (as wide as it is long)"
        chart = self.chart(title, wide.set_axis(labels), units, axis, lines)
        plain = [replace(series, markers=False) for series in chart.series]
        return replace(chart, series=plain, gap=0, label_every=every)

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
        noise = max(1e-6, 1e-6 * wide.abs().max().max())
        in_use = (wide.abs() > noise).any() | (wide.columns.isin(lines) & wide.notna().any())
        wide = wide.loc[:, in_use | (wide.columns == "Emissions")]
        if wide.columns.empty:
            wide = wide.assign(Total=0.0)
        is_line = wide.columns.isin(lines)
        stacked = wide.loc[:, ~is_line].abs().sum(axis=1).max()
        tallest = np.nanmax([0, stacked, *wide.loc[:, is_line].abs().max()])
        size, unit = [units[0], *(each for each in units if tallest >= 3 * each[0])][-1]
        names = [str(name) for name in wide.columns]
        tab = self.data_tab
        row = tab.blocks[-1].last_row + 3 if tab.blocks else 6
        block = Block(
            row,
            1,
            [axis, *names],
            [TEXT, *[number_style("#,##0.00")] * len(names)],
            [[str(label) for label in wide.index], *(wide / size).to_numpy(float).T.tolist()],
        )
        tab.cells.append(Cell(row - 1, 1, f"{title} ({unit})", HEADING))
        tab.blocks.append(block)
        tab.widths = [
            widest((label for each in tab.blocks for label in each.values[0]), 16),
            *[widest((h for each in tab.blocks for h in each.headers[1:]), 14)]
            * (_MOST_GROUPS + 3),
        ]
        colours = colours or self._colours_of(names)
        series = [
            Series(at + 1, colours[name], bool(line), bool(line))
            for at, (name, line) in enumerate(zip(names, is_line, strict=True))
        ]
        decimals = "#,##0" if tallest / size >= 8 else "0.0" if tallest / size >= 0.8 else "General"
        return Chart(title, axis, unit, tab.name, block, series, decimals)

    def _colours_of(self, names: Sequence[str]) -> dict[str, str]:
        """Technologies keep theirs, and any other series takes one that the chart does not use."""
        own = {name: self.colours[name] for name in names if name in self.colours}
        return colours_for(names, given=own)


def has_something(chart: Chart) -> bool:
    """A chart of nothing but zeros and blanks is not worth its room."""
    values = np.array([chart.data.values[each.position] for each in chart.series], float)
    return bool(np.nansum(np.abs(values)) > 0)


def arrange(charts: Sequence[Chart], first_row: int) -> list[Chart]:
    """Two abreast."""
    return [
        replace(chart, row=first_row + 16 * (at // 2), left_px=(chart.width_px + 8) * (at % 2))
        for at, chart in enumerate(charts)
    ]
