"""The verdict on a plan."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import attrs

from edgeon._model.rows import Site
from edgeon._model.scenario import Scenario
from edgeon._model.solution import OPTIMAL_GAP, BusyHour, Metrics, Solution, Spare, Unavoidable
from edgeon._plugins.rules import Rules
from edgeon._verify import objectives, pricing, violations
from edgeon._verify.failover import of_failovers
from edgeon._verify.judged import judgement
from edgeon._verify.loads import Flow, Loads, add_up, trace
from edgeon._verify.protection import of_protection


@attrs.frozen(kw_only=True, repr=False)
class Verdict:
    """The rules that a plan breaks, and its figures worked out afresh. True if it breaks none."""

    violations: tuple[str, ...]
    score: float
    metrics: Metrics
    loads: Loads
    flows: tuple[Flow, ...]
    """One for each assignment, in order, where the plan is valid."""
    unavoidable: tuple[Unavoidable, ...] = ()
    spare: tuple[Spare, ...] = ()
    busy_hours: tuple[BusyHour, ...] = ()
    notes: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return not self.violations

    def __repr__(self) -> str:
        return f"<Verdict: score {self.score}, violations {list(self.violations[:5])}>"


def verify(scenario: Scenario, solution: Solution, rules: Rules) -> Verdict:
    """Check a plan on a complete scenario, with the score, bound and status that it states."""
    listed = Counter(solution.sites)
    found = [f"The scenario has no site {site!r}." for site in listed if site not in scenario.site]
    found += [f"Site {site!r} is listed {n} times." for site, n in listed.items() if n > 1]
    opened = [scenario.site[site] for site in listed if site in scenario.site]
    traced = [(assignment, trace(scenario, assignment)) for assignment in solution.assignments]
    found += [violations.about(a.demand, a.site, why) for a, why in traced if isinstance(why, str)]
    flows = tuple(flow for _, flow in traced if isinstance(flow, Flow))
    well_formed, objective = not found, solution.objective
    loads, ways = add_up(scenario, flows), violations.with_standbys(flows)

    found += violations.of_sites(scenario, opened)
    laid = pricing.built_links(scenario, solution.built_links)
    found += violations.of_budget(scenario, opened, laid)
    found += violations.of_built_links(scenario, solution.built_links, ways)
    found += violations.of_flows(scenario, opened, ways)
    found += violations.of_demands(
        scenario, loads, bool(objective and objective.name == "coverage")
    )
    found += violations.of_capacities(scenario, loads)
    unprotected, unavoidable = of_protection(scenario, flows)
    overloads, spare = of_failovers(scenario, flows, loads)
    found += unprotected + overloads
    plugin_costs = {}
    if rules.active:
        found += violations.of_rules(scenario, opened, flows, rules)
        plugin_costs = pricing.rule_costs(scenario, opened, flows, rules)
    # Whole-plan rules may take for granted that every id is the scenario's.
    if well_formed:
        charged, objections = judgement(scenario, solution, rules)
        found += objections
        plugin_costs = pricing.added(plugin_costs, charged)

    metrics = pricing.measure(scenario, opened, laid, flows, loads, plugin_costs)
    score = pricing.score_of(scenario, metrics)
    found += _false_claims(solution, score)
    if objective is not None and solution.score is not None:
        found += objectives.false_claims(objective, scenario, metrics, flows)
    return Verdict(
        violations=tuple(found),
        score=score,
        metrics=metrics,
        loads=loads,
        flows=flows,
        unavoidable=unavoidable,
        spare=spare,
        busy_hours=tuple(_busy_hours(scenario, opened, loads)) if loads.busy_hours else (),
    )


def _busy_hours(scenario: Scenario, opened: Sequence[Site], loads: Loads) -> Iterator[BusyHour]:
    for site in opened:
        capacity, usage = loads.fullest(site)
        if capacity in loads.busy_hours:
            yield BusyHour("site", site.id, loads.busy_hours[capacity], usage)
    for link in scenario.links:
        if link.bandwidth and (fuller := loads.fuller_way(link)) in loads.busy_hours:
            usage = loads.peak(fuller) / link.bandwidth
            yield BusyHour("link", link.id, loads.busy_hours[fuller], usage)


def _false_claims(solution: Solution, score: float) -> Iterator[str]:
    stated, tolerance = solution.score, pricing.TOLERANCE
    if stated is not None and not math.isclose(stated, score, rel_tol=tolerance, abs_tol=1e-9):
        yield f"The plan states a score of {stated:.9g}, but scores {score:.9g}."
    if solution.bound is not None and violations.exceeds(solution.bound, score):
        yield f"The plan states a lower bound of {solution.bound:.9g}, above its own score."
    if solution.status == "optimal" and (
        solution.bound is None or score - solution.bound > OPTIMAL_GAP * abs(score) + tolerance
    ):
        yield "The plan is called optimal, but no bound within 0.01% proves it."
