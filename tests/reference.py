"""The true optimum of a tiny scenario, with no code in common with the product.

It is one mixed-integer program over every simple route, written from docs/model.md.
"""

import math
from collections import defaultdict

import attrs
import highspy
import networkx as nx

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
    for limit in rules.load_limits:
        sums[limit.name, most(limit.at_most)] = {is_open[s]: w for s, w in limit.when_open.items()}
    for limit in rules.limits:
        least = -most(None if limit.at_least is None else -limit.at_least)
        program.row({is_open[s]: w for s, w in limit.terms.items()}, least, most(limit.at_most))

    flows, served, unavoidable = {}, defaultdict(dict), _unavoidable(scenario)
    for demand, site, path in _routes(scenario, rules, most):
        usage = demand.compute / site.compute_capacity + demand.network / site.network_capacity
        money = rules.pair_costs.get((demand.id, site.id), 0)
        loads = [
            (("compute", site.id), most(site.compute_capacity), demand.compute),
            (("network", site.id), most(site.network_capacity), demand.network),
        ]
        for name, need in demand.resources.items():
            offered = site.resources.get(name, 0)
            loads.append(((name, site.id), offered and most(offered), need))
        for limit in rules.load_limits:
            by_id = limit.demands if isinstance(limit.demands, dict) else None
            amount = getattr(demand, limit.demands) if by_id is None else by_id.get(demand.id, 0)
            loads.append((limit.name, most(limit.at_most), amount * limit.sites.get(site.id, 0)))
        for failure in _failures(scenario, demand, site, path) - unavoidable[demand.id]:
            loads.append(((demand.id, failure), demand.backups * (1 + off), 1))
        for hop, (tail, _, name) in enumerate(path):
            link, transit = scenario.link[name], scenario.node[tail].transit_capacity
            price = settings.network_price if link.unit_cost is None else link.unit_cost
            money += (price + rules.link_costs.get(name, 0)) * demand.network
            loads.append((("link", name, tail), most(link.bandwidth), demand.network))
            loads += [(("transit", tail), most(transit), demand.network)] * (hop > 0)
        share = program.variable(per_money * money - weights.idle * usage / 2, 0, 1 + off)
        flows[share], served[demand.id][share] = (demand.id, site.id, [s[2] for s in path]), 1
        for key, limit, load in loads:
            sums[key, limit][share] = load
        for link in (step[2] for step in path if step[2] in is_built):
            program.row({share: 1, is_built[link]: -1 - off}, None, 0)
        sums[("pair", demand.id, site.id), 0] |= {share: 1, is_open[site.id]: -1 - off}
        if not settings.split:
            is_used = program.variable(0, 0, 1, True)
            program.row({share: 1, is_used: off - 1}, 0, None)
            program.row({share: 1, is_used: -1 - off}, None, 0)
    for (_, limit), terms in sums.items():
        program.row(terms, None, limit)
    for demand in scenario.demands:
        copies, terms = 1 + demand.backups, served[demand.id]
        program.row(terms, copies * (1 - off) * (demand.penalty is None), copies * (1 + off))
        if demand.penalty is not None:
            lack = program.variable(per_money * demand.penalty, 0, copies)
            program.row(terms | {lack: 1}, copies, None)

    if (result := program.solve()) is None:
        return None
    score, values = result
    return edgeon.Solution(
        sites=tuple(site for site, column in is_open.items() if values[column] > 0.5),
        assignments=tuple(
            edgeon.Assignment(demand, site, values[share], tuple(links))
            for share, (demand, site, links) in flows.items()
            if values[share] > (1e-12 if settings.split else 0.5)
            and values[is_open[site]] > 0.5
            and all(values[is_built[link]] > 0.5 for link in links if link in is_built)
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


def _failures(scenario, demand, site, path):
    if not demand.backups:
        return set()
    rows, found = [site, scenario.node[site.node]], set()
    nodes, links = [demand.node, *(step[1] for step in path)], [step[2] for step in path]
    if demand.protection != "site":
        rows += [*map(scenario.node.get, nodes), *map(scenario.link.get, links)]
        found |= {("link", link) for link in links}
    if demand.protection == "node":
        found |= {("node", node) for node in nodes}
    return found | {("risk", risk) for row in rows for risk in row.risks}


def _unavoidable(scenario):
    """By demand: what all of its routes have in common, whatever the rules and capacities."""
    common = {}
    for demand, site, path in _routes(scenario, Tables(), lambda x: x + TOLERANCE * max(x, 1)):
        if site.status != "forbidden":
            failures = _failures(scenario, demand, site, path)
            common[demand.id] = common.get(demand.id, failures) & failures
    return defaultdict(set, common)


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
                    yield demand, site, path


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
