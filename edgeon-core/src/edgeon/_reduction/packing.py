"""From a layout's shares to whole demands."""

import attrs
import numpy as np

from edgeon._bound.multipliers import Multipliers
from edgeon._placement.kernels.state import NONE
from edgeon._problem.arrays import rank_in_group
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Problem
from edgeon._problem.shape import scarcity
from edgeon._reduction.expansion import expanded
from edgeon._reduction.layout import Layout
from edgeon._reduction.matrix import CostMatrix
from edgeon._routed.annealer import Annealer, made_whole
from edgeon._routed.pool import Pool

_SPARE_HOSTS = 3


def packed(
    problem: Problem, layout: Layout, matrix: CostMatrix, rng: np.random.Generator, effort: float
) -> tuple[Plan, float]:
    """The layout is not merged. Its sites may end overfull. With the plan comes the work."""
    start = made_whole(expanded(layout, layout.shares(), matrix))
    aggregation, sites = layout.aggregation, layout.sites
    pairs = aggregation.pairs[sites[aggregation.host] != NONE]
    demand, host, dual = matrix.demand[pairs], matrix.host[pairs], layout.depots.hosts.dual
    cost = matrix.cost[pairs] + dual[host] * layout.depots.clients.load[demand]
    order = np.lexsort((cost, demand))
    pairs = pairs[order[rank_in_group(demand) < problem.demands.copies[demand] + _SPARE_HOSTS]]
    routes = (matrix.routes(pairs, sites[matrix.host[pairs]]) + start.routes).distinct()
    # The layout's duals are prices on the scarcer of the two resources.
    keys = start.sites + len(problem.sites.node) * (scarcity(problem) < 0)
    prices = Multipliers(np.zeros(0), keys, dual[layout.hosts.of_site[start.sites]])
    annealer = Annealer(attrs.evolve(Pool.among(problem, start, routes), prices=prices), start, rng)
    annealer.repack(effort)
    return annealer.plan(), annealer.work
