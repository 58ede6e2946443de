"""A catalogue of sizes, offered at each node that hosts."""

import re
from collections import defaultdict
from typing import Any

from edgeon._input.filling.hosting import COSTS, USUAL, at_node, takes
from edgeon._input.reading import Reading, some
from edgeon._input.rows.checked import build_rows, give_ids
from edgeon._input.rows.records import Record, Records
from edgeon._input.vocabulary.spelling import folded
from edgeon._input.vocabulary.states import kind_of

_CAPACITIES = USUAL["sites"].keys()
_OF_A_SIZE = {*_CAPACITIES, *COSTS, "resources", "first_year", "max_usage", "availability"}
_OF_A_HOST = {*_CAPACITIES, *COSTS, "site_resources", "status", "size", "max_usage"}
_Catalogue = dict[str, tuple[Record, set[str]]]
"""By name, each size and the kinds of node that take it."""


def sized_sites(found: Records, reading: Reading) -> list[Record]:
    """Listed sites with capacities or a size stay. Those without say where the sizes go."""
    catalogue = _catalogue(found["sizes"], reading)
    node = {str(record.values.get("id")): record for record in found["nodes"]}
    listed = found["sites"]
    taken = {str(record.values.get("node")) for record in listed}
    rest = [
        at_node(record, _OF_A_HOST, {}, {})
        for name, record in node.items()
        if name not in taken and takes("sites", record)
    ]
    if not any(_is_open(r) and r.values.get("status") != "required" for r in listed):
        listed = listed + rest
        if found["sites"] and not reading.overrides.host_at:
            message = "The sizes are on offer at each node that has no listed site."
            reading.assume(f"{message} --host-at COLUMN=VALUE chooses the nodes.", len(rest))
    sites = []
    for record in listed:
        values = record.values
        if _is_open(record) and (host := node.get(str(values.get("node")))):
            fitting = _fitting(catalogue, host, reading)
            sites += [_offer(record, size, is_named=True) for size in fitting]
            if values.get("status") == "required" and len(fitting) != 1:
                reading.refuse(f"{record.where}: a required site needs a size or its capacities.")
        elif "size" in values and not values.keys() >= _CAPACITIES:
            if size := catalogue.get(folded(values["size"])):
                sites.append(_offer(record, size[0], is_named=False))
            else:
                reading.refuse(f"{record.where}: there is no size {values['size']!r}.")
        elif not _is_no_site(record):
            sites.append(record)
    barred = {
        str(r.values.get("node")) for r in listed if _is_no_site(r) and "size" not in r.values
    }
    hosts = {name: r for name, r in node.items() if name not in barred and takes("sites", r)}
    sites += _enlargements(sites, hosts, catalogue, reading)
    offered = {folded(record.values["size"]) for record in sites if "size" in record.values}
    if idle := [
        repr(size.values["id"]) for name, (size, _) in catalogue.items() if name not in offered
    ]:
        reading.warn(
            f"{found['sizes'][0].sheet.source}: no node is offered {some(idle)}. Check the kinds."
        )
    return sites


def _enlargements(
    sites: list[Record], hosts: dict[str, Record], catalogue: _Catalogue, reading: Reading
) -> list[Record]:
    """Larger sizes may replace an existing site. Where its node lists none, they are added."""
    give_ids("sites", sites)
    at = defaultdict(list)
    for record in sites:
        at[str(record.values.get("node"))].append(record)
    added, count = [], 0
    for old in (r for r in sites if r.values.get("status") == "existing" and r.sheet.version != 1):
        node = str(old.values.get("node"))
        others = [record for record in at[node] if record is not old]
        if not others and node in hosts:
            same: dict[str, Any] = {
                f: old.values[f] for f in ("id", "node", "risks", "tags") if f in old.values
            }
            if "host" in old.values:
                rent = {f: v for f, v in hosts[node].values.items() if f in COSTS}
                same |= rent | {"host": hosts[node]}
            sizes = _fitting(catalogue, hosts[node], reading)
            offers = (_offer(old._replace(values=same), size, is_named=True) for size in sizes)
            added += (others := [offer for offer in offers if _is_larger(offer, old)])
        for new in (r.values for r in others if "size" in r.values and _is_larger(r, old)):
            if "replaces" not in new and new.get("status") != "existing":
                new["replaces"], count = old.values.get("id"), count + 1
    reading.assume(
        "A larger size may replace the existing site at its node, at that size's whole cost. To "
        "offer other enlargements there, list them with a column replaces.",
        count,
    )
    return added


