"""From names, files and parameters to the configured objects of one run."""

import platform
from collections.abc import Iterable, Mapping, Sequence
from importlib import import_module, metadata
from types import ModuleType
from typing import Any, cast

import attrs

from edgeon._model.errors import InputError, PluginError
from edgeon._model.solution import Run
from edgeon._plugins.components import METHODS_OF, Explorer, Kind, Strategy
from edgeon._plugins.default import STRATEGY, default_explorer
from edgeon._plugins.honouring import refuse_unhonoured, unhonoured, willing_explorers
from edgeon._plugins.parameters import build, values_of
from edgeon._plugins.plugin import Plugin, name_of
from edgeon._plugins.registry import PACKAGE_OF, Registry
from edgeon._plugins.rules import Rules


@attrs.frozen
class _Module:
    """Stands for a module, which pickle cannot hold."""

    name: str


@attrs.frozen(kw_only=True)
class Recipe:
    """A picklable `Setup`. `explorer`, `strategy`, `params` and `plugins()` also suit `solve`."""

    explorer: object
    strategy: object
    params: Mapping[str, Any]
    _plugins: tuple[object, ...]
    core: Mapping[str, type]
    packages: tuple[str, ...]

    def plugins(self) -> tuple[object, ...]:
        """The plugins, for use in this process. Names the packages that it lacks."""
        if missing := [package for package in self.packages if _version(package) is None]:
            raise PluginError(
                f"The worker on {platform.node()} lacks the package {', '.join(missing)}. "
                "Install the same packages on every worker."
            )
        return tuple(import_module(p.name) if isinstance(p, _Module) else p for p in self._plugins)

    def configure(self) -> "Setup":
        return configure(self.explorer, self.strategy, self.params, self.plugins(), self.core)


@attrs.frozen(kw_only=True)
class Setup:
    """`strategy` and `strategy_name` are None under an explorer that uses no strategy."""

    explorer: Explorer
    explorer_name: str
    strategy: Strategy | None
    strategy_name: str | None
    core: dict[str, Any]
    rules: Rules
    registry: Registry
    parameters: dict[str, Any]
    versions: dict[str, str]
    recipe: Recipe

    def record(self, **of_the_run: Any) -> Run:
        """What is needed to repeat a run that had this setup."""
        return Run(
            explorer=self.explorer_name,
            strategy=self.strategy_name,
            parameters=self.parameters,
            plugins=self.rules.active,
            versions=self.versions,
            **of_the_run,
        )

    @property
    def finds_bound(self) -> bool:
        """Whether the explorer sees to the bound, and to rules that only a solver can check."""
        return bool(getattr(self.explorer, "finds_bound", False))

    def without_exports(self) -> "Setup":
        """For a later search of the same run, which must not replace the files of the first."""
        kind = type(self.explorer)
        fields = attrs.fields(kind) if attrs.has(kind) else ()
        if not (blank := {f.name: None for f in fields if f.metadata.get("is_export")}):
            return self
        explorer, keys = attrs.evolve(cast(Any, self.explorer), **blank), set(blank)
        keys |= {f"{self.explorer_name}.{name}" for name in blank}
        params = {key: value for key, value in self.recipe.params.items() if key not in keys}
        recipe = attrs.evolve(self.recipe, explorer=explorer, params=params)
        return attrs.evolve(self, explorer=explorer, recipe=recipe)


