"""Assumed hourly shapes of broadband. Each peaks at 1, so a stated load is its own peak."""

from collections.abc import Collection
from datetime import datetime, timedelta

import numpy as np
from attrs import evolve
from numpy.typing import NDArray

from edgeon._model.profiles import Profiles
from edgeon._model.scenario import Scenario

WEEK, LEAP_YEAR = 7 * 24, 366 * 24
_START = datetime(2029, 1, 1)  # A Monday.
_SHAPES, _NIGHT, _MOST_SHIFT_HOURS = 60, 0.12, 1.5
_MOST_SWING, _NOISE = 0.2, 0.1
# For each kind of area, its daily rushes: the hour, the width, the height on weekdays and weekends.
_AREAS: dict[str, list[tuple[float, float, float, float]]] = {
    "homes": [(21, 2.6, 1, 1), (13, 4, 0.45, 0.7)],
    "offices": [(10.5, 2, 0.9, 0.2), (15, 2.4, 1, 0.2)],
    "stations": [(8, 1.4, 0.9, 0.15), (18, 1.8, 1, 0.3), (13, 3, 0.4, 0.4)],
    "leisure": [(16, 3.5, 0.55, 1), (22.5, 2, 0.35, 0.7)],
}
_USUAL_MIX = 1.2, 0.5, 0.3, 0.3


def with_shapes(scenario: Scenario, varying: Collection[str], rng: np.random.Generator) -> Scenario:
    """A week, in which each of the `varying` demands follows one of a few shapes."""
    names = [f"shape-{number}" for number in range(min(_SHAPES, len(varying)))]
    factors = np.array([_peaking_at_one(_week(rng)) for _ in names])
    chosen = (names[number % len(names)] for number in rng.permutation(len(varying)))
    return _following(scenario, dict(zip(varying, chosen, strict=True)), Profiles(names, factors))


def with_own_hours(
    scenario: Scenario, varying: Collection[str], hours: int, rng: np.random.Generator
) -> Scenario:
    """Each of the `varying` demands has a profile of its own, with seasons and noise."""
    factors, angle = np.empty((len(varying), hours)), 2 * np.pi * np.arange(hours) / LEAP_YEAR
    for own in factors:
        seasons = 1 + rng.uniform(0, _MOST_SWING) * np.cos(angle - rng.uniform(0, 2 * np.pi))
        noise = rng.lognormal(0, _NOISE, hours)
        own[:] = _peaking_at_one(np.resize(_week(rng), hours) * seasons * noise)
    return _following(scenario, {name: name for name in varying}, Profiles([*varying], factors))


def _following(scenario: Scenario, profile_of: dict[str, str], profiles: Profiles) -> Scenario:
    times = (_START + timedelta(hours=hour) for hour in range(profiles.factors.shape[1]))
    return evolve(
        scenario,
        hours=[f"{time:%Y-%m-%d %H:%M}" for time in times],
        profiles=profiles,
        demands=[evolve(demand, profile=profile_of.get(demand.id)) for demand in scenario.demands],
    )


def _week(rng: np.random.Generator) -> NDArray[np.float64]:
    hours, load = np.arange(WEEK), np.full(WEEK, _NIGHT)
    clock = hours + rng.uniform(-_MOST_SHIFT_HOURS, _MOST_SHIFT_HOURS)
    for part, rushes in zip(rng.dirichlet(_USUAL_MIX), _AREAS.values(), strict=True):
        for hour, width, weekday, weekend in rushes:
            away = (clock - hour + 12) % 24 - 12
            height = np.where(clock - away < 5 * 24, weekday, weekend)
            load += part * height * np.exp(-((away / width) ** 2) / 2)
    return load * rng.uniform(0.94, 1, 7).repeat(24)


def _peaking_at_one(load: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.round(load / float(load.max()), 3)
