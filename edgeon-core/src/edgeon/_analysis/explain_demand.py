"""Why a demand and its backups go where they do."""

from collections import defaultdict
from collections.abc import Iterator

from edgeon._analysis.finished_plan import FinishedPlan
from edgeon._analysis.other_sites import other_sites
from edgeon._model.rows import Demand, Link, Node, Site
from edgeon._model.wording import few
from edgeon._verify.loads import Flow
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
        f"Demand {plan.placed('demand', demand)} needs {1 + demand.backups} × "
        f"({demand.compute:g} compute, {demand.network:g} network{needs}) within "
        f"{scenario.delay_limit(demand):g} ms."
    )
    flows, sent = [flow for flow in plan.verdict.flows if flow.demand.id == demand.id], 0.0
    for flow in sorted(flows, key=lambda flow: flow.delay_ms):
        route = " > ".join(scenario.node[node].name for node in flow.nodes)
        where = f"over {route}" if flow.links else "at its own node"
        copy, sent = "backup" if sent > 1 - 1e-6 else "copy", sent + flow.share
        yield (
            f"{100 * flow.share:.3g}% of a {copy} goes to site {plan.named('site', flow.site.id)}, "
            f"{where}, in {flow.delay_ms:.3g} ms."
        )
    if lack := plan.verdict.metrics.unserved.get(demand.id):
        is_fined = demand.penalty is not None and plan.objective != "coverage"
        fine = f", at a penalty of {plan.money(demand.penalty or 0)} each" * is_fined
        yield f"{lack:.3g} of its copies {'stays' if lack == 1 else 'stay'} unserved{fine}."
    if demand.backups and flows:
        yield from _protection(plan, demand, flows)
    if others := list(other_sites(plan, scenario.demands.index(demand))):
        yield "The other sites near it:"
        yield from others


def _protection(plan: FinishedPlan, demand: Demand, flows: list[Flow]) -> Iterator[str]:
    def named(failures: list[tuple[str, str]]) -> str:
        return few(f"{kind} {plan.named(kind, name)}" for kind, name in failures)

    yield f"Its backups must survive the loss of {_SURVIVES[demand.protection]}."
    excused = [(f.kind, f.id) for f in plan.verdict.unavoidable if demand.id in f.demands]
    if excused:
        yield f"No plan can protect it against the loss of {named(excused)}."
    taken: dict[tuple[str, str], float] = defaultdict(float)
    for flow in flows:
        nodes = [plan.scenario.node[node] for node in flow.nodes]
        rows: list[Site | Link | Node] = [flow.site, *flow.links, *nodes]
        parts = [("link", link.id) for link in flow.links] + [("node", n) for n in flow.nodes[1:]]
        for part in dict.fromkeys([*parts, *(("risk", r) for row in rows for r in row.risks)]):
            taken[part] += flow.share
    if shared := [f for f, n in taken.items() if exceeds(n, demand.backups) and f not in excused]:
        yield f"Its copies share {named(shared)}, which protection={demand.protection} allows."
