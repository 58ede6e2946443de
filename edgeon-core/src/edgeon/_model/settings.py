"""The limits, prices and weights that hold for a whole scenario."""

from collections.abc import Mapping

import attrs
from attrs import field

from edgeon._model.fields import NO_AMOUNTS, About, about, checked


def _ceiling(owner: str) -> dict[str, About]:
    meaning = f"The part of a {owner}'s capacity that may be used while nothing has failed"
    return about("number", meaning, positive=True, high=1, since=3)


@attrs.frozen(field_transformer=checked)
class Weights:
    """How much each term of the score counts."""

    cost: float = field(default=0.35, metadata=about("number", "Per mean opening cost spent"))
    sites: float = field(default=0.33, metadata=about("number", "Per open site"))
    idle: float = field(default=0.32, metadata=about("number", "Per site's worth of idleness"))


@attrs.frozen(field_transformer=checked)
class Settings:
    """A scenario's limits, prices and weights."""

    max_delay_ms: float = field(default=5.0, metadata=about("number", "One-way limit", "ms"))
    ultra_low_delay_ms: float = field(
        default=0.5, metadata=about("number", "One-way limit of ultra-low-latency demands", "ms")
    )
    compute_price: float = field(
        default=10_000.0, metadata=about("number", "Per unit of compute capacity", "money")
    )
    network_price: float = field(
        default=700.0, metadata=about("number", "Per unit of network capacity", "money")
    )
    weights: Weights = field(factory=Weights, validator=attrs.validators.instance_of(Weights))
    split: bool = field(default=True, metadata=about("flag", "Whether a copy may be divided"))
    max_sites: int | None = field(
        default=None, metadata=about("count", "Most open sites, existing ones included")
    )
    budget: float | None = field(
        default=None, metadata=about("number", "Most that new sites and links may cost", "money")
    )
    currency: str | None = field(
        default=None, kw_only=True, metadata=about("text", "A label for money", since=2)
    )
    max_site_usage: float = field(default=1.0, kw_only=True, metadata=_ceiling("site"))
    max_link_usage: float = field(default=1.0, kw_only=True, metadata=_ceiling("link"))
    move_cost: float = field(
        default=0.0,
        kw_only=True,
        metadata=about("number", "For serving a demand away from its `home`", "money", since=3),
    )
    risk_availability: Mapping[str, float] = field(
        default=NO_AMOUNTS,
        kw_only=True,
        hash=False,
        metadata=about("amounts", "By risk: the part of the time without it", high=1, since=3),
    )
