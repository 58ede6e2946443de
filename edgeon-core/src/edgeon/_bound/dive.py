"""Round the relaxation over routes: open its most open site for good, solve again, and so on."""

import math
from collections.abc import Callable

import attrs
import numpy as np

from edgeon._bound.linear import LinearProgram
from edgeon._bound.prices import Accounts
from edgeon._bound.relaxation import Relaxation
from edgeon._problem.plan import Plan, Routes
from edgeon._problem.problem import Flags, Floats

_LIKELY, _FEW_SITES, _ROUTES_PER_DEMAND = 0.005, 100, 9
# With more sites in doubt than this, several are opened at once.
_DOUBTFUL_PER_STEP, _NOISE, _CRUMB = 40, 0.15, 1e-6
# If opening a site adds this share of its score, closing it is tried too.
_SETBACK = 0.25
# The first steps are the slowest, and haste costs quality, so the pace is judged only halfway.
_TIME_WITHOUT_HASTE, _TIME_IN_RESERVE = 0.5, 0.25


class Dive:
    """A linear program over the sites that a relaxation favours. Demands must be divisible."""

    def __init__(self, relaxation: Relaxation, listed: Routes) -> None:
        """`listed` are by demand and best first."""
        self._relaxation, sites = relaxation, relaxation.problem.sites
        core = sites.required | (
            sites.allowed & ((relaxation.openness > _LIKELY) | (sites.allowed.sum() <= _FEW_SITES))
        )
        self._problem = attrs.evolve(relaxation.problem, sites=attrs.evolve(sites, allowed=core))
        listed = listed.take(np.flatnonzero(core[listed.site]))
        routes = relaxation.routes + listed.first_of_each_demand(_ROUTES_PER_DEMAND)
        routes = routes.take(np.flatnonzero(core[routes.site] & routes.are_allowed(self._problem)))
        dearest = abs(sites.score).max() + abs(routes.score(self._problem)).max(initial=0.0) or 1.0
        shortfall_price = np.full(len(self._problem.demands.node), 10 * dearest)
        self._accounts = Accounts(self._problem)
        self._program = LinearProgram(self._accounts, dearest / 10, shortfall_price)
        self._program.add(routes)

    def tighten_bound(self, should_stop: Callable[[], bool]) -> None:
        """The program finds the prices of cuts, which subgradient steps are slow to."""
        if self._program.solve(should_stop):
            prices = self._program.prices()[0]
            self._relaxation._resume_from(prices, self._accounts.sides, should_stop)

    def plan(
        self,
        rng: np.random.Generator,
        should_stop: Callable[[], bool],
        seconds_left: Callable[[], float],
    ) -> Plan | None:
        """A different one each time. It may leave demands short.

        If it is stopped, the sites that are still in doubt open.
        """
        program, sites = self._program, self._problem.sites
        # Candidate links are decided like sites, and numbered after them.
        links, count = self._problem.candidates, len(sites.node)
        held = np.append(sites.required, np.zeros(len(links), np.bool_))
        allowed = np.append(sites.allowed, np.ones(len(links), np.bool_))
        place, cost = np.append(sites.node, -1 - links.link), np.append(sites.score, links.score)
        score = self._solved(held, allowed, should_stop)
        seconds_at_first, steps, last = seconds_left(), 0, None
        while score < np.inf:
            opened, _, share = program.values()
            opened = np.append(opened, program.builtness())
            doubtful = np.flatnonzero((opened > _CRUMB) & (opened < 1 - _CRUMB))
            last = opened[:count] > _CRUMB, share
            if not len(doubtful):
                return self._plan_of(*last)
            order = np.argsort(-opened[doubtful] - _NOISE * rng.random(len(doubtful)))
            usual = 1 + len(doubtful) // _DOUBTFUL_PER_STEP
            # Opening a site puts others in doubt, so each that is not held may yet take a step.
            needed = _to_end_in_time(opened[~held].sum(), steps, seconds_at_first, seconds_left())
            chosen = doubtful[order[: max(usual, min(needed, len(doubtful) // 3))]]
            steps += 1
            is_chosen = np.zeros(len(held), np.bool_)
            is_chosen[chosen[np.unique(place[chosen], return_index=True)[1]]] = True
            if_open = self._solved(held | is_chosen, allowed, should_stop)
            if if_open > score + _SETBACK * abs(cost[chosen]).sum():
                if (if_closed := self._solved(held, allowed & ~is_chosen, should_stop)) < if_open:
                    score, allowed = if_closed, allowed & ~is_chosen
                    continue
                if_open = self._solved(held | is_chosen, allowed, should_stop)
            score, held = if_open, held | is_chosen
        return self._plan_of(*last) if last and should_stop() else None

    def _plan_of(self, is_open: Flags, share: Floats) -> Plan:
        routes = self._program.routes
        plan = Plan(sites=np.flatnonzero(is_open), routes=routes, share=np.minimum(share, 1))
        return plan.take(np.flatnonzero((share > 1e-9) & is_open[routes.site]))

    def _solved(self, held: Flags, allowed: Flags, should_stop: Callable[[], bool]) -> float:
        self._program.restrict(held, allowed)
        return self._program.score() if self._program.solve(should_stop) else np.inf


def _to_end_in_time(undecided: float, steps: int, seconds_at_first: float, seconds: float) -> int:
    """How many sites each step must open, at the pace so far."""
    if math.isinf(seconds) or seconds > (1 - _TIME_WITHOUT_HASTE) * seconds_at_first:
        return 0
    usable = seconds - _TIME_IN_RESERVE * seconds_at_first
    return int(undecided / max(1.0, steps * usable / max(seconds_at_first - seconds, 1e-9)))
