"""From the best plans of a session to a verified Rollout."""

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
from edgeon._rollout.session import NO_GAP, RolloutSession
from edgeon._verify.rollout import verify_periods
from edgeon._verify.tracing import remember
from edgeon._verify.verifier import Verdict, verify

_GRACE_SECONDS = 0.5


def verified(session: RolloutSession, record: Run) -> Rollout:
    spec, rules = session.spec, session.setup.rules
    periods, verdicts = [], []
    for t, found in enumerate(session.best):
        scenario = spec.scenario_near(t, session.best[t - 1] if t else None, found)
        period = attrs.evolve(spec.periods[t], scenario=scenario)
        plan = Solution(
            sites=found.sites, assignments=found.assignments, built_links=found.built_links
        )
        verdicts.append(verdict := verify(period.scenario, plan, rules))
        periods.append(_planned(period, plan, verdict, attrs.evolve(record, history=())))
        if not rules.active:
            remember(period.scenario, periods[-1].plan, verdict)
    rollout = Rollout(
        periods=tuple(periods),
        discount_rate=spec.discount_rate,
        upgrade_cost=spec.upgrade_cost,
        total=session.total,
        bound=session.bound if math.isfinite(session.bound) else None,
        year_by_year=session.year_by_year,
        run=record,
    )
    if not (whole := verify_periods(rollout, verdicts)):
        raise PluginError(
            f"The rollout of explorer {record.explorer!r} breaks a rule, so it is withheld. "
            f"{whole.violations[0]}"
        )
    bound = None if rollout.bound is None else min(rollout.bound, session.total)
    rollout = attrs.evolve(rollout, periods=whole.periods, bound=bound)
    return attrs.evolve(
        rollout, notes=(*session.notes, *_caveats(session, rollout), *_unlimited(periods))
    )


def _planned(period: Period, plan: Solution, verdict: Verdict, record: Run) -> PlannedPeriod:
    scenario = period.scenario
    plan = attrs.evolve(
        plan,
        score=verdict.score,
        objective=Objective(name="cost", value=verdict.metrics.cost),
        metrics=verdict.metrics,
        unavoidable=verdict.unavoidable,
        spare=verdict.spare,
        busy_hours=verdict.busy_hours,
        run=record,
        scenario_hash=scenario_hash(scenario),
        version=version_of(scenario),
        assumptions=scenario.assumptions,
        notes=(f"This is period {period.id} of a rollout, planned for the total of all periods.",),
        warnings=plan_warnings(scenario, plan),
    )
    return PlannedPeriod(**attrs.asdict(period, recurse=False), plan=plan)


def _caveats(session: RolloutSession, rollout: Rollout) -> list[str]:
    asked, gap, ended_by = session.terms.gap, rollout.gap, rollout.run.ended_by
    if not session.has_looked_ahead and not session.is_proven:
        return [f"The search ended ({ended_by}) before it had looked ahead, or found a bound."]
    is_explained = any(note.startswith(NO_GAP) for note in session.notes)
    if rollout.bound is None and session.terms.wants_bound and not is_explained:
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


def with_headroom(session: RolloutSession, rollout: Rollout, deadline: float) -> Rollout:
    """Each period gets an equal part of the time that is left."""
    clock, periods = session.clock, list(rollout.periods)

    def left_until(end: float) -> float:
        session.report("measuring headroom")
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
            found = measured(period.scenario, period.plan, session.setup, seconds_left)
            periods[t] = attrs.evolve(period, headroom=found)
    except KeyboardInterrupt:
        clock.interrupted = True
    return attrs.evolve(rollout, periods=tuple(periods))
