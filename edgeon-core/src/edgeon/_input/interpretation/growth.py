"""Whether a column's 12% a year is written 12, 0.12 or 1.12."""

from contextlib import suppress

from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.vocabulary.cells import CellError
from edgeon._input.vocabulary.spelling import mentions
from edgeon._input.vocabulary.years import LEAST_FACTOR, growth_factor, growth_figure

_LARGEST_FACTOR = 3


def find_growth_unit(table: Table, reading: Reading) -> None:
    if (header := table.header_of("growth")) is None or table.columns[header].unit:
        return
    figures = []
    for cell in table.distinct(header):
        # It is refused later, with its row.
        with suppress(CellError):
            figures += [found[0]] if (found := growth_figure(cell)) and not found[1] else []
    unit, is_stated, is_doubtful = _unit(header, [figure for figure in figures if figure])
    table.columns[header] = table.columns[header]._replace(unit=unit)
    if is_stated:
        return
    example = max(figures)
    with suppress(CellError):
        change = (growth_factor(example, unit) or 1) - 1
        ways = ", ".join(other for other in ("percent", "fraction", "factor") if other != unit)
        (reading.warn if is_doubtful else reading.assume)(
            f"{table.sheet.source}: in {header!r}, {example:g} is read as {100 * change:+.4g}% a "
            f"year. {table.unit_flag(header, 'UNIT')} reads it otherwise: {ways}."
        )


def _unit(header: str, figures: list[float]) -> tuple[str, bool, bool]:
    """Also whether the file states it, and whether the figures suit another as well."""
    if not figures:
        return "percent", True, False
    low, high = min(figures), max(map(abs, figures))
    if mentions(header, "factor multiplier facteur faktor"):
        return "factor", True, False
    if "%" in header or mentions(header, "percent pct"):
        # A spreadsheet holds 0.12 in a cell that shows 12%.
        return ("fraction", False, True) if high < 1 else ("percent", True, False)
    if high > _LARGEST_FACTOR:
        return "percent", False, any(0 < figure < 1 for figure in figures)
    if high < 1:
        return "fraction", False, low >= LEAST_FACTOR
    if low >= LEAST_FACTOR:
        return "factor", False, all(figure.is_integer() for figure in figures)
    return "fraction or factor", False, True
