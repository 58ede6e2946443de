"""Verifying a plan that comes from outside a search: a file, or the user's own objects."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import attrs

from edgeon._input.complete import complete
from edgeon._input.document import scenario_hash
from edgeon._model.names import with_names
from edgeon._model.protocols import ScenarioLike, SolutionLike, as_solution
from edgeon._model.solution import Solution
from edgeon._plugins.honouring import has_other_form
from edgeon._plugins.hooks import FOLDED, WHOLE_PLAN
from edgeon._plugins.rules import Rules
from edgeon._plugins.setup import activate
from edgeon._verify import verifier


def verify(
    scenario: ScenarioLike,
    solution: SolutionLike,
    *,
    plugins: Iterable[object] = (),
    params: Mapping[str, Any] | None = None,
) -> verifier.Verdict:
    """Check a plan against every rule, and work out its figures afresh.

    Only the rule plugins in `plugins` are active, never those that the plan names. Their
    parameters are the ones recorded in the plan, unless `params` gives others.
    """
    full, plan = complete(scenario), as_solution(solution)
    rules = activate(plugins, params, plan.run.parameters)
    notes = list(rule_differences(plan, rules))
    if plan.scenario_hash not in (None, scenario_hash(full)):
        notes.append(
            "The plan was made for another scenario, or with other --set, --column, --keep or "
            "--grow flags."
            + " Or it was made with other --peaks, --hours or --percentile."
            * bool(full.hours)
        )
    if notes and plan.score is not None:
        notes.append("Its stated score and bound belong to that run, and were not checked.")
        plan = attrs.evolve(plan, score=None, bound=None, status="feasible")
    if plan.objective and plan.objective.name == "coverage":
        notes.append("The plan was made for coverage, so any demand may go unserved.")
    notes += [
        f"{hook} of the plugin {name!r} belongs to an explorer, and cannot be checked."
        for hook in sorted(rules.hooks - FOLDED - WHOLE_PLAN)
        for name in rules.implementing(hook)
        if not has_other_form(rules, hook, name)
    ]
    verdict = verifier.verify(full, plan, rules)
    violations = tuple(with_names(full, message) for message in verdict.violations)
    return attrs.evolve(verdict, violations=violations, notes=tuple(notes))


def rule_differences(solution: Solution, rules: Rules) -> Iterator[str]:
    """How the active rules differ from those under which the plan was made."""
    then = {plugin.name: plugin for plugin in solution.run.plugins}
    now = {plugin.name: plugin for plugin in rules.active}
    for name, old in then.items():
        if (new := now.get(name)) is None:
            flag = f"{name}.py" if (old.version or "").startswith("sha256:") else name
            yield f"The plan was made with the plugin {name!r}, which is not active: " + (
                f"--plugin {flag}"
            )
        elif new.version != old.version:
            yield f"The plan was made with {name!r} {old.version}; this one is {new.version}."
        elif new.parameters != old.parameters:
            yield f"The plan was made with other parameters of {name!r}: {dict(old.parameters)}."
    for name in now:
        if name not in then and solution.run.explorer:
            yield f"The plan was made without the plugin {name!r}."
