"""On a large network, ask the rules about the far pairs that the search or the bound wants."""

import math
from collections.abc import Callable
from functools import partial

import attrs
import numpy as np

from edgeon._bound.public import Relaxation
from edgeon._model.scenario import Scenario
from edgeon._plugins.rules import Rules
from edgeon._problem.demand_rules import asked_further
from edgeon._problem.plan import Routes
from edgeon._problem.prepare import Prepared
from edgeon._problem.problem import Floats, Problem
from edgeon._solve.reporter import Reporter

# Of the time that is left. A search is of little use without the pairs that it needs.
_SHARE_TO_LOOK, _SHARE_TO_ASK = 0.1, 0.6
# What the rules say may turn the relaxation to other far sites.
_ROUNDS, _STEPS, _LEAST_OPENNESS = 3, 180, 0.1
_MOST_PAIRS_FOR_A_BOUND, _SECONDS_PER_PAIR = 4_000_000, 1e-5
_MOST_PAIRS_AFTER_FAILURE = 4_000_000


def is_short_sighted(problem: Problem) -> np.typing.NDArray[np.bool_]:
    """By demand: whether it can reach sites that the rules were not asked about."""
    return problem.demands.horizon < problem.demands.delay_limit


@attrs.frozen
class Scout:
    scenario: Scenario
    rules: Rules
    reporter: Reporter
    deadline: float | None

    def before_search(self, prepared: Prepared, *, wants_bound: bool) -> Prepared:
        """Ask as far as the relaxation goes, which takes a pair not asked about as allowed."""
        if not is_short_sighted(prepared.full).any():
            return prepared
        seconds = self._seconds_left()
        spent = self._stopwatch(_SHARE_TO_ASK * seconds)
        self.reporter.enter("asking rules about far sites")
        # Any pair may carry a rebate, so a bound needs the price of each.
        needs_all = wants_bound and "edgeon_assignment_cost" in self.rules.hooks
        affordable = min(_MOST_PAIRS_FOR_A_BOUND, _SHARE_TO_ASK / 2 * seconds / _SECONDS_PER_PAIR)
        if needs_all and _most_pairs(prepared.full) <= affordable:
            return self._asked(prepared, prepared.full.demands.delay_limit, spent)
        for _ in range(_ROUNDS):
            if spent() >= 1 or not is_short_sighted(prepared.full).any():
                break
            wanted = _wanted(prepared.searched, self._stopwatch(_SHARE_TO_LOOK * seconds))
            demands = prepared.full.demands
            if (np.minimum(wanted, demands.delay_limit) <= demands.horizon).all():
                break
            prepared = self._asked(prepared, wanted, spent)
        return prepared

    def after_failure(self, prepared: Prepared, short: list[int]) -> Prepared | None:
        """Ask all about some demands, first those left `short`. None if that is of no use."""
        full, seconds = prepared.full, self._seconds_left()
        unasked = np.flatnonzero(is_short_sighted(full))
        if seconds <= 0 or not len(unasked):
            return None
        self.reporter.enter("asking rules about far sites")
        # The others may hold what those lack, only for want of a farther site.
        unasked = unasked[np.argsort(~np.isin(unasked, short), kind="stable")]
        wanted = np.zeros(len(full.demands.node))
        wanted[unasked[: 1 + _MOST_PAIRS_AFTER_FAILURE // len(full.nodes.part)]] = np.inf
        return self._asked(prepared, wanted, self._stopwatch(_SHARE_TO_ASK * seconds))

    def _asked(self, prepared: Prepared, wanted: Floats, spent: Callable[[], float]) -> Prepared:
        ask = partial(asked_further, self.scenario, self.rules, prepared.full)
        demands = ask(wanted, lambda: spent() >= 1)
        full = searched = attrs.evolve(prepared.full, demands=demands)
        if prepared.searched is not prepared.full:
            searched = attrs.evolve(prepared.searched, demands=demands)
        return attrs.evolve(prepared, full=full, searched=searched)

    def _seconds_left(self) -> float:
        return math.inf if self.deadline is None else self.deadline - self.reporter.clock.seconds()

    def _stopwatch(self, seconds: float) -> Callable[[], float]:
        """Gives the share of the next `seconds` that is gone."""
        clock, began = self.reporter.clock, self.reporter.clock.seconds()

        def spent() -> float:
            self.reporter.report()
            return 1.0 if seconds <= 0 or clock.interrupted else (clock.seconds() - began) / seconds

        return spent


def _most_pairs(problem: Problem) -> int:
    part = problem.nodes.part
    return int(np.bincount(part)[part[problem.demands.node[is_short_sighted(problem)]]].sum())


def _wanted(problem: Problem, spent: Callable[[], float]) -> Floats:
    """By demand: the delay to the farthest site that the relaxation opens and sends it to."""
    relaxation = Relaxation(problem, Routes.none())
    relaxation.tighten(spent, _STEPS, pivots=0)
    is_open = problem.sites.required | (relaxation.openness >= _LEAST_OPENNESS)
    used = relaxation.routes.take(np.flatnonzero(is_open[relaxation.routes.site]))
    wanted = np.zeros(len(problem.demands.node))
    np.maximum.at(wanted, used.demand, used.delay(problem))
    return wanted
