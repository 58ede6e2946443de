"""Gaps to the best known plans, on countries like the paper's and on small scenarios."""

from statistics import fmean

from benchmarks import cells, operators
from benchmarks.cases import Case, every_case
from benchmarks.harness import DEFAULT, HSA, LNS, MILP, Bench

_LIMITS = {"paper-100": 10, "paper-300": 10, "paper-1000": 60, "mixed-1000": 60}
_OPERATOR_FAMILIES = "operator", "anchored", "milan", "regional"


def default(bench: Bench) -> str:
    text = "The default explorer. `mixed` has three sizes of site, and existing and forbidden ones."
    return operators.default_table(bench, text, _LIMITS)


def small_default(bench: Bench) -> str:
    elsewhere = _LIMITS | operators.LIMITS
    names = [c.name for c in every_case(bench) if c.demands <= 500 and c.name not in elsewhere]
    text = "The default explorer on the other scenarios of up to 500 demands."
    return operators.default_table(bench, text, dict.fromkeys(names, 10))


def _cases(bench: Bench) -> list[Case]:
    return [case for case in every_case(bench) if case.family not in _OPERATOR_FAMILIES]


def small(bench: Bench) -> str:
    rows = []
    for case in (case for case in _cases(bench) if case.demands <= 300):
        hsa, lns = bench.runs(case.path, HSA, 10), bench.runs(case.path, LNS, 30)
        is_provable = case.demands <= 100 and case.family == "paper"
        milp = bench.runs(case.path, MILP, 60) if is_provable else []
        best = case.best(hsa, lns, milp)
        exact = [cells.gap(milp, best), cells.certified(milp), cells.seconds(milp)] if milp else []
        rows.append(
            [
                *(case.title, cells.gap(hsa, best), cells.worst_gap(hsa, best)),
                *(cells.certified(hsa), cells.gap(lns, best), cells.certified(lns)),
                *(exact or [""] * 3),
            ]
        )
    headers = "Scenario", "hsa 10 s", "worst seed", "certified", "lns 30 s", "certified"
    return cells.described(
        f"{bench.seeds_text}. `milp` ran on the family `paper` up to 100 demands.",
        [*headers, "milp 60 s", "certified", "seconds"],
        rows and [*rows, _means(rows)],
    )


def _means(rows: list[list[str]]) -> list[str]:
    columns = [
        [float(cell[:-1].replace("−", "-")) / 100 for cell in column if cell.endswith("%")]
        for column in list(zip(*rows, strict=True))[1:]
    ]
    return ["Mean", *(cells.percent(fmean(shares)) if shares else "" for shares in columns)]


def large(bench: Bench) -> str:
    rows = []
    for case in (case for case in _cases(bench) if case.demands > 300):
        settings = [(HSA, 10), (LNS, 60)] if case.demands < 5000 else [(HSA, 120)]
        if case.demands < 5000 and case.family == "paper":
            settings.append((MILP, 30))
        batches = [bench.runs(case.path, *setting) for setting in settings]
        for (method, limit), runs in zip(settings, batches, strict=True):
            first_plan = fmean(cells.history(run)[0][0] for run in runs)
            rows.append(
                [
                    *(case.title, f"{method.name} {limit} s"),
                    *(cells.gap(runs, case.best(*batches)), cells.certified(runs)),
                    *(f"{first_plan:.1f}", cells.seconds(runs), cells.gigabytes(runs)),
                ]
            )
    return cells.described(
        f"{bench.seeds_text}. The time to a first plan includes start-up and reading.",
        ["Scenario", "Run", "Gap", "Certified", "First plan, s", "Whole, s", "GB"],
        rows,
    )


def unseen(bench: Bench) -> str:
    rows = []
    for seed, demands in enumerate((25, 40, 55, 70, 85, 100), 101):
        if bench.wants(name := f"paper-{demands}"):
            batches = (bench.runs(bench.generated(name, seed), m, 10) for m in (DEFAULT, HSA))
            rows.append([demands, seed, *map(cells.certified, batches)])
    return cells.described(
        f"Certified gaps after 10 s on countries of `edgeon generate`. {bench.seeds_text}.",
        ["Demands", "Generator's seed", "Default", "hsa"],
        rows,
    )
