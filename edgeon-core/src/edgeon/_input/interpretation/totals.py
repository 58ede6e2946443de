"""Rows that a spreadsheet has for its reader: totals, headings and notes."""

import math
import re
from typing import Any

from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading, flag
from edgeon._input.vocabulary.cells import CellError
from edgeon._input.vocabulary.headers import fields_of
from edgeon._input.vocabulary.spelling import folded, mentions
from edgeon._input.vocabulary.synonyms import TOTALS
from edgeon._input.vocabulary.values import parser

_MAY_BE_TOTAL = re.compile("tota|sum|somme|soma|gesamt|ergebnis|计|汇总", re.IGNORECASE)
_PLACES = "lat", "lon", "x_km", "y_km", "position", "geometry"


def _figures(table: Table) -> list[list[float]]:
    """The columns that can be summed, with 0 for whatever is no figure."""

    def figure(parse: Any, cell: Any) -> float:
        try:
            return value if type(value := parse(cell)) in (int, float) else 0.0
        except CellError:
            return 0.0

    found = []
    for header, match in table.columns.items():
        about = fields_of(table.role)[match.field]
        if about.kind == "number" and match.field not in _PLACES:
            parse = parser(
                match.field, about, match.unit, table.decimals.get(header, table.decimal)
            )
            found.append([figure(parse, row.get(header)) for row in table.sheet.rows])
    return found


def leave_out_totals(table: Table, ends: set[str], reading: Reading) -> None:
    rows, places = table.sheet.rows, [h for h, m in table.columns.items() if m.field in _PLACES]
    texts = {cell for row in rows for cell in row.values() if type(cell) is str}
    labels = {t for t in texts if _MAY_BE_TOTAL.search(t) and mentions(t, TOTALS)}
    labels -= {label for label in labels if table.role != "links" and folded(label) in ends}
    named = (
        [at for at, row in enumerate(rows) if not labels.isdisjoint(map(str, row.values()))]
        if labels
        else []
    )
    # In a language that EdgeON lacks, the last row still shows itself by its gaps.
    last = [len(rows) - 1] if len(rows) > 2 and len(rows[-1]) < min(map(len, rows[:-1])) else []
    last = [
        at
        for at in last
        if table.role != "nodes" or ends.isdisjoint(map(folded, rows[at].values()))
    ]
    suspects = [at for at in sorted({*named, *last}) if not any(h in rows[at] for h in places)]
    if not suspects:
        return
    columns, sums, unsure = _figures(table), [], []
    needed = [h for h, m in table.columns.items() if m.field in ("a", "b") or m.field in _PLACES]
    wholes = [math.fsum(column) - math.fsum(column[at] for at in suspects) for column in columns]
    for before, at, after in zip(
        [-1, *suspects], suspects, [*suspects[1:], len(rows)], strict=False
    ):
        fits = [
            any(
                math.isclose(column[at], total, rel_tol=2e-3)
                for total in (whole, sum(column[before + 1 : at]), sum(column[at + 1 : after]))
            )
            for column, whole in zip(columns, wholes, strict=True)
            if column[at]
        ]
        lacks_its_place = at in named and any(header not in rows[at] for header in needed)
        if (any(fits) and (at in named or all(fits))) or lacks_its_place:
            sums.append(at)
        elif at in named and any(folded(c) in TOTALS.split() for c in rows[at].values()):
            unsure.append(at)
    if sums := [at for at in sums if at not in table.left_out]:
        table.leave_out(sums, "a total")
        reading.warn(f"{table.sheet.source}: totals were left out: {table.rows_named(sums)}.")
    for at in [at for at in unsure if at not in table.left_out][:1]:
        header = next(h for h, cell in rows[at].items() if str(cell) in labels)
        reading.warn(
            f"{table.sheet.source}: {table.rows_named(unsure)} is called a total, but is not the sum, "
            f"and was kept. {flag('where', f'{table.label}:{header}!={rows[at][header]}')} leaves it out."
        )


def leave_out_headings(table: Table, ends: set[str], reading: Reading) -> None:
    """One text alone among fuller rows is a heading or a footnote."""
    rows = table.sheet.rows
    lone = [at for at, row in enumerate(rows) if len(row) == 1 and at not in table.left_out]
    if not lone or 2 * len(lone) > len(rows) or len(table.columns) < 2:
        return
    if table.role != "links":
        has_figures = any(
            fields_of(table.role)[f].kind in ("number", "shape") for f in table.fields
        )
        lone = [at for at in lone if has_figures and folded(*rows[at].values()) not in ends]
    elif "geometry" in table.fields:
        lone = [at for at in lone if table.header_of("geometry") not in rows[at]]
    if lone:
        table.leave_out(lone, "a heading or a note")
        reading.warn(
            f"{table.sheet.source}: rows with a single cell were left out as headings or notes: "
            f"{table.rows_named(lone)}."
        )
