"""The verdict on a rollout."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from math import fsum, isclose
from typing import Any

import attrs

from edgeon._model.period import Period
from edgeon._model.rollout import PlannedPeriod, Rollout, Work
from edgeon._model.rows import Link, Site
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._model.wording import counted
from edgeon._model.years import has_ended, is_out, year_named
from edgeon._plugins.setup import activate
from edgeon._verify.pricing import TOLERANCE, built_links, opening_cost
from edgeon._verify.public import rule_differences, verify
from edgeon._verify.verifier import Verdict
from edgeon._verify.violations import exceeds


@attrs.frozen(kw_only=True)
class RolloutVerdict:
    """The rules that a rollout breaks, and its figures worked out afresh. True if there is none."""

    violations: tuple[str, ...]
    total: float
    periods: tuple[PlannedPeriod, ...] = attrs.field(repr=False)
    notes: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return not self.violations


def verify_rollout(
    rollout: Rollout, *, plugins: Iterable[object] = (), params: Mapping[str, Any] | None = None
) -> RolloutVerdict:
    """Check each period's plan as `verify` does, and then the rules and the total of the whole."""
    active = list(plugins)
    verdicts = [verify(p.scenario, p.plan, plugins=active, params=params) for p in rollout.periods]
    plan = rollout.periods[0].plan
    if any(rule_differences(plan, activate(active, params, plan.run.parameters))):
        # They belong to other rules, as the notes say.
        rollout = attrs.evolve(rollout, total=None, bound=None)
    return verify_periods(rollout, verdicts)


def verify_periods(rollout: Rollout, verdicts: Sequence[Verdict]) -> RolloutVerdict:
    """Check what holds between the periods, given the verdict on each one's plan."""
    found, periods = list(differences(rollout.periods)), []
    first = rollout.periods[0].scenario
    before = Solution(
        sites=tuple(site.id for site in first.sites if site.status == "existing"), assignments=()
    )
    # A file need not list the works.
    lists_works = any(period.works for period in rollout.periods)
    for period, verdict in zip(rollout.periods, verdicts, strict=True):
        scenario, plan = period.scenario, attrs.evolve(period.plan, metrics=verdict.metrics)
        year = year_named(period.id)
        before = _without_ended(scenario, before, year)
        works = tuple(_works(scenario, before, plan, rollout.upgrade_cost))
        faults = [*verdict.violations, *_losses(scenario, before, plan)]
        faults += (*_untimely(scenario, year), *_wrong_homes(scenario, before))
        faults += _misstated(period.works, works) if lists_works else ()
        periods.append(period := attrs.evolve(period, plan=plan, works=works))
        if exceeds(period.spent, period.budget):
            faults.append(f"It spends {period.spent:,.2f}; its budget is {period.budget:,.2f}.")
        if exceeds(
            new := sum(work.action != "lay" for work in works), most := period.max_new_sites
        ):
            faults.append(f"It opens or enlarges {counted(new, 'site')}; max_new_sites is {most}.")
        found += (f"{period.id}: {fault}" for fault in faults)
        before = plan
    total = fsum(
        (period.spent + period.running_cost) * (1 + rollout.discount_rate) ** -elapsed
        for elapsed, period in enumerate(periods)
    )
    stated = rollout.total
    if stated is not None and not isclose(stated, total, rel_tol=TOLERANCE, abs_tol=1e-9):
        found.append(f"The rollout states a total of {stated:,.2f}, but costs {total:,.2f}.")
    if rollout.bound is not None and exceeds(rollout.bound, total):
        found.append(f"The rollout states a lower bound of {rollout.bound:,.2f}, above its total.")
    return RolloutVerdict(
        violations=tuple(found),
        total=total,
        periods=tuple(periods),
        notes=tuple(dict.fromkeys(note for verdict in verdicts for note in verdict.notes)),
    )


def differences(periods: Sequence[Period | PlannedPeriod]) -> Iterator[str]:
    """Where a period's network is not that of the one before, but for what comes and ends."""
    for first, period in pairwise(periods):
        one, other = first.scenario, period.scenario
        years = year_named(first.id), year_named(period.id)
        for table in "node", "link", "site":
            rows, others = getattr(one, table), getattr(other, table)
            for name in () if rows == others else (*rows, *others):
                if not _are_alike(one, rows.get(name), others.get(name), years):
                    yield f"The {table} {name!r} differs between {first.id} and {period.id}."
                    break
        for price in "compute_price", "network_price":
            if getattr(one.settings, price) != getattr(other.settings, price):
                yield f"The {price} differs between {first.id} and {period.id}."


