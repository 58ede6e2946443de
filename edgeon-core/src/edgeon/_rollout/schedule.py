"""Which pass gets the time."""

from functools import partial
from itertools import count

from edgeon._plugins.rules import Rules
from edgeon._problem.compile import compile_problem
from edgeon._reduction.fit import suits_search
from edgeon._rollout.crew import Crew
from edgeon._rollout.desk import Desk
from edgeon._rollout.passes import BUSIEST, backwards, find_floors, revised, try_again, year_by_year
from edgeon._rollout.shortfall import rescue
from edgeon._rollout.whole import hand_over

# At first a search gets no more than it usually needs, so that a small network has many tries.
_LEAST_SECONDS, _SECONDS_PER_DEMAND, _LONGER_EACH_ROUND = 0.1, 1e-3, 1.15
_LONGER_WITHOUT_MATRIX = 10
# With less than this share of that, a further try is of no use.
_TOO_SHORT = 0.3
_COUNTED_ROUNDS, _ROUNDS_PER_REVISION, _ROUNDS_PER_BOUND = 2, 3, 6


def search_all(desk: Desk, crew: Crew) -> None:
    """Ends by itself, or by `OutOfTime`. Raises NoPlanError unless the desk then has a rollout."""
    periods = range(len(desk.brief))
    usual, one_pass = _usual_seconds(desk), len(periods) + BUSIEST - 1

    def floors(share: float, most: float) -> list[partial[None]]:
        seconds = desk.pace(share * max(crew.size, 1), one_pass, most)
        return [partial(find_floors, seconds=seconds, periods=[t]) for t in periods]

    with crew.meanwhile(floors(0.4, 2 * usual) if desk.terms.wants_bound else []):
        year_by_year(desk, desk.pace(0.15, len(periods), 3 * usual))
        plans = backwards(desk, desk.pace(0.35, one_pass, usual))
        if not desk.best:
            rescue(desk)
    if plans is not None:
        revised(desk, plans, desk.pace(0.6, one_pass, usual), reversed(periods))
    hand_over(desk)
    for done in range(_COUNTED_ROUNDS) if desk.seconds_left is None else count():
        most = usual * _LONGER_EACH_ROUND**done
        seconds = desk.pace(0.9, 2 * one_pass, most)
        if seconds is not None and seconds < _TOO_SHORT * usual:
            revised(desk, list(desk.best), desk.pace(1, BUSIEST), [desk.brief.busiest])
            return
        again = partial(try_again, seconds=seconds)
        with crew.meanwhile([again] * crew.size):
            again(desk)
        if done % _ROUNDS_PER_REVISION == 1:
            revised(desk, list(desk.best), desk.pace(0.9, one_pass, 2 * most), periods)
        if desk.terms.wants_bound and (done + 1) % _ROUNDS_PER_BOUND == 0:
            crew.run(floors(0.3, 3 * most))


def _usual_seconds(desk: Desk) -> float:
    """What one period's search needs. Plugins are left out, as asking them takes long."""
    scenario = desk.brief.periods[desk.brief.busiest].scenario
    seconds = _LEAST_SECONDS + _SECONDS_PER_DEMAND * len(scenario.demands)
    if desk.seconds_left is None:
        return seconds
    problem = compile_problem(scenario, Rules(), desk.setup.core["route"])
    is_plain = suits_search(problem) and not problem.has_side_rules
    return seconds if is_plain else _LONGER_WITHOUT_MATRIX * seconds
