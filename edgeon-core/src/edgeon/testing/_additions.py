"""What version 2 of the model adds to a drawn scenario."""

from collections.abc import Callable
from typing import Any

import attrs

from edgeon._model.rows import Site
from edgeon._model.scenario import Scenario

_AMPLE_GPUS = 1000


def with_additions(one: Callable[..., Any], scenario: Scenario, roomy: bool) -> Scenario:
    """`one` draws one of its arguments. A `roomy` scenario keeps its easy plan."""

    def risks() -> tuple[str, ...]:
        return tuple(one((), (), (), ("duct",), ("flood",), ("duct", "flood")))

    def with_successor(site: Site) -> list[Site]:
        site = attrs.evolve(
            site,
            running_cost=one(0, 0, 50_000),
            resources={"gpu": _AMPLE_GPUS} if roomy else one({"gpu": 4}, {"gpu": 2}, {}),
            risks=risks(),
        )
        is_alone = sum(other.node == site.node for other in scenario.sites) == 1
        if site.status == "candidate" and is_alone and one(*[False] * 5, True):
            return [attrs.evolve(site, status="required")]
        if site.status != "existing" or one(False, True):
            return [site]
        larger = attrs.evolve(site, id=f"{site.id}+", compute_capacity=3 * site.compute_capacity)
        return [site, attrs.evolve(larger, status="candidate", replaces=site.id)]

    return attrs.evolve(
        scenario,
        nodes=[attrs.evolve(node, risks=risks()) for node in scenario.nodes],
        links=[
            attrs.evolve(
                link,
                status=one("existing", "existing", "candidate", "candidate", "forbidden"),
                fixed_cost=one(0, 50_000, 2e6),
                risks=risks(),
            )
            for link in scenario.links
        ],
        sites=[row for site in scenario.sites for row in with_successor(site)],
        demands=[
            attrs.evolve(
                demand, protection=one("site", "link", "node"), resources=one({}, {}, {"gpu": 2})
            )
            for demand in scenario.demands
        ],
    )
