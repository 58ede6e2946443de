"""The checks that plan with a rule."""

from typing import Any

from edgeon._model.errors import NoPlanError
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._plugins.hooks import OTHER_FORM
from edgeon._solve.solve import solve
from edgeon.testing._check import Breach
from edgeon.testing._rules import Rule
from edgeon.testing._searches import BuildAndRepair, FirstFit

_MILP_HOOK = OTHER_FORM["edgeon_check_plan"]


def solves_under_a_heuristic(rule: Rule, scenario: Scenario) -> None:
    _heuristic_plan(rule, scenario)  # `solve` raises on what only a whole run shows.


def solves_under_milp(rule: Rule, scenario: Scenario) -> None:
    _exact_plan(rule, scenario)


def forms_agree(rule: Rule, scenario: Scenario) -> None:
    """A rule's constraints and its whole-plan check must allow the same plans."""
    checked, exact = _heuristic_plan(rule, scenario), _exact_plan(rule, scenario)
    if isinstance(checked, NoPlanError) or checked.score is None:
        return
    if isinstance(exact, NoPlanError) and not exact.proven:
        raise Breach(f"edgeon_check_plan rejects every plan that {_MILP_HOOK} leads to.")
    if isinstance(exact, NoPlanError) or (
        exact.bound is not None and exact.bound > checked.score + 1e-5
    ):
        raise Breach(f"{_MILP_HOOK} forbids a plan that edgeon_check_plan allows.")
    if exact.score is not None and exact.score > checked.score + 1e-3 * abs(checked.score):
        raise Breach(f"edgeon_check_plan rejects the best plans that {_MILP_HOOK} allows.")


def _heuristic_plan(rule: Rule, scenario: Scenario) -> Solution | NoPlanError:
    return _plan(rule, scenario, BuildAndRepair(), {})


def _exact_plan(rule: Rule, scenario: Scenario) -> Solution | NoPlanError:
    # From a cold start, or a plan that the bound proves would spare it the model.
    return _plan(rule, scenario, "milp", {"milp.warm_start": False})


def _plan(
    rule: Rule, scenario: Scenario, explorer: Any, params: dict[str, Any]
) -> Solution | NoPlanError:
    # In full, since a bare name could also be one of the search's.
    name = rule.plugin.name
    own = {f"{name}.{key.removeprefix(f'{name}.')}": value for key, value in rule.params.items()}
    try:
        return solve(
            scenario,
            explorer=explorer,
            strategy=FirstFit(),
            plugins=[rule.plugin.given],
            params=own | params,
        )
    except NoPlanError as error:
        return error
