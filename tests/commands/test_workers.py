import json
import os
import re
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

import distributed
import pytest

import edgeon
from cases import three_towns
from edgeon._parallel.choice import executor_for

# A rule in a single file. Once armed, it kills the first worker that asks it.
RULE = """
import os, edgeon

@edgeon.hookimpl
def edgeon_site_cost(site):
    if os.getpid() != {parent} and os.path.exists({armed!r}):
        try:
            os.rename({armed!r}, {armed!r} + ".fired")
        except FileNotFoundError:
            pass
        else:
            os.kill(os.getpid(), 9)
    return 1e5 * site.id.startswith("s-r")
"""


@pytest.fixture
def rule(tmp_path):
    (path := tmp_path / "rule.py").write_text(
        RULE.format(parent=os.getpid(), armed=str(tmp_path / "armed"))
    )
    return path


@pytest.fixture(scope="module")
def scheduler():
    edgeon.solve(edgeon.generate(12))  # Compiles, once for all workers.
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=50
    ) as cluster:
        yield cluster.scheduler_address


@pytest.fixture(params=["processes", "cluster"])
def where(request):
    return (
        {"workers": 2}
        if request.param == "processes"
        else {"scheduler": request.getfixturevalue("scheduler")}
    )


@pytest.mark.skipif(os.name != "posix", reason="It needs signals.")
def test_compare_gives_the_same_results_anywhere_even_if_a_worker_dies(where, rule):
    def plans(**options):
        trials = edgeon.compare(
            [edgeon.generate(20)],
            explorers=["hsa", "tsa"],
            params={"effort": 0.1},
            plugins=[rule],
            **options,
        )
        return [(trial.solution.score, trial.solution.assignments) for trial in trials]

    here = plans()
    (rule.parent / "armed").touch()
    assert plans(**where) == here
    assert (rule.parent / "armed.fired").exists()


def test_a_small_run_keeps_the_best_of_several_searches(where):
    scenario, options = edgeon.generate(40), {"params": {"effort": 0.01}, "bound": False}
    shared = edgeon.solve(scenario, **options, **where)
    assert shared.run.workers == 2
    assert shared.score <= edgeon.solve(scenario, **options).score


def test_a_large_run_is_improved_region_by_region(where, rule):
    plan = edgeon.solve(
        edgeon.generate(850), params={"effort": 0.03}, bound=False, plugins=[rule], **where
    )
    assert plan.score < 0.85 * plan.run.history[0][1]


def test_pareto_on_workers(where):
    assert [len(p.solution.sites) for p in edgeon.pareto(three_towns(), **where)] == [1, 2, 3]


def test_a_worker_that_lacks_a_package_is_named(scheduler, tmp_path, monkeypatch):
    (info := tmp_path / "only_here-1.0.dist-info").mkdir()
    Path(info, "METADATA").write_text("Name: only-here\nVersion: 1.0\n")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(edgeon.PluginError, match=r"worker tcp://127\.0\.0\.1:\d+ lacks only-here"):
        executor_for(1, scheduler, ["only-here"])


def wait_until(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.1)
    pytest.fail("It never came to pass.")


# Here it finds one plan. On a worker it says that it has begun, and searches until it is stopped.
ENDLESS = """
import os, pathlib, time, edgeon

class Endless:
    def explore(self, search):
        search.complete()
        search.offer()
        while os.getpid() != {parent} and not search.should_stop():
            pathlib.Path({started!r}).touch()
            time.sleep(0.01)

@edgeon.hookimpl
def edgeon_explorers():
    return dict(endless=Endless)
"""


class Cluster(NamedTuple):
    address: str
    scheduler: subprocess.Popen
    worker: subprocess.Popen


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and a worker that can be killed."""
    file, started = tmp_path / "scheduler.json", []
    for role, *flags in ("scheduler", "--port=0"), ("worker", "--no-nanny", "--nthreads=1"):
        flags += "--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"
        command = sys.executable, "-m", "dask", role, f"--scheduler-file={file}", *flags
        started.append(subprocess.Popen(command, stderr=subprocess.DEVNULL))
    try:
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=120)
        yield Cluster(address, *started)
    finally:
        for process in started:
            process.kill()
            process.wait()


@pytest.fixture
def struck(cluster, tmp_path):
    """Plans on the cluster, and calls `strike` once the worker is searching."""
    started, plugin = tmp_path / "started", tmp_path / "endless.py"
    plugin.write_text(ENDLESS.format(parent=os.getpid(), started=str(started)))

    def run(strike, objective="paper"):
        strikes = [strike]

        def observer(progress):
            if progress.score is not None and started.exists() and strikes:
                strikes.pop()()

        options = {"plugins": [plugin], "scheduler": cluster.address, "bound": False}
        options["objective"] = objective
        return edgeon.solve(three_towns(), explorer="endless", observer=observer, **options)

    return run


@pytest.mark.parametrize("objective", ["paper", "sites"])
def test_a_lost_scheduler_leaves_the_plan_in_hand(cluster, struck, objective):
    plan = struck(cluster.scheduler.kill, objective)
    assert edgeon.verify(three_towns(), plan)
    assert any(re.match("The scheduler at .* was lost", note) for note in plan.notes)


def test_the_last_worker_to_leave_ends_the_run_with_what_there_is(cluster, struck, monkeypatch):
    monkeypatch.setattr("edgeon._parallel.cluster._SECONDS_TO_RETURN", 0)
    plan = struck(cluster.worker.kill)
    assert edgeon.verify(three_towns(), plan)
    assert any("The last worker has left" in note for note in plan.notes)


def test_ctrl_c_stops_the_tasks_on_the_workers(cluster, struck):
    with pytest.raises(edgeon.Interrupted):
        struck(lambda: signal.raise_signal(signal.SIGINT))
    with distributed.Client(cluster.address, set_as_default=False) as client:
        busy = partial(client.run, lambda dask_worker: len(dask_worker.active_keys))
        wait_until(lambda: not any(busy().values()))
