"""How quick the report's map is on a national network."""

import shutil
import time
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import median

import attrs
import networkx as nx

import edgeon
from benchmarks import cells
from benchmarks.harness import Bench
from benchmarks.measuring import Record

_SIZES = 10_000, 100_000
_NODES_FOR_A_SITE = 40
_PLENTY = 1e6

# Reading a pixel makes the browser finish the picture.
_TIMED = """(steps) => {
  const pen = document.querySelector(".em-canvas").getContext("2d");
  const { plan } = JSON.parse(document.getElementById("data").textContent);
  return Array.from({ length: 5 }, () => {
    const began = performance.now();
    if (steps.includes("plan")) map.setPlan(plan);
    map.draw();
    pen.getImageData(0, 0, 1, 1);
    return performance.now() - began;
  });
}"""
_FIRST_DRAW = """addEventListener("DOMContentLoaded", () => {
  document.querySelector(".em-canvas").getContext("2d").getImageData(0, 0, 1, 1);
  globalThis.firstDraw = performance.now();
});"""
_FRAMES_OF_PANNING = """async () => {
  const gaps = [];
  for (let step = 0, last = await new Promise(requestAnimationFrame); step < 40; step++) {
    const key = step % 2 ? "ArrowLeft" : "ArrowRight";
    document.querySelector(".em-frame").dispatchEvent(new KeyboardEvent("keydown", { key }));
    const now = await new Promise(requestAnimationFrame);
    gaps.push(now - last);
    last = now;
  }
  return gaps;
}"""


def _nearest_site_plan(masts: int) -> tuple[edgeon.Scenario, edgeon.Solution]:
    """An operator without limits, so that a plan needs no search."""
    given = edgeon.generate(masts, shape="operator")
    links = [attrs.evolve(link, bandwidth=None) for link in given.links]
    graph = nx.Graph((link.a, link.b, {"id": link.id, "weight": link.delay_ms}) for link in links)
    hosts = [node.id for node in given.nodes[::_NODES_FOR_A_SITE]]
    paths = nx.multi_source_dijkstra_path(graph, hosts)
    scenario = attrs.evolve(
        given,
        nodes=[attrs.evolve(node, transit_capacity=None) for node in given.nodes],
        links=links,
        sites=[edgeon.Site(host, host, _PLENTY, _PLENTY) for host in hosts],
        demands=[attrs.evolve(row, backups=0, max_delay_ms=_PLENTY) for row in given.demands],
    )
    assignments = []
    for demand in scenario.demands:
        path = paths[demand.node]
        route = tuple(graph.edges[step]["id"] for step in pairwise(path[::-1]))
        assignments.append(edgeon.Assignment(demand.id, path[0], 1.0, route))
    return scenario, edgeon.Solution(sites=tuple(hosts), assignments=tuple(assignments))


def _measured(program: str, path: Path, masts: int) -> Record:
    from playwright.sync_api import sync_playwright

    scenario, plan = _nearest_site_plan(masts)
    began = time.perf_counter()
    edgeon.write(path, scenario, plan)
    found: Record = {"nodes": len(scenario.nodes), "writing": time.perf_counter() - began}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        page = browser.new_page(viewport={"width": 1400, "height": 900})
        page.add_init_script(_FIRST_DRAW)
        page.goto(path.resolve().as_uri())
        found["first"] = page.evaluate("firstDraw")
        found["redraw"] = median(page.evaluate(_TIMED, []))
        found["plan"] = median(page.evaluate(_TIMED, ["plan"]))
        found["frame"] = median(page.evaluate(_FRAMES_OF_PANNING))
    return found | {"megabytes": path.stat().st_size / 1e6}


def drawing(bench: Bench) -> str:
    if (program := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        return ""
    rows = []
    for masts in _SIZES:
        path = bench.work / f"map-{masts}.html"
        found = bench.kept(f"map {masts}", partial(_measured, program, path, masts))
        made = f"{found['nodes']:,}", f"{found['writing']:.1f} s", f"{found['megabytes']:.1f} MB"
        rows.append([*made, *(f"{found[k]:,.0f} ms" for k in ("first", "redraw", "plan", "frame"))])
    text = (
        "The report of a generated operator, each demand at its nearest site, in headless Chromium "
        "at 1400 × 900 without a graphics card, with the whole network in view. Writing includes "
        "verifying the plan, and the first draw loading the file. The last three are medians."
    )
    headers = "Nodes", "Writing", "File", "First draw", "Redraw", "Another plan", "Frame of panning"
    return cells.described(text, headers, rows)
