"""The range of all plans' scores, which needs no search."""

import numpy as np

from edgeon._problem.problem import Problem
from edgeon._problem.tolerance import STRETCH, brim


def least_score(problem: Problem) -> float:
    """Every site that could gain is open and full, routes are free, and every rebate is taken."""
    sites, demands = problem.sites, problem.demands
    credit = sites.compute_credit * brim(sites.compute) + sites.network_credit * brim(sites.network)
    full = sites.score - credit
    counted = sites.required | (sites.allowed & (full < 0))
    rebates = STRETCH * demands.greatest_rebate() @ demands.copies
    return float(full[counted].sum() - rebates + problem.constant)


def most_score(problem: Problem) -> float:
    """Well above the score of any plan. A lower bound beyond it shows that there is none."""
    sites, demands, added = problem.sites, problem.demands, problem.demands.site_rules.value
    dearest = demands.traffic * problem.arcs.score.sum() + added[np.isfinite(added)].max(initial=0)
    dearest += np.where(np.isfinite(demands.penalty), demands.penalty, 0.0)
    built = np.maximum(sites.score, 0.0).sum() + problem.candidates.score.sum() + problem.constant
    return float(2 * (built + dearest @ demands.copies) + 1)
