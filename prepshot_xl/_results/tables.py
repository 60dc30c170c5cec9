"""A plan as DataFrames, from the columns that its features read."""

from functools import lru_cache
from typing import Any

import pandas as pd

from .._model.components import COST_PARTS
from .._model.feature import cost_kinds, declared_tables, features_of
from .._model.plan import Coded, Plan
from .._study.study import Study


def result_tables(plan: Plan) -> dict[str, pd.DataFrame]:
    features = features_of(plan.study)
    columns: dict[str, dict[str, Any]] = {}
    for feature in features:
        for key, own in (feature.read_plan(plan) if feature.read_plan else {}).items():
            columns.setdefault(key, {}).update(own)
    return {
        table.key: pd.DataFrame(
            {each.key: _series(columns[table.key][each.key]) for each in table.fields}
        )
        for table in declared_tables(features)
    }


def _series(column: Any) -> Any:
    if isinstance(column, Coded):
        return pd.Categorical.from_codes(column.codes, dtype=_choice_of(*column.names))
    return column


@lru_cache(maxsize=64, typed=True)  # dozens of tables have the same zones or technologies
def _choice_of(*names: str) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(list(names))


def cost_parts(study: Study, costs: pd.DataFrame) -> dict[str, float]:
    """The present values that add up to the total cost."""
    parts = dict.fromkeys(COST_PARTS, 0.0)
    present, kinds = costs["present_cost"].to_numpy(), costs["kind"].to_numpy()
    for kind in cost_kinds(features_of(study)):
        parts[kind.part] += float(present[kinds == kind.label].sum())
    return parts
