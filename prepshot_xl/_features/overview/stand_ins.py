"""Technologies that only stand in for a shortage, as the "backstop" of many data sets does.

One is known by its figures, never by its name: it supplies little, takes a large share of the cost,
and costs far more than both the study's other plant and any real plant.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..._model.feature import Frames
from ..._study.messages import Message, Place, warning
from ..._study.money import annuity_factor
from ..._study.study import Study

if TYPE_CHECKING:
    import pandas as pd

LOOKS_LIKE = "looks like a stand-in for shortage"
_MOST_OF_OUTPUT, _LEAST_OF_COST, _TIMES_THE_OTHERS = 0.1, 0.05, 20
# Per MWh of a plant that runs all year. These suit dollars; in a currency of smaller units, only
# the comparison with the other plant tells.
_BEYOND_REAL_PER_MWH = {
    "capital_cost_per_mw": 250,
    "fixed_cost_per_mw_year": 250,
    "variable_cost_per_mwh": 1000,
    "fuel_cost_per_mwh": 1000,
}
_NOTHING = 1e-6


@dataclass(frozen=True)
class StandIn:
    technology: str
    place: Place  # of the cost that gives it away
    years: list[int]  # in which it is built or run
    cost_share: float  # of present costs, before any income
    output_share: float


def stand_ins(study: Study, tables: Frames) -> list[StandIn]:
    """The costliest first."""
    paid = tables["costs"][tables["costs"]["present_cost"] > 0]
    present = paid.groupby("item", observed=True)["present_cost"].sum()
    cost_shares = present[present.index.isin(study.technologies)] / paid["present_cost"].sum()
    made, per_mwh = tables["generation"], _all_year_costs_per_mwh(study)
    found = []
    for name, cost_share in cost_shares[cost_shares >= _LEAST_OF_COST].items():
        gwh = made["generation_gwh"] * _span_years(study, made)
        output_share = gwh[made["technology"] == name].sum() / max(gwh.sum(), _NOTHING)
        if output_share > _MOST_OF_OUTPUT:
            continue
        at, is_used = study.technologies.index(name), _is_used(study, tables, name)
        usual = _usual_per_mwh(study, tables, name, np.sum(list(per_mwh.values()), axis=0))
        beyond = {
            key: per_mwh[key][at] * (per_mwh[key][at] > max(real, _TIMES_THE_OTHERS * usual))
            for key, real in _BEYOND_REAL_PER_MWH.items()
        }
        key = max(beyond, key=lambda each: (beyond[each] * is_used).max())
        if (is_dear := is_used & (beyond[key] > 0)).any():
            place = study.place(key, at, *np.argwhere(is_dear)[0])
            years = [study.years[year] for year in np.flatnonzero(is_dear.any(axis=0))]
            found.append(StandIn(name, place, years, cost_share, output_share))
    return sorted(found, key=lambda each: -each.cost_share)


def _span_years(study: Study, rows: "pd.DataFrame") -> np.ndarray:
    return np.asarray(study.time.span_years)[np.searchsorted(study.years, rows["year"])]


def _all_year_costs_per_mwh(study: Study) -> dict[str, np.ndarray]:
    """By input: [technology, zone, year], were the plant to run all year."""
    costs = {key: study[key] for key in _BEYOND_REAL_PER_MWH}
    paid_over = annuity_factor(study["discount_rate"], study["lifetime_years"].clip(1, 1000))
    costs["capital_cost_per_mw"] = costs["capital_cost_per_mw"] / paid_over / study.year_hours
    costs["fixed_cost_per_mw_year"] = costs["fixed_cost_per_mw_year"] / study.year_hours
    return {key: np.nan_to_num(values) for key, values in costs.items()}


def _is_used(study: Study, tables: Frames, name: str) -> np.ndarray:
    """[zone, year]: where it is built or run."""
    is_used = np.zeros((len(study.zones), len(study.years)), bool)
    for table, column in (("capacity", "built_mw"), ("generation", "generation_gwh")):
        rows = tables[table]
        for row in rows[(rows["technology"] == name) & (rows[column] > _NOTHING)].itertuples():
            is_used[study.zones.index(row.zone), study.years.index(row.year)] = True
    return is_used


def _usual_per_mwh(study: Study, tables: Frames, name: str, per_mwh: np.ndarray) -> float:
    """The middle one of the other technologies, or what the plan pays them if that is more."""
    others = np.delete(per_mwh.max(axis=(1, 2)), study.technologies.index(name))
    others = np.sort(others[others > 0])
    costs, made = tables["costs"], tables["generation"]
    # Fuel that has a price of its own shows only here. Another stand-in must not raise the mean.
    mwh = 1000 * made.groupby("technology", observed=True)["generation_gwh"].sum()
    mwh = mwh[mwh > _MOST_OF_OUTPUT * mwh.sum()].drop(name, errors="ignore")
    paid = costs["annual_cost"][costs["item"].isin(mwh.index)].clip(lower=0).sum()
    middle = others[(len(others) - 1) // 2] if len(others) else 0
    return float(max(middle, paid / max(mwh.sum(), _NOTHING)))


def _in_years(years: list[int]) -> str:
    if len(years) > 8:
        return f"{len(years)} modelled years from {years[0]} to {years[-1]}"
    return " and ".join(filter(None, [", ".join(map(str, years[:-1])), str(years[-1])]))


def remarks(study: Study, tables: Frames) -> Iterator[Message]:
    for each in stand_ins(study, tables):
        output = f"{each.output_share:.1%}" if each.output_share >= 0.001 else "under 0.1%"
        yield warning(
            f"{each.technology} {LOOKS_LIKE}: at a cost far beyond any real plant's, it gives "
            f"{output} of the output and takes {each.cost_share:.0%} of the cost. The plan relies "
            f"on it in {_in_years(each.years)}, when it sets prices and earnings. See what keeps "
            "real plant from being built or run then.",
            each.place,
        )


def inflated_earnings(study: Study, tables: Frames) -> str:
    """Nothing, unless a shortage sets prices."""
    causes = [
        f"{each.technology}, which {LOOKS_LIKE}, in {_in_years(each.years)}"
        for each in stand_ins(study, tables)
    ]
    zones = tables["zones"]
    if years := sorted(set(zones["year"][zones["unserved_gwh"] > _NOTHING])):
        causes.append(f"unserved demand in {_in_years(years)}")
    if not causes:
        return ""
    return (
        f"Earnings are inflated: prices are set by {', and by '.join(causes)}. "
        "A high Earnings to cost is then no sign of a bargain."
    )
