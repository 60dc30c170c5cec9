"""The slides on capacity, generation, what is built, and the peak."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .._results import colours
from .._results.trade import EXPORTS, IMPORTS, traded, with_trade
from .._study.study import ALL_ZONES
from .caveats import stand_in_finding, stand_in_names, stand_in_years
from .slides import Grid, Slide, graph, unused_name
from .solved import Solved
from .words import (
    NOTHING,
    course,
    energy,
    energy_unit,
    figure,
    leaders,
    named_leaders,
    percent,
    power,
    power_unit,
    series,
    short,
    years_named,
)

_MOST_YEAR_COLUMNS = 8
_LEAST_MW = 1e-3


def capacity_slide(solved: Solved) -> Slide | None:
    rows = solved.tables["capacity"]
    mw = solved.by_group(rows, "capacity_mw")
    total_mw, first, last = mw.sum(axis=1), solved.years[0], solved.years[-1]
    if total_mw.max() <= NOTHING:
        return None
    unit, points = power_unit(total_mw), []
    if total_mw[last] > NOTHING:
        top = mw.loc[last].max()
        amount = f"{unit(top)} ({percent(top / total_mw[last])})"
        points.append(
            f"The largest share in {last} is held by {named_leaders(mw.loc[last], amount)}."
        )
    change_mw = mw.loc[last] - mw.loc[first]
    for word, moved in (("gain", change_mw), ("fall", -change_mw)):
        if moved.max() > _LEAST_MW:
            named = named_leaders(moved, unit(moved.max()))
            points.append(f"The largest {word} since {first} is in {named}.")
    if gone := [n for n in mw if mw[n][first] > _LEAST_MW and mw[n][last] <= NOTHING]:
        points.append(f"Nothing is left of {series(map(short, gone), 3)} by {last}.")
    stores = rows[rows["technology"].isin(solved.stores) & (rows["year"] == last)]
    if (stored_mw := stores["capacity_mw"].sum()) > _LEAST_MW:
        points.append(f"Storage makes up {unit(stored_mw)} of the total in {last}.")
    chart = graph(
        "Capacity in service", solved.as_charted(rows, "capacity_mw"), unit, solved.colours
    )
    return Slide("Capacity", course("Capacity", total_mw, unit), [chart], points)


def _primary(solved: Solved) -> pd.DataFrame:
    """Storage only gives energy back."""
    rows = solved.tables["generation"]
    return rows[~rows["technology"].isin(solved.stores)]


def _trade_gwh(solved: Solved) -> pd.DataFrame:
    return traded(solved.tables["trade"], "year", "gwh").reindex(solved.years, fill_value=0.0)


def _supply_gwh(solved: Solved, year: int) -> pd.Series:
    made_gwh = solved.by_group(_primary(solved), "generation_gwh")
    return with_trade(made_gwh, _trade_gwh(solved).filter([IMPORTS])).loc[year]


def _next_sources(solved: Solved, year: int) -> str:
    gwh = _supply_gwh(solved, year)
    rest = gwh.drop(leaders(gwh)).sort_values(ascending=False, kind="stable")
    rest = rest[rest > max(NOTHING, 0.005 * gwh.sum())][:3]
    named = series(f"{short(name)} ({percent(own / gwh.sum())})" for name, own in rest.items())
    return f"Next in {year}: {named}." if named else ""


def largest_source(solved: Solved, year: int) -> str:
    gwh = _supply_gwh(solved, year)
    if not (names := leaders(gwh)):
        return f"No electricity is generated or imported in {year}"
    subject = f"sources in {year} are" if len(names) > 1 else f"source in {year} is"
    return (
        f"The largest {subject} {named_leaders(gwh, f'{percent(gwh.max() / gwh.sum())} of supply')}"
    )


def unserved_demand(solved: Solved) -> str:
    """Nothing if all is met."""
    unserved_gwh = solved.by_year("zones", "unserved_gwh")
    if not (years := list(unserved_gwh.index[unserved_gwh > NOTHING])):
        return ""
    worst = unserved_gwh.idxmax()
    share = percent(unserved_gwh[worst] / solved.by_year("zones", "demand_gwh")[worst])
    most = f", at most in {worst}" * (len(years) > 1)
    amount = f"{energy(unserved_gwh[worst])}, or {share} of it"
    amount += ", as a mean of the weather years" * (len(solved.study.weather) > 1)
    return f"Demand goes unserved in {years_named(years)}{most}: {amount}."


def generation_slide(solved: Solved) -> Slide | None:
    first, last = solved.years[0], solved.years[-1]
    demand_gwh, trade_gwh = solved.by_year("zones", "demand_gwh"), _trade_gwh(solved)
    gwh = with_trade(solved.as_charted(_primary(solved), "generation_gwh"), trade_gwh)
    unserved, demand = (unused_name(name, gwh.columns) for name in ("Unserved", "Demand"))
    gwh[unserved], gwh[demand] = solved.by_year("zones", "unserved_gwh"), demand_gwh
    if gwh.drop(columns=demand).abs().max().max() <= NOTHING:
        return None
    unit = energy_unit(gwh)
    points = [_next_sources(solved, last), f"{largest_source(solved, first)}." * (first < last)]
    points += [f"{course('Demand', demand_gwh, unit)}.", unserved_demand(solved)]
    in_last = trade_gwh.loc[last].abs()
    if flows := [f"{n.lower()} are {energy(v)}" for n, v in in_last.items() if v > NOTHING]:
        points.append(f"In {last}, {series(flows)}.")
    if (spare_gwh := solved.by_year("generation", "curtailed_gwh")[last]) > 1e-3 * demand_gwh[last]:
        points.append(f"In {last}, {energy(spare_gwh)} of variable output goes unused.")
    notes = ["Supply is generation and imports." if IMPORTS in trade_gwh else ""]
    if solved.by_year("generation", "charged_gwh").max() > NOTHING:
        notes.append("Storage is not counted as a source: it gives back what others generated.")
    if (gwh.drop(columns=demand).sum(axis=1) > 1.005 * demand_gwh).any():
        notes.append("What stands above the demand line is lost in lines and storage")
        notes[-1] += ", or exported." if EXPORTS in trade_gwh else "."
    shades = solved.colours | {unserved: colours.RED, demand: colours.INK}
    heading = "Generation and trade" if len(trade_gwh.columns) else "Generation"
    chart = graph(heading, gwh, unit, shades, [demand])
    note = " ".join(filter(None, [*notes, weather_note(solved)]))
    return Slide("Generation", largest_source(solved, last), [chart], points, note)


def weather_note(solved: Solved) -> str:
    count = len(solved.study.weather)
    return f"Figures are means over {count} weather years." if count > 1 else ""


def what_is_built(solved: Solved) -> str:
    built_mw = solved.by_group(solved.tables["capacity"], "built_mw").sum()
    if (total_mw := built_mw.sum()) <= _LEAST_MW:
        lines_mw = solved.tables["lines"]["built_mw"].sum()
        lines = f", but {power(lines_mw)} of lines" * bool(lines_mw > _LEAST_MW)
        return f"The plan builds no new plant{lines}"
    unit, names = power_unit(total_mw), built_mw.index[built_mw > NOTHING]
    start = f"The plan builds {unit(total_mw)} of new plant"
    if len(names) == 1:
        return f"{start}, all of it {short(names[0])}"
    return f"{start}, led by {named_leaders(built_mw, unit(built_mw.max()))}"


def building_slide(solved: Solved) -> Slide | None:
    rows, by_year = solved.tables["capacity"], solved.by_year
    built_mw, lines_mw = by_year("capacity", "built_mw"), by_year("lines", "built_mw")
    if max(built_mw.sum(), lines_mw.sum()) <= _LEAST_MW:
        return None
    own = [(short(name), mw) for name, mw in solved.as_charted(rows, "built_mw").items()]
    own = [(name, mw) for name, mw in own if mw.sum() > _LEAST_MW]
    own.sort(key=lambda row: (row[0] == "Other", -row[1].sum()))
    others = [
        ("All new plant", built_mw),
        ("Already committed", by_year("capacity", "committed_mw")),
        ("Retired", by_year("capacity", "retired_mw")),
        ("New lines", lines_mw),
    ]
    columns = _year_columns(solved.years, sum(mw for _, mw in others))
    headers = [f"{c[0]}" if len(c) == 1 else f"{c[0]}-{c[-1] % 100:02}" for c in columns]
    if len(columns) > 1:
        columns, headers = [*columns, np.array(solved.years)], [*headers, "Total"]
    is_small = max(built_mw.sum(), lines_mw.sum()) < 100
    cells = [
        [name, *(_megawatts(mw[years].sum(), is_small) for years in columns)]
        for name, mw in [*own, *(each for each in others if each[1].sum() > _LEAST_MW)]
    ]
    grid = Grid(["MW", *headers], cells, [2.2, *[1] * len(columns)], 1, [len(own)] * bool(own))
    note = "Capacity is shown in the modelled year by which it enters service, or retires."
    if len(np.unique(np.concatenate(columns))) < len(solved.years):
        note += " Years with no change are left out."
    points = list(_building_points(solved, lines_mw))
    return Slide("What is built when", what_is_built(solved), [grid], points, note)


def _year_columns(years: list[int], changed_mw: pd.Series) -> list[np.ndarray]:
    """Where there are too many, those with no change go; then equally many share a column."""
    if len(years) <= _MOST_YEAR_COLUMNS:
        return [np.array([year]) for year in years]
    for size in range(1, len(years)):
        columns = np.split(np.array(years), range(size, len(years), size))
        columns = [own for own in columns if changed_mw[own].sum() > _LEAST_MW]
        if len(columns) <= _MOST_YEAR_COLUMNS:
            break
    return columns


def _megawatts(mw: float, is_small: bool) -> str:
    if mw <= _LEAST_MW:
        return "\N{EN DASH}"
    return figure(mw) if is_small or mw < 1 else f"{mw:,.0f}"


def _building_points(solved: Solved, lines_mw: pd.Series) -> Iterator[str]:
    rows = solved.tables["capacity"]
    is_real = ~rows["technology"].isin([each.technology for each in solved.stand_ins])
    if (unreal_mw := rows["built_mw"][~is_real].sum()) > _LEAST_MW:
        yield f"Of this, {power(unreal_mw)} is {stand_in_names(solved)}: likely a shortage."
    built_mw = rows[is_real].groupby("year")["built_mw"].sum()
    plant = "real plant" if unreal_mw > _LEAST_MW else "plant"
    if len(years := built_mw.index[built_mw > _LEAST_MW]):
        yield f"The first new {plant} is in service by {years[0]}: {power(built_mw[years[0]])}."
    if len(years) > 1 and leaders(built_mw) != [years[0]]:
        yield f"The largest addition is in {named_leaders(built_mw, power(built_mw.max()))}."
    projects = solved.tables["projects"]
    chosen = projects.dropna(subset="year_built").sort_values(["year_built", "project"])
    if len(chosen):
        named = (f"{short(row.project)} in {row.year_built:.0f}" for row in chosen.itertuples())
        yield f"Named projects built: {series(named)}."
    if len(left := sorted(projects["project"][projects["year_built"].isna()])):
        yield f"Not built: {series(map(short, left), 3)}."
    if lines_mw.sum() > _LEAST_MW:
        by_line = solved.tables["lines"].groupby("line", observed=True)["built_mw"].sum()
        yield f"The largest addition to the grid is {named_leaders(by_line, power(by_line.max()))}."


def _zones_that_rely_on_others(solved: Solved) -> Iterator[str]:
    rows = solved.tables["margin"]
    rows = rows[rows["zones"].isin(solved.study.zones) & (rows["margin"] < -1e-6)]
    if len(solved.study.zones) == 1 or rows.empty:
        return
    rows = rows.sort_values(["margin", "year"]).drop_duplicates("zones")
    worst, others = rows.iloc[0], series(map(short, rows["zones"][1:]), 3)
    yield (
        f"{short(worst['zones'])} relies on other zones, or on supply that is not firm: its own "
        f"firm capacity is {percent(-worst['margin'])} below its peak in {worst['year']:.0f}."
        + f" The same goes for {others}."
        * bool(others)
    )


def peak_slide(solved: Solved) -> Slide | None:
    rows = solved.tables["margin"]
    rows = rows[rows["zones"] == ALL_ZONES].set_index("year").reindex(solved.years)
    if (margin := rows["margin"].dropna()).empty:
        return None
    names = {"installed_mw": "Installed", "firm_mw": "Firm", "peak_mw": "Peak demand"}
    mw, lowest = rows[list(names)].rename(columns=names), margin.round(6).idxmin()
    unit, size = power_unit(mw), percent(abs(margin[lowest]))
    if short_years := list(margin.index[margin < -1e-6]):
        by = f"by {'up to ' * (len(short_years) > 1)}{size}"
        title = f"Firm capacity falls short of peak demand in {years_named(short_years)}, {by}"
    else:
        title = f"Firm capacity covers the peak in {lowest}, with a margin of {size}"
        if len(solved.years) > 1:
            title = f"Firm capacity covers every modelled peak; the tightest margin is {size}"
    if len(solved.study.zones) > 1:
        title = f"For the whole system, f{title[1:]}"
    last, points = solved.years[-1], []
    if solved.stand_ins:
        points = [stand_in_finding(solved), f"With it, f{title[1:]}."]
        title = f"The plan covers a likely shortage with {stand_in_names(solved)}"
        title += f" in {stand_in_years(solved)}"
    points += _zones_that_rely_on_others(solved)
    points += [
        f"{course('Peak demand', mw['Peak demand'], unit)}.",
        f"Of {unit(mw['Installed'][last])} installed in {last}, {unit(mw['Firm'][last])} is firm.",
    ]
    if len(asked := rows["required_margin"].dropna()):
        ends = " to ".join(dict.fromkeys(map(percent, (asked.min(), asked.max()))))
        when = f" in {years_named(list(asked.index))}" * (len(asked) < len(solved.years))
        points.append(f"The study asks for a margin of {ends}{when}.")
    else:
        points.append("The study asks for no reserve margin over the whole system.")
    has_no_credits = (rows["basis"] != "Capacity credits").any()
    if short_years and solved.by_year("zones", "unserved_gwh")[short_years].max() <= NOTHING:
        points.append("Demand is still met in the modelled hours, by supply that is not firm.")
    if not short_years and (unserved := unserved_demand(solved)):
        title += ", yet some demand goes unserved"
        points.append(unserved)
    if solved.tested and solved.tested.runs["unserved_mwh"].max() > NOTHING:
        points.append("In the stress test, load is shed.")
    note = "Firm capacity is what is counted on at the peak: capacity times its capacity credit."
    if has_no_credits:
        note += " Where none is given, wind and sun count for nothing, and others as available."
    note += " Imports do not count. The peak is that of the modelled hours."
    mw.insert(2, "Not firm", (mw["Installed"] - mw["Firm"]).clip(lower=0))
    shades = {"Firm": colours.BLUE, "Not firm": colours.SILVER, "Peak demand": colours.INK}
    chart = graph("Capacity and peak", mw.drop(columns="Installed"), unit, shades, ["Peak demand"])
    return Slide("Capacity against the peak", title, [chart], points, note)
