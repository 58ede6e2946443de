"""The commands that study a finished plan: `report`, `explain` and `failures`."""

import json
from typing import Annotated

import typer

import edgeon
from edgeon._cli import options
from edgeon._cli.study import Study
from edgeon._model.errors import InputError


def report(
    context: typer.Context,
    files: options.ScenarioAndPlan,
    outputs: options.Outputs = None,
    params: options.Params = None,
    sets: options.Sets = None,
    columns: options.Columns = None,
    plugins: options.Plugins = None,
    keep: options.Keep = None,
    grow: options.Grow = 1.0,
    close: options.Close = None,
    config: options.Config = None,
) -> None:
    """Show a saved plan, or export it: html, png, svg, pdf, geojson, graphml, xlsx or csv."""
    from edgeon._output import save
    from edgeon._output.plan_tables import PlanView
    from edgeon._output.summary import show_summary

    study = Study.of(context)
    read = [*files, *study.files_read]
    wanted = save.outputs(study.outputs, plan=True, inputs=read, plugins=study.plugins)
    view = PlanView.of(*study.read_with_plan(files))
    save.save_all(wanted, view.scenario, view.solution)
    if not wanted:
        show_summary(view)


def explain(
    context: typer.Context,
    files: options.ScenarioAndPlan,
    site: Annotated[
        str | None, typer.Option(metavar="NAME", help="Why it is open, or not.")
    ] = None,
    demand: Annotated[
        str | None, typer.Option(metavar="NAME", help="Why it goes where it does.")
    ] = None,
    link: Annotated[
        str | None, typer.Option(metavar="NAME", help="Why it is built, or not.")
    ] = None,
    explorer: options.Explorer = None,
    seed: options.Seed = 0,
    time_limit: options.TimeLimit = None,
    outputs: options.Outputs = None,
    params: options.Params = None,
    sets: options.Sets = None,
    columns: options.Columns = None,
    plugins: options.Plugins = None,
    keep: options.Keep = None,
    grow: options.Grow = 1.0,
    close: options.Close = None,
    config: options.Config = None,
) -> None:
    """Say why a site is open or not, a link built or not, or a demand goes where it does.

    Give an id or a unique name. For a site or a candidate link it plans again with the opposite
    choice, under the plan's own objective and pins, and -o saves that plan.
    """
    from edgeon._output import save
    from edgeon._output.progress_bar import progress_bar
    from edgeon._output.terminal import note, say

    study = Study.of(context)
    if study.outputs and site is None and link is None:
        raise InputError("-o saves the plan with a choice reversed, so it needs --site or --link.")
    read = [*files, *study.files_read]
    wanted = save.outputs(study.outputs, plan=True, inputs=read, plugins=study.plugins)
    scenario, solution = study.read_with_plan(files)
    with progress_bar() as observer:
        explanation = edgeon.explain(
            scenario,
            solution,
            site=site,
            demand=demand,
            link=link,
            plugins=study.plugins,
            params=study.params,
            explorer=explorer,
            seed=seed,
            time_limit=context.obj.left_of(time_limit),
            observer=observer,
        )
    say(explanation)
    if explanation.alternative is not None:
        save.save_all(wanted, scenario, explanation.alternative)
    elif wanted:
        note("There is no other plan to save.")


def failures(
    context: typer.Context,
    files: options.ScenarioAndPlan,
    kind: Annotated[
        str | None, typer.Option("--kind", metavar="KIND", help="Only site, link, node or risk.")
    ] = None,
    top: options.Top = 15,
    outputs: options.Outputs = None,
    as_json: options.Json = False,
    params: options.Params = None,
    sets: options.Sets = None,
    columns: options.Columns = None,
    plugins: options.Plugins = None,
    keep: options.Keep = None,
    grow: options.Grow = 1.0,
    close: options.Close = None,
    config: options.Config = None,
) -> None:
    """Fail each site, link, node and risk in turn, and show the traffic lost, worst first."""
    import attrs

    from edgeon._output.progress_bar import count_bar
    from edgeon._output.studies.destinations import Destinations
    from edgeon._output.studies.outages import failure_table, show_failures
    from edgeon._output.terminal import prints_aside

    study = Study.of(context)
    wanted = Destinations.of(study.outputs, [*files, *study.files_read], has_chart=False)
    with prints_aside(as_json), count_bar("failures") as observer:
        scenario, solution = study.read_with_plan(files)
        found = edgeon.failures(
            scenario,
            solution,
            kind=kind,
            plugins=study.plugins,
            params=study.params,
            observer=observer,
        )
    if as_json:
        typer.echo(json.dumps([attrs.asdict(failure) for failure in found], indent=1))
    else:
        show_failures(scenario, found, top)
    wanted.save({"failures": failure_table(scenario, found)})
