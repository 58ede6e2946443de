"""Find a node for the sites and demands that name none."""

from collections import Counter
from typing import Any

import numpy as np

from edgeon._input.filling.geometry import on_globe
from edgeon._input.reading import SHOWN, Reading, some
from edgeon._input.rows.checked import give_ids
from edgeon._input.rows.records import Record, Records
from edgeon._input.sheets.coded import Floats, Ints
from edgeon._input.vocabulary.spelling import folded

_PLACES = ("lat", "lon"), ("x_km", "y_km")
_SAME_PLACE_KM, _FAR_KM = 0.05, 5.0


def place_of(values: dict[str, Any], fields: tuple[str, ...] | None = None) -> dict[str, float]:
    for pair in [fields] if fields else _PLACES:
        if all(
            type(values.get(field)) in (int, float) and abs(values[field]) < 1e9 for field in pair
        ):
            return {field: values[field] for field in pair}
    return {}


def take_ids_for_nodes(found: Records) -> None:
    """In a table with no column of nodes, a row's name is its node's, unless it has a position."""
    known = None
    for role in "sites", "demands":
        with_nodes = {record.table for record in found[role] if "node" in record.values}
        bare = [
            r.values for r in found[role] if r.table not in with_nodes and r.sheet.style != "exact"
        ]
        counts = Counter(str(values.get("id")) for values in bare)
        for values in (values for values in bare if type(values.get("id")) is str):
            known = known or {
                folded(r.values.get(f)) for r in found["nodes"] for f in ("id", "name")
            }
            is_numbered = values["id"].isdigit()
            if not place_of(values) or (folded(values["id"]) in known and not is_numbered):
                values["node"] = values["id"] if counts[values["id"]] == 1 else values.pop("id")


def nodes_from_places(found: Records, reading: Reading) -> None:
    """With no table of nodes, the sites are the network; failing them, the demands."""
    for role in "sites", "demands":
        if not found["nodes"] and (placed := [r for r in found[role] if place_of(r.values)]):
            _own_nodes(role, placed, found, {})
            message = f"There is no table of nodes: each position of the {role} is a node."
            reading.assume(message, len(found["nodes"]))


def _own_nodes(role: str, records: list[Record], found: Records, more: dict[str, Any]) -> None:
    taken = {str(record.values.get("id")) for record in found["nodes"]}
    made: dict[Any, str] = {}
    for number, (table, position, values) in enumerate(records, start=1):
        key = str(values["node"]) if "node" in values else tuple(place_of(values).values())
        if key not in made:
            name = str(values.get("node", values.get("id", number)))
            while name in taken:
                name = f"{role[:-1]} {name}"
            taken.add(made.setdefault(key, name))
            tags = {"tags": values["tags"]} if "tags" in values else {}
            found["nodes"].append(
                Record(table, position, {"id": name} | place_of(values) | tags | more)
            )
        values["node"] = made[key]


def attach(found: Records, has_links: bool, reading: Reading) -> None:
    for role in "sites", "demands":
        _loosen_strays(role, found, reading)
        for fields in _PLACES:
            loose = [
                r for r in found[role] if "node" not in r.values and place_of(r.values, fields)
            ]
            if loose and (
                nodes := [r.values for r in found["nodes"] if place_of(r.values, fields)]
            ):
                _attach(role, loose, nodes, fields, found, has_links, reading)
            elif loose:
                reading.refuse(
                    f"{loose[0].where}: no node has {' and '.join(fields)} to attach it by. Name "
                    "its node's column with --column node=HEADER."
                )
                reading.raise_problems()


def _loosen_strays(role: str, found: Records, reading: Reading) -> None:
    """A town that has no node of its name still has a position."""
    placed = [
        r for r in found[role] if "node" in r.values and not r.sheet.is_own and place_of(r.values)
    ]
    nodes = [record.values for record in found["nodes"]] if placed else []
    ids = {str(values.get("id")) for values in nodes}
    strays = [record for record in placed if str(record.values["node"]) not in ids]
    if strays and any(map(place_of, nodes)):
        names = some([repr(record.values.pop("node")) for record in strays])
        reading.warn(f"Some {role} name no node, and attach to the nearest by position: {names}.")


def nearest_of(
    rows: list[dict[str, Any]], others: list[dict[str, Any]], fields: tuple[str, str]
) -> tuple[Floats, Ints]:
    """For each row, how many km away the nearest of the others is, and which that is."""
    from scipy.spatial import KDTree

    def points(rows: list[dict[str, Any]]) -> Any:
        pairs = np.array([[values[field] for field in fields] for values in rows], np.float64)
        return on_globe(pairs) if "lat" in fields else pairs

    apart, nearest = map(np.asarray, KDTree(points(others)).query(points(rows)))
    return apart, nearest


def _attach(
    role: str,
    loose: list[Record],
    nodes: list[dict[str, Any]],
    fields: tuple[str, str],
    found: Records,
    has_links: bool,
    reading: Reading,
) -> None:
    apart, nearest = nearest_of([record.values for record in loose], nodes, fields)
    # Links that are estimated anyway can reach a site where it is.
    is_own = (apart > _SAME_PLACE_KM) & (role == "sites" and not has_links)
    _own_nodes(role, [loose[i] for i in np.flatnonzero(is_own)], found, {"takes_demands": False})
    reading.assume(
        "A site with a position of its own is a node of the estimated network.", int(is_own.sum())
    )
    attached = [i for i in np.argsort(-apart, kind="stable").tolist() if not is_own[i]]
    for i in attached:
        loose[i].values["node"] = nodes[nearest[i]].get("id")
    if not attached:
        return
    give_ids(role, found[role])
    reading.assume(
        f"{role.capitalize()} with positions of their own attach to the nearest node, at most "
        f"{apart[attached[0]]:,.3g} km away. That stretch adds no delay.",
        len(attached),
    )
    if far := [i for i in attached if apart[i] > _FAR_KM]:
        shown = [(loose[i].values, apart[i]) for i in far[:SHOWN]]
        names = [f"{row.get('id')!r} ({km:,.0f} km from {row['node']!r})" for row, km in shown]
        message = f"Some {role} are far from the node they attach to: {some(names, len(far))}."
        reading.warn(message, role, (loose[i].values.get("id") for i in far))
    places: dict[str, set[Any]] = {}
    for i in attached if role == "sites" else ():
        places.setdefault(str(loose[i].values["node"]), set()).add(
            tuple(place_of(loose[i].values).values())
        )
    if shared := [repr(node) for node, own in places.items() if len(own) > 1]:
        reading.warn(f"Sites in several places share a node, where only one opens: {some(shared)}.")
