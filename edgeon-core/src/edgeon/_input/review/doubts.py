"""What the rows of a scenario show by themselves, wherever it came from."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from edgeon._input.filling.geometry import EARTH_KM, is_geographic, link_ends, parts_of, points_km
from edgeon._input.reading import SHOWN, some
from edgeon._input.review.effects import idle_protection, idle_sizing, lacking_resources
from edgeon._model.rows import FIBRE_MS_PER_KM
from edgeon._model.scenario import Doubt, Scenario

_Floats = NDArray[np.float64]
_Ints = NDArray[np.int64]
_LONGEST_ID = 24
_MOST_PAIRS = 2_000_000


def doubts(scenario: Scenario) -> tuple[Doubt, ...]:
    """Those from reading it, and those that its rows raise."""
    if "doubts" not in scenario._memo:
        ends, points = link_ends(scenario.nodes, scenario.links), points_km(scenario.nodes)
        found = [
            *_parts(scenario, ends, points),
            *_outliers(scenario, points),
            *_units(scenario, ends, points),
            *idle_protection(scenario),
            *idle_sizing(scenario),
            *lacking_resources(scenario),
        ]
        if not scenario.demands:
            found.append(Doubt("The table of demands is empty, so there is nothing to plan."))
        scenario._memo["doubts"] = found
    return (*scenario.warnings, *scenario._memo["doubts"])


def row_name(scenario: Scenario, table: str, id_: str) -> str:
    """Ids are often codes that nobody knows by heart."""
    if table == "links":
        link = scenario.link[id_]
        between = f"{scenario.node[link.a].name} – {scenario.node[link.b].name}"
        return (
            between
            if id_.startswith(f"{link.a}-{link.b}") or len(id_) > _LONGEST_ID
            else f"{id_!r} ({between})"
        )
    name = scenario.node[id_].name if table == "nodes" else id_
    return repr(name) if name == id_ or len(id_) > _LONGEST_ID else f"{id_!r} ({name})"


def _doubt(
    scenario: Scenario, table: str, rows: _Ints, words: str, *figures: tuple[str, _Floats]
) -> Iterator[Doubt]:
    """`figures` are formats with their values by row."""
    if ids := tuple(getattr(scenario, table)[at].id for at in rows.tolist()):
        names = [
            row_name(scenario, table, id_)
            + "".join(
                form.format(values[at]) for form, values in figures if not np.isnan(values[at])
            )
            for id_, at in zip(ids[:SHOWN], rows, strict=False)
        ]
        yield Doubt(f"{words}: {some(names, len(ids))}.", table, ids)


def _parts(scenario: Scenario, ends: _Ints, points: _Floats) -> Iterator[Doubt]:
    is_possible = np.array([link.status != "forbidden" for link in scenario.links], bool)
    part = parts_of(len(scenario.nodes), ends[is_possible])
    sizes = np.bincount(part)
    largest, *others = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)].tolist()
    if others:
        main = points[part == largest]
        names = [
            _part_name(scenario, np.flatnonzero(part == p), points, main) for p in others[:SHOWN]
        ]
        yield Doubt(
            f"The network has {len(others) + 1:,} disconnected parts. The largest has "
            f"{sizes[largest]:,} of {len(part):,} nodes. The others: {some(names, len(others))}.",
            "nodes",
            tuple(scenario.nodes[at].id for at in np.flatnonzero(part != largest).tolist()),
        )
    loops = np.flatnonzero(ends[:, 0] == ends[:, 1])
    yield from _doubt(scenario, "links", loops, "Links that join a node to itself are never used")


def _part_name(scenario: Scenario, nodes: _Ints, points: _Floats, main: _Floats) -> str:
    """By its node that is nearest to the largest part."""
    main, placed = main[np.isfinite(main[:, 0])], nodes[np.isfinite(points[nodes, 0])]
    node, gap = nodes[0], ""
    if 0 < len(main) * len(placed) <= _MOST_PAIRS:
        apart = np.array([np.linalg.norm(main - point, axis=1).min() for point in points[placed]])
        node, gap = placed[apart.argmin()], f" at {apart.min():,.1f} km from it"
    company = f" with {len(nodes) - 1:,} more" * (len(nodes) > 1)
    return row_name(scenario, "nodes", scenario.nodes[node].id) + company + gap


def _outliers(scenario: Scenario, points: _Floats) -> Iterator[Doubt]:
    zeros = np.flatnonzero([node.lat == 0 and node.lon == 0 for node in scenario.nodes])
    words = "Nodes at latitude 0, longitude 0 usually lack a position"
    yield from _doubt(scenario, "nodes", zeros, words)
    placed = np.flatnonzero(np.isfinite(points).all(axis=1))
    if len(placed) >= 5:
        away = np.linalg.norm(points - np.sort(points[placed], axis=0)[len(placed) // 2], axis=1)
        edge = max(8 * float(np.sort(away[placed])[int(0.75 * (len(placed) - 1))]), 50)
        far = placed[away[placed] > edge]
        words = f"Outliers lie over {edge:,.0f} km from the middle of the network"
        yield from _doubt(
            scenario, "nodes", far[np.argsort(-away[far])], words, (" at {:,.0f} km", away)
        )


def _units(scenario: Scenario, ends: _Ints, points: _Floats) -> Iterator[Doubt]:
    links = scenario.links
    straight = np.nan_to_num(np.linalg.norm(points[ends[:, 0]] - points[ends[:, 1]], axis=1))
    if is_geographic(scenario.nodes):
        straight = 2 * EARTH_KM * np.arcsin(np.minimum(1.0, straight / 2 / EARTH_KM))
    length = np.array([link.length_km for link in links], np.float64)
    delay = np.array([link.delay_ms for link in links], np.float64)
    bandwidth = np.array([link.bandwidth for link in links], np.float64)
    km = np.where(length > 0, length, straight)
    least_traffic = min((d.network for d in scenario.demands if d.network), default=0.0)
    upgrades = {frozenset((link.a, link.b)) for link in links if link.status == "candidate"}
    is_upgraded = np.array(
        [bool(upgrades) and r.status == "existing" and {r.a, r.b} in upgrades for r in links], bool
    )
    of_length = (
        (" is {:,.5g} km", length),
        (" for {:,.0f} km", np.where(straight, straight, np.nan)),
    )
    of_delay, of_rate = (
        ((" takes {:,.4g} ms", delay), (" for {:,.0f} km", km)),
        ((" has {:,.6g}", bandwidth),),
    )
    tests = {
        "are far longer than the distance between their ends (metres, not km?)": (
            length > np.where(straight > 1, 100 * straight, 25_000),
            of_length,
        ),
        "are shorter than the distance between their ends (miles, or a wrong end?)": (
            length < 0.8 * straight - 1,
            of_length,
        ),
        "are faster than light (seconds, not ms?)": (delay < km / 310 - 0.005, of_delay),
        "are far slower than their length explains (µs, not ms?)": (
            delay > 20 + 100 * FIBRE_MS_PER_KM * km,
            of_delay,
        ),
        f"cannot carry even the smallest demand, of {least_traffic:,.6g} (Gbit/s, not Mbit/s?)": (
            (bandwidth < least_traffic) & ~is_upgraded,
            of_rate,
        ),
        "carry over 100 Tbit/s (bit/s, not Mbit/s?)": (bandwidth >= 1e8, of_rate),
    }
    is_possible = np.array([link.status != "forbidden" for link in links], bool)
    for words, (is_odd, figures) in tests.items():
        words = f"Suspicious units: some links {words}"
        yield from _doubt(scenario, "links", np.flatnonzero(is_odd & is_possible), words, *figures)
