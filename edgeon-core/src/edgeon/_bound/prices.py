"""Prices on the rules that tie sites together, and the bound that any such prices give."""

import attrs
import numpy as np
from scipy.sparse import csr_array

from edgeon._problem.problem import Flags, Floats, Problem
from edgeon._problem.tolerance import Tolerance, margin


@attrs.frozen(kw_only=True, eq=False)
class Prices:
    copy: Floats
    """By demand, and at most its penalty."""
    passage: Floats
    """Per unit of traffic, by arc and then by node; 0 where there is no limit."""
    limit: Floats
    """By site limit: above 0 for its upper side, below 0 for its lower."""


class Accounts:
    """The parts of a problem's Lagrangian that do not depend on routes."""

    def __init__(self, problem: Problem) -> None:
        self.problem, terms = problem, problem.limits.terms
        self.room, self.tolerance = problem.passage_room(), Tolerance(problem)
        self.limited = np.flatnonzero(np.isfinite(self.room))
        shape = len(problem.limits.names), len(problem.sites.node)
        self.terms = csr_array((terms.value, terms.index, terms.start), shape)
        self._terms_by_site = self.terms.T.tocsr()

    def opening(self, prices: Prices) -> Floats:
        """What each site costs, with its part in the limits."""
        return np.asarray(self.problem.sites.score + self._terms_by_site @ prices.limit)

    def choose(self, value: Floats) -> tuple[Flags, Floats]:
        """The sites that open, given their values; and how far each is from opening."""
        sites = self.problem.sites
        best = np.zeros(len(self.problem.nodes.delay))
        np.minimum.at(best, sites.node[sites.allowed], value[sites.allowed])
        slack = np.where(sites.required, 0.0, value - best[sites.node])
        winner = np.full(len(best), -1)
        opening = np.flatnonzero(sites.required | (sites.allowed & (slack == 0) & (value < 0)))
        winner[sites.node[opening]] = opening
        return winner[sites.node] == np.arange(len(value)), slack

    def bound(self, prices: Prices, value: Floats) -> float:
        """Valid if no site's `value` is above the least that it can cost, less what it earns.

        For a `strengthened` problem, it holds for every plan that the verifier accepts.
        """
        limits, used = self.problem.limits, prices.limit != 0
        side = np.where(prices.limit > 0, limits.upper, limits.lower)
        parts = (
            prices.copy * self.problem.demands.copies,
            -prices.passage[self.limited] * self.room[self.limited],
            -prices.limit[used] * side[used] - abs(prices.limit[used]) * margin(side[used]),
            -np.maximum(prices.copy, 0.0) * self.tolerance.shortfall,
            value[self.choose(value)[0]],
        )
        # Less what rounding may have added, which matters only when prices run away.
        total = sum(part.sum() - 1e-12 * abs(part).sum() for part in parts)
        return float(total) - self.tolerance.lost_rebates
