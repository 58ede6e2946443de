"""When a run has done what was asked of it."""

import math

import attrs

from edgeon._model.solution import OPTIMAL_GAP
from edgeon._solve.incumbent import Incumbent


@attrs.frozen(kw_only=True)
class Goal:
    deadline: float | None = None
    """Of the whole run, on its clock."""
    gap: float = 0.0
    """The run ends once no more than this is left, as a share of the bound."""
    wants_bound: bool = True
    why_no_bound: str | None = None
    """Set where a bound on the problem that is searched would not hold for every plan."""
    first_plan_will_do: bool = False
    most_score: float = math.inf
    offset: float = 0.0
    """What the objective adds to the score. Gaps are shares of the sum."""
    is_count: bool = False
    """Every score is a whole number, so a bound may be rounded up."""

    @property
    def has_bound(self) -> bool:
        return self.wants_bound and self.why_no_bound is None

    def is_proven(self, best: Incumbent) -> bool:
        gap = max(self.gap, 0.2 * OPTIMAL_GAP)
        bound = best.bound
        return bound is not None and best.score - bound <= gap * abs(bound + self.offset)

    def is_hopeless(self, best: Incumbent) -> bool:
        """Whether it is proven that there is no plan."""
        return best.bound is not None and best.bound > self.most_score

    def is_met(self, best: Incumbent) -> bool:
        will_do = self.first_plan_will_do and math.isfinite(best.score)
        return will_do or self.is_proven(best)
