"""The true optimum of a tiny scenario, with no code in common with the product.

It is one mixed-integer program over every simple route, written from docs/model.md.
"""

import math
from collections import defaultdict
from itertools import groupby, product
from statistics import fmean
from typing import NamedTuple

import attrs
import highspy
import networkx as nx
import numpy as np

import edgeon

TOLERANCE = 1e-6


@attrs.frozen(kw_only=True)
class Tables:
    """A plugin with every folded-in hook. The reference reads its tables, and never calls it."""

    site_costs: dict = attrs.field(factory=dict, init=False)
    link_costs: dict = attrs.field(factory=dict, init=False)
    pair_costs: dict = attrs.field(factory=dict, init=False)
    vetoes: set = attrs.field(factory=set, init=False)
    """Site ids, and pairs of a demand's id and a site's or link's."""
    limits: list = attrs.field(factory=list, init=False)
    load_limits: list = attrs.field(factory=list, init=False)

    def plugin(self):
        """With only the hooks that have something to say, since each changes the product's way."""
        hooks = {
            "edgeon_site_cost": self.site_costs and (lambda site: self.site_costs.get(site.id)),
            "edgeon_link_cost": self.link_costs and (lambda link: self.link_costs.get(link.id)),
            "edgeon_assignment_cost": self.pair_costs
            and (lambda demand, site: self.pair_costs.get((demand.id, site.id))),
            "edgeon_allow_site": lambda site: site.id not in self.vetoes,
            "edgeon_allow_assignment": self.vetoes
            and (lambda demand, site: (demand.id, site.id) not in self.vetoes),
            "edgeon_allow_link": self.vetoes
            and (lambda demand, link: (demand.id, link.id) not in self.vetoes),
            "edgeon_site_limits": lambda: self.limits,
            "edgeon_load_limits": self.load_limits and (lambda: self.load_limits),
        }
        marked = {name: staticmethod(edgeon.hookimpl(f)) for name, f in hooks.items() if f}
        return type("Tables", (), marked)


def optimum(scenario):
    """With no tolerance at all. Infinite if there is no plan."""
    plan = best_plan(scenario)
    return math.inf if plan is None else plan.score


