"""A whole rollout, for an explorer that can take one."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from edgeon._problem.arrays import Ints
from edgeon._problem.compile import compile_problem
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Problem
from edgeon._rollout.joining import checked
from edgeon._rollout.session import RolloutSession
from edgeon._solve.naming import to_plan, to_solution
from edgeon._solve.workshop import blaming

Stage = tuple[Plan, Ints]
"""A period's plan, and the numbers of the links that stand built, in use or not."""


def hand_over(session: RolloutSession) -> None:
    setup = session.setup
    explore = getattr(setup.explorer, "explore_rollout", None)
    stand_in = setup.registry.components("explorer").get(
        getattr(setup.explorer, "gives_way_to", "")
    )
    if explore is None and stand_in is not None:
        explore = getattr(stand_in(), "try_rollout", None)
    # Neither of these is part of the periods' problems.
    is_restricted = setup.core["prepare"].colocate_rural
    is_priced = bool(setup.rules.implementing("edgeon_plan_cost"))
    search = RolloutSearch(session)
    if explore and not is_restricted and not is_priced and not search.should_stop():
        session.stage = "solving all periods at once"
        with blaming("explorer", setup.explorer_name):
            explore(search)


class RolloutSearch:
    """What `explore_rollout` is given. Sites and links are numbered as the scenarios' rows.

    The total is the sum over the periods of `discounts` × (what it spends + `unit` × its score).
    Where moves have a cost, a demand that the period before had has no home here. An offer pays
    for its moves all the same.
    """

    def __init__(self, desk: RolloutSession) -> None:
        self._session = session = desk  # The argument's name is public.
        spec, assets = session.spec, session.assets
        self.scenarios = tuple(period.scenario for period in spec.periods)
        self.discounts, self.unit = spec.discounts[:-1].copy(), session.questions.unit
        self.budgets, self.max_new_sites = spec.budgets.copy(), spec.max_new_sites.copy()
        """`inf` where there is none."""
        standing = assets.site[assets.all, assets.start]
        self.existing = standing[standing >= 0]
        """The sites that stand before the first period."""

    @cached_property
    def problems(self) -> tuple[Problem, ...]:
        """Sites and links are free in them. A link's `candidates.outlay` is what it spends."""
        session, setup = self._session, self._session.setup
        return tuple(
            compile_problem(
                own, setup.rules, setup.core["route"], session.questions.running_only(t)
            )
            for t, own in enumerate(self.scenarios)
        )

    @cached_property
    def steps(self) -> dict[tuple[int | None, int], float]:
        """What it spends for a site, or None, to give way to a site. No other change is allowed."""
        assets = self._session.assets
        step = assets.step[0]
        asset, old, new = np.nonzero(np.isfinite(step) & (assets.site >= 0)[:, None, :])
        rows = assets.site[asset, old], assets.site[asset, new], step[asset, old, new]
        return {
            (before if level else None, site): spent
            for level, before, site, spent in zip(old, *(row.tolist() for row in rows), strict=True)
            if before >= 0 or not level
        }

    @cached_property
    def ended(self) -> tuple[Ints, ...]:
        """By period, the sites past their last year. They take no step, and free their node."""
        assets = self._session.assets
        return tuple(assets.site[own] for own in assets.ended)

    @property
    def seconds_left(self) -> float | None:
        """None without a time limit. What the explorer leaves goes to the usual search."""
        return self._session.seconds_left

    @property
    def best(self) -> list[Stage]:
        """The best rollout so far; empty if there is none."""
        assets, session = self._session.assets, self._session
        return [
            (to_plan(scenario, plan), assets.links[session.state_of(plan)[assets.hosts :] > 0])
            for scenario, plan in zip(self.scenarios, session.best, strict=False)
        ]

    @property
    def best_total(self) -> float:
        return self._session.total

    def should_stop(self) -> bool:
        self._session.report()
        return self.seconds_left == 0 or self._session.is_proven or self._session.is_hopeless

    def offer(self, stages: Sequence[Stage]) -> bool:
        """Keep a rollout if the verifier passes its plans, and it is the best so far."""
        plans, built = [], set[str]()
        for period, (scenario, (plan, links)) in enumerate(
            zip(self.scenarios, stages, strict=True)
        ):
            named = to_solution(scenario, plan)
            built.update(named.built_links, (scenario.links[link].id for link in links.tolist()))
            laid = tuple(link.id for link in scenario.links if link.id in built)
            if (
                valid := checked(self._session, period, attrs.evolve(named, built_links=laid))
            ) is None:
                return False
            plans.append(valid)
        return self._session.offer(plans)

    def claim_bound(self, bound: float) -> None:
        """Promise that no rollout has a total below `bound`. Infinity says that there is none."""
        # An explorer that never asked what ends would have sites stay, and prove too much.
        if "ended" not in vars(self) and self._session.assets.ended.any():
            return
        self._session.is_hopeless |= bound == math.inf and not self._session.best
        self._session.claim_bound(bound)

    def note(self, text: str) -> None:
        self._session.note(text)

    def implementing(self, hook: str) -> tuple[str, ...]:
        return self._session.setup.rules.implementing(hook)

    def call_hook(self, name: str, **arguments: Any) -> Any:
        return self._session.setup.rules.call(name, **arguments)
