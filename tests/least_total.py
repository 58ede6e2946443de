"""The true optimum of a tiny rollout, with no code in common with the product.

It tries every set of sites and links in every period, each with a linear program over all routes.
"""

import math
from collections import defaultdict
from itertools import product

import highspy
import networkx as nx


def least_total(periods, discount, upgrade_cost, lead_time=0):
    """Infinite if there is no rollout. Each period lists the sites and links of all years."""
    first, start = periods[0].scenario, int(periods[0].id)
    nodes = sorted({site.node for site in first.sites})

    def is_there(row, year):
        root = first.site.get(getattr(row, "replaces", None), row)
        ready = start + lead_time * (row.status != "existing")
        return (
            max(ready, row.first_year or 0, root.first_year or 0)
            <= year
            <= (root.last_year or year)
        )

    existing = {s.node: s for s in first.sites if s.status == "existing" and is_there(s, start)}
    totals = {(tuple(map(existing.get, nodes)), frozenset()): 0.0}
    for t, period in enumerate(periods):
        sites, links = (
            [r for r in rows if is_there(r, start + t)] for rows in (first.sites, first.links)
        )
        before = [
            (tuple(site if site in sites else None for site in stood), built, so_far)
            for (stood, built), so_far in totals.items()
        ]
        budget = 1e99 if period.budget is None else period.budget
        most = math.inf if period.max_new_sites is None else period.max_new_sites
        factor, totals = (1 + discount) ** -t, {}
        candidates = _subsets([link for link in links if link.status == "candidate"])
        for now, laid in product(product(*(_choices(sites, n) for n in nodes)), candidates):
            steps = [
                (so_far, _spent((stood, built), (now, laid), upgrade_cost))
                for stood, built, so_far in before
                if len(set(now) - {None, *stood}) <= most
            ]
            if ways := [so_far + factor * spent for so_far, spent in steps if spent <= budget]:
                usable = [link for link in links if link.status == "existing" or link in laid]
                totals[now, laid] = min(ways) + factor * _running(period.scenario, now, usable)
    return min(totals.values(), default=math.inf)


def _choices(sites, node):
    own = [site for site in sites if site.node == node]
    for site in own:
        if site.status == "existing":
            return [site, *(other for other in own if other.replaces == site.id)]
    return [None, *own]


def _subsets(rows):
    picks = product((0, 1), repeat=len(rows))
    return [frozenset(row for row, is_in in zip(rows, own, strict=True) if is_in) for own in picks]


def _spent(old, new, upgrade_cost):
    """Capacity is free in these scenarios, so a site opens for its fixed cost."""
    if not old[1] <= new[1]:
        return math.inf
    money = sum(link.fixed_cost for link in new[1] - old[1])
    for was, now in zip(old[0], new[0], strict=True):
        if was is None:
            money += now.fixed_cost if now and now.status != "existing" else 0
        elif was != now:
            if now is None or now.status == "existing" or _shrinks(was, now):
                return math.inf
            paid = 0 if was.status == "existing" else was.fixed_cost
            money += max(0, now.fixed_cost - paid) + upgrade_cost
    return money


def _shrinks(was, now):
    return (
        now.compute_capacity < was.compute_capacity or now.network_capacity < was.network_capacity
    )


def _running(scenario, sites, links):
    sites, graph, program = list(filter(None, sites)), nx.MultiGraph(), highspy.Highs()
    program.silent()
    program.addVariable(0, 0)
    graph.add_nodes_from(scenario.node)
    graph.add_edges_from((link.a, link.b, link) for link in links)
    sums = defaultdict(list)
    for demand in scenario.demands:
        copies = 1 + demand.backups
        served = [
            program.addVariable(0, 0 if demand.penalty is None else copies, demand.penalty or 0)
        ]
        for site in sites:
            paths = nx.all_simple_edge_paths(graph, demand.node, site.node)
            for path in [[]] if site.node == demand.node else paths:
                if sum(link.delay_ms for *_, link in path) > scenario.delay_limit(demand):
                    continue
                cost = demand.network * sum(link.unit_cost for *_, link in path)
                add = program.addVariable if scenario.settings.split else program.addIntegral
                served.append(share := add(0, 1, cost))
                sums[demand.id, site.id, 1].append(1 * share)
                sums["compute", site.id, site.compute_capacity].append(demand.compute * share)
                sums["network", site.id, site.network_capacity].append(demand.network * share)
                for tail, _, link in path:
                    sums[link.id, tail, link.bandwidth or 1e9].append(demand.network * share)
        program.addConstr(sum(served) == copies)
    for (*_, limit), terms in sums.items():
        program.addConstr(sum(terms) <= limit)
    program.run()
    if program.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return math.inf
    return program.getObjectiveValue() + sum(site.running_cost for site in sites)
