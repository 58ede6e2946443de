"""What an observer is told during a run."""

from collections.abc import Callable

import attrs

from edgeon._model.rollout import Rollout
from edgeon._model.solution import Solution


@attrs.frozen(kw_only=True)
class Progress:
    """`fraction` runs from 0 to 1 over the search. `score` is that of the best valid plan.

    Under another `objective`, `score` and `bound` are in its terms, as in `Solution.objective`.
    """

    stage: str
    fraction: float
    seconds: float
    score: float | None = None
    bound: float | None = None
    objective: str = "paper"
    plan: Callable[[], Solution | None] = attrs.field(default=lambda: None, eq=False, repr=False)
    """Gives the best plan so far, without figures. Call it only while the observer runs."""
    rollout: Callable[[], Rollout | None] = attrs.field(default=lambda: None, eq=False, repr=False)
    """The same for `edgeon.rollout`: the best so far, verified, without headroom."""
