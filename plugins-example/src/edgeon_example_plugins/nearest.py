"""A strategy in plain Python."""

from __future__ import annotations  # Naming edgeon.Placement at import would load numba.

import attrs

import edgeon


@attrs.frozen(kw_only=True)
class Nearest:
    """Each demand fills the open sites near it, and then opens one of the nearest."""

    spread: int = attrs.field(
        default=3, validator=attrs.validators.ge(1), metadata={"help": "Sites to choose among"}
    )

    def complete(self, placement: edgeon.Placement) -> None:
        for demand in placement.unserved():
            sites = placement.candidates(demand)
            nearest = placement.rng.permutation(sites[: self.spread]).tolist()
            for site in [*filter(placement.is_open, sites), *nearest, *sites]:
                if not placement.missing(demand):
                    break
                was_open = placement.is_open(site)
                if placement.open(site) and not placement.assign(demand, site) and not was_open:
                    placement.close(site)


@edgeon.hookimpl
def edgeon_strategies() -> dict[str, type]:
    return {"nearest": Nearest}
