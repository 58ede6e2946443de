"""A scenario for each year."""

import math
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import attrs

from edgeon._input.forecast.calendar import calendar_year
from edgeon._input.forecast.value import UNDATED, Forecast, Outlook
from edgeon._input.vocabulary.resources import RESOURCE, resource_name
from edgeon._input.vocabulary.years import CALENDAR, YEARS
from edgeon._model.errors import InputError
from edgeon._model.fields import FieldError
from edgeon._model.period import Period
from edgeon._model.rows import Demand, Link, Site
from edgeon._model.scenario import Scenario
from edgeon._model.years import dated_rows, in_year, with_fields

_MOST_YEARS = 100
_STEADY = Outlook()


def periods_of(
    scenario: Scenario,
    years: int | None = None,
    growth: float = 1.0,
    start: int | None = None,
    forecast: Forecast | None = None,
) -> tuple[Period, ...]:
    """The first is the scenario as given. Each later one multiplies its demands by `growth`.

    With a forecast, `scenario` has the demands of all its years, each with its earliest figures.
    """
    if not 0 < growth < math.inf:
        raise InputError(f"The growth factor must be a number above 0, not {growth}.")
    if years is not None and not (isinstance(years, Integral) and 1 <= years <= _MOST_YEARS):
        raise InputError(f"The number of years must be from 1 to {_MOST_YEARS}, not {years!r}.")
    if start is not None and not (isinstance(start, Integral) and start > 0):
        raise InputError(f"The first year must be a year, such as 2027, not {start!r}.")
    forecast = forecast or Forecast()
    base, start = _base_and_start(forecast, start)
    last = calendar_year(forecast.years[-1], base) if forecast.years else start
    limits = {calendar_year(year, base): own for year, own in forecast.limits.items()}
    scenario = on_calendar(scenario, base)
    return tuple(
        Period(
            str(year),
            scenario_in(scenario, forecast, Growing(base, start, year, growth)),
            **limits.get(year, {}),
        )
        for year in range(start, start + years if years else max(start, last) + 1)
    )


def _base_and_start(forecast: Forecast, start: int | None) -> tuple[int, int]:
    """The year of the input's first figures, and that of the first period."""
    first = forecast.years[0] if forecast.years else 1
    if start is None:
        return first, forecast.usual or first
    if not forecast.is_anchored or first < CALENDAR < start:
        return start, start
    if start < first:
        raise InputError(f"The input's years start with {first}, so it has no year {start}.")
    return first, start


@attrs.frozen
class Growing:
    base: int
    """The year of the figures that have none."""
    start: int
    """`growth` counts from it, or from a figure's own year."""
    year: int
    growth: float = 1.0


def scenario_in(scenario: Scenario, forecast: Forecast, to: Growing) -> Scenario:
    outlooks = ((row, forecast.outlooks.get(row.id, _STEADY)) for row in scenario.demands)
    demands = [
        _demand_in(demand, outlook, to)
        for demand, outlook in outlooks
        if calendar_year(outlook.first_year or 1, to.base) <= to.year
    ]
    is_same = tuple(demands) == scenario.demands
    own = scenario if is_same else attrs.evolve(scenario, demands=demands)
    return in_year(own, to.year) if fits_calendar(own, to.year) else own


def on_calendar(scenario: Scenario, first: int) -> Scenario:
    """Its sites' and links' years as those of periods that start with `first`."""

    def years(row: Site | Link) -> dict[str, int | None]:
        own = {name: year for name in YEARS if (year := getattr(row, name)) is not None}
        # Without a calendar, the year in which a thing was built only says that it is there.
        if first < CALENDAR < own.get("first_year", 0) and row.status == "existing":
            return {"first_year": None}
        return {name: calendar_year(year, first) for name, year in own.items()}

    return with_fields(scenario, years)


def fits_calendar(scenario: Scenario, year: int | None) -> bool:
    """Whether its sites' and links' years can be compared with this one."""
    own = [getattr(row, name) or 0 for row in dated_rows(scenario) for name in YEARS]
    return not own or (year is not None and not year < CALENDAR < max(own))


def _demand_in(demand: Demand, outlook: Outlook, to: Growing) -> Demand:
    if not outlook.figures and not outlook.growth and (to.growth == 1 or to.year == to.start):
        return demand
    born = max(to.base, calendar_year(outlook.first_year or 1, to.base))
    columns = {_plain(field): by_year for field, by_year in outlook.figures.items()}

    def grown(field: str, own: float) -> float:
        by_year = columns.get(_plain(field), {UNDATED: own})
        if (year := _latest(by_year, to)) is None:
            return 0.0 if field.startswith(RESOURCE) else own
        if later := [y for y in by_year if y and calendar_year(y, to.base) > to.year]:
            since, until = (
                calendar_year(year, to.base) if year else born,
                calendar_year(min(later), to.base),
            )
            # No rate leads from or to nothing: such a service starts or ends in that year.
            if by_year[year] and by_year[min(later)]:
                part = (to.year - since) / (until - since)
                return float(by_year[year] * (by_year[min(later)] / by_year[year]) ** part)
        undated_since = born if outlook.growth else max(born, to.start)
        since = calendar_year(year, to.base) if year else undated_since
        return float(by_year[year] * (outlook.growth or to.growth) ** (to.year - since))

    others: dict[str, Any] = {
        field: None if (year := _latest(by_year, to)) is None else by_year[year]
        for field, by_year in columns.items()
        if not field.startswith(RESOURCE)
    }
    try:
        others |= {field: grown(field, getattr(demand, field)) for field in ("compute", "network")}
        needs = {name: grown(RESOURCE + name, own) for name, own in demand.resources.items()}
        return attrs.evolve(demand, **others, resources=needs)
    except (FieldError, OverflowError):
        raise InputError(
            f"By {to.year}, the demand {demand.id!r} grows beyond all bounds."
        ) from None


def _plain(field: str) -> str:
    name = field.removeprefix(RESOURCE)
    return field if name == field else RESOURCE + resource_name(name)


def _latest(by_year: Mapping[int, Any], to: Growing) -> int | None:
    past = (year for year in by_year if year == UNDATED or calendar_year(year, to.base) <= to.year)
    return max(past, default=None)
