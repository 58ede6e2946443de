"""One limit on the load of all sites, each with its own weight."""

import attrs

import edgeon

_HOURS_A_YEAR, _GRAMS_A_TONNE = 8760, 1e6


@attrs.frozen(kw_only=True)
class CarbonCap:
    """A year's computing emits no more than a cap, by each site's tag `g_per_kwh`."""

    tonnes: float = attrs.field(default=500.0, metadata={"help": "The cap, in CO2 a year"})
    kw_per_compute: float = attrs.field(
        default=0.1, metadata={"help": "Per unit of compute in use"}
    )
    g_per_kwh: float = attrs.field(default=400.0, metadata={"help": "For sites without the tag"})

    @edgeon.hookimpl
    def edgeon_load_limits(self, scenario: edgeon.Scenario) -> list[edgeon.LoadLimit]:
        rate = self.kw_per_compute * _HOURS_A_YEAR / _GRAMS_A_TONNE
        sites = {
            s.id: rate * float(s.tags.get("g_per_kwh", self.g_per_kwh)) for s in scenario.sites
        }
        return [edgeon.LoadLimit("carbon", sites=sites, demands="compute", at_most=self.tonnes)]
