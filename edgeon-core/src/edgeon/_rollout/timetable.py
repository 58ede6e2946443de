"""When to build what the periods' plans need. A plan *needs* the rungs that it uses."""

from collections.abc import Sequence

import numpy as np

from edgeon._problem.arrays import Floats, Ints
from edgeon._rollout.brief import Brief
from edgeon._rollout.ladders import Ladders

# A need that cannot be met costs so many times the dearest rung of its ladder.
_MISS = 10


def standing_costs(brief: Brief, ladders: Ladders, needs: Sequence[Ints], first: int) -> Floats:
    """By period from `first`, ladder and rung: the least that it and all later periods then cost.

    The step to that rung is left out. Money is discounted, and the entry after the last is 0.
    """
    upkeep = np.where(np.isfinite(ladders.upkeep), abs(ladders.upkeep), 0.0).sum(axis=0)
    miss = _MISS * (1 + brief.upgrade_cost + (ladders.opening + upkeep).max(axis=1, keepdims=True))
    costs = np.zeros((len(brief) + 1, *ladders.opening.shape))
    for t in reversed(range(first, len(brief))):
        unmet = ~ladders.covers[ladders.all, needs[t]]
        costs[t] = brief.discounts[t] * ladders.upkeep[t] + miss * unmet
        costs[t] += onward_costs(brief, ladders, costs, t)
    return costs


def onward_costs(brief: Brief, ladders: Ladders, standing: Floats, period: int) -> Floats:
    """By ladder and its rung in `period`: the least that the later periods cost."""
    if period + 1 == len(brief):
        return np.zeros_like(ladders.opening)
    steps = brief.discounts[period + 1] * ladders.step
    return np.asarray((steps + standing[period + 1][:, None, :]).min(axis=2))


def cheapest_states(
    brief: Brief, ladders: Ladders, needs: Sequence[Ints], first: int, before: Ints
) -> list[Ints]:
    """For the periods from `first` on, budgets aside."""
    standing, states = standing_costs(brief, ladders, needs, first), [before]
    for t in range(first, len(brief)):
        cost = brief.discounts[t] * ladders.step[ladders.all, states[-1]] + standing[t]
        # Of rungs that cost the same, the plan's own spares it any change.
        is_tied = cost[ladders.all, needs[t]] <= cost.min(axis=1, initial=np.inf) + 1e-9
        states.append(np.where(is_tied, needs[t], cost.argmin(axis=1)))
    return states[1:]


def overspending(brief: Brief, ladders: Ladders, before: Ints, states: Sequence[Ints]) -> Floats:
    """For the last periods, whose states these are: by how much each misses its budget, or 0."""
    steps = zip((before, *states), states, strict=False)
    budgets = brief.budgets[len(brief) - len(states) :]
    spent = np.array([ladders.spending(*step) for step in steps])
    is_over = spent > budgets + 9.9e-7 * np.maximum(budgets, 1.0)
    return np.where(is_over, spent - np.where(is_over, budgets, 0.0), 0.0)
