"""The demands that a plan takes from their homes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from operator import attrgetter
from typing import NamedTuple

from edgeon._model.rows import Demand
from edgeon._model.scenario import Scenario
from edgeon._verify.pricing import TOLERANCE, moved
from edgeon._verify.verifier import Verdict


class Move(NamedTuple):
    demand: Demand
    home: str
    node: str | None
    """Where the share is served now. None if it is not."""
    share: float
    cost: float


def moves(scenario: Scenario, verdict: Verdict) -> list[Move]:
    """The dearest first, and then the largest. Their costs sum to the plan's cost of moves."""
    away: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for flow in sorted(verdict.flows, key=attrgetter("delay_ms")):
        if flow.demand.home not in (None, flow.site.node):
            away[flow.demand.id][flow.site.node] += flow.share
    found = [
        Move(demand, demand.home, node, share, share * scenario.move_cost(demand))
        for demand in scenario.demands
        if demand.home is not None
        for node, share in _placed(moved(scenario, verdict.loads, demand), away[demand.id])
        if share > TOLERANCE
    ]
    return sorted(found, key=lambda move: (-move.cost, -move.share * move.demand.network))


def _placed(rest: float, away: Mapping[str, float]) -> Iterator[tuple[str | None, float]]:
    """A backup is no move, so only the largest and nearest shares count, up to what left home."""
    for node, share in sorted(away.items(), key=lambda item: -item[1]):
        yield node, min(share, rest)
        rest -= min(share, rest)
    yield None, rest
