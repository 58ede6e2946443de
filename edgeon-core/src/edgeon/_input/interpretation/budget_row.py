"""Budgets as a finance team lays them out: a column for each year."""

import attrs

from edgeon._input.sheets.sheet import Sheet
from edgeon._input.vocabulary.headers import field_of, unit_in
from edgeon._input.vocabulary.spelling import mentions
from edgeon._input.vocabulary.synonyms import TOTALS
from edgeon._input.vocabulary.years import without_year

_MOST_ROWS = 30


def with_years_as_rows(sheet: Sheet) -> Sheet:
    """A table of periods, if the sheet has a row of budgets under years. Otherwise the sheet."""
    if sheet.style != "cells" or sheet.table or sheet.overfull or len(sheet.rows) > _MOST_ROWS:
        return sheet
    headers = dict.fromkeys([*sheet.headers, *(header for row in sheet.rows for header in row)])
    years = [header for header in headers if header and not without_year(header)[0]]
    others = [header for header in headers if header not in years and not mentions(header, TOTALS)]
    if not years or len(others) != 1:
        return sheet
    # The corner, or else a title, may hold the unit of all its lines.
    units = (unit_in(f"sum {text}", "periods", "budget") for text in (others[0], sheet.banner))
    unit = next(filter(None, units), "")
    lines = {_in_unit(str(row.get(others[0], "")), unit): row for row in sheet.rows}
    budgets = [line for line in lines if (m := field_of("periods", line)) and m.field == "budget"]
    if not budgets or len(lines) < len(sheet.rows) or "Year" in lines:
        return sheet
    shown = dict.fromkeys(unit for year in years for unit in sheet.shown_units.get(year, ()))
    return attrs.evolve(
        sheet,
        rows=[
            {"Year": year} | {line: row[year] for line, row in lines.items() if year in row}
            for year in years
        ],
        headers=("Year", *lines),
        table="periods",
        reason="its row of budgets",
        noun="column",
        numbers=[number for number, header in enumerate(headers, 1) if header in years],
        left_out={},
        struck=frozenset(),
        shown_units=dict.fromkeys(budgets, tuple(shown)) if shown else {},
    )


def _in_unit(line: str, unit: str) -> str:
    return f"{line} ({unit})" if unit and not unit_in(line, "periods", "budget") else line
