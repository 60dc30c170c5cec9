"""The table of units, and converting between any two that are made up of them."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from itertools import product
from typing import NamedTuple

OR_PROFILE = " or profile"
_LEAK = "% a day"  # it compounds, so no factor converts it
_FOOT_M, _POUND_KG, _BTU_J = Fraction("0.3048"), Fraction("0.45359237"), Fraction("1055.05585262")
_ACRE_FOOT_M3, _CALORIE_J, _TOE_J = 43_560 * _FOOT_M**3, Fraction("4.1868"), 41_868 * 10**6


def _prefixed(name: str, size: int | Fraction, prefixes: str) -> dict[str, int | Fraction]:
    return {f"{each}{name}": size * 1000 ** ("kMGTPE".index(each) + 1) for each in prefixes}


# By dimension: the spellings of each unit, and its size. Money has no name: that is on Settings.
_UNITS: dict[str, dict[str, int | Fraction]] = {
    "money": {"": 1, "cent, cents": Fraction(1, 100)},
    "share": {"%, percent, fraction": 1},
    "reactance": {"p.u., pu": 1},  # ohms depend on each line's voltage
    "power": {"W": 1, **_prefixed("W", 1, "kMGT")},
    "energy": {
        **_prefixed("Wh", 3600, "kMGT"),
        **_prefixed("J", 1, "kMGTPE"),
        **_prefixed("cal", _CALORIE_J, "kG"),
        **_prefixed("toe", _TOE_J, "kM"),
        "toe": _TOE_J,
        "Btu": _BTU_J,
        "therm, therms": _BTU_J * 10**5,
        "MMBtu": _BTU_J * 10**6,
    },
    "mass": {
        "g": Fraction(1, 1000),
        "kg": 1,
        "t, tonne, tonnes": 1000,
        **_prefixed("t", 1000, "kMG"),
        "lb, lbs": _POUND_KG,
        "short ton, short tons": 2000 * _POUND_KG,
    },
    "volume": {
        "litre, litres, liter, liters": Fraction(1, 1000),
        "m3, cubic metre, cubic metres, cubic meter, cubic meters": 1,
        "hm3, Mm3, MCM": 10**6,
        "km3, BCM": 10**9,
        "ft3, cubic foot, cubic feet": _FOOT_M**3,
        "acre foot, acre feet, acre ft": _ACRE_FOOT_M3,
    },
    "length": {
        "m, metre, metres, meter, meters": 1,
        "km": 1000,
        "ft, foot, feet": _FOOT_M,
        "mile, miles": 5280 * _FOOT_M,
    },
    "time": {
        "s, second, seconds": 1,
        "min, minute, minutes": 60,
        "h, hr, hour, hours": 3600,
        "day, days": 24 * 3600,
        "week, weeks": 7 * 24 * 3600,
    },
    # These have no fixed number of hours: a study says how long its year and its periods are.
    "calendar": {"year, years, yr, a": 12, "month, months": 1},
    "period": {"period": 1},
    "step": {"step": 1},
}
_MULTIPLES = {"thousand": 10**3, "million": 10**6, "billion": 10**9}
_SHORT_FOR = {r"\bcfs\b": "ft3/s", r"\bcumecs?\b": "m3/s", r"\bacre-": "acre ", r"\^3": "3"}
_BY_NAME = {
    name.casefold(): (dimension, Fraction(size))
    for dimension, units in _UNITS.items()
    for names, size in units.items()
    for name in names.split(", ")
}
_PER = re.compile(r"((?:^| )(?:per|an?) | ?/ ?|-)", re.IGNORECASE)
_SQUARED = re.compile(r"(.*?) ?(?:per|/) ?\((.+)\)\^?2")
_GAS = re.compile(r" ?CO2(?:e|-?eq)?\b", re.IGNORECASE)
_A_YEAR = re.compile(r"(?<=\S)(?: (?:per|a) | ?/ ?)(?:year|yr|a)$", re.IGNORECASE)
_OF_WHAT = re.compile(r" of [a-z ]+$")

# What a list offers: for a plain amount; and for a ratio, small over small or large over large.
_ALONE = {
    "money": ("thousand", "million", "billion"),
    "power": ("kW", "MW", "GW"),
    "energy": ("MWh", "GWh", "TWh", "GJ", "PJ", "MMBtu", "TJ"),
    "mass": ("t", "thousand t", "million t"),
    "volume": ("m3", "million m3", "acre-feet", "km3", "thousand acre-feet"),
    "time": ("minutes", "hours", "days"),
}
_LENGTHS = (("m", "feet"), ("km", "miles"))
_ABOVE = {
    "money": (("",), ("",), ("million",)),
    "share": ((), ("%",), ()),
    "energy": (("Btu", "kJ"), ("GJ", "MMBtu"), ("PJ",)),
    "mass": (("g",), ("kg", "t"), ("Mt",)),
    "volume": (("cubic feet", "m3"), (), ("million m3", "acre-feet")),
}
_BELOW = {
    "power": (("kW",), ("MW",), ("GW", "MW")),
    "energy": (("kWh",), ("MWh", "GJ", "MMBtu"), ("PJ",)),
    "mass": ((), ("t", "kg", "short ton"), ()),
    "volume": ((), ("m3", "thousand m3", "acre-foot"), ()),
    "time": (("second",), ("minute", "hour"), ("day",)),
}


class UnitError(ValueError):
    """The text says what is wrong with a unit, in the planner's words."""


