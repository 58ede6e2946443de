"""`edgeon.diff`."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import attrs

from edgeon._analysis.moves import CRUMB, Move, Place, gains_of, moves_of, places_of
from edgeon._input.complete import complete
from edgeon._model.errors import InputError
from edgeon._model.names import label
from edgeon._model.protocols import ScenarioLike, SolutionLike, as_solution
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Assignment, Metrics, Solution
from edgeon._plugins.rules import Rules
from edgeon._verify.verifier import verify

_VARIANTS = (
    "The plans were made for different variants of the network, and each has its own figures. "
    "What a plan kept from an earlier one is not in its spending."
)
_BY_ID = "sites and links are compared by id alone, so a resized one shows as dropped and added."


@attrs.frozen(kw_only=True)
class Change:
    """`before` and `after` are ids: of the site or link itself, or of a demand's sites."""

    change: str
    """Added, dropped or resized; of a demand, moved, served more or served less."""
    name: str
    id: str
    before: tuple[str, ...]
    after: tuple[str, ...]
    copies: float | None = None
    """Of a demand: how much of it goes elsewhere, or is gained or lost."""


@attrs.frozen(kw_only=True)
class Difference:
    """`figures` has each figure before and after; None where a plan does not state it."""

    sites: tuple[Change, ...]
    links: tuple[Change, ...]
    demands: tuple[Change, ...]
    figures: Mapping[str, tuple[float | None, float | None]]
    notes: tuple[str, ...] = ()
    moves: tuple[Move, ...] = ()
    """The demands' moves, summed by the places that they leave and go to."""
    standbys: tuple[Change, ...] = ()
    """Of demands whose standbys are moved, added or dropped."""


def diff(scenario: ScenarioLike | None, before: SolutionLike, after: SolutionLike) -> Difference:
    """What changes from one plan to another. They may be of variants of the scenario.

    The scenario gives the names, and tells which sites share a node. Figures are the plans' own.
    """
    full = None if scenario is None else complete(scenario)
    old, new, rows = as_solution(before), as_solution(after), _Rows(full)
    one, other = (_figures(_metrics(full, plan)) for plan in (old, new))
    links = ({*plan.built_links, *plan.kept_links} for plan in (old, new))
    working, standbys = (old.assignments, new.assignments), (_standbys(old), _standbys(new))
    places = places_of(full, [row for own in (*working, *standbys) for row in own])
    return Difference(
        sites=tuple(rows.works("site", set(old.sites), set(new.sites))),
        links=tuple(rows.works("link", *links)),
        demands=tuple(rows.demands(places, *working, ("served less", "served more"))),
        figures={name: (one[name], other[name]) for name in one},
        notes=tuple(_notes(full, old, new)),
        moves=tuple(moves_of(full, gains_of(places, *working))),
        standbys=tuple(rows.demands(places, *standbys, ("dropped", "added"))),
    )


def _standbys(plan: Solution) -> list[Assignment]:
    return [
        Assignment(row.demand, row.standby.site, row.share, row.standby.links)
        for row in plan.assignments
        if row.standby
    ]


def _metrics(scenario: Scenario | None, plan: Solution) -> Metrics:
    """A plan that another program made may state none."""
    if plan.metrics.sites == len(plan.sites) and plan.metrics != Metrics():
        return plan.metrics
    if scenario is None:
        raise InputError("A plan states no figures, so give its scenario first: SCENARIO OLD NEW.")
    return verify(scenario, plan, Rules()).metrics


def _figures(metrics: Metrics) -> dict[str, float | None]:
    names = "spending", "investment", "sites", "coverage", "mean_delay_ms", "worst_delay_ms"
    figures = {name: getattr(metrics, name) for name in names}
    figures |= {"penalties": metrics.costs.penalties, "mean_usage": metrics.mean_usage}
    return figures | {"move_costs": metrics.costs.moves, "fullest_usage": metrics.fullest_usage}


def _notes(scenario: Scenario | None, old: Solution, new: Solution) -> Iterator[str]:
    if len({old.scenario_hash, new.scenario_hash} - {None}) > 1:
        yield _VARIANTS
    if len({old.network_hash, new.network_hash} - {None}) > 1:
        yield "Their nodes, links or sizes differ too: one id may stand for two sizes."
    if scenario is None:
        yield f"Without the scenario, {_BY_ID}"
    elif strangers := sorted({*old.sites, *new.sites} - scenario.site.keys()):
        yield f"The scenario has no site {strangers[0]!r}. Such {_BY_ID}"


@attrs.frozen
class _Rows:
    """Whatever the scenario lacks is known by its id alone."""

    scenario: Scenario | None

    def works(self, kind: str, old: set[str], new: set[str]) -> Iterator[Change]:
        gone, changes = defaultdict(list), []
        for name in sorted(old - new):
            gone[self._place(kind, name)].append(name)
        for name in sorted(new - old):
            was = (there.pop(),) if (there := gone[self._place(kind, name)]) else ()
            changes.append(self._change(kind, "resized" if was else "added", name, was, (name,)))
        for name in (name for names in gone.values() for name in names):
            changes.append(self._change(kind, "dropped", name, (name,), ()))
        yield from sorted(changes, key=lambda change: (change.change, change.name))

    def demands(
        self,
        places: Mapping[str, Place],
        old: Sequence[Assignment],
        new: Sequence[Assignment],
        less_and_more: tuple[str, str],
    ) -> Iterator[Change]:
        sites: dict[tuple[str, int], set[str]] = defaultdict(set)
        for side, rows in enumerate((old, new)):
            for row in rows:
                sites[row.demand, side].add(row.site)
        for demand, by_place in gains_of(places, old, new).items():
            net, total = sum(by_place.values()), sum(map(abs, by_place.values()))
            if total > 2 * CRUMB:
                served = less_and_more[int(net > 0)]
                verb, copies = (served, abs(net)) if abs(net) > 2 * CRUMB else ("moved", total / 2)
                was, now = (tuple(sorted(sites[demand, side])) for side in (0, 1))
                change = self._change("demand", verb, demand, was, now)
                yield attrs.evolve(change, copies=round(copies, 9))

    def _change(
        self, kind: str, verb: str, id_: str, before: tuple[str, ...], after: tuple[str, ...]
    ) -> Change:
        name = label(self.scenario, kind, id_) if self.scenario else id_
        return Change(change=verb, name=name, id=id_, before=before, after=after)

    def _place(self, kind: str, id_: str) -> object:
        if (row := getattr(self.scenario, kind, {}).get(id_)) is None:
            return id_
        return frozenset((row.node,) if kind == "site" else (row.a, row.b))
