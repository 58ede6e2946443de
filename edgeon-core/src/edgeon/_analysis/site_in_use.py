"""What an open site does in a plan."""

from collections.abc import Iterator
from itertools import islice

from edgeon._analysis.fills import case_in_words, ceiling_in_words
from edgeon._analysis.finished_plan import FinishedPlan
from edgeon._model.rows import Site
from edgeon._model.wording import amount, counted
from edgeon._problem.reach import Hosts
from edgeon._verify.loads import Capacity
from edgeon._verify.pricing import moved, opening_cost
from edgeon._verify.violations import exceeds, with_standbys


def site_in_use(plan: FinishedPlan, site: Site) -> Iterator[str]:
    scenario, loads = plan.scenario, plan.verdict.loads
    served = (row.id for row in scenario.demands if site.id in loads.copies.get(row.id, ()))
    names = plan.named("demand", *served) or "no demand"
    title = f"Site {plan.placed('site', site)}"
    fullest, usage = loads.fullest(site)
    yield f"{title} is open and {usage:.0%} used. It serves {names}."
    if usage:
        when = case_in_words(scenario, loads.busy_hours.get(fullest))
        size = amount(fullest.size(scenario) or 0.0)
        yield f"Its {fullest.resource} is fullest: {amount(loads.peak(fullest))} of {size}{when}."
    yield from ceiling_in_words(scenario, site)
    yield from _standing_by(plan, site)
    yield from as_home(plan, site)
    if site.replaces is not None:
        old = scenario.site[site.replaces]
        yield (
            f"It enlarges {plan.named('site', old.id)} from {old.compute_capacity:,g} to "
            f"{site.compute_capacity:,g} compute and from {old.network_capacity:,g} to "
            f"{site.network_capacity:,g} network, for {plan.money(opening_cost(scenario, site))}."
        )
    for resource, offered in site.resources.items():
        own = Capacity("resource", site.id, resource)
        when = case_in_words(scenario, loads.busy_hours.get(own))
        yield f"It uses {loads.peak(own):.4g} of its {offered:g} {resource}{when}."
    for limit, (total, hour) in plan.load_limits:
        if site.id in limit.sites or site.id in limit.when_open:
            stand = f"{total:,.6g} of {limit.at_most:,.6g}{case_in_words(scenario, hour)}"
            yield f"It counts towards {limit.name}, at {stand}."
    yield from _alternatives(plan, site)


def _standing_by(plan: FinishedPlan, site: Site) -> Iterator[str]:
    waiting = (f.demand.id for f in plan.verdict.flows if f.standby and f.standby.site is site)
    if not (names := plan.named("demand", *dict.fromkeys(waiting))):
        return
    yield f"It is the standby of {names}."
    spares = [spare for spare in plan.verdict.spare if spare.site == site.id]
    for spare in spares:
        case = case_in_words(plan.scenario, spare.hour, (spare.kind, spare.id))
        kept = f"{amount(spare.amount)} {spare.resource}"
        yield f"Above its own peak it keeps {kept} spare, which it needs{case}."
    if not spares:
        yield "No failure takes it above its own peak."


def as_home(plan: FinishedPlan, site: Site) -> Iterator[str]:
    scenario = plan.scenario
    if not (own := [demand for demand in scenario.demands if demand.home == site.node]):
        return
    away = {demand: moved(scenario, plan.verdict.loads, demand) for demand in own}
    yield f"Its node is the home of {counted(len(own), 'demand')}."
    if names := plan.named("demand", *(d.id for d, part in away.items() if exceeds(part, 0))):
        cost = sum(scenario.move_cost(demand) * part for demand, part in away.items())
        yield f"The plan moves {names} away, for {plan.money(cost)}."


def _alternatives(plan: FinishedPlan, site: Site) -> Iterator[str]:
    scenario, demands = plan.scenario, plan.problem.demands
    users = {way.demand.id for way in with_standbys(plan.verdict.flows) if way.site is site}
    served = [number for number, row in enumerate(scenario.demands) if row.id in users]
    hosts, own, captive = Hosts(plan.problem), [scenario.sites.index(site)], []
    for demand in served:
        others = (
            s for s, _ in hosts.nearest_first(demand, demands.delay_limit[demand]) if s != own
        )
        if len(list(islice(others, copies := 1 + scenario.demands[demand].backups))) < copies:
            captive.append(scenario.demands[demand].id)
    if captive:
        names = plan.named("demand", *captive)
        yield f"These have no alternative within their delay limits: {names}."
    elif served:
        yield "Each of them has other sites or sizes within its delay limit."
