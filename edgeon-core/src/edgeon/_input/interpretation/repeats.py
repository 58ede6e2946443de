"""Rows that say the same again: copies, and a link or site in another year."""

import numpy as np

from edgeon._input.interpretation.steps import year_or_0
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading, flag
from edgeon._input.sheets.coded import count_of, firsts
from edgeon._input.vocabulary.fields import is_load

OTHER_YEARS = "another year"


def leave_out_repeats(table: Table, reading: Reading) -> None:
    """Exports overlap. Without a name or a time, though, a copy may be a second link or demand."""
    sheet, grain, asked = table.sheet, table.grain, reading.option("repeats")
    kept = table.positions()
    if sheet.style != "cells" or sheet.is_verbatim or sheet.shape or asked == "keep":
        return
    if count_of(table.groups([*grain.key, *grain.steps])) == len(kept):
        return
    rows = table.groups(table.headers)
    if not (copies := np.delete(kept, firsts(rows)).tolist()):
        return
    loads = [header for header, match in table.columns.items() if is_load(match.field)]
    # Where rows differ in nothing but their loads, two may have the same load by chance.
    has_parts = count_of(table.groups(h for h in table.headers if h not in loads)) < count_of(rows)
    is_named = bool(table.headers_of("id", "name")) and not table.merge_by
    if asked or ((is_named or grain.steps) and not has_parts):
        table.leave_out(copies, "a copy of an earlier row")
        if not asked:
            reading.warn(
                f"{sheet.source}: copies of earlier rows were left out: "
                f"{table.rows_named(copies)}. --set input.repeats=keep keeps them."
            )
    elif table.role in ("links", "demands") or table.merge_by or grain.steps:
        reading.warn(
            f"{sheet.source}: some rows are copies of earlier ones, and count again: "
            f"{table.rows_named(copies)}. --set input.repeats=once leaves them out."
        )


def leave_out_other_steps(table: Table, first_year: int, reading: Reading) -> None:
    """All periods share their network, so each thing keeps the rows of one year and time."""
    source, used = table.sheet.source, [h for h in table.columns if h not in table.grain.steps]
    differs = count_of(table.groups(used)) > count_of(table.groups(table.grain.key))
    for header in table.grain.steps:
        kept, things = table.positions(), table.groups(table.grain.key)
        steps = table.groups([header])
        rank, is_year = np.arange(len(kept)), header == table.header_of("year")
        if is_year:
            reading.followed.add(("year", ""))
            years = table.coded(header).by_row(year_or_0, int)[kept]
            wanted = reading.overrides.year or first_year
            # The latest that is not after the year wanted, or else the earliest.
            rank = np.where(years <= wanted, wanted - years, 10_000 + years)
        order = np.argsort(rank, kind="stable")
        chosen = order[firsts(things[order])]
        if not (others := kept[steps != steps[chosen][things]].tolist()):
            continue
        table.leave_out(others, OTHER_YEARS if is_year else "another time")
        own, other = (table.sheet.rows[at].get(header) for at in (int(kept[chosen[0]]), others[-1]))
        (reading.warn if differs else reading.tell)(
            f"{source}: its {table.role} have rows for each {header!r}, but are the same in "
            f"every period of a plan. Each takes one, such as {own}, and the others were left "
            f"out: {table.rows_named(others)}. "
            f"{flag('where', f'{table.label}:{header}={other}')} takes another, and "
            f"{flag('unused', f'{table.label}:{header}')} keeps them all side by side."
        )
