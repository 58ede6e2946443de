"""The sites and routes that a search for plans looks at, as the relaxation ranks them."""

from collections.abc import Callable

import attrs
import numpy as np
from scipy.sparse import csr_array

from edgeon._bound.multipliers import Multipliers
from edgeon._bound.pricer import Pricer
from edgeon._bound.relaxation import RouteRelaxation
from edgeon._problem.arrays import Flags, Floats, Ints, distinct, incidence, rank_in_group
from edgeon._problem.constraints import Constraints
from edgeon._problem.hosts import HostTable
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Problem
from edgeon._problem.routes import Routes
from edgeon._routed.rebalance import as_built

# At a width of 1: the share of its cost that a site may lose, and the hosts listed for a demand.
_MOST_LOSS, _HOSTS, _FAVOURED_HOSTS, _OPEN_HOSTS = 0.25, 12, 8, 6
_LIKELY, _MARGIN, _SPARE_NODES, _WIDENINGS = 0.01, 0.7, 2, (1.0, 4.0, 1e3)
# Routes are listed once without the links that are less open than each of these.
_BUILT_ABOVE = 1.1, 0.5, 0.05
# A protected demand gets the routes round each of these, in the order of its list so far.
_ROUTES_TO_AVOID = 0, 0, 1, 3
# In ranking routes: the part of a doubtful facility's cost that counts.
_DOUBT = 0.3
_WORK_PER_ARC = 40


@attrs.frozen(kw_only=True, eq=False)
class Pool:
    """`constraints` allow only the sites in view."""

    constraints: Constraints
    routes: Routes
    rank: Floats
    """By demand, and least `rank` first."""
    openness: Floats
    loss: Floats
    """By facility: how far the relaxation opens it, and the share of its cost that it loses."""
    prices: Multipliers
    """Of every capacity, those of the sites too."""
    work: float

    @classmethod
    def among(cls, problem: Problem, plan: Plan, routes: Routes) -> "Pool":
        """For a plan whose sites and links are given, with nothing known of prices."""
        constraints, routes = Constraints(as_built(problem, plan)), routes.distinct()
        rank = routes.score(problem)
        order, is_open = np.lexsort((rank, routes.demand)), constraints.allowed.astype(float)
        return cls(
            constraints=constraints,
            routes=routes.take(order),
            rank=rank[order],
            openness=is_open,
            loss=0 * is_open,
            prices=Multipliers(np.zeros(0)),
            work=0.0,
        )

    def near(self, count: int, clients: int) -> csr_array:
        """By client, and then site: those of its first few routes."""
        first, problem = self.routes.first_of_each_demand(count), self.constraints.problem
        return incidence(first.demand, first.site, clients, len(problem.sites.node))


def pool_of(
    problem: Problem,
    relaxation: RouteRelaxation,
    plan: Plan | None,
    width: float,
    rng: np.random.Generator,
    tick: Callable[[], object],
) -> Pool:
    """It has the plan's sites and routes. `width` is 1 at first, and more for a wider search."""
    volume, openness, count = relaxation.volume, relaxation.openness, len(problem.sites.node)
    lagrangian, capacities = volume.lagrangian, problem.capacities
    cost = np.maximum(abs(problem.sites.score) + abs(lagrangian.gain), 1e-300)
    loss = np.maximum(lagrangian.slack / cost, 0.0) * (openness[:count] < _LIKELY)
    in_view = problem.sites.allowed & (loss < _MOST_LOSS * width)
    in_view[problem.standing_sites()] = True
    # A site at its own node may be the only way for a second copy.
    in_view |= (
        problem.sites.allowed
        & np.isin(problem.sites.node, problem.demands.node[problem.demands.copies > 1])
        & (loss < 1)
    )
    is_open = np.isin(np.arange(count), plan.sites if plan else ())
    in_view |= is_open | problem.sites.required
    lister = _Lister(problem, relaxation, in_view, width, tick)
    routes = relaxation.favoured_routes(in_view, _FAVOURED_HOSTS) + lister.varied(rng)
    if plan is not None:
        routes += plan.routes + _Lister(problem, relaxation, is_open, width, tick).listed(
            _OPEN_HOSTS
        )
    is_usable = routes.are_allowed(problem) & np.isfinite(routes.score(problem))
    routes = routes.take(np.flatnonzero(is_usable)).distinct()

    rank = routes._transport(problem) + problem._rule_score(routes.demand, routes.site)
    rank += (capacities.amounts.T[routes.demand] * lister.prices[routes.site]).sum(axis=1)
    rank += _DOUBT * loss[routes.site] * volume.scale()[routes.demand]
    route, link = routes.candidates_used(problem)
    unpaid = problem.candidates.score * (1 - openness[count:])
    rank += np.bincount(route, _DOUBT * unpaid[link], len(routes))
    prices = volume.multipliers.on(np.arange(len(capacities)))
    rank += capacities._on_the_way(routes) @ prices.row
    order, own = np.lexsort((rank, routes.demand)), capacities.owner >= 0
    at_sites = lagrangian.dual[:, None] * lagrangian.blend / lagrangian.room
    prices.row[own] = at_sites[capacities.owner[own], capacities.kind[own]]
    return Pool(
        constraints=lister.constraints,
        routes=routes.take(order),
        rank=rank[order],
        openness=openness * lister.constraints.allowed,
        loss=np.append(loss, 0 * unpaid),
        prices=prices,
        work=lister.pricer.work + _WORK_PER_ARC * len(routes.arcs) + 1e6,
    )


