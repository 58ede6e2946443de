"""Start-up, reading and rules."""

import sys
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from statistics import fmean, median

import edgeon
from benchmarks import cells
from benchmarks.harness import DEFAULT, EDGEON, HSA, Bench
from benchmarks.measuring import Record, timed

_FORMATS = {".json": "JSON", "/": "A folder of CSVs", ".xlsx": "xlsx", ".graphml": "GraphML"}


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


def search_seconds(scenario: edgeon.Scenario, plugins: Sequence[object], seed: int) -> float:
    """Of the search alone. Without a time limit its number of moves is fixed."""
    began: dict[str, float] = {}

    def observe(now: edgeon.Progress) -> None:
        began.setdefault(now.stage, now.seconds)

    edgeon.solve(
        scenario, explorer="hsa", plugins=plugins, seed=seed, bound=False, observer=observe
    )
    return began["rebalancing"] - began["searching"]


def _compilation(bench: Bench) -> list[float]:
    """What an empty cache adds to a default run, and then to a run of `hsa`."""
    with tempfile.TemporaryDirectory() as cache:
        run = "env", f"NUMBA_CACHE_DIR={cache}", EDGEON, "run", bench.generated("paper-100")
        return [
            max(0.0, timed(*run, *method.flags)["seconds"] - timed(*run, *method.flags)["seconds"])
            for method in (DEFAULT, HSA)
        ]


def start_up(bench: Bench) -> str:
    help_runs = bench.kept("help", lambda: [timed(EDGEON, "--help")["seconds"] for _ in range(5)])
    default, more = bench.kept("compilation", partial(_compilation, bench))
    compiling = f"{default + more:.0f} s: {default:.0f} s for a default run, {more:.0f} s for `hsa`"
    rows = [
        ["`edgeon --help`, median of 5", f"{median(help_runs):.2f} s"],
        ["The one-off compilation", compiling],
    ]
    for name, size in ("paper-100", "100 demands"), ("operator-1000", "an operator of 1,000 masts"):
        runs = bench.runs(bench.generated(name), DEFAULT, None)
        measured = f"{cells.seconds(runs)} s, certified {cells.certified(runs)}"
        rows.append([f"`edgeon run` with no flags on {size}", measured])
    text = f"Generated scenarios. {bench.seeds_text} for `edgeon run`."
    return cells.described(text, ["What", "Measured"], rows)


def _read(path: str) -> Record:
    edgeon.write(path, edgeon.generate(66_667))
    return timed(sys.executable, "-c", "import sys, edgeon; edgeon.read(sys.argv[1])", path)


def reading(bench: Bench) -> str:
    rows = []
    for ending, kind in _FORMATS.items():
        usage = [bench.kept(f"reading {ending}", partial(_read, f"{bench.work}/to-read{ending}"))]
        rows.append([kind, cells.seconds(usage), cells.gigabytes(usage)])
    text = "`edgeon.read` of 100,000 nodes with links, sites and demands, once each."
    return cells.described(text, ["Format", "Seconds", "GB"], rows)


def _speed_under_rules(seed: int) -> float:
    scenario = edgeon.generate(300)
    return search_seconds(scenario, [], seed) / search_seconds(scenario, [FiveRules], seed)


def rules(bench: Bench) -> str:
    speeds = [
        bench.kept(f"rules seed {seed}", partial(_speed_under_rules, seed))
        for seed in range(bench.seeds)
    ]
    return (
        "Under five folded-in rules, the search of `hsa` on 300 demands keeps "
        f"{cells.percent(fmean(speeds), 0)} of its speed. {bench.seeds_text}.\n"
    )