def _is_larger(new: Record, old: Record) -> bool:
    pairs: list[Any] = [(new.values.get(field), old.values.get(field)) for field in _CAPACITIES]
    if not all(type(figure) in (int, float) for pair in pairs for figure in pair):
        return False
    has_more = any(own != other for own, other in pairs)
    has_more |= new.values.get("resources", {}) not in ({}, old.values.get("resources"))
    return has_more and all(own >= other for own, other in pairs)


def _fitting(catalogue: _Catalogue, host: Record, reading: Reading) -> list[Record]:
    words = _kinds_of(host, reading)
    return [size for size, kinds in catalogue.values() if not kinds or kinds & words]


def _catalogue(sizes: list[Record], reading: Reading) -> _Catalogue:
    for number, size in enumerate(sizes, start=1):
        size.values.setdefault("id", f"size {number}")
    build_rows(
        "sites",
        [size._replace(values=size.values | {"node": "any"}) for size in sizes],
        reading,
        is_final=False,
    )
    reading.raise_problems()
    found = {}
    for size in sizes:
        given = size.values.get("kinds", "")
        words = given if isinstance(given, list) else re.split(r"[,;/|+、]", str(given))
        kinds = {kind_of(str(word)) or folded(word) for word in words} - {""}
        found[folded(size.values["id"])] = size, set() if kinds & {"all", "any", "*"} else kinds
    return found


def _is_open(site: Record) -> bool:
    values = site.values
    is_sized = "size" in values or _CAPACITIES & values.keys()
    return not is_sized and values.get("status", "candidate") in ("candidate", "required")


def _is_no_site(site: Record) -> bool:
    """A place that is forbidden in any size, or a node that says that it has no room."""
    capacities = [site.values[field] for field in _CAPACITIES if field in site.values]
    if not capacities:
        return site.values.get("status") == "forbidden"
    return site.table.role == "nodes" and 0 in capacities


def _kinds_of(node: Record, reading: Reading) -> set[str]:
    """Its kind, and the planner's own word for it among its tags."""
    tags = node.values.get("tags")
    words = [w for w in tags.values() if type(w) is str] if isinstance(tags, dict) else []
    words.append(
        str(node.values.get("kind") or reading.sets.get("nodes", {}).get("kind", "router"))
    )
    return {kind_of(word) or folded(word) for word in words}


def _offer(place: Record, size: Record, *, is_named: bool) -> Record:
    """The costs of the place come on top of the size's."""
    values: dict[str, Any] = {
        f: v for f, v in size.values.items() if f in _OF_A_SIZE
    } | place.values
    for field in COSTS:
        costs = [record.values[field] for record in (place, size) if field in record.values]
        if len(costs) == 2 and all(type(cost) in (int, float) for cost in costs):
            values[field] = sum(costs)
    if type(own := values.get("first_year")) is type(size.values.get("first_year")) is int:
        values["first_year"] = max(own, size.values["first_year"])
    for field in "tags", "resources":
        both = (record.values.get(field) for record in (size, place))
        values[field] = {k: v for own in both if isinstance(own, dict) for k, v in own.items()}
    values["size"] = values["tags"]["size"] = size.values["id"]
    if is_named:
        values["id"] = f"{values.get('id', values['node'])}-{size.values['id']}"
    return place._replace(values=values)
