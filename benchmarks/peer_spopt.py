"""PySAL's spopt, on the fewest sites that cover all stations within a radius."""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree, distance_matrix

import edgeon
from benchmarks.harness import Bench, Record, table
from edgeon._input.filling.geometry import points_km

_RADIUS_KM, _STATIONS_PER_SITE, _SIZES = 2.0, 10, (200, 1000, 2769)
_SOLVER_SECONDS, _WHOLE_SECONDS, _MOST_BYTES = 60, 120, 12 * 2**30


def _points(bench: Bench, count: int) -> Any:
    source = edgeon.read(bench.stations) if bench.stations else edgeon.generate(2769, cities=4)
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
    command = sys.executable, "-m", __name__, str(file), str(capacity)
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=_WHOLE_SECONDS)
    except subprocess.TimeoutExpired:
        return {"sites": f"none in {_WHOLE_SECONDS} s", "seconds": _WHOLE_SECONDS}
    if done.returncode and "MemoryError" not in done.stderr:
        raise RuntimeError(done.stderr)
    return (
        dict(json.loads(done.stdout.splitlines()[-1]))
        if not done.returncode
        else {"sites": "out of memory", "seconds": _WHOLE_SECONDS}
    )


def against_spopt(bench: Bench) -> Iterator[str]:
    yield "## Against spopt\n"
    yield (
        f"The fewest sites with every station within {_RADIUS_KM:g} km of one; with capacity, a "
        f"site serves {_STATIONS_PER_SITE} stations at most. The stations are a random sample of "
        f"{bench.stations.name if bench.stations else 'a generated country'}. spopt's LSCP runs "
        f"HiGHS on one thread for up to {_SOLVER_SECONDS} s, and its time counts building and "
        "solving, without imports. EdgeON's times are those of solving, within runs of 10 s and "
        "30 s.\n"
    )
    rows = []
    for count in _SIZES:
        points = _points(bench, count)
        for capacity in count, _STATIONS_PER_SITE:
            name = f"covering-{count}-{capacity}"
            peer = bench.kept(f"spopt {name}", partial(_spopt, bench, points, capacity))
            path = bench.scenario(name, partial(_covering, points, capacity))
            row = [
                f"{count:,}",
                "no" if capacity == count else "yes",
                peer["sites"],
                f"{peer['seconds']:.1f}",
            ]
            for run in bench.run(path, "hsa", 10), bench.run(path, "lns", 30):
                row += [
                    run["sites"],
                    f"{next(at for at, s in run['history'] if s < run['score'] + 0.5):.1f}",
                ]
            rows.append(row)
    yield table(
        ["Stations", "Capacity", "spopt", "s", "hsa", "found at, s", "lns", "found at, s"], rows
    )


def main(file: Path, capacity: int) -> None:
    import pulp
    from spopt.locate import LSCP

    resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
    points, began, loads = np.load(file), time.monotonic(), {}
    if capacity < len(points):
        loads["demand_quantity_arr"] = np.ones(len(points))
        loads["facility_capacity_arr"] = np.full(len(points), capacity)
    model = LSCP.from_cost_matrix(distance_matrix(points, points), _RADIUS_KM, **loads)
    model.solve(pulp.HiGHS(msg=False, timeLimit=_SOLVER_SECONDS, threads=1), results=False)
    sites = round(sum(site.value() for site in model.fac_vars))
    print(json.dumps({"sites": sites, "seconds": time.monotonic() - began}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
