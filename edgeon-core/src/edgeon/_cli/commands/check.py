"""`edgeon check`."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import edgeon
from edgeon._cli import options
from edgeon._cli.study import Study
from edgeon._model.errors import InputError

if TYPE_CHECKING:
    from edgeon._model.scenario import Scenario
    from edgeon._model.solution import Solution

_BROKEN_RULE = 1
_LINES_SHOWN = 200


def check(
    context: typer.Context,
    files: Annotated[list[Path] | None, typer.Argument(metavar="SCENARIO... [SOLUTION]")] = None,
    params: options.Params = None,
    sets: options.Sets = None,
    columns: options.Columns = None,
    strict: options.Strict = False,
    plugins: options.Plugins = None,
    keep: options.Keep = None,
    grow: options.Grow = 1.0,
    config: options.Config = None,
) -> None:
    """List all that is wrong with a scenario, or verify a plan against it."""
    from edgeon._input.reading import InputProblems

    study, paths = Study.of(context), files or []
    try:
        if paths and (len(paths) > 1 or study.inputs) and _is_plan(paths[-1]):
            _check_plan(study, *study.read_with_plan(paths))
        else:
            _check_scenario(study, study.read(paths))
    except InputProblems as found:
        _list(found.problems, "Error", stderr=True)
        raise InputError(
            f"The input has {len(found.problems):,} problems.".replace(" 1 problems", " 1 problem")
        ) from None


def _is_plan(path: Path) -> bool:
    """Anything in a .json file is, unless it is plainly part of a scenario."""
    try:
        document = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return path.suffix.lower() == ".json"
    is_part = isinstance(document, dict) and {"nodes", "features", "demands"} & document.keys()
    return not is_part


def _list(lines: Sequence[str], label: str, *, stderr: bool = False) -> None:
    from edgeon._output.terminal import safe, say

    for line in lines[:_LINES_SHOWN]:
        say(f"{label}: {safe(line)}", stderr=stderr)
    if len(lines) > _LINES_SHOWN:
        say(f"... and {len(lines) - _LINES_SHOWN:,} more.", stderr=stderr)


def _check_scenario(study: Study, scenario: "Scenario") -> None:
    from edgeon._input.review import doubts
    from edgeon._output.terminal import counted, say, size_of
    from edgeon._plugins.setup import activate
    from edgeon._solve.proofs import obstacles

    found = [*doubts(scenario), *obstacles(scenario, activate(study.plugins, study.params))]
    _list(found, "Warning")
    say(f"{size_of(scenario)}. No errors, {counted(len(found), 'warning')}.")


def _check_plan(study: Study, scenario: "Scenario", solution: "Solution") -> None:
    from edgeon._output.terminal import amount, counted, say

    verdict = edgeon.verify(scenario, solution, plugins=study.plugins, params=study.params)
    _list(verdict.notes, "Warning")
    _list(verdict.violations, "Broken")
    if verdict.violations:
        say(f"The plan is not valid: {counted(len(verdict.violations), 'broken rule')}.", "red")
        raise typer.Exit(_BROKEN_RULE)
    metrics = verdict.metrics
    say(
        f"The plan is valid: score {verdict.score:,.6g}, cost {amount(metrics.cost)}, "
        f"{counted(metrics.sites, 'site')}.",
        "green",
    )
