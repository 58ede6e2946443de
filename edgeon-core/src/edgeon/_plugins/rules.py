"""The active rule plugins. Every call to one goes through here, and is checked."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

import attrs

from edgeon._model.errors import PluginError
from edgeon._model.rows import Demand, Link, Site
from edgeon._model.scenario import Scenario
from edgeon._model.solution import ActivePlugin, Solution
from edgeon._plugins import answers
from edgeon._plugins.blame import FAILURES, blamed
from edgeon._plugins.hooks import ALWAYS_ON
from edgeon._plugins.limits import LoadLimit, SiteLimit
from edgeon._plugins.parameters import values_of
from edgeon._plugins.plugin import Plugin, implementations

_Answer = TypeVar("_Answer")


@attrs.frozen
class _Call:
    plugin: str
    hook: str
    function: Callable[..., Any]
    """Takes all the hook's arguments, in order."""

    def ask(self, arguments: tuple[Any, ...], read: Callable[[Any], _Answer]) -> _Answer:
        try:
            answer = self.function(*arguments)
            if isinstance(answer, Iterator):
                answer = list(answer)
        except MemoryError:
            raise
        except FAILURES as error:
            raise blamed(self.where(arguments), error) from error
        try:
            return read(answer)
        except (TypeError, ValueError, OverflowError) as error:
            raise PluginError(f"{self.where(arguments)} gave a wrong answer: {error}.") from None

    def where(self, arguments: tuple[Any, ...]) -> str:
        rows = [row for row in arguments if isinstance(row, Demand | Site | Link)]
        subject = " and ".join(f"{type(row).__name__.lower()} {row.id!r}" for row in rows)
        return f"Plugin {self.plugin!r}: {self.hook}" + (f" for {subject}" if rows else "")


class Rules:
    """`Rules()` has none. Costs come by plugin; vetoes and violations name theirs."""

    def __init__(
        self,
        plugins: Sequence[tuple[Plugin, Sequence[object]]] = (),
        specs: Mapping[str, tuple[str, ...]] | None = None,
    ) -> None:
        self._specs = specs or {}
        self._calls: dict[str, list[_Call]] = {}
        active = []
        for plugin, holders in plugins:
            for hook, function in (pair for h in holders for pair in implementations(h)):
                if hook not in ALWAYS_ON:
                    call = _Call(plugin.name, hook, _taking_all(function, self._specs[hook]))
                    self._calls.setdefault(hook, []).append(call)
            values = {name: value for h in holders for name, value in values_of(h).items()}
            active.append(ActivePlugin(name=plugin.name, version=plugin.version, parameters=values))
        self.active = tuple(active)
        self.hooks = frozenset(self._calls)

    def implementing(self, hook_name: str) -> tuple[str, ...]:
        """The names of the active plugins that implement a hook."""
        return tuple(dict.fromkeys(call.plugin for call in self._calls.get(hook_name, ())))

    def site_costs(self, scenario: Scenario, site: Site) -> dict[str, float]:
        return self._costs("edgeon_site_cost", scenario, site)

    def link_costs(self, scenario: Scenario, link: Link) -> dict[str, float]:
        return self._costs("edgeon_link_cost", scenario, link)

    def assignment_costs(self, scenario: Scenario, demand: Demand, site: Site) -> dict[str, float]:
        return self._costs("edgeon_assignment_cost", scenario, demand, site)

    def plan_costs(self, scenario: Scenario, solution: Solution) -> dict[str, float]:
        return self._costs("edgeon_plan_cost", scenario, solution)

    def site_veto(self, scenario: Scenario, site: Site) -> str | None:
        return self._veto("edgeon_allow_site", scenario, site)

    def assignment_veto(self, scenario: Scenario, demand: Demand, site: Site) -> str | None:
        return self._veto("edgeon_allow_assignment", scenario, demand, site)

    def link_veto(self, scenario: Scenario, demand: Demand, link: Link) -> str | None:
        return self._veto("edgeon_allow_link", scenario, demand, link)

    def site_limits(self, scenario: Scenario) -> list[SiteLimit]:
        def read(answer: object) -> list[SiteLimit]:
            for limit in (limits := answers.limits(answer, SiteLimit)):
                _refuse_unknown(limit.name, limit.terms, "site", scenario.site)
            return limits

        return [
            attrs.evolve(limit, name=f"{limit.name} (plugin {call.plugin})")
            for call in self._calls.get("edgeon_site_limits", ())
            for limit in call.ask((scenario,), read)
        ]

    def load_limits(self, scenario: Scenario) -> list[LoadLimit]:
        def read(answer: object) -> list[LoadLimit]:
            for limit in (limits := answers.limits(answer, LoadLimit)):
                _refuse_unknown(limit.name, [*limit.sites, *limit.when_open], "site", scenario.site)
                if not isinstance(limit.demands, str):
                    _refuse_unknown(limit.name, limit.demands, "demand", scenario.demand)
            return limits

        return [
            attrs.evolve(limit, name=f"{limit.name} (plugin {call.plugin})")
            for call in self._calls.get("edgeon_load_limits", ())
            for limit in call.ask((scenario,), read)
        ]

    def plan_violations(self, scenario: Scenario, solution: Solution) -> list[str]:
        return [
            f"{message} (plugin {call.plugin})"
            for call in self._calls.get("edgeon_check_plan", ())
            for message in call.ask((scenario, solution), answers.violations)
        ]

    def call(self, hook_name: str, **arguments: Any) -> list[tuple[str, Any]]:
        """Call a hook that another package declared. Gives (plugin name, result) pairs."""
        ordered = tuple(arguments[name] for name in self._specs.get(hook_name, ()))
        calls = self._calls.get(hook_name, ())
        return [(call.plugin, call.ask(ordered, lambda answer: answer)) for call in calls]

    def _costs(self, hook: str, *arguments: Any) -> dict[str, float]:
        costs: dict[str, float] = {}
        for call in self._calls.get(hook, ()):
            costs[call.plugin] = costs.get(call.plugin, 0.0) + call.ask(arguments, answers.money)
        return costs

    def _veto(self, hook: str, *arguments: Any) -> str | None:
        for call in self._calls.get(hook, ()):
            if reason := call.ask(arguments, answers.veto):
                return f"{reason} (plugin {call.plugin})"
        return None


def _refuse_unknown(limit: str, ids: Iterable[str], kind: str, rows: Mapping[str, Any]) -> None:
    if unknown := [name for name in ids if name not in rows]:
        raise ValueError(f"in limit {limit!r}, {unknown[0]!r} is no {kind}'s id")


def _taking_all(function: Callable[..., Any], offered: tuple[str, ...]) -> Callable[..., Any]:
    """Unlike pluggy's own caller, this also fills arguments that have a default."""
    declared = inspect.signature(function).parameters
    kinds = {parameter.kind for parameter in declared.values()}
    if tuple(declared) == offered and inspect.Parameter.KEYWORD_ONLY not in kinds:
        return function
    takes_any = inspect.Parameter.VAR_KEYWORD in kinds
    wanted = [(name, at) for at, name in enumerate(offered) if takes_any or name in declared]
    return lambda *arguments: function(**{name: arguments[at] for name, at in wanted})
