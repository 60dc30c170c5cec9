"""The colours of charts. Any two of them can be told apart, by the colour-blind too.

So a chart is clear as long as no two of its series share one. Change one only with the tests.
"""

import itertools
import re
from collections.abc import Iterable, Mapping, Sequence

INK, CHARCOAL, SILVER, BROWN = "010001", "424543", "B8B4B7", "562916"
RED, RUST, ORANGE, YELLOW = "C61301", "DE5E08", "F39F4A", "FFE41F"
MOSS, MINT, TEAL, ICE = "6F8E5B", "9AC69A", "008E8C", "9CE8FA"
SKY, BLUE, INDIGO, PLUM, LILAC = "00A5FF", "045DAA", "2D077B", "A4546F", "B78FBA"
# For what has no customary colour. All are strong enough for a thin line.
PALETTE = (BLUE, ORANGE, TEAL, PLUM, INDIGO, SKY, RUST, MINT, BROWN, LILAC, MOSS, CHARCOAL)
_ALL = (*PALETTE, YELLOW, ICE, SILVER, RED)

# What charts draw beside technologies.
BESIDE_TECHNOLOGIES = {
    "Demand": INK,
    "Unserved": RED,
    "Charging": LILAC,
    "Imports": TEAL,
    "Exports": ICE,
    "Other": SILVER,
}
_BY_NAME = BESIDE_TECHNOLOGIES | {
    "Emissions": SILVER,
    "Counted emissions": SILVER,
    "Cap": RED,
    "Investment": BLUE,
    "Lines": SKY,
    "Line investment": SKY,
    "Operation": SILVER,
    "Fixed": SILVER,
    "Fuel": ORANGE,
    "Variable and fuel": ORANGE,
    "Carbon": CHARCOAL,
    "Carbon tax": CHARCOAL,
    "Closure": BROWN,
    "Unserved energy": RED,
    "Export income": ICE,
    "Water income": INDIGO,
    "Water and export income": INDIGO,
}
_BY_WORD = {  # the first that fits: biogas is not gas, and pumped hydro is not hydro
    "bio|waste|bagasse": MOSS,
    "lignite": BROWN,
    "coal": CHARCOAL,
    "gas|[co]cgt|lng": ORANGE,
    "(?<!b)oil|diesel|[hl]fo": BROWN,
    "nuclear": PLUM,
    "pump": SKY,
    "hydro(?!gen)": BLUE,
    "wind": MINT,
    "solar|pv": YELLOW,
    "geo": RUST,
    "batter|bess|stor": INDIGO,
    "import": TEAL,
}


def colours_for(
    names: Iterable[str], among: Iterable[str] = (), given: Mapping[str, str] | None = None
) -> dict[str, str]:
    """A colour of its own for each of up to 16 names: the customary one, where the name tells.

    `among` are all that any chart of the kind may show. A name then has the same colour in each,
    unless they are more than there are colours and another name in its chart has that one.
    Those `given` are settled already.
    """
    names = list(names)
    everyone = list(dict.fromkeys([*among, *names]))
    wishes = {name: [colour] for name, colour in (given or {}).items()}
    wishes |= {name: [_BY_NAME[name]] for name in everyone if name in _BY_NAME.keys() - wishes}
    for name in (name for name in everyone if name not in wishes):
        wishes[name] = [hue for word, hue in _BY_WORD.items() if re.search(word, name.casefold())]
    return _share_out(names, wishes, _ALL)


def colours_in_turn(names: Iterable[str], among: Iterable[str] = ()) -> dict[str, str]:
    """As `colours_for`, for up to 12 zones, lines, stations or runs, whose names tell nothing."""
    names = list(names)
    return _share_out(names, {name: [] for name in (*among, *names)}, PALETTE)


def _share_out(
    names: Sequence[str], wishes: Mapping[str, Sequence[str]], stock: Sequence[str]
) -> dict[str, str]:
    usual: dict[str, str] = {}
    for name, wished in wishes.items():
        if free := [colour for colour in wished if colour not in usual.values()]:
            usual[name] = free[0]
    unused = [colour for colour in stock if colour not in usual.values()]
    usual |= zip([name for name in wishes if name not in usual], unused, strict=False)
    taken = {usual[name] for name in names if name in usual}
    lent = itertools.chain((each for each in stock if each not in taken), itertools.cycle(stock))
    return {name: usual.get(name) or next(lent) for name in dict.fromkeys(names)}
