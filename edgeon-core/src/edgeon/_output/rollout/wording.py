"""A rollout's figures in words, the same in the terminal and on the page."""

import math
from collections import Counter
from collections.abc import Callable

from edgeon._analysis.fills import case_in_words
from edgeon._model.headroom import Bottleneck, Headroom
from edgeon._model.names import label, pins_in_words
from edgeon._model.rollout import PlannedPeriod, Rollout, Work
from edgeon._model.rows import Link, Site
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._model.wording import amount, at_most, few, money, share
from edgeon._model.years import has_ended, year_named
from edgeon._output.headline import Figure
from edgeon._output.moves import Move, moves
from edgeon._rollout.schedule import NOT_COMPARED
from edgeon._verify.tracing import traced

NO_LIMIT = "no limit"
LINK_ACTIONS = "lay", "remove"
_OPTIONAL = {"Max new sites": NO_LIMIT, "Retire": "0", "Moves": "0"}


def headline(rollout: Rollout) -> list[Figure]:
    currency, total = rollout.periods[0].scenario.settings.currency, rollout.total or 0.0
    spent = sum(period.spent for period in rollout.periods)
    figures = [
        Figure(
            "total",
            "Total",
            money(total, currency),
            f"spending and running cost, discounted at {100 * rollout.discount_rate:g}%",
        ),
        Figure("spent", "Spending", money(spent, currency), "on sites and links, not discounted"),
        Figure("compared", "Year by year", *_compared(rollout, currency)),
        Figure("gap", "How near the best", *_nearness(rollout, currency)),
    ]
    if pins := pins_in_words(rollout.periods[0].scenario, rollout.run.opened, rollout.run.closed):
        figures.append(Figure("pins", "Pinned", pins, "the bound holds only with these pins"))
    return figures


def _compared(rollout: Rollout, currency: str | None) -> tuple[str, str]:
    if rollout.year_by_year is None and NOT_COMPARED in rollout.notes:
        return "not tried", "a longer --time-limit would compare the two"
    if (other := rollout.year_by_year) is None or rollout.total is None:
        return "no plan", "planning each year on top of the last found none"
    if (saved := other - rollout.total) <= 1e-6 * abs(other):
        return money(other, currency), "nothing cheaper was found"
    part = f" ({saved / other:.1%})" if other > 0 else ""
    return money(other, currency), f"looking ahead saves {money(saved, currency)}{part}"


def _nearness(rollout: Rollout, currency: str | None) -> tuple[str, str]:
    if rollout.objective.is_optimal:
        return "total proven optimal", ""
    if rollout.gap is None or rollout.bound is None:
        return "no certified gap", ""
    claim = f"total at most {at_most(rollout.gap)} above the best possible"
    return claim, f"no rollout costs less than {money(rollout.bound, currency)}"


def discounted(rollout: Rollout) -> list[float]:
    """By period: its part of the total."""
    return [
        (period.spent + period.running_cost) / (1 + rollout.discount_rate) ** elapsed
        for elapsed, period in enumerate(rollout.periods)
    ]


def schedule(rollout: Rollout) -> list[dict[str, str]]:
    """For each period, its cells by their column. Those of rules that play no part are left out."""
    rows = [_cells(rollout, at, part) for at, part in enumerate(discounted(rollout))]
    idle = [name for name, cell in _OPTIONAL.items() if all(row[name] == cell for row in rows)]
    return [{name: cell for name, cell in row.items() if name not in idle} for row in rows]


def _cells(rollout: Rollout, at: int, part: float) -> dict[str, str]:
    period = rollout.periods[at]
    metrics, works = period.plan.metrics, Counter(w.action for w in works_and_ends(rollout, at))
    return {
        "Period": period.id,
        "Open": f"{works['open']:,}",
        "Enlarge": f"{works['enlarge']:,}",
        "Max new sites": _limit(period.max_new_sites),
        "Lay": f"{works['lay']:,}",
        "Retire": f"{works['retire']:,}",
        "Moves": f"{len({move.demand.id for move in moves_in(period)}):,}",
        "Spending": amount(period.spent),
        "Budget": _limit(period.budget),
        "Running cost": amount(period.running_cost),
        "Discounted": amount(part),
        "Sites": f"{metrics.sites:,}",
        "Usage": f"{mean_usage(period):.0%}",
        "Served": share(metrics.coverage),
        "Headroom": factor_in_words(room) if (room := headroom_shown(period)) else "",
    }


def _limit(most: float | None) -> str:
    return NO_LIMIT if most is None else amount(most)


def mean_usage(period: PlannedPeriod) -> float:
    sites = [period.scenario.site[name] for name in period.plan.sites]
    return traced(period.scenario, period.plan).loads.mean_fullest(sites)


def moves_in(period: PlannedPeriod) -> list[Move]:
    return moves(period.scenario, traced(period.scenario, period.plan))


def works_and_ends(rollout: Rollout, at: int) -> list[Work]:
    """With the sites to `retire` and the links to `remove`, whose last year has just passed."""
    period = rollout.periods[at]
    if not at:
        return list(period.works)
    before, year = rollout.periods[at - 1], year_named(period.id)
    old = before.scenario
    stood: list[tuple[str, Site | Link]] = [("retire", old.site[s]) for s in before.plan.sites]
    stood += (("remove", link) for link in old.links if link.status == "existing")
    ends = ((action, row) for action, row in stood if has_ended(old, row, year))
    return [*period.works, *(Work(action=action, id=row.id, cost=0.0) for action, row in ends)]


def work_in_words(period: PlannedPeriod, work: Work) -> tuple[str, str]:
    """Where it is, and of what size."""
    scenario = period.scenario
    if work.action in LINK_ACTIONS:
        bandwidth = scenario.link[work.id].bandwidth
        return label(scenario, "link", work.id), f"{amount(bandwidth)} Mbit/s" if bandwidth else ""
    sizes = (scenario.site[name].compute_capacity for name in (work.replaces, work.id) if name)
    return label(scenario, "site", work.id), f"{' to '.join(map(amount, sizes))} compute"


def serves_nothing(plan: Solution) -> bool:
    return bool(plan.metrics.unserved) and not plan.assignments


def headroom_shown(period: PlannedPeriod) -> Headroom | None:
    """Any multiple of nothing fits, but nobody would call that unlimited headroom."""
    return None if serves_nothing(period.plan) else period.headroom


def factor_in_words(headroom: Headroom) -> str:
    if headroom.factor is None:
        return "unlimited"
    return "at least " * (not headroom.is_exact) + times(headroom.factor)


def times(factor: float, rounded: Callable[[float], int] = math.floor) -> str:
    """Rounded down, so that the claim stays true."""
    return f"×{rounded(round(100 * factor, 3)) / 100:,.2f}"


def fills_first(scenario: Scenario, headroom: Headroom, most: int = 4) -> str:
    def named(it: Bottleneck) -> str:
        own = it.id if it.kind == "limit" else label(scenario, it.kind, it.id)
        case = case_in_words(scenario, it.hour, it.failure)
        return (own if it.kind == "limit" else f"{it.resource} of {it.kind} {own}") + case

    return few(map(named, headroom.bottlenecks), most)