class Unit(NamedTuple):
    size: Fraction
    measures: str
    per: tuple[str, ...] = ()  # nothing cancels, so a heat rate is never taken for a share


def parse_unit(text: str) -> Unit | None:
    """Such as "million per PJ", "kg CO2/GJ" or "per kW-year". None if the table lacks a part."""
    text = _plain(text)
    if squared := _SQUARED.fullmatch(text):
        top, base = parse_unit(squared[1]), parse_unit(squared[2])
        if not (top and base):
            return None
        return Unit(top.size / base.size**2, top.measures, (*top.per, f"{base[1:]} squared"))
    first, *others = _PER.split(text)[::2]
    terms = [term for name in (first, *others) if (term := _term(name))]
    if not text or not all(others) or len(terms) <= len(others):
        return None
    size = terms[0].size
    for term in terms[1:]:
        size /= term.size
    return Unit(size, terms[0].measures, tuple(sorted(term.measures for term in terms[1:])))


@lru_cache(maxsize=1024)
def factor(typed: str, own: str) -> float:
    """How many of an input's own unit one of the typed unit is. Raises `UnitError`."""
    own = own.removesuffix(OR_PROFILE)
    if not typed or typed == own:
        return 1.0
    if not own:
        raise UnitError(f'This input has no unit, so it cannot be in "{typed}".')
    of_what = "".join(_OF_WHAT.findall(own))
    given, wanted = (parse_unit(each.removesuffix(of_what)) for each in (typed, own))
    if given and wanted and given[1:] == wanted[1:] and not _compounds(given, wanted):
        return float(given.size / wanted.size)
    if given and wanted and _is_a_years_amount(given, wanted):
        return float(given.size / wanted.size / _BY_NAME["year"][1])
    fault = f"cannot be converted to {own}" if given else "is not a known unit"
    *others, last = offered(own)
    advice = f"Use {', '.join(others)} or {last}." if others else f"Use {last}."
    if not given and wanted and wanted.measures == "money":
        advice += " Leave out the currency, which is on Settings."
    raise UnitError(f'"{typed}" {fault}. {advice}')


def without_year(typed: str) -> str:
    """PJ from "PJ/yr", for an input that is a year's amount though its unit does not say so."""
    return _A_YEAR.sub("", typed)


def converts(typed: str, own: str) -> bool:
    try:
        factor(typed, own)
    except UnitError:
        return False
    return True


def converted(number: float, by: float) -> float:
    """To Excel's 15 digits, so that 1.1 GW is neither more nor less than 1,100 MW."""
    return number if by == 1 else float(f"{number * by:.15g}")


