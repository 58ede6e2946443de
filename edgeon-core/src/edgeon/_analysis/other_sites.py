"""Why a demand does not use the other sites near it."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from edgeon._analysis.finished_plan import FinishedPlan
from edgeon._analysis.obstacles import Reassignment
from edgeon._model.rows import Site
from edgeon._model.wording import amount
from edgeon._placement.placement import Placement
from edgeon._problem.plan import Plan, Routes
from edgeon._problem.reach import Reach
from edgeon._problem.routing_parameters import RoutingParameters
from edgeon._solve.naming import to_plan, to_solution
from edgeon._verify.loads import Capacity, Flow, trace

_NEAREST_SHOWN, _OPEN_SHOWN, _NODES_SEARCHED, _ROUTES_TRIED = 3, 4, 3000, 3
_SLIVER = 1e-3
_MEASURES = {"paper": "the score", "cost": "the cost", "delay": "the mean delay"}


def other_sites(plan: FinishedPlan, number: int) -> Iterator[str]:
    """The few nearest, the nearest open ones, and the first open one that is too far."""
    scenario, problem, demand = plan.scenario, plan.problem, plan.scenario.demands[number]
    placement = Placement(
        scenario, problem, RoutingParameters(), np.random.default_rng(0), lambda _: None
    )
    placement.state.demands.optional[:] = False
    placement.load(to_plan(scenario, plan.solution))
    used, shown, shown_open = plan.verdict.loads.copies.get(demand.id, {}), 0, 0
    nearest = Reach(problem.nodes, problem.arcs).nearest_first(int(problem.demands.node[number]))
    for node, delay in islice(nearest, _NODES_SEARCHED):
        for site in np.flatnonzero(problem.sites.node == node).tolist():
            row, is_open = scenario.sites[site], placement.is_open(site)
            if row.id in used or not (is_open or shown < _NEAREST_SHOWN):
                continue
            shown, shown_open = shown + 1, shown_open + is_open
            too_far = delay > problem.demands.delay_limit[number]
            reason = (
                "is beyond its delay limit" if too_far else _why_not(plan, placement, number, site)
            )
            yield f"- {plan.placed('site', row)}, {delay:.3g} ms away, {reason}."
            if shown_open >= _OPEN_SHOWN or (too_far and is_open):
                return


def _why_not(plan: FinishedPlan, placement: Placement, number: int, site: int) -> str:
    scenario, rules = plan.scenario, plan.rules
    demand, row = scenario.demands[number], scenario.sites[site]
    if row.status == "forbidden":
        return "is forbidden"
    if reason := rules.site_veto(scenario, row) or rules.assignment_veto(scenario, demand, row):
        return f"is ruled out: {reason}"
    if lacks := [n for n, need in demand.resources.items() if need and not row.resources.get(n)]:
        return f"has no {lacks[0]}"
    if not placement.is_open(site):
        return "is pinned closed" if site in plan.aim.question.closed else "is not open"
    leaving = _flow_to_leave(plan, placement, number)
    share = min(_SLIVER, leaving.share if leaving else 1.0) if scenario.settings.split else 1.0
    arrival = Reassignment.of(plan, leaving, Flow(demand, row, share, (), (row.node,), 0.0))
    if obstacle := next(arrival.overfilled(), None):
        return f"lacks room: {obstacle}"
    room = _room(plan, row)
    if obstacle := next(chain(arrival.over_limits(), _shared_risks(plan, arrival)), None):
        return f"has {room}, but {obstacle}"
    change, routes = _change_if_moved(plan, placement, number, site, leaving)
    if change is None:
        routes = placement.routes([number])
    moves = [Reassignment.of(plan, leaving, way) for way in _ways(plan, routes, site, share)]
    blocked = [next(chain(move.overfilled(), move.unguarded()), None) for move in moves]
    if blocked and all(blocked):
        return f"has {room}, but on its best route {blocked[0]}"
    if change is not None:
        return f"has {room}, {_effect(plan, change)}{_home_or_not(plan, arrival)}"
    if demand.protection != "site" and demand.backups and not demand.has_standby:
        apart = f"shares no {demand.protection} or risk with the other copies"
        return f"has {room}, but no route there that is in time and free {apart}"
    return f"has {room}, but no route there is allowed, in time and free"


def _room(plan: FinishedPlan, site: Site) -> str:
    scenario, loads, ceiling = plan.scenario, plan.verdict.loads, plan.scenario.ceiling(site)
    both = Capacity("compute", site.id), Capacity("network", site.id)
    free = (max(0.0, (own.size(scenario) or 0.0) * ceiling - loads.peak(own)) for own in both)
    room = "{} compute and {} network free".format(*(amount(round(n, 6)) for n in free))
    varies = any(own in loads.busy_hours for own in both)
    return room + " below its ceiling" * (ceiling < 1) + " in its busy hour" * varies


def _ways(plan: FinishedPlan, routes: Routes, site: int, share: float) -> list[Flow]:
    """The first few of the routes that lead to the site."""
    routes = routes.take(np.flatnonzero(routes.site == site)[:_ROUTES_TRIED])
    only = Plan(sites=np.array([site]), routes=routes, share=np.full(len(routes), share))
    ways = (trace(plan.scenario, row) for row in to_solution(plan.scenario, only).assignments)
    return [way for way in ways if isinstance(way, Flow)]


def _home_or_not(plan: FinishedPlan, move: Reassignment) -> str:
    demand = move.coming.demand
    price = plan.scenario.move_cost(demand)
    if not price or plan.yardstick == "delay":
        return ""
    if move.coming.site.node == demand.home:
        return f", with {plan.money(price)} saved by staying at its home"
    is_home = move.leaving is not None and move.leaving.site.node == demand.home
    return f", with {plan.money(price)} for leaving its home" * is_home


def _effect(plan: FinishedPlan, change: float) -> str:
    measure, size = _MEASURES[plan.yardstick], abs(change) * plan.aim.unit
    figure = plan.money(size) if plan.yardstick == "cost" else f"{size:.3g}"
    figure += " ms" * (plan.yardstick == "delay")
    if abs(change) < 1e-9:
        return f"and would leave {measure} the same"
    if change == -np.inf:
        return "and could serve more of it"
    if change < 0:
        return f"and would lower {measure} by {figure} a copy"
    return f"but would add {figure} a copy to {measure}"


def _shared_risks(plan: FinishedPlan, move: Reassignment) -> Iterator[str]:
    def risks(site: Site) -> set[str]:
        return {*site.risks, *plan.scenario.node[site.node].risks}

    demand, left = move.coming.demand, move.leaving and move.leaving.site
    if standby := move.coming.standby:
        others, whose = [standby.site], "its standby"
    else:
        staying = plan.verdict.loads.copies.get(demand.id, {}) if demand.backups else {}
        others = [plan.scenario.site[site] for site in staying if not demand.has_standby]
        others, whose = [site for site in others if site is not left], "another copy"
    for risk in sorted(risks(move.coming.site) & set().union(*map(risks, others))):
        yield f"it shares the risk {risk!r} with {whose}"


def _flow_to_leave(plan: FinishedPlan, placement: Placement, demand: int) -> Flow | None:
    """One at the site of its dearest flow; none if it is short."""
    if placement.missing(demand):
        return None
    whole = placement.plan()
    own = whole.routes.take(np.flatnonzero(whole.routes.demand == demand))
    site = plan.scenario.sites[own.site[own.score(plan.problem).argmax()]]
    row = plan.scenario.demands[demand]
    return next(flow for flow in plan.verdict.flows if flow.demand is row and flow.site is site)


def _change_if_moved(
    plan: FinishedPlan, placement: Placement, demand: int, site: int, leaving: Flow | None
) -> tuple[float | None, Routes]:
    """Per copy, against its dearest flow or else its penalty; and the demand's routes then."""
    start = placement.score
    placement.begin()
    now = np.inf if plan.objective == "coverage" else float(plan.problem.demands.penalty[demand])
    if leaving is not None:
        placement.release(demand, plan.scenario.sites.index(leaving.site))
        now = (start - placement.score) / (placement.missing(demand) or 1.0)
    before = placement.score
    share = placement.assign(demand, site)
    change = (placement.score - before) / share - now if share else None
    routes = placement.plan().routes
    placement.undo()
    return change, routes.take(np.flatnonzero(routes.demand == demand))
