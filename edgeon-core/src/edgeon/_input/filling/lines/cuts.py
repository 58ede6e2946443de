"""Split lines at the nodes that lie on them, and report those that nearly do."""

import math
from collections import defaultdict
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from edgeon._input.filling.geometry import parts_of
from edgeon._input.filling.lines.courses import LineIndex, foot_on, lengths_km, stretch
from edgeon._input.filling.lines.ends import position_of
from edgeon._input.filling.lines.parts import shared_out
from edgeon._input.reading import Reading, some
from edgeon._input.rows.records import Record

_NEAR_MISS = 20
"""In snapping distances."""
_MOST_PAIRS = 20_000


class Noding:
    """The nodes and the lines that may be split, by number."""

    def __init__(self, nodes: list[Record], links: list[Record]) -> None:
        self.nodes = [record.values for record in nodes if "id" in record.values]
        number = {str(values["id"]): at for at, values in enumerate(self.nodes)}
        ends = [[number.get(str(r.values.get(end)), -1) for end in "ab"] for r in links]
        self._is_possible = np.array([r.values.get("status") != "forbidden" for r in links], bool)
        self._all_ends = np.array(ends, np.int64).reshape(-1, 2)
        is_drawn = ["line" in r.values and "is_straight" not in r.values for r in links]
        self.drawn = np.flatnonzero(np.array(is_drawn, bool) & (self._all_ends >= 0).all(axis=1))
        self.links, self.ends = links, self._all_ends[self.drawn]
        self.lines = [links[at].values["line"] for at in self.drawn]
        places = [position_of(values) or (math.nan, math.nan) for values in self.nodes]
        self.points = np.array(places, np.float64).reshape(-1, 2)
        self._joins: list[tuple[int, int]] = []
        self._index = LineIndex(self.lines) if self.lines else None

    def parts(self) -> NDArray[np.int64]:
        ends = self._all_ends[(self._all_ends >= 0).all(axis=1) & self._is_possible]
        joins = np.array(self._joins, np.int64).reshape(-1, 2)
        return parts_of(len(self.nodes), np.concatenate((ends, joins)))

    def _near(self, km: float, nodes: NDArray[np.int64]) -> NDArray[np.int64]:
        """Pairs of a node and a line that does not end at it."""
        nodes = nodes[np.isfinite(self.points[nodes, 0])]
        if self._index is None or not len(nodes):
            return np.zeros((0, 2), np.int64)
        pairs = self._index.near(self.points[nodes], km)
        pairs[:, 0] = nodes[pairs[:, 0]]
        return np.unique(pairs[(self.ends[pairs[:, 1]] != pairs[:, :1]).all(axis=1)], axis=0)

    def split(self, snap_km: float, reading: Reading) -> list[Record]:
        """All links, with the pieces of a line in its place."""
        cuts: dict[int, list[tuple[float, int]]] = defaultdict(list)
        at_tips = []
        for node, line in self._near(snap_km, np.arange(len(self.nodes))).tolist():
            course = self.lines[line]
            if (foot := foot_on(course, self.points[node])).gap_km <= snap_km:
                halves = [
                    stretch(course, 0, foot.along),
                    stretch(course, foot.along, len(course) - 1),
                ]
                if lengths_km(halves).min() > snap_km:
                    cuts[line].append((foot.along, node))
                    self._joins.append((node, self.ends[line, 0]))
                else:
                    at_tips.append((foot.gap_km, foot.along, node, line))
        # A neighbour of a hub lies near all of the hub's lines, and needs only one of them.
        part = self.parts()
        for _, along, node, line in sorted(at_tips):
            if (own := part[node]) != (other := part[self.ends[line, 0]]):
                part[part == own] = other
                cuts[line].append((along, node))
                self._joins.append((node, self.ends[line, 0]))
        reading.assume(
            f"A node or a line's end lies within {snap_km:.2g} km of a line: the line is split "
            "there. --snap KM sets that distance, and 0 splits none.",
            sum(map(len, cuts.values())),
        )
        pieces = {int(self.drawn[line]): self._pieces(line, sorted(cuts[line])) for line in cuts}
        return [piece for at, link in enumerate(self.links) for piece in pieces.get(at, [link])]

    def _pieces(self, line: int, cuts: list[tuple[float, int]]) -> list[Record]:
        course, (a, b) = self.lines[line], self.ends[line].tolist()
        stops = list(pairwise([(0.0, a), *cuts, (len(course) - 1.0, b)]))
        courses = [stretch(course, start, stop) for (start, _), (stop, _) in stops]
        pieces = [
            {"a": self.nodes[one]["id"], "b": self.nodes[other]["id"], "line": own}
            for ((_, one), (_, other)), own in zip(stops, courses, strict=True)
        ]
        return shared_out(self.links[self.drawn[line]], pieces, lengths_km(courses))

    def warn_of_near_misses(self, snap_km: float, reading: Reading) -> None:
        """The shortest gaps that would join parts of the network."""
        part = self.parts()
        if not part.any():
            return
        is_outside = part != np.bincount(part).argmax()
        nodes = np.flatnonzero(is_outside | (len(part) < _MOST_PAIRS))
        pairs = self._near(_NEAR_MISS * snap_km, nodes[:_MOST_PAIRS])
        pairs = pairs[part[pairs[:, 0]] != part[self.ends[pairs[:, 1], 0]]][:_MOST_PAIRS].tolist()
        gaps = sorted((foot_on(self.lines[i], self.points[n]).gap_km, n, i) for n, i in pairs)
        misses = []
        for gap, node, line in gaps:
            own, other = part[node], part[self.ends[line, 0]]
            if own != other and gap <= _NEAR_MISS * snap_km:
                part[part == own] = other
                misses.append((gap, self.nodes[node].get("name", self.nodes[node]["id"])))
        if misses:
            names = some([f"{name!r} ({gap:.2g} km)" for gap, name in misses])
            step = 10.0 ** (math.floor(math.log10(misses[-1][0] or 1e-3)) - 1)
            enough = (math.floor(misses[-1][0] / step) + 1) * step
            reading.warn(
                f"Some nodes miss a line of another part of the network by more than {snap_km:.2g} "
                f"km: {names}. --snap {enough:.3g} joins them."
            )
