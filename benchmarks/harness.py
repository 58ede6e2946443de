"""Run EdgeON, and keep each result so that an interrupted benchmark resumes."""

import json
import re
import signal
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
RULES_OF_FAMILIES = {
    "protected": ["protection"],
    "brownfield": ["brownfield"],
    "gpu": ["gpu"],
    "combined": ["protection", "brownfield", "gpu"],
    "hourly": ["hourly"],
    "standby": ["standby"],
    "operating": ["hourly", "ring-standby"],
}
NO_FIGURES = {"score": None, "gap": None}
NO_PLAN, _INTERRUPTED = 3, 130


@attrs.frozen
class Method:
    """A way to run `edgeon run`. Results are kept under its name."""

    name: str
    flags: tuple[str, ...] = ()
    may_find_no_plan: bool = False
    stop: float = 0
    """Unless 0, the seconds after which it gets Ctrl-C."""

    def stopped_after(self, seconds: float) -> "Method":
        return Method(f"{self.name} stopped after {seconds:g} s", self.flags, stop=seconds)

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
        """`name` is paper-N, operator-N, anchored-N with whole demands, or a family with rules."""
        return self.scenario(f"generated-{name}-{seed}", partial(_generate, name, seed))

    def runs(self, scenario: Path, method: Method, seconds: float | None) -> list[Record]:
        return [self.run(scenario, method, seconds, seed) for seed in range(self.seeds)]

    def run(self, scenario: Path, method: Method, seconds: float | None, seed: int) -> Record:
        """The figures of one whole `edgeon run`, whose plan has passed the checker."""

        def measure() -> Record:
            plan = self.work / f"plan-of-{scenario.stem}.json"
            limit = () if seconds is None else ("--time-limit", seconds)
            command = EDGEON, "run", scenario, *method.flags, *limit, "--seed", seed, "-o", plan
            exits = (NO_PLAN,) * method.may_find_no_plan + (_INTERRUPTED,) * bool(method.stop)
            plan.unlink(missing_ok=True)
            usage = timed(*command, timeout=method.stop, ending=signal.SIGINT, may_exit=exits)
            if not plan.exists():
                return usage | NO_FIGURES | {"history": [], "solving": usage["seconds"]}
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
    if rules := RULES_OF_FAMILIES.get(family):
        return edgeon.generate(int(masts), shape="operator", seed=seed, rules=rules)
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
