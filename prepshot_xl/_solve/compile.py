"""From the Pyomo model to matrices, once. Later changes are made to the matrices."""

from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.core import Constraint, Var
from pyomo.repn.plugins.standard_form import (
    BoundType,
    LinearStandardFormCompiler,
    StandardFormFormat,
)
from scipy import sparse

from .program import ABSENT, Family, Program


def compile_model(model: Any) -> Program:
    with PauseGC():
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.EXTENDED_MIXED_STANDARD_FORM
        )
        rhs = np.asarray(form.rhs, dtype=float)
        kinds = np.array([row.bound_type for row in form.rows], dtype=int)
        row_low = np.where(kinds == BoundType.UPPER, -np.inf, rhs)
        # Not rhs - rhs_range, which loses a small minimum under a huge maximum.
        ranged = np.flatnonzero(kinds == BoundType.RANGE).tolist()
        row_low[ranged] = [form.rows[row].constraint.lb for row in ranged]
        bounds = np.array([column.bounds for column in form.columns], dtype=float)
        return Program(
            cost=form.c.toarray().ravel(),
            offset=float(form.c_offset[0]),
            matrix=sparse.csr_array(form.A),
            row_low=row_low,
            row_high=np.where(kinds == BoundType.LOWER, np.inf, rhs),
            low=np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0]),
            high=np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1]),
            rows=_families(model, Constraint, [row.constraint for row in form.rows]),
            columns=_families(model, Var, form.columns),
        )


def _families(model: Any, kind: type, members: list[Any]) -> dict[str, Family]:
    position_of = {id(member): position for position, member in enumerate(members)}
    families = {}
    for component in model.component_objects(kind):
        pairs = [(key, position_of.get(id(member), ABSENT)) for key, member in component.items()]
        positions = np.array([position for _, position in pairs], dtype=int)
        index = np.array([key for key, _ in pairs], dtype=int)
        index = index.reshape(len(pairs), -1) if pairs else np.zeros((0, 2), int)
        present = positions != ABSENT
        families[component.name] = Family(index[present], positions[present])
    return families
