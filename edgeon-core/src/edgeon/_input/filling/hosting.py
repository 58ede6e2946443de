"""Demands and sites that come from the nodes: from their columns, or by default."""

from collections.abc import Mapping
from typing import Any

from edgeon._input.reading import Reading
from edgeon._input.tables.records import Record
from edgeon._model.fields import described
from edgeon._model.rows import TABLES

USUAL = {
    "demands": {"compute": 60.0, "network": 60.0},
    "sites": {"compute_capacity": 300.0, "network_capacity": 300.0},
}
JUNCTION_TAG = "hyperedge"


def is_operators(tags: Any) -> bool:
    """The Topology Zoo marks junctions and other operators' nodes."""
    if not isinstance(tags, Mapping):
        return True
    return tags.get("Internal") not in (0, "0") and tags.get(JUNCTION_TAG) not in (1, "1")


def hosted_records(
    table: str, nodes: list[Record], listed: list[Record], is_missing: bool, reading: Reading
) -> list[Record]:
    """One for each node that states a load or a capacity; if none does, for each own node."""
    usual, given = USUAL[table], reading.sets.get(table, {})
    fields = described(TABLES[table]).keys() - {"id", "node", "tags"}
    hosts = [r for r in nodes if not usual.keys().isdisjoint(r.values)]
    if table == "sites":
        hosts = [r for r in hosts if any(r.values.get(field) != 0 for field in usual)]
    if hosts:
        taken = {str(record.values.get("node")) for record in listed}
        hosts = [record for record in hosts if str(record.values.get("id")) not in taken]
    elif is_missing:
        hosts = [record for record in nodes if is_operators(record.values.get("tags"))]
        values = "/".join(f"{given.get(field, f'{value:g}')}" for field, value in usual.items())
        if not usual.keys() <= given.keys():
            reading.assume(
                f"The input has no {table}: each of the operator's nodes gets one of {values} "
                f"(compute/network). --set {table}.{next(iter(usual))}=VALUE changes that.",
                len(hosts),
            )
        return [_record(record, fields, usual, given) for record in hosts]
    _warn_of_unused(table, fields, nodes, hosts, bool(listed), reading)
    for field in [field for field in usual if field not in given]:
        message = f"A node gives no {field}: it is {usual[field]:g}. --set {table}.{field}=VALUE"
        reading.assume(f"{message} changes that.", sum(field not in r.values for r in hosts))
    return [_record(record, fields, usual, given) for record in hosts]


def _warn_of_unused(
    table: str,
    fields: set[str],
    nodes: list[Record],
    hosts: list[Record],
    is_listed: bool,
    reading: Reading,
) -> None:
    """Values on the rows of nodes that get no site or demand from those rows."""
    used = set(map(id, hosts))
    unused = [
        record
        for record in nodes
        if not fields.isdisjoint(record.values)
        and id(record) not in used
        and (is_listed or (table == "sites" and record.values.get("status") == "existing"))
    ]
    if unused:
        lost = ", ".join(sorted({field for r in unused for field in fields & r.values.keys()}))
        more = f" and {len(unused) - 1:,} more" * (len(unused) > 1)
        why = f"put it in the table of {table}" if is_listed else "a site needs a capacity"
        reading.warn(f"{unused[0].where}{more}: the node's {lost} is not used; {why}.")


def _record(
    node: Record, fields: set[str], usual: dict[str, float], given: Mapping[str, Any]
) -> Record:
    values: dict[str, Any] = {field: v for field, v in usual.items() if field not in given}
    values |= {field: value for field, value in node.values.items() if field in fields}
    # The tags go along, so that a rule finds a region or a tariff where it looks for one.
    own = {
        "id": node.values.get("id"),
        "node": node.values.get("id"),
        "tags": node.values.get("tags") or {},
    }
    return Record(node.sheet, node.position, values | own)
