"""The parts that the searches of one run share. Each part keeps its own state."""

import math

import attrs
import numpy as np

from edgeon._engine.engine import Engine
from edgeon._finish.reserves import Reserve
from edgeon._model.scenario import Scenario
from edgeon._plugins.setup import Setup
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Floats, Problem
from edgeon._solve.clock import Clock
from edgeon._solve.finishing import Finisher
from edgeon._solve.goal import Goal
from edgeon._solve.incumbent import Incumbent
from edgeon._solve.reporter import Reporter
from edgeon._solve.workshop import Workshop


@attrs.define(kw_only=True, eq=False)
class Session:
    problem: Problem
    setup: Setup
    goal: Goal
    rng: np.random.Generator
    incumbent: Incumbent
    reporter: Reporter
    workshop: Workshop
    finisher: Finisher
    engine: Engine | None = None
    """None where there is no demand, or no site to choose."""
    hint: Floats | None = None
    """How far each site is open, if that is known from elsewhere."""
    has_bounded: bool = False

    @classmethod
    def of(
        cls,
        problem: Problem,
        setup: Setup,
        goal: Goal,
        seed: int,
        incumbent: Incumbent,
        reporter: Reporter,
    ) -> "Session":
        rng = np.random.default_rng(seed)
        workshop = Workshop(problem, setup, rng, incumbent, reporter)
        session = cls(
            problem=problem,
            setup=setup,
            goal=goal,
            rng=rng,
            incumbent=incumbent,
            reporter=reporter,
            workshop=workshop,
            finisher=Finisher(incumbent.scenario, setup.rules, problem),
        )
        workshop.finish = session._take if problem.needs_finishing else None
        if len(problem.demands.node) and problem.sites.allowed.any():
            session.engine = Engine(problem, rng, session, reporter.report)
        return session

    def close(self) -> None:
        """Break the circles of references, so that a series of runs does not pile up arrays."""
        self.workshop.close()
        self.engine = None

    @property
    def scenario(self) -> Scenario:
        return self.incumbent.scenario

    @property
    def clock(self) -> Clock:
        return self.reporter.clock

    @property
    def best(self) -> Plan | None:
        self.workshop.catch_up()
        return self.incumbent.plan()

    @property
    def best_score(self) -> float:
        self.workshop.catch_up()
        return self.incumbent.score

    @property
    def reserves(self) -> list[Reserve]:
        return self.finisher.reserves

    @property
    def latest(self) -> Plan | None:
        return self.finisher.latest

    @property
    def work(self) -> float:
        return self.finisher.work

    def is_done(self) -> bool:
        """Whether the goal is met, or the user has had enough."""
        self.workshop.catch_up()
        self.reporter.report()
        return self.goal.is_met(self.incumbent) or self.clock.interrupted

    def offer(self, plan: Plan) -> bool:
        """Keep a plan that fits all capacities, if it is complete and the best so far."""
        self.workshop.catch_up()
        return self._take(plan)

    def _take(self, plan: Plan) -> bool:
        problem, incumbent = self.problem, self.incumbent
        if problem.needs_finishing:
            # Finishing only adds to a draft's score.
            may_gain = attrs.evolve(plan, standbys=None).score(problem) < incumbent.score
            if not (may_gain or incumbent.is_judged) or not (whole := self.finisher.finished(plan)):
                return False
            plan = whole
        if (plan.unserved(problem)[np.isinf(problem.demands.penalty)] > 5e-7).any():
            return False
        # An explorer that was written for version 1 knows nothing of these.
        if (problem.has_side_rules or len(problem.held_nodes)) and not plan.fits(problem):
            incumbent.refused += 1
            return False
        score = plan.score(problem)
        if incumbent.is_judged:
            money, violations = incumbent.judge(plan)
            score += math.inf if violations else money * problem.score_per_money
        # From now on, Ctrl-C has something to save.
        self.clock.can_wind_up |= math.isfinite(score)
        return incumbent.take(plan, score, self.clock.seconds())

    def claim_bound(self, bound: float) -> None:
        if self.goal.has_bound and math.isfinite(bound):
            known = self.incumbent.bound
            bound = math.ceil(bound - 1e-6) if self.goal.is_count else bound
            self.incumbent.bound = float(bound if known is None else max(bound, known))
