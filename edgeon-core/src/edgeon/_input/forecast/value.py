"""What the input says of the years to come."""

from collections.abc import Mapping
from typing import Any

import attrs

UNDATED = 0
"""The year of a figure that has none, beside others that do."""


@attrs.frozen
class Outlook:
    """One demand's future. A year below 1000 counts periods from 1."""

    figures: Mapping[str, Mapping[int, Any]] = attrs.Factory(dict)
    """By field and year. A resource's field is `resources.NAME`."""
    growth: float | None = None
    first_year: int | None = None


@attrs.frozen
class Forecast:
    outlooks: Mapping[str, Outlook] = attrs.Factory(dict)
    """By the id of the demand."""
    limits: Mapping[int, Mapping[str, Any]] = attrs.Factory(dict)
    """By the year of each listed period, its `budget` and `max_new_sites`."""
    years: range = range(0)
    """From the first year that the input speaks of to the last."""
    is_anchored: bool = False
    """Whether it says which year its first figures are for. If not, `start` does."""
    usual: int | None = None
    """The year to take if none is asked for, where that is not the first."""
