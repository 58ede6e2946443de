"""What whole-plan hooks are shown."""

from collections.abc import Callable, Mapping
from typing import Any

from edgeon._model.scenario import Scenario
from edgeon._model.solution import Metrics, Solution
from edgeon._plugins.rules import Rules
from edgeon._verify import pricing
from edgeon._verify.loads import Flow, add_up, trace


def judgement(
    scenario: Scenario, solution: Solution, rules: Rules
) -> tuple[dict[str, float], list[str]]:
    """What whole-plan hooks charge, by plugin, and their objections."""
    charged = rules.plan_costs(scenario, as_judged(scenario, solution, rules, {}))
    return charged, rules.plan_violations(scenario, as_judged(scenario, solution, rules, charged))


def as_judged(
    scenario: Scenario, solution: Solution, rules: Rules, charged: Mapping[str, float]
) -> Solution:
    """The sites, the assignments and their metrics: the same in a search as in the verifier."""

    def measure() -> Metrics:
        opened = [scenario.site[site] for site in solution.sites]
        flows = tuple(f for a in solution.assignments if isinstance(f := trace(scenario, a), Flow))
        loads = add_up(scenario, flows)
        costs = pricing.rule_costs(scenario, opened, flows, rules)
        laid = pricing.built_links(scenario, solution.built_links)
        return pricing.measure(scenario, opened, laid, flows, loads, pricing.added(costs, charged))

    judged = _MeasuredOnDemand(
        sites=solution.sites, assignments=solution.assignments, built_links=solution.built_links
    )
    object.__delattr__(judged, "metrics")
    object.__setattr__(judged, "_measure", measure)
    return judged


class _MeasuredOnDemand(Solution):
    """Hooks run on every move, and most never look at the metrics."""

    __slots__ = ("_measure",)
    _measure: Callable[[], Metrics]

    def __getattr__(self, name: str) -> Any:
        if name != "metrics":
            raise AttributeError(f"'Solution' object has no attribute {name!r}")
        object.__setattr__(self, name, metrics := self._measure())
        return metrics
