"""From plans that were made apart to a rollout."""

from collections.abc import Sequence

import attrs
import numpy as np

from edgeon._model.solution import Solution
from edgeon._plugins.honouring import unhonoured
from edgeon._problem.arrays import Ints
from edgeon._rollout.desk import Desk
from edgeon._rollout.funding import funded_states
from edgeon._rollout.timetable import overspending
from edgeon._verify.verifier import verify

Drafts = Sequence[Solution | None]


def needs_of(desk: Desk, plans: Drafts) -> list[Ints]:
    """A plugin may have its reasons for an idle site."""

    def needs(plan: Solution) -> Ints:
        sites = plan.sites if desk.setup.rules.active else {row.site for row in plan.assignments}
        links = set(plan.built_links)
        if links:
            links &= {link for row in plan.assignments for link in row.links}
        return desk.ladders.state_of(sites, links)

    return [0 * desk.ladders.start if plan is None else needs(plan) for plan in plans]


def joined(
    desk: Desk, drafts: Drafts, seconds: float | None, first: int = 0
) -> list[Solution] | None:
    """The periods before `first` stay. A later one is searched again if its draft cannot follow."""
    brief, ladders = desk.brief, desk.ladders
    plans, needs = [plan for plan in drafts[:first] if plan], needs_of(desk, drafts)
    before = desk.state_of(plans[-1]) if plans else ladders.start
    states = funded_states(brief, ladders, needs, first, before, seconds)
    for period in range(first, len(brief)):
        draft, plan = drafts[period], None
        if draft is not None and not overspending(brief, ladders, before, states)[0]:
            plan = rebuilt(desk, period, draft, states[0])
        if plan is None:
            question = desk.questions.on_top(period, before, needs)
            if (draft := desk.search(period, question, seconds, draft)) is None:
                return None
            needs[period] = needs_of(desk, [draft])[0]
            states = funded_states(brief, ladders, needs, period, before, seconds)
            if not overspending(brief, ladders, before, states)[0]:
                plan = rebuilt(desk, period, draft, states[0])
            if plan is None:
                if (plan := with_links_of(desk, period, draft, before)) is None:
                    return None
                states[1:] = funded_states(
                    brief, ladders, needs, period + 1, desk.state_of(plan), seconds
                )
        plans.append(plan)
        before, states = desk.state_of(plan), states[1:]
    return plans


def with_links_of(desk: Desk, period: int, plan: Solution, before: Ints) -> Solution | None:
    """A search lists only the links that it uses, and built ones stay."""
    state, links = desk.state_of(plan), slice(desk.ladders.hosts, None)
    state[links] = np.maximum(state[links], before[links])
    return rebuilt(desk, period, plan, state)


def rebuilt(desk: Desk, period: int, plan: Solution, state: Ints) -> Solution | None:
    """A verified plan on other sites and links, if it is valid there."""
    if (desk.state_of(plan) == state).all():
        return plan
    rules, hosts = desk.setup.rules, slice(desk.ladders.hosts)
    # Only the explorer knows whether a rule that the verifier cannot check allows other sites.
    if unhonoured(None, rules) and (desk.state_of(plan)[hosts] != state[hosts]).any():
        return None
    return checked(desk, period, desk.ladders.moved(plan, state))


def checked(desk: Desk, period: int, plan: Solution) -> Solution | None:
    verdict = verify(desk.brief.periods[period].scenario, plan, desk.setup.rules)
    return attrs.evolve(plan, metrics=verdict.metrics) if verdict else None
