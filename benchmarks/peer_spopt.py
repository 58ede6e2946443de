"""PySAL's spopt, on the fewest sites that cover all stations within a radius."""

import sys
from functools import partial
from importlib.metadata import version
from itertools import product
from typing import Any

import numpy as np
from scipy.spatial import KDTree

import edgeon
from benchmarks import cells, plain_spopt
from benchmarks.harness import DEFAULT, HSA, LNS, Bench
from benchmarks.measuring import TIMED_OUT, Record, timed
from edgeon._input.filling.geometry import points_km

_RADIUS_KM, _STATIONS_PER_SITE, _SIZES = 2.0, 10, (200, 1000, 3000)
_SOLVER_SECONDS, _WHOLE_SECONDS = 60, 180
_FAILURES = {TIMED_OUT: "none", plain_spopt.OUT_OF_MEMORY: "out of memory"}
_OURS = (DEFAULT, 10), (HSA, 10), (LNS, 30)


def _points(bench: Bench, count: int) -> Any:
    source = (
        edgeon.read(bench.stations) if bench.stations else edgeon.generate(max(_SIZES), cities=4)
    )
    return np.random.default_rng(0).permutation(points_km(source.nodes))[:count]


def _covering(points: Any, capacity: int) -> edgeon.Scenario:
    """A link joins the stations within the radius, and no route passes through a station."""
    names = [str(i) for i in range(len(points))]
    pairs = sorted(KDTree(points).query_pairs(_RADIUS_KM))
    return edgeon.Scenario(
        settings=edgeon.Settings(weights=edgeon.Weights(0, 1, 0)),
        nodes=[edgeon.Node(name, transit_capacity=0) for name in names],
        links=[edgeon.Link(f"{a}-{b}", str(a), str(b), delay_ms=0) for a, b in pairs],
        sites=[edgeon.Site(name, name, capacity, capacity) for name in names],
        demands=[edgeon.Demand(name, name, 1, 1) for name in names],
    )


def _spopt(bench: Bench, points: Any, capacity: int) -> Record:
    np.save(file := bench.work / "points.npy", points)
    result = bench.work / "spopt-sites.txt"
    arguments = file, _RADIUS_KM, capacity, _SOLVER_SECONDS, result
    command = sys.executable, "-P", plain_spopt.__file__, *arguments
    usage = timed(*command, timeout=_WHOLE_SECONDS, may_exit=tuple(_FAILURES))
    return usage | {"sites": _FAILURES.get(usage["exit"]) or int(result.read_text())}


def against_spopt(bench: Bench) -> str:
    rows = []
    for count, has_capacity in product(_SIZES, (False, True)):
        capacity = _STATIONS_PER_SITE if has_capacity else count
        if not bench.wants(name := f"covering-{count}-{capacity}"):
            continue
        points = _points(bench, count)
        name += f"-of-{bench.stations.stem}" if bench.stations else ""
        peer = bench.kept(f"{name} spopt", partial(_spopt, bench, points, capacity))
        path = bench.scenario(name, partial(_covering, points, capacity))
        row = [f"{count:,}", "yes" if has_capacity else "no", peer["sites"], cells.seconds([peer])]
        for runs in (bench.runs(path, *setting) for setting in _OURS):
            row += [f"{round(cells.mean(runs, 'sites'), 1):g}", cells.seconds(runs)]
        rows.append(row)
    ours = [cell for method, limit in _OURS for cell in (f"{method.name} {limit} s", "whole, s")]
    return cells.described(
        f"The fewest sites with every station within {_RADIUS_KM:g} km of one; with capacity, a "
        f"site serves {_STATIONS_PER_SITE} stations at most. The stations are a random sample of "
        f"{bench.stations.name if bench.stations else 'a generated country'}. The LSCP of spopt "
        f"{version('spopt')} runs once, with HiGHS on one thread for up to {_SOLVER_SECONDS} s, "
        f"and is stopped after {_WHOLE_SECONDS} s in all. Every time is that of a whole command, "
        "imports included: spopt starts from the positions, and EdgeON from a scenario that "
        f"links the stations within the radius. {bench.seeds_text} for EdgeON.",
        ["Stations", "Capacity", "spopt", "whole, s", *ours],
        rows,
    )
