import gc
import os
import shutil
import signal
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


def pytest_collection_modifyitems(items):
    """While one worker installs the README's way, the other compiles for both."""
    items.sort(key=lambda item: item.name != "test_the_readmes_first_command")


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
