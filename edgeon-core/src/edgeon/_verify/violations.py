"""The rules of the model, one function for each thing that they limit."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from math import fsum

from edgeon._model.rows import Link, Site
from edgeon._model.scenario import Scenario
from edgeon._plugins.limits import LoadLimit
from edgeon._plugins.rules import Rules
from edgeon._verify.hours import ByProfile, Peak, peaks, summed
from edgeon._verify.loads import Capacity, Flow, Loads
from edgeon._verify.pricing import TOLERANCE, opening_cost


def exceeds(amount: float, limit: float | None) -> bool:
    return limit is not None and amount - limit > TOLERANCE * max(abs(limit), 1)


def _falls_short(amount: float, limit: float | None) -> bool:
    return limit is not None and exceeds(-amount, -limit)


def of_sites(scenario: Scenario, opened: Sequence[Site]) -> Iterator[str]:
    ids = {site.id for site in opened}
    replaced = {site.replaces for site in opened}
    for site in scenario.sites:
        if site.status == "existing" and site.id not in ids and site.id not in replaced:
            yield f"Site {site.id!r} exists, but the plan does not list it."
        if site.status == "required" and site.id not in ids:
            yield f"Site {site.id!r} is required, but the plan does not list it."
    at_node = defaultdict(list)
    for site in opened:
        at_node[site.node].append(repr(site.id))
        if site.status == "forbidden":
            yield f"Site {site.id!r} is forbidden, but open."
    for node, sites in at_node.items():
        if len(sites) > 1:
            yield f"Node {node!r} has more than one open site: {', '.join(sites)}."
    settings = scenario.settings
    if settings.max_sites is not None and len(opened) > settings.max_sites:
        yield f"{len(opened)} sites are open; max_sites is {settings.max_sites}."


def of_budget(scenario: Scenario, opened: Sequence[Site], laid: Sequence[Link]) -> Iterator[str]:
    spent = sum(opening_cost(scenario, site) for site in opened)
    if exceeds(spent := spent + sum(link.fixed_cost for link in laid), scenario.settings.budget):
        what = "Opening the sites and building the links" if laid else "Opening the sites"
        yield f"{what} costs {spent:,.2f}; the budget is {scenario.settings.budget:,.2f}."


def of_built_links(scenario: Scenario, built: Sequence[str], ways: Sequence[Flow]) -> Iterator[str]:
    listed = Counter(built)
    for name, times in listed.items():
        if name not in scenario.link or scenario.link[name].status != "candidate":
            yield f"The plan builds link {name!r}, which is no candidate of the scenario."
        elif times > 1:
            yield f"Link {name!r} is listed as built {times} times."
    for name in dict.fromkeys(link.id for way in ways for link in way.links):
        if (status := scenario.link[name].status) == "forbidden":
            yield f"Link {name!r} is forbidden, but a route uses it."
        elif status == "candidate" and name not in listed:
            yield f"Link {name!r} is not built, but a route uses it."


def of_flows(scenario: Scenario, opened: Sequence[Site], flows: Sequence[Flow]) -> Iterator[str]:
    ids = {site.id for site in opened}
    for flow in flows:
        reasons = []
        if flow.site.id not in ids:
            reasons.append("the site is not open")
        if not scenario.settings.split and abs(flow.share - 1) > TOLERANCE:
            reasons.append(f"its share is {flow.share:.9g}, but demands may not be split")
        if exceeds(flow.delay_ms, limit := scenario.delay_limit(flow.demand)):
            reasons.append(f"its route takes {flow.delay_ms:.7g} ms; the limit is {limit:.7g} ms")
        if flow.standby is not None and not flow.demand.has_standby:
            reasons.append("it has a standby, but the demand has no shared backup")
        if flow.standby is not None and flow.standby.site is flow.site:
            reasons.append("its standby is at the same site")
        reasons += [
            f"no route may pass through node {node!r}"
            for node in flow.nodes[1:-1]
            if scenario.node[node].transit_capacity == 0
        ]
        yield from (about(flow.demand.id, flow.site.id, reason) for reason in reasons)


def of_demands(scenario: Scenario, loads: Loads, all_optional: bool) -> Iterator[str]:
    for demand in scenario.demands:
        shares = loads.copies.get(demand.id, {})
        served, needed = loads.served(demand), 1 + demand.backups
        is_due = demand.penalty is None and not all_optional
        if exceeds(served, needed) or (is_due and _falls_short(served, needed)):
            yield f"Demand {demand.id!r} has {served:.9g} copies served, and needs {needed}."
        elif demand.has_standby and exceeds(working := sum(shares.values()), 1):
            yield f"Demand {demand.id!r} has {working:.9g} copies at work, and a shared backup."
        for site, share in shares.items():
            if exceeds(share, 1):
                yield about(demand.id, site, f"{share:.9g} copies are at this one site")


def of_capacities(scenario: Scenario, loads: Loads) -> Iterator[str]:
    for capacity in loads.by_profile:
        if (size := capacity.size(scenario)) is None:
            continue
        ceiling = capacity.ceiling(scenario)
        if exceeds(load := loads.peak(capacity), size * ceiling):
            limit = f"{size:.9g}" + f", of which {100 * ceiling:g}% may be used" * (ceiling < 1)
            yield overload(capacity, Peak(load, loads.busy_hours.get(capacity)), limit)


def overload(capacity: Capacity, peak: Peak, limit: str, state: str = "") -> str:
    kind, name, detail = capacity
    load, when = f"{peak.load:.9g}", _at(peak) + state
    if kind == "link":
        return f"Link {name!r} carries {load} from {detail!r}{when}; its bandwidth is {limit}."
    if kind == "transit":
        return f"Node {name!r} passes on {load}{when}; its transit capacity is {limit}."
    return f"Site {name!r} has a {detail or kind} load of {load} on {limit}{when}."


def _at(peak: Peak) -> str:
    return "" if peak.hour is None else f" at {peak.hour!r}"


def of_rules(
    scenario: Scenario, opened: Sequence[Site], flows: Sequence[Flow], rules: Rules
) -> Iterator[str]:
    for site in opened:
        if reason := rules.site_veto(scenario, site):
            yield f"Site {site.id!r} may not be open: {reason}."
    for flow in with_standbys(flows):
        if reason := rules.assignment_veto(scenario, flow.demand, flow.site):
            yield about(flow.demand.id, flow.site.id, reason)
        for link in flow.links:
            if reason := rules.link_veto(scenario, flow.demand, link):
                yield f"Demand {flow.demand.id!r} may not use link {link.id!r}: {reason}."
    ids = {site.id for site in opened}
    for limit in rules.site_limits(scenario):
        total = sum(weight for site, weight in limit.terms.items() if site in ids)
        if exceeds(total, limit.at_most):
            yield f"Limit {limit.name} is at {total:.9g}, above {limit.at_most:.9g}."
        if _falls_short(total, limit.at_least):
            yield f"Limit {limit.name} is at {total:.9g}, below {limit.at_least:.9g}."
    for load_limit in rules.load_limits(scenario):
        peak = load_under(scenario, load_limit, opened, flows)
        if exceeds(peak.load, most := load_limit.at_most):
            yield f"Limit {load_limit.name} is at {peak.load:.9g}{_at(peak)}, above {most:.9g}."


def load_under(
    scenario: Scenario, limit: LoadLimit, opened: Sequence[Site], flows: Sequence[Flow]
) -> Peak:
    served = (
        {f.demand.profile: f.share * weight * limit.amount(f.demand)}
        for f in flows
        if (weight := limit.sites.get(f.site.id))
    )
    standing: ByProfile = {None: fsum(limit.when_open.get(site.id, 0.0) for site in opened)}
    return peaks(scenario, [summed([*served, standing])])[0]


def with_standbys(flows: Sequence[Flow]) -> list[Flow]:
    return [*flows, *(flow.standby for flow in flows if flow.standby is not None)]


def about(demand: str, site: str, reason: str) -> str:
    return f"Demand {demand!r} at site {site!r}: {reason}."
