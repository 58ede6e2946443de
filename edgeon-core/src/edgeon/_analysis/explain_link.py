"""Why a link is built or not."""

from collections.abc import Iterator

import attrs

from edgeon._analysis.fills import case_in_words, ceiling_in_words, fill_in_words, fills_along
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
    scenario, loads, flows = plan.scenario, plan.verdict.loads, plan.verdict.flows
    standbys = [flow.standby for flow in flows if flow.standby and link in flow.standby.links]
    users, waiting = (
        plan.named("demand", *dict.fromkeys(way.demand.id for way in ways if link in way.links))
        for ways in (flows, standbys)
    )
    if users:
        busier = loads.fuller_way(link)
        load, when = loads.peak(busier), case_in_words(scenario, loads.busy_hours.get(busier))
        full = f", {load / link.bandwidth:.0%} of its bandwidth," if link.bandwidth else ""
        yield (
            f"It carries {amount(load)}{full} in its busier direction{when}. It is used by {users}."
        )
        if link.bandwidth:
            yield from ceiling_in_words(scenario, link)
    elif not waiting:
        yield "No route uses it."
    if waiting:
        yield f"The standbys of {waiting} are routed over it."
        along = fills_along(scenario, flows, standbys)
        own = [f for f in along if f.failure and f.capacity[:2] == ("link", link.id)]
        if own:
            worst = max(own, key=lambda fill: fill.load)
            yield f"With them it carries up to {fill_in_words(scenario, worst)}."
    for failure in plan.verdict.unavoidable:
        if (failure.kind, failure.id) == ("link", link.id):
            yield f"No plan can protect {plan.named('demand', *failure.demands)} against its loss."
