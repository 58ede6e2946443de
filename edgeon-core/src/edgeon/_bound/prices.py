"""Prices on the rules that tie sites together, and the bound that any such prices give."""

import attrs
import numpy as np

from edgeon._bound.side_rules import SideRules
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
    side: Floats = attrs.Factory(lambda: np.zeros(0))
    """By row of the `SideRules`, as far as those had been made; never negative."""


class Accounts:
    """The parts of a problem's Lagrangian that do not depend on routes."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.sides = problem, SideRules(problem)
        self.is_held = np.isin(problem.sites.node, problem.held_nodes)
        self.room, self.tolerance = problem.passage_room(), Tolerance(problem)
        self.limited = np.flatnonzero(np.isfinite(self.room))
        self.terms = problem.limits.terms.matrix(len(problem.sites.node))
        self.link_terms = problem.link_terms()
        sums = abs(self.terms).sum(axis=1) + abs(self.link_terms).sum(axis=1)
        counts = np.diff(self.terms.indptr) + np.diff(self.link_terms.indptr)
        self.typical_term = np.maximum(sums, 1e-300) / np.maximum(counts, 1)
        """By limit."""
        self._terms_by_site = self.terms.T.tocsr()

    def opening(self, prices: Prices) -> Floats:
        """What each site costs, with its part in the limits."""
        score = self.problem.sites.score + self._terms_by_site @ prices.limit
        if len(prices.side):
            score = score + prices.side[: len(self.problem.loads)] @ self.sides.on_sites
        return np.asarray(score)

    def building(self, prices: Prices) -> Floats:
        """What each candidate link costs, less what its users would pay for it."""
        candidates, sides = self.problem.candidates, self.sides
        if not len(candidates):
            return candidates.score
        paid = sides.widened(prices.side) @ sides.on_links
        return np.asarray(candidates.score + prices.limit @ self.link_terms + paid)

    def choose(self, value: Floats) -> tuple[Flags, Floats]:
        """The sites that open, given their values; and how far each is from opening."""
        sites = self.problem.sites
        best = np.zeros(len(self.problem.nodes.delay))
        best[sites.node[self.is_held & sites.allowed]] = np.inf
        np.minimum.at(best, sites.node[sites.allowed], value[sites.allowed])
        slack = np.where(sites.required, 0.0, value - best[sites.node])
        winner = np.full(len(best), -1)
        gains = sites.allowed & (slack == 0) & ((value < 0) | self.is_held)
        opening = np.flatnonzero(sites.required | gains)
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
            -np.array(self.tolerance._worth_of_shortfall(prices.copy)),
            -prices.side * self.sides.upper[: len(prices.side)],
            np.minimum(self.building(prices), 0.0),
            value[self.choose(value)[0]],
        )
        # Less what rounding may have added, which matters only when prices run away.
        total = sum(part.sum() - 1e-12 * abs(part).sum() for part in parts)
        return float(total) - self.tolerance.lost_rebates
