"""Figures as words. Two that read alike are never said to differ."""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

NOTHING = 1e-6  # of MW, GWh or tonnes: what is left of a solver's zero
_LONGEST_NAME, _MOST_NAMES = 32, 4
_LEAST_TURN = 0.1  # of the larger end
_WORDS = ((1e3, "thousand"), (1e6, "million"), (1e9, "billion"), (1e12, "trillion"))


def figure(value: float) -> str:
    """To three figures, but with every whole digit."""
    if abs(value) < 1e-9:
        return "0"
    text = f"{value:,.{max(0, 2 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


class Unit(NamedTuple):
    size: float
    name: str
    smaller: "Unit | None" = None  # for a figure that would be less than 1 of this

    def __call__(self, value: float) -> str:
        if self.smaller and abs(value) < 0.9995 * self.size:
            return self.smaller(value)
        return f"{figure(value / self.size if abs(value) > NOTHING else 0)} {self.name}"


def _largest(values: object) -> float:
    return float(np.nan_to_num(np.abs(np.asarray(values, float))).max(initial=0))


def power_unit(mw: object) -> Unit:
    return Unit(1e3, "GW", Unit(1, "MW")) if _largest(mw) >= 1e4 else Unit(1, "MW")


def energy_unit(gwh: object) -> Unit:
    largest = _largest(gwh)
    return Unit(1e3, "TWh", _GWH) if largest >= 1e4 else _GWH if largest >= 1 else _MWH


_MWH = Unit(1e-3, "MWh")
_GWH = Unit(1, "GWh", _MWH)


def counted_unit(values: object, name: str) -> Unit:
    """Such as million USD, or thousand t."""
    largest, unit = _largest(values), Unit(1, name)
    for size, word in _WORDS:
        if largest >= max(size, 1e4):
            unit = Unit(size, f"{word} {name}", unit)
    return unit


def power(mw: float) -> str:
    return power_unit(mw)(mw)


def energy(gwh: float) -> str:
    return energy_unit(gwh)(gwh)


def counted(value: float, name: str) -> str:
    return counted_unit(value, name)(value)


def percent(share: float) -> str:
    """Neither nothing nor all, unless it is."""
    if 1e-7 < share < 0.001:
        return "under 0.1%"
    if 0.995 <= share < 1 - 1e-7:
        return "over 99%"
    text = f"{100 * share:,.0f}" if abs(share) >= 0.0995 else f"{round(100 * share, 1) + 0.0:g}"
    return f"{text}%"


def signed_percent(share: float) -> str:
    return f"{share:+,.1%}" if abs(share) >= 0.0005 else "0.0%"


def short(name: object, most: int = _LONGEST_NAME) -> str:
    """The middle goes, as long names often differ only at their ends."""
    text = " ".join(str(name).split())
    if any(unicodedata.east_asian_width(letter) in "WF" for letter in text):
        most = most * 2 // 3  # such letters are wide
    tail = most // 3
    return text if len(text) <= most else f"{text[: most - tail - 1]}…{text[-tail:]}"


def series(items: Iterable[object], most: int = _MOST_NAMES) -> str:
    """Such as "Coal, Gas and 3 more"."""
    words = [str(item) for item in items]
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def years_named(years: Sequence[int]) -> str:
    if len(years) > _MOST_NAMES:
        return f"{len(years)} modelled years from {years[0]} to {years[-1]}"
    return series(years)


def plural(count: int, noun: str, several: str = "") -> str:
    return f"{count:,} {noun if count == 1 else several or noun + 's'}"


def leaders(amounts: pd.Series) -> list[str]:
    """The largest, with all that tie with it; none if nothing is above zero."""
    top = amounts.max() if len(amounts) else 0
    return list(amounts.index[amounts >= top * (1 - 1e-6)]) if top > NOTHING else []


def named_leaders(amounts: pd.Series, amount: str) -> str:
    """Such as "Wind, with 5 MW" or "Wind and Solar, with 5 MW each"."""
    names = leaders(amounts)
    return f"{series(map(short, names), 3)}, with {amount}{' each' * (len(names) > 1)}"


def course(subject: str, by_year: pd.Series, unit: Unit, is_plural: bool = False) -> str:
    """Such as "Demand rises from 5 GWh in 2030 to 9 GWh in 2050"."""
    years, said = list(by_year.index), [unit(value) for value in by_year]
    ending, is_ = ("", "are") if is_plural else ("s", "is")
    if len(years) == 1:
        return f"{subject} {is_} {said[0]} in {years[0]}"
    if len(set(said)) == 1:
        return f"{subject} stay{ending} at {said[0]} from {years[0]} to {years[-1]}"
    if said[0] == said[-1]:
        return f"{subject} {is_} {said[0]} in both {years[0]} and {years[-1]}, but not in between"
    verb = "rise" if by_year.iloc[-1] > by_year.iloc[0] else "fall"
    return f"{subject} {verb}{ending} from {said[0]} in {years[0]} to {said[-1]} in {years[-1]}"


def turns(by_year: pd.Series, unit: Unit) -> str:
    """Such as ", after a peak of 9 t in 2040", for a peak or a low well beyond both ends."""
    ends = by_year.iloc[[0, -1]]
    beyond = max(_LEAST_TURN * ends.abs().max(), NOTHING)
    found = {}
    if by_year.max() > ends.max() + beyond:
        found[by_year.idxmax()] = "peak"
    if by_year.min() < ends.min() - beyond:
        found[by_year.idxmin()] = "low"
    said = series(f"a {found[year]} of {unit(by_year[year])} in {year}" for year in sorted(found))
    return f", after {said}" if said else ""
