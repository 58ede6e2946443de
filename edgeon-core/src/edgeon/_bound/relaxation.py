"""A lower bound that tightens for as long as it is given."""

import math
from collections.abc import Callable

import attrs
import numpy as np

from edgeon._bound.ascent import Ascent
from edgeon._bound.cuts import with_cuts
from edgeon._bound.linear import LinearProgram
from edgeon._bound.pricer import Pricer
from edgeon._bound.prices import Accounts, Prices
from edgeon._bound.side_rules import SideRules, without_route_risks
from edgeon._bound.whole import ascend_whole
from edgeon._problem.floor import least_score
from edgeon._problem.plan import Routes
from edgeon._problem.problem import Flags, Floats, Problem
from edgeon._problem.tolerance import padded

_FIRST_STEP, _LAST_STEP = 0.025, 0.001
_LATE_STEPS, _LATE_FIRST_STEP = 360, 0.004
_FIRST_PRICINGS, _STEPS_PER_PRICING = (3, 12, 30), 60
_ROUTES_PER_DEMAND, _MOST_ROUTES, _TOO_HOPEFUL = 20, 1_000_000, 0.02
_FIRST_BLENDS = 0.5, 0.0, 1.0
_MARGIN, _FIRST_DISCOUNT = 0.05, 0.07
_MOST_DEMANDS_FOR_LP, _FEW_PAIRS = 400, 250_000


