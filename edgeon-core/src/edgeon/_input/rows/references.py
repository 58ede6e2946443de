"""Give nodes their ids, and make every reference to a node one of those."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading, some
from edgeon._input.rows.checked import give_ids
from edgeon._input.rows.records import Record, Records
from edgeon._input.sheets.coded import firsts
from edgeon._input.vocabulary.cells import NOTHING, cell_text
from edgeon._input.vocabulary.fields import OF_AN_UPLINK
from edgeon._input.vocabulary.spelling import folded, unpunctuated

_ENDS = ("links", "a"), ("links", "b"), ("sites", "node"), ("demands", "node")


def references(found: Records, *, only_foreign: bool = False) -> Iterator[tuple[Record, str]]:
    for role, field in _ENDS:
        for record in found[role]:
            if (
                not (only_foreign and record.table.sheet.is_own)
                and type(record.values.get(field)) is str
            ):
                yield record, field


def name_nodes(found: Records, reading: Reading) -> None:
    """A sheet without ids goes by its names, unless they repeat and nothing refers to them."""
    nodes = found["nodes"]
    _tell_networks_apart(found, reading)
    with_ids = {record.table for record in nodes if "id" in record.values}
    unnamed = [r.values for r in nodes if r.table not in with_ids and r.sheet.style != "exact"]
    names = {values.get("name") for values in unnamed if type(values.get("name")) is str}
    is_referred_to = names and any(r.values[field] in names for r, field in references(found))
    if len(names) == len(unnamed) or is_referred_to:
        for values in unnamed:
            if "name" in values:
                values["id"] = values["name"]
    give_ids("nodes", nodes)
    typed = {
        str(r.values.get("id")) for r in nodes if r.sheet.style == "cells" and not r.sheet.is_own
    }
    spellings = Counter(map(folded, typed))
    if len(spellings) < len(typed):
        alike = some(sorted(repr(name) for name in typed if spellings[folded(name)] > 1))
        reading.warn(f"Some nodes' ids differ only in case or spacing, and stay apart: {alike}.")
    for table, position, values in (record for record in nodes if "uplink" in record.values):
        is_root = str(values["uplink"]).lower() in NOTHING - spellings.keys()
        if values["uplink"] not in (values.get("id"), values.get("name")) and not is_root:
            ends = {"a": values.get("id"), "b": values["uplink"]}
            own = {f: values[f"uplink_{f}"] for f in OF_AN_UPLINK if f"uplink_{f}" in values}
            found["links"].append(Record(table, position, ends | own))


def _tell_networks_apart(found: Records, reading: Reading) -> None:
    """In the Open Fibre Data Standard an id is unique only within its network."""
    for role, own in ("nodes", ["id"]), ("links", ["id"]):
        rows = [r.values for r in found[role] if "network_id" in r.values and "id" in r.values]
        if len({(v["network_id"], str(v["id"])) for v in rows}) == len(
            {str(v["id"]) for v in rows}
        ):
            continue
        changed = [(values, field) for values in rows for field in own]
        if role == "nodes":
            spans = [r.values for r in found["links"] if "network_id" in r.values]
            changed += [(values, end) for values in spans for end in "ab" if end in values]
        for values, field in changed:
            values[field] = f"{values['network_id']}/{values[field]}"
        reading.assume(f"Networks share ids of {role}: each starts with its network's.", len(rows))


def resolve(found: Records, reading: Reading) -> None:
    """A reference may be a node's name, or differ from its id in case and spacing."""
    pending = list(references(found, only_foreign=True))
    nodes = [r.values for r in found["nodes"] if type(r.values.get("id")) is str] if pending else []
    ids = {values["id"] for values in nodes}
    if not (pending := [(r, field) for r, field in pending if r.values[field] not in ids]):
        return
    called: dict[str, dict[str, list[dict[str, Any]]]] = {"id": {}, "name": {}}
    for field, values in ((f, v) for v in nodes for f in called if type(v.get(f)) is str):
        called[field].setdefault(folded(values[field]), []).append(values)
    respelt: dict[str, str] = {}
    for record, field in pending:
        name = record.values[field]
        own = called["id"].get(folded(name)) or called["name"].get(folded(name), [])
        own = [values for values in own if values.get("name") == name] or own
        if len(own) > 1 and "parts" not in record.values:
            own = _nearest(record, field, own, reading)
        if len(own) == 1:
            record.values[field] = own[0]["id"]
            if name != own[0].get("name"):
                respelt[name] = own[0]["id"]
    _warn_of_spellings(respelt, reading)


