"""The further rules of a generated operator.

The plan that `operator` describes stays valid, with all fibre laid: a demand asks for more only
as far as that plan has room for it.
"""

from collections import defaultdict
from collections.abc import Collection

import attrs
import numpy as np
from attrs import evolve
from numpy.typing import NDArray

from edgeon._input.generators.backhaul import FIBRE, MICROWAVE
from edgeon._input.generators.hourly import with_own_hours, with_shapes
from edgeon._input.generators.operator import CABINET, ROOM, Operator
from edgeon._model.rows import Demand, Link, Site
from edgeon._model.scenario import Scenario

RULES = ("protection", "brownfield", "gpu", "hourly", "standby", "ring-standby", "homes")

_FLOOD_ZONE_KM, _ONE_DUCT_SHARE, _PROTECTED_BROADBAND_SHARE = 6, 0.3, 0.07
_GROWTH, _GROWTH_WITH_OTHER_RULES = 3.3, 2.0
_EQUIPPED_SHARE, _RUNNING_SHARE, _REUSED_SHARE = 0.3, 0.2, 0.7
_FIBRE_COST, _FIBRE_COST_PER_KM = 4_000, 900
_GPU_SHARE, _MOST_GPUS, _COMPUTE_PER_GPU, _GPU_PRICE = 0.2, 3, 16, 4_000
_SITE_CEILING, _LINK_CEILING, _MOVE_COST = 0.8, 0.9, 1_000


def with_rules(
    operator: Operator, rules: Collection[str], own_hours: int | None, rng: np.random.Generator
) -> Scenario:
    if not rules:
        return operator.scenario
    network = _Network(operator, rng)
    if "brownfield" in rules:
        network.add_estate()
    if "hourly" in rules:
        network.set_ceilings()
    if "protection" in rules:
        network.protect()
    if "brownfield" in rules:
        network.add_running_costs()
        network.grow(_GROWTH if len(rules) == 1 else _GROWTH_WITH_OTHER_RULES)
    if "standby" in rules or "ring-standby" in rules:
        network.share_backups(against_cuts="ring-standby" in rules)
    if "gpu" in rules:
        network.add_gpus()
    if "homes" in rules:
        network.add_homes()
    scenario = network.scenario("-".join(rule for rule in RULES if rule in rules))
    if "hourly" not in rules:
        return scenario
    if own_hours is None:
        return with_shapes(scenario, network.broadband(), rng)
    return with_own_hours(scenario, network.broadband(), own_hours, rng)


@attrs.define
class _Mast:
    node: int
    broadband: Demand
    hosts: list[int]
    """The buildings that run its broadband in the plan: its home, and one for a backup."""
    ways: list[int]
    """The last links of the routes that those copies take to its home."""
    critical: Demand | None = None


