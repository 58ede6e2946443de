"""What the page's forms offer, from the declarations of fields, objectives and plugins."""

import enum
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import attrs

from edgeon._input.overrides import ROLES
from edgeon._input.vocabulary.fields import ROW_TABLES, fields_of
from edgeon._input.vocabulary.figures import GROUPED
from edgeon._model.fields import About, described
from edgeon._model.objectives import OBJECTIVES
from edgeon._model.rows import TABLES
from edgeon._model.settings import Settings, Weights
from edgeon._plugins import parameters
from edgeon._plugins.components import summary
from edgeon._plugins.plugin import Plugin, is_file
from edgeon._plugins.registry import Registry
from edgeon._plugins.values import type_name
from edgeon._workbench.question import Question

Form = dict[str, Any]

DEMOS = {
    "operator": ("An operator", "300 masts on rings and chains, several sizes of site", 300),
    "paper": ("The paper's country", "60 demands, some with backups or tight delay limits", 60),
}
# By heading: keys of `--set`, and without a dot, fields of the question.
_GROUPS = {
    "Delay limits": "settings.max_delay_ms settings.ultra_low_delay_ms",
    "Backups and protection": "demands.backups demands.backup_mode demands.protection",
    "Hours": "hours percentile peaks",
    "Ceilings": "settings.max_site_usage settings.max_link_usage",
    "Sizes and prices": "settings.compute_price settings.network_price sites.compute_capacity "
    "sites.network_capacity sites.fixed_cost sites.running_cost settings.currency",
    "Budget": "settings.budget settings.max_sites demands.penalty",
    "Demands and links": "demands.compute demands.network settings.split links.bandwidth",
    "Moves": "settings.move_cost",
    "Years": "years start growth discount budget max_new_sites lead_time upgrade_cost year",
    "Weights of the score": " ".join(f"settings.weights.{name}" for name in described(Weights)),
    "Search": "time_limit gap seed",
}
# Where a field's name is not what a planner would say.
_TITLES = {
    "demands.backup_mode": "Kind of backup",
    "settings.max_site_usage": "Fill sites to at most",
    "settings.max_link_usage": "Fill links to at most",
    "settings.move_cost": "Cost of moving a demand",
    "hours": "Only these hours",
    "percentile": "Trim spikes to a percentile",
    "peaks": "Add up every demand's own peak",
    "max_new_sites": "Most new sites a year",
}
_MEANINGS = {
    "demands.backup_mode": "A dedicated backup always takes capacity. Shared ones (N+1) use the "
    "same spare capacity, which covers any one failure",
    "settings.max_site_usage": "In the busy hour, while nothing has failed: 0.8 or 80%",
    "settings.max_link_usage": "In the busy hour, while nothing has failed: 0.9 or 90%",
    "settings.move_cost": "For serving it away from its home, the site that serves it today",
}
_OWNERS = TABLES | {"settings": Settings, "settings.weights": Weights, "": Question}
SET_KEYS = [key for keys in _GROUPS.values() for key in keys.split() if "." in key]


def plugins_by_name(given: Sequence[str]) -> dict[str, str]:
    """With whole paths, as jobs and `edgeon.toml` are in other folders."""
    whole = [str(Path(one).resolve()) if is_file(one) else one for one in given]
    return {Registry.discover([one]).requested[0].name: one for one in whole}


def forms(plugins: Mapping[str, str]) -> Form:
    registry = Registry.discover(plugins.values())
    readers, writers = (registry.components(kind).values() for kind in ("reader", "writer"))
    return {
        "objectives": OBJECTIVES,
        "groups": {title: list(map(_field, keys.split())) for title, keys in _GROUPS.items()},
        "plugins": [
            {"name": plugin.name, "summary": plugin.summary, "fields": list(_parameters(plugin))}
            for plugin in registry.requested
        ],
        "figures": {mark: form.pattern for mark, form in GROUPED.items()},
        "roles": ROLES,
        "fields": {role: _columns(role) for role in ROW_TABLES},
        "extensions": sorted({ending for reader in readers for ending in reader.extensions}),
        "outputs": {
            ending: summary(writer)
            for writer in writers
            if hasattr(writer, "write_plan")
            for ending in writer.extensions
            if ending.startswith(".") and ending != ".htm"
        },
        "demos": {shape: demo[:2] for shape, demo in DEMOS.items()},
    }


def _field(key: str) -> Form:
    owner, _, name = key.rpartition(".")
    about = described(_OWNERS[owner])[name]
    title = _TITLES.get(key, name.removesuffix("_ms").replace("_", " ").capitalize())
    meaning = _MEANINGS.get(key, about.meaning.replace("`", ""))
    place = {"table": "set" if owner else None, "key": key, "isOfRows": owner in TABLES}
    return place | attrs.asdict(about) | {"title": title, "meaning": meaning}


def _columns(role: str) -> dict[str, Form]:
    return {
        name: {"meaning": about.meaning.replace("`", ""), "unit": about.unit}
        for name, about in fields_of(role).items()
        if name not in ("tags", "course")
    }


def _parameters(plugin: Plugin) -> Iterator[Form]:
    for holder in plugin.holders if plugin.is_rule else ():
        for field in parameters.fields_of(holder):
            kind = parameters.type_of(holder, field)
            about = _about(kind, field.metadata.get("help", ""))
            is_plain = type(field.default) in (bool, int, float, str)
            yield attrs.asdict(about) | {
                "table": "param",
                "key": f"{plugin.name}.{field.alias}",
                "title": str(field.alias).replace("_", " ").capitalize(),
                "low": None,
                "default": field.default if is_plain else None,
                "isRequired": field.default is attrs.NOTHING,
                "isPath": "Path" in type_name(kind),
            }


def _about(kind: Any, meaning: str) -> About:
    if get_origin(kind) is Literal:
        return About("choice", meaning, choices=tuple(map(str, get_args(kind))))
    if isinstance(kind, enum.EnumMeta):
        members: list[Any] = list(kind)
        return About("choice", meaning, choices=tuple(str(member.value) for member in members))
    plain: dict[Any, Any] = {bool: "flag", int: "count", float: "number", str: "text"}
    if kind in plain:
        return About(plain[kind], meaning)
    return About("text", f"{meaning} ({type_name(kind)})".strip())
