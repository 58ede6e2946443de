"""What a search tells the page while it runs, and what it leaves on disk in case it dies."""

import time
from functools import cached_property
from pathlib import Path

import attrs

import edgeon
from edgeon._analysis.finished_plan import rescored
from edgeon._model.objectives import parsed
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Objective, Run, Solution
from edgeon._model.wording import at_most, in_its_unit
from edgeon._plugins.rules import Rules
from edgeon._plugins.setup import activate
from edgeon._workbench.jobs.loop import tell
from edgeon._workbench.jobs.saved import PLAN, Result, save_rollout
from edgeon._workbench.order import Order
from edgeon._workbench.study import save_json

# Showing a plan takes the search's time, so after each it gets this many times as long.
_REST_FACTOR, _LEAST_REST = 8, 0.5
# A better bound alone is saved after this many such rests.
_RESTS_FOR_A_BOUND = 5


def report(seen: edgeon.Progress, currency: str | None) -> None:
    goal = Objective(name=seen.objective, value=seen.score or 0.0, bound=seen.bound)
    # The first bound is a trivial one, far below any plan.
    gap = goal.gap if seen.score is not None and goal.gap is not None and goal.gap < 1 else None
    point = seen.score, None if gap is None else seen.bound
    best, bound = (
        None if value is None else in_its_unit(seen.objective, value, currency) for value in point
    )
    tell(
        stage=seen.stage,
        fraction=seen.fraction,
        seconds=seen.seconds,
        point=point,
        figures={"best": best, "bound": bound, "gap": None if gap is None else at_most(gap)},
    )


def publish(folder: Path, result: Result, state: str, seconds: float) -> None:
    view, figures = result.view(), result.figures()
    save_json(folder / "outcome.json", {"state": state, "seconds": seconds, "figures": figures})
    tell(view=view)


class Watcher:
    """The observer of `edgeon.solve` and `edgeon.rollout`."""

    def __init__(self, order: Order, scenario: Scenario, folder: Path) -> None:
        self._order, self._scenario, self._folder = order, scenario, folder
        self._score: float | None = None
        self._bound: float | None = None
        self._shown_at, self._rest = 0.0, 0.0

    @cached_property
    def _rules(self) -> Rules:
        """A rollout comes verified, and never needs them."""
        return activate(self._order.plugins.values(), self._order.params)

    def __call__(self, seen: edgeon.Progress) -> None:
        report(seen, self._scenario.settings.currency)
        began, is_busy = time.monotonic(), seen.stage in ("compiling", "interrupted")
        if is_busy or seen.score is None or (seen.score, seen.bound) == (self._score, self._bound):
            return
        rests = _RESTS_FOR_A_BOUND if seen.score == self._score else 1
        if began < self._shown_at + rests * self._rest:
            return
        if result := self._saved(seen):
            publish(self._folder, result, "cut short", seen.seconds)
        self._score, self._bound, self._shown_at = seen.score, seen.bound, time.monotonic()
        self._rest = max(_LEAST_REST, _REST_FACTOR * (self._shown_at - began))

    def _saved(self, seen: edgeon.Progress) -> Result | None:
        if rollout := seen.rollout():
            return save_rollout(self._folder, rollout)
        if (best := seen.plan()) and isinstance(plan := self._verified(best, seen), Solution):
            edgeon.write(self._folder / PLAN, self._scenario, plan)
            return Result(((self._scenario, plan),))
        return None

    def _verified(self, plan: Solution, seen: edgeon.Progress) -> Solution | str:
        asked, (name, column) = self._order.question, parsed(self._order.question.objective)
        record = Run(
            seed=asked.seed or 0,
            seconds=seen.seconds,
            ended_by="interrupt",
            plugins=self._rules.active,
            opened=asked.open,
            closed=asked.close,
        )
        goal = None if name == "paper" else Objective(name=name, value=0.0, column=column)
        found = rescored(
            self._scenario, attrs.evolve(plan, run=record, objective=goal), self._rules
        )
        if isinstance(found, str):
            return found
        if found.objective is None:
            return attrs.evolve(found, bound=seen.bound)
        return attrs.evolve(found, objective=attrs.evolve(found.objective, bound=seen.bound))
