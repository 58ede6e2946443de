"""Which checks a plugin gets."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from edgeon._input.generators.shapes import generate
from edgeon._model.errors import InputError, unknown_name
from edgeon._model.scenario import Scenario
from edgeon._model.versions import version_of
from edgeon._plugins.components import HOOK_OF, METHODS_OF, Kind
from edgeon._plugins.honouring import unhonoured, willing_explorers
from edgeon._plugins.hooks import OTHER_FORM
from edgeon._plugins.parameters import fields_of
from edgeon._plugins.plugin import Plugin, is_file, name_of
from edgeon._plugins.registry import Registry
from edgeon._plugins.rules import Rules
from edgeon.testing import _files, _optima, _rules, _searches, _solving
from edgeon.testing._check import Check
from edgeon.testing._scenarios import scenarios

_Test = Callable[[Any, Scenario], None]
_OF_SEARCHES = (
    _searches.plans_verify,
    _searches.plans_verify_on_version_3,
    _searches.finds_an_easy_plan,
    _searches.same_seed_repeats,
    _searches.input_is_unchanged,
    _searches.vetoes_are_obeyed,
)
_OF_RULES = (
    _rules.answers_are_finite,
    _rules.answers_repeat,
    _rules.call_order_is_irrelevant,
    _rules.input_is_unchanged,
)
_NEED_A_PLAN = (
    _searches.finds_an_easy_plan,
    _searches.stops_when_told,
    _files.writes_and_changes_nothing,
)
# A component that knows only version 1 may pass: it must do no harm, but need not cope. The other
# checks keep the scenarios of version 2 that they were released with, so what passed still passes.
_VERSION_OF: dict[_Test, int] = {
    _searches.finds_an_easy_plan: 1,
    _files.round_trip: 1,
    _searches.plans_verify_on_version_3: 3,
    _files.writes_and_changes_nothing: 3,
}
_DEMANDS_THAT_LEAVE_CHOICE = (20,)


def checks(
    plugin: object,
    *,
    params: Mapping[str, Any] | None = None,
    examples: int = 25,
    like: Scenario | None = None,
) -> list[Check]:
    """The checks for a plugin's rules and components, or for one component.

    `plugin` is a name, a .py file, a module, a class or an instance. `examples` is the number of
    scenarios for each check. `like` lends its tags and positions to them.
    """
    return [
        _check(name, test, subject, examples, like)
        for name, subject, tests in _subjects(plugin, dict(params or {}))
        for test in tests
    ]


def _check(name: str, test: _Test, subject: Any, examples: int, like: Scenario | None) -> Check:
    check = partial(Check, name, test.__name__, partial(test, subject), examples=examples)
    if test is _searches.bound_is_true:
        larger = partial(map, partial(_optima.warehouses, 9, 14), range(1 + examples // 3))
        return check(_optima.small_warehouses(), larger=larger)
    small = scenarios(like=like, roomy=test in _NEED_A_PLAN, version=_VERSION_OF.get(test, 2))
    if test is _searches.plans_verify_on_version_3:
        return check(small.filter(lambda scenario: version_of(scenario) == 3))
    if test is _searches.same_seed_repeats:
        return check(small, larger=partial(map, generate, _DEMANDS_THAT_LEAVE_CHOICE))
    if test is _rules.answers_are_finite:
        return check(small, conclude=partial(_rules.warn_of_silent_hooks, subject))
    return check(small)


def _solving_checks(rules: Rules, registry: Registry) -> tuple[_Test, ...]:
    """Under each kind of search that is installed and honours the rule."""
    heuristic = not unhonoured(_searches.BuildAndRepair, rules)
    exact = "milp" in willing_explorers(registry, rules)
    return (
        *[_solving.solves_under_a_heuristic] * heuristic,
        *[_solving.solves_under_milp] * exact,
        *[_solving.forms_agree] * (heuristic and exact and rules.hooks >= set(OTHER_FORM)),
    )


def _subjects(
    given: object, params: dict[str, Any]
) -> Iterator[tuple[str, Any, tuple[_Test, ...]]]:
    registry, loaded = Registry.discover(), ()
    plugin: Plugin | None = None
    found: list[tuple[Kind, str, Any]] = [
        (kind, name_of(given), given)
        for kind, methods in METHODS_OF.items()
        if any(hasattr(given, method) for method in methods) and not is_file(given)
    ]
    if isinstance(given, str) and not is_file(given):
        offers = [(kind, o.name, o.component) for kind in HOOK_OF for o in registry.offers(kind)]
        found = [offer for offer in offers if offer[1] == given]
        names = {p.name for p in registry.plugins}
        if not found and given not in names:
            raise unknown_name("plugin or component", given, names | {o[1] for o in offers})
    if not found:
        registry = Registry.discover(loaded := (given,))  # type: ignore[assignment]
        (plugin,) = registry.requested
        for kind in HOOK_OF:
            found += [
                (kind, o.name, o.component) for o in registry.offers(kind) if o.plugin is plugin
            ]
            if faults := [fault for fault in registry.faults(kind) if plugin.label in fault]:
                raise InputError(faults[0])

    claimed = {key for _, name, component in found for key in _own(params, name, component)}
    rest = {key: value for key, value in params.items() if key not in claimed}
    if plugin is not None and plugin.is_rule:
        rule = _rules.Rule(plugin, rest)
        rules = rule.afresh()  # Wrong parameters are the caller's mistake, not a failed check.
        yield plugin.name, rule, (*_OF_RULES, *_solving_checks(rules, registry))
    elif rest:
        raise unknown_name(
            "parameter", next(iter(rest)), (f.name for *_, c in found for f in fields_of(c))
        )
    for kind, name, component in found:
        own = _own(params, name, component)
        yield name, *_component(kind, name, component, own, registry, loaded)


def _own(params: dict[str, Any], name: str, component: object) -> dict[str, Any]:
    fields = {str(field.alias) for field in fields_of(component)}
    return {key: value for key, value in params.items() if key.removeprefix(f"{name}.") in fields}


def _component(
    kind: Kind,
    name: str,
    component: Any,
    params: dict[str, Any],
    registry: Registry,
    loaded: tuple[object, ...],
) -> tuple[Any, tuple[_Test, ...]]:
    bare = {key.removeprefix(f"{name}."): value for key, value in params.items()}
    if kind == "strategy":
        searcher = _searches.Searcher(_searches.BuildAndRepair(), component, bare)
        return searcher, (*_OF_SEARCHES, _searches.gives_up_when_stuck)
    if kind == "explorer":
        partner = "tg-g" if "tg-g" in registry.components("strategy") else _searches.FirstFit()
        return _searches.Searcher(component, partner, bare), (
            *_OF_SEARCHES,
            _searches.stops_when_told,
            _searches.bound_is_true,
        )
    component = component if isinstance(component, type) else type(component)
    subject = _files.Format(name, component, loaded)
    if kind == "reader":
        return subject, (_files.refuses_other_files,)
    readable = {
        "/",
        *(e for reader in registry.components("reader").values() for e in reader.extensions),
    }
    returns = hasattr(component, "write_scenario") and component.extensions[0] in readable
    return subject, (_files.writes_and_changes_nothing, *[_files.round_trip] * returns)
