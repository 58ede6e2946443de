"""What the input says of the hours."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from edgeon._input.sheets.coded import Floats, Ints
from edgeon._model.errors import InputError
from edgeon._model.profiles import Profiles
from edgeon._model.rows import Node
from edgeon._model.scenario import Scenario


@attrs.frozen(eq=False)
class Series:
    """The profiles of one table, over its own hours."""

    source: str
    hours: tuple[str, ...]
    profiles: Profiles

    @classmethod
    def stated(cls, source: str, hours: Any, profiles: Any) -> "Series":
        """Checked as a scenario checks its own."""
        try:
            checked = Scenario(nodes=[Node("any")], hours=hours, profiles=profiles)
        except InputError as error:
            raise InputError(f"{source}: {error}") from None
        return cls(source, checked.hours, checked.profiles)


@attrs.frozen(eq=False)
class Counted:
    """What became of one load's counters, for its control total."""

    heads: Ints
    """By demand, the position of its first row."""
    peaks: Floats
    sums: Floats
    """By demand, over all the hours that are kept."""
    changes: Mapping[str, float]
    """By cause, how those sums differ from the file's."""


def span(hours: Sequence[str]) -> str:
    if len(hours) <= 4:
        return ", ".join(map(repr, hours))
    return f"{hours[0]!r} to {hours[-1]!r}"
