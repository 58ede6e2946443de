"""The checks of cost and feasibility rules."""

import copy
import sys
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import product
from types import ModuleType
from typing import Any

import attrs

from edgeon._input.document import scenario_text
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Assignment, Solution
from edgeon._plugins.files import PluginFile
from edgeon._plugins.plugin import Plugin
from edgeon._plugins.rules import Rules
from edgeon._plugins.setup import activate
from edgeon.testing._check import Breach


@attrs.frozen
class Rule:
    plugin: Plugin
    params: Mapping[str, Any]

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
    return {question: ask() for question, ask in list(_questions(rules, scenario))[::step]}


def _questions(rules: Rules, scenario: Scenario) -> Iterator[tuple[str, Callable[[], Any]]]:
    sites, demands, links = scenario.sites, scenario.demands, scenario.links
    hooks: list[tuple[str, Callable[..., Any], tuple[Any, ...]]] = [
        ("site_cost", rules.site_costs, (sites,)),
        ("link_cost", rules.link_costs, (links,)),
        ("assignment_cost", rules.assignment_costs, (demands, sites)),
        ("allow_site", rules.site_veto, (sites,)),
        ("allow_assignment", rules.assignment_veto, (demands, sites)),
        ("allow_link", rules.link_veto, (demands, links)),
        ("site_limits", rules.site_limits, ()),
    ]
    for hook, ask, tables in hooks:
        for rows in product(*tables):
            yield f"edgeon_{hook}({', '.join(r.id for r in rows)})", partial(ask, scenario, *rows)
    for plan in _plans(scenario):
        for hook, ask in ("plan_cost", rules.plan_costs), ("check_plan", rules.plan_violations):
            yield f"edgeon_{hook}(sites {list(plan.sites)})", partial(ask, scenario, plan)


def _plans(scenario: Scenario) -> Iterator[Solution]:
    """From no site to all, each demand at its own node where that has one."""
    at_node = list({site.node: site for site in scenario.sites}.values())
    for count in range(len(at_node) + 1):
        pairs = product(scenario.demands, at_node[:count])
        yield Solution(
            sites=tuple(site.id for site in at_node[:count]),
            assignments=tuple(Assignment(d.id, s.id) for d, s in pairs if d.node == s.node),
        )
