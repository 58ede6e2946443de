"""The compiled walk, driven from Python: its prices, its focus and its pace."""

import math
import time

import numpy as np
from numpy.typing import NDArray

from edgeon import Search
from edgeon.kernels import NONE, recount_debt, restore_best
from edgeon_explorers._kernels.annealing import anneal
from edgeon_explorers._kernels.region import focus_around
from edgeon_explorers._kernels.walk import Mix, Walk
from edgeon_explorers._tuning import TUNING

_SECONDS_PER_CALL = 0.05
_PRICE_RISES = 300
_MENDING_MOVES_PER_FAULT = 1000
# A move that passes through Python costs about as much as this many compiled ones.
PYTHON_COST = 60


class Walker:
    """Needs a placement that holds a first plan, complete or not."""

    def __init__(self, search: Search) -> None:
        self.search, self.state = search, search.placement.state
        problem, state = search.problem, self.state
        self.demand_count, site_count = len(problem.demands.node), len(problem.sites.node)
        self._must_serve = np.isinf(problem.demands.penalty)
        self._fair_price, unit = _fair_prices(search)
        mix = Mix(**{name: getattr(TUNING, name) for name in Mix.__annotations__})
        mix.absorb_rate *= len(np.unique(problem.sites.compute[problem.sites.allowed])) > 1
        self.walk = Walk(
            mix=mix,
            unit=unit,
            focus=np.zeros(self.demand_count),
            in_focus=np.zeros(self.demand_count),
            has_optional=not self._must_serve.all(),
            most_price=1e9 * max(unit, abs(state.sites.score).max(initial=0.0)),
            tabu_until=np.zeros(site_count),
            bad_demand=NONE,
            closing=np.zeros(3),
            **{name: np.zeros(site_count) for name in ("successors", "gain", "compute", "network")},
        )
        self.fraction = 0.0
        self._batch, self._timed_moves, self._seconds = 1, 0, 0.0

    @property
    def focus(self) -> NDArray[np.int64]:
        return self.walk.focus[: self.walk.focus_size]

    @property
    def moves_per_second(self) -> float:
        """As measured, once there is enough to go by."""
        guess = 60_000 / (1 if self.search.is_compiled else PYTHON_COST)
        return (self._timed_moves + 0.05 * guess) / (self._seconds + 0.05)

    def scheduled_moves(self, effort: float) -> int:
        """The length of a search that has no time limit."""
        size = self.demand_count + len(self.search.problem.sites.node) / 10
        moves = min(2000 + 200 * size**2, 3500 * size, 350_000 + 400 * size)
        if not self.search.is_compiled:
            moves = min(600 + moves / PYTHON_COST, 2e6 / size + 200)
        return max(1, int(effort * moves))

    def focus_on_all(self) -> None:
        self.walk.focus[:] = np.arange(self.demand_count)
        self.walk.in_focus[:] = True
        self.walk.focus_size = self.demand_count

    def focus_around(self, demand: int, size: int) -> None:
        if size >= self.demand_count:
            self.focus_on_all()
        else:
            focus_around(self.state, self.walk, demand, size)

    def begin(self, moves: int, price: float) -> None:
        """Set prices for a stretch of `moves`: `price` times the fair one within the focus."""
        state, walk = self.state, self.walk
        factor = np.where(walk.in_focus, price, max(price, TUNING.outside_price))
        np.copyto(state.demands.price, self._fair_price * factor, where=self._must_serve)
        state.limits.price = state.violation_price = 3 * price * walk.unit
        state.thorough = False
        recount_debt(state)
        walk.price_period = max(1, moves // _PRICE_RISES)
        walk.price_growth = math.exp(TUNING.price_surge * walk.price_period / max(moves, 30))
        walk.neighbours, walk.tried, walk.least_worsening = 1, 0, math.inf
        walk.mix.short_rate = TUNING.short_rate
        walk.mix.toggle_rate = 0.25 if state.judge_address else TUNING.toggle_rate

    def raise_prices(self, factor: float) -> None:
        self.state.demands.price[self.focus[self._must_serve[self.focus]]] *= factor
        recount_debt(self.state)

    def heat(self, temperature: float) -> None:
        """Set a temperature on the paper's scale, whose 1 and 0.0001 become `hot` and `cold`."""
        exponent = math.log(TUNING.cold / TUNING.hot) / math.log(0.0001)
        self.walk.temperature = self.walk.unit * TUNING.hot * temperature**exponent

    def run(self, moves: int) -> bool:
        """Make that many moves. False if the search has to stop first."""
        walk, end = self.walk, self.walk.moves + moves
        while not self.search.should_stop(self.fraction):
            if walk.moves >= end:
                return True
            batch, began = min(self._batch, end - walk.moves), time.perf_counter()
            anneal(self.state, walk, walk.moves + batch)
            seconds = time.perf_counter() - began
            if walk.moves > 1:  # The first call loads or compiles the code.
                self._timed_moves, self._seconds = (
                    self._timed_moves + batch,
                    self._seconds + seconds,
                )
            self._batch = max(
                1, min(4 * self._batch, int(batch * _SECONDS_PER_CALL / (seconds + 1e-6)))
            )
        return False

    def mend(self) -> bool:
        """Chase the faults of the best plan at almost any cost. Returns whether it is valid."""
        state, placement = self.state, self.search.placement
        faults = state.short.count + state.limits.broken.count + state.violations
        moves = _MENDING_MOVES_PER_FAULT * (1 + faults) // (1 if self.search.is_compiled else 20)
        moves = min(moves, self.scheduled_moves(0.25))
        self.focus_on_all()
        self.begin(moves, price=100)
        self.heat(1.0)
        self.walk.mix.short_rate = 0.9
        for _ in range(50):
            if state.best.faults == 0 or not self.run(1 + moves // 50):
                break
        restore_best(state)
        if state.best.faults > 0:
            placement.insist()
            self.search.complete()
            self.search.offer()
            restore_best(state)
        return state.best.faults == 0


def _fair_prices(search: Search) -> tuple[NDArray[np.float64], float]:
    """What a copy of each demand costs at its best site when that is full; and a typical site."""
    demands, sites, state = search.problem.demands, search.problem.sites, search.placement.state
    choices = state.choices
    load = demands.compute[choices.demand] / sites.compute[choices.site] / 2
    load += demands.network[choices.demand] / sites.network[choices.site] / 2
    listed = np.diff(choices.start) > 0
    fair = np.zeros(len(listed))
    if listed.any():
        cost = choices.score + sites.score[choices.site] * load
        fair[listed] = np.minimum.reduceat(cost, choices.start[:-1][listed])

    live = state.flows.share[: state.flows.used]
    score = (
        abs(sites.score[state.sites.is_open]).sum() + (live * state.flows.score[: len(live)]).sum()
    )
    unit = abs(score) / max(1, state.sites.is_open.sum()) or abs(sites.score).mean() or 1.0
    # Where sites have room to spare, a copy costs far more than its share of a full one.
    size = sum(n / (n.mean() or 1.0) for n in (demands.compute, demands.network)) / 2
    floor = 0.5 * (abs(score) or unit) / demands.copies.sum() * np.maximum(size, 0.1)
    return np.maximum(fair, floor), float(unit)
