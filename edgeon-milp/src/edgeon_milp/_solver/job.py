"""What passes between a search and the solver's process."""

from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

Floats: TypeAlias = np.typing.NDArray[np.float64]
Ending: TypeAlias = Literal["optimal", "infeasible", "stopped"]
Tell: TypeAlias = Callable[[str, object], None]
"""Sends "values" or a "bound" at any time, and an "ending" or a "failure" last."""


class Effort(NamedTuple):
    """When the solver may stop. `gap` is relative."""

    seconds: float | None = None
    nodes: int | None = None
    gap: float = 5e-5
    is_quick: bool = False
    """Look for good plans, and spend little on proofs."""


class Job(NamedTuple):
    """Minimise `offset + cost @ x` within the bounds on x and on the rows. Stored by column."""

    solver: str
    effort: Effort
    cost: Floats
    offset: float
    lower: Floats
    upper: Floats
    is_integer: np.typing.NDArray[np.bool_]
    row_lower: Floats
    row_upper: Floats
    start: np.typing.NDArray[np.int32]
    row: np.typing.NDArray[np.int32]
    value: Floats
    hint: Floats | None
    """Values to start from; NaN where there is none."""
