"""For explorers that use a solver. See docs/explorer-api.md."""

from edgeon._bound.relaxation import Relaxation
from edgeon._problem.region import Region

__all__ = ["Region", "Relaxation"]
