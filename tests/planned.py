"""Small networks of version 2, one for each of a planner's questions."""

from cases import MONEY_ONLY, demand, link, network, site
from edgeon import Node


def named(id_, name, **fields):
    return Node(id_, name=name, processing_delay_ms=0, **fields)


def fibre_or_site(price=500, **settings):
    """The old link carries half of the demand. A site at a costs 300."""
    links = [
        link("a-b-old", bandwidth=100),
        link("a-b-new", bandwidth=1000, status="candidate", fixed_cost=price),
    ]
    sites = [site("a", cost=300), site("b", 1000, status="existing", running_cost=7)]
    return network(links, sites, [demand("a", 200)], **MONEY_ONLY, **settings)


def three_sizes():
    sizes = ("small", 100, 80), ("medium", 150, 200), ("large", 1000, 300)
    sites = [site("a", size, cost, id=name) for name, size, cost in sizes]
    return network([], sites, [demand("a", 80)], **MONEY_ONLY)


def mast_on_a_ring(protection="link"):
    """Everything passes the mast's uplink. From the hub, b and c share a link, and d is dear."""
    links = [link("mast-hub"), link("hub-b"), link("b-c"), link("hub-d")]
    sites = [site("b", cost=10), site("c", cost=20), site("d", cost=90)]
    nodes = [named("mast", "Mast Hill", lat=1, lon=36), named("hub", "Hubton", tags={"owner": "x"})]
    demands = [demand("mast", id="9f3c", backups=1, protection=protection, tags={"name": "Video"})]
    return network(links, sites, demands, nodes, **MONEY_ONLY)
