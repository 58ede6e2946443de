"""What the map knows of a plan. It is apart from the network's data, so plans can be swapped."""

from collections import defaultdict
from operator import attrgetter

import numpy as np
from scipy.spatial import KDTree

from edgeon._model.rows import Site
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._output.maps import colours
from edgeon._output.maps.layout import layout_of
from edgeon._output.maps.network_data import Data, demand_columns, key_of, short, site_columns
from edgeon._output.plan_tables import change_of
from edgeon._output.standbys import reserves
from edgeon._output.usage import link_usage, site_usage
from edgeon._verify.loads import Flow
from edgeon._verify.pricing import opening_cost
from edgeon._verify.tracing import traced
from edgeon._verify.verifier import Verdict


def plan_data(
    scenario: Scenario,
    solution: Solution,
    *,
    own_demands: bool = False,
    before: Solution | None = None,
) -> Data:
    """Plain values, ready for JSON. The map's network must have the same nodes and links.

    With `own_demands`, its demands may differ. What the plan `before` has counts as existing.
    """
    verdict = traced(scenario, solution)
    loads, spare = verdict.loads, reserves(scenario, verdict)
    flows = [way for flow in verdict.flows for way in (flow, flow.standby) if way]
    demand, link, site = (
        {name: number for number, name in enumerate(ids)}
        for ids in (scenario.demand, scenario.link, solution.sites)
    )
    opened = [scenario.site[name] for name in solution.sites]
    earlier = {scenario.site[name].node: name for name in before.sites} if before else {}
    laid = set(before.built_links if before else ())
    sites, usage = site_columns(scenario, opened), [site_usage(scenario, loads, s) for s in opened]
    return {
        "key": key_of(scenario.nodes, scenario.links),
        "demandsKey": key_of(scenario.demands),
        "demands": demand_columns(scenario) if own_demands else None,
        "sites": sites
        | {
            "status": [_change_since(row, earlier.get(row.node)) for row in opened],
            "colour": _colours(scenario, sites["node"]),
            "usage": short(own.share for own in usage),
            "fullest": [own.remark for own in usage],
            "spare": {
                site[name]: [[reserve.kept_free, reserve.cause] for reserve in own]
                for name, own in spare.items()
            },
            "computeUsed": short(loads.compute.get(row.id, 0.0) for row in opened),
            "networkUsed": short(loads.network.get(row.id, 0.0) for row in opened),
            "openingCost": [round(opening_cost(scenario, row), 2) for row in opened],
            "runningCost": [row.running_cost for row in opened],
            "resources": [
                [
                    [name, *short((loads.resources.get((row.id, name), 0.0), offered))]
                    for name, offered in row.resources.items()
                ]
                for row in opened
            ],
        },
        "links": _links(scenario, verdict, site),
        "built": [link[name] for name in solution.built_links if name not in laid],
        "laid": [link[name] for name in solution.built_links if name in laid],
        "served": _served(scenario, verdict, site),
        "unserved": [demand[name] for name in verdict.metrics.unserved],
        "flows": {
            "demand": [demand[flow.demand.id] for flow in flows],
            "site": [site[flow.site.id] for flow in flows],
            "share": short(flow.share for flow in flows),
            "delay": short(flow.delay_ms for flow in flows),
            "links": [[link[step.id] for step in flow.links] for flow in flows],
            "standbys": [at + 1 for at, flow in enumerate(flows) if flow.standby],
        },
    }


def _change_since(site: Site, earlier: str | None) -> str:
    """`earlier` is the site that its node had the year before."""
    if earlier is None:
        return change_of(site)
    return "existing" if earlier == site.id else "enlarged"


def _links(scenario: Scenario, verdict: Verdict, site: dict[str, int]) -> Data:
    """A link is in the catchment of the site that sends the most over it; -1 if none does."""
    carried: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for flow in verdict.flows:
        for step in flow.links:
            carried[step.id][flow.site.id] += flow.traffic
    loads, links = verdict.loads.links, scenario.links
    forth = [loads.get((link.id, link.a), 0.0) for link in links]
    back = [loads.get((link.id, link.b), 0.0) for link in links]
    classes, title, labels = colours.load_classes(
        list(map(max, forth, back)), [link.bandwidth for link in links]
    )
    main = {name: site[max(sites, key=sites.__getitem__)] for name, sites in carried.items()}
    return {
        "forth": short(forth),
        "back": short(back),
        "fullest": {
            at: remark
            for at, link in enumerate(links)
            if link.id in carried and (remark := link_usage(scenario, verdict.loads, link).remark)
        },
        "site": [main.get(link.id, -1) for link in links],
        "load": classes,
        "legend": {"title": title, "labels": labels},
    }


def main_flows(verdict: Verdict) -> dict[str, tuple[Flow, float]]:
    """By demand: its quickest flow to a site that has most of it, and its slowest flow's delay."""
    found = {}
    flows: dict[str, list[Flow]] = defaultdict(list)
    for flow in verdict.flows:
        flows[flow.demand.id].append(flow)
    for name, own in flows.items():
        own.sort(key=attrgetter("delay_ms"))
        shares = [round(verdict.loads.copies[name][flow.site.id], 6) for flow in own]
        found[name] = own[shares.index(max(shares))], own[-1].delay_ms
    return found


def _served(scenario: Scenario, verdict: Verdict, site: dict[str, int]) -> Data:
    main = list(map(main_flows(verdict).get, scenario.demand))
    return {
        "site": [site[found[0].site.id] if found else -1 for found in main],
        "delay": short(found[1] if found else None for found in main),
    }


def _colours(scenario: Scenario, nodes: list[int]) -> list[int]:
    """Neighbours differ, and a site keeps its colour from plan to plan where they allow."""
    count, chosen = len(colours.CATCHMENTS), list[int]()
    points = layout_of(scenario).points[nodes]
    tree = KDTree(points)
    for number, node in enumerate(nodes):
        _, near = tree.query(points[number], k=range(1, 2 * count))
        taken = [chosen[other] for other in np.ravel(near) if other < number][: count - 1]
        free = (colour % count for colour in range(node, node + count))
        chosen.append(next(colour for colour in free if colour not in taken))
    return chosen
