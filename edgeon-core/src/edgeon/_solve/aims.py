"""Each objective as the score of a Problem, and as a second search that breaks its ties."""

import attrs
import numpy as np

from edgeon._model.objectives import coverage_weights
from edgeon._model.scenario import Scenario
from edgeon._model.settings import Weights
from edgeon._model.solution import Solution
from edgeon._problem.arrays import Floats
from edgeon._problem.question import Question
from edgeon._verify.pricing import cost_scale

_COST, _SITES, _NOTHING = Weights(1, 0, 0), Weights(0, 1, 0), Weights(0, 0, 0)
# Coverage and delay are scaled to about this score, as solvers' tolerances are absolute.
_SCORE = 100.0
# When cost breaks ties, the objective outweighs it so many times.
_LEAD = 1e4


@attrs.frozen
class Aim:
    """The objective's value is `unit` × (the Problem's score + `offset`)."""

    question: Question
    unit: float = 1.0
    offset: float = 0.0
    is_count: bool = False

    def value(self, score: float) -> float:
        return self.unit * (score + self.offset)


def first_aim(scenario: Scenario, name: str, column: str | None, pins: Question) -> Aim:
    if name == "cost":
        return Aim(attrs.evolve(pins, weights=_COST), cost_scale(scenario))
    if name == "sites":
        return Aim(attrs.evolve(pins, weights=_SITES), is_count=True)
    if name == "coverage":
        question = attrs.evolve(pins, weights=_NOTHING, per_copy_unserved=_worth(scenario, column))
        return Aim(question, -1 / _SCORE, -_SCORE)
    return _least_delay(scenario, pins) if name == "delay" else Aim(pins)


def tie_break(scenario: Scenario, first: Aim, plan: Solution) -> Aim | None:
    """Least cost, among the plans that are as good as this one."""
    if plan.objective is None or plan.objective.name == "cost":
        return None
    question, scale = attrs.evolve(first.question, weights=_COST), cost_scale(scenario)
    if plan.objective.name == "sites":
        return Aim(attrs.evolve(question, most_sites=len(plan.sites)), scale)
    assert question.per_copy_unserved is not None
    achieved = abs(plan.objective.value / first.unit) or _SCORE
    lead = _LEAD * (abs(plan.metrics.spending) / scale or 1.0) / achieved
    unserved = question.per_copy_unserved * lead
    if plan.objective.name == "coverage":
        is_served = np.array([d.id not in plan.metrics.unserved for d in scenario.demands])
        unserved[is_served & (unserved > 0)] = np.inf
    question = attrs.evolve(question, per_copy_unserved=unserved)
    return Aim(attrs.evolve(question, per_delay=question.per_delay * lead))


def _worth(scenario: Scenario, column: str | None) -> Floats:
    weights = np.array(coverage_weights(scenario, column))
    return np.asarray(_SCORE * weights / weights.sum() / [1 + d.backups for d in scenario.demands])


def _least_delay(scenario: Scenario, pins: Question) -> Aim:
    """Routes do not pay for their first node, so that is the offset."""
    rows = [
        (
            d.network,
            1 + d.backups - d.has_standby,
            scenario.node[d.node].processing_delay_ms,
            scenario.delay_limit(d),
        )
        for d in scenario.demands
    ]
    traffic, copies, own, limit = np.array(rows, np.float64).reshape(-1, 4).T
    rate = _SCORE / (float(traffic * copies @ limit) or 1.0)
    is_due = [demand.penalty is None for demand in scenario.demands]
    # A limit below the first node's own delay admits no route, so that copy's score is fixed too.
    own = np.minimum(own, limit)
    unserved = np.where(is_due, np.inf, rate * traffic * (limit - own))
    question = attrs.evolve(
        pins, weights=_NOTHING, per_copy_unserved=unserved, counts_standbys=False, per_delay=rate
    )
    total = float(traffic @ copies) or 1.0
    return Aim(question, 1 / rate / total, rate * float(traffic * copies @ own))
