"""Turn a scenario and its rules into a Problem."""

from collections.abc import Iterable, Mapping

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from edgeon._model.errors import NoPlanError, PluginError
from edgeon._model.rows import FIBRE_MS_PER_KM
from edgeon._model.scenario import Scenario
from edgeon._plugins.rules import Rules
from edgeon._problem.demand_rules import fold_demand_rules, ragged
from edgeon._problem.problem import Arcs, Demands, Floats, Ints, Limits, Nodes, Problem, Sites
from edgeon._problem.routing_parameters import RoutingParameters

# Just inside the model's tolerance, so that a route of exactly the limit counts.
_DELAY_TOLERANCE = 9e-7
_KM_PER_AMPLIFIER = 80


def compile_problem(scenario: Scenario, rules: Rules, routing: RoutingParameters) -> Problem:
    """The scenario's links must all have a delay."""
    number = {node.id: i for i, node in enumerate(scenario.nodes)}
    opening = _opening_costs(scenario)
    candidates = opening[[site.status == "candidate" for site in scenario.sites]]
    scale = (float(candidates.mean()) if len(candidates) else 0.0) or 1.0
    per_money = scenario.settings.weights.cost / scale

    ends = _ints(number[end] for link in scenario.links for end in (link.a, link.b))
    nodes = Nodes(
        delay=_floats(node.processing_delay_ms for node in scenario.nodes),
        transit=_floats(node.transit_capacity for node in scenario.nodes),
        is_ran=np.array([node.kind == "ran" for node in scenario.nodes]),
        is_pop=np.array([node.kind == "pop" for node in scenario.nodes]),
        part=components(len(number), ends[0::2], ends[1::2]),
    )
    arcs = _arcs(scenario, rules, routing, nodes, ends, per_money)
    sites = _sites(scenario, rules, number, opening, per_money)

    limit = _floats(map(scenario.delay_limit, scenario.demands))
    limit += _DELAY_TOLERANCE * np.maximum(limit, 1.0)
    home = _ints(number[demand.node] for demand in scenario.demands)
    horizon, site_rules, bans = fold_demand_rules(
        scenario, rules, nodes, arcs, sites, home, limit, per_money
    )
    demands = Demands(
        node=home,
        compute=_floats(demand.compute for demand in scenario.demands),
        network=_floats(demand.network for demand in scenario.demands),
        copies=_floats(1 + demand.backups for demand in scenario.demands),
        delay_limit=limit,
        penalty=_floats(
            None if demand.penalty is None else demand.penalty * per_money
            for demand in scenario.demands
        ),
        horizon=horizon,
        site_rules=site_rules,
        banned_links=bans,
    )
    return Problem(
        nodes=nodes,
        arcs=arcs,
        sites=sites,
        demands=demands,
        limits=_limits(scenario, rules, opening),
        split=scenario.settings.split,
        score_per_money=per_money,
    )


def components(count: int, a: Ints, b: Ints) -> Ints:
    """For each of `count` nodes, the number of its connected part."""
    graph = coo_array((np.ones(len(a)), (a, b)), shape=(count, count))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def _floats(values: Iterable[float | None]) -> Floats:
    return np.array([np.inf if value is None else value for value in values], np.float64)


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)


def _opening_costs(scenario: Scenario) -> Floats:
    settings = scenario.settings
    return _floats(
        0.0
        if site.status == "existing"
        else site.fixed_cost
        + settings.compute_price * site.compute_capacity
        + settings.network_price * site.network_capacity
        for site in scenario.sites
    )


