"""Where to put edge-computing sites on a backhaul network.

The names below are the public API. Each loads on first use, so that `edgeon --help` does not
wait for the numerical libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from edgeon._analysis.compare import compare as compare
    from edgeon._analysis.diff import diff as diff
    from edgeon._analysis.explain import explain as explain
    from edgeon._analysis.failures import failures as failures
    from edgeon._analysis.growth import grow as grow
    from edgeon._analysis.headroom.measure import headroom as headroom
    from edgeon._analysis.pareto import pareto as pareto
    from edgeon._engine.scheduler import Step as Step
    from edgeon._input.generators.shapes import generate as generate
    from edgeon._input.graphs import from_networkx as from_networkx
    from edgeon._input.graphs import to_networkx as to_networkx
    from edgeon._input.interpretation.value import Interpretation as Interpretation
    from edgeon._input.overrides import Overrides as Overrides
    from edgeon._input.read import interpret as interpret
    from edgeon._input.read import read as read
    from edgeon._input.read import read_periods as read_periods
    from edgeon._input.rollout_file import read_rollout as read_rollout
    from edgeon._input.solution_file import read_solution as read_solution
    from edgeon._model.errors import EdgeonError as EdgeonError
    from edgeon._model.errors import InputError as InputError
    from edgeon._model.errors import InputWarning as InputWarning
    from edgeon._model.errors import NoPlanError as NoPlanError
    from edgeon._model.errors import PluginError as PluginError
    from edgeon._model.period import Period as Period
    from edgeon._model.protocols import ScenarioLike as ScenarioLike
    from edgeon._model.protocols import SolutionLike as SolutionLike
    from edgeon._model.rollout import Rollout as Rollout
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
    from edgeon._model.solution import Standby as Standby
    from edgeon._output.frames import tables as tables
    from edgeon._output.report.notebook import show as show
    from edgeon._output.rollout.save import write_rollout as write_rollout
    from edgeon._output.save import write as write
    from edgeon._output.template import write_template as write_template
    from edgeon._placement.placement import Placement as Placement
    from edgeon._plugins.limits import LoadLimit as LoadLimit
    from edgeon._plugins.limits import SiteLimit as SiteLimit
    from edgeon._plugins.markers import hookimpl as hookimpl
    from edgeon._plugins.markers import hookspec as hookspec
    from edgeon._problem.plan import Plan as Plan
    from edgeon._problem.problem import Problem as Problem
    from edgeon._problem.routes import Routes as Routes
    from edgeon._rollout.public import rollout as rollout
    from edgeon._solve.progress import Progress as Progress
    from edgeon._solve.search import Search as Search
    from edgeon._solve.solve import solve as solve
    from edgeon._verify.public import verify as verify
    from edgeon._verify.rollout import verify_rollout as verify_rollout

_HOMES = {
    "_model.errors": "EdgeonError InputError InputWarning NoPlanError PluginError",
    "_model.period": "Period",
    "_model.protocols": "ScenarioLike SolutionLike",
    "_model.rows": "Demand Link Node Site",
    "_model.scenario": "Scenario",
    "_model.settings": "Settings Weights",
    "_model.solution": "Assignment Interrupted Solution Standby",
    "_plugins.limits": "LoadLimit SiteLimit",
    "_plugins.markers": "hookimpl hookspec",
    "_input.generators.shapes": "generate",
    "_input.graphs": "from_networkx to_networkx",
    "_input.interpretation.value": "Interpretation",
    "_input.overrides": "Overrides",
    "_input.read": "interpret read read_periods",
    "_input.solution_file": "read_solution",
    "_verify.public": "verify",
    "_problem.plan": "Plan",
    "_problem.routes": "Routes",
    "_problem.problem": "Problem",
    "_placement.placement": "Placement",
    "_model.rollout": "Rollout",
    "_input.rollout_file": "read_rollout",
    "_verify.rollout": "verify_rollout",
    "_output.rollout.save": "write_rollout",
    "_analysis.headroom.measure": "headroom",
    "_rollout.public": "rollout",
    "_engine.scheduler": "Step",
    "_solve.progress": "Progress",
    "_solve.search": "Search",
    "_solve.solve": "solve",
    "_analysis.compare": "compare",
    "_analysis.diff": "diff",
    "_analysis.explain": "explain",
    "_analysis.failures": "failures",
    "_analysis.pareto": "pareto",
    "_analysis.growth": "grow",
    "_output.frames": "tables",
    "_output.report.notebook": "show",
    "_output.save": "write",
    "_output.template": "write_template",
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
