"""Scenarios with plans made by hand, for the map and the files of a GIS."""

import attrs

from cases import MONEY_ONLY, demand, link, network, plan, site
from edgeon import Node

HOSTILE = "</script><img src=x onerror=alert(1)>"
PLACES = {
    "a": ("Hub", -1.3, 36.8),
    "b": ("Port", -4.0, 39.6),
    "c": ("Lake", -0.1, 34.8),
    "d": ("North", 2.3, 38.0),
    "e": ("East", -0.5, 39.6),
}


def brownfield():
    """Hub's site grows, Port's stays and Lake gets one. North gets a link, and East nothing."""
    nodes = [
        Node(id, name=name, lat=lat, lon=lon, processing_delay_ms=0, tags={"Owner": "Telco"})
        for id, (name, lat, lon) in PLACES.items()
    ]
    links = [
        link("a-b", 1, tags={"cores": 48, "Name": "Coast road"}),
        link("a-c", 1, risks=["duct", "flood"], geometry=[(36.8, -1.3), (35, -2), (34.8, -0.1)]),
        link("a-d", 4.8, status="candidate", fixed_cost=70),
        link("c-d", 9, status="candidate", fixed_cost=900),
        link("b-e", 1, status="forbidden"),
    ]
    sites = [
        site("a", 100, id="old", status="existing"),
        site("a", 400, 500, id="big", replaces="old", running_cost=30, resources={"gpu": 8}),
        site("b", 100, id="kept", status="existing", tags={"Usage": "shared", "floor": 2}),
        site("c", 200, 1000, id="fresh", tags={"name": "Lake hall"}),
    ]
    demands = [
        demand("a", 100, resources={"gpu": 2}, tags={"people": 5000, "floor": "roof"}),
        demand("b", 50),
        demand("c", 25),
        demand("d", 50, backups=1, protection="link", max_delay_ms=6),
        demand("e", 25, penalty=10_000),
    ]
    links = [attrs.evolve(row, unit_cost=0) for row in links]
    made = plan(
        *(("a", "big", 1), ("b", "kept", 1), ("c", "fresh", 1)),
        *(("d", "big", 1, "a-d"), ("d", "fresh", 1, "a-d", "a-c")),
    )
    scenario = network(links, sites, demands, nodes, currency="KES", **MONEY_ONLY)
    return scenario, attrs.evolve(made, built_links=("a-d",))


def pacific():
    """A ring round the globe, of which only Tokyo to San Francisco crosses the antimeridian."""
    places = {"t": (36, 140), "s": (38, -122), "n": (41, -74), "l": (51, 0), "d": (29, 77)}
    nodes = [Node(id, lat=lat, lon=lon) for id, (lat, lon) in places.items()]
    links = [link(ends) for ends in ("t-s", "s-n", "n-l", "l-d", "d-t")]
    return network(links, [site("s")], [demand("t")], nodes), plan(("t", "s", 1, "t-s"))