@lru_cache(maxsize=256)
def offered(own: str) -> tuple[str, ...]:
    """The units for an input's list: its own, then the others with the most usual first."""
    own = own.removesuffix(OR_PROFILE)
    of_what, gas = "".join(_OF_WHAT.findall(own)), "".join(_GAS.findall(own))
    first, *rest = _PER.split(own.removesuffix(of_what))
    top, bottom = _term(_plain(first)), _term(_plain(rest[1])) if rest else None
    if not own or not top or (rest and not bottom) or own == _LEAK:
        return (own,)
    found = {(top, bottom): own}
    if bottom and bottom.measures in _BELOW:
        word = {"hour": "an", "second": "a", "minute": "a", "day": "a"}
        for above, below in _pairs(top.measures, bottom.measures):
            parts = (above + gas * (top.measures == "mass"), word.get(below, "per"), below)
            text = " ".join(parts) + gas * (bottom.measures == "mass") + "".join(rest[2:])
            pair = _term(_plain(above)), _term(_plain(below))
            found.setdefault(pair, text.strip() + of_what)  # type: ignore[arg-type]
    else:
        lengths = next((each for each in _LENGTHS if first in each), ())
        for name in _ALONE.get(top.measures, lengths):
            text = f"{name}{gas}{' ' * (not first)}{''.join(rest)}{of_what}"
            found.setdefault((_term(_plain(name)), bottom), text)  # type: ignore[arg-type]
    return tuple(found.values())


@lru_cache(maxsize=4096)  # each scenario reads the headers again
def split_unit(header: str) -> tuple[str, str]:
    """From "North (coast) (GW)", all before the last brackets and what is in them."""
    parts = re.fullmatch(r"(.+?) ?[(\uff08]((?:[^()\uff08\uff09]|\([^()]*\))+)[)\uff09]", header)
    if not parts or not parts[2].strip():
        return header, ""
    return parts[1], parts[2].strip().removesuffix(OR_PROFILE)


def _pairs(above: str, below: str) -> list[tuple[str, str]]:
    ranked = [
        (top[0] + bottom[0], top[1], bottom[1])
        for tops, bottoms in zip(_ABOVE.get(above, ()), _BELOW[below], strict=False)
        for top, bottom in product(enumerate(tops), enumerate(bottoms))
        if above != below or not bottom[0]  # a heat rate is per unit of electricity
    ]
    return [(top, bottom) for _, top, bottom in sorted(ranked, key=lambda each: each[0])]


def _is_a_years_amount(given: Unit, wanted: Unit) -> bool:
    """Such as PJ for "PJ a year". But "per MW" for "per MW a year" may well be a capital cost."""
    is_amount = given.measures == wanted.measures != "share" and not given.per
    return is_amount and wanted.per == ("calendar",)


def _compounds(given: Unit, wanted: Unit) -> bool:
    """Growth of 1% a month is not 12% a year, nor is a leak of 1% an hour 24% a day."""
    is_compound = "calendar" in given.per or wanted == parse_unit(_LEAK)
    return given.measures == "share" and is_compound and given.size != wanted.size


def _plain(text: str) -> str:
    text = " ".join(_GAS.sub("", unicodedata.normalize("NFKC", text)).split())
    for short, full in _SHORT_FOR.items():
        text = re.sub(short, full, text, flags=re.IGNORECASE)
    return text


def _term(text: str) -> Unit | None:
    """One name from the table, perhaps after a word such as million."""
    word, _, rest = text.partition(" ")
    multiple = _MULTIPLES.get(word.casefold().removesuffix("s"), 1)
    name = rest if multiple > 1 else text
    # MT and mt are often metric tonnes, a millionth of Mt.
    if name.casefold() not in _BY_NAME or (name.casefold() == "mt" and name != "Mt"):
        return None
    dimension, size = _BY_NAME[name.casefold()]
    return Unit(size * multiple, dimension)
