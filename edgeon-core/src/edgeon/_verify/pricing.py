"""A plan's cost, figures and score."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import fsum

from edgeon._model.rows import Demand, Link, Site
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Costs, Metrics
from edgeon._plugins.rules import Rules
from edgeon._verify.loads import Flow, Loads

TOLERANCE = 1e-6


def opening_cost(scenario: Scenario, site: Site) -> float:
    return 0.0 if site.status == "existing" else site.fixed_cost + _added_worth(scenario, site)


def built_links(scenario: Scenario, names: Iterable[str]) -> list[Link]:
    """Those of the named links that are candidates, each once."""
    links = (scenario.link.get(name) for name in dict.fromkeys(names))
    return [link for link in links if link is not None and link.status == "candidate"]


def cost_scale(scenario: Scenario) -> float:
    """The money that counts as one site in the score."""
    new = (site for site in scenario.sites if site.status in ("candidate", "required"))
    costs = [opening_cost(scenario, site) for site in new]
    return fsum(costs) / len(costs) if any(costs) else 1.0


def rule_costs(
    scenario: Scenario, opened: Sequence[Site], flows: Sequence[Flow], rules: Rules
) -> dict[str, float]:
    """What each plugin charges for the sites, links and assignments in use."""
    charges = [(1.0, rules.site_costs(scenario, site)) for site in opened]
    charges += [(f.share, rules.assignment_costs(scenario, f.demand, f.site)) for f in flows]
    for link, traffic in _traffic_by_link(flows).items():
        charges.append((traffic, rules.link_costs(scenario, scenario.link[link])))
    totals: dict[str, float] = defaultdict(float)
    for amount, prices in charges:
        for plugin, price in prices.items():
            totals[plugin] += amount * price
    return dict(totals)


def _traffic_by_link(flows: Sequence[Flow]) -> dict[str, float]:
    """As stated, which is how it is priced whatever the hour."""
    traffic: dict[str, float] = defaultdict(float)
    for flow in flows:
        for link in flow.links:
            traffic[link.id] += flow.traffic
    return traffic


def moved(scenario: Scenario, loads: Loads, demand: Demand) -> float:
    """The part of a demand with a home that is not served there."""
    shares = loads.copies.get(demand.id, {}).items()
    return max(0.0, 1 - sum(n for site, n in shares if scenario.site[site].node == demand.home))


def added(costs: Mapping[str, float], more: Mapping[str, float]) -> dict[str, float]:
    return {plugin: costs.get(plugin, 0.0) + more.get(plugin, 0.0) for plugin in (*costs, *more)}


def measure(
    scenario: Scenario,
    opened: Sequence[Site],
    laid: Sequence[Link],
    flows: Sequence[Flow],
    loads: Loads,
    plugin_costs: Mapping[str, float],
) -> Metrics:
    built = [site for site in opened if site.status != "existing"]
    lacking = {d: max(0.0, 1 + d.backups - loads.served(d)) for d in scenario.demands}
    # Shares that miss a whole copy by a rounding error incur no penalty.
    lacking = {demand: copies * (copies > 1e-12) for demand, copies in lacking.items()}
    capacity = fsum(_added_worth(scenario, site) for site in built)
    in_use = fsum(
        _added_worth(scenario, s, (loads.compute.get(s.id, 0), loads.network.get(s.id, 0)))
        for s in built
    )
    costs = Costs(
        fixed=fsum(site.fixed_cost for site in built),
        capacity=capacity,
        idle_capacity=max(0.0, capacity - in_use),
        links=fsum(link.fixed_cost for link in laid),
        running=fsum(site.running_cost for site in opened),
        traffic=fsum(n * _unit_cost(scenario, link) for link, n in _traffic_by_link(flows).items()),
        penalties=fsum(copies * (demand.penalty or 0.0) for demand, copies in lacking.items()),
        moves=fsum(scenario.move_cost(d) * moved(scenario, loads, d) for d in lacking if d.home),
        plugins=dict(plugin_costs),
    )
    served = fsum(flow.share for flow in flows)
    paid = costs.fixed, capacity, costs.links, costs.running, costs.traffic, *plugin_costs.values()
    wanted = fsum(demand.network for demand in lacking)
    lost = fsum(d.network * copies / (1 + d.backups) for d, copies in lacking.items())
    return Metrics(
        cost=fsum([*paid, costs.moves, costs.penalties]),
        coverage=1 - lost / wanted if wanted else None,
        sites=len(opened),
        mean_usage=fsum(map(loads.usage, opened)) / len(opened) if opened else 0.0,
        fullest_usage=loads.mean_fullest(opened),
        mean_delay_ms=fsum(f.share * f.delay_ms for f in flows) / served if flows else 0.0,
        worst_delay_ms=max((flow.delay_ms for flow in flows), default=0.0),
        costs=costs,
        unserved={d.id: n for d, n in lacking.items() if n > TOLERANCE * (1 + d.backups)},
    )


def score_of(scenario: Scenario, metrics: Metrics) -> float:
    weights = scenario.settings.weights
    per_site = weights.sites + weights.idle * (1 - metrics.mean_usage)
    return weights.cost * metrics.cost / cost_scale(scenario) + per_site * metrics.sites


def _added_worth(scenario: Scenario, site: Site, used: tuple[float, float] | None = None) -> float:
    """The price of its capacities, or of what is `used`, beyond those of the site it replaces."""
    compute, network = used or (site.compute_capacity, site.network_capacity)
    if site.replaces is not None:
        old = scenario.site[site.replaces]
        compute = max(0.0, compute - old.compute_capacity)
        network = max(0.0, network - old.network_capacity)
    return scenario.settings.compute_price * compute + scenario.settings.network_price * network


def _unit_cost(scenario: Scenario, link: str) -> float:
    own = scenario.link[link].unit_cost
    return scenario.settings.network_price if own is None else own
