"""When to build what the periods' plans need. A plan *needs* the levels that it uses."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from edgeon._problem.arrays import Floats, Ints
from edgeon._rollout.assets import Assets
from edgeon._rollout.spec import RolloutSpec

# A need that cannot be met costs so many times the dearest level of its asset.
_MISS = 10


def standing_costs(spec: RolloutSpec, assets: Assets, needs: Sequence[Ints], first: int) -> Floats:
    """By period from `first`, asset and level: the least that it and all later periods then cost.

    The step to that level is left out. Money is discounted, and the entry after the last is 0.
    """
    upkeep = np.where(np.isfinite(assets.upkeep), abs(assets.upkeep), 0.0).sum(axis=0)
    miss = _MISS * (1 + spec.upgrade_cost + (assets.opening + upkeep).max(axis=1, keepdims=True))
    costs = np.zeros((len(spec) + 1, *assets.opening.shape))
    for t in reversed(range(first, len(spec))):
        unmet = ~assets.covers[assets.all, needs[t]]
        costs[t] = spec.discounts[t] * assets.upkeep[t] + miss * unmet
        costs[t] += onward_costs(spec, assets, costs, t)
    return costs


def onward_costs(spec: RolloutSpec, assets: Assets, standing: Floats, period: int) -> Floats:
    """By asset and its level in `period`: the least that the later periods cost."""
    if period + 1 == len(spec):
        return np.zeros_like(assets.opening)
    steps = spec.discounts[period + 1] * assets.step[period + 1]
    return np.asarray((steps + standing[period + 1][:, None, :]).min(axis=2))


def cheapest_states(
    spec: RolloutSpec, assets: Assets, needs: Sequence[Ints], first: int, before: Ints
) -> list[Ints]:
    """For the periods from `first` on, budgets aside."""
    standing, states = standing_costs(spec, assets, needs, first), [before]
    for t in range(first, len(spec)):
        cost = spec.discounts[t] * assets.steps_from(t, states[-1]) + standing[t]
        # Of levels that cost the same, the plan's own spares it any change.
        is_tied = cost[assets.all, needs[t]] <= cost.min(axis=1, initial=np.inf) + 1e-9
        states.append(np.where(is_tied, needs[t], cost.argmin(axis=1)))
    return states[1:]


def excess(spec: RolloutSpec, assets: Assets, before: Ints, states: Sequence[Ints]) -> Floats:
    """For the last periods, whose states these are: the money and the new sites too many, or 0."""
    first = len(spec) - len(states)
    used = np.array(
        [
            (assets.spending(t, old, new), assets.are_new(old)[assets.all, new].sum())
            for t, (old, new) in enumerate(pairwise((before, *states)), first)
        ]
    )
    most = np.column_stack((spec.budgets, spec.max_new_sites))[first:]
    is_over = used > most + 9.9e-7 * np.maximum(most, 1.0)
    return np.where(is_over, used - np.where(is_over, most, 0.0), 0.0)
