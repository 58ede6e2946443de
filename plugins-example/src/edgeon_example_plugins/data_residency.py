"""Vetoes on assignments and links."""

import warnings

import attrs

import edgeon


@attrs.frozen(kw_only=True)
class DataResidency:
    """A demand is served in its own region: that of its tag, or else of its node's."""

    tag: str = attrs.field(default="region", metadata={"help": "The tag that names the region"})
    in_transit: bool = attrs.field(default=False, metadata={"help": "Routes stay inside too"})

    def _region(self, scenario: edgeon.Scenario, row: edgeon.Demand | edgeon.Site) -> object:
        return row.tags.get(self.tag, scenario.node[row.node].tags.get(self.tag))

    @edgeon.hookimpl
    def edgeon_allow_assignment(
        self, scenario: edgeon.Scenario, demand: edgeon.Demand, site: edgeon.Site
    ) -> str | None:
        if (home := self._region(scenario, demand)) is None:
            message = f"data-residency: demands without the tag {self.tag!r} may go anywhere."
            warnings.warn(message, edgeon.InputWarning, stacklevel=1)
            return None
        is_abroad = self._region(scenario, site) != home
        return f"its data must stay in {home}" if is_abroad else None

    @edgeon.hookimpl
    def edgeon_allow_link(
        self, scenario: edgeon.Scenario, demand: edgeon.Demand, link: edgeon.Link
    ) -> str | None:
        if not self.in_transit or (home := self._region(scenario, demand)) is None:
            return None
        ends = {scenario.node[end].tags.get(self.tag) for end in (link.a, link.b)}
        return None if ends == {home} else f"its data must not pass outside {home}"
