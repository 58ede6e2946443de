"""Why a demand goes where it does."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from edgeon._analysis.finished_plan import FinishedPlan
from edgeon._model.rows import Demand
from edgeon._placement.placement import Placement
from edgeon._problem.reach import Reach
from edgeon._problem.routing_parameters import RoutingParameters
from edgeon._solve.naming import to_plan

_NEAREST_SHOWN, _OPEN_SHOWN, _NODES_SEARCHED = 3, 4, 3000


def explain_demand(plan: FinishedPlan, demand: Demand) -> Iterator[str]:
    scenario, copies = plan.scenario, 1 + demand.backups
    yield (
        f"Demand {demand.id!r} at {scenario.node[demand.node].name} needs {copies} × "
        f"({demand.compute:g} compute, {demand.network:g} network) within "
        f"{scenario.delay_limit(demand):g} ms."
    )
    flows = [flow for flow in plan.verdict.flows if flow.demand.id == demand.id]
    for flow in sorted(flows, key=lambda flow: flow.delay_ms):
        route = " > ".join(scenario.node[node].name for node in flow.nodes)
        where = f"over {route}" if flow.links else "at its own node"
        sent = f"{100 * flow.share:.3g}% of a copy goes to site {flow.site.id!r}"
        yield f"{sent}, {where}, in {flow.delay_ms:.3g} ms."
    if lack := plan.verdict.metrics.unserved.get(demand.id):
        yield f"{lack:.3g} copies stay unserved, at a penalty of {demand.penalty or 0:,.0f} each."
    if others := list(_other_sites(plan, scenario.demands.index(demand))):
        yield "The other sites near it:"
        yield from others


def _other_sites(plan: FinishedPlan, number: int) -> Iterator[str]:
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
            place = scenario.node[row.node].name
            yield f"- {row.id!r} at {place}, {delay:.3g} ms away, {reason}."
            if shown_open >= _OPEN_SHOWN or (too_far and is_open):
                return


def _why_not(plan: FinishedPlan, placement: Placement, number: int, site: int) -> str:
    scenario, rules = plan.scenario, plan.rules
    demand, row = scenario.demands[number], scenario.sites[site]
    if row.status == "forbidden":
        return "is forbidden"
    if reason := rules.site_veto(scenario, row) or rules.assignment_veto(scenario, demand, row):
        return f"is ruled out: {reason}"
    if not placement.is_open(site):
        return "is not open"
    compute, network = (round(free, 6) + 0 for free in placement.room(site))
    room = f"{compute:.4g} compute and {network:.4g} network free"
    wanted = 1e-3 if scenario.settings.split else 1.0
    if compute < wanted * demand.compute - 1e-6 or network < wanted * demand.network - 1e-6:
        return f"is too full, with {room}" if compute + network > 1e-6 else "is full"
    change = _change_if_moved(plan, placement, number, site)
    if change is None:
        return f"has {room}, but no route there is allowed, in time and free"
    if abs(change) < 1e-9:
        return f"has {room}, and would score the same"
    if change < 0:
        return f"has {room}, and would lower the score by {-change:.3g} a copy"
    return f"has {room}, but would add {change:.3g} a copy to the score"


def _change_if_moved(
    plan: FinishedPlan, placement: Placement, demand: int, site: int
) -> float | None:
    """Per copy, against its dearest flow, or against the penalty if it is short."""
    whole = placement.plan()
    own = whole.take(np.flatnonzero(whole.routes.demand == demand))
    placement.begin()
    now = float(plan.problem.demands.penalty[demand])
    if not placement.missing(demand):
        scores = own.routes.score(plan.problem)
        now = float(scores.max())
        placement.release(demand, int(own.routes.site[scores.argmax()]))
    before = placement.score
    share = placement.assign(demand, site)
    change = (placement.score - before) / share - now if share else None
    placement.undo()
    return change
