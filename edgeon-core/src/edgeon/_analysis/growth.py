"""Next year's scenario from this year's."""

import math
import warnings
from collections.abc import Collection, Iterator

import attrs

from edgeon._analysis.closing import removed
from edgeon._analysis.homes import homes_in, with_homes
from edgeon._input.complete import complete
from edgeon._input.document import network_hash, scenario_hash
from edgeon._model.errors import InputError, InputWarning
from edgeon._model.names import label
from edgeon._model.protocols import ScenarioLike, SolutionLike
from edgeon._model.rows import Link, Site
from edgeon._model.scenario import Assumption, Scenario
from edgeon._model.years import years_of

_ENLARGING = (
    "A kept site can be enlarged to its node's larger sizes, for the added capacity and the rise "
    "in fixed cost: what was built is reused in full"
)
_HOMES = "A demand's home is the node that serves its largest share in the plan that is kept"


def grow(
    scenario: ScenarioLike, factor: float = 1.0, *, keep: SolutionLike | None = None
) -> Scenario:
    """Scale every demand's needs, and make the sites and built links of `keep` existing ones.

    A larger size at a kept site's node becomes its enlargement, and costs the difference. A
    demand whose move has a cost gets the node that `keep` serves it from as its home.
    """
    if not 0 < factor < math.inf:
        raise InputError(f"The growth factor must be a number above 0, not {factor}.")
    full = complete(scenario) if keep is None else _keeping(complete(scenario), keep)
    demands = [
        attrs.evolve(
            row,
            compute=row.compute * factor,
            network=row.network * factor,
            resources={name: need * factor for name, need in row.resources.items()},
        )
        for row in full.demands
    ]
    return attrs.evolve(full, demands=demands)


def without_enlargements(original: Scenario, grown: Scenario) -> Scenario:
    """What `grow` gave before sites could be enlarged. Plans that were saved then belong to it."""
    pairs = zip(original.sites, grown.sites, strict=True)
    return attrs.evolve(grown, sites=[now if now.status == "existing" else s for s, now in pairs])


def _keeping(scenario: Scenario, plan: SolutionLike) -> Scenario:
    built = (getattr(plan, field, None) or () for field in ("built_links", "kept_links"))
    sites, links = set(plan.sites), {link for names in built for link in names}
    sites -= {row.id for row in scenario.sites if _has_ended(scenario, row)}
    links -= {row.id for row in scenario.links if _has_ended(scenario, row)}
    _refuse_strangers(scenario, "site", sites)
    _refuse_strangers(scenario, "link", links)
    if sites and _is_of_other_data(scenario, plan):
        warnings.warn(
            f"The plan to keep was made for other data. Its {len(sites):,} sites count as built at "
            "the nodes and sizes that this scenario gives them: make sure that those are right.",
            InputWarning,
            stacklevel=3,
        )
    rows = list(_sites_beside(scenario, sites))
    offers = sum(
        new.replaces not in (None, old.replaces)
        for new, old in zip(rows, scenario.sites, strict=True)
    )
    homes = homes_in(scenario, plan)
    assumed = Assumption(_ENLARGING, offers), Assumption(_HOMES, len(homes))
    return attrs.evolve(
        with_homes(scenario, homes),
        sites=rows,
        links=[attrs.evolve(r, status="existing") if r.id in links else r for r in scenario.links],
        kept_links=sorted(links.union(scenario.kept_links)),
        assumptions=[*scenario.assumptions, *(one for one in assumed if one.count)],
    )


def _has_ended(scenario: Scenario, row: Site | Link) -> bool:
    return row.status == "forbidden" and years_of(scenario, row)[1] is not None


def _refuse_strangers(scenario: Scenario, kind: str, kept: Collection[str]) -> None:
    rows = getattr(scenario, kind)
    for name in sorted(kept):
        if name not in rows:
            raise InputError(
                f"The plan to keep does not belong to the scenario {scenario.name!r}, which has "
                f"no {kind} {name!r}."
            )
        if rows[name].status == "forbidden":
            shown = label(scenario, kind, name)
            raise InputError(f"The plan to keep has the {kind} {shown!r}, which is now forbidden.")


def _is_of_other_data(scenario: Scenario, plan: SolutionLike) -> bool:
    if (network := getattr(plan, "network_hash", None)) is not None:
        return bool(network != network_hash(scenario))
    return getattr(plan, "scenario_hash", None) not in (None, scenario_hash(scenario))


def _sites_beside(scenario: Scenario, kept: Collection[str]) -> Iterator[Site]:
    built = {s.node: s for s in scenario.sites if s.id in kept and s.status != "existing"}
    for site in scenario.sites:
        if site.id in kept:
            last = years_of(scenario, site)[1]
            yield attrs.evolve(site, status="existing", replaces=None, last_year=last)
        elif (standing := built.get(site.node)) is None:
            yield site
        elif _can_enlarge(site, standing):
            rise = max(0.0, site.fixed_cost - standing.fixed_cost)
            yield attrs.evolve(site, replaces=standing.id, fixed_cost=rise)
        else:
            is_gone = standing.replaces is not None and standing.replaces in (
                site.id,
                site.replaces,
            )
            yield removed(site) if is_gone else site


def _can_enlarge(site: Site, standing: Site) -> bool:
    """Only sizes whose costs count from the same start can be compared."""
    return (
        site.status in ("candidate", "required")
        and site.replaces == standing.replaces
        and site.compute_capacity >= standing.compute_capacity
        and site.network_capacity >= standing.network_capacity
    )
