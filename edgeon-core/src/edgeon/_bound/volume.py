"""Raise a Lagrangian by the volume algorithm (Barahona and Anbil, 2000).

Each multiplier moves in proportion to its own size, so that one length of step suits a town and a
country, and any scale of costs.
"""

import numpy as np

from edgeon._bound.lagrangian import Lagrangian
from edgeon._bound.multipliers import Multipliers
from edgeon._problem.arrays import Floats, Ints

_FIRST_LENGTH, _LONGEST, _SHORTEST = 0.1, 0.3, 2e-3
# After each revival, steps shrink this many times more slowly.
_GROWTH, _SHRINKING, _SLOWER, _LEAST_SHRINKING = 1.1, 0.02, 3.0, 0.002
# The weight of the latest step in the direction. It falls as the multipliers settle.
_FIRST_MIX, _LAST_MIX, _STEPS_TO_HALVE_MIX = 0.1, 0.01, 200
_STEPS_PER_REVIEW, _STEEPEST = 20, 4.0
_BLEND_SPEED, _MOST_BLEND_SPEED = 3.0, 0.1
# Multipliers rise without end where no plan exists.
_HIGHEST = 1e60
# A row's least step: in what a copy pays for sites, and in the cost of a link that it asks for.
_OF_COPY, _OF_LINK = 0.3, 0.1
_WORK_PER_STEP = 40_000


class Volume:
    """`value` is the Lagrangian at `multipliers`."""

    def __init__(self, lagrangian: Lagrangian, start: Multipliers, floor: Floats) -> None:
        """`floor` is the least that each copy could cost if sites were free."""
        problem, self.floor = lagrangian.problem, floor
        surplus = np.maximum(start.demand - floor, 0.0)
        self._typical = (
            surplus.mean() or abs(start.demand).mean() or abs(problem.sites.score).mean() or 1.0
        )
        self._least_scale = 0.3 * surplus + 0.01 * self._typical
        self.openness = np.zeros(len(lagrangian.constraints.score))
        """How far each facility is open, on average over the last steps."""
        self.steps, self.work, self.longest = 0, 0.0, _LONGEST
        self.length, self._shortest, self._shrinking = _FIRST_LENGTH, _SHORTEST, _SHRINKING
        self._direction = Multipliers(np.zeros(len(floor)))
        self.use(lagrangian, start)

    @property
    def is_flat(self) -> bool:
        """Whether the steps have become too short to gain much."""
        return self.length < self._shortest

    def revive(self) -> None:
        """Take long steps again, and end on shorter ones than before."""
        self.length, self._shortest = _FIRST_LENGTH, max(self._shortest / 3, 1e-6)
        self._shrinking = max(self._shrinking / _SLOWER, _LEAST_SHRINKING)

    def use(
        self,
        lagrangian: Lagrangian,
        start: Multipliers,
        usage: Floats | None = None,
        highest: Floats | float = _HIGHEST,
    ) -> None:
        """Go on with other columns and rows. `usage` is each column's share so far, if wanted."""
        self._dearest = np.minimum(
            np.minimum(lagrangian.problem.demands.penalty, highest), _HIGHEST
        )
        self.lagrangian, self.usage, keys = lagrangian, usage, lagrangian.keys
        constraints, rows = lagrangian.constraints, lagrangian.rows
        start = Multipliers(np.minimum(start.demand, self._dearest), start.keys, start.row)
        self.multipliers = self._centre = start.on(keys)
        self._direction = self._direction.on(keys)
        demand, site = constraints.parts_of(keys)[0], abs(lagrangian.problem.sites.score).mean()
        own = np.where(constraints.is_failure(keys), _OF_COPY, 1.0) * self._least_scale[demand]
        own -= _OF_LINK * rows.when_open.sign() @ constraints.score
        shared = np.where(keys < constraints.first_limit, _OF_COPY * self._typical, site)
        self._row_scale = np.where(
            demand < 0, np.where(shared, shared, self._typical) / rows.unit, own
        )
        self.value = self._estimate = -np.inf
        self.review()

    def scale(self) -> Floats:
        """By demand: the part of its multiplier that pays for sites, and a little more."""
        return np.asarray(np.maximum(self._centre.demand - self.floor, 0.0) + self._least_scale)

    def least_steps(self, keys: Ints) -> Floats:
        """For some of its rows: a price that matters, but not too much."""
        return self._row_scale[np.searchsorted(self.multipliers.keys, keys)]

    def step(self) -> None:
        lagrangian, centre, direction = self.lagrangian, self._centre, self._direction
        self.length = length = min(self.length, self.longest)
        scale, row_scale = self.scale(), centre.row + self._row_scale
        demand = centre.demand + length * np.maximum(direction.demand, -_STEEPEST) * scale
        row = centre.row + length * np.clip(direction.row, -_STEEPEST, _STEEPEST) * row_scale
        trial = Multipliers(
            np.minimum(demand, self._dearest), centre.keys, np.clip(row, 0, _HIGHEST)
        )
        trial, value = lagrangian.estimate(trial)
        slope = lagrangian.subgradient(min(_BLEND_SPEED * length, _MOST_BLEND_SPEED))
        if value > self._estimate:
            self._centre, self._estimate = trial, value
            if (slope.lack * scale) @ direction.demand >= 0:
                self.length = length * _GROWTH
        else:
            self.length *= 1 - self._shrinking
        self.steps, self.work = (
            self.steps + 1,
            self.work + _WORK_PER_STEP + lagrangian.work_per_step,
        )
        mix = max(_FIRST_MIX / (1 + self.steps / _STEPS_TO_HALVE_MIX), _LAST_MIX, 1 / self.steps)
        direction.demand[:] += mix * (slope.lack - direction.demand)
        direction.row[:] += mix * (slope.excess / lagrangian.rows.size - direction.row)
        self.openness += mix * (slope.opened - self.openness)
        if self.usage is not None:
            self.usage *= 1 - mix
            self.usage[slope.column] += mix * slope.share
        if self.steps % _STEPS_PER_REVIEW == 0:
            self.review(exact=False)

    def learn_hours(self) -> None:
        self.work += self.lagrangian.learn_hours(self._centre)
        self.value = -np.inf
        self.review()

    def review(self, *, exact: bool = True) -> None:
        """Value every site, since steps pass over the hopeless, and go back if they misled."""
        multipliers, value = self.lagrangian.value(self._centre, exact=exact)
        if value < self.value - 1e-9 * abs(value):
            self.length *= 0.7
            # The blends have moved on, so the old multipliers too are worth something else now.
            multipliers, value = self.lagrangian.value(self.multipliers, exact=exact)
        self.multipliers = self._centre = multipliers
        self.value = self._estimate = value
