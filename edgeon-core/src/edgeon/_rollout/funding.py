"""Bring works forward until every period keeps its budget and its most new sites."""

from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np
from scipy.sparse import coo_array

from edgeon._problem.arrays import Ints
from edgeon._rollout.assets import Assets
from edgeon._rollout.spec import RolloutSpec
from edgeon._rollout.timetable import cheapest_states, excess

# What is over a limit counts this many times, and more in early periods, so that those fail last.
_OVER_BUDGET, _MOST_NODES = 1000.0, 300


def funded_states(
    spec: RolloutSpec,
    assets: Assets,
    needs: Sequence[Ints],
    first: int,
    before: Ints,
    seconds: float | None,
) -> list[Ints]:
    """The cheapest states from `first` on that meet the needs, over limits as little as can be."""
    states = cheapest_states(spec, assets, needs, first, before)
    over = excess(spec, assets, before, states)
    if len(states) == 1 or not over.any() or np.isinf(over).any():
        return states
    # One variable for each step that an asset may take in a period.
    moving, (count, levels) = (np.stack(states) != before).any(axis=0), assets.opening.shape
    may_stand = np.isfinite(assets.upkeep[first:]) & moving[:, None]
    may_stand &= np.stack([assets.covers[assets.all, own] for own in needs[first:]])
    may_stand |= np.eye(levels, dtype=np.bool_)[np.stack(states)] & moving[:, None]
    came_from = np.concatenate((np.eye(levels, dtype=np.bool_)[before][None], may_stand[:-1]))
    t, asset, old, new = np.nonzero(
        came_from[..., None] & may_stand[:, :, None, :] & np.isfinite(assets.step[first:])
    )
    spent, periods, steps = assets.step[first + t, asset, old, new], len(states), np.arange(len(t))
    unit, onward = spent.max() or 1.0, t + 1 < periods
    upkeep = np.nan_to_num(assets.upkeep[first + t, asset, new], posinf=0.0)
    cost = spec.discounts[first + t] * (spent + upkeep) / unit
    # Rows: the limits; then for each period, asset and level, what leaves it less what came.
    limits = np.append(spec.budgets[first:] / unit, spec.max_new_sites[first:])
    is_new, slack = (old != new) & (assets.site[asset, new] >= 0), np.arange(len(limits))
    leaves = len(limits) + (t * count + asset) * levels + old
    enters = len(limits) + ((t + 1) * count + asset) * levels + new
    rows = np.concatenate((t, periods + t[is_new], leaves, enters[onward], slack))
    columns = np.concatenate((steps, steps[is_new], steps, steps[onward], len(t) + slack))
    signs = np.repeat((1, -1), (is_new.sum() + len(t), onward.sum() + len(limits)))
    values = np.append(spent / unit, signs)
    flow = np.zeros(periods * count * levels)
    flow[(assets.all * levels + before)[moving]] = 1.0

    shape = len(limits) + len(flow), len(limits) + len(t)
    matrix = coo_array((values, (rows, columns)), shape).tocsc()
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    options = {"output_flag": False, "mip_max_nodes": _MOST_NODES, "mip_rel_gap": 1e-3}
    options |= {
        "mip_feasibility_tolerance": 1e-8,
        "time_limit": np.inf if seconds is None else seconds,
    }
    for option, value in options.items():
        highs.setOptionValue(option, value)
    lower = np.append(np.full(len(limits), -np.inf), flow)
    highs.addRows(len(lower), lower, np.append(limits, flow), 0, [], [], [])
    cost = np.append(cost, _OVER_BUDGET * (periods - slack % periods))
    most = np.append(np.ones(len(t)), np.full(len(limits), np.inf))
    entries = matrix.nnz, matrix.indptr, matrix.indices, matrix.data
    highs.addCols(len(cost), cost, 0 * cost, most, *entries)
    highs.changeColsIntegrality(len(t), steps.astype(np.int32), np.ones(len(t), np.uint8))
    highs.run()
    if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return states
    taken, funded = np.asarray(highs.getSolution().col_value)[steps] > 0.5, np.stack(states)
    funded[t[taken], asset[taken]] = new[taken]
    return list(funded)
