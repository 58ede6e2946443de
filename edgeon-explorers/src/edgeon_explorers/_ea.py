"""`ea`: a population of plans, bred by region, mutated, repaired and given a short descent."""

import math

import attrs
import numpy as np
from numpy.typing import NDArray

from edgeon import Plan, Search
from edgeon.kernels import energy, keep_if_best
from edgeon_explorers._parameters import effort, positive, rate
from edgeon_explorers._starts import among_likely_sites, start
from edgeon_explorers._walker import Walker

_STALE_GENERATIONS, _MOVES_PER_PLAN_AND_DEMAND = 15, 200
# The descent takes no step that leaves a demand short at less than this many fair prices.
_DESCENT_PRICE = 20


@attrs.frozen
class _Individual:
    fitness: float
    plan: Plan


@attrs.frozen(kw_only=True)
class Evolution:
    """Evolutionary algorithm."""

    generations: int = positive(100, "Generations in a search that has no time limit")
    individuals: int = positive(100, "Most plans in a generation; fewer in a short search")
    mutation_rate: float = rate(0.01, "Chance that an open site of a child closes or moves")
    effort: float = effort()

    def explore(self, search: Search) -> None:
        with among_likely_sites(search):
            if (walker := start(search)) is None:
                return
            size = self._population_size(walker)
            population = [_settle(walker, self._descent_moves(walker, size, 0))]
        stale = generation = 0
        while stale < _STALE_GENERATIONS and not search.should_stop(walker.fraction):
            record, moves = population[0].fitness, self._descent_moves(walker, size, generation)
            children: list[_Individual] = []
            while len(children) < size and not search.should_stop(walker.fraction):
                if generation:
                    self._breed(walker, population)
                else:
                    search.placement.clear()
                    walker.focus_on_all()
                children.append(_settle(walker, moves))
            # One plan for each fitness, or copies of the best would crowd the others out.
            distinct = {round(i.fitness / walker.walk.unit, 9): i for i in population + children}
            population = [distinct[key] for key in sorted(distinct)[:size]]
            stale = 0 if population[0].fitness < record - 1e-9 * abs(record) else stale + 1
            generation += 1
            walker.fraction = generation / self.generations
            if search.seconds_left is None and generation >= self.generations:
                break
        if search.best is None:
            start(search)

    def _population_size(self, walker: Walker) -> int:
        """A large one is wasted unless each plan in it can be worked on."""
        moves, seconds = float(walker.scheduled_moves(self.effort)), walker.search.seconds_left
        moves = moves if seconds is None else walker.moves_per_second * seconds
        affordable = max(10, int(moves / (_MOVES_PER_PLAN_AND_DEMAND * walker.demand_count)))
        return min(self.individuals, affordable, 4 + len(walker.search.problem.sites.node))

    def _descent_moves(self, walker: Walker, size: int, generation: int) -> int:
        """Each child's share of the moves that the annealers get."""
        moves = walker.scheduled_moves(self.effort) / self.generations
        if (seconds := walker.search.seconds_left) is not None:
            affordable = walker.moves_per_second * seconds / max(self.generations - generation, 10)
            moves = min(10 * moves, affordable)
        return math.ceil(moves / size)

    def _breed(self, walker: Walker, population: list[_Individual]) -> None:
        """Load a child: one parent's plan with a region of the other's, and a few mutations."""
        search, rng = walker.search, walker.search.rng
        # The population is sorted, so the lower of two draws wins a tournament.
        draws = rng.integers(len(population), size=(2, 2)).min(axis=1)
        base, donor = (population[i].plan for i in draws)
        count = walker.demand_count
        walker.focus_around(int(rng.integers(count)), 1 + int(rng.uniform(0, 0.5) * count))
        inside = walker.walk.in_focus
        kept, given = (
            np.flatnonzero(~inside[base.routes.demand]),
            np.flatnonzero(inside[donor.routes.demand]),
        )
        sites = np.concatenate((_mostly_serving(donor, inside), _mostly_serving(base, ~inside)))
        mutant = rng.random(len(sites)) < self.mutation_rate
        moved = rng.integers(len(search.problem.sites.node), size=rng.binomial(mutant.sum(), 0.5))
        search.placement.load(
            Plan(
                sites=np.concatenate((sites[~mutant], moved)),
                routes=base.routes.take(kept) + donor.routes.take(given),
                share=np.concatenate((base.share[kept], donor.share[given])),
            )
        )


def _mostly_serving(plan: Plan, demands: NDArray[np.bool_]) -> NDArray[np.int64]:
    votes = np.where(demands[plan.routes.demand], plan.share, -plan.share)
    balance = np.bincount(plan.routes.site, votes, plan.sites.max(initial=0) + 1)
    return plan.sites[balance[plan.sites] >= 0]


def _settle(walker: Walker, moves: int) -> _Individual:
    """Repair the placement, descend, and measure it with its faults at one fixed price."""
    search, state = walker.search, walker.state
    search.placement.insist()
    search.complete()
    keep_if_best(state)
    walker.begin(moves, _DESCENT_PRICE)
    walker.heat(0.0001)
    walker.run(moves)
    walker.begin(moves, _DESCENT_PRICE)
    return _Individual(energy(state), search.placement.plan())
