"""Ask the rules about each demand's sites and links, without asking about every pair."""

from collections.abc import Mapping, Sequence

import numpy as np

from edgeon._model.scenario import Scenario
from edgeon._plugins.rules import Rules
from edgeon._problem.problem import Arcs, Floats, Ints, Nodes, Ragged, Sites
from edgeon._problem.reach import Reach

_HOOKS = "edgeon_assignment_cost", "edgeon_allow_assignment", "edgeon_allow_link"
# Up to this many (demand, node) pairs are asked about: a few seconds of plugin calls.
_PAIRS = 500_000
_LEAST_NODES = 60
_SPARE_HOSTS = 3


def ragged(rows: Sequence[Mapping[int, float]]) -> Ragged:
    entries = [entry for row in rows for entry in sorted(row.items())]
    return Ragged(
        start=np.cumsum([0, *map(len, rows)]),
        index=np.array([index for index, _ in entries], np.int64),
        value=np.array([value for _, value in entries], np.float64),
    )


def fold_demand_rules(
    scenario: Scenario,
    rules: Rules,
    nodes: Nodes,
    arcs: Arcs,
    sites: Sites,
    home: Ints,
    limit: Floats,
    per_money: float,
) -> tuple[Floats, Ragged, Ragged]:
    """Each demand's horizon, what rules add at its sites, and its banned links."""
    costs, site_vetoes, link_vetoes = (bool(rules.implementing(hook)) for hook in _HOOKS)
    if not (costs or site_vetoes or link_vetoes):
        nothing = ragged([{}] * len(home))
        return limit, nothing, nothing

    reach, horizon = Reach(nodes, arcs), limit.copy()
    most_nodes = max(_LEAST_NODES, _PAIRS // max(1, len(home)))
    sites_at: dict[int, list[int]] = {}
    for site in np.flatnonzero(sites.allowed).tolist():
        sites_at.setdefault(int(sites.node[site]), []).append(site)
    added: list[dict[int, float]] = [{} for _ in home]
    banned: list[dict[int, float]] = [{} for _ in home]

    for d, demand in enumerate(scenario.demands):
        hosts, farthest, asked = 0, 0.0, set()
        # The search reads `banned[d]` as it goes, so each node's links are ruled on in time.
        for seen, (node, delay) in enumerate(reach.nearest_first(home[d], limit[d], banned[d])):
            if seen >= most_nodes and hosts > demand.backups + _SPARE_HOSTS and delay > farthest:
                horizon[d] = (farthest + delay) / 2
                break
            farthest, is_host = delay, False
            for site in sites_at.get(node, ()):
                row = scenario.sites[site]
                if site_vetoes and rules.assignment_veto(scenario, demand, row) is not None:
                    added[d][site] = np.inf
                    continue
                is_host = True
                if costs and (money := sum(rules.assignment_costs(scenario, demand, row).values())):
                    added[d][site] = money * per_money
            hosts += is_host
            for link, _, step in reach.links_at(node) if link_vetoes else ():
                if link not in asked and delay + step <= limit[d]:
                    asked.add(link)
                    if rules.link_veto(scenario, demand, scenario.links[link]) is not None:
                        banned[d][link] = np.inf
    return horizon, ragged(added), ragged(banned)
