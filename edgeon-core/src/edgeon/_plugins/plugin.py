"""One plugin: where it came from, and the objects that hold its hooks."""

import inspect
import os
import re
from collections.abc import Callable, Iterator
from importlib.metadata import EntryPoint
from pathlib import Path
from types import ModuleType
from typing import Any

import attrs

from edgeon._plugins.blame import FAILURES, describe
from edgeon._plugins.components import summary
from edgeon._plugins.files import PluginFile
from edgeon._plugins.hooks import ALWAYS_ON
from edgeon._plugins.markers import API_VERSION, PROJECT


@attrs.frozen(kw_only=True, eq=False)
class Plugin:
    """`holders` are modules, classes or instances. `fault` says why the plugin is unusable."""

    name: str
    given: object
    """What loads it again: a name, a `PluginFile` or the object itself."""
    package: str | None = None
    version: str | None = None
    holders: tuple[object, ...] = ()
    fault: str | None = None
    cause: BaseException | None = None

    @property
    def label(self) -> str:
        origin = self.given.path if isinstance(self.given, PluginFile) else self.package
        return f"Plugin {self.name!r} ({origin})" if origin else f"Plugin {self.name!r}"

    @property
    def hooks(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(hook for h in self.holders for hook, _ in implementations(h)))

    @property
    def is_rule(self) -> bool:
        return not ALWAYS_ON.issuperset(self.hooks)

    @property
    def summary(self) -> str:
        return next(filter(None, map(summary, reversed(self.holders))), "")


def routines(holder: object) -> Iterator[tuple[str, Any]]:
    """A holder's functions or methods, without running its properties."""
    for name in (name for name in dir(holder) if not name.startswith("__")):
        found = inspect.getattr_static(holder, name, None)
        if inspect.isroutine(found):
            computed = hasattr(found, "__get__") and not callable(found)
            if not computed or isinstance(found, classmethod):
                yield name, getattr(holder, name)


def options(function: object) -> dict[str, Any] | None:
    """What `hookimpl` recorded on a function."""
    return getattr(function, f"{PROJECT}_impl", None)


def implementations(holder: object) -> Iterator[tuple[str, Any]]:
    for name, function in routines(holder):
        if (marks := options(function)) is not None:
            yield marks.get("specname") or name, function


def installed(entry: EntryPoint) -> Plugin:
    about = entry.dist.metadata if entry.dist else None  # Each access parses the file again.
    package, version = (about["Name"], about["Version"]) if about else (None, None)
    plugin = Plugin(name=entry.name, given=entry.name, package=package, version=version)
    return _loaded(plugin, entry.load)


def is_file(given: object) -> bool:
    return isinstance(given, os.PathLike) or (
        isinstance(given, str) and (given.lower().endswith(".py") or Path(given).name != given)
    )


def uninstalled(given: Any) -> Plugin:
    """A plugin given as a file, a module, a class or an instance."""
    if is_file(given):
        given = PluginFile.read(Path(given))
    if isinstance(given, PluginFile):
        return _loaded(Plugin(name=given.name, given=given, version=given.version), given.load)
    return _loaded(Plugin(name=name_of(given), given=given), lambda: given)


def name_of(given: object) -> str:
    """`volume-discount` for a `VolumeDiscount`; a module's own name."""
    if isinstance(given, ModuleType):
        return given.__name__.rpartition(".")[2]
    name = (given if isinstance(given, type) else type(given)).__name__
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "-", name).lower().lstrip("_")


def _loaded(plugin: Plugin, load: Callable[[], object]) -> Plugin:
    try:
        target = load()
        holders = _holders(target)
    except FAILURES as error:
        return attrs.evolve(plugin, fault=f"it failed to import: {describe(error)}", cause=error)
    for holder in target, inspect.getmodule(target), *holders:
        wanted = getattr(holder, "EDGEON_API_VERSION", API_VERSION)
        if not isinstance(wanted, int) or wanted > API_VERSION:
            fault = f"it needs plugin API {wanted!r} and this EdgeON has {API_VERSION}"
            return attrs.evolve(plugin, fault=fault + "; upgrade edgeon-core")
    return attrs.evolve(plugin, holders=holders)


def _holders(target: object) -> tuple[object, ...]:
    if not isinstance(target, ModuleType):
        return (target,)
    classes = dict.fromkeys(
        member
        for member in vars(target).values()
        if isinstance(member, type) and member.__module__ == target.__name__ and _has_hooks(member)
    )
    # A base class's hooks run through its subclass, and must not run twice.
    return (target, *(c for c in classes if not any(c in d.__mro__[1:] for d in classes)))


def _has_hooks(holder: type) -> bool:
    return any(options(f) is not None or looks_like_hook(n, f) for n, f in routines(holder))


def looks_like_hook(name: str, function: object) -> bool:
    return name.startswith(f"{PROJECT}_") and not hasattr(function, f"{PROJECT}_spec")
