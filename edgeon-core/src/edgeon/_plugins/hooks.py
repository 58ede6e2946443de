"""The hooks that plugins implement. An implementation may leave out arguments."""

from collections.abc import Iterable, Mapping

from edgeon._model.rows import Demand, Link, Site
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._plugins.components import HOOK_OF, Explorer, Reader, Strategy, Writer
from edgeon._plugins.limits import LoadLimit, SiteLimit
from edgeon._plugins.markers import hookspec

# Called for every installed plugin. All other hooks are rules, called only once asked for.
ALWAYS_ON = frozenset({*HOOK_OF.values(), "edgeon_hookspecs"})

# Evaluated before the search and folded into the problem, so every explorer obeys them.
FOLDED = frozenset(
    {
        "edgeon_site_cost",
        "edgeon_link_cost",
        "edgeon_assignment_cost",
        "edgeon_allow_site",
        "edgeon_allow_assignment",
        "edgeon_allow_link",
        "edgeon_site_limits",
        "edgeon_load_limits",
    }
)
WHOLE_PLAN = frozenset({"edgeon_plan_cost", "edgeon_check_plan"})
# A plugin that has both states one rule twice, and an explorer needs to honour only one.
OTHER_FORM = {
    "edgeon_check_plan": "edgeon_milp_constraints",
    "edgeon_milp_constraints": "edgeon_check_plan",
}


@hookspec
def edgeon_strategies() -> Mapping[str, type[Strategy]] | None:
    """Strategy classes by name."""


@hookspec
def edgeon_explorers() -> Mapping[str, type[Explorer]] | None:
    """Explorer classes by name."""


@hookspec
def edgeon_readers() -> Mapping[str, type[Reader]] | None:
    """Reader classes by name."""


@hookspec
def edgeon_writers() -> Mapping[str, type[Writer]] | None:
    """Writer classes by name."""


@hookspec
def edgeon_hookspecs() -> object:
    """A module or class whose `edgeon.hookspec` functions declare further rule hooks."""


@hookspec
def edgeon_site_cost(scenario: Scenario, site: Site) -> float | None:
    """Money paid if the site is open, whether it is new or existing."""


@hookspec
def edgeon_link_cost(scenario: Scenario, link: Link) -> float | None:
    """Money per unit of traffic on the link."""


@hookspec
def edgeon_assignment_cost(scenario: Scenario, demand: Demand, site: Site) -> float | None:
    """Money per copy of the demand served at the site."""


@hookspec
def edgeon_allow_site(scenario: Scenario, site: Site) -> bool | str | None:
    """False or a reason forbids the site to be open."""


@hookspec
def edgeon_allow_assignment(scenario: Scenario, demand: Demand, site: Site) -> bool | str | None:
    """False or a reason forbids the site to serve the demand."""


@hookspec
def edgeon_allow_link(scenario: Scenario, demand: Demand, link: Link) -> bool | str | None:
    """False or a reason forbids the demand's routes to use the link."""


@hookspec
def edgeon_site_limits(scenario: Scenario) -> Iterable[SiteLimit] | None:
    """Linear limits on the open sites."""


@hookspec
def edgeon_load_limits(scenario: Scenario) -> Iterable[LoadLimit] | None:
    """Linear limits on what the sites serve, such as their power."""


@hookspec
def edgeon_plan_cost(scenario: Scenario, solution: Solution) -> float | None:
    """Money for the plan as a whole. `solution.metrics` has every cost but this hook's."""


@hookspec
def edgeon_check_plan(scenario: Scenario, solution: Solution) -> Iterable[str] | str | None:
    """One message for each way in which the plan breaks the rule."""
