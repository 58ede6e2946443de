"""Whether a matrix holds delays or distances."""

from edgeon._input.interpretation.contents import content_of, names_in, sample, unit_of_cell
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading, flag, some
from edgeon._input.sheets.sheet import is_called
from edgeon._input.vocabulary.headers import Match, unit_in
from edgeon._input.vocabulary.spelling import folded
from edgeon._input.vocabulary.synonyms import TOTALS
from edgeon._input.vocabulary.units import factor

_FIELDS = {"delay_ms": "ms", "length_km": "km"}


def map_matrix(table: Table, reading: Reading) -> None:
    """Its first filled column names the rows. Nothing but a unit can tell what the rest are."""
    sheet = table.sheet
    first, *others = [h for h in table.headers if table.distinct(h) or not h.startswith("column ")]
    others = _places(table, first, others, reading)
    in_cells = {
        unit_of_cell(cell) or "" for header in others[:5] for cell in table.cells(header, 5)
    }
    texts = first, sheet.reason, table.name, *(f"({unit})" for unit in in_cells if unit)
    units = [unit_in(text, "links", field) for text in texts for field in _FIELDS]
    for name, unit in reading.overrides.units.items():
        if is_called(sheet.file, sheet.part, name):
            reading.followed.add(("unit", name))
            units = [unit_in(f"{table.name} {first} ({unit})", "links", "delay_ms"), unit]
            units = [unit] if not factor("ms", unit) or "way" in unit else units
    table.reason = "its rows and columns name the same nodes"
    table.columns = {first: Match("a")}
    for unit in units:
        for field, dimension in _FIELDS.items():
            if factor(dimension, unit):
                table.columns |= dict.fromkeys(others, Match(field, unit=unit))
                return
    reading.refuse(
        f"{sheet.source} is a matrix, and states no unit. For one-way delays use "
        f"{flag('unit', f'{table.label}=ms')}, or else 'ms round trip', km or another unit."
    )


def _places(table: Table, first: str, others: list[str], reading: Reading) -> list[str]:
    """The columns that are places. Totals and remarks are on one side only, or are called so."""
    down, across = names_in(table, first), set(map(folded, others))
    rows = [folded(row.get(first, "")) for row in table.sheet.rows]
    table.leave_out((at for at, name in enumerate(rows) if name in TOTALS.split()), "a total")
    places = [
        header
        for header in others
        if folded(header) not in TOTALS.split()
        and (folded(header) in down or content_of(sample(table, header)) == "figures")
    ]
    lonely = (down ^ set(map(folded, places))) - {*TOTALS.split()}
    if lonely and down & across:
        names = some(sorted(map(repr, lonely)))
        reading.warn(f"{table.sheet.source}: some names are on one side of it only: {names}.")
    return places
