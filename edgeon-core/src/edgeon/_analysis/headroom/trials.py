"""Plans of the grown scenario, which show that a factor can be had."""

from collections.abc import Iterable

import attrs
import numpy as np

from edgeon._analysis.growth import grow
from edgeon._model.errors import NoPlanError
from edgeon._model.scenario import Scenario
from edgeon._model.settings import Weights
from edgeon._model.solution import Solution
from edgeon._plugins.setup import Setup
from edgeon._problem.compile import compile_problem
from edgeon._problem.folding.columns import floats
from edgeon._problem.plan import Plan
from edgeon._problem.question import Investment, Question
from edgeon._solve.aims import Aim
from edgeon._solve.finishing import Finisher
from edgeon._solve.naming import to_solution
from edgeon._solve.run import Request, run
from edgeon._verify.verifier import verify


@attrs.frozen
class Trials:
    scenario: Scenario
    plan: Solution
    """With its metrics."""
    setup: Setup

    def holds(self, other: Solution, factor: float) -> bool:
        """Whether the verifier passes these shares at that growth, and they serve no less."""
        plan = Solution(
            sites=self.plan.sites, assignments=other.assignments, built_links=self.plan.built_links
        )
        verdict, before = verify(self._grown(factor), plan, self.setup.rules), self.plan.metrics
        lacking = verdict.metrics.unserved.items()
        return bool(verdict) and all(n <= before.unserved.get(d, 0) + 1e-5 for d, n in lacking)

    def search(self, factor: float, seconds: float | None) -> Solution | None:
        """Every plan of the question scores the same, so the search ends with its first."""
        request = Request(
            scenario=self._grown(factor),
            setup=self.setup,
            objective="sites",
            aim=Aim(self._question()),
            time_limit=seconds,
            start=self.plan,
        )
        try:
            found = run(request)
        except NoPlanError:
            return None
        if found.run.ended_by == "interrupt":
            raise KeyboardInterrupt
        return found if self.holds(found, factor) else None

    def mend(self, factor: float, drafts: Iterable[Plan]) -> Solution | None:
        """Move only what no longer fits, and choose the standbys afresh."""
        grown, rules = self._grown(factor), self.setup.rules
        try:
            problem = compile_problem(grown, rules, self.setup.core["route"], self._question())
        except NoPlanError:
            return None
        plans = filter(None, map(Finisher(grown, rules, problem).finished, drafts))
        mended = (to_solution(grown, plan) for plan in plans)
        return next((found for found in mended if self.holds(found, factor)), None)

    def _question(self) -> Question:
        """The plan's sites and links, and no others."""
        scenario, plan = self.scenario, self.plan
        is_open, built = np.isin(list(scenario.site), plan.sites), set(plan.built_links)
        unbuilt = floats(k.status == "candidate" and k.id not in built for k in scenario.links)
        lacking = floats(plan.metrics.unserved.get(d.id, 0) - d.backups for d in scenario.demands)
        return Question(
            weights=Weights(0, 1, 0),
            per_copy_unserved=np.array(
                [
                    np.inf if demand.id not in plan.metrics.unserved else float(lack < 1 - 1e-6)
                    for demand, lack in zip(scenario.demands, lacking, strict=True)
                ]
            ),
            opened=tuple((site,) for site in np.flatnonzero(is_open).tolist()),
            closed=tuple(np.flatnonzero(~is_open).tolist()),
            budget=(Investment(sites=np.zeros(len(is_open)), links=unbuilt), 0.5),
        )

    def _grown(self, factor: float) -> Scenario:
        """A plan for coverage may leave any demand short, which takes a penalty in other plans."""
        grown, short = grow(self.scenario, factor), self.plan.metrics.unserved
        excused = (
            attrs.evolve(d, penalty=0.0) if d.id in short and d.penalty is None else d
            for d in grown.demands
        )
        return attrs.evolve(grown, demands=excused) if short else grown
