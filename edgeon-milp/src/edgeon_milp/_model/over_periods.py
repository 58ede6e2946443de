"""A rollout as one model: each period's route formulation, and the steps between them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo import core as pyo

from edgeon import Plan
from edgeon.exact import RolloutSearch, Tolerance
from edgeon_milp._model.by_route import ByRoute
from edgeon_milp._model.formulation import Terms, total
from edgeon_milp._solver.matrix import Give

Stage = tuple[Plan, np.typing.NDArray[np.int64]]


class OverPeriods:
    """Its objective is the total, divided by the search's `unit`."""

    def __init__(self, search: RolloutSearch, periods: Sequence[ByRoute]) -> None:
        self._search, self.periods = search, periods
        self.model = model = pyo.ConcreteModel("edgeon rollout")
        model.step = pyo.Var(range(len(periods)), range(len(search.steps)), bounds=(0, 1))
        model.nothing_is_lost, model.budget = pyo.ConstraintList(), pyo.ConstraintList()
        self.gives = [give for period in periods for give in period.gives]
        cost: Terms = []
        constant = 0.0
        for t, (period, discount) in enumerate(
            zip(periods, search.discounts.tolist(), strict=True)
        ):
            model.add_component(f"period_{t}", period.model)
            period.model.score.deactivate()
            spending = [*self._site_steps(t), *self._new_links(t)]
            self._limit(spending, float(search.budgets[t]))
            cost += ((discount * score, variable) for score, variable in period.score)
            cost += ((discount * money / search.unit, variable) for money, variable in spending)
            constant += discount * period.constant
        model.total = pyo.Objective(expr=total(cost) + constant)

    def start_from(self, stages: Sequence[Stage]) -> bool:
        """The solver works out the steps. False if the model cannot express the rollout."""
        is_whole = bool(stages)
        for period, (plan, links) in zip(self.periods, stages, strict=False):
            is_whole &= period.start_from(plan)
            is_built = np.isin(period.problem.candidates.link, links)
            for variable, value in zip(period.built, is_built.tolist(), strict=True):
                variable.set_value(int(value))
        return is_whole

    def built_links(self, t: int) -> np.typing.NDArray[np.int64]:
        period = self.periods[t]
        is_built = np.array([(variable.value or 0) > 0.5 for variable in period.built], np.bool_)
        return period.problem.candidates.link[is_built]

    def discounted(self, bound: float) -> float:
        """The model's bound as money, less what the verifier's tolerance can take off a total."""
        # A period's score counts by its size there, and rebates may hide some of that in the sum.
        lost = -3 * self._search.discounts @ [p.tolerance.discounted(0.0) for p in self.periods]
        if not all(period.problem.split for period in self.periods):
            lost += float(Tolerance.margin(0.0)) * abs(bound)
        return float(bound - lost) * self._search.unit

    def _site_steps(self, t: int) -> Terms:
        """Each open site has one step that leads to it, and one that leads on."""
        arriving: dict[int, Terms] = defaultdict(list)
        leaving: dict[int, Terms] = defaultdict(list)
        spending, rows = [], self.model.nothing_is_lost
        for number, ((old, new), money) in enumerate(self._search.steps.items()):
            arriving[new].append((1, step := self.model.step[t, number]))
            spending.append((money, step))
            if old is not None:
                leaving[old].append((1, step))
        existing = set(self._search.existing.tolist())
        for site, is_open in enumerate(self.periods[t].open):
            rows.add(total(arriving[site]) == is_open)
            was_open: Any = self.periods[t - 1].open[site] if t else int(site in existing)
            rows.add(total(leaving[site]) == was_open)
        return spending

    def _new_links(self, t: int) -> Terms:
        period = self.periods[t]
        outlay = period.problem.candidates.outlay.tolist()
        spending = list(zip(outlay, period.built, strict=True))
        for money, was, now in zip(outlay, self.periods[t - 1].built, period.built, strict=True):
            if t:
                self.model.nothing_is_lost.add(was <= now)
                spending.append((-money, was))
        return spending

    def _limit(self, spending: Terms, budget: float) -> None:
        if np.isfinite(budget) and (unit := max((money for money, _ in spending), default=0.0)):
            terms = total((money / unit, variable) for money, variable in spending)
            margin = float(Tolerance.margin(budget)) / unit
            give = Give(snug=(0, 0.75 * margin), tolerant=(0, margin))
            self.gives.append((self.model.budget.add(terms <= budget / unit), give))
