"""Run commands, measure them, and keep each result so that an interrupted benchmark resumes."""

import json
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import attrs

import edgeon

EDGEON = str(Path(sys.executable).with_name("edgeon"))
Record = dict[str, Any]

# A child's peak memory starts at its parent's, so commands are started from a small process.
_LAUNCHER = """
import resource, subprocess, sys, time
began = time.monotonic()
code = subprocess.call(sys.argv[1:], stdout=sys.stderr)
print(time.monotonic() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(code)
"""


@attrs.frozen(kw_only=True)
class Bench:
    work: Path
    seeds: int
    folders: Sequence[Path]
    facility: Path | None
    stations: Path | None
    checker: Path | None

    def kept(self, key: str, measure: Callable[[], Any]) -> Any:
        file = self.work / "results" / (re.sub(r"[^\w.=-]+", "_", key) + ".json")
        if not file.exists():
            print(time.strftime("%H:%M:%S"), key, flush=True)
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(json.dumps(measure()))
        return json.loads(file.read_text())

    def scenario(self, name: str, make: Callable[[], edgeon.Scenario]) -> Path:
        if not (path := self.work / f"{name}.json").exists():
            edgeon.write(path, make())
        return path

    def generated(self, demands: int, seed: int = 1) -> Path:
        name = f"generated-{demands}-{seed}"
        return self.scenario(name, lambda: edgeon.generate(demands, seed=seed))

    def run(
        self, scenario: Path, explorer: str, seconds: float, seed: int = 0, *flags: str
    ) -> Record:
        """The figures of one whole `edgeon run`, whose plan has passed the checker."""

        def measure() -> Record:
            plan = self.work / f"plan-of-{scenario.stem}.json"
            options = "--explorer", explorer, "--time-limit", seconds, "--seed", seed, "-o", plan
            usage = timed(EDGEON, "run", scenario, *options, *flags)
            checker = (sys.executable, self.checker) if self.checker else (EDGEON, "check")
            timed(*checker, scenario, plan)
            solution = edgeon.read_solution(plan)
            return usage | figures(solution)

        key = " ".join(map(str, (scenario.stem, explorer, seconds, seed, *flags)))
        return dict(self.kept(key, measure))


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


def timed(*command: object) -> Record:
    """Wall time and peak memory. Raises if the command fails."""
    launcher = sys.executable, "-S", "-c", _LAUNCHER
    done = subprocess.run([*launcher, *map(str, command)], capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{done.stderr[-2000:]}")
    seconds, kibibytes = map(float, done.stdout.split())
    return {"seconds": seconds, "gigabytes": kibibytes * 1024 / 1e9}


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines) + "\n"


def percent(share: float, digits: int = 2) -> str:
    return f"{round(100 * share, digits) + 0:.{digits}f}%".replace("-", "−")
