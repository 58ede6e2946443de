"""The workbooks of untidy.txt, and what they all mean."""

import shlex
from pathlib import Path

from planners import save_workbook

TRUTH = {
    "nodes": [(50, 8), (50, 8.5), (50.3, 8), (50.4, 8.6)],
    "links": [(41, 10_000), (52, 1000), (63.5, 2500)],
    "sites": [((50, 8), 100, 2000, 120_000), ((50, 8.5), 100, 2000, 95_000)],
    "demands": [((50, 8.5), 20, 400), ((50.3, 8), 10, 200), ((50.4, 8.6), 30, 600)],
}


def _workbooks():
    for text in Path(__file__).with_suffix(".txt").read_text("utf-8").split("\n== ")[1:]:
        head, *sheets = text.split("\n-- ")
        name, _, flags = head.partition("\n")
        yield name, (shlex.split(flags), dict(sheet.split("\n", 1) for sheet in sheets))


WORKBOOKS = dict(_workbooks())


def saved(name):
    return save_workbook(WORKBOOKS[name][1])


def facts(scenario):
    at = {n.id: (round(n.lat or 0, 4), round(n.lon or 0, 4)) for n in scenario.nodes}
    sites, demands = scenario.sites, scenario.demands
    return {
        "nodes": sorted(at.values()),
        "links": sorted((round(r.length_km, 2), r.bandwidth or 0) for r in scenario.links),
        "sites": sorted(
            (at[r.node], r.compute_capacity, r.network_capacity, r.fixed_cost) for r in sites
        ),
        "demands": sorted((at[r.node], r.compute, r.network) for r in demands),
    }
