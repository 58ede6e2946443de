"""The ways to serve each demand with whole copies, from a pool of routes."""

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from edgeon._problem.arrays import Floats, incidence, rank_in_group, spans
from edgeon._problem.constraints import Constraints
from edgeon._problem.routes import Routes

_MOST_COMBINATIONS, _MOST_PARTNERS = 70, 60


def combinations(constraints: Constraints, routes: Routes, rank: Floats) -> csr_array:
    """By option, then route. `routes` are sorted by demand, and those of least `rank` preferred.

    An option has a route for each copy, to sites at different nodes, and no failure takes them
    all. A demand with a penalty also has options with fewer.
    """
    problem = constraints.problem
    demands, node, count = problem.demands, problem.sites.node[routes.site], len(routes)
    route, failure = routes.exposures(problem)
    failures = incidence(route, failure, count, max(constraints.first_facility, 1))
    nodes = incidence(np.arange(count), node, count, len(problem.nodes.delay))
    # Options that need the same facilities seldom differ in anything but cost.
    route, facility = constraints.facilities(routes)
    marks = np.random.default_rng(0).integers(2**40, size=len(constraints.score))
    mark = np.bincount(route, marks[facility], count)
    end = np.searchsorted(routes.demand, routes.demand, side="right")

    last, chosen = np.arange(count), eye_array(count, format="csr")
    common, found = failures, []
    for copies in range(1, int(demands.copies.max(initial=1)) + 1):
        demand = routes.demand[last]
        is_whole = demands.copies[demand] == copies
        found.append(chosen[np.flatnonzero(is_whole | np.isfinite(demands.penalty[demand]))])
        counts = np.minimum(end[last] - last - 1, _MOST_PARTNERS) * ~is_whole
        base, last = np.repeat(np.arange(len(last)), counts), spans(last + 1, counts)
        if not len(last):
            break
        common, demand = csr_array(common[base] * failures[last]), routes.demand[last]
        is_valid = (np.diff(common.indptr) == 0) | (demands.copies[demand] > copies + 1)
        is_valid &= (chosen @ nodes)[base, node[last]] == 0
        kept = np.flatnonzero(is_valid)
        total = np.asarray(chosen @ rank)[base] + rank[last]
        kept = kept[np.lexsort((total[kept], demand[kept]))]
        alike = ((chosen @ mark)[base] + mark[last])[kept].astype(np.int64) * 7919 + demand[kept]
        kept = kept[np.sort(np.unique(alike, return_index=True)[1])]
        kept = kept[rank_in_group(demand[kept]) < _MOST_COMBINATIONS]
        last, common = last[kept], common[kept]
        chosen = chosen[base[kept]] + incidence(np.arange(len(last)), last, len(last), count)
    return csr_array(vstack(found))
