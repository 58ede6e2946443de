"""What would break if some of a demand went another way, in any hour and after any fail-over."""

from collections.abc import Iterator

import attrs

from edgeon._analysis.fills import capacity_in_words, case_in_words, fill_in_words, fills_along
from edgeon._analysis.finished_plan import FinishedPlan
from edgeon._verify.loads import Flow
from edgeon._verify.protection import of_protection
from edgeon._verify.violations import load_under, with_standbys


@attrs.frozen
class Reassignment:
    """`coming` takes its share from `leaving`, or adds it to a demand that is short."""

    plan: FinishedPlan
    leaving: Flow | None
    coming: Flow

    @classmethod
    def of(cls, plan: FinishedPlan, leaving: Flow | None, way: Flow) -> "Reassignment":
        """The share keeps its standby, or changes places with it."""
        standby = leaving and leaving.standby
        if standby and standby.site is way.site:
            standby = leaving
        standby = standby and attrs.evolve(standby, share=way.share, standby=None)
        return cls(plan, leaving, attrs.evolve(way, standby=standby))

    def overfilled(self) -> Iterator[str]:
        """Those while nothing has failed come first."""
        scenario = self.plan.scenario
        for fill in fills_along(scenario, self._flows(), with_standbys([self.coming])):
            if _is_over(fill.load, fill.limit):
                # Where demands split, only a sliver was tried.
                is_sliver = scenario.settings.split
                verb = "is at" if is_sliver else "would be at"
                load = fill_in_words(
                    scenario, fill._replace(load=fill.limit) if is_sliver else fill
                )
                yield f"the {capacity_in_words(scenario, fill.capacity)} {verb} {load}"

    def over_limits(self) -> Iterator[str]:
        scenario = self.plan.scenario
        opened = [scenario.site[site] for site in self.plan.solution.sites]
        for limit, now in self.plan.load_limits:
            if limit.sites.get(self.coming.site.id):
                peak = load_under(scenario, limit, opened, self._flows())
                if _is_over(peak.load, limit.at_most):
                    when = case_in_words(scenario, now.hour)
                    yield f"{limit.name} is at {now.load:,.6g} of {limit.at_most:,.6g}{when}"

    def unguarded(self) -> Iterator[str]:
        if self.coming.standby and of_protection(self.plan.scenario, [self.coming])[0]:
            yield "one failure would take out its standby too"

    def _flows(self) -> list[Flow]:
        flows = [flow for flow in self.plan.verdict.flows if flow is not self.leaving]
        if self.leaving and (rest := self.leaving.share - self.coming.share) > 0:
            standby = self.leaving.standby and attrs.evolve(self.leaving.standby, share=rest)
            flows.append(attrs.evolve(self.leaving, share=rest, standby=standby))
        return [*flows, self.coming]


def _is_over(load: float, limit: float) -> bool:
    """A sliver of a demand can hide in the verifier's tolerance."""
    return load > limit * (1 + 1e-9) + 1e-6
