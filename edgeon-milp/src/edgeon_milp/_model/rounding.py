"""From a solver's values, which are only nearly right, to a plan that the verifier passes."""

import numpy as np

from edgeon import Plan, Problem

# Inside the model's own 1e-6.
_TOLERANCE = 9.9e-7


def rounded(problem: Problem, plan: Plan) -> Plan | None:
    """None if the plan breaks a rule by more than rounding can mend."""
    demands, sites, limits = problem.demands, problem.sites, problem.limits
    share = np.minimum(plan.share, 1.0) if problem.split else plan.share.round()
    kept = np.flatnonzero((share > 1e-9) & np.isin(plan.routes.site, plan.sites))
    routes, share = plan.routes.take(kept), share[kept]
    served = np.bincount(routes.demand, share, len(demands.node))
    is_due = np.isinf(demands.penalty)
    is_whole = served > demands.copies * (1 - np.where(is_due, 1e-5, 1e-7))
    if (is_due & ~is_whole).any():
        return None
    factor = np.where(is_whole, demands.copies / np.maximum(served, 0.5), 1.0)
    plan = Plan(sites=plan.sites, routes=routes, share=share * factor[routes.demand])

    pair = np.unique(routes.demand * len(sites.node) + routes.site, return_inverse=True)[1]
    owner = np.repeat(np.arange(len(limits.names)), np.diff(limits.terms.start))
    terms = limits.terms.value * np.isin(limits.terms.index, plan.sites)
    totals = np.bincount(owner, terms, len(limits.names))
    capacities = sites.compute, sites.network, problem.passage_room()
    for used, most in (
        *zip(plan.loads(problem), capacities, strict=True),
        (np.bincount(pair, plan.share), np.ones(1)),
        (totals, limits.upper),
        (-totals, -limits.lower),
    ):
        if (used > most + _TOLERANCE * np.maximum(abs(most), 1.0)).any():
            return None
    return plan if routes.are_allowed(problem).all() else None
