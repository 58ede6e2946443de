"""Join the sheets of all input files into one scenario."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from edgeon._input.filling.hosting import hosted_records
from edgeon._input.filling.lengths import with_delays
from edgeon._input.filling.line_ends import join_lines
from edgeon._input.filling.mesh import estimated_links
from edgeon._input.reading import Reading
from edgeon._input.sheet import Sheet
from edgeon._input.tables.headers import fields_of
from edgeon._input.tables.records import Record, records
from edgeon._input.tables.rows import build_rows, give_ids, refuse_unknown_nodes
from edgeon._input.tables.settings import read_settings
from edgeon._model.errors import InputError, unknown_name
from edgeon._model.rows import TABLES
from edgeon._model.scenario import Scenario

_Tables = dict[str, list[Record]]


def assemble(sheets: Sequence[Sheet], name: str, reading: Reading) -> Scenario:
    stated_name, settings = read_settings([s for s in sheets if s.table == "settings"], reading)
    given = {sheet.table for sheet in sheets}
    found: _Tables = {table: [] for table in TABLES}
    for sheet in (sheet for sheet in sheets if sheet.table in TABLES):
        found[sheet.table] += records(sheet, reading)
    _refuse_unused_columns(sheets, reading)
    _name_nodes(found)
    join_lines(found["nodes"], found["links"], reading)
    if "nodes" not in given:
        _nodes_from_references(found, reading)
    if not found["nodes"]:
        reading.raise_problems()
        raise InputError(f"{sheets[0].source if sheets else name}: the network is empty: no nodes.")
    _resolve_names(found)
    ids = {id_ for record in found["nodes"] if type(id_ := record.values.get("id")) is str}
    refuse_unknown_nodes([*found["links"], *found["sites"], *found["demands"]], ids, reading)
    _warn_of_overlaps(found, reading)

    is_topology = not found["sites"] and not found["demands"]
    for table in "sites", "demands":
        is_missing = is_topology or table not in given
        found[table] += hosted_records(table, found["nodes"], found[table], is_missing, reading)
    rows: dict[str, Any] = {}
    for table in TABLES:
        give_ids(table, found[table])
        rows[table] = build_rows(table, found[table], reading)
    reading.raise_problems()
    if "links" not in given:
        mesh = estimated_links(rows["nodes"], found["nodes"], reading)
        rows["links"] = build_rows("links", mesh, reading)
    rows["links"] = with_delays(rows["nodes"], rows["links"], reading)
    return Scenario(
        name=stated_name or name, settings=settings, assumptions=reading.assumptions, **rows
    )


def _refuse_unused_columns(sheets: Sequence[Sheet], reading: Reading) -> None:
    fields = {field for table in TABLES for field in fields_of(table)}
    for key in reading.columns.keys() - reading.used_columns:
        if (field := key.rpartition(".")[2]) not in fields:
            raise InputError(f"--column {key}: {unknown_name('field', field, fields)}")
        headers = {h for s in sheets if s.table in TABLES for row in s.rows[:100] for h in row}
        wanted = reading.columns[key]
        if wanted in headers:
            raise InputError(f"--column {key}: the table with {wanted!r} has no such field.")
        raise InputError(f"--column {key}: {unknown_name('header', wanted, headers)}")


def _name_nodes(found: _Tables) -> None:
    """A sheet without ids goes by its names, unless they repeat and nothing refers to them."""
    nodes = found["nodes"]
    with_ids = {id(record.sheet) for record in nodes if "id" in record.values}
    unnamed = [r.values for r in nodes if id(r.sheet) not in with_ids and r.sheet.style != "exact"]
    names = {values.get("name") for values in unnamed if type(values.get("name")) is str}
    is_referred_to = any(
        r.values.get("a") in names for r in found["links"] if type(r.values.get("a")) is str
    )
    if len(names) == len(unnamed) or is_referred_to:
        for values in unnamed:
            if "name" in values:
                values["id"] = values["name"]
    give_ids("nodes", nodes)
    for table in "sites", "demands":
        with_nodes = {id(record.sheet) for record in found[table] if "node" in record.values}
        for sheet, _, values in found[table]:
            if sheet.style == "cells" and id(sheet) not in with_nodes and "id" in values:
                values["node"] = values["id"]


def _warn_of_overlaps(found: _Tables, reading: Reading) -> None:
    """Last year's sheet beside this year's would double every capacity or load."""
    for table, ends in ("links", "ab"), ("sites", ["node"]), ("demands", ["node"]):
        if len({id(record.sheet) for record in found[table]}) < 2:
            continue
        first: dict[frozenset[str], str] = {}
        shared = Counter[tuple[str, str]]()
        for sheet, _, values in found[table]:
            place = frozenset(str(values.get(end)) for end in ends)
            if (other := first.setdefault(place, sheet.source)) != sheet.source:
                shared[other, sheet.source] += 1
        for (one, other), count in shared.items():
            reading.warn(
                f"{other} has {table} in the same places as {one} ({count:,}×). Both are used."
            )


def _references(found: _Tables) -> list[tuple[Record, str]]:
    ends = ("links", "a"), ("links", "b"), ("sites", "node"), ("demands", "node")
    return [(r, end) for table, end in ends for r in found[table] if type(r.values.get(end)) is str]


def _nodes_from_references(found: _Tables, reading: Reading) -> None:
    """With links, only their ends are nodes, so that a misspelt site is still caught."""
    known = {record.values.get("id") for record in found["nodes"]}
    before = len(found["nodes"])
    for record, field in _references(found):
        if (name := record.values[field]) not in known and (field != "node" or not found["links"]):
            known.add(name)
            found["nodes"].append(Record(record.sheet, record.position, {"id": name}))
    message = "There is no table of nodes: each name that a row refers to is a node."
    reading.assume(message, len(found["nodes"]) - before)


def _resolve_names(found: _Tables) -> None:
    """A sheet may refer to nodes by their names throughout, where those are unique."""
    nodes = [record.values for record in found["nodes"] if type(record.values.get("id")) is str]
    ids, names = {v["id"] for v in nodes}, Counter(str(v.get("name")) for v in nodes)
    id_of = {
        v["name"]: v["id"]
        for v in nodes
        if "name" in v and names[str(v["name"])] == 1 and type(v["name"]) is str
    }
    references = _references(found) if id_of else []
    by_id = {id(record.sheet) for record, field in references if record.values[field] in ids}
    for record, field in references:
        if id(record.sheet) not in by_id and record.sheet.style == "cells":
            record.values[field] = id_of.get(record.values[field], record.values[field])
