"""Which of point and comma is a table's decimal mark."""

import re

from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.vocabulary.figures import QUANTITY, decimal_mark
from edgeon._input.vocabulary.units import factor

_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_SUMS = "fixed_cost", "running_cost", "cost_per_km", "penalty", "budget"


def find_decimals(tables: list[Table], reading: Reading) -> None:
    """Files with one separator come from one program, so one that cannot tell follows the rest."""
    proven = {table: _find_decimal(table, reading) for table in tables}
    for table in (table for table in tables if table.decimal is None and not proven[table]):
        alike = (other for other in tables if other.sheet.delimiter == table.sheet.delimiter)
        marks = set[str]().union(*(proven[other] for other in alike))
        if len(marks) == 1 and table.sheet.delimiter:
            table.decimal = mark = marks.pop()
            cells = (str(cell) for header in table.about for cell in table.cells(header, 1000))
            if example := next(filter(_EITHER.fullmatch, cells), None):
                reading.assume(
                    f"{table.sheet.source}: figures such as {example!r} have {mark!r} as their "
                    "decimal mark, as in the other files."
                )


def _find_decimal(table: Table, reading: Reading) -> set[str]:
    """It is None if the sheet gives no way to tell. Returns the marks that its figures prove."""
    sheet = table.sheet
    if (stated := reading.option("decimal")) or sheet.style != "cells":
        table.decimal = str(stated or ".")
        return set()
    about = table.about
    headers = [h for h in about if about[h].kind in ("number", "count")]
    headers = [
        h for h in headers if table.columns[h].field not in ("year", "first_year", "last_year")
    ]
    headers = ["value"] if table.role == "settings" else headers
    texts = {h: {cell for cell in table.distinct(h) if type(cell) is str} for h in headers}
    angles = [h for h in about if about[h].unit == "degrees"]
    marks = {m for h in angles for cell in table.cells(h, 50) for m in ".," if m in _text(cell)}
    for header in (h for h in headers if h not in angles):
        marks |= decimal_mark(texts[header])
    has_commas = any("," in text for column in texts.values() for text in column)
    if len(marks) == 1:
        table.decimal = next(iter(marks))
    elif marks or sheet.delimiter == ";":
        table.decimal = None
    else:
        # A spreadsheet separates with commas only where its decimal mark is the point.
        table.decimal = "." if sheet.delimiter == "," or not has_commas else None
    for header in () if sheet.is_own else (h for h in headers if h not in angles):
        _doubt_thousands(table, header, texts[header], bool(marks), reading)
    return marks


def _text(cell: object) -> str:
    return cell if type(cell) is str else ""


def _doubt_thousands(
    table: Table, header: str, texts: set[str], is_proven: bool, reading: Reading
) -> None:
    """`1.200` is 1,200 to half the world. Money, at least, has no third decimal."""
    match = table.columns.get(header)
    is_sum = match is not None and match.field in _SUMS and (factor("money", match.unit) or 1) == 1
    if not is_sum and table.role != "settings" and (is_proven or table.sheet.delimiter == ","):
        return
    found = [q for text in sorted(texts) if (q := QUANTITY.fullmatch(text.strip()))]
    either = [(q, form[1]) for q in found if (form := _EITHER.fullmatch(q[2]))]
    if not either:
        return
    example, mark = either[0]
    other = "," if mark == "." else "."
    has_sign = any(factor("money", q[1] + q[4]) == 1 for q, _ in either)
    if is_sum and has_sign and mark not in decimal_mark(texts):
        if table.decimal != other:
            table.decimals[header] = other
            reading.assume(
                f"{table.sheet.source}: in sums such as {example[0]!r}, {mark!r} marks thousands."
            )
    elif table.decimal == mark and mark not in decimal_mark(texts):
        reading.warn(
            f"{table.sheet.source}: {example[0]!r} in {header!r} is read with {mark!r} as the "
            f"decimal mark. If it marks thousands, use --set input.decimal={other}"
        )
