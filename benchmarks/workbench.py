"""How long a planner waits in the workbench, from a click to the map."""

import shutil
import signal
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks import cells
from benchmarks.cases import limited
from benchmarks.harness import EDGEON, Bench
from benchmarks.measuring import Record

_LIMITS = {"operator-1000": 10}
_PINS = 5
_PATIENCE_MS = 600_000
# Reading a pixel makes the browser finish the picture.
_DRAWN = """() => {
  map.draw();
  document.querySelector(".em-canvas").getContext("2d").getImageData(0, 0, 1, 1);
}"""


def _press(page, name: str) -> None:
    page.get_by_role("button", name=name, exact=True).click()


def _until_its_plan(page, button: str, run: int) -> float:
    began = time.perf_counter()
    _press(page, button)
    page.wait_for_selector(f"h2:has-text('run {run}')")
    page.wait_for_selector(".figures:not(.stale)")
    page.evaluate(_DRAWN)
    return time.perf_counter() - began


def _pins(page) -> list[float]:
    """Each closes another of the first plan's busiest sites."""
    waits = []
    for rank in range(_PINS):
        page.get_by_label("The run that is shown").select_option("1")
        page.wait_for_selector(".busy:empty", state="attached")
        page.locator(".em-panel tr:has(td:text-is('new')) button").nth(rank).click()
        waits.append(_until_its_plan(page, "Pin closed", rank + 2))
        if "Not open in this plan" not in page.inner_text(".em-panel"):
            raise RuntimeError("The map shows a plan that ignores the pin.")
        _press(page, "← All")
        page.wait_for_selector(".ending")
    return waits


def _measured(program: str, scenario: Path, seconds: float) -> Record:
    from playwright.sync_api import sync_playwright

    with tempfile.TemporaryDirectory() as study, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        page = browser.new_page(viewport={"width": 1400, "height": 900})
        page.set_default_timeout(_PATIENCE_MS)
        command, began = [EDGEON, "serve", scenario, "--study", study], time.perf_counter()
        with subprocess.Popen([*command, "--no-browser"], stdout=subprocess.PIPE) as server:
            try:
                page.goto(server.stdout.readline().decode().strip())
                page.wait_for_selector(".em-canvas")
                page.evaluate(_DRAWN)
                found: Record = {"network": time.perf_counter() - began}
                _press(page, "Next: ask")
                page.fill("[name=time_limit]", f"{seconds:g}")
                found["first"] = _until_its_plan(page, "Plan", 1)
                _press(page, "Next: probe")
                page.wait_for_selector(".ending")
                return found | {"pins": _pins(page)}
            finally:
                server.send_signal(signal.SIGINT)


def pinning(bench: Bench) -> str:
    if (program := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        return ""
    rows = []
    for case, limit in limited(bench, _LIMITS):
        found = bench.kept(f"workbench {case.title}", partial(_measured, program, case.path, limit))
        waits = found["network"], found["first"], median(found["pins"]), max(found["pins"])
        rows.append([case.title, f"{limit:g}", *(f"{wait:.1f} s" for wait in waits)])
    text = (
        "`edgeon serve` in headless Chromium, for least cost: the wait from the command to the "
        "network on the map, from *Plan* to its first plan there, and from *Pin closed* to a "
        f"verified plan without that site, for each of the {_PINS} busiest new sites. The search "
        "then goes on improving it until the limit. The aim for a pin is 5 s."
    )
    headers = "Scenario", "Limit, s", "Network", "First plan", "Pin, median", "Pin, slowest"
    return cells.described(text, headers, rows)
