"""A catalogue of sizes, offered at each node that hosts."""

import re
from typing import Any

from edgeon._input.filling.hosting import USUAL, at_node, takes
from edgeon._input.reading import Reading, some
from edgeon._input.rows.checked import build_rows
from edgeon._input.rows.records import Record, Records
from edgeon._input.vocabulary.spelling import folded
from edgeon._input.vocabulary.states import kind_of

_CAPACITIES = USUAL["sites"].keys()
_OF_A_SITE = {*_CAPACITIES, "fixed_cost", "status", "size"}


def sized_sites(found: Records, reading: Reading) -> list[Record]:
    """Listed sites with capacities or a size stay. Those without say where the sizes go."""
    catalogue = _catalogue(found["sizes"], reading)
    node = {str(record.values.get("id")): record for record in found["nodes"]}
    listed = found["sites"]
    taken = {str(record.values.get("node")) for record in listed}
    rest = [
        at_node(record, _OF_A_SITE, {}, {})
        for name, record in node.items()
        if name not in taken and takes("sites", record)
    ]
    if not any(map(_is_open, listed)):
        listed = listed + rest
        if found["sites"] and not reading.overrides.host_at:
            message = "The sizes are on offer at each node that has no listed site."
            reading.assume(f"{message} --host-at COLUMN=VALUE chooses the nodes.", len(rest))
    sites, offered = [], set()
    for record in listed:
        values = record.values
        if _is_open(record) and (host := node.get(str(values.get("node")))):
            words = _kinds_of(host, reading)
            fitting = [name for name, (_, kinds) in catalogue.items() if not kinds or kinds & words]
            sites += [_offer(record, catalogue[name][0], is_named=True) for name in fitting]
            offered.update(fitting)
        elif "size" in values and not values.keys() >= _CAPACITIES:
            if size := catalogue.get(folded(values["size"])):
                sites.append(_offer(record, size[0], is_named=False))
            else:
                reading.refuse(f"{record.where}: there is no size {values['size']!r}.")
        elif not _is_no_site(record):
            sites.append(record)
    if idle := [
        repr(size.values["id"]) for name, (size, _) in catalogue.items() if name not in offered
    ]:
        reading.warn(
            f"{found['sizes'][0].sheet.source}: no node is offered {some(idle)}. Check the kinds."
        )
    return sites


def _catalogue(sizes: list[Record], reading: Reading) -> dict[str, tuple[Record, set[str]]]:
    """By name, each size and the kinds of node that take it."""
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
    return not is_sized and values.get("status", "candidate") == "candidate"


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
    """The cost of the place comes on top of the size's."""
    values: dict[str, Any] = {
        f: v for f, v in size.values.items() if f in _OF_A_SITE
    } | place.values
    costs = [
        record.values["fixed_cost"] for record in (place, size) if "fixed_cost" in record.values
    ]
    if len(costs) == 2 and all(type(cost) in (int, float) for cost in costs):
        values["fixed_cost"] = sum(costs)
    tags = [record.values.get("tags") for record in (size, place)]
    values["tags"] = {k: v for own in tags if isinstance(own, dict) for k, v in own.items()}
    values["tags"]["size"] = size.values["id"]
    if is_named:
        values["id"] = f"{values.get('id', values['node'])}-{size.values['id']}"
    return place._replace(values=values)
