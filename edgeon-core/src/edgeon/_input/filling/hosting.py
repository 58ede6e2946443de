"""Demands and sites that come from the nodes: from their columns, or by default."""

from collections.abc import Mapping
from typing import Any

from edgeon._input.overrides import Condition
from edgeon._input.reading import Reading
from edgeon._input.rows.records import Record, Records
from edgeon._input.vocabulary.states import JUNCTION_TAG
from edgeon._model.errors import InputError, unknown_name
from edgeon._model.fields import described
from edgeon._model.rows import TABLES

USUAL = {
    "demands": {"compute": 60.0, "network": 60.0},
    "sites": {"compute_capacity": 300.0, "network_capacity": 300.0},
}
COSTS = "fixed_cost", "running_cost"
_FLAGS = {"sites": "host-at", "demands": "demand-at"}


def is_operators(tags: Any) -> bool:
    """The Topology Zoo marks junctions and other operators' nodes."""
    if not isinstance(tags, Mapping):
        return True
    return tags.get("Internal") not in (0, "0") and tags.get(JUNCTION_TAG) not in (1, "1")


def mark_chosen(table: str, found: Records, reading: Reading) -> None:
    """Marks the nodes that `--host-at` or `--demand-at` rules in and out, listed rows too."""
    nodes, overrides = found["nodes"], reading.overrides
    for text in overrides.host_at if table == "sites" else overrides.demand_at:
        condition = Condition.of(text)
        headers = {
            t: t.find(condition.column) for t in {r.table for r in nodes} if t.role == "nodes"
        }
        if not any(headers.values()) and condition.column not in described(TABLES["nodes"]):
            error = unknown_name(
                "header", condition.column, {h for t in headers for h in t.headers}
            )
            raise InputError(f"--{_FLAGS[table]} {text}: {error}")
        for source, position, values in nodes:
            header = headers.get(source)
            field = source.columns[header].field if header in source.columns else condition.column
            forms = [source.sheet.rows[position].get(header)] if header else []
            forms += [values[field]] if field in values else []
            is_chosen = bool(forms) and condition.holds(*forms)
            if forms or condition.sign != "!=":
                values[f"takes_{table}"] = values.get(f"takes_{table}", True) and is_chosen
        if not any(takes(table, record) for record in nodes):
            raise InputError(f"--{_FLAGS[table]} {text}: that holds for no node.")
        barred = {str(r.values.get("id")) for r in nodes if r.values.get(f"takes_{table}") is False}
        for source, position, values in found[table]:
            if str(values.get("node")) in barred:
                source.leave_out([position], f"its node is not {text}")
        found[table] = [r for r in found[table] if str(r.values.get("node")) not in barred]


def take_costs_of_nodes(found: Records, reading: Reading) -> None:
    """The rent of a place is paid by whichever site stands there, on top of its own costs."""
    hosts = {str(r.values.get("id")): r for r in found["nodes"] if r.values.keys() & COSTS}
    count = 0
    for site in found["sites"] if hosts else ():
        host = hosts.get(str(site.values.get("node")))
        # A node that has capacities describes a site of its own, which the listed one replaces.
        if host is None or host.values.keys() & USUAL["sites"].keys():
            continue
        for field in (field for field in COSTS if field in host.values):
            costs = host.values[field], site.values.get(field, 0.0)
            if all(type(cost) in (int, float) for cost in costs):
                site.values[field] = sum(costs)
        site.values["host"], count = host, count + 1
    reading.assume("The costs on a node's row are added to those of each site there.", count)


def takes(table: str, node: Record) -> bool:
    """Whether the node gets a site or a demand where the input lists none."""
    chosen = node.values.get(f"takes_{table}")
    return is_operators(node.values.get("tags")) if chosen is None else bool(chosen)


def hosted_records(
    table: str, nodes: list[Record], listed: list[Record], is_missing: bool, reading: Reading
) -> list[Record]:
    """One for each node that states a load or a capacity; if none does, for each own node."""
    usual, given = USUAL[table], reading.sets.get(table, {})
    fields = described(TABLES[table]).keys() - {"id", "node", "tags", "risks", "availability"}
    fields = _as_on_nodes(table, fields)
    nodes = [record for record in nodes if record.values.get(f"takes_{table}") is not False]
    hosts = [r for r in nodes if not usual.keys().isdisjoint(r.values)]
    if table == "sites":
        hosts = [r for r in hosts if any(r.values.get(field) != 0 for field in usual)]
    if hosts:
        taken = {str(record.values.get("node")) for record in listed}
        hosts = [record for record in hosts if str(record.values.get("id")) not in taken]
    elif is_missing:
        hosts = [record for record in nodes if takes(table, record)]
        values = "/".join(f"{given.get(field, f'{value:g}')}" for field, value in usual.items())
        if not usual.keys() <= given.keys():
            reading.assume(
                f"The input has no {table}: each of the operator's nodes gets one of {values} "
                f"(compute/network). --set {table}.{next(iter(usual))}=VALUE changes that, and "
                f"--{_FLAGS[table]} COLUMN=VALUE chooses the nodes.",
                len(hosts),
            )
        return [at_node(record, fields, usual, given) for record in hosts]
    passed_on = set(COSTS) if any("host" in record.values for record in listed) else set()
    _warn_of_unused(table, fields - passed_on, nodes, hosts, bool(listed), reading)
    for field in [field for field in usual if field not in given]:
        message = f"A node gives no {field}: it is {usual[field]:g}. --set {table}.{field}=VALUE"
        reading.assume(f"{message} changes that.", sum(field not in r.values for r in hosts))
    return [at_node(record, fields, usual, given) for record in hosts]


def _as_on_nodes(table: str, fields: set[str]) -> set[str]:
    return fields ^ {"resources", "site_resources"} if table == "sites" else fields | {"outlook"}


def fill_missing_columns(table: str, listed: list[Record], reading: Reading) -> None:
    """A list of places may have no column of capacities or loads at all."""
    given, sources = reading.sets.get(table, {}), {record.table for record in listed}
    for field, usual in (pair for pair in USUAL[table].items() if pair[0] not in given):
        lacking = {t for t in sources if field not in t.fields and t.sheet.style != "exact"}
        rows = (
            [r.values for r in listed if r.table in lacking and field not in r.values]
            if lacking
            else []
        )
        for values in rows:
            values[field] = usual
        message = f"A table of {table} has no {field}: it is {usual:g}. --set {table}.{field}=VALUE"
        reading.assume(f"{message} changes that.", len(rows))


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
        lost = lost.replace("outlook", "forecast").replace("site_resources", "resources")
        more = f" and {len(unused) - 1:,} more" * (len(unused) > 1)
        why = f"put it in the table of {table}" if is_listed else "a site needs a capacity"
        reading.warn(f"{unused[0].where}{more}: the node's {lost} is not used; {why}.")


def at_node(
    node: Record, fields: set[str], usual: dict[str, float], given: Mapping[str, Any]
) -> Record:
    values: dict[str, Any] = {field: v for field, v in usual.items() if field not in given}
    values |= {
        field.removeprefix("site_"): value
        for field, value in node.values.items()
        if field in fields
    }
    # The tags go along, so that a rule finds a region or a tariff where it looks for one.
    own = {
        "id": node.values.get("id"),
        "node": node.values.get("id"),
        "tags": node.values.get("tags") or {},
    }
    return Record(node.table, node.position, values | own)
