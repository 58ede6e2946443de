"""One period of a rollout on top of the one before, as its map shows it."""

import attrs

from edgeon._analysis.growth import grow
from edgeon._input.document import scenario_hash
from edgeon._model.rollout import Rollout
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Objective, Solution
from edgeon._plugins.rules import Rules
from edgeon._verify.pricing import opening_cost
from edgeon._verify.verifier import verify


def as_it_stands(rollout: Rollout, at: int) -> tuple[Scenario, Solution]:
    """What earlier periods built exists, and its own works cost what the rollout pays for them."""
    period = rollout.periods[at]
    kept = grow(period.scenario, keep=_bare(rollout.periods[at - 1].plan) if at else None)
    paid = {work.id: work.cost for work in period.works if work.action == "enlarge"}
    sites = [
        attrs.evolve(s, fixed_cost=max(0.0, s.fixed_cost + paid[s.id] - opening_cost(kept, s)))
        if s.id in paid
        else s
        for s in kept.sites
    ]
    scenario = attrs.evolve(
        kept,
        name=f"{kept.name}, year {period.id}",
        sites=sites,
        settings=attrs.evolve(kept.settings, budget=None),
    )
    laid = tuple(work.id for work in period.works if work.action == "lay")
    plan = attrs.evolve(period.plan, built_links=laid, scenario_hash=scenario_hash(scenario))
    verdict, charges = verify(scenario, plan, Rules()), plan.metrics.costs.plugins
    metrics = attrs.evolve(
        verdict.metrics,
        cost=verdict.metrics.cost + sum(charges.values()),
        costs=attrs.evolve(verdict.metrics.costs, plugins=charges),
    )
    objective = Objective(name="cost", value=metrics.cost)
    return scenario, attrs.evolve(plan, score=verdict.score, metrics=metrics, objective=objective)


def _bare(plan: Solution) -> Solution:
    """Without its hash, which is of another period's demands."""
    return Solution(sites=plan.sites, assignments=(), built_links=plan.built_links)
