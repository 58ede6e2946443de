"""What can stand at each node and on each candidate link, and what each change costs.

An *asset* is a node with sites, or a candidate link. Its *levels* are nothing (0), and then its
sites, or the link built. A *state* gives each asset's level.
"""

from collections import defaultdict
from collections.abc import Iterable

import attrs
import numpy as np

from edgeon._model.errors import NoPlanError
from edgeon._model.settings import Weights
from edgeon._model.solution import Assignment, Solution
from edgeon._model.years import has_ended
from edgeon._plugins.rules import Rules
from edgeon._problem.arrays import Flags, Floats, Ints
from edgeon._problem.folding.network import building_costs
from edgeon._problem.folding.sites import fold_sites, opening_costs
from edgeon._problem.question import Investment
from edgeon._rollout.spec import RolloutSpec


class Assets:
    def __init__(self, spec: RolloutSpec, rules: Rules) -> None:
        self._scenario = scenario = spec.network
        sites, at_node = scenario.sites, defaultdict(list)
        for number, site in enumerate(sites):
            at_node[site.node].append(number)
        self.links = np.flatnonzero([link.status == "candidate" for link in scenario.links])
        """The links of the assets from `hosts` on."""
        self.hosts, self.all = len(at_node), np.arange(len(at_node) + len(self.links))
        levels = 1 + max(map(len, at_node.values()), default=1)
        self.site = np.full((len(self.all), levels), -1)
        """By asset and level."""
        self.place = np.zeros((2, len(sites)), np.int64)
        """By site: its asset and level."""
        for asset, own in enumerate(at_node.values()):
            self.site[asset, 1 : 1 + len(own)] = own
            self.place[0, own], self.place[1, own] = asset, 1 + np.arange(len(own))
        self._place_of = dict(zip(scenario.site, self.place.T.tolist(), strict=True))
        self._asset_of = {scenario.links[i].id: self.hosts + n for n, i in enumerate(self.links)}

        self.costs = Investment(sites=opening_costs(scenario), links=building_costs(scenario))
        self.opening = self._by_level(self.costs.sites)
        self.opening[self.hosts :, 1] = self.costs.links[self.links]
        self.size = self._by_level(site.compute_capacity for site in sites)
        first = spec.periods[0].scenario.sites
        self.start = self.state_of((site.id for site in first if site.status == "existing"), ())
        ends = ((has_ended(scenario, site, year) for site in sites) for year in spec.years)
        self.ended = np.stack([self._by_level(own) > 0 for own in ends])
        """By period, asset and level: whether its last year has passed, which leaves nothing."""
        step = self._steps(spec.upgrade_cost)
        self.step = np.broadcast_to(step, (len(spec), *step.shape))
        """By period: what going from one level to another spends; `inf` where it may not."""
        if self.ended.any():
            self.step = np.where(self.ended[..., None], step[:, :1], step)
        self.upkeep = np.stack([self._upkeep(spec, t, rules) for t in range(len(spec))])
        """By period, asset and level: the cost of standing there; `inf` where it may not."""
        self.covers: Flags = np.isfinite(step)
        """Whether the second level can take over the load of the first."""
        self.covers[:, 0] = True
        for size in "compute_capacity", "network_capacity":
            self.covers &= self._rises(getattr(s, size) * scenario.ceiling(s) for s in sites)
        for name in {name for site in sites for name in site.resources}:
            self.covers &= self._rises(
                s.resources.get(name, 0.0) * scenario.ceiling(s) for s in sites
            )

    def state_of(self, sites: Iterable[str], links: Iterable[str]) -> Ints:
        state = np.zeros(len(self.all), np.int64)
        for asset, level in map(self._place_of.__getitem__, sites):
            state[asset] = level
        state[[self._asset_of[link] for link in links]] = 1
        return state

    def steps_from(self, period: int, before: Ints) -> Floats:
        """By asset and level: what the period spends to get there."""
        return np.asarray(self.step[period, self.all, before])

    def spending(self, period: int, before: Ints, state: Ints) -> float:
        return float(self.step[period, self.all, before, state].sum())

    def are_new(self, before: Ints) -> Flags:
        """By asset and level: whether it is a site that did not stand before."""
        return np.asarray((self.site >= 0) & (np.arange(self.site.shape[1]) != before[:, None]))

    def investment(self, by_level: Floats) -> Investment:
        links = np.zeros(len(self.costs.links))
        links[self.links] = by_level[self.hosts :, 1]
        return Investment(sites=by_level[self.place[0], self.place[1]], links=links)

    def moved(self, plan: Solution, state: Ints) -> Solution:
        """The plan's routes with the sites and links of `state`, and no figures."""
        scenario, numbers = self._scenario, self.site[self.all, state]
        sites = [scenario.sites[number] for number in np.sort(numbers[numbers >= 0]).tolist()]
        at_node = {site.node: site.id for site in sites}
        heir = {name: at_node.get(scenario.site[name].node, name) for name in plan.sites}

        def inherited(row: Assignment) -> Assignment:
            standby = row.standby and attrs.evolve(row.standby, site=heir[row.standby.site])
            is_same = (heir[row.site], standby) == (row.site, row.standby)
            return row if is_same else attrs.evolve(row, site=heir[row.site], standby=standby)

        return Solution(
            sites=tuple(site.id for site in sites),
            assignments=tuple(map(inherited, plan.assignments)),
            built_links=tuple(scenario.links[i].id for i in self.links[state[self.hosts :] > 0]),
        )

    def _by_level(self, by_site: Iterable[float]) -> Floats:
        return np.asarray(np.array([*by_site, 0.0])[self.site], np.float64)

    def _rises(self, by_site: Iterable[float]) -> Flags:
        values = self._by_level(by_site)
        return values[:, :, None] <= values[:, None, :]

    def _steps(self, upgrade_cost: float) -> Floats:
        sites, levels = self._scenario.sites, np.arange(self.site.shape[1])
        is_new = self._by_level(site.status != "existing" for site in sites) > 0
        is_new[self.hosts :, 1] = True
        may = is_new[:, None, :] & self._rises(site.compute_capacity for site in sites)
        may &= self._rises(site.network_capacity for site in sites)
        # An existing site may have a first year, in which it comes at no cost.
        may[:, 0] |= (self.site >= 0) & (levels != self.start[:, None])
        step = np.maximum(self.opening[:, None, :] - self.opening[:, :, None], 0.0)
        step[:, 1:] += upgrade_cost
        step[~may] = np.inf
        step[:, levels, levels] = 0.0
        return np.asarray(step)

    def _upkeep(self, spec: RolloutSpec, period: int, rules: Rules) -> Floats:
        scenario, free = spec.periods[period].scenario, np.zeros(len(self.costs.sites))
        number = {node.id: i for i, node in enumerate(scenario.nodes)}
        pins = spec.pins_in(period)
        sites, held = fold_sites(scenario, rules, pins, number, free, Weights(1, 0, 0), 1.0)
        upkeep = self._by_level(np.where(sites.allowed, sites.score, np.inf))
        upkeep[self.site < 0] = np.inf
        upkeep[:, 0] = 0.0
        is_out = [scenario.links[link].status == "forbidden" for link in self.links.tolist()]
        upkeep[self.hosts :, 1] = np.where(is_out, np.inf, 0.0)
        upkeep[self.place[0, sites.required | np.isin(sites.node, list(held))], 0] = np.inf
        upkeep[np.isinf(self.steps_from(period, self.start))] = np.inf
        for asset in np.flatnonzero(np.isinf(upkeep).all(axis=1)).tolist():
            name = scenario.sites[self.site[asset, self.start[asset]]].id
            raise NoPlanError(
                f"No rollout exists (proven). Site {name!r} has to give way to a smaller one, "
                "and in a rollout no site shrinks.",
                proven=True,
            )
        return upkeep
