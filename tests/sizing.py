"""What version 3 adds to a seeded trial. Each addition is also seen without the others."""

from attrs import evolve


def with_sizing(rng, scenario, miss):
    """Some capacities are then what a few demands need in one hour, less `miss` of that."""
    chosen = [add for add in (_hours, _ceilings, _standbys, _homes) if rng.random() < 0.55]
    for add in chosen or [_standbys]:
        scenario = evolve(scenario, **add(rng, scenario))
    return _just_full(rng, scenario, miss) if rng.random() < 0.6 else scenario


def _hours(rng, scenario):
    hours = [f"h{hour}" for hour in range(rng.choice([1, 2, 2, 3, 5]))]
    factors = rng.choice([(1, 1, 0.5, 0.25, 0), (1, 0.5, 0.25, 0, 1.5, 2)])
    profiles = {name: rng.choices(factors, k=len(hours)) for name in ("day", "night", "odd")}
    demands = [evolve(d, profile=rng.choice([*profiles, None])) for d in scenario.demands]
    return {"hours": hours, "profiles": profiles, "demands": demands}


def _ceilings(rng, scenario):
    def capped(rows):
        return [evolve(row, max_usage=rng.choice([None, None, None, 0.5, 1])) for row in rows]

    usual = {f"max_{kind}_usage": rng.choice([1, 0.8, 0.6]) for kind in ("site", "link")}
    settings = evolve(scenario.settings, **usual)
    return {"settings": settings, "sites": capped(scenario.sites), "links": capped(scenario.links)}


def _standbys(rng, scenario):
    """Protections differ, so that a failure which counts for one demand moves another."""

    def shared(demand):
        return evolve(
            demand,
            backups=1,
            backup_mode="shared",
            protection=rng.choice(["site", "site", "link", "link", "node"]),
            max_delay_ms=rng.choice([None, None, None, demand.max_delay_ms]),
            penalty=rng.choice([demand.penalty, demand.penalty, 1.5e6]),
        )

    first = rng.randint(1, 3)
    return {"demands": [*map(shared, scenario.demands[:first]), *scenario.demands[first:4]]}


def _homes(rng, scenario):
    homes, costs = [*scenario.node, None], [None, None, None, 0, 100_000, 6e6]
    return {
        "settings": evolve(scenario.settings, move_cost=rng.choice([0, 500_000, 2e6, 2e6])),
        "demands": [
            evolve(d, home=rng.choice(homes), move_cost=rng.choice(costs)) for d in scenario.demands
        ],
    }


def _just_full(rng, scenario, miss):
    def size(row, kind, otherwise):
        hour = rng.randrange(len(scenario.hours) or 1)
        total = sum(
            getattr(d, kind) * (float(scenario.profiles[d.profile][hour]) if d.profile else 1)
            for d in scenario.demands
            if rng.random() < 0.7
        )
        # After a failure all of a capacity may be used.
        part = rng.choice([scenario.ceiling(row), 1])
        return (total - miss * max(total, 1)) / part if total and rng.random() < 0.6 else otherwise

    return evolve(
        scenario,
        links=[evolve(e, bandwidth=size(e, "network", e.bandwidth)) for e in scenario.links],
        sites=[
            evolve(
                site,
                compute_capacity=size(site, "compute", site.compute_capacity),
                network_capacity=size(site, "network", site.network_capacity),
            )
            for site in scenario.sites
        ],
    )
