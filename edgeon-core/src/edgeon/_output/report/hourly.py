"""The report's chart of the open sites' usage by hour."""

from typing import Any

import numpy as np

from edgeon._model.profiles import Factors
from edgeon._output.plan_tables import PlanView
from edgeon._verify.hours import ByProfile, by_hour, in_blocks, summed
from edgeon._verify.loads import Capacity

_MOST_STEPS = 365
_TITLES = {"compute": "all sites' compute", "network": "all sites' traffic"}


def usage_by_hour(view: PlanView) -> dict[str, Any] | None:
    """None unless the load varies. Its paths lie in a square of 100, with full usage at the top."""
    scenario, loads = view.scenario, view.verdict.loads
    if not loads.busy_hours:
        return None
    own = [
        _of_size(load, size)
        for capacity, load in loads.by_profile.items()
        if capacity.kind not in ("link", "transit") and (size := capacity.size(scenario))
    ]
    fullest = np.max([block.max(axis=0) for block in in_blocks(scenario, own)], axis=0)
    lines = {"the fullest site": fullest} | {t: _pooled(view, kind) for kind, t in _TITLES.items()}
    hours, ceilings = scenario.hours, {scenario.ceiling(site) for site in view.opened}
    hours_a_step = -(-len(hours) // _MOST_STEPS)
    return {
        "lines": [
            {"title": title, "path": _steps(usage, hours_a_step), "peak": usage.max()}
            | {"hour": hours[usage.argmax()] if usage.min() < usage.max() else None}
            for title, usage in lines.items()
        ],
        "ceiling": min(ceilings) if len(ceilings) == 1 and min(ceilings) < 1 else None,
        "hours_a_step": hours_a_step,
    }


def _of_size(load: ByProfile, size: float) -> ByProfile:
    return {profile: amount / size for profile, amount in load.items()}


def _pooled(view: PlanView, kind: str) -> Factors:
    capacities = [Capacity(kind, site.id) for site in view.opened]
    load = summed(view.verdict.loads.by_profile.get(capacity, {}) for capacity in capacities)
    size = sum(capacity.size(view.scenario) or 0.0 for capacity in capacities)
    return by_hour(view.scenario, [_of_size(load, size)]).ravel()


def _steps(usage: Factors, hours_a_step: int) -> str:
    """A step is as high as the fullest of its hours, so that no peak is lost."""
    starts = np.arange(0, len(usage), hours_a_step)
    heights = 100 * (1 - np.maximum.reduceat(usage, starts))
    ends = 100 * np.minimum(starts + hours_a_step, len(usage)) / len(usage)
    steps = (f"V{height:.1f}H{end:.2f}" for height, end in zip(heights, ends, strict=True))
    return f"M0,{heights[0]:.1f}{''.join(steps)}"
