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
from edgeon._rollout.desk import Desk
from edgeon._rollout.joining import checked
from edgeon._solve.naming import to_plan, to_solution
from edgeon._solve.workshop import blaming

Stage = tuple[Plan, Ints]
"""A period's plan, and the numbers of the links that stand built, in use or not."""


def hand_over(desk: Desk) -> None:
    setup = desk.setup
    explore = getattr(setup.explorer, "explore_rollout", None)
    # Neither of these is part of the periods' problems.
    is_restricted = setup.core["prepare"].colocate_rural
    is_priced = bool(setup.rules.implementing("edgeon_plan_cost"))
    search = RolloutSearch(desk)
    if explore and not is_restricted and not is_priced and not search.should_stop():
        desk.stage = "solving all periods at once"
        with blaming("explorer", setup.explorer_name):
            explore(search)


class RolloutSearch:
    """What `explore_rollout` is given. Sites and links are numbered as the scenarios' rows.

    The total is the sum over the periods of `discounts` × (what it spends + `unit` × its score).
    """

    def __init__(self, desk: Desk) -> None:
        self._desk, brief, ladders = desk, desk.brief, desk.ladders
        self.scenarios = tuple(period.scenario for period in brief.periods)
        self.discounts, self.unit = brief.discounts[:-1].copy(), desk.questions.unit
        self.budgets = brief.budgets.copy()
        """`inf` where there is none."""
        standing = ladders.site[ladders.all, ladders.start]
        self.existing = standing[standing >= 0]
        """The sites that stand before the first period."""

    @cached_property
    def problems(self) -> tuple[Problem, ...]:
        """Sites and links are free in them. A link's `candidates.outlay` is what it spends."""
        desk, setup = self._desk, self._desk.setup
        return tuple(
            compile_problem(own, setup.rules, setup.core["route"], desk.questions.running_only(t))
            for t, own in enumerate(self.scenarios)
        )

    @cached_property
    def steps(self) -> dict[tuple[int | None, int], float]:
        """What it spends for a site, or None, to give way to a site. No other change is allowed."""
        ladders = self._desk.ladders
        ladder, old, new = np.nonzero(np.isfinite(ladders.step) & (ladders.site >= 0)[:, None, :])
        rows = ladders.site[ladder, old], ladders.site[ladder, new], ladders.step[ladder, old, new]
        return {
            (before if rung else None, site): spent
            for rung, before, site, spent in zip(old, *(row.tolist() for row in rows), strict=True)
            if before >= 0 or not rung
        }

    @property
    def seconds_left(self) -> float | None:
        """None without a time limit. What the explorer leaves goes to the usual search."""
        return self._desk.seconds_left

    @property
    def best(self) -> list[Stage]:
        """The best rollout so far; empty if there is none."""
        ladders, desk = self._desk.ladders, self._desk
        return [
            (to_plan(scenario, plan), ladders.links[desk.state_of(plan)[ladders.hosts :] > 0])
            for scenario, plan in zip(self.scenarios, desk.best, strict=False)
        ]

    @property
    def best_total(self) -> float:
        return self._desk.total

    def should_stop(self) -> bool:
        self._desk.report()
        return self.seconds_left == 0 or self._desk.is_proven or self._desk.is_hopeless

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
                valid := checked(self._desk, period, attrs.evolve(named, built_links=laid))
            ) is None:
                return False
            plans.append(valid)
        return self._desk.offer(plans)

    def claim_bound(self, bound: float) -> None:
        """Promise that no rollout has a total below `bound`. Infinity says that there is none."""
        self._desk.is_hopeless |= bound == math.inf and not self._desk.best
        self._desk.claim_bound(bound)

    def note(self, text: str) -> None:
        self._desk.note(text)

    def implementing(self, hook: str) -> tuple[str, ...]:
        return self._desk.setup.rules.implementing(hook)

    def call_hook(self, name: str, **arguments: Any) -> Any:
        return self._desk.setup.rules.call(name, **arguments)
