"""`edgeon plugins`, with `check` and `new`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from edgeon._cli import options
from edgeon._cli.study import Study
from edgeon._model.errors import InputError

plugins_app = typer.Typer(invoke_without_command=True, rich_markup_mode=None)


@plugins_app.callback()
def list_plugins(
    context: typer.Context, as_json: options.Json = False, plugins: options.Plugins = None
) -> None:
    """List explorers, strategies, readers, writers and rules; check one, or start one."""
    if context.invoked_subcommand is not None:
        return
    from edgeon._authoring.catalogue import catalogue, show_catalogue
    from edgeon._output.terminal import prints_aside

    with prints_aside(as_json):
        found = catalogue(plugins or ())
    if as_json:
        typer.echo(json.dumps(found, indent=1))
    else:
        show_catalogue(found)


@plugins_app.command()
def check(
    context: typer.Context,
    plugin: Annotated[str, typer.Argument(metavar="NAME|FILE.py", help="A plugin or component.")],
    params: options.Params = None,
    examples: Annotated[int, typer.Option(metavar="N", min=1, help="Scenarios per check.")] = 25,
    sample: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A scenario whose tags the plugin reads.")
    ] = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the first failure's scenario here.")
    ] = None,
) -> None:
    """Run the contract kit on a plugin."""
    from importlib.util import find_spec

    from edgeon._output.terminal import counted, safe, say

    if find_spec("hypothesis") is None:
        raise InputError("The contract kit needs Hypothesis: pip install hypothesis")
    from edgeon import read, testing

    like = read(sample) if sample else None
    checks = testing.checks(plugin, params=Study.of(context).params, examples=examples, like=like)
    failures = []
    for one in checks:
        try:
            one()
        except testing.CheckFailed as failure:
            failures.append(failure)
            say(f"FAILED {safe(one)}: {safe(failure.reason)}", "red")
        else:
            say(f"passed {safe(one)}")
    say(f"{counted(len(checks), 'check')}, {len(failures)} failed.")
    if failures:
        if save:
            failures[0].save(save)
        where = f"is in {save}" if save else "can be kept with --save FILE.json"
        say(f"The smallest scenario that shows the first failure {where}.")
        raise typer.Exit(1)


@plugins_app.command()
def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Also the folder that is made.")],
) -> None:
    """Write a plugin package with a rule and its tests."""
    from edgeon._authoring.scaffold import write_package
    from edgeon._output.terminal import say

    folder = write_package(Path(name))
    # Double quotes, and no ./ before a drive, so that the lines also work on Windows.
    place = folder if folder.anchor else f"./{folder}"
    say(
        f'Wrote {folder}. Next:\n  pip install -e "{place}[test]"\n  pytest "{folder}"\n'
        f"  edgeon run --plugin {folder.name}"
    )
