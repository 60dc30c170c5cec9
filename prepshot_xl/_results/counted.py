"""From what is emitted to what a cap counts: imports, offsets and weather years."""

from collections.abc import Mapping

import pandas as pd

from .._study.study import ALL_ZONES, Study

_LEAST_T = 1e-3


def counted_emissions(study: Study, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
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


def has_offsets(tables: Mapping[str, pd.DataFrame]) -> bool:
    return bool(tables["offsets"]["offsets_t"].sum() > _LEAST_T)
