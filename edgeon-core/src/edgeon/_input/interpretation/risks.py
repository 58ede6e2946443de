"""What the columns of risks mean beside one another."""

from collections import Counter, defaultdict
from contextlib import suppress

from edgeon._input.interpretation.contents import content_of, sample
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading, flag, some
from edgeon._input.vocabulary.cells import CellError
from edgeon._input.vocabulary.risks import ANY_KIND, are_grades, kind_of_risk, risks_in
from edgeon._input.vocabulary.spelling import folded

_FEW_ROWS = 8


def settle_risks(tables: list[Table], reading: Reading) -> None:
    names: dict[tuple[Table, str], Counter[str]] = {}
    for table in (table for table in tables if not table.sheet.is_verbatim):
        for header, match in table.columns.items():
            if match.field != "risks" or match.unit:
                continue
            cells = sample(table, header)
            is_flag = content_of(cells) == "flags" or set(map(str, cells)) <= {"0", "1"}
            if is_flag and are_grades(header, cells):
                table.columns[header] = match._replace(unit=f"yes:{name_of_risk(header)}")
            else:
                names[table, header] = _names(table, header)
                _doubt_the_widest(table, header, names[table, header], reading)
    _tell_kinds_apart(names, reading)


def name_of_risk(header: str) -> str:
    """Of the one risk that a column of yes and no is about."""
    return " ".join(header.replace(":", " ").replace(",", " ").split())


def _names(table: Table, header: str) -> Counter[str]:
    found = Counter[str]()
    for cell in table.cells(header, len(table.sheet.rows)):
        # It is refused later, with its row.
        with suppress(CellError):
            found.update(map(folded, risks_in(cell, {})))
    return found


def _doubt_the_widest(table: Table, header: str, names: Counter[str], reading: Reading) -> None:
    rows = len(table.sheet.rows)
    for name, count in names.items():
        if count > max(_FEW_ROWS, rows / 2) or (name == "0" and count > 1):
            reading.warn(
                f"{table.sheet.source}: by {header!r}, {count:,} of {rows:,} {table.role} fail "
                f"together as the risk {name!r}. If that names no risk, use "
                f"{table.unit_flag(header, f'{name}:none')}; if the column names none, "
                f"{flag('unused', f'{table.label}:{header}')}."
            )


def _tell_kinds_apart(names: dict[tuple[Table, str], Counter[str]], reading: Reading) -> None:
    """Duct 3 and flood zone 3 are two risks."""
    kind = {column: kind_of_risk(column[1]) or name_of_risk(column[1]) for column in names}
    kinds: dict[str, set[str]] = defaultdict(set)
    for column in (column for column in names if kind[column] != ANY_KIND):
        # A shared-risk group may be a duct by another column, unless it is only a number.
        for name in (n for n in names[column] if kind[column] != "srlg" or n.isdigit()):
            kinds[name].add(kind[column])
    shared = [name for name, own in kinds.items() if len(own) > 1]
    clashing = {one for name in shared for one in kinds[name]}
    for table, header in (column for column in names if kind[column] in clashing):
        unit = f"prefix:{kind[table, header]}"
        table.columns[header] = table.columns[header]._replace(unit=unit)
    reading.assume(
        f"Risks of different kinds share names ({some(list(map(repr, shared)))}): they are apart, "
        "and start with their kinds. --unit HEADER=prefix:none on each column joins them.",
        len(shared),
    )
