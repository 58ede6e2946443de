"""`edgeon convert` and `edgeon generate`, which write scenarios."""

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import typer

import edgeon
from edgeon._cli import options
from edgeon._cli.study import Study

if TYPE_CHECKING:
    from edgeon._model.scenario import Scenario


def convert(
    context: typer.Context,
    inputs: options.Inputs = None,
    outputs: options.Outputs = None,
    sets: options.Sets = None,
    columns: options.Columns = None,
    strict: options.Strict = False,
    plugins: options.Plugins = None,
    keep: options.Keep = None,
    grow: options.Grow = 1.0,
    config: options.Config = None,
) -> None:
    """Write the input as one complete scenario: JSON, xlsx, GraphML or a folder of CSVs."""
    study = Study.of(context)
    _write(study, lambda: study.read(in_full=True))


def generate(
    context: typer.Context,
    demands: Annotated[
        int,
        typer.Option(
            "--demands",
            "--masts",
            metavar="N",
            help="Masts. Each has one demand; some of an operator's have a second.",
        ),
    ],
    shape: Annotated[
        str,
        typer.Option(
            metavar="paper|operator",
            help="The paper's country, or a mobile operator's rings, chains and site sizes.",
        ),
    ] = "paper",
    routers: Annotated[
        int | None,
        typer.Option(metavar="N", help="Only for the paper's shape. [default: masts / 2]"),
    ] = None,
    cities: Annotated[
        int | None, typer.Option(metavar="N", help="[default: masts / 30; operator: masts / 120]")
    ] = None,
    rules: Annotated[
        str,
        typer.Option(
            metavar="RULE,...",
            help="Only for an operator: any of protection, brownfield, gpu, hourly, standby, "
            "ring-standby and homes.",
            show_default=False,
        ),
    ] = "",
    own_hours: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Only for an operator: each mast has a profile of its own over N hours.",
        ),
    ] = None,
    seed: options.Seed = 0,
    outputs: options.Outputs = None,
) -> None:
    """Write an emulated country: the paper's, or a mobile operator's."""
    named = rules.replace(",", " ").split()
    _write(
        Study.of(context),
        lambda: edgeon.generate(
            demands,
            shape=shape,
            routers=routers,
            cities=cities,
            seed=seed,
            rules=named,
            own_hours=own_hours,
        ),
    )


def _write(study: Study, make: Callable[[], "Scenario"]) -> None:
    from edgeon._input.document import scenario_text
    from edgeon._output import save
    from edgeon._output.terminal import note, size_of

    files = save.outputs(study.outputs, plan=False, inputs=study.files_read, plugins=study.plugins)
    scenario = make()
    note(size_of(scenario))
    save.save_all(files, scenario)
    if not files:
        sys.stdout.write(scenario_text(scenario, only_ascii=True))
