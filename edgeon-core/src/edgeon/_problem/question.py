"""What a run asks of a scenario: what to minimise, and which sites are pinned."""

import attrs

from edgeon._model.settings import Weights
from edgeon._problem.arrays import Floats


@attrs.frozen(kw_only=True, eq=False)
class Investment:
    """A figure for opening each site, and for building each link."""

    sites: Floats
    links: Floats


@attrs.frozen(kw_only=True, eq=False)
class Question:
    """By default it is the model's own score, with no pins."""

    weights: Weights | None = None
    """In place of the scenario's."""
    per_copy_unserved: Floats | None = None
    """By demand: score in place of the penalties; `inf` where it must be served."""
    counts_standbys: bool = True
    """Whether a standby that is missing counts as such a copy."""
    per_delay: float = 0.0
    """Score for a unit of traffic and a millisecond on a link or at its head."""
    most_sites: int | None = None
    new_sites: tuple[tuple[int, ...], int] | None = None
    """Sites, and the most of them that may be open."""
    opened: tuple[tuple[int, ...], ...] = ()
    """Sites of one node each, of which one must be open."""
    closed: tuple[int, ...] = ()
    prices: Investment | None = None
    """Score, in place of what opening and building cost."""
    budget: tuple[Investment, float] | None = None
    """What each takes, and the most that they may take together, in place of the scenario's."""
