"""From a caller's arguments to a checked RolloutSpec."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import attrs

from edgeon._analysis.homes import pays_to_move, with_homes
from edgeon._input.complete import complete
from edgeon._input.forecast.periods import periods_of
from edgeon._model.errors import InputError, unknown_name
from edgeon._model.period import Period
from edgeon._model.protocols import ScenarioLike
from edgeon._rollout.calendar import on_one_network
from edgeon._rollout.spec import RolloutSpec
from edgeon._solve.pins import pinned
from edgeon._verify.rollout import differences


def periods_from(
    source: ScenarioLike | Sequence[Period],
    years: int | None,
    growth: float,
    start: int | None,
) -> list[Period]:
    if not isinstance(source, Sequence) or hasattr(source, "nodes"):
        scenario = complete(source)  # type: ignore[arg-type]
        if years is None:
            raise InputError("Say how many years to plan: years=4. Or give a list of periods.")
        return list(periods_of(scenario, years, growth, start))
    if not source or not all(isinstance(period, Period) for period in source):
        raise InputError(
            "A rollout takes a scenario, or a list of edgeon.Period that is not empty."
        )
    if years is not None or growth != 1 or start is not None:
        raise InputError(
            "Periods have their own names and demands: leave out years, growth, start."
        )
    return [attrs.evolve(p, scenario=complete(p.scenario)) for p in source]


def with_limit(periods: Sequence[Period], field: str, limit: Any) -> list[Period]:
    """One figure for all periods, one for each, or figures by id, in place of their own."""
    names = [period.id for period in periods]
    if limit is None:
        return list(periods)
    if hasattr(limit, "items"):
        given: Mapping[str, Any] = {str(name): amount for name, amount in limit.items()}
    elif isinstance(limit, Iterable) and not isinstance(limit, str):
        if len(amounts := list(limit)) != len(names):
            what = "budgets" if field == "budget" else f"figures of {field}"
            raise InputError(
                f"There are {len(amounts)} {what} for {len(names)} periods. "
                "Give one for all, or one for each."
            )
        given = dict(zip(names, amounts, strict=True))
    else:
        given = dict.fromkeys(names, limit)
    for name in given.keys() - set(names):
        raise unknown_name(f"period of a {field}", name, names)
    return [attrs.evolve(p, **{field: given.get(p.id, getattr(p, field))}) for p in periods]


def _without_old_homes(before: Period, period: Period) -> Period:
    """Only a demand's first period has its stated home. A bound may count later moves as free."""
    own, known = period.scenario, before.scenario.demand
    gone = (d.id for d in own.demands if d.home and d.id in known and pays_to_move(own, d))
    return attrs.evolve(period, scenario=with_homes(own, dict.fromkeys(gone)))


def spec_of(
    periods: Sequence[Period],
    discount: float,
    upgrade_cost: float,
    lead_time: int,
    opened: Iterable[str],
    closed: Iterable[str],
) -> RolloutSpec:
    if not isinstance(discount, Real) or not 0 <= discount <= 1:
        raise InputError(f"The discount rate must be from 0 to 1 (8% is 0.08), not {discount!r}.")
    if not isinstance(upgrade_cost, Real) or not 0 <= upgrade_cost < math.inf:
        raise InputError(f"The upgrade cost must be a number of at least 0, not {upgrade_cost!r}.")
    if (repeated := Counter(period.id for period in periods).most_common(1)[0])[1] > 1:
        raise InputError(f"Several periods are named {repeated[0]!r}.")
    if difference := next(differences(periods), None):
        raise InputError(f"{difference} The periods of a rollout differ only in their demands.")
    network, periods = on_one_network(periods, lead_time)
    return RolloutSpec(
        network=network,
        periods=(periods[0], *map(_without_old_homes, periods, periods[1:])),
        discount_rate=float(discount),
        upgrade_cost=float(upgrade_cost),
        pins=pinned(network, opened, closed),
    )
