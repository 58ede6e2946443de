"""What the two formulations have in common."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeAlias

import attrs
import numpy as np
from pyomo import core as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from edgeon import Plan, Problem, Scenario
from edgeon.exact import Tolerance
from edgeon_milp._solver.matrix import Give

Terms: TypeAlias = list[tuple[float, Any]]
"""Coefficients with their variables."""
Load: TypeAlias = list[tuple[float, Any, int]]
"""The same on a capacity, each with its demand, or with -1 if it is the same in all hours."""


def total(terms: Iterable[tuple[float, Any]]) -> Any:
    """Several times quicker than adding Pyomo expressions up."""
    return LinearExpression([v if c == 1 else MonomialTermExpression((c, v)) for c, v in terms])


@attrs.frozen
class Names:
    """What the model's variables are indexed by."""

    sites: Sequence[Any]
    demands: Sequence[Any]
    links: Sequence[Any]

    @classmethod
    def ids(cls, scenario: Scenario) -> "Names":
        tables = scenario.sites, scenario.demands, scenario.links
        return cls(*([row.id for row in table] for table in tables))

    @classmethod
    def numbers(cls, problem: Problem) -> "Names":
        links = len(problem.arcs.tail) // 2
        return cls(range(len(problem.sites.node)), range(len(problem.demands.node)), range(links))


class Formulation(ABC):
    """The variables of a model, by row number. A subclass adds those that carry traffic."""

    def __init__(self, problem: Problem, names: Names) -> None:
        sites, demands = problem.sites, problem.demands
        self.problem, self.names, self.tolerance = problem, names, Tolerance(problem)
        self.model = model = pyo.ConcreteModel("edgeon")
        model.open = pyo.Var(names.sites, domain=pyo.Binary)
        model.unserved = pyo.Var(names.demands, domain=pyo.NonNegativeReals)
        self.open, self.unserved = list(model.open.values()), list(model.unserved.values())
        links = [names.links[link] for link in problem.candidates.link.tolist()]
        model.builds_link = pyo.Var(links, domain=pyo.Binary)
        self.built = list(model.builds_link.values())
        for site in np.flatnonzero(sites.required | ~sites.allowed).tolist():
            self.open[site].bounds = (int(sites.required[site]),) * 2
        optional = np.isfinite(demands.penalty)
        for variable, most in zip(self.unserved, (demands.copies * optional).tolist(), strict=True):
            variable.setub(most)

        self.shares: dict[tuple[int, int], list[Any]] = defaultdict(list)
        """By demand and site: the variables that sum to the share served there."""
        self.on_the_way: dict[int, Load] = defaultdict(list)
        """By row of `problem.capacities`, for those of links and nodes: its load."""
        self.over_candidate: dict[tuple[int, int], list[Any]] = defaultdict(list)
        self.lost_to: dict[tuple[int, int], list[Any]] = defaultdict(list)
        """By demand, and then candidate link or failure: the shares that meet it."""
        self.score: Terms = [
            *zip(problem.candidates.score.tolist(), self.built, strict=True),
            *zip(sites.score.tolist(), self.open, strict=True),
            *zip(np.where(optional, demands.penalty, 0.0).tolist(), self.unserved, strict=True),
        ]
        self.constant = problem.constant
        self.gives: list[tuple[Any, Give]] = []
        """The constraints that the verifier's tolerance bears on."""

    @property
    def share_domain(self) -> Any:
        return pyo.NonNegativeReals if self.problem.split else pyo.Binary

    def taken(self, places: Any, place: int, demand: int) -> Iterator[tuple[int, float]]:
        """The rows of `problem.capacities` that a copy loads at a place, and by how much."""
        rows = self.problem.capacities
        for at in range(places.indptr[place], places.indptr[place + 1]):
            row = int(places.indices[at])
            if amount := float(places.data[at] * rows.amounts[rows.kind[row], demand]):
                yield row, amount

    def start_from(self, plan: Plan) -> bool:
        """Give the variables a plan's values. False if the model cannot express the plan."""
        opened = set(plan.sites.tolist())
        for site, variable in enumerate(self.open):
            variable.set_value(int(site in opened), skip_validation=True)
        for variable, lack in zip(self.unserved, plan.unserved(self.problem).tolist(), strict=True):
            variable.set_value(min(lack, variable.ub), skip_validation=True)
        built = set(plan.built(self.problem).tolist())
        for candidate, variable in enumerate(self.built):
            variable.set_value(int(candidate in built), skip_validation=True)
        return self._start_flows(plan)

    def _open_sites(self) -> np.typing.NDArray[np.int64]:
        # A variable with no cost and in no constraint never reaches the solver, and has no value.
        is_open = np.array([(variable.value or 0) > 0.5 for variable in self.open], np.bool_)
        return np.flatnonzero(is_open | self.problem.sites.required)

    @abstractmethod
    def _start_flows(self, plan: Plan) -> bool: ...

    @abstractmethod
    def plan(self) -> Plan:
        """The plan that the variables' values describe, rounding errors included."""
