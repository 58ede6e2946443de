"""Ask the rules about each demand's sites and links, without asking about every pair."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from edgeon._model.scenario import Scenario
from edgeon._plugins.rules import Rules
from edgeon._problem.arrays import Ragged, ragged
from edgeon._problem.problem import Arcs, Demands, Floats, Ints, Nodes, Problem, Sites
from edgeon._problem.reach import Reach
from edgeon._problem.tolerance import latest

_HOOKS = "edgeon_assignment_cost", "edgeon_allow_assignment", "edgeon_allow_link"
# Before the search, this many (demand, node) pairs are asked about: a few seconds of plugin calls.
_PAIRS = 500_000
_LEAST_NODES = 60
_SPARE_HOSTS = 3
_LEAST_GAP = 1e-9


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
    if not rules.hooks.intersection(_HOOKS):
        nothing = ragged([{}] * len(home))
        return limit, nothing, nothing
    enquiry = _Enquiry(scenario, rules, Reach(nodes, arcs), sites, home, limit, per_money)
    return _as_arrays(
        [enquiry.about(demand, 0.0, _Answers(-1, {}, {})) for demand in range(len(home))]
    )


def asked_further(
    scenario: Scenario,
    rules: Rules,
    problem: Problem,
    wanted: Floats,
    should_stop: Callable[[], bool],
) -> Demands:
    """The demands with their horizons at the `wanted` delays or beyond, as far as time allowed."""
    demands, reach = problem.demands, Reach(problem.nodes, problem.arcs)
    enquiry = _Enquiry(
        scenario,
        rules,
        reach,
        problem.sites,
        demands.node,
        demands.delay_limit,
        problem.score_per_money,
    )
    answers = []
    for demand, horizon in enumerate(demands.horizon.tolist()):
        rows = (table.row(demand) for table in (demands.site_rules, demands.banned_links))
        added, banned = (dict(zip(i.tolist(), v.tolist(), strict=True)) for i, v in rows)
        answers.append(_Answers(horizon, added, banned))
        if horizon < min(wanted[demand], demands.delay_limit[demand]) and not should_stop():
            answers[-1] = enquiry.about(demand, wanted[demand], answers[-1])
    horizons, site_rules, bans = _as_arrays(answers)
    return attrs.evolve(demands, horizon=horizons, site_rules=site_rules, banned_links=bans)


class _Answers(NamedTuple):
    horizon: float
    added: dict[int, float]
    banned: dict[int, float]


def _as_arrays(answers: Sequence[_Answers]) -> tuple[Floats, Ragged, Ragged]:
    horizons = np.array([one.horizon for one in answers], np.float64)
    return horizons, ragged([a.added for a in answers]), ragged([a.banned for a in answers])


class _Enquiry:
    def __init__(
        self,
        scenario: Scenario,
        rules: Rules,
        reach: Reach,
        sites: Sites,
        home: Ints,
        limit: Floats,
        per_money: float,
    ) -> None:
        self._scenario, self._rules, self._reach = scenario, rules, reach
        self._home, self._limit, self._per_money = home, limit, per_money
        # A bound covers the routes that only the verifier's tolerance admits, too.
        self._latest = latest(limit)
        self._most_nodes = max(_LEAST_NODES, _PAIRS // max(1, len(home)))
        self._sites_at: dict[int, list[int]] = {}
        for site in np.flatnonzero(sites.allowed).tolist():
            self._sites_at.setdefault(int(sites.node[site]), []).append(site)

    def about(self, d: int, wanted: float, known: _Answers) -> _Answers:
        """Ask about the demand's nearest nodes, and about all within the `wanted` delay."""
        scenario, rules, demand = self._scenario, self._rules, self._scenario.demands[d]
        costs, site_vetoes, link_vetoes = (hook in rules.hooks for hook in _HOOKS)
        limit, last = float(self._limit[d]), float(self._latest[d])
        added, banned = dict(known.added), dict(known.banned)
        hosts, farthest, asked = 0, wanted, set()
        # The search reads `banned` as it goes, so each node's links are ruled on in time.
        for seen, (node, delay) in enumerate(
            self._reach.nearest_first(self._home[d], last, banned)
        ):
            is_enough = seen >= self._most_nodes and hosts > demand.backups + _SPARE_HOSTS
            # Sums of delays differ by their order, so a horizon needs a real gap to stand in.
            if is_enough and farthest + _LEAST_GAP * max(delay, 1.0) < delay <= limit:
                return _Answers((farthest + delay) / 2, added, banned)
            farthest, is_host = max(farthest, delay), False
            if delay <= known.horizon:
                hosts = demand.backups + _SPARE_HOSTS + 1  # Or it would not have ended there.
                continue
            for site in self._sites_at.get(node, ()):
                row = scenario.sites[site]
                if site_vetoes and rules.assignment_veto(scenario, demand, row) is not None:
                    added[site] = np.inf
                    continue
                is_host = True
                if costs and (money := sum(rules.assignment_costs(scenario, demand, row).values())):
                    added[site] = added.get(site, 0.0) + money * self._per_money
            hosts += is_host
            for link, _, step in self._reach.links_at(node) if link_vetoes else ():
                if link not in asked and delay + step <= last:
                    asked.add(link)
                    if rules.link_veto(scenario, demand, scenario.links[link]) is not None:
                        banned[link] = np.inf
        return _Answers(limit, added, banned)
