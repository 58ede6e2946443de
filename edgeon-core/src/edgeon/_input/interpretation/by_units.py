"""A column in unknown words is read if its unit suits one missing field, and no other does."""

import re
from collections import defaultdict

from edgeon._input.interpretation.columns import over_its_step, unit_fault
from edgeon._input.interpretation.contents import content_of, dimensions_in, sample
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading, flag
from edgeon._input.vocabulary import synonyms
from edgeon._input.vocabulary.fields import fields_of, is_load
from edgeon._input.vocabulary.headers import GUESSED, Match, field_of, spellings, unit_in
from edgeon._input.vocabulary.spelling import mentions, squeezed, words_in
from edgeon._input.vocabulary.states import flag_of, state_of
from edgeon._input.vocabulary.units import is_volume, without_period
from edgeon._input.vocabulary.values import ONE_SPARE
from edgeon._input.vocabulary.years import dated, undated, without_year

EACH = re.compile(r"(?:\b(?:per|par|pro|por) |/ ?)(?!s\b|sec\b|с\b)([^\W\d]{2,})", re.IGNORECASE)
_OFFER = {
    "compute": "compute_capacity",
    "Mbit/s": "network_capacity",
    "money": "fixed_cost",
    "money a year": "running_cost",
}
_FIELDS = {
    "links": {"km": "length_km", "ms": "delay_ms", "Mbit/s": "bandwidth", "money": "fixed_cost"},
    "sites": _OFFER,
    "sizes": _OFFER,
    "demands": {
        "compute": "compute",
        "Mbit/s": "network",
        "ms": "max_delay_ms",
        "spares": "backups",
    },
    "periods": {"money": "budget"},
}
_OTHERS = "jitter height altitude elevation radius revenue income arpu penalty each"
_COUNTED = {
    "links": ("bandwidth",),
    "sites": ("compute_capacity", "network_capacity"),
    "sizes": ("compute_capacity", "network_capacity"),
}


def read_by_units(tables: list[Table], reading: Reading) -> None:
    roles = {table.role for table in tables}
    for table in (table for table in tables if not table.sheet.is_own):
        _offers_beside_loads(table, tables, reading)
        for header in _read(table, roles, reading):
            field = undated(table.columns[header].field)[0]
            if _is_called(header, table.role, field):
                reading.assume(f"{table.sheet.source}: {header!r} is the only likely {field}.")
            else:
                table.guessed.append(header)
        _find_counts(table, reading)
        _say_of_volumes(table, reading)
    _warn_of_guesses([table for table in tables if table.guessed], reading)


def _is_called(header: str, role: str, field: str) -> bool:
    """Whether one of its words names the field, as the last of `Mobile data traffic` does."""
    words = spellings("demands" if role == "nodes" and is_load(field) else role)
    own = (word for word, match in words.items() if match.field == field and not match.is_weak)
    return mentions(header, " ".join(word for word in own if len(word) > 2 or not word.isascii()))


def _warn_of_guesses(tables: list[Table], reading: Reading) -> None:
    """One warning for all, as most are right."""
    if not tables:
        return
    said = (
        f"{table.sheet.source}: "
        + ", ".join(f"{h!r} is read as {undated(table.columns[h].field)[0]}" for h in table.guessed)
        for table in tables
    )
    table, header = tables[0], tables[0].guessed[0]
    confirm = table.column_flag(undated(table.columns[header].field)[0], header)
    reading.warn(
        f"{'; '.join(said)}. That is a guess from units and values. {confirm} confirms one, and "
        f"{flag('unused', f'{table.label}:{header}')} sets it aside."
    )


def _say_of_volumes(table: Table, reading: Reading) -> None:
    """The mean of a day or a month lies far below its peak."""
    for header, match in table.columns.items():
        years = without_period(match.unit)[1]
        if years and is_volume(match.unit) and header not in table.stated_units:
            (reading.warn if years > without_period("/h")[1] else reading.assume)(
                f"{table.sheet.source}: {header!r} is read in {match.unit}, as the mean rate over "
                f"that time. {table.unit_flag(header, 'UNIT')} names another, such as "
                f"'x2 {match.unit}' for a peak of twice the mean."
            )


def kind_of_figures(table: Table, header: str) -> str:
    """Its dimension, `compute`, `spares` or `money a year`; empty if that is in doubt."""
    cells = sample(table, header)
    words = {str(cell).strip().lower() for cell in cells}
    if words & ONE_SPARE and all(word in ONE_SPARE or flag_of(word) is False for word in words):
        return "spares"
    if content_of(cells) != "figures" or "%" in header or header in table.sheet.not_fields:
        return ""
    found = dimensions_in(header, cells)
    # On a mast's row, 800M and 2.6G are bands.
    if table.role != "links" and all(str(cell)[-1] in "MG" for cell in cells):
        found = set()
    if not found:
        is_count = mentions(header, synonyms.COMPUTE) and not mentions(header, "ghz model gen type")
        return "compute" * is_count
    if found == {"money"} and without_period(header)[1]:
        return "money a year"
    return found.pop() if len(found) == 1 else ""


def is_priced(table: Table) -> bool:
    """Whether its rows cost money, which sites do and demands do not."""
    sums = (h for h in table.headers if kind_of_figures(table, h).startswith("money"))
    return any(not mentions(header, _OTHERS) for header in sums)


