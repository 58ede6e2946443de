"""api.txt is the public surface. A line may be added to it; none may go."""

import inspect
from importlib import import_module
from pathlib import Path

import typer

from edgeon._authoring.catalogue import catalogue
from edgeon._cli.app import application
from edgeon._plugins.registry import Registry


def arguments(name, function):
    yield name
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return
    for at, parameter in enumerate(p for p in parameters if not p.name.startswith("_")):
        if parameter.name != "self":
            position = "" if parameter.kind == parameter.KEYWORD_ONLY else f"{at}: "
            yield f"{name}({position}{parameter.name})"


def flags(name, command):
    yield from (f"{name} {flag}" for p in command.params for flag in p.opts if flag[0] == "-")
    for child, subcommand in getattr(command, "commands", {}).items():
        yield from flags(f"{name} {child}", subcommand)


def surface():
    for module in map(
        import_module, ["edgeon", "edgeon.testing", "edgeon.exact", "edgeon.kernels"]
    ):
        for name in module.__all__:
            value, title = getattr(module, name), f"{module.__name__}.{name}"
            yield from arguments(title, getattr(value, "py_func", value))
            for member, own in vars(value).items() if isinstance(value, type) else ():
                if not member.startswith("_"):
                    yield from arguments(f"{title}.{member}", own)
    yield from flags("edgeon", typer.main.get_command(application()))
    yield from (f"hook {hook}{names}" for hook, names in Registry.discover().specs.items())
    for kind in "explorers", "strategies", "core":
        for entry in catalogue(())[kind]:
            yield from (f"--param {entry['name']}.{field['name']}" for field in entry["parameters"])


def test_nothing_public_has_gone_or_been_added_unawares():
    assert set(surface()) == set(Path(__file__).with_name("api.txt").read_text().splitlines())
