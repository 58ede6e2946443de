"""`edgeon.exact.Relaxation`."""

from collections.abc import Callable

import attrs
import numpy as np

from edgeon._bound.certificate import Certificate
from edgeon._bound.pricer import Pricer
from edgeon._bound.relaxation import RouteRelaxation
from edgeon._problem.arrays import Flags, Floats
from edgeon._problem.constraints import Constraints
from edgeon._problem.hosts import HostTable
from edgeon._problem.problem import Problem
from edgeon._problem.routes import Routes

_WORK_PER_PIVOT = 2e4


class Relaxation:
    """The problem with fractions of sites, over all routes.

    `bound` is at all times below the score of every plan that the verifier accepts. `problem` has
    the same plans as the one given, with rounding cuts among its limits.
    """

    def __init__(self, problem: Problem, routes: Routes) -> None:
        """`routes` are a few for each demand to start from."""
        self._inner = RouteRelaxation(Certificate(problem), routes, None)
        self.problem = self._inner.problem
        self._publish()

    def tighten(self, spent: Callable[[], float], steps: int = 1000, pivots: int = 10**9) -> None:
        """Work until `spent()`, the share of the caller's time that is gone, reaches 1.

        Or until `steps` subgradient steps and, on a small problem, `pivots` of the simplex method.
        """
        inner = self._inner
        is_small = inner.is_small and pivots > 0
        end = self.steps + (
            min(steps, 10 + 2 * len(self.problem.demands.node)) if is_small else steps
        )
        while self.steps < end and not inner.is_solved and spent() < (0.4 if is_small else 0.9):
            inner.ascend(lambda: spent() >= 1)
            self._publish()
        most = inner.work + _WORK_PER_PIVOT * pivots
        while is_small and not inner.is_solved:
            is_small = inner.generate_columns(lambda: spent() >= 1 or inner.work > most)
            self._publish()

    def cheapest_routes(
        self, sites: Flags, should_stop: Callable[[], bool], *, tolled: bool = True
    ) -> tuple[Routes, Floats] | None:
        """The cheapest route of every demand to each of `sites`, when full links have a toll.

        With them comes that toll per unit of traffic, as in `Problem.passage_room`. They are the
        cheapest only in a model that charges it; one that does not needs `tolled=False`.
        """
        certificate, best = self._inner.certificate, self._inner.best
        padded = certificate.constraints.problem
        problem = attrs.evolve(padded, sites=attrs.evolve(padded.sites, allowed=sites))
        tolls = best.on(np.arange(*problem.capacities._first[[2, 4]]))
        tolls = attrs.evolve(tolls, row=tolls.row * tolled)
        pricer = Pricer(Constraints(problem), HostTable.of(problem))
        pricer.quote(tolls, -certificate.lagrangian.credit)
        found = pricer.price(1e100, max(1, int(sites.sum())), should_stop)
        return None if found is None else (pricer.to_every_site(found), tolls.row)

    def may_open(self, score: float, should_stop: Callable[[], bool]) -> Flags:
        """False for the sites that are closed in every plan which scores `score` or less."""
        inner = self._inner
        inner.certificate.price(inner.best, inner.best_dual, 0.0, should_stop, None, inner.is_whole)
        return inner.certificate.may_open(score)

    def _publish(self) -> None:
        inner = self._inner
        self.bound, self.steps = inner.certificate.bound, inner.volume.steps
        self.is_solved = inner.is_solved
        """Whether the bound can rise no further."""
        self.routes = inner.listed_routes()
        """The routes that the relaxation uses, or nearly does."""
        self.openness = inner.openness[: len(self.problem.sites.node)]
        """How far each site is open in the relaxation."""
        self.slack = inner.volume.lagrangian.slack
        """About what opening each site would add to the bound."""
