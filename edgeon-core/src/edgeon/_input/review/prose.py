"""Unused columns that fit no field, and still change the network: remarks and counts."""

import re

from edgeon._input.interpretation.contents import content_of, sample
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import SHOWN, Reading, flag
from edgeon._input.vocabulary.spelling import mentions
from edgeon._input.vocabulary.states import tells_of_retirement

_RATE = re.compile(r"\d\s*[MGT](?:bps|bit|b/s|b?E\b)|\b(?:10|25|40|[148]00)G\b", re.IGNORECASE)
_COUNTS = (
    "qty quantity port circuit lambda wavelength channel anzahl quantité cantidad quantidade 数量"
)


def warn_of_prose(table: Table, unused: list[str], reading: Reading) -> None:
    if table.sheet.is_own or table.role == "sizes":
        return
    for header in unused:
        content = content_of(sample(table, header))
        if content == "text":
            _warn_of_retired(table, header, reading)
        if content == "text" and table.role == "links":
            _warn_of_rates(table, header, reading)
        if content == "figures" and table.role == "links":
            _warn_of_counts(table, header, reading)
        if content == "figures" and table.role in ("demands", "sites") and not table.factors:
            _warn_of_quantities(table, header, reading)


def _warn_of_retired(table: Table, header: str, reading: Reading) -> None:
    if retired := table.where(header, lambda cell: type(cell) is str and tells_of_retirement(cell)):
        gone = list(dict.fromkeys(table.sheet.rows[at][header] for at in retired))[:SHOWN]
        rows = table.rows_named(table.where(header, gone.__contains__))
        flags = " ".join(flag("where", f"{table.label}:{header}!={text}") for text in gone)
        reading.warn(
            f"{table.sheet.source}: {header!r} is unused, so these count as in service though it "
            f"says {gone[0]!r}: {rows}. If they are not, use {flags}."
        )


def _warn_of_rates(table: Table, header: str, reading: Reading) -> None:
    if "bandwidth" in table.fields or "bandwidth" in reading.sets.get("links", {}):
        return
    if text := next((c for c in sample(table, header) if _RATE.search(str(c))), None):
        reading.warn(
            f"{table.sheet.source}: {header!r} is unused and mentions speeds, as in {text!r:.60}, "
            "while bandwidth is unlimited. Give them a column of their own, or use "
            "--set links.bandwidth=VALUE."
        )


def _warn_of_counts(table: Table, header: str, reading: Reading) -> None:
    if "bandwidth_factor" in table.fields or not mentions(header, _COUNTS):
        return
    counts = {str(cell).strip() for cell in sample(table, header)}
    is_count = counts != {"1"} and all(c.isdigit() and 0 < len(c) < 3 for c in counts)
    if is_count and not mentions(header, "id a b z from to"):
        speed = repr(own) if (own := table.header_of("bandwidth")) else "bandwidth"
        reading.warn(
            f"{table.sheet.source}: {header!r} holds counts and is unused. If {speed} is the speed "
            f"of each one, use {table.column_flag('bandwidth_factor', header)}."
        )


def _warn_of_quantities(table: Table, header: str, reading: Reading) -> None:
    if mentions(header, "qty quantity instance replica anzahl quantité cantidad quantidade 数量"):
        reading.warn(
            f"{table.sheet.source}: {header!r} holds counts and is unused. If a row's figures are "
            f"those of each one, use {table.column_flag('count', header)}."
        )