def best_plan(scenario, rules=None, *, limits=0.0, shares=0.0):
    """The best plan with its score, or None.

    `limits` and `shares` are the parts of the model's tolerance that it may use: on capacities,
    delays and site limits, and on the shares and copies of demands.
    """
    rules, settings, weights = rules or Tables(), scenario.settings, scenario.settings.weights
    program, off = _Program(), shares * TOLERANCE

    def most(limit):
        return math.inf if limit is None else limit + limits * TOLERANCE * max(abs(limit), 1)

    def room(capacity, part):
        is_absent = capacity.name[0] == "resource" and not capacity.size
        return 0 if is_absent else most(capacity.size * part)

    new = [site for site in scenario.sites if site.status in ("candidate", "required")]
    opening = {site.id: opening_cost(scenario, site) for site in new}
    per_money = weights.cost / (sum(opening.values()) / max(len(opening), 1) or 1)
    is_open, sums = {}, defaultdict(dict)
    for site in scenario.sites:
        money = opening.get(site.id, 0) + site.running_cost + rules.site_costs.get(site.id, 0)
        is_barred = site.status == "forbidden" or site.id in rules.vetoes
        score = per_money * money + weights.sites + weights.idle
        is_open[site.id] = program.variable(score, site.status == "required", not is_barred, True)
        sums[("node", site.node), 1][is_open[site.id]] = 1
    for old in (site.id for site in scenario.sites if site.status == "existing"):
        program.row({is_open[s.id]: 1 for s in scenario.sites if old in (s.id, s.replaces)}, 1, 1)
    candidates = [link for link in scenario.links if link.status == "candidate"]
    is_built = {c.id: program.variable(per_money * c.fixed_cost, 0, 1, True) for c in candidates}
    program.row(dict.fromkeys(is_open.values(), 1), 0, settings.max_sites)
    spent = {is_open[site]: cost for site, cost in opening.items()}
    program.row(
        spent | {is_built[c.id]: c.fixed_cost for c in candidates}, 0, most(settings.budget)
    )
    for limit, hour in product(rules.load_limits, range(len(scenario.hours) or 1)):
        standing = {is_open[site]: amount for site, amount in limit.when_open.items()}
        sums[(limit.name, hour), most(limit.at_most)] = standing
    for limit in rules.limits:
        least = -most(None if limit.at_least is None else -limit.at_least)
        program.row({is_open[s]: w for s, w in limit.terms.items()}, least, most(limit.at_most))

    flows, unavoidable = {}, _unavoidable(scenario)
    served, working, at_home = defaultdict(dict), defaultdict(dict), defaultdict(dict)
    normal, moves, counted_by = defaultdict(dict), defaultdict(dict), defaultdict(set)
    for way, standby in _choices(_routes(scenario, rules, most), unavoidable):
        demand, site, ways = way.demand, way.site, [way, standby] if standby else [way]
        usage = demand.compute / site.compute_capacity + demand.network / site.network_capacity
        factors = _factors(scenario, demand)
        money = rules.pair_costs.get((demand.id, site.id), 0)
        for link in map(scenario.link.get, way.links):
            price = settings.network_price if link.unit_cost is None else link.unit_cost
            money += (price + rules.link_costs.get(link.id, 0)) * demand.network
        score = per_money * money - weights.idle * usage * fmean(factors) / 2
        share = program.variable(score, 0, 1 + off)
        flows[share], served[demand.id][share] = (way, standby), len(ways)
        working[demand.id][share], at_home[demand.id][share] = 1, site.node == demand.home
        for capacity, amount in way.takes.items():
            normal[capacity][share] = amount * factors
        for limit in rules.load_limits:
            by_id = limit.demands if isinstance(limit.demands, dict) else None
            amount = getattr(demand, limit.demands) if by_id is None else by_id.get(demand.id, 0)
            for hour, load in enumerate(amount * limit.sites.get(site.id, 0) * factors):
                sums[(limit.name, hour), most(limit.at_most)][share] = load
        if not _is_shared(demand):
            for failure in way.counted - unavoidable[demand.id]:
                sums[(demand.id, failure), demand.backups * (1 + off)][share] = 1
        if standby:
            for failure in way.counted | {("site", site.id)}:
                counted_by[failure].add(share)
            for failure in way.touched - standby.touched:
                moves[failure][share] = way, standby, factors
        for link in {link for own in ways for link in own.links} & is_built.keys():
            program.row({share: 1, is_built[link]: -1 - off}, None, 0)
        for host in (own.site.id for own in ways):
            sums[("pair", demand.id, host), 0] |= {share: 1, is_open[host]: -1 - off}
        if not settings.split:
            is_used = program.variable(0, 0, 1, True)
            program.row({share: 1, is_used: off - 1}, 0, None)
            program.row({share: 1, is_used: -1 - off}, None, 0)
    for (_, limit), terms in sums.items():
        program.row(terms, None, limit)
    for capacity, loads in normal.items():
        for terms in _by_hour(loads):
            program.row(terms, None, room(capacity, capacity.ceiling))
    needs = defaultdict(list)
    for failure in sorted(counted_by.keys() & moves.keys()):
        # Shares for which it does not count move too, but only if it counts for one in the plan.
        is_tried = program.variable(0, moves[failure].keys() <= counted_by[failure], 1, True)
        for of_demand in working.values():
            if own := sorted(counted_by[failure] & of_demand.keys()):
                program.row(dict.fromkeys(own, 1) | {is_tried: -1 - off}, None, 0)
        for share in counted_by[failure]:
            needs[share].append(is_tried)
        for capacity, loads in _after(moves[failure], normal).items():
            for terms in _by_hour(loads):
                leeway = _most_moved(terms, moves[failure])
                program.row(terms | {is_tried: leeway}, None, room(capacity, 1) + leeway)
    for demand in scenario.demands:
        copies, terms = 1 + demand.backups, served[demand.id]
        program.row(terms, copies * (1 - off) * (demand.penalty is None), copies * (1 + off))
        if _is_shared(demand):
            program.row(working[demand.id], None, 1 + off)
        if demand.penalty is not None:
            lack = program.variable(per_money * demand.penalty, 0, copies)
            program.row(terms | {lack: 1}, copies, None)
        if demand.home is not None:
            away = program.variable(per_money * _own(demand.move_cost, settings.move_cost), 0, 1)
            program.row(at_home[demand.id] | {away: 1}, 1, None)

    if (result := program.solve()) is None:
        return None
    score, values = result

    def is_taken(share):
        ways = [way for way in flows[share] if way]
        switches = [is_open[way.site.id] for way in ways] + needs[share]
        switches += [is_built[link] for way in ways for link in way.links if link in is_built]
        is_on = all(values[switch] > 0.5 for switch in switches)
        return is_on and values[share] > (1e-12 if settings.split else 0.5)

    for demand in scenario.demands:
        # What the solver's own tolerance leaves unserved would show under a steep penalty.
        taken = {share: n for share, n in served[demand.id].items() if is_taken(share)}
        part = sum(n * values[share] for share, n in taken.items()) / (1 + demand.backups)
        for share in taken if 1 - 1e-9 < part < 1 else ():
            values[share] /= part
    return edgeon.Solution(
        sites=tuple(site for site, column in is_open.items() if values[column] > 0.5),
        assignments=tuple(
            edgeon.Assignment(
                way.demand.id,
                way.site.id,
                values[share],
                way.links,
                standby=standby and edgeon.Standby(standby.site.id, standby.links),
            )
            for share, (way, standby) in flows.items()
            if is_taken(share)
        ),
        built_links=tuple(link for link, column in is_built.items() if values[column] > 0.5),
        score=score,
    )


