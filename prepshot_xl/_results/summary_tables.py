"""The tables at the foot of the Summary. The two that are Excel Tables keep their place."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._model.tables import CENTS, SHARE, WHOLE
from .._study.study import ALL_ZONES, Study
from . import layout
from .charts import ChartMaker
from .columns import fit_headers, hide_blank_columns, number_width, telling_format
from .counted import for_table, remark
from .layout import Block, Cell, Tab, number_style, widest
from .result import Result
from .trade import IMPORTS, traded, with_trade

_TABLE_ROW, _MIX_COLUMN = 46, 9
_WIDTHS = (7, 14, 14, 14, 14, 14, 14, 3, 16, 14, 14, 14, 14)
_LEAST_MW = 1e-3


def add_tables(tab: Tab, result: Result, charts: ChartMaker, tonnes: pd.DataFrame) -> None:
    """`tonnes` are the counted emissions. This sets the tab's widths."""
    study = charts.study
    first, last = study.years[0], study.years[-1]
    by_year, year_title = _by_year(study, result), "Year by year"
    if words := remark([result.tables], "the table below"):
        year_title += f".{words}"
    mix_title = f"The mix in {first}" + (f" and {last}" if last > first else "")
    tables = [(year_title, by_year), (mix_title, _mix(result, charts))]
    if (counting_t := for_table(tonnes)) is not None:
        title = "How emissions are counted (million t CO2)"
        tables.append((title, replace(_counting(counting_t / 1e6), row=by_year.last_row + 3)))
    widths: list[float] = [*_WIDTHS]
    for title, block in tables:
        tab.cells.append(Cell(block.row - 1, block.column, title, layout.HEADING))
        tab.blocks.append(block)
        for at, (style, values) in enumerate(zip(block.styles, block.values, strict=True)):
            is_text = style == layout.TEXT
            need = widest(values) if is_text else number_width(values, style.number_format)
            widths[block.column - 1 + at] = max(widths[block.column - 1 + at], need)
    tab.widths = widths
    hide_blank_columns(tab)
    # The gap between the tables takes their room, so that the key figures above stay put.
    gap_width = widths[_MIX_COLUMN - 2] + sum(widths) - sum(tab.widths)
    tab.widths = [*tab.widths[: _MIX_COLUMN - 2], gap_width, *tab.widths[_MIX_COLUMN - 1 :]]
    fit_headers(tab)


def _block(name: str | None, column: int, columns: dict[str, tuple[object, str]]) -> Block:
    values = [np.asarray(column_values).tolist() for column_values, _ in columns.values()]
    formats = map(telling_format, (code for _, code in columns.values()), values)
    styles = list(map(number_style, formats))
    return Block(_TABLE_ROW, column, list(columns), styles, values, name, filters=False)


def _counting(frame: pd.DataFrame) -> Block:
    code = telling_format(CENTS, frame.to_numpy().ravel())
    values = [frame.index.tolist(), *frame.to_numpy().T.tolist()]
    styles = [number_style("0"), *[number_style(code)] * len(frame.columns)]
    return Block(_TABLE_ROW, 1, ["Year", *frame.columns], styles, values)


def _by_year(study: Study, result: Result) -> Block:
    tables, years = result.tables, list(study.years)
    energy = tables["zones"].groupby("year")[["demand_gwh", "unserved_gwh"]].sum()
    served_gwh = energy["demand_gwh"] - energy["unserved_gwh"]
    cost = tables["costs"].groupby("year")["annual_cost"].sum().reindex(years, fill_value=0)
    caps = tables["carbon"][tables["carbon"]["zones"] == ALL_ZONES].set_index("year").reindex(years)
    return _block(
        "Result_Years",
        1,
        {
            "Year": (years, "0"),
            "Annual demand (GWh)": (energy["demand_gwh"], WHOLE),
            "Annual cost (million)": (cost / 1e6, WHOLE if cost.abs().max() > 1e9 else CENTS),
            "Annual cost per MWh": (cost / (1000 * served_gwh.where(served_gwh > 0)), CENTS),
            "Emissions (million t)": (np.array([result.emissions[y] for y in years]) / 1e6, CENTS),
            "Carbon cap (million t)": (caps["cap_t"] / 1e6, CENTS),
            "Carbon price per t": (caps["price_per_t"], CENTS),
        },
    )


def _mix(result: Result, charts: ChartMaker) -> Block:
    years = list(charts.study.years)
    ends = list(dict.fromkeys((years[0], years[-1])))
    capacity_mw = charts.by_group(result.tables["capacity"], "capacity_mw").reindex(ends)
    capacity_mw = capacity_mw.loc[:, (capacity_mw > _LEAST_MW).any()]
    generation = result.tables["generation"]
    stores = np.array(charts.study.technologies)[charts.study.is_type("storage")]
    primary = generation[~generation["technology"].isin(stores)]  # storage only gives energy back
    energy_gwh = charts.by_group(primary, "generation_gwh").reindex(
        ends, columns=capacity_mw.columns
    )
    imported_gwh = traded(result.tables["trade"], "year", "gwh").filter([IMPORTS])
    imported_gwh = imported_gwh.loc[:, imported_gwh.reindex(ends).any()]
    energy_gwh = with_trade(energy_gwh, imported_gwh).reindex(ends)
    capacity_mw = capacity_mw.reindex(columns=energy_gwh.columns)
    shares: pd.DataFrame = energy_gwh.div(energy_gwh.sum(axis=1), axis=0)
    return _block(
        "Result_Mix",
        _MIX_COLUMN,
        {
            "Technology": (capacity_mw.columns, ""),
            "Capacity, first year (MW)": (capacity_mw.iloc[0], WHOLE),
            "Capacity, last year (MW)": (capacity_mw.iloc[-1], WHOLE),
            "Generation, first year (%)": (shares.iloc[0], SHARE),
            "Generation, last year (%)": (shares.iloc[-1], SHARE),
        },
    )
