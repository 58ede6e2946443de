"""Give nodes their ids, and make every reference to a node one of those."""

from collections import Counter
from collections.abc import Iterator

from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading, some
from edgeon._input.rows.checked import give_ids
from edgeon._input.rows.records import Record, Records
from edgeon._input.vocabulary.cells import cell_text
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
        if values["uplink"] != values.get("id"):
            ends = {"a": values.get("id"), "b": values["uplink"]}
            found["links"].append(Record(table, position, ends))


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
    unsure = {record.table for record, _ in pending}
    by_id = {r.table for r, f in references(found) if r.table in unsure and r.values[f] in ids}
    id_of = _unique([(folded(name), name) for name in ids])
    named = _unique([(folded(v["name"]), v["id"]) for v in nodes if type(v.get("name")) is str])
    exact = {v.get("name") for v in nodes if type(v.get("name")) is str}
    respelt: dict[str, str] = {}
    for record, field in pending:
        name = record.values[field]
        may_be_name = record.table not in by_id and record.sheet.style == "cells"
        if node := id_of.get(folded(name)) or (may_be_name and named.get(folded(name))):
            record.values[field] = node
            if name not in exact:
                respelt[name] = node
    _warn_of_spellings(respelt, reading)


def _unique(pairs: list[tuple[str, str]]) -> dict[str, str]:
    counts = Counter(key for key, _ in pairs)
    return {key: value for key, value in pairs if counts[key] == 1}


def _warn_of_spellings(respelt: dict[str, str], reading: Reading) -> None:
    if respelt:
        pairs = some([f"{name!a} as {node!r}" for name, node in respelt.items()])
        reading.warn(f"Names that differ only in case, spacing or encoding are one node: {pairs}.")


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
        rows = (table.sheet.rows[position] for position in table.left_out)
        gone.update(
            folded(cell_text(row[h]))
            for row in rows
            for h in headers
            if row.get(h) not in (None, "")
        )
    if not (
        gone := gone
        and gone - {folded(r.values.get(f)) for r in found["nodes"] for f in ("id", "name")}
    ):
        return
    orphans: dict[Table, dict[int, None]] = {}
    dropped = set()
    for record, field in references(found):
        if folded(record.values[field]) in gone:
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
