import os
from pathlib import Path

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
    from distributed import LocalCluster

    edgeon.solve(edgeon.generate(12))  # Compiles, once for all workers.
    with LocalCluster(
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
