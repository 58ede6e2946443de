"""The explorers' parameters. Pyomo is imported only once one of them runs."""

import math
from collections.abc import Generator
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import attrs
from attrs import validators

from edgeon import Search, Step

if TYPE_CHECKING:
    from edgeon.exact import RolloutSearch

# Pairs of a demand and a site, over all periods, that one model of a rollout may have.
_FEW_PAIRS, _PAIRS_PER_SECOND, _MOST_PAIRS = 1000, 1000, 100_000
# The solver proves a plan of this many demands quickly; of this many, if it is nearly proven.
_FEW_DEMANDS, _PROVABLE, _NEARLY_PROVEN = 30, 110, 0.01
_WORK_TO_START, _WORK_TO_PROVE, _WORK_FOR_A_PASS = 1e8, 2e4, 1e6


def _proving(search: Search) -> Generator[float | None, None, None]:
    demands = len(search.problem.demands.node)
    if demands <= _PROVABLE:
        while demands > _FEW_DEMANDS and _NEARLY_PROVEN < _gap(search) < math.inf:
            yield None
        search.run("milp")
        yield _WORK_TO_START + _WORK_TO_PROVE * demands**2


def _gap(search: Search) -> float:
    return (search.best_score - (bound := search.bound or 0.0)) / (abs(bound) or 1.0)


def _pairs(search: "RolloutSearch") -> int:
    return sum(len(scenario.demands) * len(scenario.sites) for scenario in search.scenarios)


def _count(default: int, help_text: str) -> Any:
    checks: list[Any] = [validators.ge(1), validators.lt(2**31)]
    return attrs.field(default=default, validator=checks, metadata={"help": help_text})


def _solver() -> Any:
    return attrs.field(default="highs", metadata={"help": "Any MILP solver that Pyomo knows"})


@attrs.frozen(kw_only=True)
class Exact:
    """Mixed-integer programming: proven optima up to about 100 demands."""

    honours: ClassVar = ("edgeon_milp_constraints",)
    finds_bound: ClassVar = True

    solver: str = _solver()
    formulation: Literal["routes", "flow"] = attrs.field(
        default="routes", metadata={"help": "`flow` is the paper's model, for small scenarios"}
    )
    export: Path | None = attrs.field(
        default=None,
        metadata={"help": "Also write the model to this .lp or .mps file", "is_export": True},
    )
    warm_start: bool = attrs.field(default=True, metadata={"help": "Start from a plan of hsa"})
    nodes: int = _count(5000, "Branch-and-bound nodes in a search that has no time limit")

    def explore(self, search: Search) -> None:
        from edgeon_milp._milp import run_milp

        run_milp(
            search,
            solver_name=self.solver,
            formulation=self.formulation,
            export=self.export,
            warm_start=self.warm_start,
            nodes=self.nodes,
        )

    def step(self, search: Search) -> Step:
        """For `Search.schedule`: a proof, where one is in reach."""
        demands = len(search.problem.demands.node)
        return Step(_proving(search), _WORK_TO_START + _WORK_TO_PROVE * demands**2)

    def try_rollout(self, search: "RolloutSearch") -> None:
        """As `explore_rollout`, in half the time, and only if the model is quick to solve."""
        pairs, left = _pairs(search), search.seconds_left
        is_quick = pairs <= (_FEW_PAIRS if left is None else _PAIRS_PER_SECOND * (left - 2))
        if is_quick and pairs <= _MOST_PAIRS:
            from edgeon_milp._rollout import solve_rollout

            solve_rollout(search, self.solver, self.nodes, time_share=0.5)

    def explore_rollout(self, search: "RolloutSearch") -> None:
        if _pairs(search) > _MOST_PAIRS:
            search.note("The rollout is too large for one model, so milp took a period at a time.")
        else:
            from edgeon_milp._rollout import solve_rollout

            solve_rollout(search, self.solver, self.nodes, time_share=0.9)


@attrs.frozen(kw_only=True)
class LargeNeighbourhoods:
    """Re-solves one region after another of hsa's plan exactly: for the last percent."""

    can_resume: ClassVar = True

    solver: str = _solver()
    passes: int = _count(3, "Visits to each demand in a search that has no time limit")
    anneal: bool = attrs.field(
        default=True, metadata={"help": "Run hsa first even if there is a plan to start from"}
    )

    def explore(self, search: Search) -> None:
        from edgeon_milp._lns import run_lns

        run_lns(search, self.solver, self.passes, anneal=self.anneal)

    def step(self, search: Search) -> Step:
        """For `Search.schedule`: one region at a time."""

        def slices() -> Generator[float | None, None, None]:
            if len(search.problem.demands.node) > _FEW_DEMANDS:
                while search.best is None or search.openness is None:
                    yield None
                from edgeon_milp._lns import regions

                yield from regions(search, self.solver)

        return Step(slices(), _WORK_TO_START + _WORK_FOR_A_PASS * len(search.problem.demands.node))
