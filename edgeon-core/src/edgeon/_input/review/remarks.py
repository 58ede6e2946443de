"""Words beside the figures that change what they mean: "in miles", "round trip", "URLLC"."""

import re

from edgeon._input.interpretation.contents import sample
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import SHOWN, Reading
from edgeon._input.vocabulary.headers import field_of, units_in
from edgeon._input.vocabulary.units import FACTORS, ROUND_TRIP, factor


def warn_of_remarks(table: Table, unused: list[str], reading: Reading) -> None:
    if table.sheet.is_own:
        return
    words = {h: sorted({c for c in sample(table, h) if type(c) is str}) for h in unused}
    remarks = {"the text above the header": table.sheet.banner}
    remarks |= {repr(h): " ".join(own) for h, own in words.items() if len(own) <= 2}
    notes = [at for at in table.left_out if len(table.sheet.rows[at]) == 1][:SHOWN]
    remarks |= {
        f"row {table.sheet.number(at)}": str(*table.sheet.rows[at].values()) for at in notes
    }
    for place, remark in remarks.items():
        _warn_of_units(table, place, remark, reading)
    for header, about in table.about.items():
        if about.unit in FACTORS and header not in table.unit_columns:
            _warn_of_format(table, header, about.unit, reading)
    if table.role in ("nodes", "demands") and "ultra_low_latency" not in table.fields:
        for header, own in words.items():
            if len(own) <= 10 and any(map(_is_urgent, own)):
                unit = ",".join(f"{word}:{'yes' if _is_urgent(word) else 'no'}" for word in own)
                reading.warn(
                    f"{table.sheet.source}: {header!r} is unused, so ultra_low_latency is left at "
                    f"its default. {table.column_flag('ultra_low_latency', header, unit)} reads it."
                )


def _warn_of_format(table: Table, header: str, dimension: str, reading: Reading) -> None:
    read_in = table.columns[header].unit or dimension
    shown = {factor(dimension, unit): unit for unit in table.sheet.shown_units.get(header, ())}
    others = [unit for size, unit in shown.items() if size and size != factor(dimension, read_in)]
    if others and not (table.columns[header].unit and "round" in read_in):
        way = f"If that is its unit, use {table.unit_flag(header, others[0])}"
        way = way if len(shown) == 1 else "Its cells differ in that, so type the unit into each"
        reading.warn(
            f"{table.sheet.source}: {header!r} is read in {read_in}, though the format of its "
            f"cells shows {others[0]!r}. {way}."
        )


def _is_urgent(word: str) -> bool:
    match = field_of("demands", word[:50])
    return match is not None and match.field == "ultra_low_latency"


def _warn_of_units(table: Table, place: str, remark: str, reading: Reading) -> None:
    # A unit after a figure, as in "100G ring", is that figure's.
    units = [unit for unit in units_in(re.sub(r"\d[\d.,]*\s*\S*", "", remark)) if len(unit) > 1]
    units += ["ms round trip"] if ROUND_TRIP.search(remark) else []
    for header, about in table.about.items():
        is_open = about.kind == "number" and table.columns[header].unit in ("", "ms")
        if not is_open or header in table.unit_columns:
            continue
        others = (unit for unit in units if factor(about.unit, unit) not in (None, 1))
        if (unit := next(others, None)) and ("round" in unit or not table.columns[header].unit):
            reading.warn(
                f"{table.sheet.source}: {header!r} is read in {about.unit or 'units'}, though "
                f"{place} says {unit!r}. If that is its unit, use {table.unit_flag(header, unit)}."
            )
