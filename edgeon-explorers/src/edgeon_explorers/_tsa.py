"""`tsa`: simulated annealing with the same moves as `hsa`, one cooling rate and no memory."""

import attrs

from edgeon import Search
from edgeon_explorers._cooling import Cooling
from edgeon_explorers._episodes import explore
from edgeon_explorers._parameters import AnnealingParameters, cooling_rate
from edgeon_explorers._walker import Walker


@attrs.frozen(kw_only=True)
class TraditionalAnnealing(AnnealingParameters):
    """Traditional simulated annealing."""

    alpha: float = cooling_rate(0.95, "Cooling after each cycle")

    def explore(self, search: Search) -> None:
        explore(search, self._anneal, self.effort)

    def _anneal(self, walker: Walker, moves: int) -> None:
        cooling = Cooling(walker, self, moves)
        walker.walk.neighbours = self.neighbours
        while cooling.run_cycle():
            cooling.cool(self.alpha)
