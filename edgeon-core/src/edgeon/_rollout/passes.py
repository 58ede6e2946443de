"""The ways through the periods. Each gives every search `seconds`, or its own schedule."""

from collections.abc import Iterable

import numpy as np

from edgeon._model.solution import Solution
from edgeon._problem.arrays import Floats
from edgeon._rollout.desk import Desk
from edgeon._rollout.joining import joined, needs_of, with_links_of

# The busiest period decides most, so its searches get so many times as long.
BUSIEST = 3.0
# The most that a retry moves prices, as logarithms.
_NOISE, _BONUS = 0.15, 0.4


def year_by_year(desk: Desk, seconds: float | None) -> None:
    """Each period at least cost on top of the last, as if it were the final one."""
    desk.stage, before, plans = "year by year", desk.ladders.start, []
    for period in range(len(desk.brief)):
        plan = desk.search(period, desk.questions.on_top(period, before), seconds)
        if plan is None or (plan := with_links_of(desk, period, plan, before)) is None:
            return
        plans.append(plan)
        before = desk.state_of(plan)
    if np.isfinite(total := desk.total_of(plans)):
        desk.year_by_year = total
        desk.offer(plans)


def backwards(
    desk: Desk, seconds: float | None, lead: float = 1.0, tilt: Floats | float = 1.0
) -> list[Solution] | None:
    """The busiest period for the traffic of all, and then each earlier one towards the next."""
    brief, questions, desk.stage = desk.brief, desk.questions, "looking ahead"
    busiest = brief.busiest
    drafts: list[Solution | None] = [None] * len(brief)
    question = questions.for_all(busiest, lead, tilt)
    if (plan := desk.search(busiest, question, _time_of(desk, busiest, seconds))) is None:
        desk.has_looked_ahead = True
        return None
    drafts[busiest] = plan
    for period in reversed(range(busiest)):
        question = questions.before_later(period, needs_of(desk, drafts))
        drafts[period] = desk.search(period, question, seconds)
    desk.offer(plans := joined(desk, drafts, seconds))
    desk.has_looked_ahead = True
    return plans


def revised(
    desk: Desk, plans: list[Solution], seconds: float | None, periods: Iterable[int]
) -> list[Solution]:
    """Each period again, on top of the one before and with the later ones in view."""
    desk.stage = "revising"
    for period in periods:
        before = desk.state_of(plans[period - 1]) if period else desk.ladders.start
        question = desk.questions.on_top(period, before, needs_of(desk, plans))
        own = _time_of(desk, period, seconds)
        if (plan := desk.search(period, question, own, plans[period])) is None:
            continue
        other = joined(desk, [*plans[:period], plan, *plans[period + 1 :]], seconds, period)
        if other is not None and desk.total_of(other) < desk.total_of(plans):
            desk.offer(plans := other)
    return plans


def find_floors(desk: Desk, seconds: float | None, periods: Iterable[int]) -> None:
    """Raise these periods' terms of the bound."""
    desk.stage = "finding a bound"
    for period in periods:
        own = _time_of(desk, period, seconds)
        if (plan := desk.search(period, desk.questions.term(period), own)) is not None:
            desk.wishes[period] = desk.state_of(plan)
            if plan.objective and plan.objective.bound is not None:
                desk.claim_floor(period, desk.brief.discounts[period] * plan.objective.bound)


def try_again(desk: Desk, seconds: float | None) -> None:
    """Another rollout, whose busiest period leans towards what the others want, or the best has."""
    rng, ladders = desk.rng, desk.ladders
    states = desk.wishes if rng.random() < 0.5 or not desk.best else map(desk.state_of, desk.best)
    wanted = np.mean([state > 0 for state in states], axis=0)
    noise = rng.normal(0, _NOISE * rng.random(), len(ladders.all))
    tilt = np.exp(noise - _BONUS * rng.random() * (wanted - 0.3))
    if plans := backwards(desk, seconds, rng.uniform(0.4, 1.2), tilt[:, None]):
        revised(desk, plans, seconds, reversed(range(len(plans))))


def _time_of(desk: Desk, period: int, seconds: float | None) -> float | None:
    return seconds and seconds * (BUSIEST if period == desk.brief.busiest else 1)
