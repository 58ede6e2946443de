"""Among routes that cost a demand the same, prefer those of a start, and then the quickest."""

from collections.abc import Callable

import attrs
import numpy as np

from edgeon._bound.multipliers import Multipliers
from edgeon._bound.pricer import Pricer
from edgeon._problem.arrays import Floats, Ragged, incidence, ragged
from edgeon._problem.constraints import Constraints
from edgeon._problem.hosts import HostTable
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Problem
from edgeon._problem.region import Region
from edgeon._problem.routes import Routes
from edgeon._routed.annealer import Annealer
from edgeon._routed.pool import Pool
from edgeon._routed.rebalance import as_built, rebalanced, standing

_HOSTS, _MOSTLY_DISTINCT = 6, 0.5


def may_have_ties(problem: Problem) -> bool:
    """Not where links mostly differ in cost, and none is free."""
    score = problem.arcs.score[::2]
    return bool(
        (score == 0).any() or len(np.unique(score)) <= max(_MOSTLY_DISTINCT * len(score), 20)
    )


def with_ties_broken(
    problem: Problem,
    plan: Plan,
    start: Plan | None,
    length: Floats,
    rng: np.random.Generator,
    should_stop: Callable[[], bool],
) -> Plan:
    """A plan with the same sites and no higher score. `length` is by arc: delay, or its like."""
    demands, count = problem.demands, len(problem.demands.node)
    if not len(plan.share) or (near := _nearest(problem, plan, length, should_stop)) is None:
        return plan
    known = start.routes if start else Routes.none()
    known = known.take(np.flatnonzero(known.are_allowed(problem)))
    routes, own = standing(problem, plan, known + near), plan.routes.score(problem)
    least, most = np.full((2, count), [[np.inf], [-np.inf]])
    np.minimum.at(least, plan.routes.demand, own)
    np.maximum.at(most, plan.routes.demand, own)
    slack = 1e-12 * abs(own).max()
    is_free = (most <= least + slack) & (plan.unserved(problem) < 1e-9)
    is_tied = is_free[routes.demand] & (abs(routes.score(problem) - least[routes.demand]) <= slack)
    routes = routes.take(np.flatnonzero(is_tied))
    choices = np.bincount((routes + plan.routes).distinct().demand, minlength=count)
    free = np.flatnonzero(is_free & (choices > demands.copies))
    if not len(free):
        return plan

    # Each copy now costs its delay, and leaving the start's site more than any delay.
    kept = incidence(known.demand, known.site, count, len(problem.sites.node)).sign()
    delays = as_built(problem, plan)
    traffic, sites = demands.traffic + 1e-9, delays.sites
    typical = (
        traffic[plan.routes.demand] * plan.share @ plan.routes.delay(problem) / len(plan.sites)
    )
    delays = attrs.evolve(
        delays,
        arcs=attrs.evolve(problem.arcs, score=length),
        sites=attrs.evolve(
            sites,
            score=0 * sites.score + typical,
            compute_credit=0 * sites.score,
            network_credit=0 * sites.score,
        ),
        demands=attrs.evolve(
            demands,
            move_score=None,
            penalty=np.where(is_free, np.inf, 0.0),
            site_rules=Ragged.of(kept * -(traffic * demands.delay_limit)[:, None])
            if start
            else ragged([{}] * count),
        ),
    )
    region = Region(delays, plan, free, problem.arcs.head[routes.arcs])
    part, routes = region.problem, region.inward(routes)
    if problem.split:
        routes = routes.take(np.lexsort((routes.score(part), routes.demand)))
        better = rebalanced(part, region.plan, routes, rng, should_stop)
    else:
        annealer = Annealer(
            Pool.among(part, region.plan, routes + region.plan.routes), region.plan, rng
        )
        annealer.repack(1.0)
        better = attrs.evolve(annealer.plan(), sites=region.plan.sites)
    is_better = better.score(part) < region.plan.score(part) - 1e-9 * typical
    return region.merged(plan, better) if is_better and better.fits(part) else plan


def _nearest(
    problem: Problem, plan: Plan, length: Floats, should_stop: Callable[[], bool]
) -> Routes | None:
    """The cheapest and then quickest route to each demand's nearest open sites."""
    built, arcs = as_built(problem, plan), problem.arcs
    tie_break = (
        1e-7 * arcs.score[arcs.score > 0].min(initial=1.0) / (length.max(initial=0.0) or 1.0)
    )
    built = attrs.evolve(built, arcs=attrs.evolve(arcs, score=arcs.score + tie_break * length))
    dearest = np.zeros(len(problem.demands.node))
    rules = problem._rule_score(plan.routes.demand, plan.routes.site)
    np.maximum.at(dearest, plan.routes.demand, plan.routes._transport(built) + np.maximum(rules, 0))
    pricer = Pricer(Constraints(built), HostTable.of(built))
    unbuilt = np.delete(problem.candidates.link, plan.built(problem))
    pricer.quote(
        Multipliers(dearest),
        np.zeros((len(built.sites.node), len(built.capacities.amounts))),
        unbuilt,
    )
    # A demand may have to go a little further, to make room for one that gains more.
    margin = (
        tie_break * problem.demands.traffic * 2 * float(np.median(plan.routes.delay(problem)))
        + 1e-300
    )
    return pricer.price(margin, _HOSTS + int(problem.demands.copies.max()), should_stop)
