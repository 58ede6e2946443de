"""A plan with hours, ceilings, standbys and homes, whose figures can be worked out by hand."""

import attrs

from cases import MONEY_ONLY, link, network
from edgeon import Assignment, Demand, Node, Site, Solution, Standby

PLACES = {"a": ("Ash", 50, 8), "b": ("Birch", 50, 9), "c": ("Cedar", 51, 9), "m": ("Mast", 51, 8)}


def day_and_night():
    """Offices peak at noon at Ash, and homes at night at Birch. Each stands by for the other.

    Ash's compute is 80 at noon and 20 at night. Birch's traffic is 100 and 500, on 1,000.
    """
    nodes = [
        Node(id, name=name, lat=lat, lon=lon, processing_delay_ms=0)
        for id, (name, lat, lon) in PLACES.items()
    ]
    links = [link("m-a", bandwidth=800), link("m-b", 0.3), link("b-c")]
    sites = [Site("A", "a", 100, 1000, 5), Site("B", "b", 200, 1000, 7, max_usage=1)]
    shared = {"backups": 1, "backup_mode": "shared", "protection": "link"}
    demands = [
        Demand("offices", "m", 80, 200, profile="day", home="c", **shared),
        Demand("homes", "m", 10, 500, profile="night", home="b", **shared),
    ]
    settings = {"max_site_usage": 0.8, "max_link_usage": 0.9, "move_cost": 30, **MONEY_ONLY}
    scenario = network(links, sites, [], nodes, **settings)
    profiles = {"day": [1, 0.25], "night": [0.2, 1]}
    rows = (
        Assignment("offices", "A", 1, ("m-a",), standby=Standby("B", ("m-b",))),
        Assignment("homes", "B", 1, ("m-b",), standby=Standby("A", ("m-a",))),
    )
    scenario = attrs.evolve(scenario, hours=["noon", "night"], profiles=profiles, demands=demands)
    return scenario, Solution(sites=("A", "B"), assignments=rows)