class _Lister:
    """Routes to some sites, by their cost at the relaxation's prices."""

    def __init__(
        self,
        problem: Problem,
        relaxation: RouteRelaxation,
        sites: Flags,
        width: float,
        tick: Callable[[], object],
    ) -> None:
        self._problem = attrs.evolve(problem, sites=attrs.evolve(problem.sites, allowed=sites))
        self.constraints, volume = Constraints(self._problem), relaxation.volume
        self.pricer = Pricer(self.constraints, HostTable.of(self._problem))
        # The sites of a node get one price, so that a demand lists all of them or none.
        prices = volume.lagrangian.unit_prices(volume.multipliers, volume.lagrangian.dual)
        least = np.full((len(problem.nodes.delay), prices.shape[1]), np.inf)
        np.minimum.at(least, problem.sites.node[sites], prices[sites])
        self.prices = np.where(sites[:, None], least[problem.sites.node], 0.0)
        keys, self._tick = volume.multipliers.keys, tick
        self._row_prices = volume.multipliers.on(keys[keys < len(problem.capacities)])
        self._margin, self._hosts = _MARGIN * width * volume.scale(), int(_HOSTS * width)
        self._built = relaxation.openness[len(sites) :]

    def listed(
        self, hosts: int, multipliers: Multipliers | None = None, barred: Ints | None = None
    ) -> Routes:
        self.pricer.quote(multipliers or self._row_prices, self.prices, barred)
        copies, margin, routes = self._problem.demands.copies, self._margin, Routes.none()
        # A demand that has hardly any choice within its margin looks further.
        for factor in _WIDENINGS:
            found = self.pricer.price(factor * margin, hosts + int(copies.max()) - 1, self._ticked)
            assert found is not None
            routes += self.pricer.to_every_site(found)
            nodes = distinct(found.demand << 32 | self._problem.sites.node[found.site])
            has_choice = np.bincount(nodes >> 32, minlength=len(copies)) >= copies + _SPARE_NODES
            margin = np.where(has_choice, -1e100, margin)
        return routes

    def _ticked(self) -> bool:
        self._tick()
        return False

    def varied(self, rng: np.random.Generator) -> Routes:
        """The cheapest routes, those that build less, and those that avoid others' failures."""
        problem, prices, links = self._problem, self._row_prices, self._problem.candidates.link
        routes = self.listed(self._hosts)
        for least in _BUILT_ABOVE if len(links) else ():
            routes += self.listed(self._hosts, barred=links[self._built < least])
        if problem.protection is None:
            return routes
        is_protected = problem.protection.level >= 0
        earnings = np.where(is_protected, prices.demand, -1e100)
        avoided = routes = routes.take(np.lexsort((routes.score(problem), routes.demand)))
        for done, position in enumerate(_ROUTES_TO_AVOID):
            avoided = avoided.take(np.flatnonzero(rank_in_group(avoided.demand) == position))
            route, failure = avoided.exposures(problem)
            keys = distinct(self.constraints.key_of(avoided.demand[route], failure))
            barring = np.append(prices.keys, keys), np.append(prices.row, np.full(len(keys), 1e50))
            barred = links[self._built < rng.random(len(links)) * (done % 2)]
            avoided = self.listed(self._hosts, Multipliers(earnings, *barring), barred)
            routes += avoided
            avoided = avoided.take(np.lexsort((avoided.score(problem), avoided.demand)))
        return routes
