"""Say why a run has no plan."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from edgeon._model.errors import EdgeonError, InputError, NoPlanError
from edgeon._placement.kernels.room import LEAST_SHARE
from edgeon._placement.placement import Placement
from edgeon._plugins.honouring import willing_explorers
from edgeon._problem.prepare import Prepared
from edgeon._problem.problem import Ints
from edgeon._solve.near_miss import short_demands
from edgeon._solve.proofs import too_spread_out
from edgeon._solve.scouting import is_short_sighted
from edgeon._solve.session import Session

_REASONS_SHOWN = 6


def refuse_if_proven(reasons: Iterable[str]) -> None:
    if text := _listed(reasons):
        raise NoPlanError(f"No plan exists (proven).\n{text}", proven=True)


def cannot_cope(session: Session) -> bool:
    """Whether the explorer made only plans of its own, and none that obeys version 2."""
    return session.incumbent.refused > 0 and not session.workshop.placement.state.best.version


def no_plan_found(session: Session, prepared: Prepared) -> EdgeonError:
    """Describe the attempt that came nearest."""
    if cannot_cope(session):
        return InputError(
            f"The explorer {session.setup.explorer_name!r} cannot cope with this scenario: its "
            "plans ignore protection, links to build, resources, limits on load or sites that "
            "replace others. Leave out --explorer."
        )
    placement, full = session.workshop.placement, prepared.full
    state = placement.state
    reasons: list[str] = []
    if state.best.version:
        short = short_demands(session)
        if full.limits.names:
            refuse_if_proven(too_spread_out(session.scenario, full, short))
        reasons += (_why_short(placement, demand) for demand in short[: _REASONS_SHOWN + 1])
        reasons += _broken_limits(placement)
        if placement.is_complete and session.incumbent.is_judged:
            reasons += session.incumbent.judge(placement.plan())[1]
    if session.finisher.failures and not reasons:
        what = "hold in every hour" if full.standbys is None else "leave room for every standby"
        reasons.append(f"All demands were served, but not in a way that would {what}.")
    if session.goal.is_hopeless(session.incumbent):
        loads = (
            name for name, at in zip(full.loads.names, full.loads.owner, strict=True) if at < 0
        )
        names = ", ".join(islice(chain(loads, full.limits.names), 4))
        limits = f" with {names}" * bool(names)
        proof = (
            f"Even fractions of sites cannot hold all demands within their delay limits{limits}. "
            "Raise a limit, add or enlarge sites, or give demands a penalty."
        )
        refuse_if_proven([proof, *reasons])
    setup = session.setup
    can_settle = setup.explorer_name != "milp" and "milp" in willing_explorers(
        setup.registry, setup.rules
    )
    remedies = [
        f"A longer --time-limit may find one{'; --explorer milp may settle it' * can_settle}."
    ]
    if prepared.searched is not full:
        remedies.append("Rural co-location restricts the search: try without it.")
    if is_short_sighted(full).any():
        names = ", ".join(repr(plugin.name) for plugin in setup.rules.active)
        remedies.append(
            f"The search stopped short of asking {names} about the farther sites, so it could not "
            "use them. Forbidding the sites that are out of the question shortens that."
        )
    nearest = f" In the nearest attempt:\n{_listed(reasons)}" if reasons else ""
    return NoPlanError(f"No plan was found, though one may exist.{nearest}\n{' '.join(remedies)}")


def _listed(reasons: Iterable[str]) -> str:
    shown = list(islice(reasons, _REASONS_SHOWN + 1))
    if len(shown) > _REASONS_SHOWN:
        shown[-1] = "There are more."
    return "\n".join(f"- {reason}" for reason in shown)


def _why_short(placement: Placement, demand: int) -> str:
    scenario, state = placement.scenario, placement.state
    row = scenario.demands[demand]
    causes = dict.fromkeys(
        chain(_failures_against(placement, demand), _obstacles(placement, demand))
    )
    return (
        f"Demand {row.id!r} lacks {state.demands.missing[demand]:.4g} of its {1 + row.backups} "
        f"× ({row.compute:g} compute, {row.network:g} network) within "
        f"{scenario.delay_limit(row):g} ms: {'; '.join(islice(causes, 4)) or 'no route has room'}. "
        "Raise one of these limits, or give it a penalty."
    )


def _obstacles(placement: Placement, demand: int) -> Iterator[str]:
    scenario, problem, state = placement.scenario, placement.problem, placement.state
    share = 2 * LEAST_SHARE if problem.split else 1.0
    compute, traffic = share * state.demands.compute[demand], share * state.demands.network[demand]
    routes = placement.routes([demand])
    for i, site in enumerate(routes.site.tolist()):
        row, arcs = scenario.sites[site], routes.arcs[routes.start[i] : routes.start[i + 1]]
        if not placement.is_open(site):
            yield from _ceilings_against(placement, site)
        elif (np.array(placement.room(site)) < (compute, traffic)).any():
            yield f"site {row.id!r} is full at {row.compute_capacity:g}/{row.network_capacity:g}"
            continue
        yield from _loads_against(placement, demand, site, min(1.0, placement.missing(demand)))
        yield from _links_against(placement, arcs // 2)
        for arc in arcs[state.network.bandwidth_left[arcs] < traffic][:1]:
            yield f"link {scenario.links[arc // 2].id!r} is full at {problem.arcs.bandwidth[arc]:g}"
        passed = problem.arcs.tail[arcs[1:]]
        for node in passed[state.network.transit_left[passed] < traffic][:1]:
            most = problem.nodes.transit[node]
            yield f"node {scenario.nodes[node].id!r} forwards its full {most:g}"


def _ceilings_against(placement: Placement, site: int) -> Iterator[str]:
    limits = placement.state.limits
    for i in range(limits.start[site], limits.start[site + 1]):
        limit = limits.limit[i]
        if limits.total[limit] + limits.coefficient[i] > limits.upper[limit]:
            stated = placement.problem.limits
            yield f"{stated.names[limit]} of {stated.upper[limit]:,.10g} allows no further site"


def _loads_against(placement: Placement, demand: int, site: int, share: float) -> Iterator[str]:
    loads, stated = placement.state.loads, placement.problem.loads
    for i in range(loads.start[site], loads.start[site + 1]):
        need = share * loads.weight[i] * loads.amount[loads.first_amount[i] + demand]
        if (
            need + loads.when_open[i] * (not placement.is_open(site))
            > loads.left[limit := loads.limit[i]]
        ):
            yield f"{stated.names[limit]} allows no more than {stated.upper[limit]:,.10g}"


def _links_against(placement: Placement, links: Ints) -> Iterator[str]:
    candidates, limits = placement.state.candidates, placement.state.limits
    for link in links.tolist() if candidates.count and candidates.budget >= 0 else ():
        at, left = candidates.of_link[link], (limits.upper - limits.total)[candidates.budget]
        if at >= 0 and not candidates.users[at] and candidates.outlay[at] > left:
            yield f"the budget cannot pay for link {placement.scenario.links[link].id!r}"


def _failures_against(placement: Placement, demand: int) -> Iterator[str]:
    problem, row = placement.problem, placement.scenario.demands[demand]
    is_protected = problem.protection is not None and problem.protection.level[demand] >= 0
    if is_protected and placement.missing(demand) <= 1:
        yield f"its last copy must share no failure with the others (protection {row.protection!r})"


def _broken_limits(placement: Placement) -> Iterator[str]:
    limits, stated = placement.state.limits, placement.problem.limits
    for limit in limits.broken.items[: limits.broken.count]:
        total, lower, upper = limits.total[limit], stated.lower[limit], stated.upper[limit]
        wanted = f"at least {lower:,.10g}" if total < lower else f"at most {upper:,.10g}"
        yield f"{stated.names[limit]} is {total:,.10g} and must be {wanted}."
