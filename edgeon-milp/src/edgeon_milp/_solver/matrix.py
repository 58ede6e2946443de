"""A Pyomo model as a Job."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from edgeon_milp._solver.job import Effort, Floats, Job
from edgeon_milp._solver.polish import polished


class Give(NamedTuple):
    """How far a constraint's lower and upper sides may be moved outward."""

    snug: tuple[float, float]
    """So far that the verifier still accepts every solution."""
    tolerant: tuple[float, float]
    """So far that every plan which the verifier accepts is covered."""


class Matrix:
    """`job` is what gets solved: the model as it stands, until it is loosened."""

    def __init__(self, model: Any, has_start: bool, gives: Sequence[tuple[Any, Give]] = ()) -> None:
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM
        )
        self._variables = variables = form.columns
        cost, columns = form.c.toarray().ravel(), form.A.tocsc()
        # Solvers' tolerances are absolute, so costs should be near 1 whatever the weights.
        self.unit = float(np.median(abs(cost[cost != 0]))) * 10 if cost.any() else 1.0
        hint = np.array([v.value for v in variables], np.float64) if has_start else None
        if hint is not None:
            self.unit = min(self.unit, abs(np.nansum(cost * hint) + form.c_offset[0]) or self.unit)
        self.unit = max(self.unit, 1e-6 * abs(cost).max(initial=0.0))
        bounds = np.array([variable.bounds for variable in variables], np.float64).reshape(-1, 2)
        side, limit = np.array([row.bound_type for row in form.rows]), np.array(form.rhs, float)
        self.job = self._exact = Job(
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
            hint=hint,
        )
        give_of = {id(constraint): give for constraint, give in gives}
        self._gives = np.zeros((len(form.rows), 2, 2))
        for i, row in enumerate(form.rows):
            self._gives[i] = give_of.get(id(row.constraint), 0.0)

    def loosen(self, *, to_prove: bool) -> None:
        self.job = self._loosened(to_prove)

    def score(self) -> float:
        """Of the values last loaded."""
        return float(self.job.cost @ self._values + self.job.offset) * self.unit

    def polish(self) -> bool:
        """Load the like of the last values that needs least tolerance. False if there are none."""
        values = polished(self._exact, self._loosened(False), self._values)
        if values is not None:
            self.load(values)
        return values is not None

    def _loosened(self, to_prove: bool) -> Job:
        job, (below, above) = self._exact, self._gives[:, int(to_prove)].T
        return job._replace(row_lower=job.row_lower - below, row_upper=job.row_upper + above)

    def load(self, values: Floats) -> None:
        """Give the model's variables a solver's values."""
        self._values = values
        for variable, value in zip(self._variables, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
