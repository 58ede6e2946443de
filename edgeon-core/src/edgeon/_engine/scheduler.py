"""One loop gives the next slice of work to the step that lately closed the gap fastest.

Work is counted and not timed, so a run with a time limit takes the same course as one without.
"""

import math
from collections.abc import Callable, Generator, Sequence
from types import GeneratorType
from typing import TypeAlias

import attrs

Slices: TypeAlias = Generator[float | None, None, None]

# A step is credited with closing this share of the gap, spread over all its work so far, so that
# one which gains seldom still gets its turns.
_BENEFIT_OF_DOUBT = 0.01
# A step's rate is that of about this last share of its work.
_MEMORY, _LEAST_WORK = 0.25, 1e5
# A search without a plan goes on for so many times its usual work.
_PERSISTENCE = 4


@attrs.define(eq=False)
class Step:
    """A search that can be left and resumed.

    `slices` does a little work at a time, and yields how much: about 1e8 are a second's worth. It
    yields None while it has to wait for other steps, and ends when it has nothing more to give.
    `first_work` is about what it needs before it can gain anything.
    """

    slices: Slices = attrs.field(validator=attrs.validators.instance_of(GeneratorType))
    first_work: float = 0.0
    _doubt: float = attrs.field(default=_BENEFIT_OF_DOUBT, init=False)
    _work: float = attrs.field(default=0.0, init=False)
    _rate: float = attrs.field(default=0.0, init=False)
    _has_waited: bool = attrs.field(default=False, init=False)
    _is_spent: bool = attrs.field(default=False, init=False)

    @property
    def _has_begun(self) -> bool:
        return self._work > 0 or self._is_spent


@attrs.frozen(kw_only=True)
class Allowance:
    """When a loop ends: after so much work, or when the clock or the goal says so."""

    is_over: Callable[[], bool]
    is_met: Callable[[], bool] = bool
    """Whether not even a first plan is wanted any more."""
    seconds: Callable[[], float]
    """The clock."""
    deadline: float = math.inf
    work: float = math.inf
    report: Callable[[float], object] = bool
    """Is told the share of the work that is done."""

    @property
    def seconds_left(self) -> float:
        return self.deadline - self.seconds()


def schedule(
    steps: Sequence[Step],
    allowance: Allowance,
    gap: Callable[[], float],
    is_owed: Callable[[], bool] = bool,
) -> None:
    """`gap` is infinite without a plan.

    While something `is_owed`, only `is_met` ends the loop, and work is not taken off the allowance.
    """
    began, spent, charged, waiting = allowance.seconds(), 0.0, 0.0, set[Step]()
    while not allowance.is_met() and (is_owed() or not allowance.is_over()):
        before, was_owed = gap(), is_owed()
        left = allowance.work * (_PERSISTENCE if math.isinf(before) else 1) - charged
        if left <= 0 and not was_owed:
            return
        if spent:
            left = min(
                left, allowance.seconds_left * spent / max(allowance.seconds() - began, 1e-9)
            )
        ready = [
            step
            for step in steps
            if not step._is_spent
            and step not in waiting
            and (step._work or step.first_work <= max(left, 0) or math.isinf(before))
        ]
        if not ready:
            return
        step = max(ready, key=_fairness if math.isinf(before) else _promise)
        if (work := next(step.slices, math.inf)) is None:
            waiting.add(step)
            step._has_waited = True
            continue
        waiting.clear()
        step._has_waited = False
        if math.isinf(work):
            step._is_spent = True
            continue
        work = max(work, _LEAST_WORK)
        closed = min(max(1 - gap() / before, 0.0), 1.0) if 0 < before < math.inf else 0.0
        step._rate += (closed - step._rate * work) / (work + _MEMORY * step._work)
        step._work, spent = step._work + work, spent + work
        if gap() < before == math.inf:
            # What the first plan took says nothing of how fast the step can improve it.
            step._work, step._has_waited = _LEAST_WORK, True
        charged += work * (not was_owed)
        allowance.report(charged / allowance.work)


def _fairness(step: Step) -> float:
    return -step._work


def _promise(step: Step) -> float:
    """A step that is new, or has waited for news, may yet close the whole gap."""
    if not step._work or step._has_waited:
        return 1 / max(step.first_work, _LEAST_WORK)
    return step._rate + step._doubt / step._work
