"""Move routes and plans in and out of a state, which keeps its routes as a tree."""

from typing import Any

import numpy as np

from edgeon._native.bundle import Bundle
from edgeon._placement.build import ROUTE_COLUMNS
from edgeon._placement.kernels.listing import (
    load_flows,
)
from edgeon._placement.kernels.state import NONE, Flows, State
from edgeon._problem.plan import Plan, Routes
from edgeon._problem.problem import Flags, Floats, Ints, Problem

_Numbers = np.typing.NDArray[np.signedinteger[Any]]


def load_plan(state: State, problem: Problem, plan: Plan) -> None:
    """Place what fits of the plan's flows, in their order."""
    plan = plan.take(np.flatnonzero(plan.routes.are_allowed(problem)))
    reserve(state.routes, ROUTE_COLUMNS, state.routes.count, len(plan.routes.arcs) + 100_000)
    load_routes(state, plan.routes, plan.share)


def plan_of(state: State, is_open: Flags, flows: Flows) -> Plan:
    live = np.flatnonzero(flows.share[: flows.used])
    live = live[np.lexsort((flows.route[live], flows.site[live], flows.demand[live]))]
    routes = spell_out(state, flows.demand[live], flows.site[live], flows.route[live])
    return Plan(sites=np.flatnonzero(is_open), routes=routes, share=flows.share[live])


def load_routes(state: State, routes: Routes, share: Floats) -> Ints:
    ends = np.zeros(len(routes), np.int64)
    demand, site, start, arcs = (
        np.array(c, np.int64) for c in (routes.demand, routes.site, routes.start, routes.arcs)
    )
    load_flows(state, demand, site, start, arcs, np.array(share, np.float64), ends)
    return ends


def reserve(table: Bundle, columns: tuple[str, ...], used: int, more: int) -> None:
    for name in columns:
        if len(old := getattr(table, name)) < used + more:
            grown = np.zeros(2 * used + more, old.dtype)
            grown[:used] = old[:used]
            setattr(table, name, grown)


def spell_out(state: State, demand: _Numbers, site: _Numbers, route: _Numbers) -> Routes:
    """Routes of the tree as lists of arcs."""
    tree, roots = state.routes, len(state.demands.node)
    steps, hops = [], np.zeros(len(route), np.int64)
    rows = np.arange(len(route))
    while len(rows := rows[route >= roots]):
        route = route[route >= roots]
        steps.append((rows, tree.arc[route]))
        hops[rows] += 1
        route = tree.parent[route]
    start = np.concatenate(([0], np.cumsum(hops)))
    arcs = np.zeros(start[-1], np.int64)
    for from_end, (rows, arc) in enumerate(steps, start=1):
        arcs[start[rows + 1] - from_end] = arc
    return Routes(
        demand=demand.astype(np.int64), site=site.astype(np.int64), start=start, arcs=arcs
    )


def listed_routes(state: State, chosen: Ints) -> Routes:
    """The routes of the given choices, alternatives included."""
    choices = state.choices
    rows, routes = [chosen], [choices.route[chosen]]
    while (more := (following := state.routes.alternative[routes[-1]]) != NONE).any():
        rows.append(rows[-1][more])
        routes.append(following[more])
    order = np.argsort(every := np.concatenate(rows), kind="stable")
    every = every[order]
    return spell_out(
        state, choices.demand[every], choices.site[every], np.concatenate(routes)[order]
    )