def configure(
    explorer: object,
    strategy: object,
    params: Mapping[str, Any] | None,
    plugins: Iterable[object],
    core: Mapping[str, type],
) -> Setup:
    """`explorer` and `strategy` are names, classes or instances; or None, for the default."""
    plugins = list(plugins)
    registry = Registry.discover(plugins)
    if explorer is None:
        explorer = default_explorer(registry, strategy, params or {})
    strategy = STRATEGY if strategy is None else strategy
    chosen = [_choose(registry, "explorer", explorer)]
    if getattr(chosen[0].component, "uses_strategy", True):
        chosen.append(_choose(registry, "strategy", strategy))
    elif isinstance(strategy, str) and strategy not in PACKAGE_OF:
        registry.component("strategy", strategy)
    owners = [(choice.name, choice.component) for choice in chosen] + list(core.items())
    instances, rules = _build(registry, owners, params)
    stand_in = getattr(instances[0], "gives_way_to", None)
    if unhonoured(instances[0], rules) and stand_in in willing_explorers(registry, rules):
        return configure(stand_in, strategy, params, plugins, core)
    refuse_unhonoured(chosen[0].name, instances[0], rules, registry)

    parameters = {
        f"{name}.{field}": value
        for (name, _), instance in zip(owners, instances, strict=True)
        for field, value in values_of(instance).items()
    } | {f"{p.name}.{field}": value for p in rules.active for field, value in p.parameters.items()}
    used = [*filter(None, (choice.plugin for choice in chosen)), *registry.requested]
    packages = tuple(sorted({plugin.package for plugin in used if plugin.package}))
    versions = {name: _version(name) for name in ("edgeon-core", *packages, "numpy", "numba")}
    return Setup(
        explorer=instances[0],
        explorer_name=chosen[0].name,
        strategy=instances[1] if len(chosen) > 1 else None,
        strategy_name=chosen[1].name if len(chosen) > 1 else None,
        core=dict(zip(core, instances[len(chosen) :], strict=True)),
        rules=rules,
        registry=registry,
        parameters=parameters,
        versions={"python": platform.python_version()} | {n: v for n, v in versions.items() if v},
        recipe=Recipe(
            explorer=explorer,
            strategy=strategy,
            params=dict(params or {}),
            plugins=tuple(_portable(plugin.given) for plugin in registry.requested),
            core=dict(core),
            packages=packages,
        ),
    )


def activate(
    plugins: Iterable[object] = (),
    params: Mapping[str, Any] | None = None,
    recorded: Mapping[str, Any] | None = None,
) -> Rules:
    """The rules alone, for work on a finished plan.

    `recorded` are that plan's `run.parameters`. They stand in where `params` is silent, and
    those of its search may be repeated in `params`, so that one set of flags serves both.
    """
    registry = Registry.discover(plugins)
    active = {plugin.name for plugin in registry.requested if plugin.is_rule}
    ours = {k: v for k, v in (recorded or {}).items() if k.rpartition(".")[0] in active}
    theirs = {name for k in set(recorded or {}) - set(ours) for name in (k, k.rpartition(".")[2])}
    theirs -= {key.rpartition(".")[2] for key in ours}
    given = {key: value for key, value in (params or {}).items() if key not in theirs}
    return _build(registry, [], given, defaults=ours)[1]


@attrs.frozen
class _Choice:
    name: str
    component: object
    plugin: Plugin | None = None


def _choose(registry: Registry, kind: Kind, given: object) -> _Choice:
    if isinstance(given, str):
        offer = registry.offer(kind, given)
        return _Choice(given, offer.component, offer.plugin)
    if not hasattr(given, method := METHODS_OF[kind][0]):
        raise InputError(f"The {kind} must be a name or have a method {method!r}, not {given!r}.")
    for offer in registry.offers(kind):
        if offer.component in (given, type(given)):
            return _Choice(offer.name, given, offer.plugin)
    return _Choice(name_of(given), given)


def _build(
    registry: Registry,
    owners: Sequence[tuple[str, object]],
    params: Mapping[str, Any] | None,
    defaults: Mapping[str, Any] | None = None,
) -> tuple[list[Any], Rules]:
    plugins = [plugin for plugin in registry.requested if plugin.is_rule]
    holders = [(plugin.name, holder) for plugin in plugins for holder in plugin.holders]
    instances = build([*owners, *holders], params or {}, defaults or {})
    remaining = iter(instances[len(owners) :])
    active = [(plugin, [next(remaining) for _ in plugin.holders]) for plugin in plugins]
    return instances[: len(owners)], Rules(active, registry.specs)


def _portable(given: object) -> object:
    return _Module(given.__name__) if isinstance(given, ModuleType) else given


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None
