"""What a plan's sites and links can take, and how full it leaves them."""

import attrs
import numpy as np

from edgeon._model.headroom import Bottleneck
from edgeon._model.scenario import Scenario
from edgeon._problem.folding.limits import capacity_named
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Flags, Floats, Problem
from edgeon._routed.rebalance import as_built


class Room:
    """By row of the capacities. `problem` has only the plan's sites and links, and may split."""

    def __init__(self, whole: Problem, plan: Plan, is_unbuilt: Flags) -> None:
        arcs, sites = whole.arcs, as_built(whole, plan)
        head = np.where(is_unbuilt.repeat(2), arcs.tail, arcs.head)
        bandwidth, rules = np.where(head == arcs.tail, 0, arcs.bandwidth), whole.demands.site_rules
        vetoes = attrs.evolve(rules, value=np.where(np.isinf(rules.value), np.inf, 0.0))
        self.problem = problem = attrs.evolve(
            sites,
            arcs=attrs.evolve(arcs, head=head, bandwidth=bandwidth),
            demands=attrs.evolve(
                whole.demands, site_rules=vetoes, penalty=np.inf + 0 * whole.demands.copies
            ),
            split=True,
        )
        self._idle = problem.capacities.when_open[plan.sites].sum(axis=0)
        self.size = np.maximum(problem.capacities.limit - self._idle, 0.0)

    def fullness(self, plan: Plan) -> Floats:
        """What has no room at all carries only what the tolerance allows, so it is left out."""
        used = self.problem.capacities.peak(plan) - self._idle
        return np.asarray(used / np.where(self.size > 0, self.size, np.inf))

    def fullness_of_all_sites(self, plan: Plan) -> float:
        """As if they were one, which no routing can beat."""
        capacities = self.problem.capacities
        offered = capacities._room_at_sites()[plan.sites].sum(axis=0)
        used = capacities.amounts[:, plan.routes.demand] @ plan.share
        return float((used / np.where(offered > 0, offered, np.inf)).max())

    def named(self, scenario: Scenario, blame: Floats) -> tuple[Bottleneck, ...]:
        """The rows that have any blame, the worst first."""
        rows = np.argsort(-blame, kind="stable")[: np.count_nonzero(blame > 1e-9 * blame.max())]
        return tuple(capacity_named(scenario, self.problem, row) for row in rows.tolist())
