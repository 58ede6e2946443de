"""How far the verifier lets a plan stray from the rules, for all that must hold for every plan.

Divide the shares of an accepted plan by 1 + `TOLERANCE`, and drop what it sends over links of no
bandwidth or to sites that lack a resource. It then fits the `padded` problem exactly, and each
demand lacks at most its `Tolerance.shortfall`. docs/bound.md has the whole argument.
"""

from functools import cached_property

import attrs
import numpy as np

from edgeon._problem.problem import Floats, Problem

# The verifier's, and a little for the order in which sums are rounded.
TOLERANCE = 1.0001e-6
STRETCH = (1 + TOLERANCE) / (1 - TOLERANCE)
"""How much more than a padded capacity the whole copies that an accepted plan puts there take."""
SNUG = 0.75
"""The part of the tolerance that a search may use."""
# `Demands.delay_limit` has the other nine tenths.
_DELAY_LEFT = 0.101 * TOLERANCE


def margin(limit: Floats | float) -> Floats:
    """By how much the verifier lets a limit be exceeded."""
    return np.asarray(TOLERANCE * np.maximum(np.abs(limit), 1.0))


def brim(capacity: Floats) -> Floats:
    """The largest whole demand that a padded capacity takes."""
    return np.maximum(capacity, TOLERANCE) * STRETCH


def latest(delay_limit: Floats) -> Floats:
    """The longest delay that the verifier accepts under each of `Demands.delay_limit`."""
    return delay_limit + _DELAY_LEFT * np.maximum(delay_limit, 1.0)


def padded(problem: Problem) -> Problem:
    """With the `latest` delays, and with capacities below 1 raised: their tolerance is absolute."""
    demands, capacities = problem.demands, problem.capacities
    latest_delay, limit = latest(demands.delay_limit), capacities.limit.copy()
    horizon = np.where(demands.horizon < demands.delay_limit, demands.horizon, latest_delay)
    _, _, bandwidth, _, further = capacities._families(limit)
    # A link of no bandwidth takes a whole demand only if that is tiny, but a sliver of any other.
    np.maximum(bandwidth, 0.0 if problem.split else 1e-300, out=bandwidth)
    limit = np.where((limit > 0) & (limit < 1), (limit + TOLERANCE) / (1 + TOLERANCE), limit)
    limit[len(limit) - len(further) :] = (further + margin(further)) * STRETCH
    return attrs.evolve(
        capacities._resized(problem, limit),
        demands=attrs.evolve(demands, delay_limit=latest_delay, horizon=horizon),
    )


def snug(problem: Problem) -> Problem:
    """With capacities that a plan may fill and still be accepted, for one that just misses."""
    limit = problem.capacities.limit
    return problem.capacities._resized(problem, limit + SNUG * margin(limit) * (limit > 0))


def _strays(problem: Problem) -> Floats:
    """By resource and demand: the copies that the tolerance admits at sites with none of it."""
    loads, sites = problem.loads, problem.sites
    bits = int(loads.needs.max(initial=0)).bit_length() * problem.split
    strays = np.zeros((bits, len(problem.demands.node)))
    for bit in range(bits):
        takers = len(np.unique(sites.node[loads.lacks >> bit & 1 > 0]))
        vetoed = loads.needs >> bit & 1 > 0
        strays[bit, vetoed] = TOLERANCE * takers / loads.amounts[bit, vetoed]
    return strays


class Tolerance:
    """What a model of a problem must allow for its bound to hold for every plan that verifies.

    Its routes obey the delay limits of `problem`. Each capacity is that of `problem` times
    `stretch`, and each site limit is wider by its `margin`. If demands may be split, it may leave
    `shortfall` copies of each unserved for free. Its bound is then `discounted`.
    """

    def __init__(self, problem: Problem) -> None:
        self._nominal, demands = problem, problem.demands
        self.stretch = 1.0 if problem.split else STRETCH
        is_dead = (problem.arcs.bandwidth == 0) & (problem.arcs.tail != problem.arcs.head)
        dead_arcs = np.count_nonzero(is_dead) * problem.split
        has_traffic = demands.network > 0
        slivers = TOLERANCE * dead_arcs * has_traffic / np.where(has_traffic, demands.network, 1.0)
        self._strays = _strays(problem)
        self._own_shortfall = demands.copies * (1 - 1 / STRETCH) + np.minimum(
            slivers, demands.copies
        )
        slivers = np.minimum(slivers + self._strays.sum(axis=0), demands.copies)
        self.shortfall = demands.copies * (1 - 1 / STRETCH) + slivers

        sites, subsidy = problem.sites, demands.greatest_rebate()
        credit = most_credit = 0.0
        for need, capacity, rate in (
            (demands.mean_loads[0], sites.compute, sites.compute_credit * sites.allowed),
            (demands.mean_loads[1], sites.network, sites.network_credit * sites.allowed),
        ):
            credit = credit + need * rate.max(initial=0.0)
            most_credit += float(brim(capacity) @ rate)
        self._rebates = subsidy @ demands.copies + min(np.sum(credit * demands.copies), most_credit)
        self._site_rebates = -np.minimum(sites.score[sites.allowed], 0.0).sum()
        self.lost_rebates = float(TOLERANCE * self._rebates + slivers @ (subsidy + credit))
        """What dividing and dropping shares can add to a plan's score."""

    @cached_property
    def problem(self) -> Problem:
        return padded(self._nominal)

    @staticmethod
    def margin(limit: Floats | float) -> Floats:
        return margin(limit)

    def _worth_of_shortfall(self, price: Floats) -> float:
        """The most that excused copies are worth. All demands share a resource's tolerance."""
        price = np.maximum(price, 0.0)
        return float(
            price @ self._own_shortfall + (self._strays * price).max(axis=1, initial=0).sum()
        )

    def discounted(self, bound: float) -> float:
        """A model's bound, less what the tolerance can take off a score."""
        if not np.isfinite(bound):
            return bound
        # Whole demands are rounded to 1, which moves what they cost as well as what they earn.
        moved = 0.0 if self._nominal.split else abs(bound) + self._site_rebates + self._rebates
        return bound - self.lost_rebates - TOLERANCE * float(moved)
