"""Why a site is open or not."""

from collections.abc import Iterator

from edgeon._analysis.finished_plan import FinishedPlan
from edgeon._analysis.site_in_use import as_home, site_in_use
from edgeon._analysis.what_if import Explanation, Reversal, WhatIf
from edgeon._model.names import sites_named
from edgeon._model.rows import Site
from edgeon._verify.pricing import opening_cost


def explain_site(what_if: WhatIf, name: str) -> Explanation:
    """A node's name stands for its open site or, if it has none, for any of its sizes."""
    plan, is_open = what_if.plan, set(what_if.plan.solution.sites)
    sites = [plan.scenario.sites[i] for i in sites_named(plan.scenario, name)]
    if opened := [site for site in sites if site.id in is_open]:
        sites, lines = opened, list(site_in_use(plan, opened[0]))
    else:
        lines = list(_if_closed(plan, sites))
    reasons = [_why_no_choice(plan, site, bool(opened)) for site in sites]
    if all(reasons):
        return Explanation((*lines, *filter(None, dict.fromkeys(reasons))))
    reversal = _closing(plan, sites[0]) if opened else _opening(plan, name, sites)
    if reversal.lifts_a_pin:
        lines.append("A pin decides that. It is lifted for what follows, and the others hold.")
    elif not opened and all(reasons := [_over_a_limit(plan, site) for site in sites]):
        return Explanation((*lines, reasons[0] or ""))
    return what_if.answer(lines, reversal)


def _if_closed(plan: FinishedPlan, sites: list[Site]) -> Iterator[str]:
    site = sites[0]
    if len(sites) > 1:
        yield f"None of the {len(sites)} sizes at {plan.scenario.node[site.node].name} is open."
    else:
        yield f"Site {plan.placed('site', site)} is not open."
    for other in map(plan.scenario.site.__getitem__, plan.solution.sites):
        name = plan.named("site", other.id) if other.node == site.node else None
        if other.replaces == site.id:
            yield f"It exists, and the plan enlarges it to {name}."
        elif site.replaces == other.id:
            yield f"It would enlarge {name}, for {plan.money(opening_cost(plan.scenario, site))}."
        elif name:
            yield f"Its node holds site {name}, and a node holds only one."
    yield from as_home(plan, site)


def _why_no_choice(plan: FinishedPlan, site: Site, is_open: bool) -> str | None:
    beside = [s for s in plan.scenario.sites if s.node == site.node and s.id != site.id]
    larger = [s.id for s in beside if s.replaces == site.id and s.status != "forbidden"]
    if site.status == "existing" and is_open and larger:
        return f"It exists, and stays unless it is enlarged to {plan.named('site', *larger)}."
    if site.status in ("forbidden", "required") or (site.status == "existing" and is_open):
        fate = "always" if is_open else "never"
        return f"Its status is {site.status}, so it is {fate} open."
    if veto := plan.rules.site_veto(plan.scenario, site):
        return f"It is ruled out: {veto}."
    if any(other.status == "required" for other in beside):
        return "That site is required."
    if any(other.status == "existing" and other.id != site.replaces for other in beside):
        return "A site exists there already, and this one does not name it under `replaces`."
    return None


def _over_a_limit(plan: FinishedPlan, site: Site) -> str | None:
    limits, number = plan.problem.limits, plan.scenario.sites.index(site)
    for limit, name in enumerate(limits.names):
        members, use = limits.terms.row(limit)
        is_open = plan.problem.sites.required[members] | (members == number)
        least, most = use[is_open | (use < 0)].sum(), limits.upper[limit]
        if least > most + 1e-6 * max(1, abs(most)):
            return f"Opening it takes {name} of at least {least:,.10g}, and that is {most:,.10g}."
    return None


def _pinned(plan: FinishedPlan, name: str) -> set[Site]:
    return {plan.scenario.sites[i] for i in sites_named(plan.scenario, name)}


def _closing(plan: FinishedPlan, site: Site) -> Reversal:
    run = plan.solution.run
    out = {site}.union(*(_pinned(plan, name) for name in run.closed))
    opened = tuple(
        name
        for name in run.opened
        if any(s.status != "forbidden" for s in _pinned(plan, name) - out)
    )
    # Without its only enlargement, an existing site must stay.
    closed = tuple(
        name for name in run.closed if all(s.id != site.replaces for s in _pinned(plan, name))
    )
    return Reversal(
        case="without it",
        scenario=plan.scenario,
        opened=opened,
        closed=(*closed, site.id),
        lifts_a_pin=(opened, closed) != (run.opened, run.closed),
    )


def _opening(plan: FinishedPlan, asked: str, sites: list[Site]) -> Reversal:
    run, opened, closed = plan.solution.run, [], []
    for name in run.opened:
        if (own := _pinned(plan, name)).issuperset(sites) or own.pop().node != sites[0].node:
            opened.append(name)
    for name in run.closed:
        own = _pinned(plan, name)
        closed += [name] if own.isdisjoint(sites) else sorted(s.id for s in own.difference(sites))
    return Reversal(
        case="with it" if len(sites) == 1 else "with one",
        scenario=plan.scenario,
        opened=(*opened, asked),
        closed=tuple(closed),
        lifts_a_pin=(tuple(opened), tuple(closed)) != (run.opened, run.closed),
    )
