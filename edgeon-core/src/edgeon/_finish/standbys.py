"""Standbys for a plan, on the sites and links that it has."""

from typing import Any, NamedTuple

import attrs
import numpy as np
from scipy.sparse import csr_array, kron, vstack

from edgeon._finish.kernels.standby_search import Failover, Found, find_standbys
from edgeon._finish.shortages import Shortage
from edgeon._finish.time_bands import in_bands
from edgeon._placement.build import demand_arrays, network_arrays
from edgeon._placement.kernels.state import NONE, SLIVER
from edgeon._problem.arrays import Floats, Ints
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Problem
from edgeon._problem.routes import Routes
from edgeon._problem.tolerance import SNUG, margin
from edgeon._routed.episode import as_table
from edgeon._routed.kernels.model import Table

_BY_STANDBY = "flow", "share", "start", "earlier", "row_start"
_PATIENCE, _FLOWS_TRACED, _WORK_PER_FLOW = 2, 4, 3000


class Covered(NamedTuple):
    plan: Plan
    """A flow is divided where it has several standbys."""
    lack: Floats
    """By flow of the draft: the share that found no standby."""
    spare: Floats
    """By row of the capacities: what the standbys need."""
    shortages: list[Shortage]
    work: float


def covered(problem: Problem, draft: Plan, built: Ints, urgency: Floats, attempts: int) -> Covered:
    """Standbys may also use the candidates that are `built`.

    A demand's `urgency` rises each time that it is left over, so that it goes earlier from then on.
    """
    failover = _failover(problem, draft, built)
    wanted, demand = failover.lack.copy(), draft.routes.demand
    size = sum(need[demand] / (need.mean() or 1.0) for need in problem.capacities.amounts[:2])
    keys = -np.asarray(size), problem.demands.delay_limit[demand]
    is_optional, best = np.isfinite(problem.demands.penalty[demand]), None
    work, stale = _WORK_PER_FLOW * len(wanted), 0
    for _ in range(attempts):
        order, failover.lack = np.lexsort((*keys, -urgency[demand], is_optional)), wanted.copy()
        found = _found(problem, failover, order[wanted[order] > 0])
        work, lack = work + found.work, np.where(failover.lack > SLIVER, failover.lack, 0.0)
        if best is None or lack.sum() < best[1].sum() - 1e-6:
            best, stale = (found, lack), -1
        urgency[demand[lack > 0]] = urgency.max() + 1
        if not lack.any() or (stale := stale + 1) >= _PATIENCE:
            break
    assert best is not None
    found, lack = best
    plan = _plan(problem, draft, found, lack + draft.share - wanted)
    spare = found.spare.reshape(len(problem.capacities), -1).max(axis=1)
    return Covered(plan, lack, spare, _shortages(problem, failover, found, lack), work)


def _shortages(problem: Problem, failover: Failover, found: Found, lack: Floats) -> list[Shortage]:
    """Search again with no site open, to see how far the links would take each flow."""
    assert problem.standbys is not None
    sites, protection, short = problem.sites, problem.standbys.protection, np.flatnonzero(lack)
    failover.open_at[:], failover.lack, shortages = NONE, lack.copy(), []
    amounts = failover.amount.reshape(len(problem.capacities.amounts), -1, len(failover.level))

    def in_reach(flow: int) -> Ints:
        find_standbys(failover, found, np.array([flow]), 0)
        is_near = (found.seen_in == found.searches)[sites.node] & sites.allowed
        near = np.flatnonzero(is_near & (sites.node != sites.node[failover.site[flow]]))
        near = near[np.isfinite(problem._rule_score(0 * near + failover.demand[flow], near))]
        at, entries = protection.at_site.entries(near)
        is_barred = found.barred_for[protection.at_site.index[entries]] == flow
        return np.delete(near, at[is_barred])

    for site in np.unique(failover.site[short]).tolist():
        flows = short[failover.site[short] == site]
        near = min(map(in_reach, flows[:_FLOWS_TRACED].tolist()), key=len)
        by_band = amounts[:, :, failover.demand[flows]] @ lack[flows]
        shortages.append(Shortage(site, by_band.max(axis=1), near))
    return shortages


