"""On a large network, ask the rules about the far pairs that the search or the bound wants."""

from collections.abc import Callable

import attrs
import numpy as np

from edgeon._bound.relaxation import Relaxation
from edgeon._model.scenario import Scenario
from edgeon._plugins.rules import Rules
from edgeon._problem.demand_rules import asked_further
from edgeon._problem.plan import Routes
from edgeon._problem.problem import Demands, Problem

# What the rules say may turn the relaxation to other far sites.
_ROUNDS, _STEPS = 3, 180
_LEAST_OPENNESS = 0.1
_MOST_PAIRS_FOR_A_BOUND, _SECONDS_PER_PAIR = 4_000_000, 1e-5


def has_horizon(problem: Problem) -> bool:
    """Whether some pairs have not been asked about."""
    return bool((problem.demands.horizon < problem.demands.delay_limit).any())


def can_ask_about_every_pair(problem: Problem, seconds: float) -> bool:
    demands, part = problem.demands, problem.nodes.part
    pairs = np.bincount(part)[part[demands.node[demands.horizon < demands.delay_limit]]].sum()
    return bool(pairs <= min(_MOST_PAIRS_FOR_A_BOUND, seconds / _SECONDS_PER_PAIR))


def scouted(
    scenario: Scenario, rules: Rules, problem: Problem, routes: Routes, spent: Callable[[], float]
) -> Demands:
    """Asked as far as the relaxation goes, which takes every pair not asked about as allowed.

    `routes` are a few to start from, and `spent()` is the share of the time that is gone.
    """
    for _ in range(_ROUNDS):
        if not has_horizon(problem) or (began := spent()) >= 1:
            break
        relaxation = Relaxation(problem, routes)
        # Half of what is left, since asking takes time too.
        relaxation.tighten(lambda b=began: 2 * (spent() - b) / (1 - b), _STEPS, pivots=0)  # type: ignore[misc]
        is_open = problem.sites.required | (relaxation.openness >= _LEAST_OPENNESS)
        used = relaxation.routes.take(np.flatnonzero(is_open[relaxation.routes.site]))
        wanted = np.zeros(len(problem.demands.node))
        np.maximum.at(wanted, used.demand, used.delay(problem))
        if (np.minimum(wanted, problem.demands.delay_limit) <= problem.demands.horizon).all():
            break
        demands = asked_further(scenario, rules, problem, wanted, lambda: spent() >= 1)
        problem = attrs.evolve(problem, demands=demands)
    return problem.demands
