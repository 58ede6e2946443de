"""A scenario as editable tables that read back identically."""

import json
from collections.abc import Sequence
from operator import attrgetter
from typing import Any

from edgeon._input.document import plain
from edgeon._input.interpretation.columns import COURSE_HEADER
from edgeon._input.vocabulary.cells import cell_tag, is_altered
from edgeon._input.vocabulary.headers import field_of
from edgeon._input.vocabulary.settings import SETTINGS
from edgeon._input.vocabulary.spelling import squeezed
from edgeon._model.fields import described
from edgeon._model.rows import TABLES
from edgeon._model.scenario import Scenario

Table = list[list[Any]]
"""A header and rows. None is an empty cell."""

_MOST_TAG_COLUMNS = 200
_POINTS_IN_A_CELL = 600


def scenario_tables(scenario: Scenario) -> dict[str, Table]:
    tables = {table: _table(table, getattr(scenario, table)) for table in TABLES}
    _add_geometry(tables["links"], scenario)
    settings = [[name, attrgetter(name)(scenario.settings)] for name in SETTINGS]
    head: Table = [["setting", "value"], ["name", scenario.name], ["version", 1]]
    return tables | {"settings": [*head, *settings]}


def _table(table: str, rows: Sequence[Any]) -> Table:
    fields = [name for name in described(TABLES[table]) if name != "tags"]
    names = dict.fromkeys(name for row in rows for name in row.tags)
    columns = [name for name in names if _can_head_a_column(name)][:_MOST_TAG_COLUMNS]
    found: Table = [[*fields, *columns, "tags"]]
    for row in rows:
        tags = dict(row.tags)  # By exact name.
        own = {name: tags[name] for name in columns if _fits_a_cell(tags.get(name))}
        rest = {name: value for name, value in row.tags.items() if name not in own}
        others = json.dumps(rest, default=plain) if rest else None
        found.append([*(getattr(row, name) for name in fields), *map(own.get, columns), others])
    return found if any(row[-1] for row in found[1:]) else [row[:-1] for row in found]


def _add_geometry(links: Table, scenario: Scenario) -> None:
    lines = [link.geometry or () for link in scenario.links]
    for number, start in enumerate(range(0, max(map(len, lines), default=0), _POINTS_IN_A_CELL), 1):
        links[0].append(f"{COURSE_HEADER}{number}")
        for row, line in zip(links[1:], lines, strict=True):
            part = line[start : start + _POINTS_IN_A_CELL]
            row.append(json.dumps(part, separators=(",", ":")) if part else None)


def _can_head_a_column(name: object) -> bool:
    if not isinstance(name, str) or not name[:1].isalpha() or name != " ".join(name.split()):
        return False
    is_known = squeezed(name) == "value" or any(field_of(table, name) for table in TABLES)
    is_known |= name.startswith(COURSE_HEADER)
    return name.isprintable() and not is_known


def _fits_a_cell(value: object) -> bool:
    if isinstance(value, str):
        is_plain = bool(value) and value.isprintable() and not is_altered(value)
        return is_plain and cell_tag(value, ".") == value and value[0] not in "=+-@'"
    is_number = type(value) in (int, float) and len(repr(value)) < 16
    return is_number and cell_tag(repr(value), ".") == value
