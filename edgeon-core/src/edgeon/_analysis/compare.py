"""`edgeon.compare`."""

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import attrs

from edgeon._analysis.runs import PlanningTask
from edgeon._input.complete import complete
from edgeon._input.document import scenario_text
from edgeon._input.read import adjusted
from edgeon._input.reading import Reading
from edgeon._input.rows.settings import defaults_of
from edgeon._input.solution_file import read_solution, solution_text
from edgeon._model.atomic import atomically
from edgeon._model.errors import InputError
from edgeon._model.objectives import parsed
from edgeon._model.protocols import ScenarioLike
from edgeon._model.rows import TABLES
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._parallel.choice import executor_for
from edgeon._plugins.components import FilePath, Kind
from edgeon._plugins.parameters import fields_of
from edgeon._plugins.registry import Registry
from edgeon._plugins.setup import Setup, configure
from edgeon._solve.aims import first_aim
from edgeon._solve.parameters import CORE_PARAMETERS
from edgeon._solve.pins import as_names, pinned


@attrs.frozen(kw_only=True)
class Trial:
    """One run of a comparison. Where it found no plan, `failure` says why."""

    scenario: str
    demands: int
    value: str | None
    """Of the setting that was varied."""
    explorer: str
    strategy: str | None
    seed: int
    solution: Solution | None = None
    failure: str | None = None


def compare(
    scenarios: Iterable[ScenarioLike],
    *,
    objective: str = "paper",
    open: Iterable[str] = (),
    close: Iterable[str] = (),
    explorers: Sequence[str] = ("hsa", "tsa", "ea", "mec"),
    strategies: Sequence[str] = ("tg-g",),
    seeds: Iterable[int] = range(3),
    vary: tuple[str, Sequence[Any]] | None = None,
    time_limit: float | None = None,
    params: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    bound: bool = True,
    folder: FilePath | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    observer: Callable[[list[Trial], int], None] | None = None,
) -> list[Trial]:
    """Run every explorer with every strategy and seed, for `time_limit` seconds each.

    `vary` is a `TABLE.FIELD` with its values. Runs are kept in `folder`, and those already there
    are not repeated. `observer` gets the finished trials, and the number of all, after each.
    """
    setups = list(_setups(explorers, strategies, params or {}, list(plugins)))
    sought, opened, closed = parsed(objective), as_names(open), as_names(close)
    planned: list[tuple[Trial, PlanningTask, Path | None]] = []
    seeds, traits = list(seeds), [() if folder is None else _traits(setup) for setup in setups]
    for (name, value, scenario), digest in ((c, _digest(c[2])) for c in _cases(scenarios, vary)):
        first_aim(scenario, *sought, pinned(scenario, opened, closed))  # Refused before any run.
        for (setup, own), seed in product(zip(setups, traits, strict=True), seeds):
            method: dict[str, Any] = {
                "explorer": setup.explorer_name,
                "strategy": setup.strategy_name,
            }
            trial = Trial(
                scenario=name, demands=len(scenario.demands), value=value, seed=seed, **method
            )
            task = PlanningTask(
                scenario=scenario,
                recipe=setup.recipe,
                seed=seed,
                time_limit=time_limit,
                objective=":".join(filter(None, sought)),
                opened=opened,
                closed=closed,
                bound=bound,
                warms_up=True,
            )
            file = None if folder is None else Path(folder, "runs", _stem(trial, task, own, digest))
            planned.append((trial, task, file))

    done = {
        at: kept for at, (trial, _, file) in enumerate(planned) if (kept := _recall(trial, file))
    }
    left = [at for at in range(len(planned)) if at not in done]
    packages = {package for setup in setups for package in setup.recipe.packages}
    with executor_for(workers, scheduler, packages) as executor:
        if observer:
            observer([done[at] for at in sorted(done)], len(planned))
        for position, result in executor.run([planned[at][1] for at in left]):
            trial, _, file = planned[left[position]]
            done[left[position]] = _record(trial, result, file)
            if observer:
                observer([done[at] for at in sorted(done)], len(planned))
    return [done[at] for at in sorted(done)]


def _cases(
    scenarios: Iterable[ScenarioLike], vary: tuple[str, Sequence[Any]] | None
) -> Iterator[tuple[str, str | None, Scenario]]:
    names: list[str] = []
    for scenario in map(complete, scenarios):
        names.append(scenario.name)
        repeats = names.count(scenario.name)
        name = scenario.name if repeats == 1 else f"{scenario.name} ({repeats})"
        if vary is None:
            yield name, None, scenario
        else:
            yield from ((name, str(v), _with(scenario, vary[0], v)) for v in dict.fromkeys(vary[1]))


