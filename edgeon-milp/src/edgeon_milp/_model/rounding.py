"""From a solver's values, which are only nearly right, to a plan that the verifier passes."""

import numpy as np

from edgeon import Plan, Problem


def rounded(problem: Problem, plan: Plan) -> Plan | None:
    """None if the plan breaks a rule by more than rounding can mend."""
    demands = problem.demands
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
    return plan if plan.fits(problem) else None
