"""Round the relaxation over routes: open its most open site for good, solve again, and so on."""

from collections.abc import Callable

import attrs
import numpy as np

from edgeon._bound.linear import LinearProgram
from edgeon._bound.prices import Accounts
from edgeon._bound.relaxation import Relaxation
from edgeon._problem.plan import Plan, Routes

_LIKELY, _ROUTES_PER_DEMAND = 0.005, 9
# With more sites in doubt than this, several are opened at once.
_DOUBTFUL_PER_STEP, _NOISE, _CRUMB = 40, 0.15, 1e-6


class Dive:
    """A linear program over the sites that a relaxation favours. Demands must be divisible."""

    def __init__(self, relaxation: Relaxation, listed: Routes) -> None:
        """`listed` are by demand and best first."""
        self._relaxation, sites = relaxation, relaxation.problem.sites
        core = sites.required | (sites.allowed & (relaxation.openness > _LIKELY))
        self._problem = attrs.evolve(relaxation.problem, sites=attrs.evolve(sites, allowed=core))
        listed = listed.take(np.flatnonzero(core[listed.site]))
        rank = np.arange(len(listed)) - np.searchsorted(listed.demand, listed.demand)
        routes = relaxation.routes + listed.take(np.flatnonzero(rank < _ROUTES_PER_DEMAND))
        routes = routes.take(np.flatnonzero(core[routes.site] & routes.are_allowed(self._problem)))
        dearest = abs(sites.score).max() + abs(routes.score(self._problem)).max(initial=0.0) or 1.0
        shortfall_price = np.full(len(self._problem.demands.node), 10 * dearest)
        self._program = LinearProgram(Accounts(self._problem), dearest / 10, shortfall_price)
        self._program.add(routes)

    def tighten_bound(self, should_stop: Callable[[], bool]) -> None:
        """The program finds the prices of cuts, which subgradient steps are slow to."""
        if self._program.solve(should_stop):
            self._relaxation._resume_from(self._program.prices()[0], should_stop)

    def plan(self, rng: np.random.Generator, should_stop: Callable[[], bool]) -> Plan | None:
        """A different one each time. It may leave demands short."""
        program, sites = self._program, self._problem.sites
        program.hold_open(sites.required)
        held = sites.required.copy()
        while program.solve(should_stop):
            opened, _, share = program.values()
            doubtful = np.flatnonzero((opened > _CRUMB) & (opened < 1 - _CRUMB))
            if not len(doubtful):
                is_open = opened > 0.5
                plan = Plan(
                    sites=np.flatnonzero(is_open), routes=program.routes, share=np.minimum(share, 1)
                )
                return plan.take(np.flatnonzero((share > 1e-9) & is_open[plan.routes.site]))
            order = np.argsort(-opened[doubtful] - _NOISE * rng.random(len(doubtful)))
            chosen = doubtful[order[: 1 + len(doubtful) // _DOUBTFUL_PER_STEP]]
            held[chosen[np.unique(sites.node[chosen], return_index=True)[1]]] = True
            program.hold_open(held)
        return None
