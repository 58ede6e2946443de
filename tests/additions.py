"""What version 2 adds to a seeded trial. Each addition is also seen without the others."""

from attrs import evolve

from edgeon import Link, LoadLimit, Node, Site
from reference import TOLERANCE

_RISKS = "duct", "flood", "power"


def with_additions(rng, scenario):
    if rng.random() < 0.8:
        scenario = with_more_ways(rng, scenario)
    chosen = [add for add in (_protection, _links, _sites, _resources) if rng.random() < 0.5]
    for add in chosen or [_protection]:
        scenario = evolve(scenario, **add(rng, scenario))
    return scenario


def with_load_limits(rng, scenario, rules):
    sites, demands = [site.id for site in scenario.sites], scenario.demands
    for name in ["watts", "carbon"][: rng.randint(1, 2)]:
        own = {d.id: rng.choice([1, 2.5]) for d in demands if rng.random() < 0.7}
        kind = rng.choice(["compute", "network", own])
        total = sum(own.values()) if kind is own else sum(getattr(d, kind) for d in demands)
        weights = {site: rng.choice([1, 1, 0.5, 3]) for site in sites if rng.random() < 0.7}
        standing = {site: total / 4 for site in sites if rng.random() < 0.25}
        most = total * rng.choice([0, 0.5, 0.75, 1, 1, 1 - TOLERANCE / 2, 1.5])
        rules.load_limits.append(LoadLimit(name, weights, kind, standing, at_most=most))
    return rules


def with_more_ways(rng, scenario):
    """Or most trials would have no plan, and no choice for an addition to bear on."""
    names = [*scenario.node, *(f"m{i}" for i in range(5 - len(scenario.nodes)))]
    model, price = scenario.sites[0], scenario.settings.network_price
    joined = {frozenset((link.a, link.b)) for link in scenario.links}
    ring = [
        Link(f"{a}-{b}", a, b, delay_ms=0.1, unit_cost=price * rng.choice([1, 2, 9]))
        for a, b in zip(names, [*names[1:], names[0]], strict=True)
        if frozenset((a, b)) not in joined
    ]
    homes = {demand.node for demand in scenario.demands[:2]}
    size = 2 * max(max(d.compute, d.network) for d in scenario.demands) or model.compute_capacity
    bare = set(names) - {site.node for site in scenario.sites}
    sites = [s for s in scenario.sites if s.node not in homes or rng.random() < 0.3]
    sites += [Site(f"at-{n}", n, size, size, rng.choice([0, 4e5])) for n in sorted(bare - homes)]
    return evolve(
        scenario,
        settings=evolve(scenario.settings, max_sites=rng.choice([None, None, None, 3])),
        nodes=[scenario.node.get(name) or Node(name) for name in names],
        links=[*scenario.links[: len(names)], *ring],
        sites=sites or [model],
        demands=[evolve(d, max_delay_ms=None) for d in scenario.demands[:4]],
    )


def _protection(rng, scenario):
    share, nodes = rng.choice([0, 0.1, 0.2]), list(scenario.node)

    def at_risk(rows):
        return [evolve(r, risks=[risk for risk in _RISKS if rng.random() < share]) for r in rows]

    def protected(demand):
        backups = rng.choice([demand.backups, 1, 1, 1, 1, 2 if len(nodes) > 5 else 0])
        level = rng.choice(["site", "link", "link", "node"])
        return evolve(demand, backups=backups, protection=level, max_delay_ms=None)

    price = scenario.settings.network_price
    more = [
        Link(f"r{i}", rng.choice(nodes), rng.choice(nodes), delay_ms=0.3, unit_cost=price)
        for i in range(rng.randint(0, 1))
    ]
    first = rng.randint(1, 2)
    return {
        "nodes": at_risk(scenario.nodes),
        "links": at_risk([*scenario.links, *more]),
        "sites": at_risk(scenario.sites),
        "demands": [*map(protected, scenario.demands[:first]), *scenario.demands[first:4]],
    }


def _links(rng, scenario):
    def changed(link):
        status = rng.choice([*["existing"] * 4, *["candidate"] * 3, "forbidden"])
        return evolve(link, status=status, fixed_cost=rng.choice([0, 50_000, 500_000, 4e6]))

    upgrades = [
        evolve(link, id=f"{link.id}+", bandwidth=None, status="candidate", fixed_cost=300_000)
        for link in scenario.links[:3]
        if rng.random() < 0.3
    ]
    return {"links": [*map(changed, scenario.links), *upgrades]}


def _sites(rng, scenario):
    sites, holders = [], {}
    for site in scenario.sites:
        site = evolve(site, running_cost=rng.choice([0, 0, 200_000]))
        if site.node not in holders:
            status = rng.choice([site.status, site.status, site.status, "existing", "required"])
            holders[site.node] = site = evolve(site, status=status)
            if status == "existing" and rng.random() < 0.7:
                sizes = {n: getattr(site, n) * 3 for n in ("compute_capacity", "network_capacity")}
                sites.append(evolve(site, id=f"{site.id}+", status=None, replaces=site.id, **sizes))
        elif holders[site.node].status == "existing" and rng.random() < 0.7:
            site = evolve(site, replaces=holders[site.node].id)
        sites.append(site)
    return {"sites": sites}


def _resources(rng, scenario):
    def some(share, *amounts):
        return {name: rng.choice(amounts) for name in ("gpu", "disk") if rng.random() < share}

    offers = 0, 2, 3 - 1.5 * TOLERANCE, 4, 8, 8
    return {
        "sites": [evolve(site, resources=some(0.7, *offers)) for site in scenario.sites],
        "demands": [evolve(d, resources=some(0.3, 0, 1, 1, 2, 3)) for d in scenario.demands],
    }
