"""The years of the whole input, from its demands' outlooks and its table of periods."""

from collections.abc import Iterable
from typing import Any

import attrs

from edgeon._input.forecast.value import UNDATED, Forecast, Outlook
from edgeon._input.reading import Reading, some
from edgeon._input.rows.records import UNREADABLE, Record, Records
from edgeon._input.vocabulary.resources import RESOURCE
from edgeon._input.vocabulary.years import CALENDAR
from edgeon._model.errors import InputError
from edgeon._model.fields import FieldError, checked_value
from edgeon._model.period import LIMITS, Period
from edgeon._model.rows import Demand

_LOADS = "compute", "network"


def forecast_of(found: Records, reading: Reading) -> Forecast:
    records = [record for record in found["demands"] if "outlook" in record.values]
    outlooks = {str(r.values.get("id")): _checked(r, reading) for r in records}
    limits = _limits(found["periods"], reading)
    reading.raise_problems()
    columns = [by_year for outlook in outlooks.values() for by_year in outlook.figures.values()]
    given = {year for by_year in columns for year in by_year} - {UNDATED}
    starts = {outlook.first_year for outlook in outlooks.values() if outlook.first_year}
    if len({year < CALENDAR for year in given}) > 1:
        raise InputError("The forecast has both numbered periods and calendar years. Use one kind.")
    if not given and not limits and not starts:
        return Forecast(outlooks)
    if given:
        first = _first_of_figures(outlooks.values(), min(given), limits, reading)
        outlooks = _with_gaps_named(outlooks, given, first, reading)
    else:
        has_older = len(found["demands"]) > sum(bool(o.first_year) for o in outlooks.values())
        first = min(limits) if limits else min(starts) - has_older
        first = first if first > CALENDAR else 1
    named = [year for year in (*given, *limits, *starts) if year > CALENDAR or first > CALENDAR]
    if first < CALENDAR and named:
        raise InputError(f"Periods are numbered from 1, so none is {min(named)}. Use one kind.")
    if early := [str(year) for year in limits if calendar_year(year, first) < first]:
        reading.warn(
            f"The forecast starts with {first}, so these periods are unused: {some(early)}."
        )
    last = max(calendar_year(year, first) for year in (first, *given, *limits, *starts))
    usual = max(reading.named_years, default=None)
    return Forecast(outlooks, limits, range(first, last + 1), bool(given or limits), usual)


def calendar_year(year: int, first: int) -> int:
    """Period 2 of a forecast from 2027 is 2028."""
    return first + year - 1 if year < CALENDAR < first else year


def _checked(record: Record, reading: Reading) -> Outlook:
    outlook: Outlook = record.values["outlook"]
    figures: dict[str, dict[int, Any]] = {}
    for field, by_year in outlook.figures.items():
        like = "compute" if field.startswith(RESOURCE) else field
        for year, value in (pair for pair in by_year.items() if pair[1] is not UNREADABLE):
            try:
                figures.setdefault(field, {})[year] = checked_value(Demand, like, value)
            except FieldError as error:
                reading.refuse(f"{record.where}: {field} in {year} {error.reason}.")
    return attrs.evolve(outlook, figures=figures)


def _limits(periods: list[Record], reading: Reading) -> dict[int, dict[str, Any]]:
    found: dict[int, dict[str, Any]] = {}
    for record in periods:
        year, own = record.values.get("year"), {name: record.values.get(name) for name in LIMITS}
        if year is None or year in found:
            reading.refuse(f"{record.where}: each period needs a year of its own.")
        elif UNREADABLE not in (year, *own.values()):
            try:
                found[year] = {name: checked_value(Period, name, own[name]) for name in own}
            except FieldError as error:
                reading.refuse(f"{record.where}: {error}.")
    return found


def _first_of_figures(
    outlooks: Iterable[Outlook], first: int, periods: Iterable[int], reading: Reading
) -> int:
    """Figures without a year, beside others of the same field, come before those."""
    columns = (by_year for outlook in outlooks for by_year in outlook.figures.values())
    if first == 1 or not any({UNDATED, first} <= by_year.keys() for by_year in columns):
        return first
    earlier = [year for year in periods if CALENDAR < year < first]
    if not earlier:
        reading.assume(
            f"Figures without a year stand beside those of {first}, so they are {first - 1}'s. A "
            "table of periods that starts earlier says otherwise."
        )
    return min(earlier, default=first - 1)


def _with_gaps_named(
    outlooks: dict[str, Outlook], given: set[int], first: int, reading: Reading
) -> dict[str, Outlook]:
    """A service starts with its first load. Later gaps are filled from the years around them."""
    found, gaps, late, steady = {}, [], [], 0
    for name, outlook in outlooks.items():
        loads = [outlook.figures[field] for field in _LOADS if field in outlook.figures]
        # A load of 0 beside one without a year is no proof that the service is absent.
        years = [y for by_year in loads for y, load in by_year.items() if load or len(loads) < 2]
        start = calendar_year(outlook.first_year or min(years, default=0) or first, first)
        if start > first and not outlook.first_year:
            late.append(f"{name!r} in {start}")
        found[name] = attrs.evolve(outlook, first_year=start) if start > first else outlook
        wanted = {year for year in given if year >= start}
        lacking = {year for by_year in loads for year in wanted - by_year.keys()}
        lacking -= {first} if all(UNDATED in own or first in own for own in loads) else set()
        if lacking and (not outlook.growth or start in lacking):
            gaps.append(name)
        steady += len(loads) == 1 and len(given) > 1 and not outlook.growth
    reading.assume(f"A demand is absent until its first load: {some(late)}.", len(late))
    if gaps:
        reading.warn(
            f"Some demands lack a figure that others have for a year: {some(list(map(repr, gaps)))}"
            ". Between two figures they grow at a constant rate, and otherwise they keep the "
            "nearest. If they end, give them 0."
        )
    reading.assume(
        "A forecast gives only one of compute and traffic: the other stays as it is, unless a "
        "rollout has a --growth.",
        steady,
    )
    if missing := [str(year) for year in range(min(given), max(given)) if year not in given]:
        reading.assume(f"The forecast skips {some(missing)}: demand grows at a constant rate.")
    return found
