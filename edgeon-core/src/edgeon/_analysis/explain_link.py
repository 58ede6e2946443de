"""Why a link is built or not."""

from collections.abc import Iterator

import attrs

from edgeon._analysis.finished_plan import FinishedPlan
from edgeon._analysis.what_if import Explanation, Reversal, WhatIf
from edgeon._model.rows import Link
from edgeon._model.wording import amount
from edgeon._verify.violations import exceeds


def explain_link(what_if: WhatIf, link: Link) -> Explanation:
    plan, settings = what_if.plan, what_if.plan.scenario.settings
    title, cost = f"Link {plan.named('link', link.id)}", plan.money(link.fixed_cost)
    if link.status == "forbidden":
        return Explanation((f"{title} is forbidden, so it carries nothing.",))
    if link.status == "existing":
        return Explanation((f"{title} exists, so there is nothing to build.", *_use(plan, link)))
    if is_built := link.id in plan.solution.built_links:
        lines = [f"{title} is built, for {cost}.", *_use(plan, link)]
    else:
        lines = [f"{title} is not built. It would cost {cost}."]
        if exceeds(link.fixed_cost, settings.budget):
            return Explanation((*lines, f"The whole budget is {plan.money(settings.budget or 0)}."))
        if settings.budget is not None:
            settings = attrs.evolve(settings, budget=max(0.0, settings.budget - link.fixed_cost))
    changed = attrs.evolve(link, status="forbidden" if is_built else "existing")
    links = [changed if row is link else row for row in plan.scenario.links]
    reversal = Reversal(
        case="without it" if is_built else "with it",
        scenario=attrs.evolve(plan.scenario, links=links, settings=settings),
        opened=plan.solution.run.opened,
        closed=plan.solution.run.closed,
        built=() if is_built else (link.id,),
    )
    return what_if.answer(lines, reversal)


def _use(plan: FinishedPlan, link: Link) -> Iterator[str]:
    users = (row.demand for row in plan.solution.assignments if link.id in row.links)
    if not (names := plan.named("demand", *dict.fromkeys(users))):
        yield "No route uses it."
        return
    load = max(plan.verdict.loads.links.get((link.id, end), 0.0) for end in (link.a, link.b))
    full = f", {load / link.bandwidth:.0%} of its bandwidth," if link.bandwidth else ""
    yield f"It carries {amount(load)}{full} in its busier direction. It is used by {names}."
    for failure in plan.verdict.unavoidable:
        if (failure.kind, failure.id) == ("link", link.id):
            yield f"No plan can protect {plan.named('demand', *failure.demands)} against its loss."
