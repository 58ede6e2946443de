"""A scenario as editable tables that read back identically."""

import json
from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import Any

from edgeon._input.document import plain
from edgeon._input.interpretation.columns import COURSE_HEADER
from edgeon._input.sheets.profile_grid import HOUR_HEADER
from edgeon._input.vocabulary.cells import cell_tag, is_altered
from edgeon._input.vocabulary.fields import fields_of
from edgeon._input.vocabulary.headers import field_of, is_addition
from edgeon._input.vocabulary.resources import RESOURCE
from edgeon._input.vocabulary.risks import risks_in
from edgeon._input.vocabulary.settings import SETTINGS
from edgeon._input.vocabulary.spelling import squeezed
from edgeon._model.fields import described
from edgeon._model.rows import TABLES
from edgeon._model.scenario import Scenario
from edgeon._model.versions import version_of

Table = list[list[Any]]
"""A header and rows. None is an empty cell."""

_MOST_TAG_COLUMNS = 200
_POINTS_IN_A_CELL = 600


def scenario_tables(scenario: Scenario) -> dict[str, Table]:
    version = version_of(scenario)
    tables = {table: _table(table, getattr(scenario, table), version) for table in TABLES}
    _add_geometry(tables["links"], scenario)
    names = [name for name, about in SETTINGS.items() if about.since <= version]
    settings = [[name, attrgetter(name)(scenario.settings)] for name in names]
    settings = [row for name, value in settings for row in _setting(name, value)]
    head: Table = [["setting", "value"], ["name", scenario.name], ["version", version]]
    # Even without hours, so that none stay behind in a folder that is written again.
    profiles = {"profiles": _profiles(scenario)} if version >= 3 else {}
    return tables | {"settings": [*head, *settings]} | profiles


def _setting(name: str, value: Any) -> Table:
    if not isinstance(value, Mapping):
        return [[name, value]]
    if all(map(_is_plain_name, value)):
        return [[f"{name}.{key}", own] for key, own in value.items()]
    return [[name, json.dumps(value)]]


def _profiles(scenario: Scenario) -> Table:
    profiles = scenario.profiles
    hours: Sequence[str | None] = scenario.hours or [None] * bool(profiles)
    factors = profiles.factors.T.tolist() if profiles else [[]] * len(hours)
    rows = ([hour or None, *own] for hour, own in zip(hours, factors, strict=True))
    return [[HOUR_HEADER, *profiles], *rows]


def _table(table: str, rows: Sequence[Any], version: int) -> Table:
    fields = {
        name: [_risks(row.risks) if name == "risks" else getattr(row, name) for row in rows]
        for name in described(TABLES[table], version)
        if name not in ("tags", "resources")
    }
    if "resources" in described(TABLES[table], version):
        fields |= _resources(rows)
    names = dict.fromkeys(name for row in rows for name in row.tags)
    columns = [name for name in names if _can_head_a_column(name, version)][:_MOST_TAG_COLUMNS]
    found: Table = [[*fields, *columns, "tags"]]
    for row, *cells in zip(rows, *fields.values(), strict=True):
        tags = dict(row.tags)  # By exact name.
        own = {name: tags[name] for name in columns if _fits_a_cell(tags.get(name))}
        rest = {name: value for name, value in row.tags.items() if name not in own}
        others = json.dumps(rest, default=plain) if rest else None
        found.append([*cells, *map(own.get, columns), others])
    return found if any(row[-1] for row in found[1:]) else [row[:-1] for row in found]


def _risks(names: tuple[str, ...]) -> str | None:
    text = "; ".join(names)
    is_plain = _fits_a_cell(text) and text[0].isalnum() and risks_in(text, {}) == list(names)
    return text if is_plain else json.dumps(names) if names else None


def _resources(rows: Sequence[Any]) -> dict[str, list[Any]]:
    """A column for each, if their names can head one."""
    names = dict.fromkeys(name for row in rows for name in row.resources)
    if len(names) <= _MOST_TAG_COLUMNS and all(
        _is_plain_name(n) and " in " not in f" {n}" for n in names
    ):
        return {RESOURCE + name: [row.resources.get(name) for row in rows] for name in names}
    return {"resources": [json.dumps(row.resources) if row.resources else None for row in rows]}


def _add_geometry(links: Table, scenario: Scenario) -> None:
    lines = [link.geometry or () for link in scenario.links]
    for number, start in enumerate(range(0, max(map(len, lines), default=0), _POINTS_IN_A_CELL), 1):
        links[0].append(f"{COURSE_HEADER}{number}")
        for row, line in zip(links[1:], lines, strict=True):
            part = line[start : start + _POINTS_IN_A_CELL]
            row.append(json.dumps(part, separators=(",", ":")) if part else None)


def _is_plain_name(name: str) -> bool:
    return name[:1].isalpha() and name == " ".join(name.split()) and name.isprintable()


def _can_head_a_column(name: object, version: int) -> bool:
    if not isinstance(name, str) or not _is_plain_name(name):
        return False
    matches = [(table, match) for table in TABLES if (match := field_of(table, name))]
    is_known = any(version > 1 or not is_addition(table, m) for table, m in matches)
    is_known |= version > 1 and name in fields_of("demands")
    return not (is_known or squeezed(name) == "value" or name.startswith(COURSE_HEADER))


def _fits_a_cell(value: object) -> bool:
    if isinstance(value, str):
        is_plain = bool(value) and value.isprintable() and not is_altered(value)
        return is_plain and cell_tag(value, ".") == value and value[0] not in "=+-@'"
    is_number = type(value) in (int, float) and len(repr(value)) < 16
    return is_number and cell_tag(repr(value), ".") == value
