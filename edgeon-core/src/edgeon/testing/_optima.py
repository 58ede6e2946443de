"""Scenarios whose optimum is known, since every set of their sites can be tried."""

import random
from itertools import combinations

from hypothesis import strategies as st

from edgeon._model.rows import Demand, Link, Node, Site
from edgeon._model.scenario import Scenario
from edgeon._model.settings import Settings, Weights

_MONEY_ONLY = Settings(compute_price=0, network_price=0, weights=Weights(1, 0, 0))


def warehouses(sites: int, demands: int, seed: int) -> Scenario:
    """Every demand has a link to every site, nothing fills up, and only money counts."""
    rng = random.Random(seed)
    hosts, homes = [f"s{i}" for i in range(sites)], [f"d{i}" for i in range(demands)]
    return Scenario(
        settings=_MONEY_ONLY,
        nodes=[Node(name, transit_capacity=0) for name in (*hosts, *homes)],
        links=[
            Link(f"{home}-{host}", home, host, delay_ms=0.1, unit_cost=rng.randint(1, 60))
            for home in homes
            for host in hosts
        ],
        sites=[Site(host, host, demands, demands, rng.randint(20, 100)) for host in hosts],
        demands=[Demand(home, home, 1, 1) for home in homes],
    )


def small_warehouses() -> st.SearchStrategy[Scenario]:
    return st.builds(warehouses, st.integers(2, 5), st.integers(1, 5), st.integers(0, 999))


def optimum(scenario: Scenario) -> float:
    """The least score of a scenario from `warehouses`."""
    price = {(link.a, link.b): link.unit_cost or 0.0 for link in scenario.links}
    sites, demands = scenario.sites, scenario.demands
    least = min(
        sum(site.fixed_cost for site in opened)
        + sum(min(price[demand.node, site.node] for site in opened) for demand in demands)
        for count in range(1, len(sites) + 1)
        for opened in combinations(sites, count)
    )
    return least * len(sites) / sum(site.fixed_cost for site in sites)
