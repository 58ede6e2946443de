"""Open sites and build links until every standby has room."""

from typing import NamedTuple

import attrs
import numpy as np

from edgeon._finish.reserves import Reserve
from edgeon._finish.shortages import reserves_for, with_purchases
from edgeon._finish.standbys import Covered, covered
from edgeon._problem.additions import UNPROTECTED
from edgeon._problem.arrays import Ints, rank_in_group
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Problem
from edgeon._reduction.expansion import fitted

_MOST_ROUNDS, _PATIENCE = 60, 6
_FIRST_ATTEMPTS, _ATTEMPTS = 5, 2


class Finished(NamedTuple):
    plan: Plan | None
    """The cheapest on the way, of those that have the standbys that they must."""
    reserves: list[Reserve]
    """What the draft should have kept free."""
    work: float


def with_standbys(problem: Problem, draft: Plan, *, may_change: bool) -> Finished:
    built, best, least, stale = draft.built(problem), None, np.inf, 0
    urgency = np.zeros(len(problem.demands.node))
    drafted, found = draft.sites, covered(problem, draft, built, urgency, _FIRST_ATTEMPTS)
    reserves, work, fewest = reserves_for(problem, draft, found.shortages), found.work, np.inf
    for _ in range(_MOST_ROUNDS):
        plan, before = _without_idle(problem, found.plan, drafted), least
        if (score := plan.score(problem)) < least:
            best, least = plan, score
        stale = 0 if found.lack.sum() < fewest - 1e-6 else stale + 1
        fewest = min(fewest, found.lack.sum())
        if not found.shortages or not may_change or stale > _PATIENCE or score >= before < np.inf:
            break
        # Where more room did not help, the working route or a link is in the way.
        roomier = with_purchases(problem, draft, found.shortages * (stale % 2 == 0))
        if roomier is draft:
            changed = _with_dedicated_backups(problem, draft, found, built, 4 ** (stale // 2))
            roomier, built = changed or (with_purchases(problem, draft, found.shortages), built)
            if changed is None and roomier is draft:
                break
        draft, found = roomier, covered(problem, roomier, built, urgency, _ATTEMPTS)
        work += found.work
    return Finished(best, reserves, work)


def _without_idle(problem: Problem, plan: Plan, drafted: Ints) -> Plan:
    """Without the sites that were opened for standbys which then went elsewhere."""
    used = np.intersect1d(plan.sites, np.concatenate((drafted, plan._ways().site)))
    leaner = attrs.evolve(plan, sites=used)
    return leaner if len(used) < len(plan.sites) and leaner.fits(problem) else plan


def _with_dedicated_backups(
    problem: Problem, draft: Plan, found: Covered, built: Ints, per_site: int
) -> tuple[Plan, Ints] | None:
    """Give a few of each site's flows a dedicated backup, and keep what that opens and builds."""
    standbys, demands, routes = problem.standbys, problem.demands, draft.routes
    assert standbys is not None
    short = np.flatnonzero(found.lack)
    short = short[np.lexsort((-standbys.penalty[routes.demand[short]], routes.site[short]))]
    chosen = routes.demand[short[rank_in_group(routes.site[short]) < per_site]]
    is_chosen = np.isin(np.arange(len(demands.node)), chosen)

    capacities, protection = problem.capacities, standbys.protection
    left = standbys.whole_capacities(problem) - found.spare
    # A dedicated copy must find room beside the other standbys, and beside all that is at work.
    limit = np.minimum(capacities.limit, np.maximum(left, capacities.peak(draft) * (1 + 1e-9)))
    level = np.where(standbys.is_shared & ~is_chosen, UNPROTECTED, protection.level)
    score = problem.candidates.score.copy()
    score[built] = 0.0
    dedicated = attrs.evolve(
        capacities._resized(problem, limit),
        demands=attrs.evolve(
            demands,
            copies=demands.copies + is_chosen,
            penalty=np.where(is_chosen, standbys.penalty, demands.penalty),
        ),
        candidates=attrs.evolve(problem.candidates, score=score),
        protection=attrs.evolve(protection, level=level),
        standbys=None,
    )
    if (plan := fitted(dedicated, draft, wanting=np.flatnonzero(is_chosen))) is None:
        return None
    # The copy at work stays where it was, unless it stood in the way of any second one.
    is_new = routes.find(plan.routes) < 0
    order = np.lexsort((plan.routes.score(problem), is_new, plan.routes.demand))
    working = plan.take(order)
    demand = working.routes.demand
    before = np.cumsum(working.share) - working.share
    before -= before[np.searchsorted(demand, demand)]
    share = np.where(is_chosen[demand], np.clip(1 - before, 0.0, working.share), working.share)
    working = attrs.evolve(working, share=share).take(np.flatnonzero(share > 1e-9))
    if not working.fits(problem):
        return None
    return working, np.union1d(built, plan.built(problem))
