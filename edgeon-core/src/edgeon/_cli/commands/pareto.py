"""`edgeon pareto`."""

from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

import edgeon
from edgeon._cli import options
from edgeon._cli.invocation import INTERRUPTED
from edgeon._cli.study import Study

if TYPE_CHECKING:
    from edgeon._analysis.pareto import TradeOff
    from edgeon._model.scenario import Scenario
    from edgeon._output.studies.destinations import Destinations


def pareto(
    context: typer.Context,
    inputs: options.Inputs = None,
    runs: Annotated[
        int, typer.Option(metavar="N", min=5, help="Searches, each with its own aim.")
    ] = 14,
    objective: options.Objective = "paper",
    open: options.Open = None,
    close: options.Close = None,
    explorer: options.Explorer = None,
    strategy: options.Strategy = None,
    seed: options.Seed = 0,
    time_limit: options.TimeLimit = None,
    outputs: options.Outputs = None,
    params: options.Params = None,
    sets: options.Sets = None,
    columns: options.Columns = None,
    strict: options.Strict = False,
    plugins: options.Plugins = None,
    keep: options.Keep = None,
    grow: options.Grow = 1.0,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    config: options.Config = None,
) -> None:
    """Find the plans that trade cost, sites, usage and delay against one another.

    -o FOLDER saves the table, a chart and a solution file for each plan.
    """
    from edgeon._output.progress_bar import count_bar
    from edgeon._output.studies.destinations import Destinations

    study, find = Study.of(context), edgeon.pareto
    wanted = Destinations.of(study.outputs, study.files_read, has_chart=True)
    scenario = study.read()
    reports: list[list[TradeOff]] = []
    try:
        with count_bar("runs") as show:

            def observe(points: list["TradeOff"]) -> None:
                reports.append(points)
                show(len(reports), runs)

            find(
                scenario,
                objective=objective,
                open=study.opened,
                close=study.closed,
                runs=runs,
                explorer=explorer,
                strategy=strategy,
                seed=seed,
                time_limit=context.obj.left_of(time_limit),
                params=study.params,
                plugins=study.plugins,
                workers=workers,
                scheduler=scheduler,
                observer=observe,
            )
    except KeyboardInterrupt:
        raise typer.Exit(INTERRUPTED) from None
    finally:
        if reports:
            _deliver(scenario, reports[-1], wanted)


def _deliver(scenario: "Scenario", points: list["TradeOff"], wanted: "Destinations") -> None:
    from edgeon._output import save
    from edgeon._output.studies.trade_offs import draw_trade_offs, show_trade_offs, trade_off_table
    from edgeon._output.terminal import note, safe, warn

    currency = scenario.settings.currency
    show_trade_offs(points, currency)
    wanted.save({"pareto": trade_off_table(points)}, partial(draw_trade_offs, points, currency))
    if wanted.folder is None:
        note("Add -o FOLDER to save a chart and each plan.")
        return
    paths = [wanted.folder / f"plan-{number}.json" for number in range(1, len(points) + 1)]
    for file, point in zip(
        save.outputs(paths, plan=True, inputs=wanted.inputs), points, strict=True
    ):
        file.save(scenario, point.solution)
    note(f"Saved plan-1.json to plan-{len(points)}.json beside them.")
    if (older := wanted.folder / f"plan-{len(points) + 1}.json").exists():
        warn(f"{safe(older)} and any plans after it are left from an earlier study.")
