"""The one network of a rollout, and each period's part of it."""

from collections.abc import Iterator, Sequence
from numbers import Integral
from typing import Any

import attrs

from edgeon._input.forecast.periods import fits_calendar
from edgeon._model.errors import InputError
from edgeon._model.period import Period
from edgeon._model.rows import Link, Site
from edgeon._model.scenario import Scenario
from edgeon._model.wording import counted, few
from edgeon._model.years import dated_rows, has_ended, in_year, is_out, with_fields, year_named


def on_one_network(periods: Sequence[Period], lead_time: int) -> tuple[Scenario, list[Period]]:
    """In the network each site and link has the status of its years. A period has only those."""
    if not isinstance(lead_time, Integral) or lead_time < 0:
        raise InputError(f"The lead time must be a whole number of years, not {lead_time!r}.")
    first, years = periods[0].scenario, [year_named(period.id) for period in periods]
    if lead_time or dated_rows(first):
        _refuse_other_calendars(periods, years)

    def as_offered(row: Site | Link) -> dict[str, Any]:
        there = (
            p.scenario for p, y in zip(periods, years, strict=True) if not is_out(first, row, y)
        )
        own = next(there, None)
        status = (own.site if isinstance(row, Site) else own.link)[row.id].status if own else None
        fields: dict[str, Any] = {} if status == row.status else {"status": status or "forbidden"}
        if lead_time and status in ("candidate", "required"):
            fields["first_year"] = max(row.first_year or 0, (years[0] or 0) + lead_time)
        return fields

    network = with_fields(first, as_offered)
    for link in network.links:
        if link.status == "candidate" and has_ended(network, link, years[-1]):
            raise InputError(
                f"Link {link.id!r} is a candidate whose last year is {link.last_year}, but a link "
                "that a rollout builds stays. Clear its last year, or make it forbidden."
            )
    return network, [_on(in_year(network, y), p) for p, y in zip(periods, years, strict=True)]


def calendar_notes(network: Scenario, years: Sequence[int | None], lead_time: int) -> Iterator[str]:
    first, last = years[0] or 0, years[-1] or 0
    if lead_time:
        wait = counted(lead_time, "year")
        yield f"With a lead time of {wait}, nothing new is ready before {first + lead_time}."
    # The scenario of one year no longer tells what is forbidden from what is yet to come.
    due = (row for row in dated_rows(network) if first < (row.first_year or 0) <= last)
    if barred := [repr(row.id) for row in due if row.status == "forbidden"]:
        yield f"By their status, these stay forbidden after their first year: {few(barred)}."


def _on(network: Scenario, period: Period) -> Period:
    tables = {name: getattr(network, name) for name in ("nodes", "links", "sites")}
    if all(getattr(period.scenario, name) == rows for name, rows in tables.items()):
        return period
    return attrs.evolve(period, scenario=attrs.evolve(period.scenario, **tables))


def _refuse_other_calendars(periods: Sequence[Period], years: Sequence[int | None]) -> None:
    if list(years) != sorted({year for year in years if year is not None}):
        raise InputError(
            "With first and last years or a lead time, the periods must be named by rising years, "
            f"such as 2027 and 2028. They are {few(repr(period.id) for period in periods)}."
        )
    if not fits_calendar(periods[0].scenario, years[0]):
        raise InputError(
            "Sites or links have calendar years, but the periods are numbered. Name the first "
            "year, as in --start 2027."
        )
