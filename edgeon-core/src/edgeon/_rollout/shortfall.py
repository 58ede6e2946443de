"""When the usual passes find no rollout: the cheapest to build, or why there is none."""

import numpy as np

from edgeon._model.errors import NoPlanError
from edgeon._model.solution import Solution
from edgeon._model.wording import money
from edgeon._rollout.desk import Desk
from edgeon._rollout.funding import funded_states
from edgeon._rollout.joining import joined, needs_of
from edgeon._rollout.passes import year_by_year
from edgeon._rollout.timetable import overspending
from edgeon._rollout.whole import hand_over


def rescue(desk: Desk) -> None:
    """Returns only with a rollout on the desk."""
    brief, desk.stage = desk.brief, "building least"
    plans, proof = [], None
    for period in range(len(brief)):
        seconds = desk.pace(0.5, len(brief) - period + 1)
        plans.append(_least(desk, period, seconds))
        if (proof := _proof(desk, period, plans[-1])) is not None:
            break
    attempts: list[list[Solution | None]] = [[*plans, *[None] * (len(brief) - len(plans))]]
    if len(plans) > 1:
        # Plans made apart may share few sites.
        attempts.append(nested := list(attempts[0]))
        for period in reversed(range(len(plans) - 1)):
            question = desk.questions.least_installed(period, needs_of(desk, nested))
            seconds = desk.pace(0.4, period + 2)
            nested[period] = desk.search(period, question, seconds) or nested[period]
    if proof is None:
        for drafts in reversed(attempts):
            if desk.offer(joined(desk, drafts, desk.pace(0.3, len(brief)))):
                return
        hand_over(desk)
        if not desk.best and not desk.is_hopeless and desk.seconds_left:
            year_by_year(desk, desk.pace(0.8, len(brief)))
    if not desk.best:
        raise _no_rollout(desk, proof, attempts)


def _least(desk: Desk, period: int, seconds: float | None) -> Solution:
    if (plan := desk.search(period, desk.questions.least_installed(period), seconds)) is None:
        assert desk.failure is not None
        error = desk.failure[1]
        raise NoPlanError(f"In period {desk.brief.periods[period].id}: {error}", error.proven)
    return plan


def _proof(desk: Desk, period: int, plan: Solution) -> str | None:
    """What is installed has been paid for, in this period or before."""
    least, brief = plan.objective.bound if plan.objective else None, desk.brief
    if least is None or least <= brief.most_installed[period]:
        return None
    own, granted = brief.periods[period], float(brief.budgets[: period + 1].sum())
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
    desk: Desk, proof: str | None, attempts: list[list[Solution | None]]
) -> NoPlanError:
    brief, ladders, is_proven = desk.brief, desk.ladders, proof is not None or desk.is_hopeless
    lines = [
        "No rollout exists (proven)."
        if is_proven
        else "No rollout was found, though one may exist."
    ]
    overs = []
    for drafts in attempts:
        states = funded_states(brief, ladders, needs_of(desk, drafts), 0, ladders.start, 1.0)
        overs.append(overspending(brief, ladders, ladders.start, states))
    # The nearest attempt fails last, and then by least.
    over = min(overs, key=tuple)
    if proof is not None:
        lines.append(proof)
    if over.any():
        period = brief.periods[first := int(np.flatnonzero(over)[0])]
        excess, budget = (
            money(amount, period.scenario.settings.currency)
            for amount in (over[first], brief.budgets[first])
        )
        lines.append(
            f"In the nearest attempt, period {period.id} is the first to fail: it spends {excess} "
            f"more than its budget of {budget}."
        )
    if over.any() or proof is not None:
        lines.append(
            "Raise that budget or an earlier one, or give demands a penalty so that they wait."
        )
    elif desk.failure is not None:
        period = brief.periods[desk.failure[0]]
        lines.append(
            f"Each period has a plan of its own, but period {period.id} found none on top of "
            "what the earlier ones built."
        )
    if not is_proven:
        lines.append("A longer --time-limit may find one; --explorer milp may settle it.")
    return NoPlanError("\n".join(lines), is_proven)
