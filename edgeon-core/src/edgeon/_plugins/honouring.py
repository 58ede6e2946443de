"""Which explorers can obey the rules that cannot be folded into the problem."""

from edgeon._model.errors import InputError
from edgeon._plugins.hooks import FOLDED, OTHER_FORM, WHOLE_PLAN
from edgeon._plugins.registry import Registry
from edgeon._plugins.rules import Rules


def unhonoured(explorer: object, rules: Rules) -> list[tuple[str, str]]:
    """Each hook that the explorer would have to ignore, in either form, with its plugin."""
    honoured = FOLDED | set(getattr(explorer, "honours", WHOLE_PLAN))
    return [
        (hook, plugin)
        for hook in sorted(rules.hooks - honoured)
        for plugin in rules.implementing(hook)
        if not (OTHER_FORM.get(hook) in honoured and has_other_form(rules, hook, plugin))
    ]


def has_other_form(rules: Rules, hook: str, plugin: str) -> bool:
    return hook in OTHER_FORM and plugin in rules.implementing(OTHER_FORM[hook])


def willing_explorers(registry: Registry, rules: Rules) -> list[str]:
    """The installed explorers that would take the rules: the only ones to recommend."""
    explorers = registry.components("explorer")
    return [name for name, explorer in explorers.items() if not unhonoured(explorer, rules)]


def refuse_unhonoured(name: str, explorer: object, rules: Rules, registry: Registry) -> None:
    if ignored := unhonoured(explorer, rules):
        hook = ignored[0][0]
        plugins = ", ".join(repr(plugin) for its_hook, plugin in ignored if its_hook == hook)
        remedy = "No installed explorer honours all the active rules, so leave one out."
        if willing := willing_explorers(registry, rules):
            remedy = f"Use --explorer {' or '.join(willing)}, or leave the plugin out."
        raise InputError(
            f"The explorer {name!r} cannot honour {hook} of the plugin {plugins}. {remedy}"
        )
