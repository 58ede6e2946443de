"""The options that commands share: `def command(seed: options.Seed = 0)`.

`Config` fills in the single-valued options by itself. `Study.of` joins its lists and tables
with those of the command line.
"""

import math
from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Context, Option


def _load_config(context: Context, path: Path | None) -> Path | None:
    if path is not None:
        from edgeon._cli.config import read_config

        flags = read_config(path)
        context.meta.update(config=flags, config_path=path)
        context.default_map = {
            str(parameter.name): [flags[key]] if parameter.multiple else flags[key]
            for parameter in context.command.params
            if (key := parameter.opts[0].lstrip("-")) in flags and not isinstance(flags[key], list)
        }
    return path


def _seconds(value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise BadParameter("it must be a number of seconds above 0.")
    return value


Config = Annotated[
    Path | None,
    Option(
        "--config",
        metavar="FILE.toml",
        is_eager=True,
        callback=_load_config,
        help="Take flags from a file. Those on the command line win.",
    ),
]
Objective = Annotated[
    str,
    Option(
        "--objective",
        metavar="NAME",
        help="What to seek: paper (the score), cost, sites, delay, coverage or coverage:COLUMN.",
    ),
]
Open = Annotated[
    list[str] | None,
    Option("--open", metavar="SITE", help="Pin a site open, by its or its node's id or name."),
]
Close = Annotated[
    list[str] | None,
    Option("--close", metavar="SITE", help="Pin a site closed. An existing one is taken away."),
]
Explorer = Annotated[
    str | None,
    Option(
        "--explorer",
        metavar="NAME",
        help="The search; `edgeon plugins` lists them.  [default: auto, or hsa with --strategy]",
    ),
]
Strategy = Annotated[
    str | None,
    Option("--strategy", metavar="NAME", help="How plans are built and repaired.  [default: tg-g]"),
]
Seed = Annotated[
    int,
    Option("--seed", metavar="N", min=0, help="Without a time limit, a seed repeats its result."),
]
TimeLimit = Annotated[
    float | None,
    Option("--time-limit", metavar="SECONDS", callback=_seconds, help="For the whole command."),
]
Gap = Annotated[
    float | None,
    Option(
        "--gap", metavar="PERCENT", min=0, help="End once the plan is proven this near the best."
    ),
]
TimeLimitOfEach = Annotated[
    float | None, Option("--time-limit", metavar="SECONDS", callback=_seconds, help="For each run.")
]
Params = Annotated[
    list[str] | None,
    Option(
        "--param",
        metavar="NAME=VALUE",
        help="A parameter of the explorer, the strategy or a plugin (OWNER.NAME).",
    ),
]
Sets = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="TABLE.FIELD=VALUE",
        help="Change a setting, or give a field's value wherever the input has none.",
    ),
]
Columns = Annotated[
    list[str] | None,
    Option("--column", metavar="[SHEET:]FIELD=HEADER", help="Read a field from this column."),
]
Strict = Annotated[
    bool, Option("--strict/--no-strict", help="Refuse to assume what the input leaves out.")
]
Plugins = Annotated[
    list[str] | None,
    Option("--plugin", metavar="NAME|FILE.py", help="Activate a rule, or load a file's plugins."),
]
Workers = Annotated[int, Option("--workers", metavar="N", min=1, help="Local processes to use.")]
Scheduler = Annotated[
    str | None,
    Option("--scheduler", metavar="ADDRESS", help="Use the workers of this Dask scheduler."),
]
# Text, because Path would drop the slash that marks a folder.
Outputs = Annotated[
    list[str] | None,
    Option("--output", "-o", metavar="FILE", help="Save here; the extension picks the format."),
]
Top = Annotated[int, Option("--top", metavar="N", min=1, help="How many to show.")]
Json = Annotated[bool, Option("--json", help="Print JSON, and nothing else, on standard output.")]
Bound = Annotated[bool, Option("--bound/--no-bound", help="Work out a lower bound, for the gap.")]
Keep = Annotated[
    Path | None,
    Option(
        "--keep", metavar="PLAN.json", help="Treat an earlier plan's sites and links as existing."
    ),
]
Grow = Annotated[float, Option("--grow", metavar="FACTOR", help="Scale every demand.")]
Inputs = Annotated[
    list[Path] | None,
    Argument(metavar="[INPUT]...", help="Files or folders that together hold one scenario."),
]
ScenarioAndPlan = Annotated[
    list[Path],
    Argument(metavar="SCENARIO... SOLUTION", help="The scenario's files, then the plan's."),
]
