"""`edgeon run`."""

import sys
from typing import TYPE_CHECKING

import typer

import edgeon
from edgeon._cli import options
from edgeon._cli.study import Study

if TYPE_CHECKING:
    from edgeon._model.scenario import Scenario
    from edgeon._model.solution import Solution
    from edgeon._output.save import Output

_DEMO_DEMANDS = 60


def run(
    context: typer.Context,
    inputs: options.Inputs = None,
    objective: options.Objective = "paper",
    open: options.Open = None,
    close: options.Close = None,
    explorer: options.Explorer = None,
    strategy: options.Strategy = None,
    seed: options.Seed = 0,
    time_limit: options.TimeLimit = None,
    gap: options.Gap = None,
    outputs: options.Outputs = None,
    as_json: options.Json = False,
    params: options.Params = None,
    sets: options.Sets = None,
    columns: options.Columns = None,
    strict: options.Strict = False,
    plugins: options.Plugins = None,
    bound: options.Bound = True,
    keep: options.Keep = None,
    grow: options.Grow = 1.0,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    config: options.Config = None,
) -> None:
    """Plan a network. With no input, plan a generated demo."""
    import attrs

    from edgeon._output import save
    from edgeon._output.progress_bar import progress_bar
    from edgeon._output.terminal import note, prints_aside

    study, solve = Study.of(context).with_configured_outputs(context), edgeon.solve
    with prints_aside(as_json):
        files = save.outputs(
            study.outputs, plan=True, inputs=study.files_read, plugins=study.plugins
        )
        scenario = study.read() if study.inputs else study.grown(_demo(study))
    rows = len(scenario.nodes) + len(scenario.links) + 2 * len(scenario.demands)
    left = context.obj.left_of(time_limit, rows * (1 + len(files)))
    try:
        with progress_bar() as observer, prints_aside(as_json):
            solution = solve(
                scenario,
                objective=objective,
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
                workers=workers,
                scheduler=scheduler,
                observer=observer,
            )
    except edgeon.Interrupted as interrupted:
        solution = interrupted.solution
    except KeyboardInterrupt:
        note("Interrupted before there was a plan: nothing was saved.")
        raise
    with context.obj.delivering(solution.run, time_limit) as record:
        _deliver(scenario, attrs.evolve(solution, run=record), files, as_json)


def _demo(study: Study) -> "Scenario":
    from edgeon._input.read import adjusted
    from edgeon._output.terminal import note

    note(f"No input given: planning a generated demo of {_DEMO_DEMANDS} demands.")
    return adjusted(edgeon.generate(_DEMO_DEMANDS), study.sets)


def _deliver(
    scenario: "Scenario", solution: "Solution", files: list["Output"], as_json: bool
) -> None:
    from edgeon._input.solution_file import solution_text
    from edgeon._output.plan_tables import PlanView
    from edgeon._output.save import save_all
    from edgeon._output.summary import show_summary
    from edgeon._output.terminal import note, prints_aside

    if solution.run.ended_by == "interrupt":
        note("Interrupted: this is the best plan so far.")
    try:
        with prints_aside(as_json):
            save_all(files, scenario, solution)
    finally:
        if as_json:
            sys.stdout.write(solution_text(solution))
        else:
            show_summary(PlanView.of(scenario, solution))
    if not files and not as_json:
        note("Add -o plan.json to save the plan, or -o plan.html for a report with a map.")
