"""The base of strategies whose inner loop is compiled."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from edgeon._native.bundle import Bundle
from edgeon._placement.build import fill
from edgeon._placement.callbacks import CompiledCall
from edgeon._placement.kernels.state import SLIVER, State
from edgeon._placement.placement import Placement


class CompiledStrategy(ABC):
    """A strategy that compiled explorers call without passing through Python."""

    @abstractmethod
    def compiled(self, placement: Placement) -> tuple[Callable[[State, Any], None], Bundle]:
        """A plain `function(state, workspace)` that serves `state.pending`, and its workspace.

        EdgeON compiles the function. The workspace holds its parameters and scratch arrays.
        """

    def complete(self, placement: Placement) -> None:
        """Serve every demand that lacks a share."""
        state = placement.state
        fill(state.pending, np.flatnonzero(state.demands.missing > SLIVER))
        CompiledCall(*self.compiled(placement))(state)
