import gc
import os
import shutil
import signal
import sys
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

import hypothesis
import pytest

# Before numba loads: without it, an index out of range reads garbage.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# As in the command: otherwise the collector walks numba's objects again and again.
gc.set_threshold(200_000)
# Tests press Ctrl-C, which a job in the background would ignore.
signal.signal(signal.SIGINT, signal.default_int_handler)

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("EDGEON_EXAMPLES", 30)),
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")

# Files and tests that take many seconds. `pytest.mark.quick` on a test overrides this.
SLOW = (
    "plugins-example/tests/test_examples.py::test_contract",
    "tests/commands/test_mishaps.py::test_a_damaged_compile_cache",
    "tests/commands/test_questions.py::test_compare_seeks",
    "tests/commands/test_studies.py",
    "tests/commands/test_workers.py",
    "tests/documentation/test_tutorials.py",
    "tests/exact/test_milp.py::test_the_flow_formulation",
    "tests/exact/test_proofs.py::test_rules_are_asked_further",
    "tests/exact/test_solvers.py",
    "tests/output/test_analyses.py::test_no_site_failure",
    "tests/output/test_outages.py::test_no_single_failure",
    "tests/output/test_report.py",
    "tests/output/test_rollout_report.py",
    "tests/plugins/test_kit.py::test_chance",
    "tests/rollout/test_against_least_total.py",
    "tests/rollout/test_by_hand.py",
    "tests/rollout/test_rollout_command.py",
    "tests/search/test_default.py",
    "tests/search/test_reduction.py::test_every_reduced_plan",
    "tests/search/test_reduction.py::test_the_bound_holds",
    "tests/search/test_regions.py",
    "tests/workbench/test_page.py",
    "tests/workbench/test_server.py::test_a_crash",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The quick part has the first case of each test that is not in SLOW."""
    seen = set()
    for item in items:
        test = item.nodeid.partition("[")[0]
        if test not in seen and not test.startswith(SLOW):
            item.add_marker("quick")
        seen.add(test)
    # While one worker installs the README's way, the other compiles for both.
    items.sort(key=lambda item: item.name != "test_the_readmes_first_command")


@pytest.fixture(scope="session", autouse=True)
def start_up_once():
    """Thousands of runs would each read the metadata of every library, and build the command."""
    import typer

    from edgeon._cli import app
    from edgeon._plugins import registry

    read = cache(lambda group, _state_of_folders: metadata.entry_points(group=group))
    command = typer.main.get_command(app.application())

    def entry_points(group):
        folders = [folder for folder in map(Path, sys.path) if folder.exists()]
        return read(group, tuple((folder, folder.stat().st_mtime_ns) for folder in folders))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(registry, "entry_points", entry_points)
        patch.setattr(registry, "installed", cache(registry.installed))
        patch.setattr(app, "application", lambda: command)
        yield


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs `edgeon` in this process, in an empty folder."""
    from edgeon._cli.app import invoke

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        code = invoke([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return run


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        (pytest.fail if os.environ.get("EDGEON_REQUIRE_BROWSER") else pytest.skip)(
            "Chromium is not installed."
        )
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def open_address(browser):
    """Fails the test on any word in the console, and on any request that was not expected."""
    complaints, context = [], browser.new_context()

    def open_address(address, *may_fetch):
        def vet(route):
            if route.request.url.startswith((address, *filter(None, may_fetch))):
                route.continue_()
            else:
                complaints.append(route.request)
                route.abort()

        page = context.new_page()
        for event in "console", "pageerror", "dialog":
            page.on(event, lambda complaint: complaints.append(complaint))
        page.route("**/*", vet)
        page.goto(address)
        return page

    yield open_address
    context.close()
    assert complaints == []


@pytest.fixture
def shared():
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("The public data sets are not beside the checkout.")
    return folder