def opening_cost(scenario, site):
    old, prices = scenario.site.get(site.replaces), scenario.settings
    compute = site.compute_capacity - (old.compute_capacity if old else 0)
    network = site.network_capacity - (old.network_capacity if old else 0)
    added = prices.compute_price * max(compute, 0) + prices.network_price * max(network, 0)
    return site.fixed_cost + added


class _Capacity(NamedTuple):
    name: tuple
    size: float
    ceiling: float


class _Way(NamedTuple):
    """A route from a demand to a site."""

    demand: edgeon.Demand
    site: edgeon.Site
    links: tuple
    takes: dict
    """Of each limited capacity, for a whole copy at a factor of 1."""
    counted: set
    """The failures that touch it and count for its demand."""
    touched: set
    """All that touch it."""


def _way(scenario, demand, site, path):
    settings = scenario.settings
    ceiling = _own(site.max_usage, settings.max_site_usage)
    takes = {
        _Capacity(("compute", site.id), site.compute_capacity, ceiling): demand.compute,
        _Capacity(("network", site.id), site.network_capacity, ceiling): demand.network,
    }
    for name, need in demand.resources.items():
        takes[_Capacity(("resource", name, site.id), site.resources.get(name, 0), ceiling)] = need
    for hop, (tail, _, name) in enumerate(path):
        link, transit = scenario.link[name], scenario.node[tail].transit_capacity
        if link.bandwidth is not None:
            ceiling = _own(link.max_usage, settings.max_link_usage)
            takes[_Capacity(("link", name, tail), link.bandwidth, ceiling)] = demand.network
        if hop and transit is not None:
            takes[_Capacity(("transit", tail), transit, 1)] = demand.network
    nodes, links = [demand.node, *(step[1] for step in path)], tuple(step[2] for step in path)
    counted = _failures(scenario, demand.protection, site, nodes, links)
    touched = _failures(scenario, "node", site, nodes, links) | {("site", site.id)}
    return _Way(demand, site, links, takes, counted if demand.backups else set(), touched)


def _own(value, setting):
    return setting if value is None else value


def _is_shared(demand):
    return demand.backups and demand.backup_mode == "shared"


def _factors(scenario, demand):
    steady = np.ones(len(scenario.hours) or 1)
    return steady if demand.profile is None else scenario.profiles[demand.profile]


def _by_hour(loads):
    return [dict(zip(loads, hour, strict=True)) for hour in zip(*loads.values(), strict=True)]


