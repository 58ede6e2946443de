"""How much may be done: until a deadline, up to a counted effort, or both."""

import math
from collections.abc import Callable

import attrs

# At an effort of 1. About 1e8 of work take a second.
_WORK, _GROWTH_WITH_DEMANDS = 1.1e6, 0.85
_GRACE_SECONDS = 0.5


@attrs.frozen(kw_only=True)
class Budget:
    seconds: Callable[[], float]
    is_done: Callable[[], bool]
    """Whether there is no need for more."""
    demands: int
    began: float
    deadline: float | None
    effort: float = math.inf

    @property
    def work(self) -> float:
        return float(self.effort * _WORK * max(self.demands, 5) ** _GROWTH_WITH_DEMANDS)

    @property
    def seconds_left(self) -> float:
        return math.inf if self.deadline is None else self.deadline - self.seconds()

    @property
    def seconds_allowed(self) -> float:
        return math.inf if self.deadline is None else self.deadline - self.began

    def spent(self, work: float) -> float:
        """The share that is gone after so much work. At 1 it is time to stop."""
        if self.is_done() or self.seconds_left <= 0:
            return 1.0
        return max(work / self.work, (self.seconds() - self.began) / self.seconds_allowed)

    def is_over(self) -> bool:
        """Whether even what was begun must be dropped. A late result is worth a short wait."""
        return self.is_done() or self.seconds_left < -_GRACE_SECONDS
