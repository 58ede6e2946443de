"""What the steps of one engine share."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Protocol

import attrs
import numpy as np

from edgeon._bound.certificate import Certificate
from edgeon._bound.relaxation import RouteRelaxation
from edgeon._engine.scheduler import Allowance
from edgeon._finish.reserves import Reserve
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Problem
from edgeon._problem.shape import has_many_copies, suits_bound, suits_search
from edgeon._reduction.relaxation import MatrixRelaxation

_ROUNDS_TO_SETTLE = 7
# Without a plan after this share of the time, one is made from whatever the bound has so far.
_LONGEST_WAIT = 0.35


class Record(Protocol):
    """Whoever keeps the best plan and bound."""

    @property
    def best_score(self) -> float: ...
    @property
    def best(self) -> Plan | None: ...
    @property
    def reserves(self) -> Sequence[Reserve]: ...
    @property
    def latest(self) -> Plan | None:
        """The last plan that was given its standbys."""

    @property
    def work(self) -> float:
        """What finishing the offered plans has taken."""

    def offer(self, plan: Plan) -> object: ...
    def claim_bound(self, bound: float) -> None: ...


@attrs.define(eq=False, slots=False)
class Context:
    """The problem has demands, and sites that are allowed."""

    problem: Problem
    rng: np.random.Generator
    record: Record
    tick: Callable[[], object]
    """Called during work that cannot be cut short."""
    allowance: Allowance = attrs.field(init=False)
    matrix: MatrixRelaxation | None = None
    routes: RouteRelaxation | None = None
    is_matrix_settled: bool = False
    has_drafted: bool = False
    """Whether a first plan has been tried for."""
    is_faithful: bool = True
    """False while plans show that the cost matrix leaves out too much."""

    @cached_property
    def certificate(self) -> Certificate:
        return Certificate(self.problem)

    @cached_property
    def suits_matrix(self) -> bool:
        """Whether plans come from the cost matrix."""
        problem = self.problem
        has_resources = bool((problem.loads.owner >= 0).any())
        is_plain = not (problem.protection or len(problem.candidates) or has_resources)
        # Only annealing keeps reserves for standbys.
        is_plain &= problem.standbys is None
        return is_plain and suits_search(problem)

    @property
    def is_matrix_a_start(self) -> bool:
        """Whether whole demands must be packed by the hour, which the matrix cannot foresee."""
        return self.suits_matrix and self.problem.hours is not None and not self.problem.split

    @cached_property
    def suits_matrix_bound(self) -> bool:
        return suits_bound(self.problem)

    @cached_property
    def has_many_copies(self) -> bool:
        return has_many_copies(self.problem)

    @property
    def suits_annealing(self) -> bool:
        """Whether plans of whole demands are worth looking for."""
        return not self.problem.split or self.has_many_copies

    @property
    def can_plan(self) -> bool:
        """Whether core's own steps find plans quickly, at any size."""
        return self.suits_matrix or self.suits_annealing

    @property
    def trusts_matrix(self) -> bool:
        return self.suits_matrix and self.is_faithful

    @property
    def is_pressed(self) -> bool:
        """Whether the first plan can wait for the bound no longer."""
        allowance = self.allowance
        is_late = allowance.is_over() or allowance.seconds() > _LONGEST_WAIT * allowance.deadline
        return self.is_plan_owed and is_late

    @property
    def is_plan_owed(self) -> bool:
        return self.can_plan and not self.has_drafted and math.isinf(self.record.best_score)

    def has_settled(self, rounds: int = _ROUNDS_TO_SETTLE) -> bool:
        """Whether the relaxation over routes is a fair hint."""
        routes = self.routes
        return routes is not None and (
            routes.rounds >= rounds or routes.is_solved or routes.volume.is_flat
        )

    def should_stop(self) -> bool:
        return self.allowance.is_over()

    def should_hand_over(self) -> bool:
        """For the steps of the bound."""
        return self.is_pressed or self.should_stop()

    def claim(self) -> None:
        self.record.claim_bound(self.certificate.bound)
