"""The growth that given shares and routes can take, in every hour and after every fail-over."""

import math
from collections.abc import Iterator, Sequence

import attrs

from edgeon._analysis.fills import fills
from edgeon._model.headroom import Bottleneck
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._plugins.limits import LoadLimit
from edgeon._verify.failover import takeovers
from edgeon._verify.loads import Flow, add_up, trace
from edgeon._verify.violations import load_under


@attrs.frozen
class Routing:
    """`full_at` has the factor at which each capacity fills, with its hour and failure."""

    plan: Solution
    full_at: dict[Bottleneck, float]

    @classmethod
    def of(cls, scenario: Scenario, plan: Solution, limits: Sequence[LoadLimit]) -> "Routing":
        first: dict[tuple[str, str, str], tuple[Bottleneck, float]] = {}
        for it, room, load in _loads(scenario, plan, limits):
            # What has no room at all carries only what the tolerance allows.
            if room > 0 and load > 0:
                known = first.setdefault(key := _capacity(it), (it, room / load))
                if room / load < known[1] * (1 - 1e-9):
                    first[key] = it, room / load
        return cls(plan, dict(first.values()))

    @property
    def factor(self) -> float:
        return min(self.full_at.values(), default=math.inf)

    def bottlenecks(self, blamed: Sequence[Bottleneck]) -> tuple[Bottleneck, ...]:
        """Those of `blamed` that fill first, in its order; or if none does, all that do."""
        most = self.factor * (1 + 1e-6)
        full = {_capacity(it): it for it, factor in self.full_at.items() if factor <= most}
        chosen = [full[key] for key in dict.fromkeys(map(_capacity, blamed)) if key in full]
        return tuple(chosen or full.values())


def _capacity(it: Bottleneck) -> tuple[str, str, str]:
    return it.kind, it.id, it.resource


def _loads(
    scenario: Scenario, plan: Solution, limits: Sequence[LoadLimit]
) -> Iterator[tuple[Bottleneck, float, float]]:
    """Each with its room, and the load on it that grows."""
    flows = [flow for row in plan.assignments if isinstance(flow := trace(scenario, row), Flow)]
    for fill in fills(scenario, add_up(scenario, flows), takeovers(scenario, flows)):
        own = fill.capacity
        yield (
            Bottleneck(own.owner, own.id, own.resource, fill.hour, fill.failure),
            fill.limit,
            fill.load,
        )
    for limit in limits:
        load, hour = load_under(scenario, limit, (), flows)
        room = limit.at_most - sum(limit.when_open.get(site, 0.0) for site in plan.sites)
        yield Bottleneck("limit", limit.name, "load", hour), room, load
