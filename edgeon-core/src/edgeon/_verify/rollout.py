"""The verdict on a rollout."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import fsum, isclose
from typing import Any

import attrs

from edgeon._model.period import Period
from edgeon._model.rollout import PlannedPeriod, Rollout, Work
from edgeon._model.rows import Site
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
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
    for period, verdict in zip(rollout.periods, verdicts, strict=True):
        scenario, plan = period.scenario, attrs.evolve(period.plan, metrics=verdict.metrics)
        works = tuple(_works(scenario, before, plan, rollout.upgrade_cost))
        periods.append(period := attrs.evolve(period, plan=plan, works=works))
        faults = [*verdict.violations, *_losses(scenario, before, plan)]
        if exceeds(period.spent, period.budget):
            faults.append(f"It spends {period.spent:,.2f}; its budget is {period.budget:,.2f}.")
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
    """Where a period's network is not that of the first."""
    first = periods[0]
    for period in periods[1:]:
        one, other = first.scenario, period.scenario
        for table in "node", "link", "site":
            rows, others = getattr(one, table), getattr(other, table)
            if rows != others:
                name = next(n for n in (*rows, *others) if rows.get(n) != others.get(n))
                yield f"The {table} {name!r} differs between {first.id} and {period.id}."
        for price in "compute_price", "network_price":
            if getattr(one.settings, price) != getattr(other.settings, price):
                yield f"The {price} differs between {first.id} and {period.id}."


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
