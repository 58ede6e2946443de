"""What people call a row, and which row they mean. Ids are often codes that nobody knows."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import TypeVar

from edgeon._model.errors import InputError
from edgeon._model.rows import Demand, Link, Site
from edgeon._model.scenario import Scenario
from edgeon._model.wording import few

_LONGEST_ID, _START_OF_ID = 24, 8
_QUOTED = re.compile(
    r"(?P<lead>\b(?P<kind>(?i:demand|site|link|node))s? |(?<=[,:] )|(?<=of ))'(?P<id>[^'\s][^']*)'"
)
_Row = TypeVar("_Row", Site, Demand, Link)


def name_of(scenario: Scenario, row: Site | Demand | Link) -> str:
    """Its own name, or else its node's; a link goes by its ends, as in every warning."""
    if isinstance(row, Link):
        return f"{scenario.node[row.a].name} – {scenario.node[row.b].name}"
    if own := own_name(row):
        return own
    node = scenario.node[row.node]
    if node.name == node.id:
        return row.id
    if isinstance(row, Demand) and len(row.id) <= _LONGEST_ID and _shares_its_node(scenario, row):
        return f"{node.name} ({row.id})"
    return node.name


def own_name(row: Site | Demand | Link) -> str | None:
    names = (value for key, value in row.tags.items() if str(key).lower() == "name")
    return next((name for name in names if isinstance(name, str) and name.strip()), None)


def label(scenario: Scenario, kind: str, id_: str) -> str:
    """For a message about a site, demand, link, node or risk: the id only where names repeat."""
    if (key := f"labels of {kind}s") not in scenario._memo:
        rows = getattr(scenario, f"{kind}s", ())
        names = {r.id: r.name if kind == "node" else name_of(scenario, r) for r in rows}
        scenario._memo[key] = names | told_apart(names)
    return str(scenario._memo[key].get(id_, id_))


def told_apart(names: Mapping[str, str]) -> dict[str, str]:
    """By id, for each name that repeats: it, and as much of the id as it takes."""
    uses, starts = Counter(names.values()), Counter(map(_shortened, names))
    return {
        own: f"{name} ({_shortened(own) if starts[_shortened(own)] == 1 else own})"
        for own, name in names.items()
        if uses[name] > 1 and name != own
    }


def with_names(scenario: Scenario, message: str) -> str:
    """Put its name before each quoted id, where the row or its nodes have one."""

    def named(match: re.Match[str]) -> str:
        kind, id_ = (match["kind"] or "demand").lower(), match["id"]
        if (row := getattr(scenario, kind).get(id_)) is None:
            return match[0]
        ends = (row.a, row.b) if kind == "link" else (getattr(row, "node", id_),)
        if all(scenario.node[end].name == end for end in ends) and not own_name(row):
            return match[0]
        name = row.name if kind == "node" else name_of(scenario, row).removesuffix(f" ({id_})")
        return f"{match['lead'] or ''}{name} ('{id_}')"

    return _QUOTED.sub(named, message)


def pins_in_words(scenario: Scenario, opened: Sequence[str], closed: Sequence[str]) -> str:
    def named(pin: str) -> str:
        return label(scenario, "site" if pin in scenario.site else "node", pin)

    pins = ("open", opened), ("closed", closed)
    return "; ".join(f"{few(map(named, names))} {fate}" for fate, names in pins if names)


def refusal_with_pins(
    scenario: Scenario, message: str, opened: Sequence[str], closed: Sequence[str]
) -> str:
    pins = pins_in_words(scenario, opened, closed)
    lifting = f"\nThat is with the pins: {pins}. Lifting one may help." * bool(pins)
    return with_names(scenario, message) + lifting


def sites_named(scenario: Scenario, name: str) -> list[int]:
    """Those of one node."""
    sites = scenario.sites
    if not (found := _fitting(scenario, "site", sites, name)):
        if any(name in (node.id, node.name) for node in scenario.nodes):
            raise InputError(f"No site is on offer at the node {name!r}.")
        raise _unknown(scenario, "site", sites, name)
    if len({sites[i].node for i in found}) > 1:
        ids = few((repr(label(scenario, "site", sites[i].id)) for i in found), 6)
        raise InputError(
            f"The name {name!r} fits sites at several nodes. Give an id, or one of {ids}."
        )
    return found


def row_named(scenario: Scenario, kind: str, rows: Sequence[_Row], name: str) -> _Row:
    if not (found := _fitting(scenario, kind, rows, name)):
        raise _unknown(scenario, kind, rows, name)
    if len(found) > 1:
        ids = few((repr(label(scenario, kind, rows[i].id)) for i in found), 6)
        raise InputError(f"The name {name!r} fits several {kind}s. Give an id, or one of {ids}.")
    return rows[found[0]]


def _fitting(scenario: Scenario, kind: str, rows: Sequence[_Row], name: str) -> list[int]:
    """An id comes first, then a node's id, and then any name in any case."""
    key = _plain(name)
    return (
        [i for i, row in enumerate(rows) if row.id == name]
        or [i for i, row in enumerate(rows) if getattr(row, "node", None) == name]
        or [i for i, row in enumerate(rows) if key in map(_plain, _names(scenario, kind, row))]
    )


def _names(scenario: Scenario, kind: str, row: Site | Demand | Link) -> list[str]:
    names = [row.id, label(scenario, kind, row.id), name_of(scenario, row)]
    if not isinstance(row, Link):
        return [*names, row.node, scenario.node[row.node].name, label(scenario, "node", row.node)]
    a, b = scenario.node[row.a].name, scenario.node[row.b].name
    return [*names, own_name(row) or row.id, f"{b} – {a}"]


def _plain(name: str) -> str:
    """Few keyboards have the dash between a link's ends."""
    return "-".join(part.strip() for part in name.casefold().replace("–", "-").split("-"))


def _unknown(scenario: Scenario, kind: str, rows: Sequence[_Row], name: str) -> InputError:
    known = {_plain(own): own for row in rows for own in _names(scenario, kind, row)}
    near = [repr(known[key]) for key in get_close_matches(_plain(name), known, 3, 0.5)]
    hint = f" Did you mean {' or '.join(near)}?" * bool(near)
    return InputError(f"The scenario has no {kind} with the id or name {name!r}.{hint}")


def _shortened(id_: str) -> str:
    return id_ if len(id_) <= _LONGEST_ID else id_[:_START_OF_ID]


def _shares_its_node(scenario: Scenario, demand: Demand) -> bool:
    if "demands at" not in scenario._memo:
        scenario._memo["demands at"] = Counter(row.node for row in scenario.demands)
    return bool(scenario._memo["demands at"][demand.node] > 1)