def _read(table: Table, roles: set[str], reading: Reading) -> list[str]:
    """Columns that differ only in their years count as one."""
    rivals: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for header in table.free:
        if (field := _field(table, header, roles)) and _is_open(table, field, reading):
            is_yearly = dated(field, 1) in fields_of(table.role)
            rivals[field][without_year(header)[0] if is_yearly else header].append(header)
    found = []
    for field, columns in rivals.items():
        names = list(columns)
        for words in "dl downlink download downstream", "peak busy max", synonyms.INSTALLED:
            is_sum = words.startswith("dl") and any(mentions(name, "total") for name in names)
            names = [
                name for name in names if mentions(name, "total" if is_sum else words)
            ] or names
        for header in columns[names[0]] if len(names) == 1 else ():
            unit = table.stated_units.get(header) or unit_in(header, table.role, field)
            if field == "network" and is_volume(unit) and not without_period(unit)[1]:
                unit = over_its_step(table, unit)
            year = without_year(header)[1] if header != names[0] else None
            if not unit_fault(table, match := Match(dated(field, year), GUESSED, unit=unit)):
                table.columns[header] = match
                found += [header] * (header == columns[names[0]][0])
    return found


def _field(table: Table, header: str, roles: set[str]) -> str:
    kind, role = kind_of_figures(table, header), table.role
    is_load = mentions(header, synonyms.LOAD)
    is_capacity = mentions(header, synonyms.CAPACITY) and not is_load
    named = field_of(role, header)
    if (
        not kind
        or mentions(header, _OTHERS)
        or (named and not named.is_weak and not is_volume(named.unit))
    ):
        return ""
    if EACH.search(without_period(header)[0]) and not _count_of(table, header):
        return ""
    if role == "nodes":
        if "uplink" in table.fields and (is_capacity or kind in ("km", "ms")) and kind != "compute":
            own = _FIELDS["links"].get(kind) if not mentions(header, "max sla limit") else None
            return f"uplink_{own}" if own and own != "fixed_cost" else ""
        is_offer = kind == "money a year" or (is_capacity and kind == "compute")
        is_offer |= kind == "Mbit/s" and not is_load and "compute_capacity" in table.fields
        role = "sites" if is_offer else "demands"
        is_limit = kind == "ms" and mentions(header, "max sla limit budget")
        if role in roles - {"sites"} or (
            not is_offer and (is_capacity or kind == "ms") and not is_limit
        ):
            return ""
    is_use = mentions(header, synonyms.IN_USE) or (is_load and not kind.startswith("money"))
    if (role != "demands" and is_use) or (
        kind == "ms" and role == "demands" and mentions(header, synonyms.MEASURED)
    ):
        return ""
    if role == "demands" and mentions(header, "capacity"):
        return ""
    if (role, kind) == ("links", "money") and not has_planned_links(table):
        return ""
    return _FIELDS[role].get(kind, "")


def has_planned_links(table: Table) -> bool:
    words = map(str, table.distinct(table.header_of("in_service") or ""))
    return "candidate" in map(state_of, (table.name, *words))


def _is_open(table: Table, field: str, reading: Reading) -> bool:
    is_by_km = field == "fixed_cost" and "cost_per_km" in table.fields
    is_set = any(field in reading.sets.get(role, {}) for role in (table.role, "sites", "demands"))
    return field not in table.fields and not is_by_km and not is_set


def _count_of(table: Table, header: str) -> str | None:
    """The column that counts what a figure is for one of: `Cameras` for `Mbps per camera`."""
    if not (found := EACH.search(without_period(header)[0])):
        return None
    item = squeezed(found[1])
    others = (h for h in (*table.free, *table.headers_of("count")) if not EACH.search(h))
    named = (h for h in others if any(word.startswith(item) for word in words_in(h)))
    return next((h for h in named if content_of(sample(table, h)) == "figures"), None)


def _find_counts(table: Table, reading: Reading) -> None:
    told = [header for header in table.headers_of("count") if header not in table.factors.values()]
    for header, match in list(table.columns.items()):
        if header in table.factors or table.about[header].kind != "number":
            continue
        is_counted = is_load(match.field) or match.field in _COUNTED.get(table.role, ())
        if is_counted and (count := _count_of(table, header) or next(iter(told), None)):
            table.factors[header] = count
            table.columns.setdefault(count, Match("count", 0))


def _offers_beside_loads(table: Table, tables: list[Table], reading: Reading) -> None:
    """Rooms that cost money offer their CPUs, if the traffic is in another table."""
    header = table.header_of("compute")
    if table.role != "nodes" or not header or table.columns[header].rank < 0:
        return
    others = (
        other for other in tables if other is not table and other.role in ("nodes", "demands")
    )
    if table.fields & {"network", "compute_capacity"} or mentions(header, synonyms.LOAD):
        return
    if not any({"network", "compute"} & other.fields for other in others):
        return
    if not table.fields & {"fixed_cost", "running_cost", "network_capacity"}:
        reading.warn(
            f"{table.sheet.source}: {header!r} is read as a demand, as are the loads of another "
            f"table. If it is a capacity, use {table.column_flag('compute_capacity', header)}."
        )
        return
    offers = {h: m for h in (header, *table.free) if (m := field_of("sites", h))}
    table.columns |= {
        h: match
        for h, match in reversed(offers.items())
        if match.field in _COUNTED["sites"]
        and match.field not in table.fields
        and not unit_fault(table, match)
    }
    for status in table.headers_of("in_service"):
        table.columns[status] = table.columns[status]._replace(field="status")
    reading.assume(f"{table.sheet.source}: its rows cost money, so {header!r} is what they offer.")
