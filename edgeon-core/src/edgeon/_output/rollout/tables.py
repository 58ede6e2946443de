"""A rollout as the sheets of a workbook."""

from collections import Counter
from typing import Any

from edgeon._model.names import name_of
from edgeon._model.rollout import PlannedPeriod, Rollout, Work
from edgeon._output.rollout.wording import (
    LINK_ACTIONS,
    discounted,
    fills_first,
    headroom_shown,
    mean_usage,
    moves_in,
    works_and_ends,
)
from edgeon._output.scenario_tables import Table
from edgeon._verify.tracing import traced

_HEADERS = {
    "schedule": "period sites_opened sites_enlarged links_laid spending budget budget_left "
    "running_cost of_which_sites of_which_traffic of_which_penalties of_which_plugins "
    "discount_factor discounted_cost sites mean_usage coverage demands_not_fully_served "
    "headroom headroom_is headroom_at_most fills_first max_new_sites of_which_moves",
    "works": "period action name id replaces node compute_capacity network_capacity bandwidth cost",
    "sites": "period name site node compute_used compute_capacity network_used network_capacity "
    "usage fullest",
    "unserved": "period name demand node copies_unserved copies",
    "moves": "period name demand from to share cost",
}
_AMOUNTS = (
    "spending budget budget_left running_cost of_which_sites of_which_traffic of_which_penalties "
    "of_which_plugins of_which_moves discounted_cost cost compute_used network_used"
)
FORMATS = {
    **dict.fromkeys(_AMOUNTS.split(), "#,##0.00"),
    **dict.fromkeys(("mean_usage", "coverage", "usage", "share"), "0.0%"),
    **dict.fromkeys(("discount_factor", "headroom", "headroom_at_most"), "0.0000"),
}


def rollout_tables(rollout: Rollout) -> dict[str, Table]:
    periods, parts = rollout.periods, discounted(rollout)
    rows = {
        "schedule": [
            _schedule(period, (1 + rollout.discount_rate) ** -t, parts[t])
            for t, period in enumerate(periods)
        ],
        "works": [
            _work(p, work) for t, p in enumerate(periods) for work in works_and_ends(rollout, t)
        ],
        "sites": [row for period in periods for row in _sites(period)],
        "unserved": [row for period in periods for row in _unserved(period)],
    }
    if moved := [row for period in periods for row in _moves(period)]:
        rows["moves"] = moved
    first = periods[0].scenario
    figures = [
        *(("scenario", first.name), ("currency", first.settings.currency)),
        *(("total", rollout.total), ("year_by_year", rollout.year_by_year)),
        *(("bound", rollout.bound), ("gap", rollout.gap)),
        *(("discount_rate", rollout.discount_rate), ("upgrade_cost", rollout.upgrade_cost)),
        *(("pinned open", name) for name in rollout.run.opened),
        *(("pinned closed", name) for name in rollout.run.closed),
        *(("note", note) for note in rollout.notes),
        *(("assumption", it.message) for it in periods[0].plan.assumptions),
        *(("warning", warning) for warning in warnings_of(rollout)),
    ]
    tables: dict[str, Table] = {name: [_HEADERS[name].split(), *rows[name]] for name in rows}
    return tables | {"summary": [["figure", "value"], *map(list, figures)]}


def warnings_of(rollout: Rollout) -> list[str]:
    return list(dict.fromkeys(text for period in rollout.periods for text in period.plan.warnings))


def _schedule(period: PlannedPeriod, factor: float, part: float) -> list[Any]:
    metrics, room = period.plan.metrics, headroom_shown(period)
    works, costs = Counter(work.action for work in period.works), metrics.costs
    left = None if period.budget is None else period.budget - period.spent
    return [
        *(period.id, works["open"], works["enlarge"], works["lay"]),
        *(period.spent, period.budget, left, period.running_cost),
        *(costs.running, costs.traffic, costs.penalties, sum(costs.plugins.values())),
        *(factor, part, metrics.sites, mean_usage(period), metrics.coverage, len(metrics.unserved)),
        room and room.factor,
        room
        and ("unlimited" if room.factor is None else "exact" if room.is_exact else "a lower limit"),
        room and room.at_most,
        room and fills_first(period.scenario, room, 20),
        *(period.max_new_sites, costs.moves),
    ]


def _work(period: PlannedPeriod, work: Work) -> list[Any]:
    scenario, head = period.scenario, [period.id, work.action]
    if work.action in LINK_ACTIONS:
        link = scenario.link[work.id]
        return [*head, name_of(scenario, link), link.id, *[None] * 4, link.bandwidth, work.cost]
    site = scenario.site[work.id]
    sizes = site.compute_capacity, site.network_capacity, None
    return [*head, name_of(scenario, site), site.id, work.replaces, site.node, *sizes, work.cost]


def _sites(period: PlannedPeriod) -> list[list[Any]]:
    scenario, loads = period.scenario, traced(period.scenario, period.plan).loads
    return [
        [
            *(period.id, name_of(scenario, site), site.id, site.node),
            *(loads.compute.get(site.id, 0.0), site.compute_capacity),
            *(loads.network.get(site.id, 0.0), site.network_capacity),
            *(usage, fullest.resource or fullest.kind),
        ]
        for site in map(scenario.site.__getitem__, period.plan.sites)
        for fullest, usage in [loads.fullest(site)]
    ]


def _moves(period: PlannedPeriod) -> list[list[Any]]:
    scenario = period.scenario
    return [
        [
            *(period.id, name_of(scenario, demand), demand.id),
            *(scenario.node[home].name, node and scenario.node[node].name, share, cost),
        ]
        for demand, home, node, share, cost in moves_in(period)
    ]


def _unserved(period: PlannedPeriod) -> list[list[Any]]:
    scenario, unserved = period.scenario, period.plan.metrics.unserved
    return [
        [period.id, name_of(scenario, row), row.id, row.node, unserved[row.id], 1 + row.backups]
        for row in map(scenario.demand.__getitem__, unserved)
    ]
