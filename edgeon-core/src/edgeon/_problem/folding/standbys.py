"""Shared backups, and the limits on sites that follow from them."""

from collections.abc import Iterator, Mapping
from itertools import islice

import attrs
import numpy as np

from edgeon._model.scenario import Scenario
from edgeon._problem.additions import Protection
from edgeon._problem.arrays import Floats, Ragged, ragged
from edgeon._problem.capacity import COMPUTE, NETWORK
from edgeon._problem.folding.columns import floats
from edgeon._problem.problem import Limits, Problem
from edgeon._problem.reach import Hosts
from edgeon._problem.standbys import Standbys
from edgeon._problem.tolerance import TOLERANCE, latest

# A limit is stated for a demand with no more hosts than this, and for a site of at least this
# share of all load. Any plan is likely to keep the others.
_FEW_HOSTS, _LARGE_SHARE = 6, 0.08

_Limit = tuple[str, Mapping[int, float], float]


def with_standbys(
    scenario: Scenario, problem: Problem, protection: Protection, at_home: Ragged, penalty: Floats
) -> Problem:
    loads, site = problem.loads, floats(map(scenario.ceiling, scenario.sites))
    link, node = floats(map(scenario.ceiling, scenario.links)), np.ones(len(scenario.nodes))
    standbys = Standbys(
        is_shared=np.array([demand.has_standby for demand in scenario.demands]),
        penalty=penalty,
        protection=protection,
        at_home=at_home.matrix(protection.failures),
        ceiling=np.concatenate((site, site, link.repeat(2), node, np.append(site, 0)[loads.owner])),
    )
    due = standbys.is_shared & np.isinf(penalty)
    rows = [
        *_second_sites(scenario, problem, np.flatnonzero(due).tolist()),
        *_spare_sites(scenario, problem, standbys),
    ]
    limits = _extended(problem.limits, rows)
    standbys = attrs.evolve(standbys, limits=range(len(problem.limits.names), len(limits.names)))
    return attrs.evolve(problem, standbys=standbys, limits=limits)


def _second_sites(scenario: Scenario, problem: Problem, due: list[int]) -> Iterator[_Limit]:
    """Two sites must be open within a demand's reach."""
    hosts, limit, seen = Hosts(problem), latest(problem.demands.delay_limit), set()
    for demand in due:
        near = list(islice(hosts.nearest_first(demand, limit[demand]), _FEW_HOSTS + 1))
        sites = frozenset(site for here, _ in near for site in here)
        if len(near) <= _FEW_HOSTS and sites not in seen:
            seen.add(sites)
            name = f"a second site in reach of {scenario.demands[demand].id!r}, for its standby"
            yield name, dict.fromkeys(sites, 1.0), 2.0


def _spare_sites(scenario: Scenario, problem: Problem, standbys: Standbys) -> Iterator[_Limit]:
    """Without any one node, the other sites hold all but what that node may take down with it."""
    sites, demands, hosts = problem.sites, problem.demands, Hosts(problem)
    whole, count = standbys.whole_capacities(problem), len(sites.node)
    due = demands.copies * np.isinf(np.where(standbys.is_shared, standbys.penalty, demands.penalty))
    part, limit = problem.nodes.part, latest(demands.delay_limit)
    for kind, what in (COMPUTE, "compute"), (NETWORK, "traffic"):
        need, capacity = problem.capacities.amounts[kind], whole[kind * count :][:count]
        total = np.bincount(part[demands.node], due * need, len(part))[part[sites.node]]
        is_large = sites.allowed & (capacity >= _LARGE_SHARE * total) & (total > 0)
        if not len(nodes := np.unique(sites.node[is_large])) or len(nodes) > 1 / _LARGE_SHARE**2:
            continue
        for node in nodes.tolist():
            # Routes are as quick in both directions, and no ban makes one quicker.
            delay = np.full(len(part), np.inf)
            for there, time in hosts.reach.nearest_first(
                node, limit[~standbys.is_shared].max(initial=0)
            ):
                delay[there] = time
            is_lost = ~standbys.is_shared & (delay[demands.node] <= limit * (1 + 1e-9))
            copies = np.maximum(due - is_lost, 0.0) * (part[demands.node] == part[node])
            load = problem._peak(copies * need) * (1 - 10 * TOLERANCE)
            others = np.flatnonzero(
                sites.allowed & (part[sites.node] == part[node]) & (sites.node != node)
            )
            if load > 0:
                name = f"the {what} that other sites must hold if {scenario.nodes[node].id!r} fails"
                sizes = np.minimum(capacity[others] + 2 * TOLERANCE, load) / load
                yield name, dict(zip(others.tolist(), sizes.tolist(), strict=True)), 1.0


def _extended(limits: Limits, rows: list[_Limit]) -> Limits:
    return Limits(
        names=(*limits.names, *(name for name, _, _ in rows)),
        terms=limits.terms + ragged([terms for _, terms, _ in rows]),
        lower=np.append(limits.lower, [least for _, _, least in rows]),
        upper=np.append(limits.upper, np.full(len(rows), np.inf)),
    )
