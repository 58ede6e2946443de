"""Files of the published facility location sets, as scenarios."""

from pathlib import Path

import numpy as np

import edgeon


def capacitated(path: Path, capacity: str) -> edgeon.Scenario:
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
    names = [site.id for site in sites] + [demand.id for demand in demands]
    return edgeon.Scenario(
        settings=edgeon.Settings(
            compute_price=0,
            network_price=0,
            weights=edgeon.Weights(1, 0, 0),
            split=layout == "beasley",
        ),
        nodes=[edgeon.Node(name, transit_capacity=0) for name in names],
        links=[
            edgeon.Link(f"c{j}-s{i}", f"c{j}", f"s{i}", delay_ms=0, unit_cost=cost)
            for (i, j), cost in np.ndenumerate(unit)
        ],
        sites=sites,
        demands=demands,
    )


def p_median(path: Path) -> edgeon.Scenario:
    """A graph whose every node is a demand of 1 and a free site, of which p may open."""
    (count, _, most), *edges = np.array(path.read_text().split(), int).reshape(-1, 3).tolist()
    # The published optima take the last length given for a pair of nodes.
    lengths = {tuple(sorted(ends)): length for *ends, length in edges}
    names = [str(node + 1) for node in range(count)]
    return edgeon.Scenario(
        name=path.stem,
        settings=edgeon.Settings(
            compute_price=0, network_price=0, weights=edgeon.Weights(1, 0, 0), max_sites=most
        ),
        nodes=[edgeon.Node(name, processing_delay_ms=0) for name in names],
        links=[
            edgeon.Link(f"{a}-{b}", str(a), str(b), delay_ms=0, unit_cost=length)
            for (a, b), length in lengths.items()
            if a != b
        ],
        sites=[edgeon.Site(name, name, count, count) for name in names],
        demands=[edgeon.Demand(name, name, 1, 1) for name in names],
    )
