"""How a problem's demands compare with its sites, which decides the methods that suit it."""

import numpy as np

from edgeon._problem.problem import Floats, Problem

# With fewer copies on a site than this, whole ones say little about a plan that may split them.
_MANY_COPIES = 12
# With this many copies on a site, the two resources differ little from one filling to the next.
_COPIES_THAT_EVEN_OUT = 40
# In standard deviations; and as a share of the site.
_CLEAR_LEAD, _UNLIKE_SHAPE = 1.5, 0.3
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
    copies = _copies(problem)
    return float(np.average(copies, weights=copies))


def has_many_copies(problem: Problem) -> bool:
    return copies_per_site(problem) >= _MANY_COPIES


def suits_bound(problem: Problem) -> bool:
    """Where sites serve many, a bound over listed routes never has enough of them."""
    if not len(problem.demands.node) or not problem.sites.allowed.any():
        return False
    return has_many_copies(problem) or suits_search(problem)


def suits_search(problem: Problem) -> bool:
    """The search counts load in one resource. Whether links fill up is seen only from a plan."""
    sites, demands = problem.sites, problem.demands
    if not len(demands.node) or not sites.allowed.any():
        return False
    if not problem.split and copies_per_site(problem) < _LEAST_WHOLE_COPIES:
        return False
    copies, sign = _copies(problem), 1 if scarcity(problem) >= 0 else -1
    rates = np.stack((1 / sites.compute, -1 / sites.network))[:, sites.allowed] * sign
    needs = np.stack((demands.compute, demands.network))
    # By site: how much more of the scarcer resource a filling takes, and how far that varies.
    lead = needs.mean(axis=1) @ rates * copies
    spread = np.sqrt(np.abs((rates * (np.cov(needs, bias=True) @ rates)).sum(axis=0)) * copies)
    is_clear = (lead + 1e-6 >= _CLEAR_LEAD * spread) | (copies >= demands.copies.sum())
    if _has_one_mix(problem) or np.average(is_clear, weights=copies) > 0.9:
        return True
    # Sites of unlike shapes are best filled by sorting the demands, which takes both resources.
    are_unlike = lead.max() > _UNLIKE_SHAPE and lead.min() < -_UNLIKE_SHAPE
    return not are_unlike and copies_per_site(problem) >= _COPIES_THAT_EVEN_OUT


def typical_load(problem: Problem) -> Floats:
    """By site: the share of it that a typical copy fills."""
    sites, demands = problem.sites, problem.demands
    load = np.maximum(
        np.average(demands.compute, weights=demands.copies) / sites.compute,
        np.average(demands.network, weights=demands.copies) / sites.network,
    )
    return np.asarray(np.maximum(load, 1e-12))


def full_costs(problem: Problem) -> Floats:
    """By site: what its whole capacity costs. One that must be open counts like the others."""
    sites = problem.sites
    cost, optional = np.maximum(sites.score, 0.0), sites.allowed & ~sites.required
    if not optional.any():
        return cost
    size = sites.compute / sites.compute.mean() + sites.network / sites.network.mean()
    return np.where(sites.required, size * np.median((cost / size)[optional]), cost)


def _copies(problem: Problem) -> Floats:
    """By allowed site."""
    return 1 / typical_load(problem)[problem.sites.allowed]


def _has_one_mix(problem: Problem) -> bool:
    compute, network = problem.demands.compute, problem.demands.network
    return bool(np.allclose(compute * network.sum(), network * compute.sum(), rtol=0.05, atol=0))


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
