"""Seeded tiny scenarios with rules, made to strain what proofs rest on."""

import random

import attrs

from additions import with_additions, with_load_limits, with_more_ways
from edgeon import Demand, Link, Node, Scenario, Settings, Site, SiteLimit, Weights
from reference import TOLERANCE, Tables
from sizing import with_sizing

# By how many tolerances a limit is missed: inside it; inside it only with shares just below 1; out.
_MISSES = 0.5, 0.5, 1.5, 4
FIRST_OF_VERSION_3 = 100_000


def seeds(count, version=None):
    """A third are of version 3, unless `version` asks for just those, or for earlier ones."""
    later = {None: count // 3, 3: count}.get(version, 0)
    return [*range(count - later), *range(FIRST_OF_VERSION_3, FIRST_OF_VERSION_3 + later)]


def trial(seed):
    """A scenario of up to 8 nodes, and its rules or None. Even seeds have version 2's rules."""
    rng, is_version_3 = random.Random(seed), seed >= FIRST_OF_VERSION_3
    # The reference lists every pair of a route and a standby's route.
    scenario = _scenario(rng, 5 if is_version_3 else 8)
    if rng.random() < 0.35:
        scenario = _at_the_tolerance(rng, scenario)
    if is_version_2 := seed % 2 == 0:
        scenario = with_additions(rng, scenario)
    elif is_version_3 and rng.random() < 0.8:
        scenario = with_more_ways(rng, scenario)
    if is_version_3:
        scenario = with_sizing(rng, scenario, rng.choice([0, 0, 0, 0, *_MISSES]) * TOLERANCE)
    rules = _rules(rng, scenario) if rng.random() < (0.3 if is_version_2 else 0.5) else None
    if is_version_2 and rng.random() < 0.35:
        rules = with_load_limits(rng, scenario, rules or Tables())
    return (_with_steep_penalties(rng, scenario) if is_steep(seed) else scenario), rules


def is_steep(seed):
    """Whether its penalties dwarf every other cost."""
    return seed % 5 == 3


def starts_cold(seed):
    """Without a plan in hand, nothing tells a solver how small the score is beside a penalty."""
    return is_steep(seed) and seed % 4 > 0


def _with_steep_penalties(rng, scenario):
    usual, share = 10.0 ** rng.randint(9, 15), rng.choice([0.4, 1, 1])

    def steep(demand):
        penalty = usual if rng.random() < 0.7 else 10.0 ** rng.randint(7, 15)
        return attrs.evolve(demand, penalty=penalty) if rng.random() < share else demand

    return attrs.evolve(scenario, demands=map(steep, scenario.demands))


def _scenario(rng, most_nodes):
    def one(*values):
        return rng.choice(values)

    names, unit = [f"n{i}" for i in range(rng.randint(1, most_nodes))], one(1, 1, 1, 1, 0.001)
    ends = [(one(*names[:i]), n) for i, n in enumerate(names) if i and rng.random() < 0.9]
    ends += [(one(*names), one(*names)) for _ in range(rng.randint(0, 4))]
    is_thin = one(True, True, False)

    def room(*values):
        value = one(*values) if is_thin else None
        return value and value * unit

    nodes = [Node(name, transit_capacity=room(None, None, None, None, 0, 50)) for name in names]
    links = [
        Link(
            f"l{i}",
            a,
            b,
            delay_ms=one(0.1, 0, 0.05, 0.3, 1),
            bandwidth=room(None, None, 1000, 100, 100, 40, 40, 0),
            unit_cost=one(700, 700, 0, 3000, 20_000) / unit,
        )
        for i, (a, b) in enumerate(ends)
    ]
    homes = [name for name in names for _ in range(one(1, 1, 1, 0, 2))] or names[:1]
    statuses = *["candidate"] * 8, "existing", "forbidden"
    sites = [
        Site(
            f"s{i}",
            home,
            *(one(300, 300, 100, 60) * unit for _ in range(2)),
            fixed_cost=one(0, 100_000, 900_000),
            status="candidate" if home in homes[:i] else one(*statuses),
        )
        for i, home in enumerate(homes)
    ]
    demands = [
        Demand(
            f"d{i}",
            one(*names),
            *(one(60, 20, 20, 35, 100, 0) * unit for _ in range(2)),
            max_delay_ms=one(None, None, None, 0.5, 0.2),
            backups=one(0, 0, 0, 0, 0, 1),
            penalty=one(None, None, None, None, 5e6, 1e3),
        )
        for i in range(rng.randint(1, 6))
    ]
    settings = Settings(
        compute_price=10_000 / unit,
        network_price=700 / unit,
        weights=one(Weights(), Weights(), Weights(1, 0, 0), Weights(0.1, 0.2, 0.7)),
        split=one(True, False),
        max_sites=one(None, None, None, None, 1, 2, 3),
        budget=one(None, None, None, None, 5e6),
    )
    return Scenario(settings=settings, nodes=nodes, links=links, sites=sites, demands=demands)


def _at_the_tolerance(rng, scenario):
    """Limits that some demands, routes or sites together just miss."""
    miss = rng.choice(_MISSES) * TOLERANCE

    def just_below(amounts, otherwise):
        total = sum(rng.sample(amounts, rng.randint(1, len(amounts))))
        return total - miss * max(total, 1) if total and rng.random() < 0.6 else otherwise

    compute, network = ([getattr(d, r) for d in scenario.demands] for r in ("compute", "network"))
    settings, hops = scenario.settings, [link.delay_ms + 0.1 for link in scenario.links] or [0.1]
    sites = [
        attrs.evolve(
            site,
            compute_capacity=just_below(compute, site.compute_capacity),
            network_capacity=just_below(network, site.network_capacity),
        )
        for site in scenario.sites
    ]
    costs = [
        site.fixed_cost
        + settings.compute_price * site.compute_capacity
        + settings.network_price * site.network_capacity
        for site in sites
    ]
    return attrs.evolve(
        scenario,
        settings=attrs.evolve(settings, budget=settings.budget and just_below(costs, None)),
        links=[
            attrs.evolve(link, bandwidth=link.bandwidth and just_below(network, link.bandwidth))
            for link in scenario.links
        ],
        sites=sites,
        demands=[
            attrs.evolve(d, max_delay_ms=d.max_delay_ms and just_below([rng.choice(hops)], None))
            for d in scenario.demands
        ],
    )


def _rules(rng, scenario):
    def some(rows, share):
        """Half the time none, so that each hook is also seen without the others."""
        return [row for row in rows if rng.random() < share] if rng.random() < 0.5 else []

    rules, sites = Tables(), [site.id for site in scenario.sites]
    pairs = [(demand.id, site) for demand in scenario.demands for site in sites]
    passages = [(demand.id, link.id) for demand in scenario.demands for link in scenario.links]
    rules.site_costs.update({s: rng.choice([-6e6, -5e5, 4e5, 3e6]) for s in some(sites, 0.5)})
    for link in some(scenario.links, 0.5):
        rules.link_costs[link.id] = link.unit_cost * rng.choice([-1, -0.5, 4])
    rules.pair_costs.update({p: rng.choice([-2e6, -1e5, 1e5, 2e6]) for p in some(pairs, 0.3)})
    rules.vetoes.update(some(sites, 0.1), some(pairs, 0.2), some(passages, 0.2))
    for name in some(["first", "second"], 0.7):
        terms = {site: rng.choice([1, 1, 2.5, -1]) for site in sites if rng.random() < 0.6}
        side = rng.choice([0, 1, 1, 2])
        sides = rng.choice([(None, side), (None, side), (side - 1, None), (side, side)])
        rules.limits.append(SiteLimit(name, terms, at_least=sides[0], at_most=sides[1]))
    return rules
