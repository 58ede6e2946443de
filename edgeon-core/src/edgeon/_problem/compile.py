"""Turn a scenario and its rules into a Problem."""

import numpy as np

from edgeon._model.scenario import Scenario
from edgeon._plugins.rules import Rules
from edgeon._problem.demand_rules import fold_demand_rules
from edgeon._problem.folding.columns import floats, ints
from edgeon._problem.folding.failures import fold_protection
from edgeon._problem.folding.homes import with_homes
from edgeon._problem.folding.hours import fold_hours
from edgeon._problem.folding.limits import fold_load_limits, fold_site_limits
from edgeon._problem.folding.network import fold_arcs, fold_candidates, fold_nodes, link_ends
from edgeon._problem.folding.sites import fold_sites, opening_costs
from edgeon._problem.folding.standbys import with_standbys
from edgeon._problem.problem import Demands, Problem
from edgeon._problem.question import Question
from edgeon._problem.routing_parameters import RoutingParameters

# Just inside the model's tolerance, so that a route of exactly the limit counts.
_DELAY_TOLERANCE = 9e-7


def compile_problem(
    scenario: Scenario, rules: Rules, routing: RoutingParameters, question: Question | None = None
) -> Problem:
    """The scenario's links must all have a delay."""
    question = question or Question()
    number = {node.id: i for i, node in enumerate(scenario.nodes)}
    opening, weights = opening_costs(scenario), question.weights or scenario.settings.weights
    new = opening[[site.status in ("candidate", "required") for site in scenario.sites]]
    per_money = weights.cost / ((float(new.mean()) if len(new) else 0.0) or 1.0)

    ends = link_ends(scenario, number)
    nodes = fold_nodes(scenario, ends)
    arcs = fold_arcs(scenario, rules, routing, nodes, ends, per_money, question.per_delay)
    sites, held = fold_sites(scenario, rules, question, number, opening, weights, per_money)

    limit = floats(map(scenario.delay_limit, scenario.demands))
    limit += _DELAY_TOLERANCE * np.maximum(limit, 1.0)
    home = ints(number[demand.node] for demand in scenario.demands)
    horizon, site_rules, bans = fold_demand_rules(
        scenario, rules, nodes, arcs, sites, home, limit, per_money
    )
    penalty = question.per_copy_unserved
    if penalty is None:
        penalty = floats(d.penalty and d.penalty * per_money for d in scenario.demands)
    is_shared = np.array([demand.has_standby for demand in scenario.demands], np.bool_)
    per_standby = np.where(np.isinf(penalty) | question.counts_standbys, penalty, 0.0)
    network, (busy, mean, hours) = floats(d.network for d in scenario.demands), fold_hours(scenario)
    has_profiles = bool((busy != 1).any() or (mean != 1).any())
    demands = Demands(
        node=home,
        compute=floats(demand.compute for demand in scenario.demands) * busy,
        network=network * busy,
        copies=floats(1 + demand.backups for demand in scenario.demands) - is_shared,
        delay_limit=limit,
        penalty=penalty + np.where(is_shared, per_standby, 0.0),
        horizon=horizon,
        site_rules=site_rules,
        banned_links=bans,
        stated_network=network if has_profiles else None,
        duty=mean / np.where(busy > 0, busy, 1.0) if has_profiles else None,
    )
    protection, at_home = fold_protection(scenario, nodes, arcs, sites.node, home)
    limits = fold_site_limits(scenario, rules, question, opening, held)
    problem = Problem(
        nodes=nodes,
        arcs=arcs,
        sites=sites,
        demands=with_homes(scenario, demands, sites, number, per_money),
        limits=limits,
        split=scenario.settings.split,
        score_per_money=per_money,
        candidates=fold_candidates(scenario, question, limits, per_money),
        loads=fold_load_limits(scenario, rules, sites, busy),
        protection=protection and protection.without(is_shared),
        held_nodes=ints(held),
        hours=hours,
    )
    if protection is None or not is_shared.any():
        return problem
    return with_standbys(scenario, problem, protection, at_home, per_standby)
