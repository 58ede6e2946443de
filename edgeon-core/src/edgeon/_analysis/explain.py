"""`edgeon.explain`, and why a site is open or not."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from difflib import get_close_matches
from itertools import islice
from typing import Any, TypeVar

import attrs

from edgeon._analysis.explain_demand import explain_demand
from edgeon._analysis.finished_plan import FinishedPlan
from edgeon._model.errors import InputError, NoPlanError
from edgeon._model.protocols import ScenarioLike, SolutionLike
from edgeon._model.rows import Site
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._plugins.limits import SiteLimit
from edgeon._plugins.markers import hookimpl
from edgeon._problem.reach import Hosts
from edgeon._solve.outcome import CUT_SHORT
from edgeon._solve.progress import Progress
from edgeon._solve.solve import solve
from edgeon._verify.verifier import verify

_Row = TypeVar("_Row")
_NAMES_SHOWN = 8


@attrs.frozen
class Explanation:
    """`alternative` is the best plan found with the site's fate reversed, if one was."""

    lines: tuple[str, ...]
    alternative: Solution | None = None

    def __str__(self) -> str:
        return "\n".join(self.lines)


class WhatIf:
    """A rule, since a change of the site's status would change the scale of the score."""

    def __init__(self, site: Site, must_open: bool) -> None:
        self._site, self._must_open = site, must_open

    @hookimpl
    def edgeon_allow_site(self, site: Site) -> str | None:
        is_rival = site.node == self._site.node and site.id != self._site.id
        is_out = is_rival if self._must_open else site.id == self._site.id
        return "left out for this explanation" if is_out else None

    @hookimpl
    def edgeon_site_limits(self) -> list[SiteLimit]:
        limit = SiteLimit(f"opening {self._site.id!r}", {self._site.id: 1}, at_least=1)
        return [limit] if self._must_open else []


def explain(
    scenario: ScenarioLike,
    solution: SolutionLike,
    *,
    site: str | None = None,
    demand: str | None = None,
    plugins: Iterable[object] = (),
    params: Mapping[str, Any] | None = None,
    explorer: str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    observer: Callable[[Progress], None] | None = None,
) -> Explanation:
    """Say why a site is open or not, or why a demand goes where it does.

    For a site, `explorer` plans again with the opposite choice, starting from `solution`.
    """
    if (site is None) == (demand is None):
        raise InputError("Name either a site (--site ID) or a demand (--demand ID).")
    plugins = list(plugins)
    plan = FinishedPlan.of(scenario, solution, plugins, params)
    if demand is not None:
        return Explanation(
            tuple(explain_demand(plan, _find("demand", demand, plan.scenario.demand)))
        )
    row = _find("site", site or "", plan.scenario.site)
    is_open = row.id in plan.solution.sites
    lines = list(_if_open(plan, row) if is_open else _if_closed(plan, row))
    if reason := _why_no_choice(plan, row):
        return Explanation((*lines, reason))
    settled = {
        f"{p.name}.{key}": value for p in plan.rules.active for key, value in p.parameters.items()
    }
    case = "without it" if is_open else "with it"
    try:
        other = solve(
            plan.scenario,
            explorer=explorer,
            seed=seed,
            time_limit=time_limit,
            params=settled | dict(params or {}),
            plugins=[*plugins, WhatIf(row, must_open=not is_open)],
            start=plan.solution,
            observer=observer,
        )
    except NoPlanError as error:
        reason = str(error).replace(" (plugin what-if)", "")
        return Explanation((*lines, f"{case.capitalize()}: {reason}"))
    run = attrs.evolve(other.run, plugins=plan.rules.active)
    alternative = attrs.evolve(other, bound=None, status="feasible", run=run)
    return Explanation((*lines, *_comparison(plan, other, case)), alternative)


def _find(what: str, name: str, rows: Mapping[str, _Row]) -> _Row:
    if name not in rows:
        near = ", ".join(map(repr, get_close_matches(name, rows, n=3, cutoff=0.4)))
        raise InputError(
            f"The scenario has no {what} {name!r}." + f" Nearest: {near}." * bool(near)
        )
    return rows[name]


