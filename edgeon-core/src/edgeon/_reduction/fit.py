"""Whether a cost matrix with one resource describes a problem well enough to search it."""

import numpy as np

from edgeon._problem.problem import Problem

# With this many copies on a site, the two resources differ little from site to site.
_MANY_COPIES = 12
# Below this many, whole demands are a packing puzzle that shares say little about.
_LEAST_WHOLE_COPIES = 5


def scarcity(problem: Problem) -> float:
    """From 1, where sites only run out of compute, to -1, where only of network capacity."""
    sites, demands = problem.sites, problem.demands
    compute = demands.copies @ demands.compute / sites.compute[sites.allowed].sum()
    network = demands.copies @ demands.network / sites.network[sites.allowed].sum()
    return float((compute - network) / (max(compute, network) or 1.0))


def copies_per_site(problem: Problem) -> float:
    """How many typical copies fill a site, the sites weighed by their size."""
    sites, demands = problem.sites, problem.demands
    room = (
        np.average(capacity[sites.allowed], weights=capacity[sites.allowed])
        / max(np.average(need, weights=demands.copies), 1e-300)
        for capacity, need in ((sites.compute, demands.compute), (sites.network, demands.network))
    )
    with np.errstate(over="ignore"):
        return float(min(room))


def suits(problem: Problem) -> bool:
    """Whether links fill up is seen only later, from a plan."""
    sites, demands = problem.sites, problem.demands
    if not len(demands.node) or not sites.allowed.any():
        return False
    copies = copies_per_site(problem)
    if copies >= _MANY_COPIES or (not problem.split and copies < _LEAST_WHOLE_COPIES):
        return copies >= _MANY_COPIES
    # One resource must run out first at nearly every site, whichever demands it takes.
    excess = demands.compute / sites.compute[sites.allowed].sum()
    excess = excess - demands.network / sites.network[sites.allowed].sum()
    size = demands.compute.mean() / sites.compute[sites.allowed].sum()
    return bool(abs(excess.mean()) * np.sqrt(copies) + 1e-6 * size >= 1.5 * excess.std())


def first_ceiling(problem: Problem) -> int | None:
    """The first limit that only caps a sum of positive terms."""
    limits = problem.limits
    for limit in np.flatnonzero(np.isfinite(limits.upper) & (limits.lower <= 0)).tolist():
        if len(use := limits.terms.row(limit)[1]) and (use > 0).all():
            return int(limit)
    return None


def most_sites(problem: Problem) -> float:
    """About how many sites the first ceiling allows."""
    if (ceiling := first_ceiling(problem)) is None:
        return np.inf
    return max(
        float(problem.limits.upper[ceiling] / problem.limits.terms.row(ceiling)[1].mean()), 1
    )
