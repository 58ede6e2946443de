"""The range of all plans' scores, which needs no search."""

import numpy as np

from edgeon._problem.problem import Problem
from edgeon._problem.tolerance import STRETCH, brim


def least_score(problem: Problem) -> float:
    """Every site that could gain is open and full, routes are free, and every rebate is taken."""
    sites, demands, rules = problem.sites, problem.demands, problem.demands.site_rules
    credit = sites.compute_credit * brim(sites.compute) + sites.network_credit * brim(sites.network)
    full = sites.score - credit
    rebate = np.zeros(len(demands.node))
    np.minimum.at(rebate, np.repeat(np.arange(len(rebate)), np.diff(rules.start)), rules.value)
    counted = sites.required | (sites.allowed & (full < 0))
    return float(full[counted].sum() + STRETCH * rebate @ demands.copies)


def most_score(problem: Problem) -> float:
    """Well above the score of any plan. A lower bound beyond it shows that there is none."""
    sites, demands, added = problem.sites, problem.demands, problem.demands.site_rules.value
    dearest = demands.network * problem.arcs.score.sum() + added[np.isfinite(added)].max(initial=0)
    dearest += np.where(np.isfinite(demands.penalty), demands.penalty, 0.0)
    return float(2 * (np.maximum(sites.score, 0.0).sum() + dearest @ demands.copies) + 1)
