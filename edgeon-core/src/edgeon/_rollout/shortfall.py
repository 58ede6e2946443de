"""When the usual passes find no rollout: the cheapest to build, or why there is none."""

from collections.abc import Iterator

import numpy as np

from edgeon._model.errors import NoPlanError
from edgeon._model.solution import Solution
from edgeon._model.wording import counted, few, money
from edgeon._model.years import has_ended, is_to_come
from edgeon._rollout.funding import funded_states
from edgeon._rollout.joining import joined, needs_of
from edgeon._rollout.passes import year_by_year
from edgeon._rollout.session import RolloutSession
from edgeon._rollout.spec import RolloutSpec
from edgeon._rollout.timetable import excess
from edgeon._rollout.whole import hand_over

# Another try needs this share of the time that the last one took.
_LEAST_TRY = 0.25


def rescue(session: RolloutSession) -> None:
    """Returns only with a rollout in hand. Short of a proof, it tries while there is time."""
    while True:
        began = session.seconds_left
        try:
            return _build_least(session)
        except NoPlanError as error:
            left = session.seconds_left
            if error.proven or began is None or left is None or left < _LEAST_TRY * (began - left):
                raise


def _build_least(session: RolloutSession) -> None:
    spec, session.stage = session.spec, "building least"
    plans, proof = [], None
    for period in range(len(spec)):
        seconds = session.pace(0.5, len(spec) - period + 1)
        plans.append(_least(session, period, seconds))
        if (proof := _proof(session, period, plans[-1])) is not None:
            break
    attempts: list[list[Solution | None]] = [[*plans, *[None] * (len(spec) - len(plans))]]
    if len(plans) > 1:
        # Plans made apart may share few sites.
        attempts.append(nested := list(attempts[0]))
        for period in reversed(range(len(plans) - 1)):
            question = session.questions.least_installed(period, needs_of(session, nested))
            seconds = session.pace(0.4, period + 2)
            nested[period] = session.search(period, question, seconds) or nested[period]
    if proof is None:
        for drafts in reversed(attempts):
            if session.offer(joined(session, drafts, session.pace(0.3, len(spec)))):
                return
        hand_over(session)
        if not session.best and not session.is_hopeless and session.seconds_left:
            year_by_year(session, session.pace(0.8, len(spec)))
    if not session.best:
        raise _no_rollout(session, proof, attempts)


def _least(session: RolloutSession, period: int, seconds: float | None) -> Solution:
    if (plan := session.search(period, session.questions.least_installed(period), seconds)) is None:
        assert session.failure is not None
        error, pins = session.failure[1], session.spec.pins
        lines = [f"In period {session.spec.periods[period].id}: {error}"]
        lines += _limits_of_the_year(session.spec, period)
        if pins.opened or pins.closed:
            lines.append("Pins hold in every period, and may keep a site from being enlarged.")
        raise NoPlanError("\n".join(lines), error.proven)
    return plan


def _limits_of_the_year(spec: RolloutSpec, period: int) -> Iterator[str]:
    network, year = spec.network, spec.years[period]
    for words, is_out in ("Not yet there", is_to_come), ("Past their last year", has_ended):
        names = [
            f"{kind} {row.id!r}"
            for kind, rows in (("site", network.sites), ("link", network.links))
            for row in rows
            if (row.status != "forbidden" or row.first_year or row.last_year)
            and is_out(network, row, year)
        ]
        if names:
            yield f"{words} in {year}: {few(names)}."
    if np.isfinite(most := spec.max_new_sites[: period + 1].sum()):
        yield f"Up to then, max_new_sites allows {counted(int(most), 'new site')} in all."


def _proof(session: RolloutSession, period: int, plan: Solution) -> str | None:
    """What is installed has been paid for, in this period or before."""
    least, spec = plan.objective.bound if plan.objective else None, session.spec
    if least is None or least <= spec.most_installed[period]:
        return None
    own, granted = spec.periods[period], float(spec.budgets[: period + 1].sum())
    least_text, granted_text, lack = (
        money(amount, own.scenario.settings.currency)
        for amount in (least, granted, least - granted)
    )
    budgets = "the budgets up to then come to" if period else "its budget is"
    return (
        f"Period {own.id} needs sites and links for at least {least_text}, and {budgets} "
        f"{granted_text}: at least {lack} too little."
    )


def _no_rollout(
    session: RolloutSession, proof: str | None, attempts: list[list[Solution | None]]
) -> NoPlanError:
    spec, assets, is_proven = session.spec, session.assets, proof is not None or session.is_hopeless
    lines = [
        "No rollout exists (proven)."
        if is_proven
        else "No rollout was found, though one may exist."
    ]
    overs = []
    for drafts in attempts:
        states = funded_states(spec, assets, needs_of(session, drafts), 0, assets.start, 1.0)
        overs.append(excess(spec, assets, assets.start, states))
    # The nearest attempt fails last, and then by least.
    over, too_many = min(overs, key=np.ndarray.tolist).T
    if proof is not None:
        lines.append(proof)
    if over.any():
        period = spec.periods[first := int(np.flatnonzero(over)[0])]
        lack, budget = (
            money(amount, period.scenario.settings.currency)
            for amount in (over[first], spec.budgets[first])
        )
        lines.append(
            f"In the nearest attempt, period {period.id} is the first to fail: it spends {lack} "
            f"more than its budget of {budget}."
        )
    if over.any() or proof is not None:
        lines.append(
            "Raise that budget or an earlier one, or give demands a penalty so that they wait."
        )
    elif too_many.any():
        period = spec.periods[first := int(np.flatnonzero(too_many)[0])]
        lines.append(
            f"In the nearest attempt, period {period.id} is the first to fail: it opens or "
            f"enlarges {counted(int(too_many[first]), 'site')} more than its max_new_sites of "
            f"{period.max_new_sites}. Raise that limit or an earlier one."
        )
    elif session.failure is not None:
        period = spec.periods[session.failure[0]]
        lines.append(
            f"Each period has a plan of its own, but period {period.id} found none on top of "
            "what the earlier ones built."
        )
    if not is_proven:
        other = "; --explorer milp may settle it" * (session.setup.explorer_name != "milp")
        lines.append(f"A longer --time-limit may find one{other}.")
    return NoPlanError("\n".join(lines), is_proven)
