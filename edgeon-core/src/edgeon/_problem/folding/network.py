"""Nodes and links."""

from collections.abc import Mapping

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from edgeon._model.errors import PluginError
from edgeon._model.rows import FIBRE_MS_PER_KM
from edgeon._model.scenario import Scenario
from edgeon._plugins.rules import Rules
from edgeon._problem.additions import Candidates
from edgeon._problem.folding.columns import floats, ints
from edgeon._problem.problem import Arcs, Floats, Ints, Limits, Nodes
from edgeon._problem.question import Question
from edgeon._problem.routing_parameters import RoutingParameters

_KM_PER_AMPLIFIER = 80


def components(count: int, a: Ints, b: Ints) -> Ints:
    """For each of `count` nodes, the number of its connected part."""
    graph = coo_array((np.ones(len(a)), (a, b)), shape=(count, count))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def link_ends(scenario: Scenario, number: Mapping[str, int]) -> Ints:
    """The tail of each arc. No route takes a loop, so that is what a forbidden link becomes."""
    return ints(
        number[end]
        for link in scenario.links
        for end in (link.a, link.a if link.status == "forbidden" else link.b)
    )


def fold_nodes(scenario: Scenario, ends: Ints) -> Nodes:
    return Nodes(
        delay=floats(node.processing_delay_ms for node in scenario.nodes),
        transit=floats(node.transit_capacity for node in scenario.nodes),
        is_ran=np.array([node.kind == "ran" for node in scenario.nodes]),
        is_pop=np.array([node.kind == "pop" for node in scenario.nodes]),
        part=components(len(scenario.nodes), ends[0::2], ends[1::2]),
    )


def fold_arcs(
    scenario: Scenario,
    rules: Rules,
    routing: RoutingParameters,
    nodes: Nodes,
    ends: Ints,
    per_money: float,
    per_delay: float,
) -> Arcs:
    links = scenario.links
    head = ends.reshape(-1, 2)[:, ::-1].ravel()
    fibre = floats(link.delay_ms for link in links).repeat(2)
    cost, delay = _unit_costs(scenario, rules).repeat(2), fibre + nodes.delay[head]
    score = cost * per_money + delay * per_delay
    energy = 1 + fibre / FIBRE_MS_PER_KM // _KM_PER_AMPLIFIER
    return Arcs(
        tail=ends,
        head=head,
        delay=delay,
        bandwidth=(
            floats(k.bandwidth for k in links) * floats(map(scenario.ceiling, links))
        ).repeat(2),
        score=score,
        weight=routing.hops_weight
        + routing.delay_weight * _relative(delay)
        + routing.cost_weight * _relative(score if per_delay else cost)
        + routing.energy_weight * _relative(energy),
    )


def building_costs(scenario: Scenario) -> Floats:
    return floats(link.fixed_cost * (link.status == "candidate") for link in scenario.links)


def fold_candidates(
    scenario: Scenario, question: Question, limits: Limits, per_money: float
) -> Candidates:
    cost = building_costs(scenario)
    score = cost * per_money if question.prices is None else question.prices.links
    outlay = cost if question.budget is None else question.budget[0].links
    has_budget = question.budget is not None or scenario.settings.budget is not None
    links = np.flatnonzero(outlay if question.prices is None else score + outlay * has_budget)
    budget = limits.names.index("budget") if has_budget else None
    return Candidates(link=links, score=score[links], outlay=outlay[links], budget=budget)


def _unit_costs(scenario: Scenario, rules: Rules) -> Floats:
    links, price = scenario.links, scenario.settings.network_price
    cost = floats(price if link.unit_cost is None else link.unit_cost for link in links)
    if plugins := rules.implementing("edgeon_link_cost"):
        cost += [sum(rules.link_costs(scenario, link).values()) for link in links]
        if (cost < 0).any():
            raise PluginError(
                f"edgeon_link_cost of {', '.join(plugins)} takes the cost of link "
                f"{links[cost.argmin()].id!r} to {cost.min():g}. A link's total must not be "
                "negative, or the longest detour would be the cheapest route."
            )
    return cost


def _relative(values: Floats) -> Floats:
    """Against the median, since one very large value would shrink all the others to nothing."""
    return values / np.median(values[values > 0]) if values.any() else values
