"""Linear limits on the open sites."""

import warnings
from collections import defaultdict
from collections.abc import Iterator

import attrs

import edgeon


@attrs.frozen(kw_only=True)
class SubstationPower:
    """The sites that share a tag `substation` draw no more power than it has."""

    limit_kw: float = attrs.field(default=60.0, metadata={"help": "What a substation can supply"})
    limits_kw: dict[str, float] = attrs.field(
        factory=dict, metadata={"help": 'Exceptions, such as {"harbour": 150}'}
    )
    kw_per_compute: float = attrs.field(default=0.1, metadata={"help": "Per unit of capacity"})

    @edgeon.hookimpl
    def edgeon_site_limits(self, scenario: edgeon.Scenario) -> Iterator[edgeon.SiteLimit]:
        draw: dict[str, dict[str, float]] = defaultdict(dict)
        for site in scenario.sites:
            if (substation := site.tags.get("substation")) is not None:
                draw[str(substation)][site.id] = self.kw_per_compute * site.compute_capacity
        if not draw:
            message = "substation-power limits nothing: no site has the tag 'substation'."
            warnings.warn(message, edgeon.InputWarning, stacklevel=1)
        for name, terms in draw.items():
            most = self.limits_kw.get(name, self.limit_kw)
            yield edgeon.SiteLimit(f"power at substation {name}", terms, at_most=most)
