"""A plan's flows and loads, for those that show or study it."""

from typing import cast

from edgeon._input.document import scenario_hash
from edgeon._model.errors import InputError
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._plugins.rules import Rules
from edgeon._verify.verifier import Verdict, verify


def traced(scenario: Scenario, solution: Solution) -> Verdict:
    """Refuse a plan that is not of this scenario, or that breaks a rule of the model.

    Plugins are left out: what they added to the cost is taken from the plan.
    """
    if solution.scenario_hash not in (None, scenario_hash(scenario)):
        raise InputError(
            f"The plan does not belong to the scenario {scenario.name!r}: it was made for other "
            "data, or with other --set, --column, --year, --hours, --percentile, --peaks, --keep "
            "or --grow flags. Repeat those flags, and any others that change how the input is "
            "read, such as --where and --unit."
        )
    known, verdict = scenario._memo.get("traced", (None, None))
    if known is not None and _plan_of(known) == _plan_of(solution):
        return cast(Verdict, verdict)
    stated = None if solution.run.plugins else solution.score
    bare = Solution(
        sites=solution.sites,
        assignments=solution.assignments,
        built_links=solution.built_links,
        score=stated,
        objective=solution.objective,
    )
    verdict = verify(scenario, bare, Rules())
    if verdict.violations:
        raise InputError(
            f"The plan does not belong to the scenario {scenario.name!r}, or is not valid: "
            f"{verdict.violations[0]} `edgeon check` lists every fault."
        )
    remember(scenario, solution, verdict)
    return verdict


def remember(scenario: Scenario, solution: Solution, verdict: Verdict) -> None:
    """Spare the summary and each writer from verifying a valid plan again."""
    scenario._memo["traced"] = solution, verdict


def _plan_of(solution: Solution) -> tuple[object, ...]:
    return solution.score, solution.sites, solution.assignments, solution.built_links
