"""Make every `replaces` the id of an existing site at the same node."""

from collections import defaultdict

from edgeon._input.reading import Reading, some
from edgeon._input.rows.records import Record, Records
from edgeon._input.vocabulary.cells import NOTHING
from edgeon._input.vocabulary.headers import field_of
from edgeon._input.vocabulary.spelling import folded
from edgeon._input.vocabulary.states import flag_of
from edgeon._input.vocabulary.years import YEARS


def resolve_replacements(found: Records, reading: Reading) -> None:
    """A planner names the site by its id, name, size or node, or just says yes."""
    if not (new := [r for r in found["sites"] if type(r.values.get("replaces")) is str]):
        return
    site = {str(record.values.get("id")): record for record in found["sites"]}
    node_name = {str(r.values.get("id")): r.values.get("name") for r in found["nodes"]}
    usual = reading.sets.get("sites", {}).get("status")
    existing: dict[str, list[Record]] = defaultdict(list)
    for record in found["sites"]:
        if record.values.get("status", usual) == "existing":
            existing[str(record.values.get("node"))].append(record)
    for record in new:
        values = record.values
        name, node = values["replaces"], str(values.get("node"))
        if _are_out_together(record, site.get(name)):
            continue
        fitting = [old for old in existing[node] if old is site.get(name)]
        if not fitting and not record.sheet.is_verbatim:
            if name.lower() in NOTHING or (flag_of(name) is False and name not in site):
                del values["replaces"]
                continue
            is_any = folded(name) in map(folded, (node, node_name.get(node))) or flag_of(name)
            fitting = [old for old in existing[node] if is_any or folded(name) in names_of(old)]
        if len(fitting) == 1 and fitting[0] is not record:
            values["replaces"] = fitting[0].values["id"]
        else:
            why = _why_not(record, site.get(name), existing[node])
            reading.refuse(f"{record.where}: it replaces {name!r}, {why}.")


def _are_out_together(new: Record, old: Record | None) -> bool:
    """As in the scenario of a year after the old site's last."""
    if old is None or old is new or old.values.keys().isdisjoint(YEARS):
        return False
    return new.values.get("status") == old.values.get("status") == "forbidden"


def names_of(site: Record) -> set[str]:
    tags = site.values.get("tags")
    names = [site.values.get("id"), site.values.get("size")]
    for header, value in tags.items() if isinstance(tags, dict) else ():
        match = field_of("nodes", header)
        names += [value] if match and match.field in ("id", "name") else []
    return {folded(name) for name in names if name is not None}


def _why_not(new: Record, named: Record | None, existing: list[Record]) -> str:
    node = new.values.get("node")
    if named and named.values.get("node") != node:
        return f"which is at node {named.values.get('node')!r} and not at {node!r}"
    if new in existing:
        return "but exists itself"
    if named:
        return "whose status is not 'existing'"
    others = some([repr(old.values.get("id")) for old in existing]) or "none"
    return f"which is not an existing site. Those at {node!r} are: {others}"
