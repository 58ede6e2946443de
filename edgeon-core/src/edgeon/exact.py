"""For explorers that use a solver. See docs/explorer-api.md."""

from edgeon._bound.relaxation import Relaxation
from edgeon._problem.region import Region
from edgeon._problem.tolerance import Tolerance

__all__ = ["Region", "Relaxation", "Tolerance"]
