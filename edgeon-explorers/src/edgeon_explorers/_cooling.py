"""One fall of the temperature, with the rise of prices that goes with it."""

import math

from edgeon_explorers._parameters import AnnealingParameters
from edgeon_explorers._tuning import TUNING
from edgeon_explorers._walker import Walker

_DEFAULT_CYCLES = math.log(0.0001) / math.log(0.95)
_DEFAULT_ITERATIONS = 10


class Cooling:
    """`moves` is the length that the paper's default parameters give; others stretch it."""

    def __init__(self, walker: Walker, parameters: AnnealingParameters, moves: int) -> None:
        self._walker, self._end = walker, parameters.min_temperature
        self._span = math.log(parameters.max_temperature / parameters.min_temperature)
        self.temperature = parameters.max_temperature
        moves = max(1, moves * parameters.iterations // _DEFAULT_ITERATIONS)
        self._cycle, self._owed = moves / _DEFAULT_CYCLES, 0.0
        walker.begin(moves, TUNING.first_price)

    def run_cycle(self) -> bool:
        """Walk at the present temperature. False once it is too low, or the search must stop."""
        if self.temperature <= self._end:
            return False
        moves, self._owed = divmod(self._owed + self._cycle, 1)
        self._walker.heat(self.temperature)
        return not moves or self._walker.run(int(moves))

    def cool(self, rate: float) -> None:
        self.temperature *= rate
        self._walker.raise_prices(TUNING.price_ramp ** (-math.log(rate) / self._span))
