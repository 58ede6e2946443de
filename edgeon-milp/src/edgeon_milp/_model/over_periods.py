"""A rollout as one model: each period's route formulation, and the steps between them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo import core as pyo

from edgeon import Demand, Plan
from edgeon.exact import RolloutSearch, Tolerance
from edgeon_milp._model.by_route import ByRoute
from edgeon_milp._model.formulation import Terms, total
from edgeon_milp._solver.matrix import Give

Stage = tuple[Plan, np.typing.NDArray[np.int64]]


def _has_one_copy(demand: Demand) -> bool:
    return not demand.backups or demand.has_standby


class OverPeriods:
    """Its objective is the total, divided by the search's `unit`."""

    def __init__(self, search: RolloutSearch, periods: Sequence[ByRoute], *, proves: bool) -> None:
        self._search, self.periods = search, periods
        self.model = model = pyo.ConcreteModel("edgeon rollout")
        model.step = pyo.Var(range(len(periods)), range(len(search.steps)), bounds=(0, 1))
        model.nothing_is_lost, model.budget = pyo.ConstraintList(), pyo.ConstraintList()
        model.max_new_sites, model.moves = pyo.ConstraintList(), pyo.ConstraintList()
        model.moved = pyo.VarList(bounds=(0, 1))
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
            paid = [*spending, *(self._moves(t, proves) if t else ())]
            cost += ((discount * money / search.unit, variable) for money, variable in paid)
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
        """Each open site has one step that leads to it, and one that leads on unless it ends."""
        arriving: dict[int, Terms] = defaultdict(list)
        leaving: dict[int, Terms] = defaultdict(list)
        spending, new_sites, rows = [], [], self.model.nothing_is_lost
        for number, ((old, new), money) in enumerate(self._search.steps.items()):
            arriving[new].append((1, step := self.model.step[t, number]))
            spending.append((money, step))
            if old != new:
                new_sites.append((1, step))
            if old is not None:
                leaving[old].append((1, step))
        if new_sites and np.isfinite(most := float(self._search.max_new_sites[t])):
            self.model.max_new_sites.add(total(new_sites) <= most)
        existing, ended = set(self._search.existing.tolist()), set(self._search.ended[t].tolist())
        for site, is_open in enumerate(self.periods[t].open):
            rows.add(total(arriving[site]) == is_open)
            was_open: Any = self.periods[t - 1].open[site] if t else int(site in existing)
            rows.add(total(leaving[site]) == (0 if site in ended else was_open))
        return spending

    def _new_links(self, t: int) -> Terms:
        period = self.periods[t]
        outlay = period.problem.candidates.outlay.tolist()
        spending = list(zip(outlay, period.built, strict=True))
        for money, was, now in zip(outlay, self.periods[t - 1].built, period.built, strict=True):
            if t:
                self.model.nothing_is_lost.add(was <= now)
                spending.append((-money, was))
        links = self._search.scenarios[t].links
        for link, is_built in zip(
            period.problem.candidates.link.tolist(), period.built, strict=True
        ):
            if links[link].status == "forbidden":
                self.model.nothing_is_lost.add(is_built <= 0)
        return spending

    def _moves(self, t: int, proves: bool) -> Terms:
        """Exact for whole demands with one copy. Otherwise it is too low if it `proves`.

        A node that served more than half is the home, which makes the rows valid with `proves`.
        """
        scenario, earlier = self._search.scenarios[t], self._search.scenarios[t - 1].demand
        prices = {
            row.id: scenario.settings.move_cost if row.move_cost is None else row.move_cost
            for row in scenario.demands
            if row.id in earlier and _has_one_copy(row) and _has_one_copy(earlier[row.id])
        }
        moved = {name: self.model.moved.add() for name, price in prices.items() if price}
        now = self._shares_by_node(t) if moved else {}
        for (name, node), shares in self._shares_by_node(t - 1).items() if moved else ():
            if name in moved:
                was = 2 * total(shares) - 1 if proves else total(shares)
                self.model.moves.add(moved[name] >= was - total(now.get((name, node), [])))
        return [(prices[name], variable) for name, variable in moved.items()]

    def _shares_by_node(self, t: int) -> dict[tuple[str, str], Terms]:
        scenario, found = self._search.scenarios[t], defaultdict[tuple[str, str], Terms](list)
        for (demand, site), shares in self.periods[t].shares.items():
            key = scenario.demands[demand].id, scenario.sites[site].node
            found[key] += ((1, share) for share in shares)
        return found

    def _limit(self, spending: Terms, budget: float) -> None:
        if np.isfinite(budget) and (unit := max((money for money, _ in spending), default=0.0)):
            terms = total((money / unit, variable) for money, variable in spending)
            margin = float(Tolerance.margin(budget)) / unit
            give = Give(snug=(0, 0.75 * margin), tolerant=(0, margin))
            self.gives.append((self.model.budget.add(terms <= budget / unit), give))
