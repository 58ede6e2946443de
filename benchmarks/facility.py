"""Published optima of capacitated facility location."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import fmean

import numpy as np

import edgeon
from benchmarks.harness import Bench, percent, table


def _scenario(path: Path, capacity: str) -> edgeon.Scenario:
    """The folder's name says which of the three layouts the file has."""
    text = path.read_text().replace("\0", " ").replace("capacity", capacity)
    figures, layout = np.array(text.split(), float), path.parent.name
    m, n, rest = int(figures[0]), int(figures[1]), figures[2:]
    head, tail = rest[: 2 * m + n], rest[2 * m + n :][: m * n]
    if layout == "tbed1":
        needs, sizes, fixed = np.split(head, [n, n + m])
        unit = tail.reshape(m, n)
    else:
        sizes, fixed = head[: 2 * m].reshape(m, 2).T
        if layout == "beasley":
            by_customer = rest[2 * m :][: n * (m + 1)].reshape(n, m + 1).T
            needs, whole = by_customer[0], by_customer[1:]
        else:
            needs, whole = head[2 * m :], tail.reshape(m, n)
        unit = whole / needs
    sites = [edgeon.Site(f"s{i}", f"s{i}", sizes[i], sizes[i], fixed[i]) for i in range(m)]
    demands = [edgeon.Demand(f"c{j}", f"c{j}", need, need) for j, need in enumerate(needs)]
    return edgeon.Scenario(
        settings=edgeon.Settings(
            compute_price=0,
            network_price=0,
            weights=edgeon.Weights(1, 0, 0),
            split=layout == "beasley",
        ),
        nodes=[
            edgeon.Node(row.id, transit_capacity=0) for rows in (sites, demands) for row in rows
        ],  # type: ignore[attr-defined]
        links=[
            edgeon.Link(f"c{j}-s{i}", f"c{j}", f"s{i}", delay_ms=0, unit_cost=cost)
            for (i, j), cost in np.ndenumerate(unit)
        ],
        sites=sites,
        demands=demands,
    )


def published_optima(bench: Bench) -> Iterator[str]:
    if bench.facility is None:
        return
    yield "## Published optima\n"
    yield (
        "Capacitated facility location, at `--time-limit 120` with seed 0. The sets are Beasley's "
        "OR-Library; Holmberg, Rönnqvist and Yuan (1999); and Avella and Boccia's tbed1 (2009), "
        "whose values are the best known and not proven.\n"
    )
    sets = defaultdict(list)
    for row in csv.DictReader((bench.facility / "values.csv").read_text().splitlines()):
        path, capacity = bench.facility / row["file"], row["capacity"]
        name = f"{path.parent.name}-{path.stem}{capacity}"
        explorer = "milp" if row["kind"] == "optimal" else "lns"
        run = bench.run(bench.scenario(name, partial(_scenario, path, capacity)), explorer, 120)
        group = path.parent.name + f" {path.stem}" * bool(capacity)
        sets[group, explorer].append(run | {"off": run["cost"] / float(row["cost"]) - 1})
    rows = [
        [
            *(*key, len(runs), percent(fmean(r["off"] for r in runs), 3)),
            *(percent(max(r["off"] for r in runs), 3), sum(r["status"] == "optimal" for r in runs)),
            *(f"{fmean(r['seconds'] for r in runs):.1f}", f"{max(r['seconds'] for r in runs):.1f}"),
        ]
        for key, runs in sets.items()
    ]
    yield table(
        ["Set", "Explorer", "Files", "Mean gap", "Worst", "Proven", "Mean s", "Most s"], rows
    )
