"""What is valid in a scenario, and still unlikely to be meant."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from edgeon._input.filling.geometry import distance_km, link_ends, points_km
from edgeon._model.rows import FIBRE_MS_PER_KM
from edgeon._model.scenario import Scenario


def doubts(scenario: Scenario) -> Iterator[str]:
    yield from _parts(scenario)
    yield from _outliers(scenario)
    yield from _units(scenario)
    if not scenario.demands:
        yield "The table of demands is empty, so there is nothing to plan."


def _some(rows: Sequence[Any]) -> str:
    more = f" and {len(rows) - 4:,} more" if len(rows) > 4 else ""
    return ", ".join(repr(row.id) for row in rows[:4]) + more


def _parts(scenario: Scenario) -> Iterator[str]:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    a, b = link_ends(scenario.nodes, scenario.links).T
    graph = coo_array((np.ones(len(a)), (a, b)), shape=(len(scenario.nodes),) * 2)
    count, part = connected_components(graph, directed=False)
    if count > 1:
        apart = [scenario.nodes[i] for i in np.flatnonzero(part != np.bincount(part).argmax())]
        yield f"The network has {count} disconnected parts. Outside the largest: {_some(apart)}."
    if loops := [link for link in scenario.links if link.a == link.b]:
        yield f"Links that join a node to itself are never used: {_some(loops)}."


def _outliers(scenario: Scenario) -> Iterator[str]:
    if zeros := [node for node in scenario.nodes if node.lat == node.lon == 0]:
        yield f"Nodes at latitude 0, longitude 0 usually lack a position: {_some(zeros)}."
    points = points_km(scenario.nodes)
    placed = np.flatnonzero(np.isfinite(points).all(axis=1))
    if len(placed) >= 5:
        away = np.linalg.norm(points[placed] - np.median(points[placed], axis=0), axis=1)
        edge = max(8 * float(np.quantile(away, 0.75)), 50)
        if far := [scenario.nodes[i] for i in placed[away > edge]]:
            yield f"Outliers lie over {edge:,.0f} km from the middle of the network: {_some(far)}."


def _units(scenario: Scenario) -> Iterator[str]:
    links, node = scenario.links, scenario.node
    straight = {link.id: distance_km(node[link.a], node[link.b]) or 0.0 for link in links}
    least_traffic = min((d.network for d in scenario.demands if d.network), default=0.0)
    tests = {
        "are far longer than the distance between their ends (metres, not km?)": lambda link: (
            (link.length_km or 0) > (100 * straight[link.id] if straight[link.id] > 1 else 25_000)
        ),
        "are shorter than the distance between their ends (miles, or a wrong end?)": lambda link: (
            link.length_km is not None and link.length_km < 0.8 * straight[link.id] - 1
        ),
        "are faster than light (seconds, not ms?)": lambda link: (
            link.delay_ms < (link.length_km or straight[link.id]) / 310 - 0.005
        ),
        "are far slower than their length explains (µs, not ms?)": lambda link: (
            link.delay_ms > 20 + 100 * FIBRE_MS_PER_KM * (link.length_km or straight[link.id])
        ),
        "cannot carry even the smallest demand (Gbit/s, not Mbit/s?)": lambda link: (
            link.bandwidth is not None and link.bandwidth < least_traffic
        ),
        "carry over 100 Tbit/s (bit/s, not Mbit/s?)": lambda link: (link.bandwidth or 0) >= 1e8,
    }
    for words, test in tests.items():
        if odd := [link for link in links if test(link)]:  # type: ignore[no-untyped-call]
            yield f"Suspicious units: some links {words}: {_some(odd)}."
