"""Costs that depend on where a site is."""

import attrs

import edgeon

HOURS_PER_YEAR = 8760


@attrs.frozen(kw_only=True)
class RegionalCost:
    """Energy and lease cost by each site's tag `region`."""

    energy_price: dict[str, float] = attrs.field(
        factory=dict, metadata={"help": 'Per kWh by region, such as {"north": 0.12, "*": 0.2}'}
    )
    lease: dict[str, float] = attrs.field(
        factory=dict, metadata={"help": 'Per year by region; "*" stands for all others'}
    )
    kw_per_compute: float = attrs.field(default=0.1, metadata={"help": "Per unit of capacity"})
    years: float = attrs.field(default=5.0, metadata={"help": "How many years are counted"})

    def __attrs_post_init__(self) -> None:
        if not self.energy_price and not self.lease:
            raise ValueError("give energy_price, lease or both")

    @edgeon.hookimpl
    def edgeon_site_cost(self, site: edgeon.Site) -> float:
        kwh = self.kw_per_compute * site.compute_capacity * HOURS_PER_YEAR
        return self.years * (kwh * _price(self.energy_price, site) + _price(self.lease, site))


def _price(prices: dict[str, float], site: edgeon.Site) -> float:
    region = str(site.tags.get("region", "*"))
    if prices and region not in prices and "*" not in prices:
        whose = "a site without the tag 'region'" if region == "*" else f"the region {region!r}"
        raise edgeon.InputError(f'There is no price for {whose}. Add it, or "*".')
    return prices.get(region, prices.get("*", 0.0))
