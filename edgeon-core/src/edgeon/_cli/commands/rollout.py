"""`edgeon rollout` and `edgeon headroom`."""

import json
import sys
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

import edgeon
from edgeon._cli import options
from edgeon._cli.periods import limited, read_periods
from edgeon._cli.study import Study

if TYPE_CHECKING:
    from edgeon._model.rollout import Rollout
    from edgeon._output.rollout.save import Destination


_Years = Annotated[
    int | None, Option(metavar="N", min=1, help="How many.  [default: those of the forecast]")
]
_Growth = Annotated[
    float, Option(metavar="FACTOR", help="Each year's demand over the last's: 1.5 is 50% more.")
]
_Start = Annotated[int | None, Option(metavar="YEAR", help="The first year.")]
_Discount = Annotated[float, Option(metavar="RATE", help="For each year: 0.08 is 8%.")]
_Budget = Annotated[
    list[str] | None,
    Option(metavar="[YEAR=]MONEY", help="The most to spend: in every year, in one, or A,B,C."),
]
_MaxNewSites = Annotated[
    list[str] | None,
    Option(metavar="[YEAR=]N", help="The most sites to open or enlarge, given as --budget is."),
]
_LeadTime = Annotated[
    int, Option(metavar="YEARS", min=0, help="How long it takes until anything new is ready.")
]
_UpgradeCost = Annotated[
    float, Option(metavar="MONEY", min=0, help="Paid whenever a site gives way to a larger one.")
]
_Headroom = Annotated[bool, Option(help="Work out how much growth each year's plan can take.")]
_Outputs = Annotated[
    list[str] | None,
    Option("--output", "-o", metavar="FOLDER", help="Save all here, or only an .xlsx or .html."),
]


def rollout(
    context: typer.Context,
    inputs: options.Inputs = None,
    years: _Years = None,
    growth: _Growth = 1.0,
    start: _Start = None,
    discount: _Discount = 0.0,
    budget: _Budget = None,
    max_new_sites: _MaxNewSites = None,
    lead_time: _LeadTime = 0,
    upgrade_cost: _UpgradeCost = 0.0,
    open: options.Open = None,
    close: options.Close = None,
    explorer: options.Explorer = None,
    strategy: options.Strategy = None,
    seed: options.Seed = 0,
    time_limit: options.TimeLimit = None,
    gap: options.Gap = None,
    outputs: _Outputs = None,
    as_json: options.Json = False,
    params: options.Params = None,
    sets: options.Sets = None,
    columns: options.Columns = None,
    strict: options.Strict = False,
    plugins: options.Plugins = None,
    bound: options.Bound = True,
    headroom: _Headroom = True,
    keep: options.Keep = None,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    config: options.Config = None,
) -> None:
    """Plan several years together, at the least discounted total."""
    import attrs

    from edgeon._output.progress_bar import progress_bar
    from edgeon._output.rollout.save import destinations
    from edgeon._output.terminal import note, prints_aside

    study, plan = Study.of(context).with_configured_outputs(context), edgeon.rollout
    with prints_aside(as_json):
        files = destinations(study.outputs, study.files_read)
        periods = limited(read_periods(study, years, growth, start), "budget", budget or ())
        periods = limited(periods, "max_new_sites", max_new_sites or ())
    for file in files:
        file.refuse_clashes([period.id for period in periods])
    scenario = periods[-1].scenario
    rows = len(periods) * (len(scenario.nodes) + len(scenario.links) + 2 * len(scenario.demands))
    left = context.obj.left_of(time_limit, rows * sum(file.formats for file in files))
    try:
        with progress_bar() as observer, prints_aside(as_json):
            found = plan(
                periods,
                lead_time=lead_time,
                discount=discount,
                upgrade_cost=upgrade_cost,
                open=study.opened,
                close=study.closed,
                explorer=explorer,
                strategy=strategy,
                seed=seed,
                time_limit=left,
                gap=None if gap is None else gap / 100,
                params=study.params,
                plugins=study.plugins,
                bound=bound,
                headroom=headroom,
                workers=workers,
                scheduler=scheduler,
                observer=observer,
            )
    except edgeon.Interrupted as interrupted:
        assert interrupted.rollout is not None
        found = interrupted.rollout
        note("Interrupted: this is the best rollout so far.")
    except KeyboardInterrupt:
        note("Interrupted before there was a plan for every period: nothing was saved.")
        raise
    with context.obj.delivering(found.run, time_limit) as record:
        _deliver(attrs.evolve(found, run=record), files, as_json)


def _deliver(found: "Rollout", files: list["Destination"], as_json: bool) -> None:
    from edgeon._input.rollout_file import rollout_text
    from edgeon._output.rollout.save import save_all
    from edgeon._output.rollout.summary import show_rollout
    from edgeon._output.terminal import note

    try:
        save_all(files, found)
    finally:
        if as_json:
            sys.stdout.write(rollout_text(found))
        else:
            show_rollout(found)
    if not files and not as_json:
        note("Add -o FOLDER to save the plans, with a workbook and a report.")


def headroom(
    context: typer.Context,
    files: options.ScenarioAndPlan,
    time_limit: options.TimeLimit = None,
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
    """Say how much growth a plan's sites and links can take, and what fills first."""
    from edgeon._input.rollout_file import headroom_document
    from edgeon._output.rollout.summary import show_headroom
    from edgeon._output.terminal import prints_aside

    study, measure = Study.of(context), edgeon.headroom
    with prints_aside(as_json):
        scenario, plan = study.read_with_plan(files)
        left = context.obj.left_of(time_limit)
        found = measure(scenario, plan, plugins=study.plugins, params=study.params, time_limit=left)
    if as_json:
        typer.echo(json.dumps(headroom_document(found), indent=1))
    else:
        show_headroom(scenario, plan, found)
