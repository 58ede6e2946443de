"""The plugins of one run: those installed, and those given as files or objects."""

import inspect
import os
from collections.abc import Iterable, Iterator, Mapping
from importlib.metadata import entry_points
from typing import Any

import attrs
import pluggy

from edgeon._model.errors import InputError, PluginError, unknown_name
from edgeon._plugins import hooks
from edgeon._plugins.blame import FAILURES, describe
from edgeon._plugins.components import HOOK_OF, METHODS_OF, Kind
from edgeon._plugins.markers import PROJECT
from edgeon._plugins.plugin import Plugin, implementations, installed, is_file, uninstalled
from edgeon._plugins.validation import faults

# Only to tell users what to install: core never imports these packages.
PACKAGE_OF = {
    **dict.fromkeys(("en-g", "tg-g", "en-sg", "tg-sg"), "edgeon-strategies"),
    **dict.fromkeys(("auto", "hsa", "tsa", "ea", "mec"), "edgeon-explorers"),
    **dict.fromkeys(("milp", "lns"), "edgeon-milp"),
}


@attrs.frozen
class Offer:
    """A component, and the plugin that offers it."""

    name: str
    component: type[Any]
    plugin: Plugin


@attrs.define(eq=False)
class Registry:
    """A broken plugin stays listed with its fault, and stops only the runs that need it."""

    plugins: tuple[Plugin, ...]
    requested: tuple[Plugin, ...]
    specs: Mapping[str, tuple[str, ...]]
    """The argument names of each hook."""
    _offers: dict[Kind, tuple[list[Offer], list[Plugin]]] = attrs.field(factory=dict, init=False)

    @classmethod
    def discover(cls, plugins: Iterable[object] = ()) -> "Registry":
        """Load what is installed. `plugins` (names, .py files, objects) must all be usable."""
        wanted = [plugins] if isinstance(plugins, str | os.PathLike) else list(plugins)
        found = [installed(entry) for entry in sorted(entry_points(group=PROJECT), key=_entry_key)]
        names = [given for given in wanted if isinstance(given, str) and not is_file(given)]
        others: list[Plugin] = []
        for plugin in (uninstalled(given) for given in wanted if given not in names):
            if not any(plugin.given == other.given for other in others):
                others.append(plugin)
        everything, specs = _validated(found + others)
        found, others = everything[: len(found)], everything[len(found) :]
        requested = [_named(name, found) for name in dict.fromkeys(names)] + others
        for plugin in requested:
            if plugin.fault:
                raise PluginError(_broken(plugin)) from plugin.cause
            _refuse_namesakes(f"name {plugin.name!r}", _called(plugin.name, requested))
        return cls(tuple(everything), tuple(sorted(requested, key=lambda p: p.name)), specs)

    def offers(self, kind: Kind) -> list[Offer]:
        if kind not in self._offers:
            self._offers[kind] = _collect(kind, self.plugins)
        return self._offers[kind][0]

    def components(self, kind: Kind) -> dict[str, type[Any]]:
        """The usable components of a kind: a name offered twice belongs to neither plugin."""
        names = [offer.name for offer in self.offers(kind)]
        return {o.name: o.component for o in self.offers(kind) if names.count(o.name) == 1}

    def component(self, kind: Kind, name: str) -> type[Any]:
        return self.offer(kind, name).component

    def offer(self, kind: Kind, name: str) -> Offer:
        if matches := [offer for offer in self.offers(kind) if offer.name == name]:
            _refuse_namesakes(f"{kind} {name!r}", [offer.plugin for offer in matches])
            return matches[0]
        broken = self.broken(kind)
        package = PACKAGE_OF.get(name)
        if culprit := next((p for p in broken if package and p.package == package), None):
            raise PluginError(_broken(culprit)) from culprit.cause
        if package and not any(plugin.package == package for plugin in self.plugins):
            raise InputError(
                f"The {kind} {name!r} is in the package {package}, which is not installed. "
                f"From EdgeON's source folder: pip install ./{package}"
            )
        error = unknown_name(kind, name, self.components(kind))
        raise InputError("\n".join([str(error), *map(_broken, broken)]))

    def broken(self, kind: Kind) -> list[Plugin]:
        """The plugins that might have offered a component of this kind."""
        self.offers(kind)
        unusable = [p for p in self.plugins if p.fault and (not p.is_rule or _offers(p, kind))]
        return unusable + self._offers[kind][1]

    def faults(self, kind: Kind) -> list[str]:
        """Why components of this kind may be missing from `components`, a sentence each."""
        lost = {offer.name for offer in self.offers(kind)} - set(self.components(kind))
        return [_broken(plugin) for plugin in self.broken(kind)] + [
            _clash(f"{kind} {name!r}", [o.plugin for o in self.offers(kind) if o.name == name])
            for name in sorted(lost)
        ]

    def all_faults(self) -> list[str]:
        found = [_broken(plugin) for plugin in self.plugins if plugin.fault]
        found += [fault for kind in HOOK_OF for fault in self.faults(kind)]
        for plugin in self.plugins:
            namesakes = [p for p in _called(plugin.name, self.plugins) if p.package]
            if len(namesakes) > 1:
                found.append(_clash(f"name {plugin.name!r}", namesakes))
        return list(dict.fromkeys(found))


