"""From the best plans on the desk to a verified Rollout."""

import math
from functools import partial

import attrs

from edgeon._analysis.headroom.measure import measured
from edgeon._input.document import scenario_hash
from edgeon._input.review.plan import plan_warnings
from edgeon._model.errors import PluginError
from edgeon._model.headroom import Headroom
from edgeon._model.period import Period
from edgeon._model.rollout import PlannedPeriod, Rollout
from edgeon._model.solution import OPTIMAL_GAP, Objective, Run, Solution
from edgeon._model.versions import version_of
from edgeon._model.wording import few
from edgeon._rollout.desk import NO_GAP, Desk
from edgeon._verify.rollout import verify_periods
from edgeon._verify.tracing import remember
from edgeon._verify.verifier import Verdict, verify

_GRACE_SECONDS = 0.5


def verified(desk: Desk, record: Run) -> Rollout:
    brief, rules = desk.brief, desk.setup.rules
    periods, verdicts = [], []
    for period, found in zip(brief.periods, desk.best, strict=True):
        plan = Solution(
            sites=found.sites, assignments=found.assignments, built_links=found.built_links
        )
        verdicts.append(verdict := verify(period.scenario, plan, rules))
        periods.append(_planned(period, plan, verdict, attrs.evolve(record, history=())))
        if not rules.active:
            remember(period.scenario, periods[-1].plan, verdict)
    rollout = Rollout(
        periods=tuple(periods),
        discount_rate=brief.discount_rate,
        upgrade_cost=brief.upgrade_cost,
        total=desk.total,
        bound=desk.bound if math.isfinite(desk.bound) else None,
        year_by_year=desk.year_by_year,
        run=record,
    )
    if not (whole := verify_periods(rollout, verdicts)):
        raise PluginError(
            f"The rollout of explorer {record.explorer!r} breaks a rule, so it is withheld. "
            f"{whole.violations[0]}"
        )
    bound = None if rollout.bound is None else min(rollout.bound, desk.total)
    rollout = attrs.evolve(rollout, periods=whole.periods, bound=bound)
    return attrs.evolve(
        rollout, notes=(*desk.notes, *_caveats(desk, rollout), *_unlimited(periods))
    )


def _planned(period: Period, plan: Solution, verdict: Verdict, record: Run) -> PlannedPeriod:
    scenario = period.scenario
    plan = attrs.evolve(
        plan,
        score=verdict.score,
        objective=Objective(name="cost", value=verdict.metrics.cost),
        metrics=verdict.metrics,
        unavoidable=verdict.unavoidable,
        run=record,
        scenario_hash=scenario_hash(scenario),
        version=version_of(scenario),
        assumptions=scenario.assumptions,
        notes=(f"This is period {period.id} of a rollout, planned for the total of all periods.",),
        warnings=plan_warnings(scenario, plan),
    )
    return PlannedPeriod(id=period.id, scenario=scenario, plan=plan, budget=period.budget)


def _caveats(desk: Desk, rollout: Rollout) -> list[str]:
    asked, gap, ended_by = desk.terms.gap, rollout.gap, rollout.run.ended_by
    if not desk.has_looked_ahead and not desk.is_proven:
        return [f"The search ended ({ended_by}) before it had looked ahead, or found a bound."]
    is_explained = any(note.startswith(NO_GAP) for note in desk.notes)
    if rollout.bound is None and desk.terms.wants_bound and not is_explained:
        return [f"{NO_GAP}: the search ended ({ended_by}) before it had a bound."]
    if asked and gap is not None and gap > asked + OPTIMAL_GAP:
        return [f"A gap of {100 * asked:g}% was asked for and not proven."]
    return []


def _unlimited(periods: list[PlannedPeriod]) -> list[str]:
    """An empty cell or a dash among budgets may well have meant no money."""
    free = [period.id for period in periods if period.budget is None]
    if len(free) in (0, len(periods)):
        return []
    return [
        f"Spending has no limit in {few(free)}. For a period without money, give a budget of 0."
    ]


def with_headroom(desk: Desk, rollout: Rollout, deadline: float) -> Rollout:
    """Each period gets an equal part of the time that is left."""
    clock, periods = desk.clock, list(rollout.periods)

    def left_until(end: float) -> float:
        desk.report("measuring headroom")
        return 0.0 if clock.interrupted else end - clock.seconds()

    try:
        for t, period in enumerate(periods):
            if (left := left_until(deadline)) <= 0 and (
                clock.interrupted or left < -_GRACE_SECONDS
            ):
                # A valid plan serves its own demands, whatever else it could.
                periods[t] = attrs.evolve(period, headroom=Headroom(factor=1.0))
                continue
            seconds_left = partial(left_until, clock.seconds() + left / (len(periods) - t))
            found = measured(period.scenario, period.plan, desk.setup, seconds_left)
            periods[t] = attrs.evolve(period, headroom=found)
    except KeyboardInterrupt:
        clock.interrupted = True
    return attrs.evolve(rollout, periods=tuple(periods))
