"""A plan under study, with its scenario and rules."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from edgeon._input.complete import complete
from edgeon._model.errors import InputWarning
from edgeon._model.protocols import ScenarioLike, SolutionLike, as_solution
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._plugins.rules import Rules
from edgeon._plugins.setup import activate
from edgeon._problem.compile import compile_problem
from edgeon._problem.problem import Problem
from edgeon._problem.routing_parameters import RoutingParameters
from edgeon._verify.public import rule_differences
from edgeon._verify.tracing import traced
from edgeon._verify.verifier import Verdict


@attrs.frozen
class FinishedPlan:
    scenario: Scenario
    solution: Solution
    rules: Rules
    verdict: Verdict
    problem: Problem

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
        return cls(full, plan, rules, verdict, compile_problem(full, rules, RoutingParameters()))
