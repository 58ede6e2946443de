"""Where to put edge-computing sites on a backhaul network.

The names below are the public API. Each loads on first use, so that `edgeon --help` does not
wait for the numerical libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from edgeon._model.errors import EdgeonError as EdgeonError
    from edgeon._model.errors import InputError as InputError
    from edgeon._model.errors import NoPlanError as NoPlanError
    from edgeon._model.errors import PluginError as PluginError
    from edgeon._model.protocols import ScenarioLike as ScenarioLike
    from edgeon._model.protocols import SolutionLike as SolutionLike
    from edgeon._model.rows import Demand as Demand
    from edgeon._model.rows import Link as Link
    from edgeon._model.rows import Node as Node
    from edgeon._model.rows import Site as Site
    from edgeon._model.scenario import Scenario as Scenario
    from edgeon._model.settings import Settings as Settings
    from edgeon._model.settings import Weights as Weights
    from edgeon._model.solution import Assignment as Assignment
    from edgeon._model.solution import Interrupted as Interrupted
    from edgeon._model.solution import Solution as Solution
    from edgeon._placement.placement import Placement as Placement
    from edgeon._problem.plan import Plan as Plan
    from edgeon._problem.plan import Routes as Routes
    from edgeon._problem.problem import Problem as Problem
    from edgeon._solve.progress import Progress as Progress
    from edgeon._solve.search import Search as Search
    from edgeon._solve.solve import solve as solve

_HOMES = {
    "_model.errors": "EdgeonError InputError NoPlanError PluginError",
    "_model.protocols": "ScenarioLike SolutionLike",
    "_model.rows": "Demand Link Node Site",
    "_model.scenario": "Scenario",
    "_model.settings": "Settings Weights",
    "_model.solution": "Assignment Interrupted Solution",
    "_placement.placement": "Placement",
    "_problem.plan": "Plan Routes",
    "_problem.problem": "Problem",
    "_solve.progress": "Progress",
    "_solve.search": "Search",
    "_solve.solve": "solve",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}

if not TYPE_CHECKING:
    __all__ = sorted(_HOME_OF)

    def __getattr__(name: str) -> object:
        if name not in _HOME_OF:
            raise AttributeError(f"module 'edgeon' has no attribute {name!r}")
        globals()[name] = value = getattr(import_module(f"edgeon.{_HOME_OF[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return __all__
