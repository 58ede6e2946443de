"""`hsa`: the paper's Algorithm 4, simulated annealing with the memory of tabu search."""

import math

import attrs
from attrs import validators

from edgeon import Search
from edgeon.kernels import energy, restore_best
from edgeon_explorers._cooling import Cooling
from edgeon_explorers._episodes import explore
from edgeon_explorers._parameters import AnnealingParameters, cooling_rate, rate
from edgeon_explorers._tuning import TUNING
from edgeon_explorers._walker import Walker


@attrs.frozen(kw_only=True)
class HybridAnnealing(AnnealingParameters):
    """Hybrid simulated annealing: the paper's algorithm, for every size of network."""

    fast_alpha: float = cooling_rate(0.8, "Cooling after a cycle that beat the best plan")
    slow_alpha: float = cooling_rate(0.95, "Cooling after any other cycle")
    tabu_moves: int = attrs.field(
        default=30,
        validator=validators.ge(0),
        metadata={"help": "Moves before a site that opened or closed may change back"},
    )
    good_rate: float = rate(0.03, "Share of neighbours that inherit a pairing from the best plan")
    bad_rate: float = rate(0.03, "Share that inherit one from a rejected neighbour")
    intensification: float = rate(0.25, "Extra moves for a region that improved, as a share")

    def explore(self, search: Search) -> None:
        explore(search, self.anneal, self.effort)

    def anneal(self, walker: Walker, moves: int) -> None:
        state, walk, rng = walker.state, walker.walk, walker.search.rng
        walk.tabu_moves, walk.good_rate, walk.bad_rate = (
            self.tabu_moves,
            self.good_rate,
            self.bad_rate,
        )
        cooling, neighbours = Cooling(walker, self, moves), float(self.neighbours)
        version = first_version = state.best.version
        record = state.best.score
        walk.neighbours = self.neighbours
        while cooling.run_cycle():
            improved = state.best.version > version
            likeness = math.exp(-max(0.0, energy(state) - record) / walk.temperature)
            if improved or rng.random() < likeness:
                neighbours = max(1.0, neighbours * self.fast_alpha)
                walk.neighbours = round(neighbours)
            cooling.cool(self.fast_alpha if improved else self.slow_alpha)
            version, record = state.best.version, state.best.score
        if state.best.version > first_version:
            self._intensify(walker, int(moves * self.intensification))

    def _intensify(self, walker: Walker, moves: int) -> None:
        """Polish a new best plan, cold, and at prices that keep it valid."""
        restore_best(walker.state)
        walker.begin(moves, TUNING.first_price * TUNING.price_ramp)
        walker.heat(self.min_temperature)
        walker.run(moves)
