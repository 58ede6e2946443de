"""Each one-period problem of a rollout, as prices, pins and a budget."""

from collections.abc import Sequence

import attrs
import numpy as np

from edgeon._model.settings import Weights
from edgeon._problem.arrays import Floats, Ints
from edgeon._problem.question import Investment, Question
from edgeon._rollout.assets import Assets
from edgeon._rollout.spec import RolloutSpec
from edgeon._rollout.timetable import onward_costs, standing_costs
from edgeon._verify.pricing import cost_scale

Budget = tuple[Investment, float] | None


class Questions:
    """A score is money of the period itself, divided by `unit`."""

    def __init__(self, spec: RolloutSpec, assets: Assets) -> None:
        self._spec, self._assets = spec, assets
        self.unit = cost_scale(spec.network)
        # A period's own scale is that of the sites on offer in it.
        self._weights = [Weights(cost_scale(p.scenario) / self.unit, 0, 0) for p in spec.periods]

    def on_top(self, period: int, before: Ints, needs: Sequence[Ints] | None = None) -> Question:
        """With `needs`, each choice is charged what it adds to the cost of the later periods'."""
        cost = self._assets.steps_from(period, before)
        if needs is not None:
            cost = cost + self._onward(period, needs)
        question = self._asked(period, cost, self._own_budget(period, before))
        new_sites = self._new_sites(before, self._spec.max_new_sites[period])
        return attrs.evolve(question, new_sites=new_sites)

    def before_later(self, period: int, needs: Sequence[Ints]) -> Question:
        """As `on_top`, while the earlier periods have no plan."""
        assets = self._assets
        cost = assets.steps_from(period, assets.start) + self._onward(period, needs)
        return self._asked(period, cost, self._budgets_so_far(period))

    def for_all(self, period: int, lead: float, tilt: Floats | float = 1.0) -> Question:
        """One period standing in for all. At a `lead` of 1 its sites open at once; at 0, as needed.

        `tilt` multiplies the price of each level.
        """
        spec, assets = self._spec, self._assets
        discounts, volumes = spec.discounts[:-1], spec.volumes / spec.volumes[period]
        needed = np.where(np.arange(len(spec)) < period, volumes, 1.0)
        rents, standing = -np.diff(spec.discounts), needed ** max(1 - lead, 0.0)
        opening = assets.steps_from(period, assets.start)
        cost = opening * (rents @ standing) - self._saved_by_starting_small(
            needed, rents * standing
        )
        weight, upkeep = discounts @ volumes, np.nan_to_num(assets.upkeep[period], posinf=0.0)
        cost = cost * tilt / weight + upkeep * (discounts @ standing / weight - 1)
        return self._asked(period, cost, self._budgets_so_far(period))

    def term(self, period: int) -> Question:
        """Its least score is one term of the bound. docs/bound.md has the argument."""
        assets, discounts = self._assets, self._spec.discounts
        stays = ~assets.ended[min(period + 1, len(self._spec) - 1)]
        cost = assets.opening * (1 - stays * discounts[period + 1] / discounts[period])
        return self._asked(period, cost, self._budgets_so_far(period), is_exact=True)

    def least_installed(self, period: int, needs: Sequence[Ints] | None = None) -> Question:
        """Running costs and the periods' budgets aside. What later `needs` have comes cheaper."""
        assets, cost = self._assets, self._assets.opening
        if needs is not None and period + 1 < len(needs):
            cost = cost * np.where(assets.covers[assets.all, :, needs[period + 1]], 1.0, 4.0)
        question = self._asked(period, cost, None, is_exact=True)
        return attrs.evolve(question, weights=Weights(0, 0, 0))

    def running_only(self, period: int) -> Question:
        """Every candidate link that costs anything stays one, and no budget applies."""
        question = self._asked(period, 0 * self._assets.opening, None, is_exact=True)
        own, costs = self._spec.periods[period].scenario.settings.budget, self._assets.costs
        ample = 2 * (costs.sites.sum() + costs.links.sum()) + 1
        return attrs.evolve(question, budget=(costs, ample if own is None else own))

    def _saved_by_starting_small(self, needed: Floats, rents: Floats) -> Floats:
        """By level: about what it saves to pay for its capacity only as that is needed."""
        assets, size = self._assets, self._assets.size
        may_precede = (
            np.isfinite(assets.step[0] + assets.upkeep[0][:, :, None]) & (size > 0)[..., None]
        )
        small = np.where(may_precede, assets.opening[..., None], np.inf).argmin(axis=1)
        rise = assets.opening - np.take_along_axis(assets.opening, small, axis=1)
        added = np.maximum(size - np.take_along_axis(size, small, axis=1), 1e-9)
        waits = np.minimum(np.multiply.outer(size / added, 1 - needed), 1.0) @ rents
        fee = self._spec.upgrade_cost * self._spec.discounts[-2]
        return np.asarray(np.maximum(rise * waits - fee, 0.0) * may_precede.any(axis=1))

    def _onward(self, period: int, needs: Sequence[Ints]) -> Floats:
        spec, assets = self._spec, self._assets
        standing = standing_costs(spec, assets, needs, period + 1)
        return np.asarray(onward_costs(spec, assets, standing, period) / spec.discounts[period])

    def _asked(self, period: int, cost: Floats, budget: Budget, is_exact: bool = False) -> Question:
        assets, pins = self._assets, self._spec.pins_in(period)
        may = np.isfinite(cost + assets.upkeep[period])
        is_held = ~may[:, 0] & may.any(axis=1)
        if not is_exact:
            # What every choice costs would only blur the gap that steers the search.
            least = np.where(is_held, np.where(may, cost, np.inf).min(axis=1), cost[:, 0])
            cost = cost - np.nan_to_num(least, posinf=0.0)[:, None]
        prices = assets.investment(np.where(may, cost, 0.0) / self.unit)
        held = (assets.site[n, may[n]] for n in np.flatnonzero(is_held[: assets.hosts]))
        # A plugin's veto is left to give its own reason.
        is_barred = np.isinf(cost + assets.steps_from(period, assets.start))
        barred = assets.site[is_barred & (assets.site >= 0)]
        return Question(
            weights=self._weights[period],
            new_sites=self._new_sites(assets.start, self._spec.max_new_sites[: period + 1].sum()),
            opened=(*pins.opened, *(tuple(sites.tolist()) for sites in held)),
            closed=tuple(sorted({*pins.closed, *barred.tolist()})),
            prices=attrs.evolve(prices, links=np.maximum(prices.links, 0.0)),
            budget=budget,
        )

    def _new_sites(self, before: Ints, most: float) -> tuple[tuple[int, ...], int] | None:
        are_new = self._assets.are_new(before)
        if most >= are_new.any(axis=1).sum():
            return None
        return tuple(self._assets.site[are_new].tolist()), int(most)

    def _budgets_so_far(self, period: int) -> Budget:
        own = self._spec.periods[period].scenario.settings.budget
        most = float(self._spec.most_installed[period])
        return None if most >= (np.inf if own is None else own) else (self._assets.costs, most)

    def _own_budget(self, period: int, before: Ints) -> Budget:
        """One row serves the period's budget and the scenario's, since links can be in only one."""
        assets, most = self._assets, float(self._spec.budgets[period])
        outlay = np.nan_to_num(assets.steps_from(period, before), posinf=0.0)
        if (overall := self._spec.periods[period].scenario.settings.budget) is not None:
            installed = np.where(assets.ended[period], 0.0, assets.opening)[assets.all, before]
            if np.isinf(most):
                outlay = assets.opening - installed[:, None]
            most = min(most, max(0.0, overall - float(installed.sum())))
        return None if np.isinf(most) else (assets.investment(outlay), most)
