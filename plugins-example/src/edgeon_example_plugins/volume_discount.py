"""A cost of the plan as a whole. It slows the search, and leaves the plan without a bound."""

from collections import Counter

import attrs

import edgeon


@attrs.frozen(kw_only=True)
class VolumeDiscount:
    """A rebate on each new site from a `vendor` that supplies enough of them."""

    from_sites: int = attrs.field(default=3, metadata={"help": "The order that earns the rebate"})
    rebate: float = attrs.field(default=200_000.0, metadata={"help": "Money back on each site"})

    @edgeon.hookimpl
    def edgeon_plan_cost(self, scenario: edgeon.Scenario, solution: edgeon.Solution) -> float:
        sites = (scenario.site[name] for name in solution.sites)
        orders = Counter(site.tags.get("vendor") for site in sites if site.status != "existing")
        return -self.rebate * sum(count for count in orders.values() if count >= self.from_sites)
