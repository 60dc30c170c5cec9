"""What a briefing is made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from .._features.overview.stand_ins import StandIn, stand_ins
from .._results.charts import technology_colours, technology_groups
from .._results.tabs import DID_NOT_HOLD
from .._study.study import Study


@dataclass(frozen=True)
class Tested:
    """A stress test of the plan."""

    verdict: str
    runs: pd.DataFrame  # year, weather, probability, cost, emissions_t, unserved_mwh, shed_h

    @property
    def has_failed(self) -> bool:
        return self.verdict.startswith(DID_NOT_HOLD)


@dataclass(frozen=True)
class Solved:
    """A plan whose results are those of today's inputs, and the other runs that are too."""

    base: Study
    study: Study  # the base, or the scenario that is shown
    tables: Mapping[str, pd.DataFrame]  # as in `Result.tables`, with only the columns used here
    when: str = ""
    label: str = ""  # DRAFT, OUT OF TIME or NOT CONVERGED
    gap: str = ""  # such as "within 0.5% of the least cost", if Summary says so
    warnings: Sequence[str] = ()
    lost_warnings: int = 0  # that a later run has wiped off Messages
    scenarios: pd.DataFrame | None = None  # by name: status, cost, emissions_t
    sensitivities: pd.DataFrame | None = None  # likewise
    tested: Tested | None = None
    left_out: Mapping[str, str] = field(default_factory=dict)  # why, by a filled tab's name

    @property
    def years(self) -> list[int]:
        return list(self.study.years)

    @property
    def currency(self) -> str:
        return str(self.study.settings["currency"])

    @property
    def total_cost(self) -> float:
        return float(self.tables["costs"]["present_cost"].sum())

    @property
    def horizon(self) -> str:
        end = self.years[-1] + self.study.time.span_years[-1] - 1
        return f"{self.years[0]} to {end}" if end > self.years[0] else f"{end}"

    @cached_property
    def colours(self) -> dict[str, str]:
        return technology_colours(self.study, self.tables["capacity"])

    @cached_property
    def stand_ins(self) -> list[StandIn]:
        return stand_ins(self.study, self.tables)

    @cached_property
    def stores(self) -> list[str]:
        kinds = zip(self.study.technologies, self.study.is_type("storage"), strict=True)
        return [name for name, is_store in kinds if is_store]

    @cached_property
    def groups(self) -> dict[str, str]:
        """Each technology's Chart group, or else its name."""
        pairs = zip(self.study.technologies, self.study["technology_group"], strict=True)
        return {name: str(group or name) for name, group in pairs}

    def by_year(self, table: str, column: str) -> pd.Series:
        sums = self.tables[table].groupby("year")[column].sum()
        return sums.reindex(self.years, fill_value=0).astype(float)

    def by_group(self, rows: pd.DataFrame, column: str) -> pd.DataFrame:
        """By year and group, for sentences: no group is folded into Other."""
        return self._summed(rows, column, self.groups)

    def as_charted(self, rows: pd.DataFrame, column: str) -> pd.DataFrame:
        """By year and group, as in the workbook's charts."""
        return self._summed(rows, column, technology_groups(self.study, self.tables["capacity"]))

    def _summed(self, rows: pd.DataFrame, column: str, groups: Mapping[str, str]) -> pd.DataFrame:
        group = rows["technology"].astype(str).map(groups)
        wide = rows.groupby(["year", group])[column].sum().unstack(fill_value=0.0)
        names = [name for name in dict.fromkeys(groups.values()) if name in wide]
        return wide.reindex(self.years, columns=names, fill_value=0.0).astype(float)
