"""The Lagrangian over a cost matrix, raised by the volume algorithm (Barahona and Anbil, 2000).

Links and nodes never fill in it. Each price moves in proportion to its own size, so that one
length of step suits every demand.
"""

import numpy as np

from edgeon._bound.prices import Accounts, Prices
from edgeon._problem.problem import Floats
from edgeon._reduction.matrix import CostMatrix
from edgeon._reduction.valuation import Valuation, first_prices

_FIRST_LENGTH, _LONGEST, _SHORTEST = 0.1, 0.3, 2e-3
_GROWTH, _DECAY = 1.1, 0.98
# The weight of the latest step in the direction. It falls as the prices settle.
_FIRST_MIX, _LAST_MIX, _STEPS_TO_HALVE_MIX = 0.1, 0.01, 200
_STEPS_PER_REVIEW, _STEEPEST = 20, 10.0
# Prices rise without end where no plan exists.
_HIGHEST = 1e60
# A limit on load is seldom exceeded by much, so its price takes longer steps.
_SURCHARGE, _URGENCY = 0.1, 2.0


class MatrixAscent:
    """`value` is the Lagrangian at `prices`, over the listed pairs."""

    def __init__(self, accounts: Accounts, matrix: CostMatrix) -> None:
        self._accounts, problem = accounts, accounts.problem
        sites, demands, limits = problem.sites, problem.demands, problem.limits
        self.valuation = Valuation(accounts, matrix)
        self._floor, copy = first_prices(matrix, self.valuation.blend)
        stake = np.maximum(copy - self._floor, 0.0)
        typical = stake.mean() or abs(copy).mean() or abs(sites.score).mean() or 1.0
        self._least_stake = 0.3 * stake + 0.01 * typical
        self._dearest = np.minimum(demands.penalty, _HIGHEST)
        self._term = accounts.typical_term
        self._limit_scale = (abs(sites.score).mean() or typical) / self._term
        self._limit_range = tuple(
            np.where(np.isfinite(side), sign * _HIGHEST, 0.0)
            for sign, side in ((-1, limits.lower), (1, limits.upper))
        )
        self.prices = self._centre = Prices(
            copy=np.minimum(copy, self._dearest),
            passage=np.zeros(len(accounts.room)),
            limit=np.zeros(len(limits.names)),
            side=np.zeros(len(problem.loads) * bool(self.valuation.surcharges)),
        )
        self.openness = np.zeros(len(sites.node))
        """How far each site is open, on average over the last steps."""
        self._lack, self._excess = np.zeros(len(copy)), 0 * self.prices.side
        self.steps, self._length, self._shortest = 0, _FIRST_LENGTH, _SHORTEST
        self.value = self._estimate = -np.inf
        self.review()

    @property
    def is_flat(self) -> bool:
        """Whether the steps have become too short to gain much."""
        return self._length < self._shortest

    def revive(self) -> None:
        """Take long steps again, and end on shorter ones than before."""
        self._length, self._shortest = _FIRST_LENGTH, max(self._shortest / 3, 1e-6)

    def use(self, matrix: CostMatrix) -> None:
        """Go on with longer lists."""
        self.valuation = Valuation(self._accounts, matrix, self.valuation.blend)
        self._length, self.value = _FIRST_LENGTH, -np.inf
        self.review()

    def stake(self) -> Floats:
        """The part of each copy's price that goes to pay for sites, and a little more."""
        return np.asarray(np.maximum(self._centre.copy - self._floor, 0.0) + self._least_stake)

    def step(self) -> None:
        length, stake = self._length, self.stake()
        copy = self._centre.copy + length * np.maximum(self._lack, -_STEEPEST) * stake
        trial = Prices(
            copy=np.minimum(copy, self._dearest),
            passage=self.prices.passage,
            limit=self._moved_limits(length),
            side=self._moved_surcharges(length),
        )
        trial, value, opened = self.valuation.of_near_sites(trial)
        lack = self._accounts.problem.demands.copies - self.valuation.served(opened)
        if value > self._estimate:
            self._centre, self._estimate = trial, value
            if (lack * stake) @ self._lack >= 0:
                self._length = min(length * _GROWTH, _LONGEST)
        else:
            self._length *= _DECAY
        self.steps += 1
        mix = max(_FIRST_MIX / (1 + self.steps / _STEPS_TO_HALVE_MIX), _LAST_MIX, 1 / self.steps)
        self._lack += mix * (lack - self._lack)
        if len(self._excess):
            self._excess += mix * (self.valuation.excess_load(opened) - self._excess)
        self.openness += mix * (opened - self.openness)
        if self.steps % _STEPS_PER_REVIEW == 0:
            self.review(exact=False)

    def review(self, *, exact: bool = True) -> None:
        """Value every site, since steps pass over the hopeless, and go back if they misled."""
        prices, value = self.valuation.of_all_sites(self._centre, exact=exact)
        if value < self.value - 1e-9 * abs(value):
            self._length *= 0.7
            # The blends have moved on, so the old prices too are worth something else now.
            prices, value = self.valuation.of_all_sites(self.prices, exact=exact)
        self.prices = self._centre = prices
        self.value = self._estimate = value

    def _moved_surcharges(self, length: float) -> Floats:
        if not len(price := self._centre.side):
            return price
        size = price + _SURCHARGE * self.valuation.surcharges.scale
        return np.asarray(np.clip(price + length * _URGENCY * self._excess * size, 0.0, _HIGHEST))

    def _moved_limits(self, length: float) -> Floats:
        limits, price = self._accounts.problem.limits, self._centre.limit
        if not len(price) or not self.steps:
            return price
        total = np.asarray(self._accounts.terms @ self.openness)
        total = total + self._accounts.link_terms @ (self._accounts.building(self._centre) < 0)
        aim = np.clip(total, limits.lower, limits.upper)
        aim = np.where(price > 0, limits.upper, np.where(price < 0, limits.lower, aim))
        slope = np.clip((total - aim) / np.maximum(abs(aim), self._term), -4, 4)
        moved = price + length * slope * (abs(price) + self._limit_scale)
        return np.asarray(np.clip(moved, *self._limit_range))