def _arcs(
    scenario: Scenario,
    rules: Rules,
    routing: RoutingParameters,
    nodes: Nodes,
    ends: Ints,
    per_money: float,
) -> Arcs:
    links, price = scenario.links, scenario.settings.network_price
    cost = _floats(price if link.unit_cost is None else link.unit_cost for link in links)
    if plugins := rules.implementing("edgeon_link_cost"):
        cost += [sum(rules.link_costs(scenario, link).values()) for link in links]
        if (cost < 0).any():
            raise PluginError(
                f"edgeon_link_cost of {', '.join(plugins)} takes the cost of link "
                f"{links[cost.argmin()].id!r} to {cost.min():g}. A link's total must not be "
                "negative, or the longest detour would be the cheapest route."
            )
    head = ends.reshape(-1, 2)[:, ::-1].ravel()
    fibre, cost = _floats(link.delay_ms for link in links).repeat(2), cost.repeat(2)
    delay = fibre + nodes.delay[head]
    energy = 1 + fibre / FIBRE_MS_PER_KM // _KM_PER_AMPLIFIER
    return Arcs(
        tail=ends,
        head=head,
        delay=delay,
        bandwidth=_floats(link.bandwidth for link in links).repeat(2),
        score=cost * per_money,
        weight=routing.hops_weight
        + routing.delay_weight * _relative(delay)
        + routing.cost_weight * _relative(cost)
        + routing.energy_weight * _relative(energy),
    )


def _relative(values: Floats) -> Floats:
    """Against the median, since one very large value would shrink all the others to nothing."""
    return values / np.median(values[values > 0]) if values.any() else values


def _sites(
    scenario: Scenario, rules: Rules, number: Mapping[str, int], opening: Floats, per_money: float
) -> Sites:
    rows, weights = scenario.sites, scenario.settings.weights
    node = _ints(number[site.node] for site in rows)
    existing = np.array([site.status == "existing" for site in rows], np.bool_)
    allowed = np.array([site.status != "forbidden" for site in rows], np.bool_)
    _refuse_shared_nodes(scenario)
    allowed &= existing | ~np.isin(node, node[existing])
    cost = opening.copy()
    if rules.implementing("edgeon_allow_site") or rules.implementing("edgeon_site_cost"):
        for i in np.flatnonzero(allowed):
            if (veto := rules.site_veto(scenario, rows[i])) is None:
                cost[i] += sum(rules.site_costs(scenario, rows[i]).values())
            elif existing[i]:
                message = f"Site {rows[i].id!r} exists, so it is always open, but is vetoed: {veto}"
                raise NoPlanError(message, proven=True)
            else:
                allowed[i] = False
    compute = _floats(site.compute_capacity for site in rows)
    network = _floats(site.network_capacity for site in rows)
    return Sites(
        node=node,
        compute=compute,
        network=network,
        score=cost * per_money + weights.sites + weights.idle,
        compute_credit=weights.idle / 2 / compute,
        network_credit=weights.idle / 2 / network,
        required=existing,
        allowed=allowed,
    )


def _refuse_shared_nodes(scenario: Scenario) -> None:
    holder: dict[str, str] = {}
    for site in scenario.sites:
        if site.status == "existing" and holder.setdefault(site.node, site.id) != site.id:
            raise NoPlanError(
                f"Sites {holder[site.node]!r} and {site.id!r} both exist at node {site.node!r}, "
                "and a node holds at most one open site. Merge them into one row.",
                proven=True,
            )


def _limits(scenario: Scenario, rules: Rules, opening: Floats) -> Limits:
    settings = scenario.settings
    rows: list[tuple[str, Mapping[int, float], float | None, float | None]] = []
    if settings.max_sites is not None:
        rows.append(
            ("max_sites", dict.fromkeys(range(len(opening)), 1.0), None, settings.max_sites)
        )
    if settings.budget is not None:
        rows.append(("budget", dict(enumerate(opening.tolist())), None, settings.budget))
    own = rules.site_limits(scenario)
    number = {site.id: i for i, site in enumerate(scenario.sites)} if own else {}
    for limit in own:
        terms = {number[site]: value for site, value in limit.terms.items()}
        rows.append((limit.name, terms, limit.at_least, limit.at_most))
    return Limits(
        names=tuple(row[0] for row in rows),
        terms=ragged([{site: value for site, value in row[1].items() if value} for row in rows]),
        lower=_floats(-np.inf if row[2] is None else row[2] for row in rows),
        upper=_floats(row[3] for row in rows),
    )
