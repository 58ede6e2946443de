"""A table's column as an array."""

from collections.abc import Iterable

import numpy as np

from edgeon._problem.arrays import Floats, Ints


def floats(values: Iterable[float | None]) -> Floats:
    """None is unlimited."""
    return np.array([np.inf if value is None else value for value in values], np.float64)


def ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)