def _are_alike(scenario: Scenario, row: Any, other: Any, years: Iterable[int | None]) -> bool:
    if row == other or not isinstance(row, Site | Link) or other is None:
        return bool(row == other)
    is_ever_out = any(is_out(scenario, row, year) for year in years)
    return is_ever_out and attrs.evolve(row, status=other.status) == other


def _without_ended(scenario: Scenario, before: Solution, year: int | None) -> Solution:
    ended = {site.id for site in scenario.sites if has_ended(scenario, site, year)}
    return attrs.evolve(before, sites=tuple(name for name in before.sites if name not in ended))


def _untimely(scenario: Scenario, year: int | None) -> Iterator[str]:
    for kind, rows in ("Site", scenario.sites), ("Link", scenario.links):
        for row in rows:
            if row.status != "forbidden" and is_out(scenario, row, year):
                yield f"{kind} {row.id!r} is outside its years, and not forbidden."


def _wrong_homes(scenario: Scenario, before: Solution) -> Iterator[str]:
    shares: dict[str, dict[str | None, float]] = defaultdict(lambda: defaultdict(float))
    for row in before.assignments:
        if site := scenario.site.get(row.site):
            shares[row.demand][site.node] += row.share
    for demand in (demand for demand in scenario.demands if demand.id in shares):
        own = shares[demand.id]
        price = scenario.settings.move_cost if demand.move_cost is None else demand.move_cost
        if price and exceeds(max(own.values()), own[demand.home]):
            yield f"The home of demand {demand.id!r} is not where most of it was served before."


def _by_node(scenario: Scenario, plan: Solution) -> dict[str, Site]:
    return {site.node: site for name in plan.sites if (site := scenario.site.get(name))}


def _works(scenario: Scenario, before: Solution, plan: Solution, fee: float) -> Iterator[Work]:
    standing = _by_node(scenario, before)
    for node, site in _by_node(scenario, plan).items():
        cost = opening_cost(scenario, site)
        if (old := standing.get(node)) is None:
            yield Work(action="open", id=site.id, cost=cost)
        elif old.id != site.id:
            rise = max(0.0, cost - opening_cost(scenario, old))
            yield Work(action="enlarge", id=site.id, cost=rise + fee, replaces=old.id)
    laid = set(before.built_links)
    for link in built_links(scenario, plan.built_links):
        if link.id not in laid:
            yield Work(action="lay", id=link.id, cost=link.fixed_cost)


def _misstated(listed: Sequence[Work], works: Sequence[Work]) -> Iterator[str]:
    stated = {(work.action, work.id): work.cost for work in listed}
    for work in works:
        what = f"{work.action} {work.id!r}"
        if (cost := stated.pop((work.action, work.id), None)) is None:
            yield f"Its plan has to {what}, which its works do not list."
        elif not isclose(cost, work.cost, rel_tol=TOLERANCE, abs_tol=1e-9):
            yield f"Its works state {cost:,.2f} to {what}, which costs {work.cost:,.2f}."
    for action, name in stated:
        yield f"Its works list to {action} {name!r}, which its plan does not."


def _losses(scenario: Scenario, before: Solution, plan: Solution) -> Iterator[str]:
    standing = _by_node(scenario, plan)
    for node, old in _by_node(scenario, before).items():
        if (site := standing.get(node)) is None:
            yield f"Site {old.id!r} is gone, and no other stands at node {node!r}."
        elif site.id != old.id and site.status == "existing":
            yield f"Site {site.id!r} is back, after it gave way to {old.id!r}."
        elif (
            site.compute_capacity < old.compute_capacity
            or site.network_capacity < old.network_capacity
        ):
            yield f"Site {old.id!r} gives way to {site.id!r}, which is smaller."
    for link in sorted(set(before.built_links) - set(plan.built_links)):
        yield f"Link {link!r} was built, and is gone."
