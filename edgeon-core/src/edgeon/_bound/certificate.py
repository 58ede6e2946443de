"""From multipliers to a bound over all routes. Only this is ever claimed."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from edgeon._bound.cuts import with_cuts
from edgeon._bound.lagrangian import Columns, Lagrangian
from edgeon._bound.multipliers import Multipliers
from edgeon._bound.pricer import Pricer
from edgeon._problem.arrays import Flags, Floats
from edgeon._problem.constraints import Constraints
from edgeon._problem.floor import least_score
from edgeon._problem.hosts import HostTable
from edgeon._problem.problem import Problem
from edgeon._problem.routes import Routes
from edgeon._problem.tolerance import padded

_MOST_ROUTES, _LEAST_ROUTES_PER_DEMAND = 4_000_000, 40
_WORK_PER_ARC = 25


class Priced(NamedTuple):
    routes: Routes
    columns: Columns
    bound: float


class Certificate:
    """`bound` is at all times below the score of every plan that the verifier accepts.

    `problem` has the same plans as the one given, with rounding cuts among its limits.
    """

    def __init__(self, problem: Problem, *, has_cuts: bool = False) -> None:
        self.problem = problem if has_cuts else with_cuts(problem)
        # A plan that fills the padded problem to the brim may not be valid, but none is missed.
        self.constraints, self.hosts = Constraints(padded(self.problem)), HostTable.of(problem)
        self.lagrangian = Lagrangian(self.constraints, self.hosts)
        self.bound, self.work = least_score(self.constraints.problem), 0.0
        self._if_open = np.full(len(problem.sites.node), -np.inf)

    @cached_property
    def pricer(self) -> Pricer:
        return Pricer(self.constraints, self.hosts)

    def prove(self, bound: float, slack: Floats | float) -> None:
        """`slack` is what opening each site adds to this bound."""
        self.bound = max(self.bound, bound)
        self._if_open = np.maximum(self._if_open, bound + slack)

    def may_open(self, score: float) -> Flags:
        """False for the sites that are closed in every plan which scores `score` or less."""
        sites = self.problem.sites
        return sites.required | (sites.allowed & (self._if_open <= score + 1e-7 * abs(score)))

    def price(
        self,
        multipliers: Multipliers,
        dual: Floats,
        margin: Floats | float,
        should_stop: Callable[[], bool],
        known: Routes | None = None,
        is_whole: Flags | bool = False,
    ) -> Priced | None:
        """Prove what these multipliers do, and list the routes that gain or are within `margin`.

        `dual` is a price for each site's capacity. One that is too high loses some of the bound,
        and one that is too low lists many routes. None if it is stopped.
        """
        pricer, before = self.pricer, self.pricer.work
        pricer.quote(multipliers, self.lagrangian.unit_prices(multipliers, dual))
        if (busy := self.lagrangian.busy_hours) is not None:
            pricer.heed(busy, dual[:, None] * self.lagrangian.blend / self.lagrangian.room)
        most = max(_MOST_ROUTES // len(multipliers.demand), _LEAST_ROUTES_PER_DEMAND)
        if (found := pricer.price(margin, most, should_stop)) is None:
            return None
        routes = found if known is None else (found + known).distinct()
        routes = routes.take(np.argsort(routes.demand, kind="stable"))
        columns = Columns.of(self.constraints, self.hosts, routes)
        keys = np.union1d(self.constraints.standing(), multipliers.keys[multipliers.row > 0])
        lagrangian = self.lagrangian.over(columns, keys, dual, is_whole)
        bound = lagrangian.value(attrs.evolve(multipliers, demand=pricer.earnings).on(keys))[1]
        self.prove(bound, lagrangian.slack)
        self.work += pricer.work - before + _WORK_PER_ARC * (len(routes.arcs) + 4e4)
        return Priced(routes, columns, bound)
