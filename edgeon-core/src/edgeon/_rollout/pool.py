"""Workers, each of which runs one pass in a session of its own."""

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
from edgeon._rollout.session import OutOfTime, RolloutSession, Terms
from edgeon._rollout.spec import RolloutSpec

Pass = Callable[[RolloutSession], None]
_Result = tuple[tuple[Solution, ...], Floats, list[Ints]]
_SECONDS_TO_RETURN = 0.5


@attrs.frozen(kw_only=True)
class _Task:
    work: Pass
    spec: RolloutSpec
    recipe: Recipe
    terms: Terms
    """Its deadline counts from when the task is made."""
    best: tuple[Solution, ...]
    preferred_states: list[Ints]
    sent_at: float = attrs.Factory(time.time)

    def __call__(self) -> _Result:
        terms, waited = self.terms, max(0.0, time.time() - self.sent_at)
        if terms.deadline is not None:
            terms = attrs.evolve(terms, deadline=terms.deadline - waited - _SECONDS_TO_RETURN)
        session = RolloutSession(self.spec, self.recipe.configure(), terms, stop_if_abandoned)
        session.preferred_states = self.preferred_states
        session.offer(self.best or None)
        with session.clock.running(), suppress(OutOfTime):
            self.work(session)
        return session.best, session.period_bounds, session.preferred_states


class WorkerPool:
    """`size` counts those that work beside this process."""

    def __init__(self, session: RolloutSession, executor: Executor, size: int) -> None:
        self._session, self._executor, self.size = session, executor, size

    @contextmanager
    def meanwhile(self, passes: Sequence[Pass]) -> Iterator[None]:
        """The workers run these during the block. Without any, they run here after it."""
        session = self._session
        if not self.size:
            yield
            for work in passes:
                work(session)
            return
        results = self._executor.run(list(map(self._task, passes)), self._is_late)
        try:
            yield
        except OutOfTime:
            self._take(results)
            raise
        self._take(results)

    def run(self, passes: Sequence[Pass]) -> None:
        with self.meanwhile(passes):
            pass

    def _task(self, work: Pass) -> _Task:
        session, seed = self._session, int(self._session.rng.integers(2**32))
        return _Task(
            work=work,
            spec=session.spec,
            recipe=session.setup.recipe,
            terms=attrs.evolve(session.terms, seed=seed, deadline=session.seconds_left),
            best=session.best,
            preferred_states=list(session.preferred_states),
        )

    def _is_late(self) -> bool:
        self._session.report()
        return self._session.seconds_left == 0 or self._session.is_proven

    def _take(self, results: Iterator[tuple[int, _Result]]) -> None:
        session, returned = self._session, dict[int, _Result]()
        try:
            returned.update(results)
        except WorkersLost as error:
            session.note(f"{error} The search went on without workers.")
            self.size = 0
        # In order, so that a seed repeats.
        for plans, period_bounds, preferred_states in map(returned.__getitem__, sorted(returned)):
            session.offer(plans or None)
            for period in np.flatnonzero(np.isfinite(period_bounds)).tolist():
                session.claim_period_bound(period, period_bounds[period])
                session.preferred_states[period] = preferred_states[period]