class Relaxation:
    """The problem with fractions of sites, over all routes.

    `bound` is at all times below the score of every plan that the verifier accepts. `problem` has
    the same plans as the one given, with rounding cuts among its limits.
    """

    def __init__(self, problem: Problem, routes: Routes) -> None:
        """`routes` are a few for each demand to start from."""
        self.problem = with_cuts(problem)
        self._padded = problem = without_route_risks(padded(self.problem))
        self._accounts = accounts = Accounts(problem)
        self._pricer, sites = Pricer(problem, accounts.sides), problem.sites
        self._program: LinearProgram | None = None
        self.is_solved = False
        """Whether the bound can rise no further."""

        free, passage = np.zeros(len(sites.node)), np.zeros(len(accounts.room))
        floor = self._pricer.quote(passage, free, free)
        # At first every site is full, and each copy pays its share of the cheapest one.
        rent, optional = np.maximum(sites.score, 0.0), sites.allowed & ~sites.required
        if optional.any():
            size = sites.compute / sites.compute.mean() + sites.network / sites.network.mean()
            rent = np.where(sites.required, size * np.median((rent / size)[optional]), rent)
        self._full_rent, self._discount = rent, np.full(len(rent), _FIRST_DISCOUNT)
        if len(rent) * len(problem.demands.node) <= _FEW_PAIRS:
            self._discount[:] = 1.0
        starts = {}
        for blend in _FIRST_BLENDS:
            compute, network = rent * blend / sites.compute, rent * (1 - blend) / sites.network
            fair = self._pricer.quote(passage, compute, network)
            copy = np.minimum(np.where(fair < 1e100, fair, 0.0), problem.demands.penalty)
            prices = Prices(copy=copy, passage=passage, limit=np.zeros(len(problem.limits.names)))
            starts[blend] = accounts.bound(prices, sites.score - rent), prices
        # An even blend is the better start, unless one resource is clearly the scarce one.
        blend = max(starts, key=lambda b: starts[b][0] - 0.03 * abs(starts[b][0]) * (b != 0.5))
        self._at_best, self._best = starts[blend]
        self.bound = max(self._at_best, least_score(problem))
        self._ascent = Ascent(accounts, self._best, np.where(floor < 1e100, floor, 0.0))
        self._ascent.blend[:] = blend
        self._ascent.use(routes)
        self.routes = routes
        """The routes that the relaxation uses, or nearly does."""
        self.openness = self._ascent.openness
        """How far each site is open in the relaxation."""
        self.steps, self._routes_per_demand = 0, _ROUTES_PER_DEMAND
        self.slack = free
        """About what opening each site would add to the bound."""

    def tighten(self, spent: Callable[[], float], steps: int = 1000, pivots: int = 10**9) -> None:
        """Work until `spent()`, the share of the caller's time that is gone, reaches 1.

        Or until `steps` subgradient steps and, on a small problem, `pivots` of the simplex method.
        """
        demands = len(self.problem.demands.node)
        is_small = demands <= _MOST_DEMANDS_FOR_LP and pivots > 0
        steps = min(steps, 10 + 2 * demands) if is_small else steps
        if self._program is None:
            self._ascend(lambda: spent() * (2.5 if is_small else 1.0), steps, lambda: spent() >= 1)
        if is_small and not self.is_solved:
            self._solve_exactly(lambda: spent() >= 1, pivots)

    def cheapest_routes(
        self, sites: Flags, should_stop: Callable[[], bool], *, tolled: bool = True
    ) -> tuple[Routes, Floats] | None:
        """The cheapest route of every demand to each of `sites`, when full links have a toll.

        With them comes that toll per unit of traffic, as in `Problem.passage_room`. They are the
        cheapest only in a model that charges it; one that does not needs `tolled=False`.
        """
        problem = attrs.evolve(self._padded, sites=attrs.evolve(self._padded.sites, allowed=sites))
        pricer, free = Pricer(problem, self._accounts.sides), np.zeros(len(sites))
        tolls, prices = self._best.passage * tolled, attrs.evolve(self._best, side=free[:0])
        pricer.quote(tolls, free, free)
        margin = np.full(len(problem.demands.node), 1e100)
        found = pricer.price(prices, margin, max(1, int(sites.sum())), should_stop)
        return found and (found[1], tolls)

    def may_open(self, score: float, should_stop: Callable[[], bool]) -> Flags:
        """False for the sites that are closed in every plan which scores `score` or less."""
        sites, accounts, prices = self._padded.sites, self._accounts, self._best
        rent = self._ascent.value_sites(prices)[1]
        compute, network = rent * self._ascent.blend, rent * (1 - self._ascent.blend)
        self._pricer.quote(prices.passage, compute / sites.compute, network / sites.network)
        found = self._pricer.price(prices, np.zeros(len(prices.copy)), 1, should_stop)
        if found is None:
            return sites.allowed
        value = accounts.opening(prices) - rent + found[0]
        if_open = accounts.bound(prices, value) + accounts.choose(value)[1]
        return sites.required | (sites.allowed & (if_open <= score + 1e-7 * abs(score)))

    def _keep_whole(self, spent: Callable[[], float], steps: int) -> None:
        """After `tighten`, where there are `small_sites`."""
        bound = ascend_whole(self._accounts, self._ascent, self._pricer, self._best, spent, steps)
        self.bound = max(self.bound, bound)

    def _resume_from(
        self, prices: Prices, sides: SideRules, should_stop: Callable[[], bool]
    ) -> None:
        """Take short steps from prices that are nearly right. Their rows are those of `sides`."""
        if not self.is_solved:
            prices = attrs.evolve(prices, side=self._accounts.sides.taken_over(sides, prices.side))
            self._ascent.use(self.routes)
            self._ascent.current = self._ascent.average = prices
            self._ascend(lambda: float(should_stop()), _LATE_STEPS, should_stop, _LATE_FIRST_STEP)

    def _ascend(
        self,
        spent: Callable[[], float],
        steps: int,
        should_stop: Callable[[], bool],
        first_step: float = _FIRST_STEP,
    ) -> None:
        ascent, pricing_takes = self._ascent, 0.0
        for step in range(1, steps + 1):
            # The last pricing, which alone certifies the last steps, must fit into the time.
            done = max(step / steps, spent() / max(1 - 1.5 * pricing_takes, 0.1))
            self.steps += 1
            ascent.step(first_step * (_LAST_STEP / _FIRST_STEP) ** min(done, 1.0))
            if done >= 1 or step % _STEPS_PER_PRICING == 0 or step in _FIRST_PRICINGS:
                began = spent()
                priced = self._certify(ascent.average, should_stop)
                if priced is None:
                    return
                self.routes = priced.distinct()
                ascent.use(self.routes)
                pricing_takes = spent() - began
            if done >= 1:
                return

    def _certify(self, prices: Prices, should_stop: Callable[[], bool]) -> Routes | None:
        ascent = self._ascent
        value, rent = ascent.value_sites(prices)
        slack = self._accounts.choose(value)[1]
        # A site that stays closed can ask for more at no loss, which spares searches for it.
        rent = rent + slack * self.problem.sites.allowed
        # A site that looks cheap only for lack of routes would draw every search across the map.
        least = self._full_rent * (1 - self._discount)
        self._discount = np.where(rent < least, np.minimum(2 * self._discount, 1), self._discount)
        rent = np.maximum(rent, least)
        margin = _MARGIN * ascent.stake(prices)
        routes = self._price(
            prices, rent * ascent.blend, rent * (1 - ascent.blend), margin, should_stop
        )
        if self._best is prices:
            self.slack = slack
        # Where few sites serve many, more routes gain than are listed, and steps never see them.
        hoped = self._accounts.bound(prices, value)
        if self.steps > _STEPS_PER_PRICING and hoped - self._at_best > _TOO_HOPEFUL * abs(hoped):
            most = max(_MOST_ROUTES // len(prices.copy), _ROUTES_PER_DEMAND)
            self._routes_per_demand = min(2 * self._routes_per_demand, most)
        return None if routes is None else routes + ascent.near_misses(prices, rent, margin)

    def _price(
        self,
        prices: Prices,
        compute: Floats,
        network: Floats,
        margin: Floats,
        should_stop: Callable[[], bool],
    ) -> Routes | None:
        """`compute` and `network` are the prices of each site's whole capacities."""
        sites, accounts = self._padded.sites, self._accounts
        self._pricer.quote(prices.passage, compute / sites.compute, network / sites.network)
        found = self._pricer.price(prices, margin, self._routes_per_demand, should_stop)
        if found is None:
            return None
        bound = accounts.bound(prices, accounts.opening(prices) - compute - network + found[0])
        if bound > self._at_best:
            self._at_best, self._best, self.bound = bound, prices, max(bound, self.bound)
        return found[1]

    def _solve_exactly(self, should_stop: Callable[[], bool], pivots: int) -> None:
        ascent, accounts = self._ascent, self._accounts
        if self._program is None:
            stake = ascent.stake(self._best)
            dearest = abs(self.problem.sites.score).max() + abs(self._best.copy) + stake
            excused = accounts.tolerance.shortfall
            self._program = LinearProgram(accounts, float(stake.mean()), 1000 * dearest, excused)
            self._program.add(self.routes)
        program, last_pivot = self._program, self._program.pivots + pivots
        while program.solve(lambda: should_stop() or program.pivots >= last_pivot):
            prices, compute, network = program.prices()
            # The ascent's own values keep the sites that are nearly as good in view.
            self.routes = program.routes
            self.openness = 0.8 * program.values()[0] + 0.2 * ascent.openness
            rent = compute + network
            ascent.blend[:] = np.where(rent > 0, compute / np.maximum(rent, 1e-300), ascent.blend)
            ascent.use(program.routes)
            value, rent = ascent.value_sites(prices)
            self.slack = accounts.choose(value)[1]
            rent = rent + self.slack * self.problem.sites.allowed
            margin = 1e-7 * ascent.stake(prices)
            routes = self._price(
                prices, rent * ascent.blend, rent * (1 - ascent.blend), margin, should_stop
            )
            if routes is None:
                return
            if not program.add(routes) or math.isclose(
                self._at_best, accounts.bound(prices, value), rel_tol=1e-6
            ):
                self.is_solved = True
                return
