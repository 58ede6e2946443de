"""From the ids and names that a user pins to the sites that they mean."""

from collections.abc import Iterable

from edgeon._model.errors import InputError
from edgeon._model.names import sites_named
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