def _choices(ways, unavoidable):
    """Each way with no standby, and with each that it may have."""
    for demand, own in groupby(ways, lambda way: way.demand):
        own = list(own)
        yield from ((way, None) for way in own)
        for way, standby in product(own, own) if _is_shared(demand) else ():
            if way.site != standby.site and way.counted & standby.counted <= unavoidable[demand.id]:
                yield way, standby


def _after(moved, normal):
    """The loads on the standbys' capacities, by share and hour, once these shares have moved."""
    capacities = dict.fromkeys(c for _, standby, _ in moved.values() for c in standby.takes)
    return {
        capacity: normal.get(capacity, {})
        | {share: to.takes.get(capacity, 0) * factors for share, (_, to, factors) in moved.items()}
        for capacity in capacities
    }


def _most_moved(terms, moved):
    """More than the moved shares can add to a load, since each demand's make one copy."""
    amounts = {(way.demand.id, terms[share]) for share, (way, _, _) in moved.items()}
    return 1.1 * sum(amount for _, amount in amounts)


def _failures(scenario, protection, site, nodes, links):
    rows, found = [site, scenario.node[site.node]], set()
    if protection != "site":
        rows += [*map(scenario.node.get, nodes), *map(scenario.link.get, links)]
        found |= {("link", link) for link in links}
    if protection == "node":
        found |= {("node", node) for node in nodes}
    return found | {("risk", risk) for row in rows for risk in row.risks}


def _unavoidable(scenario):
    """By demand: what all of its routes have in common, whatever the rules and capacities."""
    common = {}
    for way in routes(scenario):
        if way.site.status != "forbidden":
            common[way.demand.id] = common.get(way.demand.id, way.counted) & way.counted
    return defaultdict(set, common)


def routes(scenario):
    """All that are in time, whatever the rules."""
    return _routes(scenario, Tables(), lambda limit: limit + TOLERANCE * max(limit, 1))


def _routes(scenario, rules, most):
    graph = nx.MultiGraph()
    graph.add_nodes_from(scenario.node)
    graph.add_edges_from((e.a, e.b, e.id) for e in scenario.links if e.status != "forbidden")
    for demand in scenario.demands:
        for site in (s for s in scenario.sites if (demand.id, s.id) not in rules.vetoes):
            paths = nx.all_simple_edge_paths(graph, demand.node, site.node)
            for path in [[]] if site.node == demand.node else paths:
                nodes = [scenario.node[n] for n in (demand.node, *(step[1] for step in path))]
                delay = sum(node.processing_delay_ms for node in nodes)
                delay += sum(scenario.link[step[2]].delay_ms for step in path)
                is_barred = any(node.transit_capacity == 0 for node in nodes[1:-1])
                is_barred |= any((demand.id, step[2]) in rules.vetoes for step in path)
                if delay <= most(scenario.delay_limit(demand)) + 1e-12 and not is_barred:
                    yield _way(scenario, demand, site, path)


class _Program:
    """Solved to a thousandth of the model's tolerance."""

    _SCALE = 1000

    def __init__(self):
        self._highs, self._is_impossible = highspy.Highs(), False
        self._highs.silent()
        for kind in "mip", "primal":
            self._highs.setOptionValue(f"{kind}_feasibility_tolerance", 1e-9)
        self._highs.setOptionValue("mip_rel_gap", 0)

    def variable(self, score, lower, upper, is_integer=False):
        self._is_impossible |= lower > upper
        self._highs.addCol(self._SCALE * score, float(lower), float(max(lower, upper)), 0, [], [])
        column = self._highs.getNumCol() - 1
        if is_integer:
            self._highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        return column

    def row(self, terms, lower, upper):
        sides = -math.inf if lower is None else lower, math.inf if upper is None else upper
        self._highs.addRow(*sides, len(terms), list(terms), list(terms.values()))

    def solve(self):
        self._highs.run()
        status = self._highs.getModelStatus()
        if self._is_impossible or status == highspy.HighsModelStatus.kInfeasible:
            return None
        assert status == highspy.HighsModelStatus.kOptimal
        return self._highs.getObjectiveValue() / self._SCALE, self._highs.getSolution().col_value
