"""Start-up, reading, rules and workers."""

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from statistics import median

import edgeon
from benchmarks.harness import EDGEON, Bench, Record, percent, table, timed


class FiveRules:
    """Each changes the problem a little, so that the searches stay comparable."""

    @edgeon.hookimpl
    def edgeon_site_cost(self, site: edgeon.Site) -> float:
        return 1000.0 * _number(site.id, 50)

    @edgeon.hookimpl
    def edgeon_assignment_cost(self, demand: edgeon.Demand, site: edgeon.Site) -> float:
        return 100.0 * _number(demand.id + site.id, 10)

    @edgeon.hookimpl
    def edgeon_allow_assignment(self, demand: edgeon.Demand, site: edgeon.Site) -> bool:
        return demand.ultra_low_latency or _number(demand.id + site.id, 20) > 0

    @edgeon.hookimpl
    def edgeon_allow_link(self, demand: edgeon.Demand, link: edgeon.Link) -> bool:
        return link.a[0] == "t" or _number(demand.id + link.id, 20) > 0

    @edgeon.hookimpl
    def edgeon_site_limits(self, scenario: edgeon.Scenario) -> Iterator[edgeon.SiteLimit]:
        for at in range(0, len(scenario.sites), 10):
            terms = {site.id: 1.0 for site in scenario.sites[at : at + 10]}
            yield edgeon.SiteLimit(f"substation {at}", terms, at_most=8)


def _number(text: str, below: int) -> int:
    return sum(text.encode()) % below


def _search_seconds(plugins: list[type], seed: int) -> float:
    """Of the search alone. Without a time limit its number of moves is fixed."""
    began: dict[str, float] = {}

    def observe(now: edgeon.Progress) -> None:
        began.setdefault(now.stage, now.seconds)

    edgeon.solve(edgeon.generate(300), plugins=plugins, seed=seed, bound=False, observer=observe)
    return began["rebalancing"] - began["searching"]


def _compilation(bench: Bench) -> Record:
    with tempfile.TemporaryDirectory() as cache:
        command = "env", f"NUMBA_CACHE_DIR={cache}", EDGEON, "run", bench.generated(20)
        return {"seconds": timed(*command)["seconds"] - timed(*command)["seconds"]}


def overheads(bench: Bench) -> Iterator[str]:
    yield "## Start-up, reading and rules\n"
    help_runs = bench.kept("help", lambda: [timed(EDGEON, "--help")["seconds"] for _ in range(5)])
    default = bench.kept("default", lambda: timed(EDGEON, "run", bench.generated(100)))
    rows = [
        ["`edgeon --help`, median of 5", f"{median(help_runs):.2f} s"],
        [
            "The one-off compilation",
            f"{bench.kept('jit', partial(_compilation, bench))['seconds']:.0f} s",
        ],
        ["`edgeon run` on 100 demands with no flags", f"{default['seconds']:.1f} s"],
    ]
    for ending in ".json", "/", ".xlsx", ".graphml":

        def read(path: str = f"{bench.work}/to-read{ending}") -> Record:
            edgeon.write(path, edgeon.generate(66_667))
            return timed(sys.executable, "-c", "import sys, edgeon; edgeon.read(sys.argv[1])", path)

        usage, kind = (
            bench.kept(f"reading {ending}", read),
            ending.strip("./") or "a folder of CSVs",
        )
        what = f"`edgeon.read` of 100,000 nodes with links, sites and demands: {kind}"
        rows.append([what, f"{usage['seconds']:.1f} s, {usage['gigabytes']:.2f} GB"])
    pairs = bench.kept(
        "rules",
        lambda: [[_search_seconds(p, seed) for p in ([], [FiveRules])] for seed in range(5)],
    )
    speed = percent(median(plain / ruled for plain, ruled in pairs), 0)
    rows.append(["Speed of the search under five folded-in rules, 300 demands, median of 5", speed])
    yield table(["What", "Measured"], rows)


def workers(bench: Bench) -> Iterator[str]:
    yield "## Two workers\n"
    batch = EDGEON, "compare", bench.generated(100), "--explorer", "hsa,tsa", "--seeds", 6
    one, two = (
        bench.kept(f"batch {count}", partial(timed, *batch, "--workers", count))["seconds"]
        for count in (1, 2)
    )
    alone, shared = (
        bench.run(bench.generated(10_000), "hsa", 60, 0, "--workers", count) for count in "12"
    )
    yield table(
        ["Work", "One worker", "Two workers"],
        [
            [
                "`compare`, 12 runs of 100 demands",
                f"{one:.1f} s",
                f"{two:.1f} s ({one / two:.2f}×)",
            ],
            [
                "`run`, 10,000 demands, 60 s: score",
                *(f"{r['score']:,.1f}" for r in (alone, shared)),
            ],
        ],
    )