def _few(names: Iterable[str]) -> str:
    listed = list(names)
    more = f" and {len(listed) - _NAMES_SHOWN} more" if len(listed) > _NAMES_SHOWN else ""
    return ", ".join(map(repr, listed[:_NAMES_SHOWN])) + more


def _title(scenario: Scenario, site: Site) -> str:
    return f"Site {site.id!r} at {scenario.node[site.node].name}"


def _if_open(plan: FinishedPlan, site: Site) -> Iterator[str]:
    scenario, loads, demands = plan.scenario, plan.verdict.loads, plan.problem.demands
    served = [
        d for d, row in enumerate(scenario.demands) if site.id in loads.copies.get(row.id, ())
    ]
    names = _few(scenario.demands[d].id for d in served) or "no demand"
    yield f"{_title(scenario, site)} is open and {loads.usage(site):.0%} used. It serves {names}."
    hosts, own, captive = Hosts(plan.problem), [scenario.sites.index(site)], []
    for demand in served:
        others = (
            s for s, _ in hosts.nearest_first(demand, demands.delay_limit[demand]) if s != own
        )
        if len(list(islice(others, copies := int(demands.copies[demand])))) < copies:
            captive.append(scenario.demands[demand].id)
    if captive:
        yield f"These have no alternative within their delay limits: {_few(captive)}."
    elif served:
        yield "Each of them has other sites within its delay limit."


def _if_closed(plan: FinishedPlan, site: Site) -> Iterator[str]:
    yield f"{_title(plan.scenario, site)} is not open."
    for other in map(plan.scenario.site.__getitem__, plan.solution.sites):
        if other.node == site.node:
            yield f"Its node holds site {other.id!r}, and a node holds only one."


def _why_no_choice(plan: FinishedPlan, site: Site) -> str | None:
    if site.status != "candidate":
        fate = "always" if site.status == "existing" else "never"
        return f"Its status is {site.status}, so it is {fate} open."
    if veto := plan.rules.site_veto(plan.scenario, site):
        return f"It is ruled out: {veto}."
    if any(s.node == site.node and s.status == "existing" for s in plan.scenario.sites):
        return "That site exists already, so it stays."
    limits, number = plan.problem.limits, plan.scenario.sites.index(site)
    for limit, name in enumerate(limits.names if site.id not in plan.solution.sites else ()):
        members, use = limits.terms.row(limit)
        is_open = plan.problem.sites.required[members] | (members == number)
        least, most = use[is_open | (use < 0)].sum(), limits.upper[limit]
        if least > most + 1e-6 * max(1, abs(most)):
            return f"Opening it takes {name} of at least {least:,.10g}, and that is {most:,.10g}."
    return None


def _comparison(plan: FinishedPlan, other: Solution, case: str) -> Iterator[str]:
    bare = Solution(sites=plan.solution.sites, assignments=plan.solution.assignments)
    now = verify(plan.scenario, bare, plan.rules)
    cost, score = other.metrics.cost - now.metrics.cost, (other.score or 0.0) - now.score
    best = "best plan" if other.status == "optimal" else "best plan found"
    yield (
        f"The {best} {case} costs {other.metrics.cost:,.0f} ({cost:+,.0f}), has "
        f"{len(other.sites)} sites ({len(other.sites) - len(bare.sites):+}) and scores "
        f"{other.score:.6g} ({score:+.4g})."
    )
    for verb, one, rest in ("opens", other, bare), ("closes", bare, other):
        if changed := sorted(set(one.sites) - set(rest.sites)):
            yield f"It {verb} {_few(changed)}."
    if score < -1e-6 * abs(now.score):
        yield "That beats the given plan, which a longer search would therefore improve."
    elif other.bound is not None and other.bound > now.score + 1e-6 * abs(now.score):
        yield f"No plan {case} can score below {other.bound:.6g}, so the choice is proven right."
        return
    if CUT_SHORT in other.notes:
        yield f"The time limit cut that search short, so a better plan {case} may well exist."
