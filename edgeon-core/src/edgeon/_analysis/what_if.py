"""Plan again with one choice reversed, and say what that changes."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import attrs

from edgeon._analysis.finished_plan import FinishedPlan, rescored
from edgeon._model.errors import NoPlanError
from edgeon._model.names import with_names
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._model.wording import at_most, counted, in_its_unit, share, signed
from edgeon._solve.outcome import CUT_SHORT
from edgeon._solve.solve import solve
from edgeon._verify.objectives import value_of
from edgeon._verify.verifier import verify

_BEYOND = {
    "paper": "score below {}",
    "cost": "cost less than {}",
    "sites": "have fewer than {}",
    "coverage": "serve more than {}",
    "delay": "have a mean delay by traffic below {}",
}


@attrs.frozen
class Explanation:
    """`alternative` is the best plan found with the choice reversed, if one was."""

    lines: tuple[str, ...]
    alternative: Solution | None = None

    def __str__(self) -> str:
        return "\n".join(self.lines)


@attrs.frozen(kw_only=True)
class Reversal:
    case: str
    """Such as "without it"."""
    scenario: Scenario
    opened: tuple[str, ...]
    closed: tuple[str, ...]
    built: tuple[str, ...] = ()
    """Candidate links that `scenario` has as existing ones."""
    lifts_a_pin: bool = False


@attrs.frozen
class WhatIf:
    plan: FinishedPlan
    search: Mapping[str, Any]
    """Arguments of `solve`."""

    def answer(self, lines: Iterable[str], reversal: Reversal) -> Explanation:
        plan, case, goal = self.plan, reversal.case, self.plan.solution.objective
        try:
            found = solve(
                reversal.scenario,
                objective=f"{plan.objective}:{(goal and goal.column) or ''}",
                open=reversal.opened,
                close=reversal.closed,
                start=plan.solution,
                **self.search,
            )
        except NoPlanError as error:
            return Explanation((*lines, f"{case.capitalize()}: {error}"))
        whole = attrs.evolve(found, built_links=(*found.built_links, *reversal.built))
        if isinstance(other := rescored(plan.scenario, whole, plan.rules), str):
            saving = plan.money(plan.solution.metrics.spending - found.metrics.spending)
            lost = f"The best plan found {case} saves {saving}, but gives up protection. "
            lost += with_names(plan.scenario, other)
            return Explanation((*lines, lost))
        return Explanation((*lines, *self._comparison(found, other, reversal)), other)

    def _comparison(self, found: Solution, other: Solution, reversal: Reversal) -> Iterator[str]:
        plan, given = self.plan, self.plan.solution
        now = verify(plan.scenario, attrs.evolve(given, score=None), plan.rules)
        value, new = now.score, _value(other)
        if goal := given.objective:
            value = value_of(goal.name, goal.column, plan.scenario, now.metrics, now.flows)
        spent, before = other.metrics.spending, now.metrics
        figures = [
            f"costs {plan.money(spent)} ({signed(spent - before.spending)})",
            f"has {counted(len(other.sites), 'site')} ({len(other.sites) - len(given.sites):+})",
        ]
        if plan.objective == "coverage":
            figures.append(f"serves {share(new)} ({100 * (new - value):+.3g} points)")
        elif other.metrics.unserved or before.unserved:
            fines = other.metrics.costs.penalties
            figures.append(
                f"serves {share(other.metrics.coverage)} of the traffic with penalties of "
                f"{plan.money(fines)} ({signed(fines - before.costs.penalties)})"
            )
        if (moves := other.metrics.costs.moves) or before.costs.moves:
            figures.append(
                f"pays {plan.money(moves)} for moves ({signed(moves - before.costs.moves)})"
            )
        if plan.objective == "paper":
            figures.append(f"scores {new:.6g} ({new - value:+.4g})")
        elif plan.objective == "delay":
            figures.append(f"has a mean delay by traffic of {new:.4g} ms ({new - value:+.3g})")
        is_best = found.objective.is_optimal if found.objective else found.status == "optimal"
        yield (
            f"The best plan{'' if is_best else ' found'} {reversal.case} "
            f"{', '.join(figures[:-1])} and {figures[-1]}."
        )
        yield from _works(plan, other)
        ways = (way for row in other.assignments for way in (row, row.standby) if way)
        if unused := set(reversal.built).difference(*(way.links for way in ways)):
            yield f"Even once built, {plan.named('link', *unused)} carries nothing."
        is_tie = plan.objective not in ("paper", "cost") and abs(new - value) <= 1e-6 * abs(value)
        if is_tie and spent < before.spending - 1e-6 * abs(spent):
            yield "It meets the objective as well as the given plan, and for less money."
        bound = (found.objective or found).bound
        # A link that the search took as given is paid for in `other`.
        bound = None if bound is None else bound + new - _value(found)
        yield from self._judgement(value, new, bound, reversal, CUT_SHORT in found.notes)

    def _judgement(
        self, given: float, new: float, bound: float | None, reversal: Reversal, was_short: bool
    ) -> Iterator[str]:
        name, case = self.plan.objective, reversal.case
        sign, slack = -1 if name == "coverage" else 1, 1e-6 * abs(given)
        if sign * (new - given) < -slack:
            yield (
                "That beats the given plan: the difference is the price of the pin."
                if reversal.lifts_a_pin
                else "That beats the given plan, which a longer search would therefore improve."
            )
        elif bound is not None and sign * (bound - given) > slack:
            currency = self.plan.scenario.settings.currency
            limit = at_most(bound) if sign < 0 else in_its_unit(name, bound, currency)
            fines = " with penalties" * (name == "cost" and self._has_penalties())
            beyond = _BEYOND[name].format(limit) + fines
            yield f"No plan {case} can {beyond}, so the choice is proven right."
            return
        if was_short:
            yield f"The time limit cut that search short, so a better plan {case} may well exist."

    def _has_penalties(self) -> bool:
        return any(demand.penalty for demand in self.plan.scenario.demands)


def _value(plan: Solution) -> float:
    return plan.objective.value if plan.objective else plan.score or 0.0


def _works(plan: FinishedPlan, other: Solution) -> Iterator[str]:
    given = plan.solution
    for verb, kind, one, rest in (
        ("opens", "site", other.sites, given.sites),
        ("closes", "site", given.sites, other.sites),
        ("builds", "link", other.built_links, given.built_links),
        ("does not build", "link", given.built_links, other.built_links),
    ):
        if changed := sorted(set(one) - set(rest)):
            yield f"It {verb} {plan.named(kind, *changed)}."
