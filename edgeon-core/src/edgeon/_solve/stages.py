"""Seek the objective and then, among equally good plans, the cheapest."""

from collections.abc import Callable

import attrs

from edgeon._model.errors import NoPlanError
from edgeon._model.solution import OPTIMAL_GAP, Objective, Solution
from edgeon._solve.aims import tie_break
from edgeon._solve.progress import Progress
from edgeon._solve.run import IN_HAND, SECONDS_TO_VERIFY_A_DEMAND, Request, run

_SHARE_OF_FIRST = {"sites": 0.5, "coverage": 0.75, "delay": 0.8}
_NOT_SOUGHT = "No cheaper plan was sought among the equally good ones."


def in_stages(request: Request) -> Solution:
    if request.objective == "paper":
        return run(request)
    share, limit, aim = _SHARE_OF_FIRST.get(request.objective, 1.0), request.time_limit, request.aim

    def in_its_terms(seen: Progress) -> Progress:
        score, bound = (None if s is None else aim.value(s) for s in (seen.score, seen.bound))
        return attrs.evolve(seen, score=score, bound=bound, fraction=share * seen.fraction)

    first = run(_watched(attrs.evolve(request, time_limit=limit and share * limit), in_its_terms))
    history = tuple((seconds, aim.value(score)) for seconds, score in first.run.history)
    first = attrs.evolve(first, run=attrs.evolve(first.run, time_limit=limit, history=history))
    if first.run.ended_by == "interrupt":
        return first
    try:
        return _cheapest_like(first, request, share)
    except NoPlanError:
        return first
    except KeyboardInterrupt:
        return _ended_by(first, "interrupt")
    except Exception as error:  # Whatever went wrong, the first plan is verified and stands.
        return attrs.evolve(first, notes=(*first.notes, f"{_NOT_SOUGHT} {error}"))


def _ended_by(plan: Solution, ending: str) -> Solution:
    return attrs.evolve(plan, run=attrs.evolve(plan.run, ended_by=ending))


def _losses(plan: Solution) -> tuple[str, ...]:
    """Its notes of workers that were lost."""
    return tuple(note for note in plan.notes if note.endswith(IN_HAND))


def _cheapest_like(first: Solution, request: Request, done: float) -> Solution:
    reached, limit = first.objective, request.time_limit
    if reached is None or (aim := tie_break(request.scenario, request.aim, first)) is None:
        return first
    left = None if limit is None else limit - first.run.seconds
    if left is not None and left <= SECONDS_TO_VERIFY_A_DEMAND * len(request.scenario.demands):
        late = attrs.evolve(first, notes=(*first.notes, f"{_NOT_SOUGHT} The time was up."))
        return _ended_by(late, "time limit")
    setup = request.setup.without_exports()
    rest = attrs.evolve(request, aim=aim, time_limit=left, setup=setup, start=first)
    if _losses(first):
        rest = attrs.evolve(rest, workers=1, scheduler=None)

    def going_on(seen: Progress) -> Progress:
        return attrs.evolve(
            seen,
            score=reached.value,
            bound=reached.bound,
            fraction=done + (1 - done) * seen.fraction,
            seconds=first.run.seconds + seen.seconds,
        )

    second = run(_watched(rest, going_on))
    assert second.objective is not None
    first = attrs.evolve(first, notes=(*first.notes, *_losses(second)))
    endings = second.run.ended_by, first.run.ended_by
    record = attrs.evolve(
        first.run,
        seconds=first.run.seconds + second.run.seconds,
        ended_by=next((end for end in ("interrupt", "time limit") if end in endings), endings[1]),
    )
    objective = attrs.evolve(second.objective, bound=reached.bound)
    if not _is_better(objective, second.metrics.spending, reached, first.metrics.spending):
        return attrs.evolve(first, run=record)
    return attrs.evolve(second, objective=_within(objective), run=record, notes=first.notes)


def _is_better(new: Objective, cost: float, old: Objective, old_cost: float) -> bool:
    loss = (new.value - old.value) * (-1 if old.name == "coverage" else 1)
    if old.name == "sites":
        return loss <= 0  # The second search began with the first plan, and counts penalties too.
    return loss < -1e-9 or (loss <= OPTIMAL_GAP / 4 * abs(old.value) and cost < old_cost)


def _within(objective: Objective) -> Objective:
    """A plan may pass its bound by a rounding error."""
    return attrs.evolve(objective, bound=objective.value) if objective.gap == 0 else objective


def _watched(request: Request, translated: Callable[[Progress], Progress]) -> Request:
    if (observer := request.observer) is None:
        return request

    def watch(seen: Progress) -> None:
        observer(attrs.evolve(translated(seen), objective=request.objective))

    return attrs.evolve(request, observer=watch)
