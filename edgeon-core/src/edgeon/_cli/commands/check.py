"""`edgeon check`."""

import json
import warnings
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
    from edgeon._model.solution import Solution, Unavoidable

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
    close: options.Close = None,
    config: options.Config = None,
) -> None:
    """Show how a scenario is read and all that is wrong with it, or verify a plan against it.

    Given the folder of a rollout, it verifies that.
    """
    from edgeon._input.reading import InputProblems
    from edgeon._input.rollout_file import is_rollout

    study, paths = Study.of(context), files or []
    try:
        if len(paths) == 1 and is_rollout(paths[0]):
            _check_rollout(study, paths[0])
        elif paths and (len(paths) > 1 or study.inputs) and _is_plan(paths[-1]):
            _check_plan(study, *study.read_with_plan(paths))
        else:
            _check_scenario(study, paths or study.inputs)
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
    if not isinstance(document, dict):
        return not isinstance(document, list)
    has_rows = any(isinstance(value, list) for value in document.values())
    return "assignments" in document or document.get("format") == "edgeon-solution" or not has_rows


def _list(lines: Sequence[str], label: str, *, stderr: bool = False) -> None:
    from edgeon._output.terminal import safe, say

    for line in lines[:_LINES_SHOWN]:
        say(f"{label}: {safe(line)}", stderr=stderr)
    if len(lines) > _LINES_SHOWN:
        say(f"... and {len(lines) - _LINES_SHOWN:,} more.", stderr=stderr)


def _check_scenario(study: Study, paths: Sequence[Path]) -> None:
    from edgeon._input.read import read_with
    from edgeon._output.interpretation import show_assumptions, show_sheets
    from edgeon._output.terminal import counted, say, size_of
    from edgeon._plugins.setup import activate
    from edgeon._solve.proofs import obstacles

    reading, found = study.reading(), []
    # Those of plugins and of --keep count too.
    with warnings.catch_warnings(record=True) as others:
        try:
            scenario = study.grown(read_with(reading, paths, study.plugins, strict=study.strict))
            found = obstacles(scenario, activate(study.plugins, study.params))
        finally:
            show_sheets(reading, in_full=True, stderr=False)
            show_assumptions(() if study.strict else reading.assumptions)
            found = [
                *(d.message for d in reading.doubts),
                *(str(w.message) for w in others),
                *found,
            ]
            _list(found, "Warning")
    say(f"{size_of(scenario)}. No errors, {counted(len(found), 'warning')}.")


def _check_plan(study: Study, scenario: "Scenario", solution: "Solution") -> None:
    from edgeon._model.wording import money, share
    from edgeon._output.plan_tables import PlanView
    from edgeon._output.sizing_facts import sizing_facts
    from edgeon._output.terminal import counted, safe, say

    verdict = edgeon.verify(scenario, solution, plugins=study.plugins, params=study.params)
    _list(verdict.notes, "Warning")
    _list(verdict.violations, "Broken")
    if verdict.violations:
        say(f"The plan is not valid: {counted(len(verdict.violations), 'broken rule')}.", "red")
        raise typer.Exit(_BROKEN_RULE)
    metrics, currency = verdict.metrics, scenario.settings.currency
    figures = [f"score {verdict.score:,.6g}", f"cost {money(metrics.spending, currency)}"]
    if metrics.costs.penalties and metrics.unserved:
        figures[-1] += f" and penalties of {money(metrics.costs.penalties, currency)}"
    figures.append(counted(metrics.sites, "site"))
    figures += [f"{counted(len(solution.built_links), 'link')} built"] * bool(solution.built_links)
    figures += [f"{share(metrics.coverage)} of the traffic served"] * bool(metrics.unserved)
    say(f"The plan is valid: {safe(', '.join(figures))}.", "green")
    for title, fact in sizing_facts(PlanView(scenario, solution, verdict)):
        say(f"{title}: {safe(fact)}.")
    _list([_cut_off(scenario, failure) for failure in verdict.unavoidable], "Unavoidable")


def _cut_off(scenario: "Scenario", failure: "Unavoidable") -> str:
    from edgeon._model.names import label
    from edgeon._model.wording import few

    demands = few(label(scenario, "demand", demand) for demand in failure.demands)
    return f"{failure.kind} {label(scenario, failure.kind, failure.id)} cuts off {demands}."


def _check_rollout(study: Study, folder: Path) -> None:
    from edgeon._model.wording import counted, money
    from edgeon._output.terminal import say

    rollout = edgeon.read_rollout(folder)
    verdict = edgeon.verify_rollout(rollout, plugins=study.plugins, params=study.params)
    _list(verdict.notes, "Warning")
    _list(verdict.violations, "Broken")
    if verdict.violations:
        say(f"The rollout is not valid: {counted(len(verdict.violations), 'broken rule')}.", "red")
        raise typer.Exit(_BROKEN_RULE)
    total = money(verdict.total, rollout.periods[0].scenario.settings.currency)
    say(f"The rollout is valid: {counted(len(rollout.periods), 'period')}, total {total}.", "green")
