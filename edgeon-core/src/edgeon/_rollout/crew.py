"""Workers, each of which runs one pass on a desk of its own."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

import attrs
import numpy as np

from edgeon._model.solution import Solution
from edgeon._parallel.abandonment import stop_if_abandoned
from edgeon._parallel.executor import Executor, WorkersLost
from edgeon._plugins.setup import Recipe
from edgeon._problem.arrays import Floats, Ints
from edgeon._rollout.brief import Brief
from edgeon._rollout.desk import Desk, OutOfTime, Terms

Pass = Callable[[Desk], None]
_Result = tuple[tuple[Solution, ...], Floats, list[Ints]]
_SECONDS_TO_RETURN = 0.5


@attrs.frozen(kw_only=True)
class _Errand:
    work: Pass
    brief: Brief
    recipe: Recipe
    terms: Terms
    """Its deadline counts from when the errand is made."""
    best: tuple[Solution, ...]
    wishes: list[Ints]
    sent_at: float = attrs.Factory(time.time)

    def __call__(self) -> _Result:
        terms, waited = self.terms, max(0.0, time.time() - self.sent_at)
        if terms.deadline is not None:
            terms = attrs.evolve(terms, deadline=terms.deadline - waited - _SECONDS_TO_RETURN)
        desk = Desk(self.brief, self.recipe.configure(), terms, stop_if_abandoned)
        desk.wishes = self.wishes
        desk.offer(self.best or None)
        with desk.clock.running(), suppress(OutOfTime):
            self.work(desk)
        return desk.best, desk.floors, desk.wishes


class Crew:
    """`size` counts those that work beside this process."""

    def __init__(self, desk: Desk, executor: Executor, size: int) -> None:
        self._desk, self._executor, self.size = desk, executor, size

    @contextmanager
    def meanwhile(self, passes: Sequence[Pass]) -> Iterator[None]:
        """The workers run these during the block. Without any, they run here after it."""
        desk = self._desk
        if not self.size:
            yield
            for work in passes:
                work(desk)
            return
        results = self._executor.run(list(map(self._errand, passes)), self._is_late)
        try:
            yield
        except OutOfTime:
            self._take(results)
            raise
        self._take(results)

    def run(self, passes: Sequence[Pass]) -> None:
        with self.meanwhile(passes):
            pass

    def _errand(self, work: Pass) -> _Errand:
        desk, seed = self._desk, int(self._desk.rng.integers(2**32))
        return _Errand(
            work=work,
            brief=desk.brief,
            recipe=desk.setup.recipe,
            terms=attrs.evolve(desk.terms, seed=seed, deadline=desk.seconds_left),
            best=desk.best,
            wishes=list(desk.wishes),
        )

    def _is_late(self) -> bool:
        self._desk.report()
        return self._desk.seconds_left == 0 or self._desk.is_proven

    def _take(self, results: Iterator[tuple[int, _Result]]) -> None:
        desk, returned = self._desk, dict[int, _Result]()
        try:
            returned.update(results)
        except WorkersLost as error:
            desk.note(f"{error} The search went on without workers.")
            self.size = 0
        # In order, so that a seed repeats.
        for plans, floors, wishes in map(returned.__getitem__, sorted(returned)):
            desk.offer(plans or None)
            for period in np.flatnonzero(np.isfinite(floors)).tolist():
                desk.claim_floor(period, floors[period])
                desk.wishes[period] = wishes[period]
