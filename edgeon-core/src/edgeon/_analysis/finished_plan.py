"""A plan under study, with its scenario and rules."""

import warnings
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import attrs

from edgeon._input.complete import complete
from edgeon._input.document import scenario_hash
from edgeon._model.errors import InputWarning
from edgeon._model.names import label
from edgeon._model.protocols import ScenarioLike, SolutionLike, as_solution
from edgeon._model.rows import Demand, Site
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._model.versions import version_of
from edgeon._model.wording import few, money
from edgeon._plugins.limits import LoadLimit
from edgeon._plugins.rules import Rules
from edgeon._plugins.setup import activate
from edgeon._problem.compile import compile_problem
from edgeon._problem.problem import Problem
from edgeon._problem.routing_parameters import RoutingParameters
from edgeon._solve.aims import Aim, first_aim
from edgeon._solve.pins import pinned
from edgeon._verify.hours import Peak
from edgeon._verify.objectives import value_of
from edgeon._verify.public import rule_differences
from edgeon._verify.tracing import traced
from edgeon._verify.verifier import Verdict, verify
from edgeon._verify.violations import load_under


@attrs.frozen
class FinishedPlan:
    scenario: Scenario
    solution: Solution
    rules: Rules
    verdict: Verdict

    @classmethod
    def of(
        cls,
        scenario: ScenarioLike,
        solution: SolutionLike,
        plugins: Iterable[object],
        params: Mapping[str, Any] | None,
    ) -> "FinishedPlan":
        full, plan = complete(scenario), as_solution(solution)
        verdict, rules = traced(full, plan), activate(plugins, params, plan.run.parameters)
        for difference in rule_differences(plan, rules):
            warnings.warn(difference, InputWarning, stacklevel=3)
        return cls(full, plan, rules, verdict)

    @property
    def objective(self) -> str:
        return self.solution.objective.name if self.solution.objective else "paper"

    @property
    def yardstick(self) -> str:
        """What decided between routes: neither sites nor coverage tells two of them apart."""
        return "cost" if self.objective in ("sites", "coverage") else self.objective

    @cached_property
    def aim(self) -> Aim:
        pins = pinned(self.scenario, self.solution.run.opened, self.solution.run.closed)
        return first_aim(self.scenario, self.yardstick, None, pins)

    @cached_property
    def problem(self) -> Problem:
        """With the plan's pins, and scored by its yardstick."""
        return compile_problem(self.scenario, self.rules, RoutingParameters(), self.aim.question)

    @cached_property
    def load_limits(self) -> list[tuple[LoadLimit, Peak]]:
        """The rules' limits on load, and how much of each the plan takes in its busy hour."""
        opened = [self.scenario.site[site] for site in self.solution.sites]
        limits = self.rules.load_limits(self.scenario)
        return [(n, load_under(self.scenario, n, opened, self.verdict.flows)) for n in limits]

    def named(self, kind: str, *ids: str) -> str:
        return few(repr(label(self.scenario, kind, own)) for own in ids)

    def placed(self, kind: str, row: Site | Demand) -> str:
        """Its name, and its node's unless it goes by that."""
        place, name = self.scenario.node[row.node].name, label(self.scenario, kind, row.id)
        return repr(name) + f" at {place}" * (name == row.id or place not in name)

    def money(self, value: float) -> str:
        return money(value, self.scenario.settings.currency)


def rescored(scenario: Scenario, plan: Solution, rules: Rules) -> Solution | str:
    """A plan that was made for a variant, as one of `scenario`; or a rule there that it breaks."""
    bare = attrs.evolve(plan, score=None, bound=None, status="feasible")
    if not (verdict := verify(scenario, bare, rules)):
        return verdict.violations[0]
    if (goal := plan.objective) is not None:
        value = value_of(goal.name, goal.column, scenario, verdict.metrics, verdict.flows)
        goal = attrs.evolve(goal, value=value, bound=None)
    return attrs.evolve(
        bare,
        score=verdict.score,
        objective=goal,
        metrics=verdict.metrics,
        unavoidable=verdict.unavoidable,
        spare=verdict.spare,
        busy_hours=verdict.busy_hours,
        scenario_hash=scenario_hash(scenario),
        version=version_of(scenario),
    )
