"""A limit on what sites serve, with a part that they draw even when idle."""

import warnings
from collections import defaultdict
from collections.abc import Iterator

import attrs

import edgeon


@attrs.frozen(kw_only=True)
class PowerByLoad:
    """What the sites that share a tag `substation` really draw stays within its supply."""

    limit_kw: float = attrs.field(default=60.0, metadata={"help": "What a substation can supply"})
    kw_per_compute: float = attrs.field(
        default=0.1, metadata={"help": "Per unit of compute in use"}
    )
    idle_kw: float = attrs.field(default=5.0, metadata={"help": "What an open site draws anyway"})

    @edgeon.hookimpl
    def edgeon_load_limits(self, scenario: edgeon.Scenario) -> Iterator[edgeon.LoadLimit]:
        fed = defaultdict(list)
        for site in scenario.sites:
            if (substation := site.tags.get("substation")) is not None:
                fed[str(substation)].append(site.id)
        if not fed:
            message = "power-by-load limits nothing: no site has the tag 'substation'."
            warnings.warn(message, edgeon.InputWarning, stacklevel=1)
        for name, sites in fed.items():
            yield edgeon.LoadLimit(
                f"power at substation {name}",
                sites=dict.fromkeys(sites, self.kw_per_compute),
                demands="compute",
                when_open=dict.fromkeys(sites, self.idle_kw),
                at_most=self.limit_kw,
            )
