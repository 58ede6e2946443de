"""Raise the Lagrangian by subgradient steps over a working set of routes.

Each price moves in proportion to its own size, so that the same schedule suits a town and a
country, and any scale of costs.
"""

import attrs
import numpy as np

from edgeon._bound.kernels.knapsack import Knapsacks, fill_sites
from edgeon._bound.kernels.whole import CELLS, MOST_ITEMS, Table, fill_whole
from edgeon._bound.prices import Accounts, Prices
from edgeon._problem.plan import Routes
from edgeon._problem.problem import Flags, Floats

_AVERAGING = 0.1
_QUEUE = 2.0
_BLEND_SPEED = 2.0
# Prices rise without end where no plan exists.
_HIGHEST = 1e60
_STEEPEST = 4.0
_LINK_SHARE = 0.1


class Ascent:
    def __init__(self, accounts: Accounts, prices: Prices, floor: Floats) -> None:
        """`floor` is the least that each copy could cost if sites were free."""
        self._accounts, self._floor = accounts, floor
        problem = accounts.problem
        self.current = self.average = prices
        self.openness = np.zeros(len(problem.sites.node))
        self._steps = 0
        self.is_whole: Flags | None = None
        """The sites to fill with whole demands. All their gainful routes must be in use."""
        self._table = Table(
            best=np.zeros(CELLS + 1),
            is_taken=np.zeros(MOST_ITEMS * (CELLS + 1), np.bool_),
            cells=np.zeros(MOST_ITEMS),
        )
        self.blend = np.full(len(self.openness), 0.5)

        stake = np.maximum(prices.copy - floor, 0.0)
        typical = stake.mean() or abs(prices.copy).mean() or abs(problem.sites.score).mean() or 1.0
        self._least_stake = 0.3 * stake + 0.1 * typical
        self._typical, traffic = typical, problem.demands.network.mean() or 1.0
        self._passage_scale = 0.3 * typical / traffic
        self._passage_unit = np.maximum(accounts.room[accounts.limited], traffic)
        self._term = accounts.typical_term
        self._limit_scale = 0.2 * (abs(problem.sites.score).mean() or typical) / self._term

    def use(self, routes: Routes) -> None:
        """Make these the working set."""
        problem = self._accounts.problem
        sites, demands = problem.sites, problem.demands
        order = np.argsort(routes.site * len(demands.node) + routes.demand, kind="stable")
        self.routes = routes = routes.take(order)
        self.usage = np.zeros(len(routes))
        self._score = routes.score(problem)
        self._use = routes.passage_use(problem)
        self._price_side_rules()
        self._sacks = Knapsacks(
            start=np.searchsorted(routes.site, np.arange(len(sites.node) + 1)),
            demand=routes.demand,
            compute=demands.compute[routes.demand] / sites.compute[routes.site],
            network=demands.network[routes.demand] / sites.network[routes.site],
            blend=self.blend,
            **{
                name: np.zeros(len(routes)) for name in ("cost", "share", "behind", "items", "keys")
            },
            **{name: np.zeros(len(sites.node)) for name in ("tilt", "rent", "gain")},
        )

    def stake(self, prices: Prices) -> Floats:
        """The part of each copy's price that goes to pay for sites, and a little more."""
        return np.asarray(np.maximum(prices.copy - self._floor, 0.0) + self._least_stake)

    def value_sites(self, prices: Prices) -> tuple[Floats, Floats]:
        """Over the working set: each site's value, and the price of its capacity."""
        sacks = self._sacks
        if self._side_use.shape[1] < len(self._accounts.sides):
            self._price_side_rules()  # The linear program has added rows since.
        sacks.cost = self._score + self._use @ prices.passage
        if len(prices.side):
            sacks.cost += self._side_use @ self._accounts.sides.widened(prices.side)
        fill_sites(sacks, prices.copy)
        opening = self._accounts.opening(prices)
        if self.is_whole is not None:
            # Whole demands gain less, so a site that stays closed even with shares needs no look.
            value, held = (
                opening + sacks.gain,
                self._accounts.is_held | self._accounts.problem.sites.required,
            )
            sites = np.flatnonzero(self.is_whole & (sacks.rent > 0) & (held | (value < 0)))
            fill_whole(sacks, self._table, prices.copy, sites)
        return opening + sacks.gain, sacks.rent

    def near_misses(self, prices: Prices, rent: Floats, margin: Floats) -> Routes:
        """After `value_sites`: the routes that were used, or that are within `margin` of it."""
        sacks, routes = self._sacks, self.routes
        blend = self.blend[routes.site]
        cost = sacks.cost + rent[routes.site] * (
            blend * sacks.compute + (1 - blend) * sacks.network
        )
        is_near = cost < (prices.copy + margin)[routes.demand]
        # Without a queue behind it, a full site's rent would fall to 0 and draw everyone to it.
        is_near |= (sacks.behind < _QUEUE) & (rent < 1.3 * sacks.rent)[routes.site]
        return routes.take(np.flatnonzero(is_near | (self.usage > 0)))

    def step(self, length: float) -> None:
        accounts, prices, routes = self._accounts, self.current, self.routes
        demands, limits = accounts.problem.demands, accounts.problem.limits
        opened = accounts.choose(self.value_sites(prices)[0])[0]
        share = self._sacks.share * opened[routes.site]
        self.usage += share
        np.clip(self.blend + _BLEND_SPEED * length * self._sacks.tilt, 0.0, 1.0, out=self.blend)
        self._steps += 1
        self.openness += max(0.02, 2 / (self._steps + 1)) * (opened - self.openness)

        total = accounts.terms @ opened.astype(np.float64)
        if len(built := accounts.building(prices) < 0):
            total += accounts.link_terms @ (built * 1.0)
        aim = np.clip(total, limits.lower, limits.upper)
        aim = np.where(
            prices.limit > 0, limits.upper, np.where(prices.limit < 0, limits.lower, aim)
        )
        load = (share @ self._use)[accounts.limited]
        slopes = (
            demands.copies - np.bincount(routes.demand, share, len(demands.node)),
            (load - accounts.room[accounts.limited]) / self._passage_unit,
            (total - aim) / np.maximum(np.abs(aim), self._term),
        )
        copy, passing, limit = (length * np.clip(s, -_STEEPEST, _STEEPEST) for s in slopes)

        passage = prices.passage.copy()
        held = passage[accounts.limited]
        passage[accounts.limited] = np.maximum(held + passing * (held + self._passage_scale), 0.0)
        limit = prices.limit + limit * (abs(prices.limit) + self._limit_scale)
        low, high = (
            np.where(np.isfinite(side), _HIGHEST, 0.0) for side in (limits.lower, limits.upper)
        )
        copy = prices.copy + copy * self.stake(prices)
        self.current = Prices(
            copy=np.minimum(copy, np.minimum(demands.penalty, _HIGHEST)),
            passage=np.minimum(passage, _HIGHEST),
            limit=np.clip(limit, -low, high),
            side=self._moved_sides(length, share, opened, built),
        )
        average = attrs.evolve(self.average, side=accounts.sides.widened(self.average.side))
        self.average = Prices(
            **{
                name: (1 - _AVERAGING) * getattr(average, name)
                + _AVERAGING * getattr(self.current, name)
                for name in ("copy", "passage", "limit", "side")
            }
        )

    def _moved_sides(self, length: float, share: Floats, opened: Flags, built: Flags) -> Floats:
        sides = self._accounts.sides
        if not len(price := sides.widened(self.current.side)):
            return price
        excess = share @ self._side_use + sides.on_links @ (built * 1.0) - sides.upper
        excess[: sides.on_sites.shape[0]] += sides.on_sites @ (opened * 1.0)
        # The price of a site's own resource bears on that site alone, open or not.
        loads = self._accounts.problem.loads
        own = np.flatnonzero(loads.owner >= 0)
        if len(own):
            excess[own] = (self._sacks.share @ self._side_use)[own] - loads.upper[own]
        slope = np.clip(excess / sides.size, -_STEEPEST, _STEEPEST)
        moved = price + length * slope * (price + self._side_scale)
        return np.asarray(np.clip(moved, 0.0, _HIGHEST))

    def _price_side_rules(self) -> None:
        """What the working set takes of each row, and a price that matters but not too much."""
        self._side_use = self._accounts.sides.use(self.routes)
        sides, candidates = self._accounts.sides, self._accounts.problem.candidates
        stake = np.append(
            np.full(sides.on_sites.shape[0], 0.3 * self._typical), self._least_stake[sides.demand]
        )
        self._side_scale = np.asarray(
            stake / sides.per_copy - _LINK_SHARE * sides.on_links.sign() @ candidates.score
        )
