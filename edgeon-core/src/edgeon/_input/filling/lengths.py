"""Give every link a delay: from its length, from positions, or by estimate."""

import statistics
from collections.abc import Sequence

import attrs
import numpy as np

from edgeon._input.filling.geometry import distance_km, interpolated, link_ends, points_km
from edgeon._input.reading import Reading
from edgeon._input.rows.records import Record
from edgeon._model.fields import LARGEST_NUMBER
from edgeon._model.rows import FIBRE_MS_PER_KM, Link, Node

_KM_IF_NOTHING_IS_KNOWN = 50.0


def fill_delays(links: list[Record], reading: Reading) -> None:
    """Where a record has its length. Changing the row later would mean checking it twice."""
    if "delay_ms" not in reading.sets.get("links", {}):
        for *_, values in links:
            if isinstance(km := values.get("length_km"), int | float) and 0 <= km <= LARGEST_NUMBER:
                values.setdefault("delay_ms", km * FIBRE_MS_PER_KM)


def with_delays(nodes: Sequence[Node], links: Sequence[Link], reading: Reading) -> list[Link]:
    node = {row.id: row for row in nodes}
    lengths = [
        link.length_km
        if link.length_km is not None
        else link.delay_ms / FIBRE_MS_PER_KM
        if link.delay_ms is not None
        else distance_km(node[link.a], node[link.b])
        for link in links
    ]
    reading.assume(
        "A link has no length or delay: it is the straight line between its ends.",
        sum(
            km is not None and link.length_km is None and link.delay_ms is None
            for link, km in zip(links, lengths, strict=True)
        ),
    )
    known = _estimated(nodes, links, lengths, reading) if None in lengths else lengths
    return [
        link
        if link.delay_ms is not None or km is None
        else attrs.evolve(link, length_km=km, delay_ms=km * FIBRE_MS_PER_KM)
        for link, km in zip(links, known, strict=True)
    ]


def _estimated(
    nodes: Sequence[Node], links: Sequence[Link], lengths: list[float | None], reading: Reading
) -> list[float | None]:
    stated = [km for km in lengths if km]
    typical = statistics.median(stated) if stated else _KM_IF_NOTHING_IS_KNOWN
    ends = link_ends(nodes, links)
    points = interpolated(points_km(nodes), ends)
    apart = np.linalg.norm(points[ends[:, 0]] - points[ends[:, 1]], axis=1).round(3)
    found = list(lengths)
    for i in (i for i, km in enumerate(lengths) if km is None):
        # A dead end lands on its one neighbour, which says nothing about its distance.
        found[i] = float(apart[i]) if apart[i] > 0 else typical
        reading.assume(
            "A link with no length ends at a node with no position: that node was placed between "
            "its neighbours."
            if apart[i] > 0
            else f"A link has no delay, length or positions: it is {typical:,.4g} km long"
            f"{', the median' * bool(stated)}. --set links.length_km=KM changes that."
        )
    return found
