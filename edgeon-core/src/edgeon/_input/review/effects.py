"""Values that have no effect, or leave a demand nowhere to go."""

from collections.abc import Iterator, Sequence

from edgeon._input.reading import Reading, some
from edgeon._input.vocabulary.resources import resource_name
from edgeon._model.rows import Link, Site
from edgeon._model.scenario import Doubt, Scenario


def _named(ids: Sequence[str]) -> str:
    return some(list(map(repr, ids)))


def idle_protection(scenario: Scenario) -> Iterator[Doubt]:
    asked = [demand for demand in scenario.demands if demand.protection != "site"]
    idle = [demand.id for demand in asked if not demand.backups]
    # One protection for all means "wherever there are backups".
    if idle and not len(idle) < len(asked) == len(scenario.demands):
        yield Doubt(
            f"Protection has no effect on a demand without backups: {_named(idle)}. Give them "
            "backups of 1; --set demands.backups=1 does so where the input has no value."
        )


def idle_sizing(scenario: Scenario) -> Iterator[Doubt]:
    demands, settings = scenario.demands, scenario.settings
    shared = [demand for demand in demands if demand.backup_mode == "shared"]
    if shared and not any(demand.backups for demand in shared):
        yield Doubt(
            f"A shared backup_mode has no effect without backups: {_named([d.id for d in shared])}"
            ". --set demands.backups=1 gives one where the input has no value."
        )
    homes = dict.fromkeys(demand.home for demand in demands if demand.home is not None)
    hosts = {site.node for site in scenario.sites} if homes else set()
    if bare := [node for node in homes if node not in hosts]:
        yield Doubt(f"Some homes have no site, so their demands must move: {_named(bare)}.")
    tables = (scenario.nodes, scenario.links, scenario.sites) if settings.risk_availability else ()
    risks = {risk for table in tables for row in table for risk in row.risks}
    if unknown := [risk for risk in settings.risk_availability if risk not in risks]:
        yield Doubt(f"risk_availability names risks that no row has: {_named(unknown)}.")


def idle_move_costs(scenario: Scenario) -> Iterator[Doubt]:
    usual = scenario.settings.move_cost
    priced = [d for d in scenario.demands if (usual if d.move_cost is None else d.move_cost)]
    if priced and all(demand.home is None for demand in priced):
        yield Doubt(
            f"A move_cost has no effect without a home: {_named([d.id for d in priced])}. Name the "
            "column of the sites that serve them today with --column home=HEADER, or take those "
            "of an earlier plan with --keep PLAN.json."
        )


def lacking_resources(scenario: Scenario) -> Iterator[Doubt]:
    sites = (site for site in scenario.sites if site.status != "forbidden")
    offered = {name for site in sites for name, amount in site.resources.items() if amount}
    lacking: dict[str, list[str]] = {}
    for demand in scenario.demands:
        for name in (n for n, amount in demand.resources.items() if amount and n not in offered):
            lacking.setdefault(name, []).append(demand.id)
    for name, ids in lacking.items():
        way = f"Give the sites a column of it, or use --set sites.resources.{name}=VALUE."
        if alike := [other for other in offered if resource_name(other) == resource_name(name)]:
            way = f"Sites offer {min(alike)!r}: if that is the same, spell them alike."
        elif offered:
            way = f"Sites offer {_named(sorted(offered))}. {way}"
        yield Doubt(f"No site offers {name!r}, which demands need: {_named(ids)}. {way}")


def warn_of_link_costs(links: Sequence[Link], reading: Reading) -> None:
    candidates = [link for link in links if link.status == "candidate"]
    if free := [link.id for link in candidates if not link.fixed_cost]:
        reading.warn(
            f"Some candidate links cost nothing to build: {_named(free)}. Give them a fixed_cost; "
            "--set links.fixed_cost=VALUE fills empty cells.",
            "links",
            free,
        )
    if not candidates and (priced := [link.id for link in links if link.fixed_cost]):
        reading.warn(
            f"The fixed_cost of links has no effect, as no link is a candidate: {_named(priced)}. "
            "Give those to build the status 'candidate'."
        )


def warn_of_blocked_sites(sites: Sequence[Site], reading: Reading) -> None:
    """A node has one site, so an enlargement that does not say so is never built."""
    existing = {site.node: site for site in sites if site.status == "existing"}
    last = {site.id: site.last_year for site in existing.values()}
    if cut := [
        s.id for s in sites if s.replaces in last and s.last_year not in (None, last[s.replaces])
    ]:
        reading.warn(
            f"A site ends with the one that it replaces, so its own last year is unused: "
            f"{_named(cut)}. To offer a successor for afterwards, leave its replaces empty."
        )
    enlarged = {site.node for site in sites if site.replaces}
    blocked = [
        site.id
        for site in sites
        if site.status in ("candidate", "required")
        and site.node not in enlarged
        and (old := existing.get(site.node))
        and old.last_year is None
        and site.compute_capacity > old.compute_capacity
    ]
    if blocked:
        reading.warn(
            f"Some sites can never open, as their node has an existing one: {_named(blocked)}. To "
            "offer them as enlargements, name the existing site in a column replaces."
        )
