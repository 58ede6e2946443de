"""The years in which sites and links are there. Outside them a scenario has them as forbidden."""

from collections.abc import Callable
from typing import Any

import attrs

from edgeon._model.rows import Link, Site
from edgeon._model.scenario import Scenario


def dated_rows(scenario: Scenario) -> list[Site | Link]:
    """The sites and links that have a first or last year."""
    rows: tuple[Site | Link, ...] = (*scenario.sites, *scenario.links)
    return [row for row in rows if row.first_year is not None or row.last_year is not None]


def years_of(scenario: Scenario, row: Site | Link) -> tuple[int | None, int | None]:
    """Its first and last. A site that replaces one cannot come before it, and ends with it."""
    if isinstance(row, Link) or row.replaces is None:
        return row.first_year, row.last_year
    old = scenario.site[row.replaces]
    firsts = (year for year in (row.first_year, old.first_year) if year is not None)
    return max(firsts, default=None), old.last_year


def is_to_come(scenario: Scenario, row: Site | Link, year: int | None) -> bool:
    first = years_of(scenario, row)[0]
    return year is not None and first is not None and year < first


def has_ended(scenario: Scenario, row: Site | Link, year: int | None) -> bool:
    last = years_of(scenario, row)[1]
    return year is not None and last is not None and year > last


def is_out(scenario: Scenario, row: Site | Link, year: int | None) -> bool:
    return is_to_come(scenario, row, year) or has_ended(scenario, row, year)


def year_named(period: str) -> int | None:
    """The year or number that a period's id is, if it is one."""
    return int(period) if period.isascii() and period.isdigit() and len(period) < 10 else None


def in_year(scenario: Scenario, year: int | None) -> Scenario:
    return with_fields(
        scenario, lambda row: {"status": "forbidden"} if is_out(scenario, row, year) else {}
    )


def with_fields(scenario: Scenario, fields: Callable[[Site | Link], dict[str, Any]]) -> Scenario:
    """Each site and link with the values that `fields` gives for it."""
    changed: dict[str, Any] = {}
    for table in "sites", "links":
        rows = getattr(scenario, table)
        new = tuple(attrs.evolve(row, **own) if (own := fields(row)) else row for row in rows)
        changed |= {table: new} if new != rows else {}
    return attrs.evolve(scenario, **changed) if changed else scenario
