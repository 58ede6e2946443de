"""A Pyomo model as a Job."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from edgeon_milp._solver.job import Effort, Floats, Job
from edgeon_milp._solver.polish import polished
from edgeon_milp._solver.scaling import LARGEST_COST, allowance, first_unit, unit_for

_NO_SCORE, _WORTH_SOLVING_AGAIN = 1e-10, 3


class Give(NamedTuple):
    """How far a constraint's lower and upper sides may be moved outward."""

    snug: tuple[float, float]
    """So far that the verifier still accepts every solution."""
    tolerant: tuple[float, float]
    """So far that every plan which the verifier accepts is covered."""


class Matrix:
    def __init__(self, model: Any, has_start: bool, gives: Sequence[tuple[Any, Give]] = ()) -> None:
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM
        )
        self._variables = variables = form.columns
        cost, columns = form.c.toarray().ravel(), form.A.tocsc()
        hint = np.array([v.value for v in variables], np.float64) if has_start else None
        bounds = np.array([variable.bounds for variable in variables], np.float64).reshape(-1, 2)
        side, limit = np.array([row.bound_type for row in form.rows]), np.array(form.rhs, float)
        self._exact = Job(
            solver="",
            effort=Effort(),
            cost=cost,
            offset=float(form.c_offset[0]),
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
        self._loose, self.unit = self._exact, first_unit(self._exact)
        give_of = {id(constraint): give for constraint, give in gives}
        self._gives = np.zeros((len(form.rows), 2, 2))
        for i, row in enumerate(form.rows):
            self._gives[i] = give_of.get(id(row.constraint), 0.0)

    @property
    def job(self) -> Job:
        """What gets solved: the model in `unit`s, and as it stands until it is loosened."""
        return self._scaled(self._loose)

    def loosen(self, *, to_prove: bool) -> None:
        self._loose = self._loosened(to_prove)

    def rescale(self, solver: str, values: Floats) -> bool:
        """If the unit was too coarse for a solution that scores so little, start from that one."""
        unit = unit_for(self._exact, solver, values)
        if is_coarse := _NO_SCORE < unit < self.unit / _WORTH_SOLVING_AGAIN:
            self._loose, self.unit = self._loose._replace(hint=values), unit
        return is_coarse

    def allowance(self, solver: str) -> float:
        """By how many units the solver's bound may be too high."""
        return allowance(self._exact, solver, self.unit)

    def score(self) -> float:
        """Of the values last loaded."""
        return float(self._exact.cost @ self._values + self._exact.offset)

    def polish(self) -> bool:
        """Load the like of the last values that needs least tolerance. False if there are none."""
        exact, snug = self._scaled(self._exact), self._scaled(self._loosened(False))
        values = polished(exact, snug, self._values)
        if values is not None:
            self.load(values)
        return values is not None

    def _scaled(self, job: Job) -> Job:
        """A cost that is cut off can only lower a bound."""
        cost = np.minimum(job.cost / self.unit, LARGEST_COST)
        return job._replace(cost=cost, offset=job.offset / self.unit)

    def _loosened(self, to_prove: bool) -> Job:
        job, (below, above) = self._exact, self._gives[:, int(to_prove)].T
        return job._replace(row_lower=job.row_lower - below, row_upper=job.row_upper + above)

    def load(self, values: Floats) -> None:
        """Give the model's variables a solver's values."""
        self._values = values
        for variable, value in zip(self._variables, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
