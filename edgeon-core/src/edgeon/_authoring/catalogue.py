"""What is installed, with every parameter."""

from collections.abc import Iterable
from typing import Any

import attrs

from edgeon._output.terminal import console, safe, say, table, warn
from edgeon._plugins.components import HOOK_OF, summary
from edgeon._plugins.hooks import ALWAYS_ON
from edgeon._plugins.parameters import fields_of, type_of
from edgeon._plugins.plugin import Plugin
from edgeon._plugins.registry import Registry
from edgeon._plugins.values import jsonable, type_name
from edgeon._solve.parameters import CORE_PARAMETERS

_TITLES = {
    "explorers": "Explorers (--explorer NAME)",
    "strategies": "Strategies (--strategy NAME)",
    "rules": "Rules (inactive until --plugin NAME)",
    "core": "Parameters of every run",
    "readers": "Readers",
    "writers": "Writers",
}


def catalogue(plugins: Iterable[object]) -> dict[str, list[Any]]:
    registry = Registry.discover(plugins)
    found: dict[str, list[Any]] = {}
    for kind, hook in HOOK_OF.items():
        found[hook.removeprefix("edgeon_")] = [
            _entry(offer.name, summary(offer.component), [offer.component], offer.plugin)
            | {"extensions": list(getattr(offer.component, "extensions", ()))}
            for offer in registry.offers(kind)
        ]
    found["rules"] = [
        _entry(plugin.name, plugin.summary, plugin.holders, plugin)
        | {"hooks": [hook for hook in plugin.hooks if hook not in ALWAYS_ON]}
        for plugin in registry.plugins
        if plugin.is_rule and not plugin.fault
    ]
    found["core"] = [_entry(name, summary(c), [c], None) for name, c in CORE_PARAMETERS.items()]
    return found | {"faults": registry.all_faults()}


def _entry(
    name: str, about: str, owners: Iterable[object], plugin: Plugin | None
) -> dict[str, Any]:
    return {
        "name": name,
        "summary": about,
        "package": plugin.package if plugin else "edgeon-core",
        "version": plugin.version if plugin else None,
        "parameters": [
            {
                "name": field.alias,
                "type": type_name(type_of(owner, field)),
                "required": field.default is attrs.NOTHING,
                "default": _default(field.default),
                "help": field.metadata.get("help", ""),
            }
            for owner in owners
            for field in fields_of(owner)
        ],
    }


def _default(value: Any) -> Any:
    try:
        return jsonable(value.factory() if hasattr(value, "factory") else value)
    except TypeError:
        return None


def show_catalogue(found: dict[str, list[Any]]) -> None:
    for key, title in _TITLES.items():
        say(title, "bold")
        rows = []
        for entry in found[key]:
            endings = " ".join(entry.get("extensions", ()))
            origin = f" [{entry['package']}]" * (entry["package"] not in (None, "edgeon-core"))
            rows.append((f"  {entry['name']} {endings}", entry["summary"] + origin))
            for field in entry["parameters"]:
                value = "(required)" if field["required"] else field["default"]
                rows.append((f"    {entry['name']}.{field['name']}={value}", f"  {field['help']}"))
        console().print(table(("", ""), rows or [("  none installed", "")], left=2))
        say()
    for fault in found["faults"]:
        warn(safe(fault))
