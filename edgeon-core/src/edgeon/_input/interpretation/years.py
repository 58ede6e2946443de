"""Years that are named outside the rows: by bare headers, or by the names of sheets."""

from edgeon._input.interpretation.own_role import NEEDS
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.vocabulary.headers import Match, field_of, unit_in
from edgeon._input.vocabulary.spelling import words_in
from edgeon._input.vocabulary.years import dated, without_year


def find_years(tables: list[Table], reading: Reading) -> None:
    for table in tables:
        if table.role in ("nodes", "demands") and table.sheet.version != 1:
            _find_bare_years(table, reading)
    demands = [table for table in tables if table.role == "demands" and "year" not in table.fields]
    years = {table: without_year(table.name)[1] for table in demands}
    if len(set(years.values()) - {None}) > 1:
        for table, year in years.items():
            table.year = year


def _find_bare_years(table: Table, reading: Reading) -> None:
    """Columns headed 2027 and 2028 hold what their sheet's name or title says."""
    bare = {h: found[1] for h in table.free if (found := without_year(h))[1] and not found[0]}
    if not bare:
        return
    title = f"{table.sheet.banner} {table.name}"
    named = {m.field for word in words_in(title) if (m := field_of("demands", word))} & NEEDS
    if len(named := named - table.fields) == 1:
        field = named.pop()
        unit = unit_in(table.sheet.banner, table.role, field) or unit_in(
            table.name, table.role, field
        )
        table.columns |= {h: Match(dated(field, year), 0, unit=unit) for h, year in bare.items()}
    else:
        first = next(iter(bare))
        table.other_uses |= dict.fromkeys(bare, "")
        reading.warn(
            f"{table.sheet.source}: the columns {', '.join(bare)} are unused, as nothing says what "
            f"they hold. If it is traffic, use {table.column_flag('network', first)}, which takes "
            "the other years too."
        )
