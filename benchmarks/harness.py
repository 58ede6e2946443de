"""Run EdgeON, and keep each result so that an interrupted benchmark resumes."""

import json
import re
import sys
import time
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import attrs

import edgeon
from benchmarks.measuring import Record, timed

EDGEON = str(Path(sys.executable).with_name("edgeon"))
_NO_PLAN = 3


@attrs.frozen
class Method:
    """A way to run `edgeon run`. Results are kept under its name."""

    name: str
    flags: tuple[str, ...] = ()
    may_find_no_plan: bool = False

    def on_two_workers(self) -> "Method":
        return Method(f"{self.name} on two workers", (*self.flags, "--workers", "2"))


DEFAULT = Method("default")
HSA = Method("hsa", ("--explorer", "hsa", "--strategy", "tg-g"))
LNS, MILP = (Method(name, ("--explorer", name)) for name in ("lns", "milp"))


@attrs.frozen(kw_only=True)
class Bench:
    work: Path
    seeds: int
    folders: Sequence[Path]
    scenarios: Sequence[str]
    facility: Path | None
    stations: Path | None
    checker: Path | None
    rollout_checker: Path | None

    def wants(self, name: str) -> bool:
        return not self.scenarios or name in self.scenarios

    @property
    def seeds_text(self) -> str:
        return "One seed" if self.seeds == 1 else f"Means of {self.seeds} seeds"

    def kept(self, key: str, measure: Callable[[], Any]) -> Any:
        file = self.work / "results" / (re.sub(r"[^\w.=-]+", "_", key) + ".json")
        if not file.exists():
            _ = self._compiled
            print(time.strftime("%H:%M:%S"), key, flush=True)
            file.parent.mkdir(parents=True, exist_ok=True)
            (unfinished := file.with_suffix(".part")).write_text(json.dumps(measure()))
            unfinished.replace(file)
        return json.loads(file.read_text())

    def scenario(self, name: str, make: Callable[[], edgeon.Scenario]) -> Path:
        if not (path := self.work / f"{name}.json").exists():
            edgeon.write(path, make())
        return path

    def generated(self, name: str, seed: int = 1) -> Path:
        """`name` is paper-N, operator-N, or anchored-N for an operator whose demands stay whole."""
        return self.scenario(f"generated-{name}-{seed}", partial(_generate, name, seed))

    def runs(self, scenario: Path, method: Method, seconds: float | None) -> list[Record]:
        return [self.run(scenario, method, seconds, seed) for seed in range(self.seeds)]

    def run(self, scenario: Path, method: Method, seconds: float | None, seed: int) -> Record:
        """The figures of one whole `edgeon run`, whose plan has passed the checker."""

        def measure() -> Record:
            plan = self.work / f"plan-of-{scenario.stem}.json"
            limit = () if seconds is None else ("--time-limit", seconds)
            command = EDGEON, "run", scenario, *method.flags, *limit, "--seed", seed, "-o", plan
            usage = timed(*command, may_exit=(_NO_PLAN,) if method.may_find_no_plan else ())
            if usage["exit"]:
                return usage | {"score": None, "history": [], "solving": usage["seconds"]}
            checker = (sys.executable, self.checker) if self.checker else (EDGEON, "check")
            timed(*checker, scenario, plan)
            return usage | figures(edgeon.read_solution(plan))

        return dict(self.kept(f"{scenario.stem} {method.name} {seconds} s seed {seed}", measure))

    @cached_property
    def _compiled(self) -> bool:
        """Fills the cache of compiled code, once and only if something is to be measured."""
        for name, methods in ("paper-100", (DEFAULT, HSA, LNS)), ("anchored-300", (DEFAULT,)):
            for method in methods:
                timed(EDGEON, "run", self.generated(name), *method.flags, "--time-limit", 4)
        return True


def _generate(name: str, seed: int) -> edgeon.Scenario:
    family, _, masts = name.partition("-")
    shape = "paper" if family == "paper" else "operator"
    scenario = edgeon.generate(int(masts), shape=shape, seed=seed)
    settings = attrs.evolve(scenario.settings, split=family != "anchored")
    return attrs.evolve(scenario, settings=settings)


def figures(solution: edgeon.Solution) -> Record:
    return {
        "score": solution.score,
        "bound": solution.bound,
        "gap": solution.gap,
        "status": solution.status,
        "sites": solution.metrics.sites,
        "cost": solution.metrics.cost,
        "usage": solution.metrics.mean_usage,
        "history": solution.run.history,
        "solving": solution.run.seconds,
    }
