"""The ways through the periods. Each gives every search `seconds`, or its own schedule."""

from collections.abc import Iterable

import numpy as np

from edgeon._model.solution import Solution
from edgeon._problem.arrays import Floats
from edgeon._rollout.joining import joined, needs_of, with_links_of
from edgeon._rollout.session import RolloutSession

# The busiest period decides most, so its searches get so many times as long.
BUSIEST = 3.0
# The most that a retry moves prices, as logarithms.
_NOISE, _BONUS = 0.15, 0.4


def year_by_year(session: RolloutSession, seconds: float | None) -> None:
    """Each period at least cost on top of the last, as if it were the final one."""
    session.stage, before = "year by year", session.assets.start
    plans: list[Solution] = []
    for period in range(len(session.spec)):
        # Starting from the last plan spares moves.
        last = plans[-1] if plans and session.spec.has_moves else None
        plan = session.search(period, session.questions.on_top(period, before), seconds, last, last)
        if plan is None or (plan := with_links_of(session, period, plan, before)) is None:
            return
        plans.append(plan)
        before = session.state_of(plan)
    if np.isfinite(total := session.total_of(plans)):
        session.year_by_year = total
        session.offer(plans)


def backwards(
    session: RolloutSession, seconds: float | None, lead: float = 1.0, tilt: Floats | float = 1.0
) -> list[Solution] | None:
    """The busiest period for the traffic of all, and then each earlier one towards the next."""
    spec, questions, session.stage = session.spec, session.questions, "looking ahead"
    busiest = spec.busiest
    drafts: list[Solution | None] = [None] * len(spec)
    question = questions.for_all(busiest, lead, tilt)
    today = {demand.id: demand.home for demand in spec.periods[0].scenario.demands}
    plan = session.search(busiest, question, _time_of(session, busiest, seconds), near=today)
    if plan is None:
        session.has_looked_ahead = True
        return None
    drafts[busiest] = plan
    for period in reversed(range(busiest)):
        question = questions.before_later(period, needs_of(session, drafts))
        drafts[period] = session.search(period, question, seconds, near=drafts[period + 1])
    session.offer(plans := joined(session, drafts, seconds))
    session.has_looked_ahead = True
    if plans and spec.has_moves and (other := joined(session, plans, seconds, afresh=True)):
        session.offer(plans := min(plans, other, key=session.total_of))
    return plans


def revised(
    session: RolloutSession, plans: list[Solution], seconds: float | None, periods: Iterable[int]
) -> list[Solution]:
    """Each period again, on top of the one before and with the later ones in view."""
    session.stage = "revising"
    for period in periods:
        before = session.state_of(plans[period - 1]) if period else session.assets.start
        question = session.questions.on_top(period, before, needs_of(session, plans))
        own = _time_of(session, period, seconds)
        near = plans[period - 1 if period else min(1, len(plans) - 1)]
        if (plan := session.search(period, question, own, plans[period], near)) is None:
            continue
        other = joined(session, [*plans[:period], plan, *plans[period + 1 :]], seconds, period)
        if other is not None and session.total_of(other) < session.total_of(plans):
            session.offer(plans := other)
    return plans


def find_period_bounds(
    session: RolloutSession, seconds: float | None, periods: Iterable[int]
) -> None:
    """Raise these periods' terms of the bound."""
    session.stage = "finding a bound"
    for period in periods:
        own = _time_of(session, period, seconds)
        if (plan := session.search(period, session.questions.term(period), own)) is not None:
            session.preferred_states[period] = session.state_of(plan)
            if plan.objective and plan.objective.bound is not None:
                session.claim_period_bound(
                    period, session.spec.discounts[period] * plan.objective.bound
                )


def try_again(session: RolloutSession, seconds: float | None) -> None:
    """Another rollout, whose busiest period leans towards what the others want, or the best has."""
    rng, assets = session.rng, session.assets
    states = (
        session.preferred_states
        if rng.random() < 0.5 or not session.best
        else map(session.state_of, session.best)
    )
    wanted = np.mean([state > 0 for state in states], axis=0)
    noise = rng.normal(0, _NOISE * rng.random(), len(assets.all))
    tilt = np.exp(noise - _BONUS * rng.random() * (wanted - 0.3))
    if plans := backwards(session, seconds, rng.uniform(0.4, 1.2), tilt[:, None]):
        revised(session, plans, seconds, reversed(range(len(plans))))


def _time_of(session: RolloutSession, period: int, seconds: float | None) -> float | None:
    return seconds and seconds * (BUSIEST if period == session.spec.busiest else 1)
