"""`edgeon diff`."""

import json
from pathlib import Path
from typing import Annotated

import typer

import edgeon
from edgeon._cli import options
from edgeon._cli.study import Study
from edgeon._model.errors import InputError


def diff(
    context: typer.Context,
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="[SCENARIO...] OLD NEW", help="Two plans, after the files of their network."
        ),
    ],
    top: options.Top = 15,
    outputs: options.Outputs = None,
    as_json: options.Json = False,
    sets: options.Sets = None,
    columns: options.Columns = None,
    plugins: options.Plugins = None,
    keep: options.Keep = None,
    grow: options.Grow = 1.0,
    config: options.Config = None,
) -> None:
    """Compare two plans: sites, links, demands moved, money and delay.

    They may be of different years or --set values. The scenario gives the names and sizes.
    """
    import attrs

    from edgeon._output.studies.destinations import Destinations
    from edgeon._output.studies.differences import difference_tables, show_difference
    from edgeon._output.terminal import prints_aside

    if len(files) < 2:
        raise InputError("Give the scenario and then two plans: SCENARIO OLD NEW.")
    study = Study.of(context)
    wanted = Destinations.of(study.outputs, [*files, *study.files_read], has_chart=False)
    with prints_aside(as_json):
        before, after = map(edgeon.read_solution, files[-2:])
        scenario = study.read(files[:-2]) if files[:-2] or study.inputs else None
    found = edgeon.diff(scenario, before, after)
    if as_json:
        typer.echo(json.dumps(attrs.asdict(found), indent=1))
    else:
        show_difference(scenario, found, top)
    wanted.save(difference_tables(scenario, found))
