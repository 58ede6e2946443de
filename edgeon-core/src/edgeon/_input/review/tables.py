"""Doubts about tables taken together."""

import re
from collections import Counter
from collections.abc import Sequence

import attrs

from edgeon._input.interpretation.contents import unit_of_cell
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.rows.records import Records
from edgeon._input.vocabulary.money import SHARED_SIGNS, currency_in
from edgeon._input.vocabulary.spelling import mentions
from edgeon._model.rows import Site
from edgeon._model.settings import Settings

_STALE = "old previous copy archive draft alt kopie ancien copie antiguo antigo anterior copia 旧"


def warn_of_overlaps(found: Records, reading: Reading) -> None:
    """Last year's sheet beside this year's would double every capacity or load."""
    for role, ends in ("links", "ab"), ("sites", ["node"]), ("demands", ["node"]):
        if len({record.table for record in found[role]}) < 2:
            continue
        first: dict[frozenset[str], Table] = {}
        shared = Counter[tuple[Table, Table]]()
        for table, _, values in found[role]:
            if "replaces" in values or (role == "links" and values.get("status") == "candidate"):
                continue  # An upgrade stands beside what it upgrades.
            if table.year:
                continue
            place = frozenset(str(values.get(end)) for end in ends)
            if (other := first.setdefault(place, table)) is not table:
                shared[other, table] += 1
        for (one, other), count in shared.items():
            stale, fresh = (one, other) if _age(one) > _age(other) else (other, one)
            reading.warn(
                f"{other.sheet.source} has {role} in the same places as {one.sheet.source} "
                f"({count:,}×). Both are used; {stale.role_flag('skip')} leaves one out, and "
                f"{fresh.role_flag('skip')} the other."
            )


def _age(table: Table) -> tuple[bool, int]:
    """Higher for the table whose name makes it more likely to be out of date."""
    year = re.search(r"(?<!\d)20\d\d", table.name)
    return mentions(table.name, _STALE), -int(year[0] if year else 9999)


def warn_of_added_prices(
    sites: Sequence[Site], settings: Settings, given: set[str], reading: Reading
) -> None:
    """A planner's own cost of a site usually covers its equipment already."""
    prices = [price for price in ("compute_price", "network_price") if price not in given]
    priced = (s for s in sites if s.fixed_cost and s.status in ("candidate", "required"))
    if prices and (site := next(priced, None)):
        old = next((other for other in sites if other.id == site.replaces), None)
        compute, network = (old.compute_capacity, old.network_capacity) if old else (0.0, 0.0)
        total = site.fixed_cost + settings.compute_price * max(0, site.compute_capacity - compute)
        total += settings.network_price * max(0, site.network_capacity - network)
        defaults = " and ".join(f"{price} {getattr(settings, price):,.0f}" for price in prices)
        reading.warn(
            f"Default prices of capacity are added to your sites' own costs ({defaults}): "
            f"{site.id!r} costs {total:,.0f}, not {site.fixed_cost:,.0f}. If yours are complete, "
            f"use {' '.join(f'--set settings.{price}=0' for price in prices)}."
        )


def with_currency(settings: Settings, tables: list[Table], reading: Reading) -> Settings:
    """The one that the headers and cells name, unless the settings name one."""
    found: dict[str, str] = {}
    for table in (table for table in tables if not table.sheet.is_verbatim):
        for header in (header for header, about in table.about.items() if about.unit == "money"):
            cells = {cell for cell in table.cells(header, 1000) if type(cell) is str}
            units = {table.columns[header].unit, *(unit_of_cell(cell) or "" for cell in cells)}
            for currency in filter(None, map(currency_in, sorted(units))):
                found.setdefault(currency, f"{table.sheet.source}, {header!r}")
    # Several currencies share these signs.
    for sign, codes in SHARED_SIGNS.items():
        if found.keys() & codes.split():
            found.pop(sign, None)
    if len(found) > 1:
        places = " and ".join(f"{currency} ({where})" for currency, where in found.items())
        reading.warn(f"Money is given in {places}. The figures are added as they are.")
    if len(found) != 1 or settings.currency:
        return settings
    return attrs.evolve(settings, currency=next(iter(found)))
