"""Where demands go from one plan to another. Places count, and not what their sites are called."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import attrs

from edgeon._model.names import label
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Assignment

CRUMB = 1e-6
Place = tuple[str, str]
"""A node; or a site that stands for its node, where that is not known. Each has its kind and id."""


@attrs.frozen(kw_only=True)
class Move:
    """The demands that leave one place for another, and how many copies of them in all."""

    before: str
    after: str
    demands: tuple[str, ...]
    copies: float


def places_of(scenario: Scenario | None, rows: Sequence[Assignment]) -> dict[str, Place]:
    """By site. Two sites that one demand reaches over the same links are at one place."""
    places: dict[str, Place] = {}
    for row in rows:
        if scenario and row.site not in places and (node := _node_of(scenario, row)) is not None:
            places[row.site] = "node", node
    routes: dict[str, list[object]] = defaultdict(list)
    for row in rows:
        routes[row.site].append((row.demand, row.links))
    ends = {route: place for site, place in places.items() for route in routes[site]}
    for site in [site for site in routes if site not in places]:
        places[site] = next((ends[r] for r in routes[site] if r in ends), ("site", site))
        ends.update(dict.fromkeys(routes[site], places[site]))
    return places


def _node_of(scenario: Scenario, row: Assignment) -> str | None:
    """A site that the scenario lacks is where its route ends."""
    if row.site in scenario.site:
        return scenario.site[row.site].node
    with suppress(KeyError):
        node = scenario.demand[row.demand].node
        for link in map(scenario.link.__getitem__, row.links):
            node = {link.a: link.b, link.b: link.a}[node]
        return node
    return None


def gains_of(
    places: Mapping[str, Place], old: Sequence[Assignment], new: Sequence[Assignment]
) -> dict[str, dict[Place, float]]:
    """By demand: the share that each place gains, or loses if negative."""
    gains: dict[str, dict[Place, float]] = defaultdict(lambda: defaultdict(float))
    for sign, rows in (-1, old), (1, new):
        for row in rows:
            gains[row.demand][places[row.site]] += sign * row.share
    return gains


def moves_of(scenario: Scenario | None, gains: Mapping[str, Mapping[Place, float]]) -> list[Move]:
    """The largest first."""
    moved: dict[tuple[Place, Place], dict[str, float]] = defaultdict(dict)
    for demand, by_place in gains.items():
        for way, share in _paired(by_place):
            moved[way][demand] = share
    moves = []
    for way, shares in moved.items():
        before, after = (label(scenario, *place) if scenario else place[1] for place in way)
        copies = round(sum(shares.values()), 9)
        moves.append(Move(before=before, after=after, demands=tuple(shares), copies=copies))
    return sorted(moves, key=lambda move: (-move.copies, move.before, move.after))


def _paired(gains: Mapping[Place, float]) -> Iterator[tuple[tuple[Place, Place], float]]:
    left = dict(gains)
    for source in [place for place in left if left[place] < 0]:
        for target in left:
            if (share := min(-left[source], left[target])) > CRUMB:
                left[source], left[target] = left[source] + share, left[target] - share
                yield (source, target), share
