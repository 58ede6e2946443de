"""A Pyomo model as a Job."""

from typing import Any

import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from edgeon_milp._solver.job import Effort, Job


class Matrix:
    def __init__(self, model: Any, has_start: bool) -> None:
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM
        )
        self._variables = variables = form.columns
        cost, columns = form.c.toarray().ravel(), form.A.tocsc()
        # Solvers' tolerances are absolute, so costs should be near 1 whatever the weights.
        self.unit = float(np.median(abs(cost[cost != 0]))) * 10 if cost.any() else 1.0
        self.unit = max(self.unit, 1e-6 * abs(cost).max(initial=0.0))
        bounds = np.array([variable.bounds for variable in variables], np.float64).reshape(-1, 2)
        side, limit = np.array([row.bound_type for row in form.rows]), np.array(form.rhs, float)
        self.job = Job(
            solver="",
            effort=Effort(),
            cost=cost / self.unit,
            offset=float(form.c_offset[0]) / self.unit,
            lower=np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0]),
            upper=np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1]),
            is_integer=np.array([variable.is_integer() for variable in variables], np.bool_),
            row_lower=np.where(side <= 0, limit, -np.inf),
            row_upper=np.where(side >= 0, limit, np.inf),
            start=columns.indptr.astype(np.int32),
            row=columns.indices.astype(np.int32),
            value=columns.data,
            hint=np.array([v.value for v in variables], np.float64) if has_start else None,
        )

    def load(self, values: Any) -> None:
        """Give the model's variables a solver's values."""
        for variable, value in zip(self._variables, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
