"""`edgeon compare`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

import edgeon
from edgeon._cli import options
from edgeon._cli.invocation import INTERRUPTED
from edgeon._cli.study import Study, pairs
from edgeon._model.errors import InputError

if TYPE_CHECKING:
    from edgeon._analysis.compare import Trial

_Names = list[str] | None


def compare(
    context: typer.Context,
    inputs: Annotated[
        list[Path] | None,
        typer.Argument(metavar="SCENARIO...", help="A file or folder each, or the files of one."),
    ] = None,
    objective: options.Objective = "paper",
    open: options.Open = None,
    close: options.Close = None,
    explorers: Annotated[
        _Names,
        Option("--explorer", "--explorers", metavar="NAME,...", help="[default: hsa,tsa,ea,mec]"),
    ] = None,
    strategies: Annotated[
        _Names, Option("--strategy", "--strategies", metavar="NAME,...", help="[default: tg-g]")
    ] = None,
    seeds: Annotated[int, Option(metavar="N", min=1, help="How many, from --seed up.")] = 3,
    seed: options.Seed = 0,
    vary: Annotated[
        str | None, Option(metavar="TABLE.FIELD=A,B,...", help="Repeat it all for each value.")
    ] = None,
    time_limit: options.TimeLimitOfEach = None,
    outputs: options.Outputs = None,
    params: options.Params = None,
    sets: options.Sets = None,
    columns: options.Columns = None,
    strict: options.Strict = False,
    plugins: options.Plugins = None,
    bound: options.Bound = True,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    config: options.Config = None,
) -> None:
    """Run explorers, strategies and seeds side by side. --time-limit gives each the same time.

    -o FOLDER saves tables and charts, and each run as it ends, so that it is never repeated.
    """
    from edgeon._output.progress_bar import count_bar
    from edgeon._output.studies import comparison
    from edgeon._output.studies.destinations import Destinations

    study = Study.of(context)
    wanted = Destinations.of(study.outputs, study.files_read, has_chart=True)
    varied, values = next(iter(pairs("--vary", [vary] if vary else ()).items()), (None, ""))
    if not study.inputs or (varied and not _split([values])):
        raise InputError("Give at least one scenario, and with --vary at least one value.")
    # A config file's inputs are the parts of one scenario.
    scenarios = [study.read(paths) for paths in (_networks(study) if inputs else [study.inputs])]
    finished: list[Trial] = []
    try:
        with count_bar("runs") as show:

            def observe(trials: list["Trial"], total: int) -> None:
                finished[:] = trials
                show(len(trials), total)

            edgeon.compare(
                scenarios,
                objective=objective,
                open=study.opened,
                close=study.closed,
                explorers=_split(explorers) or ("hsa", "tsa", "ea", "mec"),
                strategies=_split(strategies) or ("tg-g",),
                seeds=range(seed, seed + seeds),
                vary=(varied, _split([values])) if varied else None,
                time_limit=time_limit,
                params=study.params,
                plugins=study.plugins,
                bound=bound,
                folder=wanted.folder,
                workers=workers,
                scheduler=scheduler,
                observer=observe,
            )
    except KeyboardInterrupt:
        raise typer.Exit(INTERRUPTED) from None
    finally:
        if finished:
            comparison.show_comparison(finished, varied)
            tables = {
                "summary": comparison.summary_table(finished),
                "runs": comparison.runs_table(finished),
            }
            wanted.save(tables, partial(comparison.draw_comparison, finished, varied))


def _networks(study: Study) -> list[tuple[Path, ...]]:
    """Files are one network if no two of them hold the same table."""
    from edgeon._input.read import roles_in
    from edgeon._output.terminal import note

    paths = study.inputs
    roles = [roles_in(path, study.plugins, study.reading()) for path in paths if paths[1:]]
    if all({"nodes", "links"} <= own for own in roles):
        return [(path,) for path in paths]
    if sum(map(len, roles)) == len(frozenset().union(*roles)):
        note(f"The {len(paths)} inputs are parts of one network, and were joined.")
        return [paths]
    note(
        f"The {len(paths)} inputs were not joined: each is a scenario of its own. To join files, "
        "put them in one folder, or list them as the input of a --config file."
    )
    return [(path,) for path in paths]


def _split(given: list[str] | None) -> list[str]:
    return [name.strip() for names in given or () for name in names.split(",") if name.strip()]
