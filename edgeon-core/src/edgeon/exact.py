"""For explorers that use a solver. See docs/explorer-api.md."""

from edgeon._bound.public import Relaxation
from edgeon._problem.region import Region
from edgeon._problem.tolerance import Tolerance
from edgeon._rollout.whole import RolloutSearch

__all__ = ["Region", "Relaxation", "RolloutSearch", "Tolerance"]
