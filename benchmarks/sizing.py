"""Version 3 of the model: hours, ceilings and shared backups."""

from functools import partial
from pathlib import Path

import attrs
import numpy as np

import edgeon
from benchmarks import cells, engine
from benchmarks.cases import Case, find, limited
from benchmarks.harness import Bench, Method
from edgeon._input.generators.hourly import with_own_hours

_WITH_EVERY_SEED = {
    f"{family}-{size}": seconds
    for family, large in (
        ("hourly", 1000),
        ("milan-hourly", 3000),
        ("standby", 1000),
        ("operating", 1000),
    )
    for size, seconds in ((300, 30), (large, 60))
}
_WITH_ONE_SEED = {"operating-10000": 300}
_YEAR, _WEEK, _HOURS, _YEAR_SECONDS = "year-1000", "hourly-1000", 8760, 120
_EXPLORERS = "auto", "hsa", "tsa", "ea", "mec", "lns", "milp"
_FOR_EVERY_EXPLORER = {"hourly-300": 30, "standby-300": 30}


def measure(bench: Bench) -> str:
    return "\n".join(filter(None, (_default(bench), _every_explorer(bench))))


def _default(bench: Bench) -> str:
    rows = [engine.row(bench, *case, bench.seeds) for case in limited(bench, _WITH_EVERY_SEED)]
    rows += [engine.row(bench, *case, 1) for case in limited(bench, _WITH_ONE_SEED)]
    if bench.wants(_YEAR) and (week := find(attrs.evolve(bench, scenarios=()), _WEEK)):
        path = bench.scenario(_YEAR, partial(_year_from, week.path))
        rows.append(engine.row(bench, Case(_YEAR, path, None, week.is_generated), _YEAR_SECONDS, 1))
    return cells.described(
        "The default explorer. `hourly-N` has a week of assumed shapes, and ceilings of 80% on "
        "sites and 90% on links. `milan-hourly-N` has a real week. In `standby-N` broadband has a "
        "shared backup. `operating-N` has hours, ceilings and shared backups, which on rings also "
        f"survive a cut. `{_YEAR}` is `{_WEEK}` with {_HOURS:,} hours, in which each mast has its "
        f"own shape, seasons and 10% of noise. Each figure is {engine.worst_of(bench)}."
        + " For 10,000 masts and for the year, one seed ran."
        * (bench.seeds > 1),
        ["Scenario", *engine.HEADERS],
        rows,
    )


def _year_from(week: Path) -> edgeon.Scenario:
    scenario = edgeon.read(week)
    varying = [demand.id for demand in scenario.demands if demand.profile]
    return with_own_hours(scenario, varying, _HOURS, np.random.default_rng(1))


def _every_explorer(bench: Bench) -> str:
    rows = [
        [name, *engine.row(bench, case, limit, 1, Method(name, ("--explorer", name)))]
        for case, limit in limited(bench, _FOR_EVERY_EXPLORER)
        for name in _EXPLORERS
    ]
    headers = "Explorer", "Scenario", *engine.HEADERS
    return cells.described("Every explorer, with one seed.", headers, rows)
