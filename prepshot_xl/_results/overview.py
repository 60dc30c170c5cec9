"""Spending, margin, levelised cost and fuel as a minister reads them: yearly totals and charts."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from .._features.construction.results import SPENDING_TABLE
from .._features.dispatch import FUEL
from .._features.fuels.results import USE_TABLE
from .._features.overview.levelised import NEW
from .._features.overview.schedule import SCHEDULE_TABLE
from .._model.tables import CENTS, TENTHS
from .._study.study import ALL_ZONES, Study
from . import colours, layout
from .charts import POWER, ChartMaker, has_something, money_units
from .layout import Block, Cell, Chart, Tab, number_style, widest
from .schedule_tab import fill_schedule

Frames = Mapping[str, pd.DataFrame]
_FUEL_UNITS = ((1e-3, "TJ"), (1, "PJ"))
_MOST_FUELS, _MOST_TECHNOLOGIES, _MOST_NAMED, _MOST_MARKERS = 10, 8, 6, 3
_MOST_TIMES_COST = 3  # how far earnings may stretch the axis
_LEAST_CAPACITY_FACTOR = 0.02  # below it, a cost per MWh would dwarf all the others


def finish_tabs(tabs: Mapping[str, Tab], study: Study, tables: Frames) -> None:
    """Once they hold their tidy rows."""
    if SCHEDULE_TABLE.tab in tabs:
        fill_schedule(tabs[SCHEDULE_TABLE.tab], study, tables)
    if SPENDING_TABLE.tab in tabs:
        heading = f"Totals (million {study.settings['currency']})"
        _add_totals(tabs[SPENDING_TABLE.tab], heading, _spending_by_year(tables) / 1e6, TENTHS)
    if USE_TABLE.tab in tabs:
        burnt_pj = _burnt_pj(tables)
        burnt_pj.insert(0, "All fuels", burnt_pj.sum(axis=1), allow_duplicates=True)
        note = _without_a_fuel(tables)
        _add_totals(tabs[USE_TABLE.tab], "By fuel and year (PJ)", burnt_pj, CENTS, note)


def _add_totals(
    tab: Tab, heading: str, wide: pd.DataFrame, number_format: str, note: str = ""
) -> None:
    """To the right of the Table, and below its header row, which the live writer never clears."""
    row, column = layout.HEADER_ROW + 1, tab.blocks[0].last_column + 2
    headers = ["Year", *map(str, wide.columns)]
    styles = [number_style("0"), *[number_style(number_format)] * len(wide.columns)]
    values = [wide.index.tolist(), *wide.to_numpy(float).T.tolist()]
    block = Block(row + 1, column, headers, styles, values)
    tab.blocks.append(block)
    tab.cells.append(Cell(row, column, heading, layout.HEADING))
    if note:
        tab.cells.append(Cell(block.last_row + 1, column, note, layout.HELP))
    tab.widths = [*tab.widths, 3, 7, *(widest([header], 11) for header in headers[1:])]


def _spending_by_year(tables: Frames) -> pd.DataFrame:
    spending = tables["spending"]
    by_year = spending.groupby("calendar_year")[["overnight_cost", "interest"]].sum()
    by_year.columns = pd.Index(["Overnight cost", "Interest"])
    if by_year["Interest"].any():
        return by_year.assign(Total=by_year.sum(axis=1))
    return by_year[["Overnight cost"]]


def _burnt_pj(tables: Frames) -> pd.DataFrame:
    """[year, fuel], of the fuels that are burnt."""
    use = tables["fuel_use"]
    wide = use.groupby(["year", use["fuel"].astype(str)], sort=False)["burnt_pj"].sum().unstack()
    return wide.loc[:, wide.max() > 1e-6]


def _fuel_costs(tables: Frames) -> pd.DataFrame:
    costs = tables["costs"]
    return costs[costs["kind"] == FUEL.label].rename(columns={"item": "technology"})


def _without_a_fuel(tables: Frames) -> str:
    """Plant with a Fuel cost per MWh burns something, but the study does not say what."""
    burners = set(tables["fuel_use"]["technology"])
    names = [name for name in _fuel_costs(tables)["technology"].unique() if name not in burners]
    more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
    listed = ", ".join(names[:_MOST_NAMED]) + more
    return f"Not counted, having a fuel cost but no Fuel burnt: {listed}." if names else ""


def overview_charts(maker: ChartMaker) -> list[Chart]:
    """Those that have something to show."""
    charts = (make(maker) for make in (_spending, _margin, _levelised, _fuel))
    return [chart for chart in charts if chart and has_something(chart)]


def _spending(maker: ChartMaker) -> Chart | None:
    spending = maker.tables["spending"]
    if spending.empty:
        return None
    years, spent_in = list(maker.study.years), spending["calendar_year"]
    if not spent_in.isin(years).all():
        years = list(range(spent_in.min(), spent_in.max() + 1))
    is_line = spending["technology"] == ""
    lines = spending[is_line].groupby("calendar_year")["overnight_cost"].sum().rename("Lines")
    plants = maker.by_group(spending[~is_line], "overnight_cost", "calendar_year")
    wide = plants.reindex(years).add(lines.to_frame(), fill_value=0)
    wide = wide[list(dict.fromkeys([*plants.columns, "Lines"]))].fillna(0)
    title = "Capital spending" + ", without interest" * bool(spending["interest"].any())
    return maker.chart(title, wide, money_units(maker.currency), "Calendar year")


def _margin(maker: ChartMaker) -> Chart:
    system = maker.tables["margin"]
    system = system[system["zones"] == ALL_ZONES].set_index("year")
    columns = {
        "Firm": (system["firm_mw"], colours.SKY),
        "Not firm": (system["installed_mw"] - system["firm_mw"], colours.SILVER),
        "Peak demand": (system["peak_mw"], colours.INK),
        "Required": (
            system["peak_mw"] * (1 + system["required_margin"]),
            colours.RED,
        ),
    }
    wide = pd.DataFrame({name: values for name, (values, _) in columns.items()})
    own = {name: colour for name, (_, colour) in columns.items()}
    title = "Capacity against modelled peak demand"
    chart = maker.chart(title, wide, POWER, lines=list(columns)[2:], colours=own)
    is_long = len(wide) > _MOST_MARKERS
    series = [
        replace(each, markers=each.markers and not is_long, dashed=each.colour == colours.RED)
        if each.as_line and wide[chart.data.headers[each.position]].notna().all()
        else each  # a target for one year alone is only a marker
        for each in chart.series
    ]
    return replace(chart, series=series)


def _levelised(maker: ChartMaker) -> Chart | None:
    """Of new capacity alone, as what exists has no capital cost."""
    table = maker.tables["levelised"]
    new = table[table["fleet"] == NEW]
    runs = new[new["capacity_factor"] >= _LEAST_CAPACITY_FACTOR]
    if runs.empty:
        return None
    shown = runs.nlargest(_MOST_TECHNOLOGIES, "generation_gwh").sort_values("cost_per_mwh")
    wide = shown.set_index("technology")[["cost_per_mwh", "earnings_per_mwh"]]
    own = {"Levelised cost": colours.BLUE, "Earnings": colours.ORANGE}
    title = "Cost and earnings of new capacity"
    title += f" (the {len(shown)} that generate most)" * (len(shown) < len(new))
    units = [(1, f"{maker.currency} per MWh")]
    # Scarcity can pay one plant so well that all other columns would vanish beside it.
    most = float(f"{_MOST_TIMES_COST * wide['cost_per_mwh'].max():.1g}")
    is_cut = (wide["earnings_per_mwh"] > most) & (most > 0)
    wide.index = pd.Index(
        f"{name} (earns {earned:,.0f})" if is_cut[name] else name
        for name, earned in wide["earnings_per_mwh"].items()
    )
    chart = maker.chart(title, wide.set_axis(list(own), axis=1), units, "Technology", colours=own)
    chart = replace(chart, x_title="", label_every=1, y_max=most if is_cut.any() else None)
    return replace(chart, bar_overlap=0)  # lying flat, they leave room for long names


def _fuel(maker: ChartMaker) -> Chart | None:
    """Without fuels, a study knows only what each technology's fuel costs."""
    tables = maker.tables
    if tables["fuel_use"]["burnt_pj"].sum() > 1e-6:
        wide = _burnt_pj(tables)
        if len(wide.columns) > _MOST_FUELS:
            largest = wide.sum().nlargest(_MOST_FUELS - 1).index
            wide = wide.T.groupby(wide.columns.where(wide.columns.isin(largest), "Other")).sum().T
        title = "Fuel use" + ", of plant that names its fuel" * bool(_without_a_fuel(tables))
        return maker.chart(title, wide, _FUEL_UNITS)
    if (costs := _fuel_costs(tables)).empty:
        return None
    wide = maker.by_group(costs, "annual_cost")
    return maker.chart("Fuel cost", wide, money_units(maker.currency, " a year"))
