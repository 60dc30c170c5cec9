"""Plans side by side: the Comparison and Hydro value tabs."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from .._model.tables import CENTS, WHOLE
from .._study.scenarios.changes import BASE
from .._study.study import Study
from . import layout
from .axes import on_one_scale
from .charts import has_something, technology_colours, technology_groups
from .colours import colours_for
from .counted import qualifier, remark
from .layout import Cell, Chart, Tab
from .result import Result
from .sections import SIGNED, Sections, money_scale
from .summary import cost_per_mwh
from .tabs import COMPARISON, HYDRO_VALUE, headed_tab
from .trade import traded, with_trade

Planned = Mapping[str, tuple[Study, Result]]
_SIGNED_CENTS, _SIGNED_SHARE = "+#,##0.00;-#,##0.00;0.00", "+0.0%;-0.0%;0.0%"
_NOISE = 1e-6
_COST_NAMES = {
    "investment": "Investment",
    "line_investment": "Line investment",
    "fixed": "Fixed",
    "variable": "Variable and fuel",
    "carbon": "Carbon",
    "unserved": "Unserved energy",
    "income": "Water income",
}
_STATUS_WORDS = {
    "optimal": "solved",
    "invalid": "bad input",
    "time_limit": "out of time",
    "error": "failed",
    "unverified": "not verified",
}


def status_words(result: Result) -> str:
    if result.status == "optimal" and not result.is_converged:
        return "not converged"
    return _STATUS_WORDS.get(result.status, result.status)


def comparison_tab(
    base: Study, results: Mapping[str, Result], planned: Planned, stamp: Cell
) -> Tab:
    tab = headed_tab(COMPARISON, stamp)
    compare(Sections(tab), base, results, planned, BASE, "Scenario")
    return tab


def hydro_value_tab(planned: Planned, stamp: Cell) -> Tab:
    tab, (study, flexible) = headed_tab(HYDRO_VALUE, stamp), planned["Flexible"]
    scheduled_cost = planned["Scheduled"][1].total_cost or 0.0
    saving = scheduled_cost - (flexible.total_cost or 0.0)
    size, unit = money_scale(scheduled_cost, study.settings["currency"])
    text = f"Flexible hydropower is worth {saving / size:z,.1f} {unit}"
    text += (
        f": {saving / scheduled_cost:z.2%} of the total cost under the schedule."
        if scheduled_cost > 0
        else "."
    )
    tab.cells.append(Cell(5, 1, text, replace(layout.HEADING, colour=layout.GREEN)))
    sections = Sections(tab, first_row=7)
    results = {name: result for name, (_, result) in planned.items()}
    compare(sections, study, results, planned, "Scheduled", "Hydropower")
    water = _side_by_side(planned, _water_million_m3).rename_axis("Hydropower")
    water.loc["Difference"] = water.loc["Flexible"] - water.loc["Scheduled"]
    sections.table("Water over the horizon, summed over stations (million m3)", water, WHOLE)
    return tab


def over_horizon(study: Study, by_year: pd.Series) -> float:
    return float(by_year.reindex(list(study.years), fill_value=0) @ study.time.span_years)


def _side_by_side(planned: Planned, figures: Callable[[Study, Result], pd.Series]) -> pd.DataFrame:
    return pd.DataFrame({name: figures(*plan) for name, plan in planned.items()}, dtype=float).T


def _by_year(result: Result, table: str, column: str) -> pd.Series:
    return result.tables[table].groupby("year")[column].sum()


def _mean_price(_: Study, result: Result) -> pd.Series:
    zones = result.tables["zones"]
    paid = (zones["price_per_mwh"] * zones["demand_gwh"]).groupby(zones["year"]).sum()
    return paid / _by_year(result, "zones", "demand_gwh")


def _water_million_m3(study: Study, result: Result) -> pd.Series:
    frame = result.tables["reservoirs"]
    seconds = 3600 * study.weight_h[frame["period"].cat.codes, frame["step"] - 1]
    names = {
        "turbine_m3s": "Through turbines",
        "spill_m3s": "Spilled",
        "withdrawal_m3s": "Withdrawn",
    }
    by_year = frame[list(names)].mul(seconds, axis=0).groupby(frame["year"]).sum()
    return pd.Series({name: over_horizon(study, by_year[key]) / 1e6 for key, name in names.items()})


def _headline(study: Study, result: Result) -> pd.Series:
    return pd.Series(
        {
            "cost": result.total_cost,
            "per_mwh": cost_per_mwh(study, result),
            "built": result.tables["capacity"]["built_mw"].sum(),
            "emitted": over_horizon(study, pd.Series(result.emissions)) / 1e6,
            "curtailed": over_horizon(study, _by_year(result, "generation", "curtailed_gwh")),
        }
    )


def compare(
    sections: Sections,
    base: Study,
    results: Mapping[str, Result],
    planned: Planned,
    reference: str,
    kind: str,
    is_named: bool = True,
) -> None:
    """Without a plan for the reference, differences are blank. `is_named` makes a Table."""
    currency = base.settings["currency"]

    def changes(frame: pd.DataFrame) -> pd.DataFrame:
        return frame - (frame.loc[reference] if reference in planned else np.nan)

    keys = ["cost", "per_mwh", "built", "emitted", "curtailed"]
    figures = _side_by_side(planned, _headline).reindex(list(results), columns=keys)
    size, unit = money_scale(np.nan_to_num(figures["cost"].abs().max()), currency)
    change = changes(figures)
    columns = {
        "Status": (list(map(status_words, results.values())), ""),
        "Total cost": (figures["cost"] / size, WHOLE),
        "Change in cost": (change["cost"] / size, SIGNED),
        "Change in cost (%)": (
            change["cost"] / (figures["cost"] - change["cost"]).abs(),
            _SIGNED_SHARE,
        ),
        "Cost per MWh": (figures["per_mwh"], CENTS),
        "Built (MW)": (figures["built"], WHOLE),
        "Change in built (MW)": (change["built"], SIGNED),
        "Emissions (Mt)": (figures["emitted"], CENTS),
        "Change in emissions": (change["emitted"], _SIGNED_CENTS),
        "Curtailed (GWh)": (figures["curtailed"], WHOLE),
        "Change in curtailed": (change["curtailed"], SIGNED),
    }
    table = pd.DataFrame(
        {header: values for header, (values, _) in columns.items()}, index=figures.index
    )
    title = f"Over the whole horizon, against {reference}. Costs are present values in {unit}."
    plans = [result.tables for _, result in planned.values()]
    title += remark(plans)
    name = "Result_" + sections.tab.name.replace(" ", "_") if is_named else None
    sections.table(title, table.rename_axis(kind), [code for _, code in columns.values()], name)
    if not planned:
        return
    first_row, charts = sections.leave_room(8), list[Chart]()
    capacity = pd.concat(result.tables["capacity"] for _, result in planned.values())
    groups = technology_groups(base, capacity)
    colours, last = technology_colours(base, capacity), base.years[-1]

    def by_group(table: str, column: str, year: int | None) -> pd.DataFrame:
        def total(_: Study, result: Result) -> pd.Series:
            frame = result.tables[table]
            frame = frame[frame["year"] == year] if year else frame
            return frame.groupby(frame["technology"].astype(str).map(groups))[column].sum()

        wide = _side_by_side(planned, total).fillna(0.0)
        return wide[
            [g for g in dict.fromkeys(groups.values()) if g in wide and wide[g].abs().max() > 1e-3]
        ]

    costs = _side_by_side(planned, lambda _, result: pd.Series(result.costs)).rename(
        columns=_COST_NAMES
    )
    if any(result.tables["trade"]["export_gwh"].any() for _, result in planned.values()):
        has_water = any(study.stations for study, _ in planned.values())
        income = "Water and export income" if has_water else "Export income"
        costs = costs.rename(columns={_COST_NAMES["income"]: income})
    trade_gwh = _side_by_side(planned, lambda _, result: _traded_gwh(result, last)).fillna(0.0)
    energy_gwh = with_trade(by_group("generation", "generation_gwh", last), trade_gwh)

    def bars(title: str, unit: str, frame: pd.DataFrame, colours: Mapping[str, str]) -> list[Chart]:
        """Of the change from the reference, where there is one."""
        if frame.columns.empty:
            return []
        block = sections.table(f"{title} ({unit})", frame.rename_axis(kind), WHOLE)
        if reference in planned and len(planned) > 1:
            differences = changes(frame).drop(reference).rename_axis(kind)
            differences = differences.mask(differences.abs() < _NOISE * frame.abs().max().max(), 0)
            if not differences.any(axis=None):
                return []
            title += f", change from {reference}"
            block = sections.table(f"{title} ({unit})", differences, SIGNED)
        chart = sections.chart(title, unit, block, colours=colours)
        return [replace(chart, clustered=block.length == 1)] * has_something(chart)

    costs = costs.loc[:, costs.abs().max() > 1e-4 * size] / size
    energy_title = f"Generation{' and trade' * (not trade_gwh.empty)} in {last}"
    charts += bars("Cost", unit, costs, colours_for(costs.columns))
    of_capacity = bars("Capacity built", "MW", by_group("capacity", "built_mw", None), colours)
    of_capacity += bars(
        f"Capacity in {last}", "MW", by_group("capacity", "capacity_mw", last), colours
    )
    charts += on_one_scale(of_capacity) + bars(energy_title, "GWh", energy_gwh, colours)
    emissions_title = "Emissions" + qualifier(plans)
    yearly: tuple[tuple[str, str, str, Callable[[Study, Result], pd.Series]], ...] = (
        (
            emissions_title,
            "million t CO2",
            CENTS,
            lambda _, result: pd.Series(result.emissions) / 1e6,
        ),
        (
            "Curtailment",
            "GWh",
            WHOLE,
            lambda _, result: _by_year(result, "generation", "curtailed_gwh"),
        ),
        ("Mean electricity price", f"{currency} per MWh", CENTS, _mean_price),
        ("Highest carbon price", f"{currency} per t CO2", CENTS, _carbon_price),
    )
    for title, each_unit, code, of_plan in yearly:
        frame = _side_by_side(planned, of_plan).T.rename_axis("Year")
        if (frame.abs() > _NOISE).any(axis=None):
            block = sections.table(f"{title} ({each_unit})", frame, code)
            charts.append(sections.chart(title, each_unit, block, as_lines=True))
    sections.place(charts, first_row)


def _traded_gwh(result: Result, year: int) -> pd.Series:
    trade = result.tables["trade"]
    return traded(trade[trade["year"] == year], "year", "gwh").sum()


def _carbon_price(study: Study, result: Result) -> pd.Series:
    return (
        result.tables["carbon"]
        .groupby("year")["price_per_t"]
        .max()
        .reindex(list(study.years), fill_value=0)
    )
