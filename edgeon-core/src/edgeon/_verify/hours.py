"""Loads that vary by the hour, and the hour in which each is greatest."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from edgeon._model.profiles import Factors
from edgeon._model.scenario import Scenario

ByProfile = Mapping[str | None, float]
"""A load: the amount that follows each profile, and under None the amount that is steady."""

_CELLS_AT_ONCE = 4_000_000


class Peak(NamedTuple):
    load: float
    hour: str | None
    """None where the load is the same in all hours."""


def peaks(scenario: Scenario, loads: Sequence[ByProfile]) -> list[Peak]:
    if not scenario.profiles:
        return [Peak(load.get(None, 0.0), None) for load in loads]
    found = []
    for hourly in in_blocks(scenario, loads):
        most, hours = hourly.max(axis=1).tolist(), hourly.argmax(axis=1).tolist()
        for peak, hour, least in zip(most, hours, hourly.min(axis=1).tolist(), strict=True):
            found.append(Peak(peak, scenario.hours[hour] if least < peak else None))
    return found


def in_blocks(scenario: Scenario, loads: Sequence[ByProfile]) -> Iterator[Factors]:
    """`by_hour` of a few loads at a time, since a year of all of them would fill the memory."""
    step = max(_CELLS_AT_ONCE // len(scenario.hours or "1"), 1)
    return (by_hour(scenario, loads[at : at + step]) for at in range(0, len(loads), step))


def by_hour(scenario: Scenario, loads: Sequence[ByProfile]) -> Factors:
    """By load, and then hour."""
    row, factors = scenario.profiles.row, scenario.profiles.factors
    varying = [{row[name]: load[name] for name in load if name is not None} for load in loads]
    amounts = np.fromiter((a for load in varying for a in load.values()), np.float64)
    columns = np.fromiter((column for load in varying for column in load), np.int64)
    starts = np.cumsum([0, *map(len, varying)])
    hourly = csr_array((amounts, columns, starts), (len(loads), len(row))) @ factors
    return np.asarray(hourly + np.array([load.get(None, 0.0) for load in loads])[:, None])


def summed(loads: Iterable[ByProfile]) -> dict[str | None, float]:
    total: dict[str | None, float] = {}
    for load in loads:
        for profile, amount in load.items():
            total[profile] = total.get(profile, 0.0) + amount
    return total
