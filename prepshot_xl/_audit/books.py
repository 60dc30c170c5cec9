"""What all audits share: result tables as arrays, comparisons, discounting, and accounts."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._study.study import Study
from .works import AT_ONCE, Works

TIME = ("year", "period", "step")


class Books:
    def __init__(self, study: Study, tables: Mapping[str, Any]) -> None:
        self.study, self.tables = study, tables
        self.violations: dict[str, float] = {}
        self.output_error = 0.0  # of equations that passes only approach
        self.horizon_end = study.years[-1] + study.settings["last_span_years"]
        self.spans = np.diff([*study.years, self.horizon_end])
        growth = 1 + study["discount_rate"]
        # [zone, year]: the present value of 1 in that year, and of 1 in each year of its span.
        self.discount = growth ** np.subtract(study.years[0], study.years)
        self.operating = np.zeros(growth.shape)
        for later in range(self.spans.max()):
            self.operating += (later < self.spans) * self.discount / growth**later
        if study.settings["running_costs_from"] == "mid-year":
            self.operating /= np.sqrt(growth)
        self.annual_cost = np.zeros(growth.shape)
        self.present_costs: list[float] = []
        # Overnight, by technology, zone and the modelled year whose ceiling sees it spent.
        # The last technology is for what has none.
        self.capital = np.zeros((len(study.technologies) + 1, *growth.shape))
        self.charge_on_capital = np.zeros(self.capital.shape)  # present, by limits on it
        self.debt = np.zeros(self.capital.shape)  # the part of it that the state borrows
        self.charge_on_debt = np.zeros(self.capital.shape)
        self.investments: list[tuple[float, int, int, float, Works]] = []  # with zone, year, WACC
        self._accounts: dict[str, np.ndarray] = {}
        self._arrays: dict[tuple[str, ...], np.ndarray] = {}
        self._positions: dict[tuple[str, str], np.ndarray] = {}

    def account(self, name: str, *axes: str) -> np.ndarray:
        """An array that several audits add to in place. It starts at 0."""
        if name not in self._accounts:
            self._accounts[name] = np.zeros([len(self.study.members(axis)) for axis in axes])
        return self._accounts[name]

    def array(self, table: str, column: str, *owners: str) -> np.ndarray:
        """A table's column by owner and time; 0 where it has no row. It is read-only."""
        key = (table, column, *owners)
        if key not in self._arrays:
            self._arrays[key] = self._read(table, column, owners)
            self._arrays[key].flags.writeable = False
        return self._arrays[key]

    def _read(self, table: str, column: str, owners: Sequence[str]) -> np.ndarray:
        frame = self.tables[table]
        axes = [*owners, *(axis for axis in TIME if axis in frame)]
        values = np.zeros([len(self._members(axis)) for axis in axes])
        if len(frame):
            index = tuple(self._positions_on(axis, table) for axis in axes)
            np.add.at(values, index, frame[column].to_numpy(float))
        return values

    def _members(self, axis: str) -> Sequence[Any]:
        return self.study.members(axis.removeprefix("from_"))

    def _positions_on(self, axis: str, table: str) -> np.ndarray:
        """Of each row's label, among the study's own."""
        if (table, axis) not in self._positions:
            codes, labels = self.tables[table][axis].factorize(use_na_sentinel=False)
            position_of = {name: at for at, name in enumerate(self._members(axis))}
            positions = np.array([position_of.get(each, -1) for each in labels], np.int32)
            self._positions[table, axis] = positions[codes]
        return self._positions[table, axis]

    def at_most(self, check: str, low: object, high: object, scale: object = 1.0) -> None:
        low, high = np.asarray(low, float), np.asarray(high, float)
        if (low <= high).all():  # the usual case, which need not be measured
            self.violations.setdefault(check, 0.0)
            return
        size = np.maximum(np.maximum(np.abs(low), np.abs(high)), np.maximum(scale, 1))  # type: ignore[call-overload]
        with np.errstate(invalid="ignore"):
            excess = np.where(low <= high, 0, (low - high) / size)
        worst = float(np.nan_to_num(excess, nan=1).max(initial=0))
        self.violations[check] = max(worst, self.violations.get(check, 0))

    def equal(self, check: str, left: object, right: object, scale: object = 1.0) -> None:
        self.at_most(check, left, right, scale)
        self.at_most(check, right, left, scale)

    def within(
        self, check: str, low: object, value: object, high: object, scale: object = 1.0
    ) -> None:
        self.at_most(check, low, value, scale)
        self.at_most(check, value, high, scale)

    def pay_for(
        self,
        capital: float,
        at: tuple[int, int, int],
        lifetime: float,
        wacc: float,
        works: Works = AT_ONCE,
    ) -> None:
        _, zone, year = at
        spent = capital * self._seen_by_ceilings(year, works)
        self.capital[at[:2]] += spent
        self.debt[at[:2]] += spent * works.debt_share
        self.present_costs.append(capital * self.present_share(zone, year, lifetime, wacc, works))
        self.investments.append((capital, zone, year, self._wacc(zone, year, wacc), works))

    def charged_share(
        self, at: tuple[int, int, int], lifetime: float, wacc: float, works: Works = AT_ONCE
    ) -> float:
        """Of an overnight cost: its present share, and what the prices of ceilings add to it."""
        _, zone, year = at
        by_year = self.charge_on_capital[at[:2]] + works.debt_share * self.charge_on_debt[at[:2]]
        charge = by_year @ self._seen_by_ceilings(year, works)
        return self.present_share(zone, year, lifetime, wacc, works) + float(charge)

    def _seen_by_ceilings(self, year: int, works: Works) -> np.ndarray:
        """By modelled year: the share spent in it, or since the one before."""
        years = self.study.years
        shares = np.zeros(len(years))
        for before, share, _ in works.payments():
            if (spent_in := years[year] - before) > years[0] - self.spans[0]:
                shares[np.searchsorted(years, spent_in)] += share
        return shares

    def _wacc(self, zone: int, year: int, typed: float) -> float:
        return float(self.study["discount_rate"][zone, year] if math.isnan(typed) else typed)

    def standing_mw(self, mw: float, built: float, lifetime_years: float) -> np.ndarray:
        ages = np.array(self.study.years) - built
        return np.where((ages >= 0) & (ages < lifetime_years - 1e-9), mw, 0)

    def present_share(
        self, zone: int, year: int, lifetime: float, wacc: float, works: Works = AT_ONCE
    ) -> float:
        """Of an overnight cost: the annuities within the horizon, discounted to the first year."""
        rate, built = float(self.study["discount_rate"][zone, year]), self.study.years[year]
        wacc = self._wacc(zone, year, wacc)
        instalment = works.growth(wacc) / _worth(wacc, lifetime)
        count = min(lifetime, self.horizon_end - built)
        if self.study.settings["capacity_pays_for"] == "years served":
            count = float(self.standing_mw(1, built, lifetime) @ self.spans)
        paid = instalment * _worth(rate, count)
        return paid * float(self.discount[zone, year])


def _worth(rate: float, years: float) -> float:
    """The value now of 1 at the end of each of so many years."""
    return years if rate < 1e-9 else (1 - (1 + rate) ** -years) / rate


def priced(quantity: np.ndarray, price: np.ndarray) -> np.ndarray:
    """What is not used needs no price, and what is not there has no room."""
    return quantity * np.where(quantity == 0, 0, price)
