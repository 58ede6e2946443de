"""From the ids and names that a user pins to the sites that they mean."""

from collections import defaultdict
from collections.abc import Iterable
from difflib import get_close_matches

from edgeon._model.errors import InputError
from edgeon._model.scenario import Scenario
from edgeon._problem.question import Question


def as_names(given: Iterable[str] | str) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(map(str, given))


def pinned(scenario: Scenario, opened: Iterable[str], closed: Iterable[str]) -> Question:
    """A node's id or name stands for its sites: any one of them to open, and all to close."""
    barred = {site for name in closed for site in sites_named(scenario, name)}
    replaced = {s.replaces for i, s in enumerate(scenario.sites) if i not in barred}
    for site in (scenario.sites[i] for i in sorted(barred)):
        if site.status == "required" or (site.status == "existing" and site.id not in replaced):
            raise InputError(
                f"Site {site.id!r} cannot be pinned closed: its status is {site.status!r}. "
                "To plan without it, make that 'forbidden'."
            )
    groups = []
    for name in opened:
        sites = [i for i in sites_named(scenario, name) if i not in barred]
        if not sites:
            raise InputError(f"{name!r} is pinned both open and closed.")
        if all(scenario.sites[i].status == "forbidden" for i in sites):
            raise InputError(f"{name!r} cannot be pinned open: its status is 'forbidden'.")
        groups.append(tuple(sites))
    return Question(opened=tuple(groups), closed=tuple(sorted(barred)))


def sites_named(scenario: Scenario, name: str) -> list[int]:
    """Those of one node."""
    by_name: dict[str, list[int]] = defaultdict(list)
    for i, site in enumerate(scenario.sites):
        if site.id == name:
            return [i]
        names = site.id, site.tags.get("name", site.id), site.node, scenario.node[site.node].name
        for key in {str(own).casefold() for own in names}:
            by_name[key].append(i)
    found = [i for i, site in enumerate(scenario.sites) if site.node == name]
    if not (found := found or by_name[name.strip().casefold()]):
        if any(name in (node.id, node.name) for node in scenario.nodes):
            raise InputError(f"No site is on offer at the node {name!r}.")
        near = get_close_matches(name.casefold(), [key for key in by_name if by_name[key]], 1)
        hint = f" Did you mean {scenario.sites[by_name[near[0]][0]].id!r}?" if near else ""
        raise InputError(f"There is no site, and no node, with the id or name {name!r}.{hint}")
    if len({scenario.sites[i].node for i in found}) > 1:
        ids = ", ".join(repr(scenario.sites[i].id) for i in found[:6])
        raise InputError(f"The name {name!r} fits sites at several nodes. Give an id: {ids}.")
    return found