def _entry_key(entry: Any) -> tuple[str, str]:
    return entry.name, entry.value


def _offers(plugin: Plugin, kind: Kind) -> bool:
    return HOOK_OF[kind] in plugin.hooks


def _broken(plugin: Plugin) -> str:
    return f"{plugin.label} cannot be used: {plugin.fault}."


def _called(name: str, plugins: Iterable[Plugin]) -> list[Plugin]:
    return [plugin for plugin in plugins if plugin.name == name]


def _clash(what: str, plugins: list[Plugin]) -> str:
    labels = " and ".join(plugin.label for plugin in plugins)
    return f"{labels} repeat the {what}. Rename or remove one."


def _refuse_namesakes(what: str, plugins: list[Plugin]) -> None:
    if len(plugins) > 1:
        raise PluginError(_clash(what, plugins))


def _named(name: str, found: list[Plugin]) -> Plugin:
    if matches := _called(name, found):
        _refuse_namesakes(f"name {name!r}", matches)
        return matches[0]
    error = unknown_name("plugin", name, [p.name for p in found if p.is_rule or p.fault])
    raise InputError(f"{error} A file's name must end in .py.")


def _results(plugin: Plugin, hook: str) -> Iterator[Any]:
    """What a hook without arguments returns. A class gets its default parameters."""
    for holder in plugin.holders:
        if hook in dict(implementations(holder)):
            instance = holder() if isinstance(holder, type) else holder
            results = (function() for name, function in implementations(instance) if name == hook)
            yield from (result for result in results if result is not None)


def _failed(plugin: Plugin, hook: str, error: BaseException) -> Plugin:
    return attrs.evolve(plugin, fault=f"{hook} failed with {describe(error)}", cause=error)


def _validated(plugins: list[Plugin]) -> tuple[list[Plugin], dict[str, tuple[str, ...]]]:
    manager = pluggy.PluginManager(PROJECT)
    manager.add_hookspecs(hooks)
    for position, plugin in enumerate(plugins):
        try:
            for namespace in _results(plugin, "edgeon_hookspecs"):
                manager.add_hookspecs(namespace)
        except FAILURES as error:
            plugins[position] = _failed(plugin, "edgeon_hookspecs", error)
    specs = {name: tuple(caller.spec.argnames) for name, caller in vars(manager.hook).items()}
    checked = [attrs.evolve(p, fault=p.fault or next(faults(p, specs), None)) for p in plugins]
    return checked, specs


def _collect(kind: Kind, plugins: Iterable[Plugin]) -> tuple[list[Offer], list[Plugin]]:
    offers: list[Offer] = []
    failed = []
    for plugin in (plugin for plugin in plugins if not plugin.fault):
        try:
            results = list(_results(plugin, HOOK_OF[kind]))
            found = [Offer(*pair, plugin) for result in results for pair in _pairs(kind, result)]
        except FAILURES as error:
            failed.append(_failed(plugin, HOOK_OF[kind], error))
        else:
            offers += found
    return offers, failed


def _pairs(kind: Kind, result: object) -> Iterator[tuple[str, type[Any]]]:
    if not isinstance(result, Mapping):
        raise TypeError(f"it must return a dict of names and classes, not {result!r}")
    for name, component in result.items():
        if not isinstance(name, str) or not inspect.isclass(component):
            raise TypeError(f"it must map names to classes, not {name!r} to {component!r}")
        if not any(hasattr(component, method) for method in METHODS_OF[kind]):
            raise TypeError(f"{name!r} has no method {' or '.join(METHODS_OF[kind])}")
        if kind in ("reader", "writer") and isinstance(getattr(component, "extensions", ""), str):
            raise TypeError(f"{name!r} needs `extensions`, a tuple such as ('.txt',)")
        yield name, component
