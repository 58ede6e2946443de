"""Following each assignment through the network, and what it loads on the way."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import attrs

from edgeon._model.rows import Demand, Link, Site
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Assignment
from edgeon._verify.hours import ByProfile, peaks


class Capacity(NamedTuple):
    """Something that can fill up.

    `kind` is compute, network or resource for a site, and otherwise link or transit. `detail` is
    the name of the resource, or the node from which the traffic enters the link.
    """

    kind: str
    id: str
    detail: str = ""

    @classmethod
    def at_site(cls, site: str, resource: str) -> "Capacity":
        is_further = resource not in ("compute", "network")
        return cls("resource", site, resource) if is_further else cls(resource, site)

    @property
    def owner(self) -> str:
        """The kind of row that `id` names."""
        return {"link": "link", "transit": "node"}.get(self.kind, "site")

    @property
    def resource(self) -> str:
        """Compute, network or the name of a further one; or bandwidth or transit."""
        return "bandwidth" if self.kind == "link" else self.detail or self.kind

    def size(self, scenario: Scenario) -> float | None:
        """All of it. None is unlimited."""
        if self.kind == "link":
            return scenario.link[self.id].bandwidth
        if self.kind == "transit":
            return scenario.node[self.id].transit_capacity or None
        site = scenario.site[self.id]
        if self.kind == "resource":
            return site.resources.get(self.detail, 0.0)
        return site.compute_capacity if self.kind == "compute" else site.network_capacity

    def ceiling(self, scenario: Scenario) -> float:
        """The part that may be used while nothing has failed."""
        if self.kind == "transit":
            return 1.0
        return scenario.ceiling((scenario.link if self.kind == "link" else scenario.site)[self.id])


@attrs.frozen
class Flow:
    """An assignment with its rows looked up. `nodes` runs from the demand to the site."""

    demand: Demand
    site: Site
    share: float
    links: tuple[Link, ...]
    nodes: tuple[str, ...]
    delay_ms: float
    standby: "Flow | None" = None
    """Where the share goes if this site or route fails."""

    @property
    def traffic(self) -> float:
        return self.share * self.demand.network

    def takes(self) -> Iterator[tuple[tuple[str, str, str], float]]:
        """The fields of each `Capacity` that it uses, and how much at a factor of 1."""
        site, traffic = self.site.id, self.traffic
        yield ("compute", site, ""), self.share * self.demand.compute
        yield ("network", site, ""), traffic
        for resource, need in self.demand.resources.items():
            yield ("resource", site, resource), self.share * need
        for link, entry in zip(self.links, self.nodes, strict=False):
            yield ("link", link.id, entry), traffic
        for node in self.nodes[1:-1]:
            yield ("transit", node, ""), traffic


@attrs.frozen(kw_only=True)
class Loads:
    """What a plan uses, by id, each in its own busy hour. Whatever is unused is absent."""

    compute: Mapping[str, float]
    network: Mapping[str, float]
    links: Mapping[tuple[str, str], float]
    """By link, and the node from which the traffic enters it."""
    transit: Mapping[str, float]
    copies: Mapping[str, Mapping[str, float]]
    """By demand, then site. Standbys are not among them."""
    resources: Mapping[tuple[str, str], float] = attrs.Factory(dict)
    """By site and resource."""
    standbys: Mapping[str, float] = attrs.Factory(dict)
    """By demand: the share that has a standby."""
    busy_hours: Mapping[Capacity, str] = attrs.Factory(dict)
    """Of the loads that vary."""
    by_profile: Mapping[Capacity, ByProfile] = attrs.Factory(dict)
    means: Mapping[str, tuple[float, float]] = attrs.Factory(dict)
    """By site: its compute and traffic in the mean hour."""

    def usage(self, site: Site) -> float:
        """As the score counts it: the mean of both resources over all hours."""
        compute, network = self.means.get(site.id, (0.0, 0.0))
        return (compute / site.compute_capacity + network / site.network_capacity) / 2

    def fullest(self, site: Site) -> tuple[Capacity, float]:
        """As people are shown it: the fullest resource, and its usage in its fullest hour."""
        name = site.id
        usage = {
            Capacity("compute", name): self.compute.get(name, 0.0) / site.compute_capacity,
            Capacity("network", name): self.network.get(name, 0.0) / site.network_capacity,
        }
        for resource, offered in site.resources.items():
            if offered:
                used = self.resources.get((name, resource), 0.0)
                usage[Capacity("resource", name, resource)] = used / offered
        return max(usage.items(), key=lambda item: item[1])

    def mean_fullest(self, sites: Sequence[Site]) -> float:
        """The mean usage that people are shown."""
        return math.fsum(self.fullest(site)[1] for site in sites) / (len(sites) or 1)

    def fuller_way(self, link: Link) -> Capacity:
        ways = Capacity("link", link.id, link.a), Capacity("link", link.id, link.b)
        return max(ways, key=self.peak)

    def peak(self, capacity: Capacity) -> float:
        kind, name, detail = capacity
        if kind in ("link", "resource"):
            return (self.links if kind == "link" else self.resources).get((name, detail), 0.0)
        return float(getattr(self, kind).get(name, 0.0))

    def served(self, demand: Demand) -> float:
        """Its copies, standbys included."""
        return sum(self.copies.get(demand.id, {}).values()) + self.standbys.get(demand.id, 0.0)


def trace(scenario: Scenario, assignment: Assignment) -> Flow | str:
    """The assignment's flow, or why it has none."""
    if (demand := scenario.demand.get(assignment.demand)) is None:
        return "the scenario has no such demand"
    flow = _traced(scenario, demand, assignment.site, assignment.share, assignment.links)
    if isinstance(flow, str) or (standby := assignment.standby) is None:
        return flow
    second = _traced(scenario, demand, standby.site, assignment.share, standby.links)
    if isinstance(second, str):
        return f"for its standby at {standby.site!r}, {second}"
    return attrs.evolve(flow, standby=second)


