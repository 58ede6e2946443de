"""Rows that a spreadsheet has for its reader: totals, headings and notes."""

import math
import re
from collections.abc import Iterator
from typing import Any

from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading, flag
from edgeon._input.vocabulary.cells import CellError
from edgeon._input.vocabulary.fields import fields_of
from edgeon._input.vocabulary.spelling import folded, mentions
from edgeon._input.vocabulary.synonyms import TOTALS
from edgeon._input.vocabulary.values import parser
from edgeon._input.vocabulary.years import is_year
from edgeon._model.fields import About

_MAY_BE_TOTAL = re.compile("tota|sum|somme|soma|gesamt|ergebnis|计|汇总")
_PLACES = "lat", "lon", "x_km", "y_km", "position", "geometry"


def _figures(table: Table) -> list[list[float]]:
    """The columns that can be summed, with 0 for whatever is no figure."""

    def figure(parse: Any, cell: Any) -> float:
        try:
            value = parse(cell)
        except CellError:
            return 0.0
        return float(value) if type(value) in (int, float) and abs(value) < 1e100 else 0.0

    found = []
    fields = table.about
    for header in table.headers:
        about = fields.get(header, About("number", "A column that is unused"))
        if about.kind == "number":
            parse = parser("", about, "", table.decimals.get(header, table.decimal))
            found.append([figure(parse, row.get(header)) for row in table.sheet.rows])
    return found


def leave_out_totals(table: Table, ends: set[str], reading: Reading) -> None:
    rows = table.sheet.rows
    labelled = _labelled(table, ends)
    suspects = set(labelled)
    # In a language that EdgeON lacks, the last row still shows itself: it names no node.
    has_gaps = len(rows) > 2 and len(rows[-1]) < min(map(len, rows[:-1]))
    is_known = len(rows) > 2 and not ends.isdisjoint(map(folded, rows[-1].values()))
    if not is_known and (has_gaps or (ends and len(rows) > 2)):
        suspects.add(len(rows) - 1)
    places = [header for header, match in table.columns.items() if match.field in _PLACES]
    needed = [*places, *filter(None, map(table.header_of, ("a", "b", "node")))]
    sums, unsure = [], []
    plain = {at for at in labelled if folded(rows[at][labelled[at]]) in TOTALS.split()}
    suspects = {at for at in suspects if at in plain or not rows[at].keys() & places}
    for at, fits in _sums(table, sorted(suspects)):
        if at in table.left_out:
            continue
        if at not in labelled or rows[at].keys() & places:
            sums += [at] if fits and all(fits) else []
        elif any(fits) or any(header not in rows[at] for header in needed):
            sums.append(at)
        elif at in plain:
            unsure.append(at)
    if sums:
        table.leave_out(sums, "a total")
        reading.warn(
            f"{table.sheet.source}: totals were left out: {table.rows_named(sums)}. "
            f"{_keeping(table)}"
        )
    if unsure:
        header = labelled[unsure[0]]
        without = flag("where", f"{table.label}:{header}!={rows[unsure[0]][header]}")
        reading.warn(
            f"{table.sheet.source}: {table.rows_named(unsure)} is called a total, but is not the "
            f"sum, and was kept. {without} leaves it out."
        )


def _keeping(table: Table) -> str:
    header = next(h for h in table.headers if h != table.header_of("in_service"))
    return f"{flag('where', f'{table.label}:{header}=*')} keeps them."


def _labelled(table: Table, ends: set[str]) -> dict[int, str]:
    """By position, the header of the cell that calls its row a total."""
    rows = table.sheet.rows
    texts = (" ".join([cell for cell in row.values() if type(cell) is str]) for row in rows)
    return {
        at: header
        for at, text in enumerate(texts)
        if _MAY_BE_TOTAL.search(text.lower())
        for header, cell in rows[at].items()
        if type(cell) is str
        and mentions(cell, TOTALS)
        and (table.role == "links" or folded(cell) not in ends)
    }


def _sums(table: Table, suspects: list[int]) -> Iterator[tuple[int, list[bool]]]:
    """For each figure of each row, whether it is the sum of all others, or of a run beside it."""
    columns = _figures(table) if suspects else []
    wholes = [sum(column) - sum(column[at] for at in suspects) for column in columns]
    bounds = [-1, *suspects, len(table.sheet.rows)]
    for before, at, after in zip(bounds, suspects, bounds[2:], strict=False):
        fits = []
        for column, whole in zip(columns, wholes, strict=True):
            totals = whole, sum(column[before + 1 : at]), sum(column[at + 1 : after])
            if column[at]:
                fits.append(any(math.isclose(column[at], own, rel_tol=2e-3) for own in totals))
        yield at, fits


def leave_out_headings(table: Table, ends: set[str], reading: Reading) -> None:
    """One text alone among fuller rows is a heading or a footnote."""
    rows = table.sheet.rows
    lone = [at for at, row in enumerate(rows) if len(row) == 1 and at not in table.left_out]
    if not lone or 2 * len(lone) > len(rows) or len(table.columns) < 2:
        return
    if table.role == "periods":
        # A year whose budget is still open is a period all the same.
        lone = [at for at in lone if not is_year(*rows[at].values())]
    elif table.role != "links":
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
            f"{table.rows_named(lone)}. {_keeping(table)}"
        )
