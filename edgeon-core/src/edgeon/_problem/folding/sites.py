"""Which sites may open, which must, and what they cost."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from edgeon._model.errors import NoPlanError
from edgeon._model.rows import Site
from edgeon._model.scenario import Scenario
from edgeon._model.settings import Weights
from edgeon._plugins.rules import Rules
from edgeon._problem.folding.columns import floats, ints
from edgeon._problem.problem import Flags, Floats, Sites
from edgeon._problem.question import Question


class _Duty(NamedTuple):
    """One of these sites of a node must be open."""

    sites: set[int]
    reason: str


def opening_costs(scenario: Scenario) -> Floats:
    def cost(site: Site) -> float:
        compute, network = site.compute_capacity, site.network_capacity
        if site.replaces is not None:
            old = scenario.site[site.replaces]
            compute = max(compute - old.compute_capacity, 0.0)
            network = max(network - old.network_capacity, 0.0)
        return site.fixed_cost + prices.compute_price * compute + prices.network_price * network

    prices = scenario.settings
    return floats(0.0 if site.status == "existing" else cost(site) for site in scenario.sites)


def fold_sites(
    scenario: Scenario,
    rules: Rules,
    question: Question,
    number: Mapping[str, int],
    opening: Floats,
    weights: Weights,
    per_money: float,
) -> tuple[Sites, dict[int, list[int]]]:
    """With the nodes at which one of several sites must be open, and those sites."""
    rows = scenario.sites
    node = ints(number[site.node] for site in rows)
    allowed = np.array([site.status != "forbidden" for site in rows], np.bool_)
    duties = _duties_by_node(scenario, question)
    dutiful = [site for duty in duties.values() for site in duty.sites]
    allowed &= np.isin(np.arange(len(rows)), dutiful) | ~np.isin(node, node[dutiful])
    cost = opening * (question.prices is None) + floats(site.running_cost for site in rows)
    price = 0.0 if question.prices is None else question.prices.sites
    refusals = dict.fromkeys(question.closed, "it is pinned closed")
    if rules.implementing("edgeon_allow_site") or rules.implementing("edgeon_site_cost"):
        for i in np.flatnonzero(allowed).tolist():
            if (veto := rules.site_veto(scenario, rows[i])) is None:
                cost[i] += sum(rules.site_costs(scenario, rows[i]).values())
            else:
                refusals[i] = veto
    allowed[list(refusals)] = False
    required, held = np.zeros(len(rows), np.bool_), {}
    for name, duty in duties.items():
        if len(left := _left(duty, allowed, refusals)) == 1:
            required[left] = True
        else:
            held[number[name]] = left
    compute = floats(site.compute_capacity for site in rows)
    network = floats(site.network_capacity for site in rows)
    ceiling = floats(map(scenario.ceiling, rows))
    sites = Sites(
        node=node,
        compute=compute * ceiling,
        network=network * ceiling,
        score=cost * per_money + price + weights.sites + weights.idle,
        compute_credit=weights.idle / 2 / compute,
        network_credit=weights.idle / 2 / network,
        required=required,
        allowed=allowed,
    )
    return sites, held


def _left(duty: _Duty, allowed: Flags, refusals: Mapping[int, str]) -> list[int]:
    if left := sorted(site for site in duty.sites if allowed[site]):
        return left
    why = refusals.get(min(duty.sites), "its status is forbidden")
    raise NoPlanError(f"{duty.reason}, so it is always open, but is vetoed: {why}", proven=True)


def _duties_by_node(scenario: Scenario, question: Question) -> dict[str, _Duty]:
    found: dict[str, _Duty] = {}
    for duty in _duties(scenario, question):
        node = scenario.sites[min(duty.sites)].node
        if (other := found.get(node)) is not None:
            if not duty.sites & other.sites:
                raise NoPlanError(_clash(scenario, node, other, duty), proven=True)
            duty = _Duty(duty.sites & other.sites, duty.reason)
        found[node] = duty
    return found


def _duties(scenario: Scenario, question: Question) -> Iterator[_Duty]:
    successors = defaultdict(set)
    for i, site in enumerate(scenario.sites):
        if site.replaces is not None:
            successors[site.replaces].add(i)
    for i, site in enumerate(scenario.sites):
        if site.status == "existing":
            yield _Duty({i, *successors[site.id]}, f"Site {site.id!r} exists")
        elif site.status == "required":
            yield _Duty({i}, f"Site {site.id!r} is required")
    for sites in question.opened:
        yield _Duty(set(sites), f"Site {scenario.sites[sites[0]].id!r} is pinned open")


def _clash(scenario: Scenario, node: str, one: _Duty, other: _Duty) -> str:
    existing = [s.id for s in scenario.sites if s.node == node and s.status == "existing"]
    if len(existing) > 1:
        return (
            f"Sites {existing[0]!r} and {existing[1]!r} both exist at node {node!r}, "
            "and a node holds at most one open site. Merge them into one row."
        )
    remedy, rivals = "", [scenario.sites[i] for i in one.sites | other.sites]
    if existing and any(s.status != "existing" and s.replaces is None for s in rivals):
        remedy = f" If one enlarges {existing[0]!r}, name that under `replaces`."
    return (
        f"{one.reason}. {other.reason}. Both are at node {node!r}, "
        f"and a node holds at most one open site.{remedy}"
    )
