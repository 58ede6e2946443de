"""What a user can say about routes: `--param route.NAME=VALUE`."""

from typing import Any

import attrs
from attrs import validators


def _weight(default: float, help_text: str) -> Any:
    checks: list[Any] = [validators.ge(0), validators.lt(1e9)]
    return attrs.field(default=default, validator=checks, metadata={"help": help_text})


@attrs.frozen(kw_only=True)
class RoutingParameters:
    """How `best_path` ranks routes, and how many it lists ahead of the search."""

    delay_weight: float = _weight(0.05, "Weight of a route's delay")
    hops_weight: float = _weight(0.05, "Weight of its number of links")
    cost_weight: float = _weight(1.0, "Weight of its cost per unit of traffic")
    energy_weight: float = _weight(
        0.05, "Weight of its energy: a port a link, an amplifier per 80 km"
    )
    nearest: int = attrs.field(
        default=45,
        validator=validators.ge(1),
        metadata={"help": "Hosts listed for a demand; more where one site serves many demands"},
    )
    alternatives: int = attrs.field(
        default=2, validator=validators.ge(1), metadata={"help": "Routes listed to each host"}
    )