def _failover(problem: Problem, draft: Plan, built: Ints) -> Failover:
    standbys, capacities, routes = problem.standbys, problem.capacities, draft.routes
    assert standbys is not None
    is_shared, protection = standbys.is_shared[routes.demand], standbys.protection
    hit, counts = (csr_array(table * is_shared[:, None]) for table in standbys.touching(routes))
    moved_by = csr_array(hit * (counts.sum(axis=0) > 0))
    moved_by.eliminate_zeros()
    whole, (amounts, load) = standbys.whole_capacities(problem), in_bands(problem, draft)
    count = load.shape[1]

    def by_band(rows: Any) -> Table:
        """Each row that has a limit becomes one for each band."""
        rows = csr_array(rows * np.isfinite(whole))
        rows.eliminate_zeros()
        return as_table(kron(rows, np.ones((1, count)), "csr"))

    on_arc, at_site, nodes = protection.on_arc, protection.at_site, len(problem.nodes.delay)
    open_at, is_built = np.full(nodes, NONE), np.ones(len(problem.arcs.tail) // 2, np.bool_)
    open_at[problem.sites.node[draft.sites]] = draft.sites
    is_built[np.delete(problem.candidates.link, built)] = False
    return Failover(
        demands=demand_arrays(problem),
        network=network_arrays(problem),
        split=problem.split,
        open_at=open_at,
        is_built=is_built,
        rows_at=by_band(vstack((capacities.at_passages, capacities.at_sites))),
        failures_at=Table(
            start=np.concatenate(
                (
                    on_arc.start,
                    np.full(nodes, on_arc.start[-1]),
                    at_site.start[1:] + on_arc.start[-1],
                )
            ),
            index=np.append(on_arc.index, at_site.index),
            value=np.append(on_arc.value, at_site.value),
        ),
        first_site=capacities.at_passages.shape[0],
        kind=(count * capacities.kind[:, None] + np.arange(count)).ravel(),
        room=((whole + SNUG * margin(whole) * (whole > 0))[:, None] - load).ravel(),
        amount=amounts.transpose(0, 2, 1).ravel(),
        level=protection.level,
        demand=routes.demand,
        site=routes.site,
        lack=draft.share * is_shared,
        used=by_band(capacities._passed(routes) @ capacities.at_passages),
        barred=as_table(standbys.barred(routes)),
        moved_by=as_table(moved_by),
        moving=as_table(moved_by.T),
    )


def _found(problem: Problem, failover: Failover, order: Ints) -> Found:
    rows, nodes, flows = len(failover.room), len(problem.nodes.delay), len(failover.demand)
    found = Found(
        **{name: np.zeros(len(order) + 1 + name.endswith("start")) for name in _BY_STANDBY},
        **{name: np.zeros(rows) for name in ("needed", "load", "spare")},
        **{
            name: np.zeros(len(problem.arcs.tail) + 2)
            for name in ("parent", "arc", "delay", "heap")
        },
        places=np.zeros(20 * len(order) + 2 * nodes + 1),
        rows=np.zeros(10 * len(order) + rows),
        latest=np.full(flows, NONE),
        used_by=np.full(rows, NONE),
        barred_for=np.full(len(failover.moving.start), NONE),
        seen_in=np.zeros(nodes),
    )
    done = 0
    while (done := find_standbys(failover, found, order, done)) < len(order):
        more = len(found.flow)
        for name in *_BY_STANDBY, "places", "rows":
            old = getattr(found, name)
            setattr(
                found, name, np.append(old, np.zeros(more if name in _BY_STANDBY else len(old)))
            )
    return found


def _plan(problem: Problem, draft: Plan, found: Found, bare: Floats) -> Plan:
    """`bare` is each flow's share without a standby."""
    count, arcs = found.count, len(problem.arcs.tail)
    flow, start = found.flow[:count], found.start[: count + 1]
    places, owner = found.places[: start[-1]], np.repeat(np.arange(count), np.diff(start))
    steps = np.flatnonzero(places < arcs)[::-1]
    steps = steps[np.argsort(owner[steps], kind="stable")]
    rest = np.flatnonzero(bare > SLIVER)
    flows = np.append(flow, rest)
    standbys = Routes(
        demand=draft.routes.demand[flows],
        site=np.append(
            places[start[:-1]] - arcs - len(problem.nodes.delay), np.full(len(rest), NONE)
        ),
        start=np.searchsorted(owner[steps], np.arange(len(flows) + 1)),
        arcs=places[steps],
    )
    share = np.append(found.share[:count], bare[rest])
    plan = attrs.evolve(draft.take(flows), share=share, standbys=standbys)
    return plan.take(np.argsort(flows, kind="stable"))
