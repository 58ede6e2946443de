"""From a caller's arguments to a checked RolloutSpec."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import attrs

from edgeon._input.complete import complete
from edgeon._input.forecast.periods import periods_of
from edgeon._model.errors import InputError, unknown_name
from edgeon._model.period import Period
from edgeon._model.protocols import ScenarioLike
from edgeon._rollout.spec import RolloutSpec
from edgeon._solve.pins import pinned
from edgeon._verify.rollout import differences


def periods_from(
    source: ScenarioLike | Sequence[Period],
    years: int | None,
    growth: float,
    start: int | None,
    budget: object,
) -> list[Period]:
    if not isinstance(source, Sequence) or hasattr(source, "nodes"):
        scenario = complete(source)  # type: ignore[arg-type]
        if years is None:
            raise InputError("Say how many years to plan: years=4. Or give a list of periods.")
        return with_budgets(periods_of(scenario, years, growth, start), budget)
    if not source or not all(isinstance(period, Period) for period in source):
        raise InputError(
            "A rollout takes a scenario, or a list of edgeon.Period that is not empty."
        )
    if years is not None or growth != 1 or start is not None:
        raise InputError(
            "Periods have their own names and demands: leave out years, growth, start."
        )
    return with_budgets([attrs.evolve(p, scenario=complete(p.scenario)) for p in source], budget)


def with_budgets(periods: Sequence[Period], budget: Any) -> list[Period]:
    """One figure for all periods, one for each, or figures by id, in place of their own."""
    names = [period.id for period in periods]
    if budget is None:
        return list(periods)
    if hasattr(budget, "items"):
        given: Mapping[str, Any] = {str(name): amount for name, amount in budget.items()}
    elif isinstance(budget, Iterable) and not isinstance(budget, str):
        if len(amounts := list(budget)) != len(names):
            raise InputError(
                f"There are {len(amounts)} budgets for {len(names)} periods. "
                "Give one for all, or one for each."
            )
        given = dict(zip(names, amounts, strict=True))
    else:
        given = dict.fromkeys(names, budget)
    for name in given.keys() - set(names):
        raise unknown_name("period of a budget", name, names)
    return [attrs.evolve(period, budget=given.get(period.id, period.budget)) for period in periods]


def spec_of(
    periods: Sequence[Period],
    discount: float,
    upgrade_cost: float,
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
    first = periods[0].scenario
    tables = {"nodes": first.nodes, "links": first.links, "sites": first.sites}
    return RolloutSpec(
        periods=tuple(
            period
            if all(getattr(period.scenario, name) == rows for name, rows in tables.items())
            else attrs.evolve(period, scenario=attrs.evolve(period.scenario, **tables))
            for period in periods
        ),
        discount_rate=float(discount),
        upgrade_cost=float(upgrade_cost),
        pins=pinned(first, opened, closed),
    )