def _with(scenario: Scenario, key: str, value: Any) -> Scenario:
    """Unlike `--set`, this replaces the value in every row."""
    table, reading = key.partition(".")[0], Reading.of({key: value}, None)
    if table == "settings":
        return attrs.evolve(scenario, settings=adjusted(scenario, {key: value}).settings)
    if table not in TABLES or "tags" in (changes := defaults_of(table, reading)):
        raise InputError(f"--vary takes a setting or a field of a table, not {key!r}.")
    if "length_km" in changes:
        changes["delay_ms"] = None
    rows = [attrs.evolve(row, **changes) for row in getattr(scenario, table)]
    return complete(attrs.evolve(scenario, **{table: rows}))  # type: ignore[arg-type]


def _setups(
    explorers: Sequence[str],
    strategies: Sequence[str],
    params: Mapping[str, Any],
    plugins: list[object],
) -> Iterator[Setup]:
    """Each gets the parameters that are not meant for one of its rivals."""
    registry, seen = Registry.discover(plugins), set()
    rivals: dict[Kind, Sequence[str]] = {"explorer": explorers, "strategy": strategies}
    keys = {
        name: {
            key
            for f in fields_of(registry.component(kind, name))
            for key in (f.alias, f"{name}.{f.alias}")
        }
        for kind, names in rivals.items()
        for name in names
    }
    for explorer, strategy in product(explorers, strategies):
        theirs = set().union(*keys.values()) - keys[explorer] - keys[strategy]
        own = {key: value for key, value in params.items() if key not in theirs}
        setup = configure(explorer, strategy, own, plugins, CORE_PARAMETERS)
        if (method := (explorer, setup.strategy_name)) not in seen:
            seen.add(method)
            yield setup


def _digest(scenario: Scenario) -> str:
    return hashlib.sha256(scenario_text(scenario, only_ascii=True).encode()).hexdigest()


def _digest_of_file(parameter: object) -> str | None:
    # Unlike pathlib's, this test takes text that could be no path at all.
    if not isinstance(parameter, str | Path) or not os.path.isfile(parameter):  # noqa: PTH113
        return None
    with Path(parameter).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _traits(setup: Setup) -> tuple[object, ...]:
    """All that a result depends on in a setup, with the contents of its files."""
    rules = [attrs.asdict(plugin) for plugin in setup.rules.active]
    files = [plugin.version for plugin in setup.registry.requested]
    for values in setup.parameters, *(plugin.parameters for plugin in setup.rules.active):
        files += map(_digest_of_file, values.values())
    return setup.parameters, setup.versions, rules, files


def _stem(trial: Trial, task: PlanningTask, traits: tuple[object, ...], digest: str) -> str:
    """A name that changes with anything that could change the result."""
    inputs: tuple[object, ...] = digest, task.time_limit, task.bound, *traits
    if (question := (task.objective, task.opened, task.closed)) != ("paper", (), ()):
        inputs += question
    words = trial.scenario[:40], trial.value, trial.explorer, trial.strategy, trial.seed
    key = hashlib.sha256(json.dumps([words, inputs], default=str).encode()).hexdigest()[:12]
    plain = "-".join(str(word)[:40] for word in words if word is not None)
    return re.sub(r"[^A-Za-z0-9-]+", "_", f"{plain}-{key}")


def _recall(trial: Trial, file: Path | None) -> Trial | None:
    if file is None:
        return None
    if (reason := file.with_suffix(".txt")).is_file():
        return attrs.evolve(trial, failure=reason.read_text("utf-8"))
    try:
        return attrs.evolve(trial, solution=read_solution(file.with_suffix(".json")))
    except InputError:
        return None


def _record(trial: Trial, result: Solution | str, file: Path | None) -> Trial:
    if file is not None:
        file.parent.mkdir(parents=True, exist_ok=True)
        text, suffix = (
            (result, ".txt") if isinstance(result, str) else (solution_text(result), ".json")
        )
        with atomically(file.with_suffix(suffix)) as draft:
            draft.write_text(text, "utf-8", errors="backslashreplace")
    if isinstance(result, str):
        return attrs.evolve(trial, failure=result)
    return attrs.evolve(trial, solution=result)
