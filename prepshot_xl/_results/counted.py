"""From what is emitted to what a cap counts: imports, offsets and weather years.

All that the result tabs say of these is here.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from .._study.study import ALL_ZONES, Study
from .colours import BLUE, INK, MINT, RED, SILVER, TEAL

Frames = Mapping[str, pd.DataFrame]
_LEAST_T = 1e-3
CHART_COLOURS = {
    "Emissions": SILVER,
    "Emissions of imports": TEAL,
    "Offsets": MINT,
    "Cap": RED,
    "After offsets": INK,
    "Highest weather year": BLUE,
}
CHART_LINES: Mapping[str, Mapping[str, Any]] = {
    "Cap": {"dashed": True, "markers": True, "marker_shape": "dash"},
    "After offsets": {"joined": False, "markers": True, "marker_shape": "diamond"},
    "Highest weather year": {"joined": False, "markers": True, "marker_shape": "triangle"},
}


def counted_emissions(study: Study, tables: Frames) -> pd.DataFrame:
    """In t CO2 by year, as the mean of the weather years. A column with nothing to say is NaN.

    emitted = own + imported; counted = emitted - offsets; highest is counted, in one weather year.
    """
    years = list(study.years)

    def total(table: str, column: str) -> pd.Series:
        return tables[table].groupby("year")[column].sum().reindex(years, fill_value=0.0)

    def if_any(tonnes: pd.Series) -> pd.Series:
        return tonnes if tonnes.abs().max() > _LEAST_T else tonnes * float("nan")

    emitted, imported = total("emissions", "emissions_t"), total("trade", "emissions_t")
    offsets, caps = total("offsets", "offsets_t"), tables["carbon"]
    highest = tables["weather"].groupby("year")["emissions_t"].max().reindex(years)
    columns = {
        "own": emitted - imported,
        "imported": if_any(imported),
        "emitted": emitted,
        "offsets": if_any(offsets),
        "counted": emitted - offsets,
        "highest": if_any(highest - emitted) + emitted - offsets,
        "cap": caps[caps["zones"] == ALL_ZONES].set_index("year")["cap_t"].reindex(years),
    }
    return pd.DataFrame(columns, dtype=float)


def qualifier(plans: Iterable[Frames]) -> str:
    """What must follow the word "Emissions" where those of these plans are shown."""
    has_any = any(tables["offsets"]["offsets_t"].sum() > _LEAST_T for tables in plans)
    return " before offsets" * has_any


def remark(plans: Iterable[Frames], taken_off_by: str = "") -> str:
    """The same, as a sentence to follow a table's heading."""
    words = qualifier(plans)
    where = f", which {taken_off_by} takes off" * bool(taken_off_by)
    return words and f" Emissions are{words}{where}."


def for_chart(study: Study, tonnes: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    """Its title and series. Offsets hang below the axis, and a marker shows what is left."""
    has = tonnes.notna().any()
    title = "Emissions" + " and offsets" * int(has["offsets"])
    title += " against the cap" * int(has["cap"])
    if len(study.weather) > 1:
        title += f", mean of {len(study.weather)} weather years"
    series = {
        "Emissions": tonnes["own"],
        "Emissions of imports": tonnes["imported"],
        "Offsets": -tonnes["offsets"],
        "Cap": tonnes["cap"],
        "After offsets": tonnes["emitted"] - tonnes["offsets"],
        "Highest weather year": tonnes["highest"],
    }
    return title, pd.DataFrame(series)


def for_table(tonnes: pd.DataFrame) -> pd.DataFrame | None:
    """None if a cap counts just what the system emits."""
    has = tonnes.notna().any()
    if not has[["imported", "offsets", "highest"]].any():
        return None
    columns = {
        "Emitted here" if has["imported"] else "Emitted": tonnes["own"],
        "Plus imports": tonnes["imported"],
        "Less offsets": tonnes["offsets"],
        "Counted": tonnes["counted"],
        "Cap": tonnes["cap"],
        "Highest weather year": tonnes["highest"],
    }
    return pd.DataFrame(columns).dropna(axis=1, how="all")


def for_figure(study: Study, tonnes: pd.Series, in_millions: bool) -> tuple[str, str]:
    """The label and the caption of the last year's emissions."""

    def said(key: str) -> str:
        return f"{tonnes[key] / 1e6:z,.2f} million" if in_millions else f"{tonnes[key]:z,.0f}"

    has = tonnes.abs() >= 0.5
    label = f"Emissions in {study.years[-1]}" + ", before offsets" * int(has["offsets"])
    label += "\n(t CO2, mean of weather years)" if len(study.weather) > 1 else "\n(t CO2)"
    lines = [
        f"{said('imported')} of it from imports" * int(has["imported"]),
        f"{said('counted')} after offsets" * int(has["offsets"]),
        f"{said('highest')} in the highest weather year" * int(has["highest"]),
        f"The cap is {said('cap')}" * pd.notna(tonnes["cap"]),
    ]
    return label, "\n".join(filter(None, lines))
