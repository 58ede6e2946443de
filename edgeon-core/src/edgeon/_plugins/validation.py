"""Why a plugin that imported is still unusable. Each fault would otherwise drop a rule."""

import inspect
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from edgeon._model.errors import unknown_name
from edgeon._plugins.parameters import fields_of
from edgeon._plugins.plugin import Plugin, implementations, looks_like_hook, options, routines


def faults(plugin: Plugin, specs: Mapping[str, Sequence[str]]) -> Iterator[str]:
    """`specs` gives the argument names of every known hook."""
    for holder in plugin.holders:
        for name, function in routines(holder):
            if options(function) is None and looks_like_hook(name, function):
                yield f"{name} lacks the decorator @edgeon.hookimpl"
        for hook, function in implementations(holder):
            if hook in specs:
                yield from _call_faults(holder, hook, function, specs[hook])
            else:
                hint = " Its package, edgeon-milp, is not installed." * ("_milp_" in hook)
                hint *= not any("_milp_" in known for known in specs)
                error = str(unknown_name("hook", hook, specs))
                yield (error[0].lower() + error[1:] + hint).removesuffix(".")
    if not plugin.hooks:
        yield "it has no function marked @edgeon.hookimpl"
    names = Counter(field.alias for holder in plugin.holders for field in fields_of(holder))
    yield from (f"two of its classes have a parameter {n!r}" for n in names if names[n] > 1)


def _call_faults(holder: object, hook: str, function: Any, offered: Sequence[str]) -> Iterator[str]:
    marks = options(function) or {}
    if marks.get("wrapper") or marks.get("hookwrapper") or inspect.iscoroutinefunction(function):
        yield f"{hook} must be a plain function, not a wrapper or a coroutine"
    arguments = list(inspect.signature(function).parameters.values())
    if isinstance(holder, type) and inspect.isfunction(
        inspect.getattr_static(holder, function.__name__, None)
    ):
        if not arguments or arguments[0].name in offered:
            yield f"the method {hook} lacks its first argument, self"
        arguments = arguments[1:]
    for argument in arguments:
        variadic = argument.kind in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD)
        if argument.name not in offered and argument.default is argument.empty and not variadic:
            yield f"{hook} has no argument {argument.name!r}; it takes ({', '.join(offered)})"
