"""Networks like an operator's, where a site serves many demands and comes in several sizes."""

from collections.abc import Mapping

from benchmarks import cells
from benchmarks.cases import limited
from benchmarks.harness import DEFAULT, HSA, Bench

LIMITS = {
    "operator-1000": 10,
    "anchored-1000": 10,
    "operator-3000": 60,
    "anchored-3000": 60,
    "operator-10000": 120,
    "milan-300": 10,
    "milan-3000": 60,
}
_UNSEEN_LIMITS = {
    "operator-600": 10,
    "anchored-800": 10,
    "anchored-1100": 10,
    "operator-1400": 10,
    "anchored-2000": 30,
    "operator-2500": 30,
    "protected-900": 60,
    "brownfield-1100": 60,
    "gpu-1200": 60,
    "combined-800": 60,
}
_FIRST_UNSEEN_SEED = 101


def default_table(bench: Bench, text: str, limits: Mapping[str, float]) -> str:
    rows = []
    for case, limit in limited(bench, limits):
        runs = bench.runs(case.path, DEFAULT, limit)
        rows.append(
            [
                *(case.title, f"{limit:g}", cells.score(runs)),
                *(cells.gap(runs, case.best_known), cells.worst_gap(runs, case.best_known)),
                *(cells.certified(runs), cells.seconds(runs), cells.gigabytes(runs)),
            ]
        )
    headers = "Scenario", "Limit, s", "Score", "Gap", "Worst seed", "Certified", "Whole, s", "GB"
    return cells.described(f"{text} {bench.seeds_text}.", headers, rows)


def default(bench: Bench) -> str:
    text = (
        "The default explorer. `operator-N` has N masts on rings and chains, and its score is "
        "money alone. `anchored-N` is the same with every demand whole. `milan-N` has N real "
        "stations, each with an assumed part of its block's real activity, on an estimated mesh "
        "with three assumed sizes of site."
    )
    return default_table(bench, text, LIMITS)


def half_time(bench: Bench) -> str:
    text = "The default explorer with half of each limit, as on a machine half as fast."
    return default_table(bench, text, {name: limit / 2 for name, limit in LIMITS.items()})


def hsa(bench: Bench) -> str:
    rows = []
    for case, limit in limited(bench, LIMITS):
        ours, paper = (bench.runs(case.path, method, limit) for method in (DEFAULT, HSA))
        best = case.best(ours, paper)
        rows.append(
            [
                *(case.title, limit, cells.gap(ours, best), cells.certified(ours)),
                *(cells.gap(paper, best), cells.certified(paper), cells.gigabytes(paper)),
            ]
        )
    return cells.described(
        f"The default explorer beside `--explorer hsa --strategy tg-g`. {bench.seeds_text}.",
        ["Scenario", "Limit, s", "Default", "certified", "hsa", "certified", "hsa, GB"],
        rows,
    )


def unseen(bench: Bench) -> str:
    rows = []
    for seed, (name, limit) in enumerate(_UNSEEN_LIMITS.items(), _FIRST_UNSEEN_SEED):
        if bench.wants(name):
            runs = bench.runs(bench.generated(name, seed), DEFAULT, limit)
            rows.append([name, seed, limit, cells.score(runs), cells.certified(runs)])
    return cells.described(
        "The default explorer on `edgeon generate --shape operator`. `protected`, `brownfield` and "
        f"`gpu` have one of its `--rules`, and `combined` has all three. {bench.seeds_text}.",
        ["Scenario", "Generator's seed", "Limit, s", "Score", "Certified"],
        rows,
    )