def _nearest(
    record: Record, field: str, namesakes: list[dict[str, Any]], reading: Reading
) -> list[dict[str, Any]]:
    """The row's own position tells namesakes apart. Without one, the first only stands in."""
    for axes in ("lat", "lon"), ("x_km", "y_km"):
        points = [[values.get(axis) for axis in axes] for values in (record.values, *namesakes)]
        if all(type(figure) in (int, float) for point in points for figure in point):
            apart = np.linalg.norm(np.array(points[1:]) - np.array(points[0]), axis=1)
            reading.assume("A row names several nodes: it is at the nearest of them.")
            return [namesakes[apart.argmin()]]
    reading.refuse(
        f"{record.where}: {field} {record.values[field]!r} is ambiguous, as {len(namesakes)} nodes "
        f"have that name: {some([repr(values['id']) for values in namesakes])}. Give its id."
    )
    return namesakes[:1]


def follow_joins(found: Records) -> None:
    """From the column that two tables share to the ids of the nodes."""
    for table in {record.table for role in ("sites", "demands") for record in found[role]}:
        if table.joins:
            nodes, header = table.joins
            id_at = {at: values.get("id") for own, at, values in found["nodes"] if own is nodes}
            members, things = nodes.grain.members, nodes.grain.things
            if members is not None and things is not None:
                # Each cell of a mast names the mast.
                heads = members[firsts(things)[things]].tolist()
                id_at = dict(zip(members.tolist(), map(id_at.get, heads), strict=True))
            ids = {folded(cell_text(nodes.sheet.rows[at][header])): id_at[at] for at in id_at}
            for values in (r.values for r in found[table.role] if r.table is table):
                if (name := folded(values.get("node"))) in ids:
                    values["node"] = ids[name]
                elif "node" in values:
                    values["is_orphan"] = True


def _warn_of_spellings(respelt: dict[str, str], reading: Reading) -> None:
    if respelt:
        pairs = some([f"{name!a} as {node!r}" for name, node in respelt.items()])
        reading.tell(f"Names that differ only in case, spacing or encoding are one node: {pairs}.")


def _warn_of_look_alikes(nodes: list[Record], reading: Reading) -> None:
    """`A-1` and `A1` may be two places, so only the planner can join them."""
    groups: dict[str, list[str]] = {}
    for name in (node.values["id"] for node in nodes if not node.sheet.is_own):
        groups.setdefault(unpunctuated(name), []).append(name)
    if alike := [" and ".join(map(repr, names)) for names in groups.values() if len(names) > 1]:
        reading.warn(
            "Names that differ only in punctuation, accents or spaces are separate nodes: "
            f"{some(alike)}. If they are one place, spell them alike."
        )


def nodes_from_references(found: Records, reading: Reading) -> None:
    """With links, only their ends are nodes, so that a misspelt site is still caught."""
    before, respelt = len(found["nodes"]), {}
    known = {folded(name): name for r in found["nodes"] if type(name := r.values.get("id")) is str}
    ids = set(known.values())
    for record, field in references(found):
        if (name := record.values[field]) in ids or (field == "node" and found["links"]):
            continue
        if folded(name) in known and not record.sheet.is_own:
            respelt[name] = record.values[field] = known[folded(name)]
        else:
            ids.add(known.setdefault(folded(name), name) and name)
            found["nodes"].append(Record(record.table, record.position, {"id": name}))
    _warn_of_spellings(respelt, reading)
    _warn_of_look_alikes(found["nodes"][before:], reading)
    message = "There is no table of nodes: each name that a row refers to is a node."
    reading.assume(message, len(found["nodes"]) - before)


def leave_out_orphans(tables: list[Table], found: Records, reading: Reading) -> None:
    """What stands at a node that was left out goes with it."""
    gone: set[str] = set()
    for table in (table for table in tables if table.role == "nodes"):
        headers = [header for field in ("id", "name") if (header := table.header_of(field))]
        for cells, codes in map(table.coded, headers if table.left_out else ()):
            names = (cells[code] for code in set(codes[list(table.left_out)].tolist()))
            gone.update(folded(cell_text(name)) for name in names if name is not None)
    if not gone and not any(table.joins for table in tables):
        return
    gone -= {folded(r.values.get(f)) for r in found["nodes"] for f in ("id", "name")}
    orphans: dict[Table, dict[int, None]] = {}
    dropped = set()
    for record, field in references(found):
        if folded(record.values[field]) in gone or "is_orphan" in record.values:
            orphans.setdefault(record.table, {})[record.position] = None
            dropped.add(id(record.values))
    for role in "links", "sites", "demands":
        found[role] = [record for record in found[role] if id(record.values) not in dropped]
    for table, positions in orphans.items():
        if table.role in ("links", "sites", "demands"):
            table.leave_out(positions, "its node was left out")
            reading.warn(
                f"{table.sheet.source}: {table.role} were left out with their nodes: "
                f"{table.rows_named(sorted(positions))}."
            )