def _traced(
    scenario: Scenario, demand: Demand, site_id: str, share: float, link_ids: Sequence[str]
) -> Flow | str:
    if (site := scenario.site.get(site_id)) is None:
        return "the scenario has no such site"
    if not 0 < share < math.inf:
        return f"its share must be above 0, not {share}"
    nodes, links = [demand.node], []
    for name in link_ids:
        if (link := scenario.link.get(name)) is None:
            return f"the scenario has no link {name!r}"
        if (onward := {link.a: link.b, link.b: link.a}.get(nodes[-1])) is None:
            return f"its route breaks at node {nodes[-1]!r}, which is no end of link {name!r}"
        nodes.append(onward)
        links.append(link)
    if nodes[-1] != site.node:
        return f"its route ends at node {nodes[-1]!r}, and the site is at {site.node!r}"
    if len(set(nodes)) < len(nodes):
        return "its route visits a node twice"
    delays = [scenario.node[node].processing_delay_ms for node in nodes]
    delays += [math.inf if link.delay_ms is None else link.delay_ms for link in links]
    return Flow(demand, site, share, tuple(links), tuple(nodes), math.fsum(delays))


def add_up(scenario: Scenario, flows: Sequence[Flow]) -> Loads:
    taken: dict[tuple[str, str, str], dict[str | None, float]] = defaultdict(dict)
    copies: dict[str, dict[str, float]] = {}
    standbys: dict[str, float] = defaultdict(float)
    means: dict[str, tuple[float, float]] = {}
    for flow in flows:
        demand, site = flow.demand, flow.site.id
        for key, amount in flow.takes():
            load = taken[key]
            load[demand.profile] = load.get(demand.profile, 0.0) + amount
        shares = copies.setdefault(demand.id, {})
        shares[site] = shares.get(site, 0.0) + flow.share
        if flow.standby is not None:
            standbys[demand.id] += flow.share
        (compute, network), mean = (
            means.get(site, (0, 0)),
            flow.share * scenario.mean_factor(demand),
        )
        means[site] = compute + mean * demand.compute, network + mean * demand.network
    by_profile = {Capacity._make(key): load for key, load in taken.items()}
    busiest = dict(zip(by_profile, peaks(scenario, list(taken.values())), strict=True))
    of_kind: dict[str, dict[tuple[str, str], float]] = defaultdict(dict)
    for (kind, name, detail), peak in busiest.items():
        of_kind[kind][name, detail] = peak.load
    compute_by_site, network_by_site, transit = (
        {name: load for (name, _), load in of_kind[kind].items()}
        for kind in ("compute", "network", "transit")
    )
    return Loads(
        compute=compute_by_site,
        network=network_by_site,
        links=of_kind["link"],
        transit=transit,
        copies=copies,
        resources=of_kind["resource"],
        standbys=dict(standbys),
        busy_hours={key: peak.hour for key, peak in busiest.items() if peak.hour is not None},
        by_profile=by_profile,
        means=means,
    )
