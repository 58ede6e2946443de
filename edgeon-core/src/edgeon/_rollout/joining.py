"""From plans that were made apart to a rollout."""

from collections.abc import Sequence

import attrs
import numpy as np

from edgeon._model.solution import Assignment, Solution, Standby
from edgeon._plugins.honouring import unhonoured
from edgeon._problem.arrays import Ints
from edgeon._rollout.funding import funded_states
from edgeon._rollout.session import RolloutSession
from edgeon._rollout.timetable import excess
from edgeon._verify.verifier import verify

Drafts = Sequence[Solution | None]


def needs_of(session: RolloutSession, plans: Drafts) -> list[Ints]:
    """A plugin may have its reasons for an idle site."""

    def needs(plan: Solution) -> Ints:
        rows: list[Assignment | Standby] = list(plan.assignments)
        rows += (row.standby for row in plan.assignments if row.standby)
        sites = plan.sites if session.setup.rules.active else {row.site for row in rows}
        links = set(plan.built_links)
        if links:
            links &= {link for row in rows for link in row.links}
        return session.assets.state_of(sites, links)

    return [0 * session.assets.start if plan is None else needs(plan) for plan in plans]


def joined(
    session: RolloutSession,
    drafts: Drafts,
    seconds: float | None,
    first: int = 0,
    *,
    afresh: bool = False,
) -> list[Solution] | None:
    """The periods before `first` stay. A later one is searched again if its draft cannot follow.

    `afresh` searches all but the first again, so that each knows its homes.
    """
    spec, assets = session.spec, session.assets
    plans, needs = [plan for plan in drafts[:first] if plan], needs_of(session, drafts)
    before = session.state_of(plans[-1]) if plans else assets.start
    states = funded_states(spec, assets, needs, first, before, seconds)
    for period in range(first, len(spec)):
        draft, plan = drafts[period], None
        may_stay = not (afresh and plans) and not excess(spec, assets, before, states)[0].any()
        if draft is not None and may_stay:
            plan = rebuilt(session, period, draft, states[0])
        if plan is None:
            question = session.questions.on_top(period, before, needs)
            last = plans[-1] if plans else None
            if (draft := session.search(period, question, seconds, draft, last)) is None:
                return None
            needs[period] = needs_of(session, [draft])[0]
            states = funded_states(spec, assets, needs, period, before, seconds)
            if not excess(spec, assets, before, states)[0].any():
                plan = rebuilt(session, period, draft, states[0])
            if plan is None:
                if (plan := with_links_of(session, period, draft, before)) is None:
                    return None
                states[1:] = funded_states(
                    spec, assets, needs, period + 1, session.state_of(plan), seconds
                )
        plans.append(plan)
        before, states = session.state_of(plan), states[1:]
    return plans


def with_links_of(
    session: RolloutSession, period: int, plan: Solution, before: Ints
) -> Solution | None:
    """A search lists only the links that it uses, and built ones stay."""
    state, links = session.state_of(plan), slice(session.assets.hosts, None)
    state[links] = np.maximum(state[links], before[links])
    return rebuilt(session, period, plan, state)


def rebuilt(session: RolloutSession, period: int, plan: Solution, state: Ints) -> Solution | None:
    """A verified plan on other sites and links, if it is valid there."""
    if (session.state_of(plan) == state).all():
        return plan
    rules, hosts = session.setup.rules, slice(session.assets.hosts)
    # Only the explorer knows whether a rule that the verifier cannot check allows other sites.
    if unhonoured(None, rules) and (session.state_of(plan)[hosts] != state[hosts]).any():
        return None
    return checked(session, period, session.assets.moved(plan, state))


def checked(session: RolloutSession, period: int, plan: Solution) -> Solution | None:
    verdict = verify(session.spec.periods[period].scenario, plan, session.setup.rules)
    return attrs.evolve(plan, metrics=verdict.metrics) if verdict else None
