"""The bound that needs no search."""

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
