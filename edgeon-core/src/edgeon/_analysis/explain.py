"""`edgeon.explain`."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from edgeon._analysis.explain_demand import explain_demand
from edgeon._analysis.explain_link import explain_link
from edgeon._analysis.explain_site import explain_site
from edgeon._analysis.finished_plan import FinishedPlan
from edgeon._analysis.what_if import Explanation, WhatIf
from edgeon._model.errors import InputError
from edgeon._model.names import row_named
from edgeon._model.protocols import ScenarioLike, SolutionLike
from edgeon._solve.progress import Progress


def explain(
    scenario: ScenarioLike,
    solution: SolutionLike,
    *,
    site: str | None = None,
    demand: str | None = None,
    link: str | None = None,
    plugins: Iterable[object] = (),
    params: Mapping[str, Any] | None = None,
    explorer: str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    observer: Callable[[Progress], None] | None = None,
) -> Explanation:
    """Say why a site is open or not, a link built or not, or a demand goes where it does.

    Each is given by its id or a unique name. For a site or a candidate link, `explorer` plans again
    with the opposite choice, starting from `solution`, under its objective and its other pins.
    """
    if sum(name is not None for name in (site, demand, link)) != 1:
        raise InputError("Name one site (--site), one demand (--demand) or one link (--link).")
    plugins = list(plugins)
    plan = FinishedPlan.of(scenario, solution, plugins, params)
    full = plan.scenario
    if demand is not None:
        row = row_named(full, "demand", full.demands, demand)
        return Explanation(tuple(explain_demand(plan, row)))
    settled = {
        f"{p.name}.{key}": value for p in plan.rules.active for key, value in p.parameters.items()
    }
    search = {"explorer": explorer, "seed": seed, "time_limit": time_limit, "observer": observer}
    what_if = WhatIf(plan, search | {"params": settled | dict(params or {}), "plugins": plugins})
    if link is not None:
        return explain_link(what_if, row_named(full, "link", full.links, link))
    return explain_site(what_if, site or "")