class _Network:
    def __init__(self, operator: Operator, rng: np.random.Generator) -> None:
        self._operator, self._rng = operator, rng
        plain, self._buildings = operator.scenario, operator.places.buildings
        self._ids = [node.id for node in plain.nodes]
        self._settings = evolve(plain.settings, split=False)
        self._links = list(plain.links)
        at_node: dict[str, list[Site]] = {name: [] for name in self._ids}
        for site in plain.sites:
            at_node[site.node].append(site)
        self._sites = list(at_node.values())
        """By node, smallest first."""
        self._room = operator.room.copy()
        self._above_ceiling = np.zeros_like(self._room)
        self._bandwidth = np.full(len(self._links), FIBRE.bandwidth, np.float64)
        """What is left on the last link of each way home, which is the fullest."""
        self._masts = []
        for node, home in enumerate(operator.homes, self._buildings):
            name, ways = self._ids[node], operator.backhaul.ways_home[node]
            mast = _Mast(node, plain.demand[f"{name}-broadband"], [home], [ways[0].last_link])
            self._bandwidth[mast.ways] -= mast.broadband.network
            if critical := plain.demand.get(f"{name}-critical"):
                mast.critical = critical
                self._bandwidth[[way.last_link for way in ways]] -= critical.network
            self._masts.append(mast)

    def scenario(self, suffix: str) -> Scenario:
        plain = self._operator.scenario
        return evolve(
            plain,
            name=f"{plain.name}-{suffix}",
            settings=self._settings,
            links=self._links,
            sites=[site for sizes in self._sites for site in sizes],
            demands=[d for mast in self._masts for d in (mast.broadband, mast.critical) if d],
        )

    def broadband(self) -> list[str]:
        return [mast.broadband.id for mast in self._masts]

    def set_ceilings(self) -> None:
        """A building or link that is above its ceiling already may be filled."""
        self._settings = evolve(
            self._settings, max_site_usage=_SITE_CEILING, max_link_usage=_LINK_CEILING
        )
        above = (1 - _SITE_CEILING) * np.array([ROOM.compute, ROOM.network])
        is_crowded = (self._room < above).any(axis=1)
        for node in np.flatnonzero(is_crowded).tolist():
            self._sites[node] = [evolve(site, max_usage=1) for site in self._sites[node]]
        self._above_ceiling[~is_crowded] = above
        self._room -= self._above_ceiling
        self._bandwidth -= (1 - _LINK_CEILING) * FIBRE.bandwidth
        traffic: dict[int, float] = defaultdict(float)
        for mast in self._masts:
            for demand in filter(None, (mast.broadband, mast.critical)):
                traffic[mast.ways[0]] += demand.network * (1 + demand.backups)
        for at, load in traffic.items():
            if load > _LINK_CEILING * (self._links[at].bandwidth or 0):
                self._links[at] = evolve(self._links[at], max_usage=1)

    def share_backups(self, *, against_cuts: bool) -> None:
        """The next building stands by. A failure moves the masts of one home, or one flood zone."""
        spare: dict[object, NDArray[np.float64]] = {}
        for mast in self._masts:
            demand, home = mast.broadband, mast.hosts[0]
            if demand.backups or (second := self._second_host(mast, demand)) is None:
                continue
            takeover = self._sites[home][0].risks or home, second
            left = spare.setdefault(takeover, self._room[second] + self._above_ceiling[second])
            if ((load := np.array([demand.compute, demand.network])) > left).any():
                continue
            left -= load
            mast.hosts.append(second)
            mast.broadband = evolve(demand, backups=1, backup_mode="shared")
            long_way = [way.last_link for way in self._operator.backhaul.ways_home[mast.node][1:]]
            if against_cuts and long_way and demand.network <= self._bandwidth[long_way[0]]:
                self._bandwidth[long_way] -= demand.network
                mast.broadband = evolve(mast.broadband, protection="link")

    def add_homes(self) -> None:
        self._settings = evolve(self._settings, move_cost=_MOVE_COST)
        for mast in self._masts:
            mast.broadband = evolve(mast.broadband, home=self._ids[mast.hosts[0]])

    def add_estate(self) -> None:
        """Existing sites to enlarge, and for each rural mast a choice: fibre, or a cabinet."""
        places = self._operator.places
        for node, sizes in enumerate(self._sites[: self._buildings]):
            if len(sizes) > 1 and (node < places.offices or self._rng.random() < _EQUIPPED_SHARE):
                small, large = sizes
                cost = round(large.fixed_cost - _REUSED_SHARE * small.fixed_cost)
                sizes[0] = evolve(small, status="existing")
                sizes[1] = evolve(large, fixed_cost=cost, replaces=small.id)
        self._links += [_fibre(hop) for hop in self._links if hop.bandwidth == MICROWAVE.bandwidth]
        for mast in np.flatnonzero(places.is_rural).tolist():
            self._offer_cabinet(self._buildings + mast)

    def add_running_costs(self) -> None:
        plain = self._operator.scenario.site
        for sizes in self._sites:
            sizes[:] = [
                evolve(s, running_cost=round(_RUNNING_SHARE * plain.get(s.id, s).fixed_cost))
                for s in sizes
            ]

    def grow(self, factor: float) -> None:
        for mast in self._masts:
            load = np.array([mast.broadband.compute, mast.broadband.network])
            room = self._room[mast.hosts].min(axis=0)
            room[1] = min(room[1], self._bandwidth[mast.ways].min())
            more = np.floor(load * min(factor - 1, (room / load).min()))
            self._room[mast.hosts] -= more
            self._bandwidth[mast.ways] -= more[1]
            compute, network = (load + more).tolist()
            mast.broadband = evolve(mast.broadband, compute=compute, network=network)

    def add_gpus(self) -> None:
        left = np.zeros(self._buildings)
        for node, sizes in enumerate(self._sites[: self._buildings]):
            if equipped := [_with_gpus(site) for site in sizes if site.status == "candidate"]:
                sizes += equipped
                left[node] = self._settings.max_site_usage * (ROOM.compute // _COMPUTE_PER_GPU)
        for mast in self._masts:
            need = int(self._rng.integers(1, _MOST_GPUS, endpoint=True))
            if self._rng.random() < _GPU_SHARE and need <= left[mast.hosts].min():
                left[mast.hosts] -= need
                mast.broadband = evolve(mast.broadband, resources={"gpu": need})

    def protect(self) -> None:
        """Backups survive a cut, a flood, and the loss of a duct that an exchange's links share."""
        self._add_risks()
        ways_home = self._operator.backhaul.ways_home
        on_spurs = []
        for mast in self._masts:
            is_on_ring = len(ways_home[mast.node]) > 1
            if is_on_ring and self._rng.random() < _PROTECTED_BROADBAND_SHARE:
                self._back_up_broadband(mast)
            if mast.critical and mast.critical.backups:
                mast.critical = evolve(mast.critical, protection="link")
                if self._second_host(mast, mast.critical) is None:
                    self._offer_cabinet(mast.node)
                if not is_on_ring:
                    on_spurs.append(mast.node)
        # A site anywhere on a spur ends the excuse that its links cannot be avoided.
        with_site = {ways_home[m.node][0].last_link for m in self._masts if self._sites[m.node]}
        for node in on_spurs:
            if ways_home[node][0].last_link in with_site:
                self._offer_cabinet(node)

    def _add_risks(self) -> None:
        places = self._operator.places
        zones = (places.points[: self._buildings] // _FLOOD_ZONE_KM).astype(int).tolist()
        for sizes, (east, north) in zip(self._sites, zones, strict=False):
            sizes[:] = [evolve(site, risks=(f"flood-{east}-{north}",)) for site in sizes]
        buildings = set(self._ids[: self._buildings])
        exchanges = self._ids[places.offices : self._buildings]
        one_duct = {name for name in exchanges if self._rng.random() < _ONE_DUCT_SHARE}
        for at, link in enumerate(self._links):
            if link.a in buildings and link.b in buildings:
                ducts = tuple(f"duct-{end}" for end in (link.a, link.b) if end in one_duct)
                self._links[at] = evolve(link, risks=ducts)

    def _back_up_broadband(self, mast: _Mast) -> None:
        demand, second = mast.broadband, self._second_host(mast, mast.broadband)
        load = np.array([demand.compute, demand.network])
        if second is not None and (load <= self._room[second]).all():
            mast.broadband = evolve(demand, backups=1, protection="link")
            mast.hosts.append(second)
            mast.ways.append(self._operator.backhaul.ways_home[mast.node][1].last_link)
            self._room[second] -= load
            self._bandwidth[mast.ways[1]] -= demand.network

    def _second_host(self, mast: _Mast, demand: Demand) -> int | None:
        """The next building, if a copy gets there the short way and the other home the long way."""
        backhaul, home = self._operator.backhaul, mast.hosts[0]
        onwards, second = backhaul.next_building[home]
        ways = backhaul.ways_home[mast.node]
        in_time = max(ways[0].ms + onwards, ways[-1].ms) <= (demand.max_delay_ms or 0)
        apart = set(self._sites[home][0].risks).isdisjoint(self._sites[second][0].risks)
        return second if in_time and apart else None

    def _offer_cabinet(self, node: int) -> None:
        if not self._sites[node]:
            self._sites[node].append(CABINET.at(self._ids[node], self._operator.local_price[node]))


def _fibre(microwave: Link) -> Link:
    return evolve(
        microwave,
        id=f"{microwave.id}-fibre",
        bandwidth=FIBRE.bandwidth,
        status="candidate",
        fixed_cost=round(_FIBRE_COST + _FIBRE_COST_PER_KM * (microwave.length_km or 0)),
    )


def _with_gpus(site: Site) -> Site:
    gpus = site.compute_capacity // _COMPUTE_PER_GPU
    cost = site.fixed_cost + _GPU_PRICE * gpus
    return evolve(site, id=f"{site.id}-gpu", fixed_cost=cost, resources={"gpu": gpus})
