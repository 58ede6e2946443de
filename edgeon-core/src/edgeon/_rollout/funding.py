"""Bring works forward until every period's spending fits its budget."""

from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np
from scipy.sparse import coo_array

from edgeon._problem.arrays import Ints
from edgeon._rollout.assets import Assets
from edgeon._rollout.spec import RolloutSpec
from edgeon._rollout.timetable import cheapest_states, overspending

# Money over budget counts this many times, and more in early periods, so that those fail last.
_OVER_BUDGET, _MOST_NODES = 1000.0, 300


def funded_states(
    spec: RolloutSpec,
    assets: Assets,
    needs: Sequence[Ints],
    first: int,
    before: Ints,
    seconds: float | None,
) -> list[Ints]:
    """The cheapest states from `first` on that meet the needs, over budget as little as can be."""
    states = cheapest_states(spec, assets, needs, first, before)
    over = overspending(spec, assets, before, states)
    if len(states) == 1 or not over.any() or np.isinf(over).any():
        return states
    # One variable for each step that an asset may take in a period.
    moving, (count, levels) = states[-1] != before, assets.opening.shape
    may_stand = np.isfinite(assets.upkeep[first:]) & moving[:, None]
    may_stand &= np.stack([assets.covers[assets.all, own] for own in needs[first:]])
    may_stand |= np.eye(levels, dtype=np.bool_)[np.stack(states)] & moving[:, None]
    came_from = np.concatenate((np.eye(levels, dtype=np.bool_)[before][None], may_stand[:-1]))
    t, asset, old, new = np.nonzero(
        came_from[..., None] & may_stand[:, :, None, :] & np.isfinite(assets.step)
    )
    spent, periods, steps = assets.step[asset, old, new], len(states), np.arange(len(t))
    unit, onward = spent.max(), t + 1 < periods
    upkeep = np.nan_to_num(assets.upkeep[first + t, asset, new], posinf=0.0)
    cost = spec.discounts[first + t] * (spent + upkeep) / unit
    # Rows: the budgets; then for each period, asset and level, what leaves it less what came.
    leaves = periods + (t * count + asset) * levels + old
    enters = periods + ((t + 1) * count + asset) * levels + new
    slack = np.arange(periods)
    rows = np.concatenate((t, leaves, enters[onward], slack))
    columns = np.concatenate((steps, steps, steps[onward], len(t) + slack))
    values = np.concatenate((spent / unit, np.ones(len(t)), -np.ones(onward.sum() + periods)))
    flow = np.zeros(periods * count * levels)
    flow[(assets.all * levels + before)[moving]] = 1.0

    matrix = coo_array((values, (rows, columns)), (periods + len(flow), len(t) + periods)).tocsc()
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    options = {"output_flag": False, "mip_max_nodes": _MOST_NODES, "mip_rel_gap": 1e-3}
    options |= {
        "mip_feasibility_tolerance": 1e-8,
        "time_limit": np.inf if seconds is None else seconds,
    }
    for option, value in options.items():
        highs.setOptionValue(option, value)
    lower = np.append(np.full(periods, -np.inf), flow)
    highs.addRows(len(lower), lower, np.append(spec.budgets[first:] / unit, flow), 0, [], [], [])
    cost = np.append(cost, _OVER_BUDGET * (periods - slack))
    most = np.append(np.ones(len(t)), np.full(periods, np.inf))
    entries = matrix.nnz, matrix.indptr, matrix.indices, matrix.data
    highs.addCols(len(cost), cost, 0 * cost, most, *entries)
    highs.changeColsIntegrality(len(t), steps.astype(np.int32), np.ones(len(t), np.uint8))
    highs.run()
    if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return states
    taken, funded = np.asarray(highs.getSolution().col_value)[steps] > 0.5, np.stack(states)
    funded[t[taken], asset[taken]] = new[taken]
    return list(funded)
