"""Why a demand does not use the other sites near it."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from edgeon._analysis.finished_plan import FinishedPlan
from edgeon._model.rows import Demand, Site
from edgeon._placement.placement import Placement
from edgeon._problem.reach import Reach
from edgeon._problem.routing_parameters import RoutingParameters
from edgeon._solve.naming import to_plan

_NEAREST_SHOWN, _OPEN_SHOWN, _NODES_SEARCHED = 3, 4, 3000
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
    compute, network = (round(free, 6) + 0 for free in placement.room(site))
    room = f"{compute:.4g} compute and {network:.4g} network free"
    wanted = 1e-3 if scenario.settings.split else 1.0
    if compute < wanted * demand.compute - 1e-6 or network < wanted * demand.network - 1e-6:
        return f"is too full, with {room}" if compute + network > 1e-6 else "is full"
    if (change := _change_if_moved(plan, placement, number, site)) is None:
        return f"has {room}, but {next(_obstacles(plan, placement, demand, row, wanted))}"
    return f"has {room}, {_effect(plan, change)}"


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


def _obstacles(
    plan: FinishedPlan, placement: Placement, demand: Demand, site: Site, wanted: float
) -> Iterator[str]:
    """What may keep a demand from an open site with room, the surest first."""
    scenario, loads = plan.scenario, plan.verdict.loads
    for name, need in demand.resources.items():
        free = site.resources.get(name, 0.0) - loads.resources.get((site.id, name), 0.0)
        if free < wanted * need - 1e-6:
            yield f"only {round(free, 6) + 0:.4g} {name}"
    staying = dict(loads.copies.get(demand.id, {}))
    left = _site_to_leave(plan, placement, scenario.demands.index(demand))
    left_id = "" if left is None else scenario.sites[left].id
    freed = staying.pop(left_id, 0.0)
    for limit, total in plan.load_limits:
        weight = wanted * limit.sites.get(site.id, 0.0) - freed * limit.sites.get(left_id, 0.0)
        if total + weight * limit.amount(demand) > limit.at_most + 1e-6:
            yield f"{limit.name} is at {total:,.6g} of {limit.at_most:,.6g}"
    if demand.backups:
        risks = {risk for other in staying for risk in _risks(plan, scenario.site[other])}
        for risk in sorted(risks & _risks(plan, site)):
            yield f"it shares the risk {risk!r} with another copy"
        if demand.protection != "site" and staying:
            apart = f"shares no {demand.protection} or risk with the other copies"
            yield f"no route there that is in time and free {apart}"
    yield "no route there is allowed, in time and free"


def _risks(plan: FinishedPlan, site: Site) -> set[str]:
    return {*site.risks, *plan.scenario.node[site.node].risks}


def _site_to_leave(plan: FinishedPlan, placement: Placement, demand: int) -> int | None:
    """That of its dearest flow; none if it is short."""
    if placement.missing(demand):
        return None
    whole = placement.plan()
    own = whole.take(np.flatnonzero(whole.routes.demand == demand))
    return int(own.routes.site[own.routes.score(plan.problem).argmax()])


def _change_if_moved(
    plan: FinishedPlan, placement: Placement, demand: int, site: int
) -> float | None:
    """Per copy, against its dearest flow, or against the penalty if it is short."""
    left, start = _site_to_leave(plan, placement, demand), placement.score
    placement.begin()
    now = np.inf if plan.objective == "coverage" else float(plan.problem.demands.penalty[demand])
    if left is not None:
        placement.release(demand, left)
        now = (start - placement.score) / (placement.missing(demand) or 1.0)
    before = placement.score
    share = placement.assign(demand, site)
    change = (placement.score - before) / share - now if share else None
    placement.undo()
    return change
