"""The checks of cost and feasibility rules."""

import copy
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from types import ModuleType
from typing import Any

import attrs

from edgeon._input.document import scenario_text
from edgeon._model.errors import InputWarning
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Assignment, Solution
from edgeon._plugins.files import PluginFile
from edgeon._plugins.hooks import FOLDED, WHOLE_PLAN
from edgeon._plugins.plugin import Plugin
from edgeon._plugins.rules import Rules
from edgeon._plugins.setup import activate
from edgeon._verify.judged import as_judged
from edgeon.testing._check import Breach


@attrs.frozen
class Rule:
    plugin: Plugin
    params: Mapping[str, Any]
    has_answered: set[str] = attrs.Factory(set)

    def afresh(self) -> Rules:
        """With as little memory of earlier calls as can be arranged."""
        given = self.plugin.given
        if isinstance(given, PluginFile):
            sys.modules.pop(given.load().__name__)
        elif not isinstance(given, str | type | ModuleType):
            given = copy.deepcopy(given)
        return activate([given], self.params)


def answers_are_finite(rule: Rule, scenario: Scenario) -> None:
    _answers(rule.afresh(), scenario)  # `Rules` raises on a wrong answer.
    rules = rule.afresh()
    for hook, _, arguments in _calls(rules, scenario):
        if any(
            answer is not None for _, answer in rules.call(hook, scenario=scenario, **arguments)
        ):
            rule.has_answered.add(hook)


def warn_of_silent_hooks(rule: Rule) -> None:
    """After `answers_are_finite`. None is a valid answer, and also what a lost `return` gives."""
    for hook in sorted((FOLDED | WHOLE_PLAN).intersection(rule.plugin.hooks) - rule.has_answered):
        message = (
            f"{hook} of the plugin {rule.plugin.name!r} never answered: it returned None every "
            "time. Is a `return` missing? If not, give the kit a sample that it acts on."
        )
        warnings.warn(message, InputWarning, stacklevel=3)


def answers_repeat(rule: Rule, scenario: Scenario) -> None:
    rules = rule.afresh()
    _require_same(_answers(rules, scenario), _answers(rules, scenario), "when asked again")


def call_order_is_irrelevant(rule: Rule, scenario: Scenario) -> None:
    expected = _answers(rule.afresh(), scenario)
    _require_same(expected, _answers(rule.afresh(), scenario, -1), "when asked in another order")
    # One process plans many scenarios, whose ids repeat.
    used = rule.afresh()
    tables = {t: _with_tags_moved(getattr(scenario, t)) for t in ("nodes", "sites", "demands")}
    _answers(used, attrs.evolve(scenario, **tables))  # type: ignore[arg-type]
    _require_same(expected, _answers(used, scenario), "after it saw another scenario")


def input_is_unchanged(rule: Rule, scenario: Scenario) -> None:
    before = scenario_text(scenario)
    _answers(rule.afresh(), scenario)
    if scenario_text(scenario) != before:
        raise Breach("It changed the scenario.")


def _with_tags_moved(rows: tuple[Any, ...]) -> list[Any]:
    return [attrs.evolve(row, tags=rows[at - 1].tags) for at, row in enumerate(rows)]


def _require_same(one: dict[str, Any], other: dict[str, Any], when: str) -> None:
    for question, answer in one.items():
        if other[question] != answer:
            raise Breach(f"{question} is {answer!r}, and {other[question]!r} {when}.")


def _answers(rules: Rules, scenario: Scenario, step: int = 1) -> dict[str, Any]:
    return {
        f"{hook}({', '.join(map(_shown, arguments.values()))})": ask(scenario, *arguments.values())
        for hook, ask, arguments in list(_calls(rules, scenario))[::step]
    }


def _shown(argument: Any) -> str:
    return f"sites {list(argument.sites)}" if isinstance(argument, Solution) else str(argument.id)


def _calls(
    rules: Rules, scenario: Scenario
) -> Iterator[tuple[str, Callable[..., Any], dict[str, Any]]]:
    """Each hook with its checked caller, and its arguments other than the scenario."""
    rows: dict[str, Sequence[Any]] = {
        "site": scenario.sites,
        "demand": scenario.demands,
        "link": scenario.links,
        "solution": [as_judged(scenario, plan, rules, {}) for plan in _plans(scenario)],
    }
    hooks: list[tuple[str, Callable[..., Any], str]] = [
        ("site_cost", rules.site_costs, "site"),
        ("link_cost", rules.link_costs, "link"),
        ("assignment_cost", rules.assignment_costs, "demand site"),
        ("allow_site", rules.site_veto, "site"),
        ("allow_assignment", rules.assignment_veto, "demand site"),
        ("allow_link", rules.link_veto, "demand link"),
        ("site_limits", rules.site_limits, ""),
        ("load_limits", rules.load_limits, ""),
        ("plan_cost", rules.plan_costs, "solution"),
        ("check_plan", rules.plan_violations, "solution"),
    ]
    for hook, ask, names in hooks:
        for chosen in product(*(rows[name] for name in names.split())):
            yield f"edgeon_{hook}", ask, dict(zip(names.split(), chosen, strict=True))


def _plans(scenario: Scenario) -> Iterator[Solution]:
    """From no site to all, each demand at its own node where that has one."""
    at_node = list({site.node: site for site in scenario.sites}.values())
    for count in range(len(at_node) + 1):
        pairs = product(scenario.demands, at_node[:count])
        yield Solution(
            sites=tuple(site.id for site in at_node[:count]),
            assignments=tuple(Assignment(d.id, s.id) for d, s in pairs if d.node == s.node),
        )
