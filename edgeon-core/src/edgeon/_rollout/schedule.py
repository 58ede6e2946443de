"""Which pass gets the time."""

from functools import partial
from itertools import count

from edgeon._plugins.rules import Rules
from edgeon._problem.compile import compile_problem
from edgeon._problem.shape import suits_search
from edgeon._rollout.passes import (
    BUSIEST,
    backwards,
    find_period_bounds,
    revised,
    try_again,
    year_by_year,
)
from edgeon._rollout.pool import WorkerPool
from edgeon._rollout.session import RolloutSession
from edgeon._rollout.shortfall import rescue
from edgeon._rollout.whole import hand_over

NOT_COMPARED = "There was no time to plan year by year as well."
# At first a search gets no more than it usually needs, so that a small network has many tries.
_LEAST_SECONDS, _SECONDS_PER_DEMAND, _LONGER_EACH_ROUND = 0.1, 1e-3, 1.15
_LONGER_WITHOUT_MATRIX = 10
# With less than this share of that, a further try is of no use.
_TOO_SHORT, _LONG_SEARCH = 0.3, 30
_COUNTED_ROUNDS, _ROUNDS_PER_REVISION, _ROUNDS_PER_BOUND = 2, 3, 6


def search_all(session: RolloutSession, pool: WorkerPool) -> None:
    """Ends by itself, or by `OutOfTime`. Raises NoPlanError unless there is then a rollout."""
    periods = range(len(session.spec))
    usual, one_pass = _usual_seconds(session), len(periods) + BUSIEST - 1

    def period_bounds(share: float, most: float) -> list[partial[None]]:
        seconds = session.pace(share * max(pool.size, 1), one_pass, most)
        return [partial(find_period_bounds, seconds=seconds, periods=[t]) for t in periods]

    with pool.meanwhile(period_bounds(0.4, 2 * usual) if session.terms.wants_bound else []):
        seconds = session.pace(0.15, len(periods), 3 * usual)
        # Where there is time for only one pass of a large network, the better one gets it.
        is_tight = seconds is not None and seconds < _TOO_SHORT * usual and usual > _LONG_SEARCH
        if is_tight:
            session.note(NOT_COMPARED)
        else:
            year_by_year(session, seconds)
        plans = backwards(session, session.pace(0.5 if is_tight else 0.35, one_pass, usual))
        if not session.best:
            rescue(session)
    if plans is not None:
        revised(session, plans, session.pace(0.6, one_pass, usual), reversed(periods))
    hand_over(session)
    for done in range(_COUNTED_ROUNDS) if session.seconds_left is None else count():
        most = usual * _LONGER_EACH_ROUND**done
        seconds = session.pace(0.9, 2 * one_pass, most)
        if seconds is not None and seconds < _TOO_SHORT * usual:
            revised(session, list(session.best), session.pace(1, BUSIEST), [session.spec.busiest])
            return
        again = partial(try_again, seconds=seconds)
        with pool.meanwhile([again] * pool.size):
            again(session)
        if done % _ROUNDS_PER_REVISION == 1:
            revised(session, list(session.best), session.pace(0.9, one_pass, 2 * most), periods)
        if session.terms.wants_bound and (done + 1) % _ROUNDS_PER_BOUND == 0:
            pool.run(period_bounds(0.3, 3 * most))


def _usual_seconds(session: RolloutSession) -> float:
    """What one period's search needs. Plugins are left out, as asking them takes long."""
    scenario = session.spec.periods[session.spec.busiest].scenario
    seconds = _LEAST_SECONDS + _SECONDS_PER_DEMAND * len(scenario.demands)
    if session.seconds_left is None:
        return seconds
    problem = compile_problem(scenario, Rules(), session.setup.core["route"])
    is_plain = suits_search(problem) and not problem.has_side_rules
    return seconds if is_plain else _LONGER_WITHOUT_MATRIX * seconds
