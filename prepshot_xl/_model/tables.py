"""The terms in which each result table is declared, once: for its DataFrame, tab and reference."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

WHOLE, TENTHS, CENTS, SHARE = "#,##0", "#,##0.0", "#,##0.00", "0.0%"


@dataclass(frozen=True)
class Field:
    key: str  # the DataFrame's column
    header: str  # the tab's column
    number_format: str = ""  # none for text
    help: str = ""
    optional: bool = False  # its tab has the column only if a row has something in it


@dataclass(frozen=True)
class ResultTable:
    key: str
    tab: str
    help: str
    fields: tuple[Field, ...]
    optional: bool = False  # it gets a tab only if it has rows
    rank: int = 1000  # tabs are in this order
    caution: str = ""  # for the tab, under its help
    frozen_columns: int = 0
    # From the study and its result tables: what a reader of this plan must know first, if any.
    alert: Callable[[Any, Any], str] | None = None

    @property
    def table_name(self) -> str:
        return "Result_" + self.tab.replace(" ", "_")

    def with_fields(self, more: "MoreFields") -> "ResultTable":
        keys = [each.key for each in self.fields]
        at = keys.index(more.after) + 1 if more.after else len(keys)
        fields = (*self.fields[:at], *more.fields, *self.fields[at:])
        return replace(self, fields=fields, caution=more.caution or self.caution)


@dataclass(frozen=True)
class MoreFields:
    """Columns that a feature puts in a table which is not its own."""

    table: str
    fields: tuple[Field, ...]
    after: str = ""  # the key of the column that they follow; else they go last
    caution: str = ""  # on how to read them


YEAR_FIELD, ZONE_FIELD = Field("year", "Year", "0"), Field("zone", "Zone")
TIME_FIELDS = (YEAR_FIELD, Field("period", "Period"), Field("step", "Step", "0"))


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """NaN, a blank cell, where there is nothing to divide by."""
    return np.divide(top, bottom, out=np.full(np.shape(top), np.nan), where=bottom > 1e-6)
