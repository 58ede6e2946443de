"""Small scenarios whose plans can be worked out by hand."""

import attrs

from edgeon import Assignment, Demand, Link, Node, Scenario, Settings, Site, Solution, Weights

HEURISTICS = "hsa", "tsa", "ea", "mec"
EXPLORERS = (*HEURISTICS, "milp", "lns", "auto")
STRATEGIES = "en-g", "tg-g", "en-sg", "tg-sg"
MONEY_ONLY = {"compute_price": 0, "network_price": 0, "weights": Weights(1, 0, 0)}


def link(ends, delay=0.1, **fields):
    return Link(ends, *ends.split("-")[:2], delay_ms=delay, **fields)


def site(node, capacity=300, cost=0, id=None, **fields):
    return Site(id or node, node, capacity, capacity, cost, **fields)


def demand(node, load=60, id=None, **fields):
    return Demand(id or node, node, load, load, **fields)


def network(links, sites, demands, nodes=(), **settings):
    """Nodes that are not given are made, with no delay of their own."""
    named = [end for row in links for end in (row.a, row.b)]
    named += [row.node for row in (*sites, *demands)]
    made = {name: Node(name, processing_delay_ms=0) for name in named}
    return Scenario(
        name="case",
        settings=Settings(**settings),
        nodes=(made | {node.id: node for node in nodes}).values(),
        links=links,
        sites=sites,
        demands=demands,
    )


def plan(*assignments, sites=()):
    """From (demand, site, share, links...) rows."""
    rows = tuple(Assignment(d, s, share, tuple(links)) for d, s, share, *links in assignments)
    return Solution(sites=tuple(sorted({*sites, *(row.site for row in rows)})), assignments=rows)


def with_settings(scenario, **changes):
    return attrs.evolve(scenario, settings=attrs.evolve(scenario.settings, **changes))


def three_towns():
    """a - b - c. One site is enough, and b's is the cheapest: 100 + 2 × 60 for the traffic."""
    return network(
        [link("a-b", unit_cost=1), link("b-c", unit_cost=1)],
        [site("a", cost=200), site("b", cost=100), site("c", cost=300)],
        [demand("a"), demand("b"), demand("c")],
        **MONEY_ONLY,
    )
