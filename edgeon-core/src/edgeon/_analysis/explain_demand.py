"""Why a demand and its backups go where they do."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf

from edgeon._analysis.fills import capacity_in_words, case_in_words, fill_in_words, fills_along
from edgeon._analysis.finished_plan import FinishedPlan
from edgeon._analysis.other_sites import other_sites
from edgeon._model.rows import Demand
from edgeon._model.wording import few
from edgeon._verify.failover import taking_out
from edgeon._verify.hours import peaks
from edgeon._verify.loads import Flow
from edgeon._verify.pricing import moved
from edgeon._verify.protection import Failure, touching
from edgeon._verify.violations import exceeds

_SURVIVES = {
    "site": "a site, or a risk of one",
    "link": "a site, a link or a risk",
    "node": "a site, a link, a node or a risk",
}


def explain_demand(plan: FinishedPlan, demand: Demand) -> Iterator[str]:
    scenario = plan.scenario
    needs = "".join(f", {need:g} {name}" for name, need in demand.resources.items())
    yield (
        f"Demand {plan.placed('demand', demand)} needs "
        f"{1 if demand.has_standby else 1 + demand.backups} × "
        f"({demand.compute:g} compute, {demand.network:g} network{needs}) within "
        f"{scenario.delay_limit(demand):g} ms{', and a standby' * demand.has_standby}."
    )
    if demand.profile is not None:
        (peak,) = peaks(scenario, [{demand.profile: 1.0}])
        yield (
            f"Its profile multiplies that by up to {peak.load:.3g}"
            f"{case_in_words(scenario, peak.hour)}, and by {scenario.mean_factor(demand):.3g} "
            "on average."
        )
    flows, sent = [flow for flow in plan.verdict.flows if flow.demand.id == demand.id], 0.0
    for flow in sorted(flows, key=lambda flow: flow.delay_ms):
        copy, sent = "backup" if sent > 1 - 1e-6 else "copy", sent + flow.share
        yield f"{100 * flow.share:.3g}% of a {copy} goes to {_way(plan, flow)}."
        if flow.standby:
            yield from _standby(plan, flow, flow.standby)
    if demand.home is not None:
        yield _home(plan, demand, demand.home)
    if lack := plan.verdict.metrics.unserved.get(demand.id):
        is_fined = demand.penalty is not None and plan.objective != "coverage"
        fine = f", at a penalty of {plan.money(demand.penalty or 0)} each" * is_fined
        yield f"{lack:.3g} of its copies {'stays' if lack == 1 else 'stay'} unserved{fine}."
    if demand.backups and flows:
        yield from _protection(plan, demand, flows)
    if others := list(other_sites(plan, scenario.demands.index(demand))):
        yield "The other sites near it:"
        yield from others


def _way(plan: FinishedPlan, flow: Flow) -> str:
    route = " > ".join(plan.scenario.node[node].name for node in flow.nodes)
    where = f"over {route}" if flow.links else "at its own node"
    return f"site {plan.named('site', flow.site.id)}, {where}, in {flow.delay_ms:.3g} ms"


def _standby(plan: FinishedPlan, flow: Flow, standby: Flow) -> Iterator[str]:
    yield f"Its standby is {_way(plan, standby)}. That takes no capacity until it is needed."
    covered = taking_out(plan.scenario, flow) - taking_out(plan.scenario, standby)
    along = fills_along(plan.scenario, plan.verdict.flows, [standby])
    if needed := [fill for fill in along if fill.failure in covered and fill.limit]:
        worst = max(needed, key=lambda fill: fill.load / fill.limit)
        what = capacity_in_words(plan.scenario, worst.capacity)
        load = fill_in_words(plan.scenario, worst)
        yield f"There is room for it: the {what} is fullest, with {load}."


def _home(plan: FinishedPlan, demand: Demand, home: str) -> str:
    price, part = plan.scenario.move_cost(demand), moved(plan.scenario, plan.verdict.loads, demand)
    title = f"Its home is {plan.named('node', home)}"
    if not exceeds(part, 0):
        return f"{title}, and it stays there." + f" A move would cost {plan.money(price)}." * bool(
            price
        )
    is_open = any(plan.scenario.site[site].node == home for site in plan.solution.sites)
    closed = ", where no site is open" * (not is_open)
    return f"{title}{closed}. {100 * part:.3g}% of it moves away, for {plan.money(price * part)}."


def _protection(plan: FinishedPlan, demand: Demand, flows: list[Flow]) -> Iterator[str]:
    def named(failures: list[Failure]) -> str:
        return few(f"{kind} {plan.named(kind, name)}" for kind, name in failures)

    yield f"Its backups must survive the loss of {_SURVIVES[demand.protection]}."
    if demand.has_standby:
        yield "A standby costs nothing, so any will do that survives those and has room."
    excused = [(f.kind, f.id) for f in plan.verdict.unavoidable if demand.id in f.demands]
    if excused:
        yield f"No plan can protect it against the loss of {named(excused)}."
    taken: dict[Failure, float] = defaultdict(float)
    for flow in flows:
        hit = touching(plan.scenario, flow, "node")
        if flow.standby:
            taken |= dict.fromkeys(
                filter(touching(plan.scenario, flow.standby, "node").count, hit), inf
            )
        else:
            for failure in hit:
                taken[failure] += flow.share
    taken.pop(("node", demand.node), None)
    if shared := [f for f, n in taken.items() if exceeds(n, demand.backups) and f not in excused]:
        who = "It and its standby" if demand.has_standby else "Its copies"
        yield f"{who} share {named(shared)}, which protection={demand.protection} allows."
