"""The true optimum of a tiny scenario, with no code in common with the product.

It tries every set of sites, and for each solves the assignment over all simple routes.
"""

import math
from collections import defaultdict
from itertools import combinations

import networkx as nx
import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


def optimum(scenario):
    """Infinite if there is no plan."""
    settings, weights = scenario.settings, scenario.settings.weights
    candidates = [site for site in scenario.sites if site.status == "candidate"]
    existing = [site for site in scenario.sites if site.status == "existing"]
    opening = {
        site.id: site.fixed_cost
        + settings.compute_price * site.compute_capacity
        + settings.network_price * site.network_capacity
        for site in candidates
    }
    per_money = weights.cost / (sum(opening.values()) / max(len(opening), 1) or 1)
    routes, best = list(_routes(scenario)), math.inf
    for count in range(len(candidates) + 1):
        for new in combinations(candidates, count):
            opened, money = [*new, *existing], sum(opening[site.id] for site in new)
            if (
                len({site.node for site in opened}) == len(opened)
                and (settings.max_sites is None or len(opened) <= settings.max_sites)
                and (settings.budget is None or money <= settings.budget)
            ):
                fixed = per_money * money + (weights.sites + weights.idle) * len(opened)
                if fixed - weights.idle * len(opened) < best:
                    usable = [route for route in routes if route[1] in opened]
                    best = min(best, fixed + _best_assignment(scenario, usable, per_money))
    return best


def _routes(scenario):
    graph = nx.MultiGraph()
    graph.add_nodes_from(scenario.node)
    graph.add_edges_from((link.a, link.b, link.id) for link in scenario.links)
    for demand in scenario.demands:
        for site in scenario.sites:
            paths = nx.all_simple_edge_paths(graph, demand.node, site.node)
            for path in [[]] if site.node == demand.node else paths:
                nodes = [scenario.node[n] for n in (demand.node, *(step[1] for step in path))]
                delay = sum(node.processing_delay_ms for node in nodes)
                delay += sum(scenario.link[step[2]].delay_ms for step in path)
                is_barred = any(node.transit_capacity == 0 for node in nodes[1:-1])
                if delay <= scenario.delay_limit(demand) + 1e-9 and not is_barred:
                    yield demand, site, path


def _best_assignment(scenario, routes, per_money):
    settings, demands = scenario.settings, scenario.demands
    size = len(routes) + len(demands)
    cost, rows, most, least = np.zeros(size), defaultdict(lambda: np.zeros(size)), {}, {}

    def use(key, column, amount, limit):
        rows[key][column], most[key] = amount, math.inf if limit is None else limit

    for i, (demand, site, path) in enumerate(routes):
        usage = demand.compute / site.compute_capacity + demand.network / site.network_capacity
        cost[i] = -settings.weights.idle * usage / 2
        use(demand.id, i, 1, 1 + demand.backups)
        use(("pair", demand.id, site.id), i, 1, 1)
        use(("compute", site.id), i, demand.compute, site.compute_capacity)
        use(("network", site.id), i, demand.network, site.network_capacity)
        for hop, (tail, _, name) in enumerate(path):
            link = scenario.link[name]
            price = settings.network_price if link.unit_cost is None else link.unit_cost
            cost[i] += per_money * price * demand.network
            use(("link", name, tail), i, demand.network, link.bandwidth)
            if hop:
                use(("node", tail), i, demand.network, scenario.node[tail].transit_capacity)
    upper = np.ones(size)
    for i, demand in enumerate(demands, start=len(routes)):
        use(demand.id, i, 1, 1 + demand.backups)
        least[demand.id], cost[i] = 1 + demand.backups, per_money * (demand.penalty or 0)
        upper[i] = 0 if demand.penalty is None else 1 + demand.backups
    sides = [least.get(key, 0) for key in rows], [most[key] for key in rows]
    result = milp(
        1000 * cost,
        constraints=LinearConstraint(np.array(list(rows.values())), *sides),
        bounds=Bounds(0, upper),
        integrality=np.full(size, not settings.split),
        options={"mip_rel_gap": 0},
    )
    return result.fun / 1000 if result.success else math.inf
